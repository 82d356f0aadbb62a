//! The walk over one region, with the trees that are attached in it.

use super::Evaluator;
use ascribe_eval::Host;
use ascribe_eval::limits::DERIVED_DEPTH;
use ascribe_grammar::model::{NonterminalId, ProductionId, Slot};
use ascribe_value::{Fault, NodeRef, Space};

pub(super) enum Step {
    Node(NodeRef, ProductionId),
    /// A unit below, which the walk does not enter.
    Unit(NodeRef),
    /// A child of the node could not be computed.
    Fault(NodeRef, Fault),
}

enum Pending {
    Node(NodeRef),
    Slot(NodeRef, ProductionId, Slot),
}

impl Evaluator<'_, '_> {
    /// The units at which a walk over a region would stop. This is no dependency.
    pub(super) fn units_below(&self, unit: NodeRef, interest: u32) -> Vec<NodeRef> {
        let (forest, mut units) = (self.forest, Vec::new());
        let enter = |node: NodeRef| {
            let shape = forest.shape(node);
            units.extend(Some(node).filter(|_| shape.is_unit && shape.interest & interest != 0));
            shape.is_large && !shape.is_unit
        };
        forest.descendants(unit, enter).for_each(drop);
        units
    }

    /// Visits a unit's region in preorder, with the trees attached in it. It skips the subtrees of the
    /// text that lack the interest, and the computed children whose nonterminal is not `relevant`.
    /// For a node, `visit` says whether its built trees are wanted.
    pub(super) fn walk_region(
        &mut self,
        unit: NodeRef,
        interest: u32,
        relevant: &dyn Fn(NonterminalId) -> bool,
        mut visit: impl FnMut(&mut Self, Step) -> Result<bool, Fault>,
    ) -> Result<(), Fault> {
        self.context.cover(unit);
        let (program, forest) = (self.program, self.forest);
        let mut pending = Vec::with_capacity(32);
        pending.push(Pending::Node(unit));
        while let Some(next) = pending.pop() {
            let node = match next {
                Pending::Node(node) => node,
                Pending::Slot(node, production, slot) => {
                    match program.own_children(self, node, production, slot) {
                        Ok(children) => pending.extend(children.into_iter().rev().map(Pending::Node)),
                        Err(fault) => _ = visit(self, Step::Fault(node, fault))?,
                    }
                    // A tree without end may branch, so the rest of it is not looked at.
                    if self.depth(node) >= DERIVED_DEPTH {
                        pending.retain(|(Pending::Node(it) | Pending::Slot(it, ..))| {
                            it.space() != Space::Derived
                        });
                    }
                    continue;
                }
            };
            let is_derived = node.space() == Space::Derived;
            if !is_derived && node != unit && forest.shape(node).is_unit {
                visit(self, Step::Unit(node))?;
                continue;
            }
            match self.production(node) {
                Ok(production) => {
                    let wants_trees = visit(self, Step::Node(node, production))?;
                    let children = &program.model.productions[production].children;
                    let first = if is_derived { 0 } else { self.kind(node).places.len() };
                    let slots = (first..children.len())
                        .filter(|&slot| wants_trees && children[slot].nonterminal.is_some_and(relevant));
                    pending.extend(slots.rev().map(|slot| Pending::Slot(node, production, slot)));
                }
                Err(Fault::Unknown) => {}
                Err(fault) => _ = visit(self, Step::Fault(node, fault))?,
            }
            if !is_derived {
                let children =
                    forest.children(node).rev().filter(|&it| forest.shape(it).interest & interest != 0);
                pending.extend(children.map(Pending::Node));
            }
        }
        Ok(())
    }
}
