//! The walk over one region, with the trees that are attached in it.

use super::Evaluator;
use ascribe_eval::Host;
use ascribe_eval::limits::DERIVED_DEPTH;
use ascribe_grammar::model::{NonterminalId, ProductionId, Slot};
use ascribe_value::{Fault, NodeRef};
use std::convert::Infallible;

pub(super) enum Step {
    Node(NodeRef, ProductionId),
    /// A unit below, or the root of a document below the workspace, which the walk does not enter.
    Unit(NodeRef),
    /// A child of the node could not be computed.
    Fault(NodeRef, Fault),
}

struct Walk<'w, V> {
    interest: u32,
    relevant: &'w dyn Fn(NonterminalId) -> bool,
    visit: V,
}

enum Pending {
    Node(NodeRef),
    Slot(NodeRef, ProductionId, Slot),
}

impl Evaluator<'_, '_> {
    /// The units at which a walk over a region would stop. This is no dependency.
    pub(super) fn units_below(&self, unit: NodeRef, interest: u32) -> Vec<NodeRef> {
        let (mut units, mut pending) = (Vec::new(), vec![unit]);
        while let Some(node) = pending.pop() {
            let Ok(()) = self.forest.visit_nearest::<Infallible>(node, interest, &mut |node, shape| {
                if shape.is_large {
                    if shape.is_unit { &mut units } else { &mut pending }.push(node);
                }
                Ok(())
            });
        }
        units
    }

    /// Visits a unit's region in preorder, with the trees attached in it. It skips the nodes of the
    /// text that lack the interest, and the computed children whose nonterminal is not `relevant`.
    /// For a node, `visit` says whether its built trees are wanted.
    pub(super) fn walk_region(
        &mut self,
        unit: NodeRef,
        interest: u32,
        relevant: &dyn Fn(NonterminalId) -> bool,
        visit: impl FnMut(&mut Self, Step) -> Result<bool, Fault>,
    ) -> Result<(), Fault> {
        self.context.cover(unit);
        self.walk_text(unit, &mut Walk { interest, relevant, visit })
    }

    /// It recurses no deeper than a region is.
    fn walk_text<V>(&mut self, node: NodeRef, walk: &mut Walk<'_, V>) -> Result<(), Fault>
    where
        V: FnMut(&mut Self, Step) -> Result<bool, Fault>,
    {
        if self.is_entry(node) {
            let root = self.root_of_entry(node);
            return (walk.visit)(self, Step::Unit(root)).map(drop);
        }
        let (forest, kind) = (self.forest, self.kind(node));
        let production = kind.production.filter(|_| kind.interest & walk.interest != 0);
        let wants_trees = production.map_or(Ok(false), |it| (walk.visit)(self, Step::Node(node, it)))?;
        forest.visit_nearest(node, walk.interest, &mut |below, shape| match shape.is_unit {
            true => (walk.visit)(self, Step::Unit(below)).map(drop),
            false => self.walk_text(below, walk),
        })?;
        if let Some(production) = production.filter(|_| wants_trees) {
            for &slot in &self.plan.productions[production].computed {
                self.walk_trees(Pending::Slot(node, production, slot), walk)?;
            }
        }
        Ok(())
    }

    #[inline(never)]
    fn walk_trees<V>(&mut self, first: Pending, walk: &mut Walk<'_, V>) -> Result<(), Fault>
    where
        V: FnMut(&mut Self, Step) -> Result<bool, Fault>,
    {
        let (program, mut pending) = (self.program, vec![first]);
        while let Some(next) = pending.pop() {
            match next {
                Pending::Slot(node, production, slot) => {
                    if !program.model.productions[production].children[slot]
                        .nonterminal
                        .is_some_and(walk.relevant)
                    {
                        continue;
                    }
                    match program.own_children(self, node, production, slot) {
                        Ok(children) => pending.extend(children.into_iter().rev().map(Pending::Node)),
                        Err(fault) => _ = (walk.visit)(self, Step::Fault(node, fault))?,
                    }
                    // A tree without end may branch, so the rest of it is not looked at.
                    if self.depth(node) >= DERIVED_DEPTH {
                        break;
                    }
                }
                Pending::Node(node) => match self.production(node) {
                    Ok(production) => {
                        if (walk.visit)(self, Step::Node(node, production))? {
                            let slots = 0..program.model.productions[production].children.len();
                            pending.extend(slots.rev().map(|slot| Pending::Slot(node, production, slot)));
                        }
                    }
                    Err(Fault::Unknown) => {}
                    Err(fault) => _ = (walk.visit)(self, Step::Fault(node, fault))?,
                },
            }
        }
        Ok(())
    }
}
