//! The dependency graph of one production.

use crate::origin::{Origin, Precision};
use crate::reads::{Reader, When};
use ascribe_grammar::model::{
    AttributeId, AttributeKind, Body, Expr, LocalId, Model, Multiplicity, Production, ProductionId, Slot,
};

/// A vertex: an attribute occurrence, or a value that the production computes on the way.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Variable {
    /// An attribute of the left side.
    Own(AttributeId),
    /// An attribute of a child; for a list, of all its items.
    Child(Slot, AttributeId),
    Local(LocalId),
    /// The tree of a computed child.
    Tree(Slot),
    /// The choice of this decomposition of a module.
    Condition,
}

/// Which items of a list a read concerns. The neighbours are those of the item that inherits.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Via {
    /// No list is read, or only the item that inherits.
    Direct,
    Previous,
    Before,
    Next,
    After,
    First,
    Last,
    Any,
}

impl Via {
    pub fn is_earlier(self) -> bool {
        matches!(self, Via::Previous | Via::Before)
    }

    pub fn is_later(self) -> bool {
        matches!(self, Via::Next | Via::After)
    }

    /// Whether the item read is never the one that inherits.
    pub fn is_sideways(self) -> bool {
        self.is_earlier() || self.is_later()
    }
}

/// `to` needs `from`; both index [`ProductionGraph::variables`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Edge {
    pub from: usize,
    pub to: usize,
    pub via: Via,
    /// Whether `to` reads `from` whatever the values are.
    pub is_certain: bool,
}

/// An expression that reads an attribute or a `let`.
#[derive(Clone, Copy, Debug)]
pub struct Read<'m> {
    pub expr: &'m Expr,
    /// `None` in a check that is no vertex, or in a contribution to another node.
    pub reader: Option<usize>,
    /// `None` for a read through a reference.
    pub source: Option<(usize, Via)>,
}

#[derive(Clone, Debug)]
pub struct ProductionGraph<'m> {
    pub production: &'m Production,
    /// Sorted.
    pub variables: Vec<Variable>,
    pub edges: Vec<Edge>,
    pub reads: Vec<Read<'m>>,
}

impl<'m> ProductionGraph<'m> {
    /// `attributes` is indexed by nonterminal. An id past the model's stands for the checks of a subtree.
    pub(crate) fn new(model: &'m Model, id: ProductionId, attributes: &[Vec<AttributeId>]) -> Self {
        let production = &model.productions[id];
        let own = &attributes[production.nonterminal];
        let mut variables: Vec<Variable> = own.iter().map(|&it| Variable::Own(it)).collect();
        let children = || production.children.iter().enumerate();
        for (slot, child) in children() {
            let of_child = child.nonterminal.iter().flat_map(|&it| &attributes[it]);
            variables.extend(of_child.map(|&it| Variable::Child(slot, it)));
        }
        variables.extend((0..production.locals.len()).map(Variable::Local));
        variables.extend(children().filter(|it| it.1.computed.is_some()).map(|it| Variable::Tree(it.0)));
        if model.nonterminals[production.nonterminal].module.is_some() {
            variables.push(Variable::Condition);
        }
        let graph = ProductionGraph { production, variables, edges: Vec::new(), reads: Vec::new() };
        let mut builder = Builder { model, graph, reader: Reader::new(model, id) };
        builder.definitions();
        builder.collections(own);
        builder.condition(id, own);
        let mut graph = builder.graph;
        graph.edges.sort_unstable_by_key(|edge| (edge.to, edge.from, edge.via, !edge.is_certain));
        graph.edges.dedup_by_key(|edge| (edge.to, edge.from, edge.via));
        graph
    }

    pub fn index(&self, variable: Variable) -> Option<usize> {
        self.variables.binary_search(&variable).ok()
    }

    pub fn is_list(&self, slot: Slot) -> bool {
        matches!(self.production.children[slot].multiplicity, Multiplicity::List | Multiplicity::OptionalList)
    }

    /// The child that the vertex is an attribute of.
    pub fn slot(&self, vertex: usize) -> Option<Slot> {
        if let Variable::Child(slot, _) = self.variables[vertex] { Some(slot) } else { None }
    }

    pub fn attribute(&self, vertex: usize) -> Option<AttributeId> {
        match self.variables[vertex] {
            Variable::Own(attribute) | Variable::Child(_, attribute) => Some(attribute),
            _ => None,
        }
    }

    pub fn edges_into(&self, vertex: usize) -> &[Edge] {
        let from = |vertex| self.edges.partition_point(|edge| edge.to < vertex);
        &self.edges[from(vertex)..from(vertex + 1)]
    }

