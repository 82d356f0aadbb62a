//! The graphs of all productions, the IO graphs, and the test for absolute noncircularity.

use crate::digraph::Digraph;
use crate::graph::{Edge, ProductionGraph, Variable, Via};
use crate::usage;
use ascribe_grammar::model::{AttributeId, AttributeKind, Model, NonterminalId, ProductionId};
use fixedbitset::FixedBitSet;
use std::collections::BTreeSet;

/// Pairs of one nonterminal's attributes, the second of which needs the first.
pub(crate) type Relation = BTreeSet<(AttributeId, AttributeId)>;

#[derive(Clone, Debug)]
pub struct Dependencies<'m> {
    pub model: &'m Model,
    /// By production.
    pub graphs: Vec<ProductionGraph<'m>>,
    /// By nonterminal, sorted, with those that only some of its productions have.
    pub(crate) attributes: Vec<Vec<AttributeId>>,
    pub(crate) io: Vec<Relation>,
    /// The productions that can occur in a tree.
    pub(crate) reachable: FixedBitSet,
}

/// A cycle in an augmented graph. It may be that no single tree has it.
#[derive(Clone, Debug)]
pub struct PossibleCycle {
    pub production: ProductionId,
    /// Each is needed by the next, and the last by the first.
    pub vertices: Vec<usize>,
}

