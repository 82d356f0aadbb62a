//! Which circular attributes are solved together, and what lies on the ways between them.

use crate::{Site, SiteId};
use ascribe_grammar::model::{
    AttributeId, Builtin, Expr, ExprKind, FunctionId, LocalId, Model, NonterminalId, ProductionId, Type,
};
use rustc_hash::{FxHashMap, FxHashSet};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Vertex {
    Attribute(AttributeId),
    Local(ProductionId, LocalId),
    Site(SiteId),
    Function(FunctionId),
    /// Any index of items of a nonterminal: an index is a value, and can come from anywhere.
    Index(NonterminalId),
}

/// Circular attributes that all depend on one another.
pub(crate) struct Group {
    pub(super) attributes: Vec<AttributeId>,
    /// What all the attributes name after `within`, if they agree.
    pub(super) within: Option<NonterminalId>,
    /// Everything that can read an attribute of the group, and these themselves.
    pub(super) leads_back: FxHashSet<Vertex>,
}

pub(crate) fn find(model: &Model, sites: &[Site]) -> Vec<Group> {
    let circular =
        model.attributes.iter().enumerate().filter_map(|(id, it)| Some((id, it.circular.as_ref()?)));
    let mut readers = None;
    let mut groups: Vec<Group> = Vec::new();
    for (id, circular) in circular {
        let leads_back = readers.get_or_insert_with(|| Readers::new(model, sites)).of(Vertex::Attribute(id));
        // Two attributes have the same readers exactly if each reads the other.
        match groups.iter_mut().find(|group| group.leads_back == leads_back) {
            Some(group) => {
                group.attributes.push(id);
                group.within = group.within.filter(|_| group.within == circular.within);
            }
            None => groups.push(Group { attributes: vec![id], within: circular.within, leads_back }),
        }
    }
    groups
}

#[derive(Default)]
struct Readers(FxHashMap<Vertex, Vec<Vertex>>);

impl Readers {
    fn new(model: &Model, sites: &[Site]) -> Readers {
        let mut readers = Readers::default();
        for (id, attribute) in model.attributes.iter().enumerate() {
            for body in attribute.at_root.iter().chain(attribute.circular.iter().map(|it| &it.bottom)) {
                readers.add(Vertex::Attribute(id), None, &body.expr);
            }
        }
        for (id, function) in model.functions.iter().enumerate() {
            function.body.iter().for_each(|body| readers.add(Vertex::Function(id), None, &body.expr));
        }
        for (id, site) in sites.iter().enumerate() {
            site.closures.iter().for_each(|closure| readers.add(Vertex::Site(id), None, &closure.body));
            if matches!(site.op, Builtin::IndexBy | Builtin::IndexByEach) {
                let items = model.productions[site.production].children[site.slot].nonterminal;
                readers.0.entry(Vertex::Site(id)).or_default().extend(items.map(Vertex::Index));
            }
        }
        for (id, production) in model.productions.iter().enumerate() {
            for (local, it) in production.locals.iter().enumerate() {
                readers.add(Vertex::Local(id, local), Some(id), &it.body.expr);
            }
            for it in &production.equations {
                readers.add(Vertex::Attribute(it.attribute), Some(id), &it.body.expr);
            }
            for it in &production.contributions {
                it.exprs().for_each(|expr| readers.add(Vertex::Attribute(it.attribute), Some(id), expr));
            }
        }
        readers
    }

    fn add(&mut self, reader: Vertex, production: Option<ProductionId>, expr: &Expr) {
        expr.walk(&mut |expr| {
            let read = match &expr.kind {
                ExprKind::Attribute { attribute, .. } => Some(Vertex::Attribute(*attribute)),
                ExprKind::Local(local) => production.map(|production| Vertex::Local(production, *local)),
                ExprKind::Call(function, _) => Some(Vertex::Function(*function)),
                ExprKind::Builtin { arguments, .. } => match arguments.first().map(|it| &it.ty) {
                    Some(Type::Index(_, items)) => Some(Vertex::Index(*items)),
                    _ => None,
                },
                _ => None,
            };
            read.into_iter().for_each(|read| self.0.entry(read).or_default().push(reader));
        });
    }

    /// The vertex and all that read it, directly or not.
    fn of(&self, vertex: Vertex) -> FxHashSet<Vertex> {
        let (mut found, mut pending) = (FxHashSet::default(), vec![vertex]);
        while let Some(vertex) = pending.pop() {
            if found.insert(vertex) {
                pending.extend(self.0.get(&vertex).into_iter().flatten());
            }
        }
        found
    }
}
