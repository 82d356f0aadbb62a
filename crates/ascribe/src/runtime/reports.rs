//! Running the checks of one region.

use super::Evaluator;
use super::plan::CHECKS;
use ascribe_eval::limits::DERIVED_DEPTH;
use ascribe_eval::{Finding, Host};
use ascribe_grammar::model::{NonterminalId, ProductionId, Slot};
use ascribe_value::{Fault, NodeRef, Space, Value};
use std::sync::Arc;

/// A finding with the node whose production made it.
#[derive(Debug, PartialEq)]
pub(super) struct NodeFinding {
    pub(super) node: NodeRef,
    pub(super) production: ProductionId,
    pub(super) finding: Finding,
}

/// The value of a report that is not empty.
pub(super) type Report = Vec<Arc<NodeFinding>>;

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
    pub(super) fn report(&mut self, unit: NodeRef) -> Value {
        let (program, mut report, mut findings) = (self.program, Report::new(), Vec::new());
        let walked = self.walk_region(unit, CHECKS, &|it| program.can_have_checks(it), |evaluator, step| {
            let (node, production) = match step {
                Step::Node(node, production) => {
                    program.checks(evaluator, node, production, &mut findings);
                    (node, production)
                }
                Step::Fault(node, fault) => {
                    findings.push(Finding::Fault { check: 0, fault });
                    (node, 0)
                }
                Step::Unit(_) => return Ok(()),
            };
            report.extend(
                findings.drain(..).map(|finding| Arc::new(NodeFinding { node, production, finding })),
            );
            Ok(())
        });
        if walked.is_err() || report.is_empty() { Value::None } else { Value::opaque(report) }
    }

    /// Visits a unit's region in preorder, with the trees attached in it. It skips the subtrees of the
    /// text that lack the interest, and the computed children whose nonterminal is not `relevant`.
    pub(super) fn walk_region(
        &mut self,
        unit: NodeRef,
        interest: u32,
        relevant: &dyn Fn(NonterminalId) -> bool,
        mut visit: impl FnMut(&mut Self, Step) -> Result<(), Fault>,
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
                        Err(fault) => visit(self, Step::Fault(node, fault))?,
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
                    visit(self, Step::Node(node, production))?;
                    let children = &program.model.productions[production].children;
                    let first = if is_derived { 0 } else { self.kind(node).places.len() };
                    let slots = (first..children.len())
                        .filter(|&slot| children[slot].nonterminal.is_some_and(relevant));
                    pending.extend(slots.rev().map(|slot| Pending::Slot(node, production, slot)));
                }
                Err(Fault::Unknown) => {}
                Err(fault) => visit(self, Step::Fault(node, fault))?,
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