    /// The vertex as the production's block would spell it.
    pub fn name(&self, model: &Model, vertex: usize) -> String {
        let attribute = |id: AttributeId| model.attributes.get(id).map_or("checks", |it| &it.name);
        match self.variables[vertex] {
            Variable::Own(id) => attribute(id).to_owned(),
            Variable::Child(slot, id) => {
                format!("{}.{}", self.production.children[slot].label, attribute(id))
            }
            Variable::Local(local) => format!("let {}", self.production.locals[local].name),
            Variable::Tree(slot) => format!("tree {}", self.production.children[slot].label),
            Variable::Condition => "(condition)".to_owned(),
        }
    }
}

struct Builder<'m> {
    model: &'m Model,
    graph: ProductionGraph<'m>,
    reader: Reader<'m>,
}

impl<'m> Builder<'m> {
    fn definitions(&mut self) {
        let production = self.graph.production;
        for (id, local) in production.locals.iter().enumerate() {
            self.reader.locals[id] = self.body(Variable::Local(id), &local.body, When::Always);
        }
        for equation in &production.equations {
            let attribute = equation.attribute;
            self.reader.enter(equation.body.variables.len());
            if let (Some(slot), true) = (equation.child, equation.binds_item) {
                let item = self.model.attributes[attribute].parameters.len();
                self.reader.bind(item, Origin::Child(slot, Via::Direct, Precision::Exact));
            }
            self.reader.read(&equation.body.expr, When::Always);
            self.record(equation.child.map_or(Variable::Own(attribute), |it| Variable::Child(it, attribute)));
        }
        for (slot, child) in production.children.iter().enumerate() {
            let Some(body) = &child.computed else { continue };
            self.body(Variable::Tree(slot), body, When::Always);
            for vertex in 0..self.graph.variables.len() {
                if self.graph.slot(vertex) == Some(slot) {
                    self.edge(Variable::Tree(slot), self.graph.variables[vertex], Via::Direct, false);
                }
            }
        }
    }

    fn collections(&mut self, own: &[AttributeId]) {
        let production = self.graph.production;
        let checks = self.model.attributes.len();
        for check in &production.checks {
            self.parts(check.variables.len(), check.over.is_some(), check.exprs());
            self.record(Variable::Own(checks));
        }
        for part in &production.contributions {
            let is_gathered = self.model.attributes[part.attribute].kind == AttributeKind::Collected
                && production.equation(None, part.attribute).is_none();
            self.parts(part.variables.len(), part.over.is_some(), part.exprs());
            self.record(Variable::Own(if is_gathered { part.attribute } else { usize::MAX }));
        }
        for &attribute in own {
            let kind = self.model.attributes.get(attribute).map_or(AttributeKind::Collected, |it| it.kind);
            if kind == AttributeKind::Collected && production.equation(None, attribute).is_none() {
                for slot in 0..production.children.len() {
                    let via = if self.graph.is_list(slot) { Via::Any } else { Via::Direct };
                    self.edge(Variable::Child(slot, attribute), Variable::Own(attribute), via, true);
                }
            }
        }
    }

    /// A decomposition is chosen by its own condition and by those before it.
    fn condition(&mut self, id: ProductionId, own: &[AttributeId]) {
        let model = self.model;
        let nonterminal = &model.nonterminals[self.graph.production.nonterminal];
        let Some(module) = &nonterminal.module else { return };
        for &earlier in nonterminal.productions.iter().filter(|&&it| it <= id) {
            if let Some(condition) = &model.productions[earlier].condition {
                self.body(Variable::Condition, condition, When::Perhaps);
            }
        }
        for &attribute in own.iter().filter(|it| !module.inputs.contains(it)) {
            self.edge(Variable::Condition, Variable::Own(attribute), Via::Direct, true);
        }
    }

    fn body(&mut self, variable: Variable, body: &'m Body, when: When) -> Origin {
        self.reader.enter(body.variables.len());
        let origin = self.reader.read(&body.expr, when);
        self.record(variable);
        origin
    }

    /// Reads a check or a contribution, of whose parts only the first is sure to be evaluated.
    fn parts(&mut self, variables: usize, is_loop: bool, mut exprs: impl Iterator<Item = &'m Expr>) {
        self.reader.enter(variables);
        let first = exprs.next().map(|expr| self.reader.read(expr, When::Always));
        if let (Some(items), true) = (first, is_loop) {
            self.reader.bind(0, items);
        }
        exprs.for_each(|expr| _ = self.reader.read(expr, When::Perhaps));
    }

    fn record(&mut self, variable: Variable) {
        let reader = self.graph.index(variable);
        for found in self.reader.found.drain(..) {
            let source = found.source.and_then(|(source, via)| Some((self.graph.index(source)?, via)));
            self.graph.reads.push(Read { expr: found.expr, reader, source });
            if let (Some((from, via)), Some(to)) = (source, reader) {
                self.graph.edges.push(Edge { from, to, via, is_certain: found.is_certain });
            }
        }
    }

    fn edge(&mut self, from: Variable, to: Variable, via: Via, is_certain: bool) {
        if let (Some(from), Some(to)) = (self.graph.index(from), self.graph.index(to)) {
            self.graph.edges.push(Edge { from, to, via, is_certain });
        }
    }
}
