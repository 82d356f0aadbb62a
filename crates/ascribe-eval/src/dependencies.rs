//! What may read what, over the whole grammar and without regard to the trees.

use crate::{Site, SiteId};
use ascribe_grammar::model::{
    AttributeId, Builtin, Expr, ExprKind, FunctionId, LocalId, Model, NonterminalId, ProductionId, Type,
};
use petgraph::graph::{DiGraph, NodeIndex};
use rustc_hash::{FxHashMap, FxHashSet};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Vertex {
    Attribute(AttributeId),
    Local(ProductionId, LocalId),
    Site(SiteId),
    Function(FunctionId),
    /// Any index of items of a nonterminal: an index is a value, and can come from anywhere.
    Index(NonterminalId),
    /// All computed children and conditions of modules. Any read of a child may need them.
    Trees,
}

impl Vertex {
    /// What the outermost operation of an expression reads.
    pub(crate) fn read_by(expr: &Expr, production: Option<ProductionId>) -> Option<Vertex> {
        match &expr.kind {
            ExprKind::Attribute { attribute, .. } => Some(Vertex::Attribute(*attribute)),
            ExprKind::Local(local) => production.map(|production| Vertex::Local(production, *local)),
            ExprKind::Call(function, _) => Some(Vertex::Function(*function)),
            ExprKind::Builtin { arguments, .. } => match arguments.first().map(|it| &it.ty) {
                Some(Type::Index(_, items)) => Some(Vertex::Index(*items)),
                _ => None,
            },
            _ => None,
        }
    }
}

type Edges = FxHashMap<Vertex, Vec<Vertex>>;

/// The vertex and all that the edges lead to from it.
pub(crate) fn reached(edges: &Edges, vertex: Vertex) -> FxHashSet<Vertex> {
    let (mut found, mut pending) = (FxHashSet::default(), vec![vertex]);
    while let Some(vertex) = pending.pop() {
        if found.insert(vertex) {
            pending.extend(edges.get(&vertex).into_iter().flatten());
        }
    }
    found
}

#[derive(Default)]
pub(crate) struct Graph<'a> {
    pub(crate) readers: Edges,
    pub(crate) reads: Edges,
    pub(crate) bodies: Vec<(Vertex, Option<ProductionId>, &'a Expr)>,
}

impl<'a> Graph<'a> {
    pub(crate) fn new(model: &'a Model, sites: &'a [Site]) -> Graph<'a> {
        let mut graph = Graph::default();
        for (id, attribute) in model.attributes.iter().enumerate() {
            for body in attribute.at_root.iter().chain(attribute.circular.iter().map(|it| &it.bottom)) {
                graph.add(Vertex::Attribute(id), None, &body.expr);
            }
        }
        for (id, function) in model.functions.iter().enumerate() {
            function.body.iter().for_each(|body| graph.add(Vertex::Function(id), None, &body.expr));
        }
        for (id, site) in sites.iter().enumerate() {
            site.closures.iter().for_each(|closure| graph.add(Vertex::Site(id), None, &closure.body));
            if matches!(site.op, Builtin::IndexBy | Builtin::IndexByEach)
                && !site.is_implied
                && let Some(items) = model.productions[site.production].children[site.slot].nonterminal
            {
                graph.link(Vertex::Index(items), Vertex::Site(id));
            }
        }
        for (id, production) in model.productions.iter().enumerate() {
            for (local, it) in production.locals.iter().enumerate() {
                graph.add(Vertex::Local(id, local), Some(id), &it.body.expr);
            }
            for it in &production.equations {
                graph.add(Vertex::Attribute(it.attribute), Some(id), &it.body.expr);
            }
            for it in &production.contributions {
                it.exprs().for_each(|expr| graph.add(Vertex::Attribute(it.attribute), Some(id), expr));
            }
            for body in production.children.iter().flat_map(|it| &it.computed).chain(&production.condition) {
                graph.add(Vertex::Trees, Some(id), &body.expr);
            }
        }
        graph
    }

    fn add(&mut self, reader: Vertex, production: Option<ProductionId>, body: &'a Expr) {
        self.bodies.push((reader, production, body));
        body.walk(&mut |expr| {
            let site = match &expr.kind {
                ExprKind::Builtin { closures, .. } => closures.first().and_then(|it| it.site),
                _ => None,
            };
            for read in Vertex::read_by(expr, production).into_iter().chain(site.map(Vertex::Site)) {
                self.link(reader, read);
            }
        });
    }

    fn link(&mut self, reader: Vertex, read: Vertex) {
        self.readers.entry(read).or_default().push(reader);
        self.reads.entry(reader).or_default().push(read);
    }
}

/// The strongly connected components, each after those that it reads.
pub(crate) fn strongly_connected(
    count: usize,
    edges: impl Iterator<Item = (usize, usize)>,
) -> Vec<Vec<usize>> {
    let mut graph = DiGraph::<(), ()>::with_capacity(count, count);
    (0..count).for_each(|_| _ = graph.add_node(()));
    edges.for_each(|(reader, read)| _ = graph.add_edge(NodeIndex::new(reader), NodeIndex::new(read), ()));
    let numbers = |component: Vec<NodeIndex>| component.into_iter().map(NodeIndex::index).collect();
    petgraph::algo::kosaraju_scc(&graph).into_iter().map(numbers).collect()
}