impl<'m> Dependencies<'m> {
    pub fn new(model: &'m Model) -> Dependencies<'m> {
        Dependencies::build(model, None)
    }

    /// Gives every nonterminal one more output, numbered `model.attributes.len()`: the checks of its subtree.
    pub fn with_checks(model: &'m Model) -> Dependencies<'m> {
        Dependencies::build(model, Some(model.attributes.len()))
    }

    fn build(model: &'m Model, checks: Option<AttributeId>) -> Dependencies<'m> {
        let mut attributes: Vec<Vec<AttributeId>> = Vec::new();
        for nonterminal in &model.nonterminals {
            let equations = nonterminal.productions.iter().flat_map(|&it| &model.productions[it].equations);
            let mut all = nonterminal.attributes.clone();
            all.extend(equations.filter(|it| it.child.is_none()).map(|it| it.attribute).chain(checks));
            all.sort_unstable();
            all.dedup();
            attributes.push(all);
        }
        let graphs =
            (0..model.productions.len()).map(|id| ProductionGraph::new(model, id, &attributes)).collect();
        let reachable = usage::reachable_productions(model);
        Dependencies { model, graphs, attributes, io: Vec::new(), reachable }.with_io()
    }

    /// Keeps only the dependencies that hold whatever the values are and that no `circular` allows.
    pub(crate) fn certain(mut self) -> Dependencies<'m> {
        let model = self.model;
        for graph in &mut self.graphs {
            let is_declared = |id: AttributeId| model.attributes[id].circular.is_some();
            // Values decide what these children are, so no tree of theirs is sure to occur.
            let is_chosen = |slot: usize| {
                let child = &graph.production.children[slot];
                let nonterminal = child.nonterminal.map(|it| &model.nonterminals[it]);
                child.computed.is_some()
                    || nonterminal.is_some_and(|it| it.module.is_some() && it.productions.len() > 1)
            };
            let holds = |edge: &&Edge| {
                edge.is_certain
                    && !graph.attribute(edge.to).is_some_and(is_declared)
                    && !graph.slot(edge.from).is_some_and(is_chosen)
            };
            graph.edges = graph.edges.iter().filter(holds).copied().collect();
        }
        self.with_io()
    }

    /// Finds the least IO graphs that hold all paths of the augmented graphs.
    fn with_io(mut self) -> Dependencies<'m> {
        self.io = vec![Relation::new(); self.attributes.len()];
        let mut users = vec![Vec::new(); self.attributes.len()];
        for (id, production) in self.model.productions.iter().enumerate() {
            production.children.iter().filter_map(|it| it.nonterminal).for_each(|it| users[it].push(id));
        }
        // Grammars tend to be written from the top down, so the last productions go first.
        let mut pending: BTreeSet<ProductionId> = (0..self.graphs.len()).collect();
        while let Some(id) = pending.pop_last() {
            let nonterminal = self.model.productions[id].nonterminal;
            let own = &self.attributes[nonterminal];
            let edges = self.augmented(id).into_iter().map(|edge| (edge.from, edge.to));
            let graph = Digraph::new(self.graphs[id].variables.len(), edges);
            let mut found = Vec::new();
            for input in (0..own.len()).filter(|&it| self.is_inherited(own[it])) {
                let reached = graph.reach([input]);
                let outputs = reached.ones().take_while(|&it| it < own.len()).filter(|&it| it != input);
                found.extend(outputs.map(|output| (own[input], own[output])));
            }
            let known = self.io[nonterminal].len();
            self.io[nonterminal].extend(found);
            if self.io[nonterminal].len() > known {
                pending.extend(&users[nonterminal]);
            }
        }
        self
    }

    pub fn is_inherited(&self, attribute: AttributeId) -> bool {
        self.model.attributes.get(attribute).is_some_and(|it| it.kind == AttributeKind::Inherited)
    }

    pub fn inherited(&self, nonterminal: NonterminalId) -> impl Iterator<Item = AttributeId> {
        self.attributes[nonterminal].iter().copied().filter(|&it| self.is_inherited(it))
    }

    pub fn outputs(&self, nonterminal: NonterminalId) -> impl Iterator<Item = AttributeId> {
        self.attributes[nonterminal].iter().copied().filter(|&it| !self.is_inherited(it))
    }

    /// `in[s, X]`: the inherited attributes that `output` may need, in the order of declaration.
    pub fn inputs(
        &self,
        output: AttributeId,
        nonterminal: NonterminalId,
    ) -> impl Iterator<Item = AttributeId> {
        self.io[nonterminal].iter().filter(move |pair| pair.1 == output).map(|pair| pair.0)
    }

    /// The edges that the children's IO graphs add to a production.
    pub fn io_edges(&self, production: ProductionId) -> impl Iterator<Item = Edge> {
        let graph = &self.graphs[production];
        graph.production.children.iter().enumerate().flat_map(move |(slot, child)| {
            child.nonterminal.iter().flat_map(|&it| &self.io[it]).filter_map(move |&(input, output)| {
                let from = graph.index(Variable::Child(slot, input))?;
                let to = graph.index(Variable::Child(slot, output))?;
                Some(Edge { from, to, via: Via::Direct, is_certain: false })
            })
        })
    }

    pub fn augmented(&self, production: ProductionId) -> Vec<Edge> {
        self.graphs[production].edges.iter().copied().chain(self.io_edges(production)).collect()
    }

    /// `None` if the grammar is absolutely noncircular.
    pub fn possible_cycle(&self) -> Option<PossibleCycle> {
        self.reachable.ones().find_map(|production| {
            let vertices = cycle(&self.graphs[production], &self.augmented(production))?;
            Some(PossibleCycle { production, vertices })
        })
    }

    /// The cycle as `a -> b -> a`.
    pub fn describe(&self, cycle: &PossibleCycle) -> String {
        let graph = &self.graphs[cycle.production];
        let around = cycle.vertices.iter().chain(cycle.vertices.first());
        around.map(|&it| graph.name(self.model, it)).collect::<Vec<_>>().join(" -> ")
    }
}

/// A loop in the graph is harmless if it stays within one list and keeps moving in one direction.
fn cycle(graph: &ProductionGraph<'_>, edges: &[Edge]) -> Option<Vec<usize>> {
    let size = graph.variables.len();
    let ends = |edge: &Edge| (edge.from, edge.to);
    let standing = Digraph::new(size, edges.iter().filter(|it| !it.via.is_sideways()).map(ends)).cycle();
    standing.or_else(|| {
        edges.iter().filter(|it| it.via.is_sideways()).find_map(|step| {
            let mut around = Digraph::new(size, edges.iter().map(ends)).reach([step.to]);
            around &= Digraph::new(size, edges.iter().map(|it| (it.to, it.from))).reach([step.from]);
            let within = || edges.iter().filter(|it| around.contains(it.from) && around.contains(it.to));
            let keeps_going = |edge: &Edge| {
                let is_along = edge.via.is_sideways() && edge.via.is_earlier() == step.via.is_earlier();
                graph.slot(edge.from) == graph.slot(step.from) && (edge.via == Via::Direct || is_along)
            };
            if within().all(keeps_going) { None } else { Digraph::new(size, within().map(ends)).cycle() }
        })
    })
}
