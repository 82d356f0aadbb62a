//! Which circular attributes are solved together, what lies on the ways between them, and how to solve them.

use super::monotone::is_monotone;
use crate::dependencies::{Graph, Vertex, reached};
use ascribe_grammar::model::{AttributeId, Model, NonterminalId};
use rustc_hash::FxHashSet;

/// What can be solved without the rest of its scope.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Locality {
    /// Every strongly connected component, because the equations are monotone.
    Components,
    /// The instances that reach no cycle.
    Acyclic,
    /// Nothing, because a built tree or a module depends on the group.
    Nothing,
}

/// Circular attributes that all depend on one another.
pub struct Group {
    pub attributes: Vec<AttributeId>,
    /// What all the attributes name after `within`, if they agree.
    pub within: Option<NonterminalId>,
    pub locality: Locality,
    /// The attributes, and all that both reads them and is read by them.
    pub(super) between: FxHashSet<Vertex>,
}

pub(crate) fn find(model: &Model, graph: &Graph<'_>) -> Vec<Group> {
    let circular = |id: &AttributeId| model.attributes[*id].circular.as_ref();
    let mut left: Vec<AttributeId> =
        (0..model.attributes.len()).filter(|id| circular(id).is_some()).collect();
    let mut groups = Vec::new();
    while let Some(&first) = left.first() {
        let readers = reached(&graph.readers, Vertex::Attribute(first));
        let between = &readers & &reached(&graph.reads, Vertex::Attribute(first));
        let attributes: Vec<_> =
            left.extract_if(.., |id| between.contains(&Vertex::Attribute(*id))).collect();
        let scope = |id: &AttributeId| circular(id).and_then(|it| it.within);
        let within = scope(&first).filter(|_| attributes.iter().all(|id| scope(id) == scope(&first)));
        let bodies = graph.bodies.iter().filter(|it| between.contains(&it.0));
        let bodies: Vec<_> = bodies.map(|&(_, production, body)| (production, body)).collect();
        let locality = if readers.contains(&Vertex::Trees) {
            Locality::Nothing
        } else if is_monotone(model, &attributes, &between, &bodies) {
            Locality::Components
        } else {
            Locality::Acyclic
        };
        groups.push(Group { attributes, within, locality, between });
    }
    groups
}
