//! Running the checks of one region.
//!
//! A finding names only nodes and tokens of the text. Where a built node stands for one of those depends on
//! the equation that built it, so that is worked out here, where it is a dependency.

use crate::Evaluator;
use crate::aggregate::Region;
use crate::plan::CHECKS;
use crate::regions::Step;
use crate::rule::{Aggregate, Rule};
use ascribe_eval::{Equations, Finding};
use ascribe_grammar::model::ProductionId;
use ascribe_value::{Failure, Fault, NodeRef, Outcome, Space, Value};

/// A finding with the production that made it.
#[derive(Debug, PartialEq)]
pub(super) struct NodeFinding {
    pub(super) production: ProductionId,
    pub(super) finding: Finding,
    /// The place of the production's node.
    pub(super) place: Value,
    /// The place of a failure, if that is another node.
    pub(super) cause: Option<Value>,
    /// What tells a runaway from others.
    pub(super) runaway: Option<Value>,
}

impl Evaluator<'_, '_> {
    /// The findings of a whole document, without the instances that they need there.
    pub(super) fn findings_at_once(&mut self, root: NodeRef) -> Outcome {
        let key = Rule::Bundle(Aggregate::Findings).key(root);
        self.context.at_once(key.clone()).unwrap_or_else(|| self.context.fetch(key))
    }

    pub(super) fn findings(&mut self, unit: NodeRef) -> Outcome {
        let (program, mut region, mut findings) = (self.program, Region::default(), Vec::new());
        self.walk_region(unit, CHECKS, &|it| program.can_have_checks(it), |evaluator, step| {
            let (node, production) = match step {
                Step::Node(node, production) => {
                    program.checks(evaluator, node, production, &mut findings);
                    (node, production)
                }
                Step::Fault(node, fault) => {
                    findings.push(Finding::Fault { check: 0, fault });
                    (node, 0)
                }
                Step::Unit(below) => {
                    region.add_unit(below);
                    return Ok(true);
                }
            };
            if findings.is_empty() {
                return Ok(true);
            }
            let ran_away = findings.iter().any(Finding::is_runaway);
            for finding in findings.drain(..) {
                let finding = evaluator.in_text(node, production, finding)?;
                region.add(
                    evaluator.anchor(node),
                    node.space() == Space::Derived,
                    Value::None,
                    Value::opaque(finding),
                );
            }
            Ok(!ran_away)
        })?;
        Ok(region.finish())
    }

    fn in_text(
        &mut self,
        node: NodeRef,
        production: ProductionId,
        mut finding: Finding,
    ) -> Result<NodeFinding, Fault> {
        let (mut cause, mut runaway) = (None, None);
        match &mut finding {
            Finding::Failed { place, related, .. } => {
                for place in related.iter_mut().map(|it| &mut it.0).chain([place]) {
                    *place = self.place_in_text(place);
                }
            }
            Finding::Fault { fault: Fault::Failed(failure), .. } => {
                let other = failure.node.filter(|&it| it != node && it.space() != Space::Shape);
                cause = other.map(|other| self.place_in_text(&Value::Node(other)));
                if failure.is_runaway {
                    let (program, identity) = (self.program, self.identity_of(failure, node));
                    self.context.meet_runaway(&identity, || program.failure_message(failure))?;
                    runaway = Some(identity);
                }
            }
            Finding::Fault { fault: Fault::Abandoned, .. } => return Err(Fault::Abandoned),
            Finding::Fault { .. } => {}
        }
        Ok(NodeFinding { production, finding, place: self.place_in_text(&Value::Node(node)), cause, runaway })
    }

    /// The node of the text where a runaway arose, and its expression. All built trees there count as one.
    fn identity_of(&self, failure: &Failure, finder: NodeRef) -> Value {
        let node = failure.node.filter(|it| it.space() != Space::Shape).unwrap_or(finder);
        let source = failure.source.filter(|_| node.space() == Space::Source).into_iter().flatten();
        let fields =
            [Value::Node(self.anchor(node))].into_iter().chain(source.map(|it| Value::Int(it.into())));
        Value::tuple(fields)
    }
}
