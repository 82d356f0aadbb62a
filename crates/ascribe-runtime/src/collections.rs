//! Collections: those gathered from a subtree, and those sent to a node.

use super::Evaluator;
use super::aggregate::Region;
use super::regions::Step;
use super::rule::{Aggregate, Rule};
use ascribe_engine::Shape;
use ascribe_eval::{Equations, Host};
use ascribe_grammar::model::AttributeId;
use ascribe_value::{Fault, NodeRef, Outcome, Space, Value};
use smallvec::SmallVec;

type Parts = SmallVec<[Value; 8]>;

/// Unknown contributions are left out.
fn add_known(parts: &mut Parts, outcome: Outcome) -> Result<(), Fault> {
    match outcome {
        Ok(value) => parts.push(value),
        Err(Fault::Unknown) => {}
        Err(fault) => return Err(fault),
    }
    Ok(())
}

/// Most of what is sent is a list of one node. It is kept as that node, which takes no memory of its own.
fn bare(sent: Value) -> Value {
    match &sent {
        Value::List(items) if let (1, Some(&Value::Node(only))) = (items.len(), items.get(0)) => {
            Value::Node(only)
        }
        _ => sent,
    }
}

fn listed(part: &Value) -> Value {
    if let Value::Node(_) = part { Value::list([part.clone()]) } else { part.clone() }
}

impl Evaluator<'_, '_> {
    /// The collection of a small shape that has no equation for it, within whatever instance runs.
    pub(super) fn gather_small(&mut self, shape: NodeRef, attribute: AttributeId) -> Outcome {
        let mut parts = Parts::new();
        self.is_gathering = true;
        let gathered = self.gather_into(shape, attribute, &mut parts);
        self.is_gathering = false;
        gathered?;
        self.program.join_all(attribute, &parts)
    }

    /// The instance of a node, shape or chunk that has no equation for the collection.
    pub(super) fn gather(&mut self, node: NodeRef, attribute: AttributeId) -> Outcome {
        let (program, mut parts) = (self.program, Parts::new());
        if node.space() == Space::Source {
            self.context.cover(node);
        }
        self.gather_into(node, attribute, &mut parts)?;
        self.rejoin(&parts, &|parts| program.join_all(attribute, parts))
    }

    /// Adds what the node contributes, and what [`Self::gather_below`] finds in the nodes under it.
    fn gather_into(&mut self, node: NodeRef, attribute: AttributeId, parts: &mut Parts) -> Result<(), Fault> {
        let (program, interest) = (self.program, self.plan.interests[attribute]);
        let production = self.kind(node).production.map(|id| (id, &self.plan.productions[id]));
        if let Some((production, _)) = production.filter(|(_, plan)| plan.contributes & interest != 0) {
            program.contribute(self, node, production, attribute, |_, value| parts.push(value))?;
        }
        let forest = self.forest;
        if self.context.is_shared() && forest.shape(node).is_chunk {
            let units = self.units_below(node, interest);
            self.take_share(units, Rule::Attribute(attribute), |this, unit| {
                this.gather_below(unit, forest.shape(unit), attribute, &mut Parts::new()).is_ok()
            });
        }
        forest.visit_nearest(node, interest, &mut |below, shape| {
            self.gather_below(below, shape, attribute, parts)
        })?;
        let Some((production, plan)) = production else { return Ok(()) };
        for &slot in &plan.computed {
            let child = program.model.productions[production].children[slot].nonterminal;
            if child.is_some_and(|child| program.can_contribute(child, attribute)) {
                for child in program.own_children(self, node, production, slot)? {
                    add_known(parts, self.attribute(child, attribute, &[]))?;
                }
            }
        }
        Ok(())
    }

    #[inline]
    fn gather_below(
        &mut self,
        child: NodeRef,
        shape: &Shape,
        attribute: AttributeId,
        parts: &mut Parts,
    ) -> Result<(), Fault> {
        let production = self.plan.kind(shape.kind).production;
        if self.is_entry(child) {
            let root = self.item_node(child);
            add_known(parts, self.attribute(root, attribute, &[]))
        } else if shape.is_chunk && shape.is_unit {
            add_known(parts, self.fetch(child, Rule::Attribute(attribute)))
        } else if shape.is_unit
            || production.is_some_and(|it| self.plan.routes.own(it, attribute).equation().is_some())
        {
            add_known(parts, self.attribute(child, attribute, &[]))
        } else {
            self.gather_into(child, attribute, parts)
        }
    }

    pub(super) fn received(&mut self, node: NodeRef, attribute: AttributeId) -> Outcome {
        let anchor = self.anchor(node);
        if anchor.space() != Space::Source || self.production(node).is_err() {
            return self.program.define(self, node, attribute, &[]);
        }
        let target = Value::Node(node);
        let workspace = self.workspace_node().filter(|_| self.program.model.is_workspace_wide(attribute));
        let table = Rule::Table(Aggregate::Sent(attribute))
            .key(workspace.unwrap_or_else(|| self.forest.root_of(anchor)));
        let sent = self.context.fetch_at(table, &target)?;
        let received = if let Value::Map(sent) = sent { sent.get(&target).cloned() } else { None };
        Ok(received.unwrap_or_else(|| self.program.empty_collection(attribute)))
    }

    /// What a unit's region sends, by target.
    pub(super) fn sending(&mut self, unit: NodeRef, attribute: AttributeId) -> Outcome {
        let (program, mut region) = (self.program, Region::default());
        if self.context.is_shared() {
            let below = self.units_below(unit, self.plan.interests[attribute]);
            let rule = Rule::Region(Aggregate::Sent(attribute));
            self.take_share(below, rule, |this, below| this.context.fetch_status(rule.key(below)).is_ok());
        }
        let can_send = |nonterminal| program.can_contribute(nonterminal, attribute);
        self.walk_region(unit, self.plan.interests[attribute], &can_send, |evaluator, step| {
            match step {
                Step::Node(node, production) => {
                    for (target, value) in
                        program.sent_contributions(evaluator, node, production, attribute)?
                    {
                        if !matches!(&value, Value::List(items) if items.is_empty()) {
                            region.add(
                                evaluator.anchor(node),
                                node.space() == Space::Derived,
                                Value::Node(target),
                                bare(value),
                            );
                        }
                    }
                }
                // What comes later must not run if that unit fails: the first fault is the result.
                Step::Unit(below) => {
                    evaluator.context.fetch_status(Rule::Region(Aggregate::Sent(attribute)).key(below))?;
                    region.add_unit(below);
                }
                Step::Fault(_, fault) => return Err(fault),
            }
            Ok(true)
        })?;
        Ok(region.finish())
    }

    /// The map from each target in a document, or in the workspace, to what is sent to it.
    pub(super) fn sent(&mut self, root: NodeRef, attribute: AttributeId) -> Outcome {
        let (program, bundle) = (self.program, self.bundle_of_regions(root, Aggregate::Sent(attribute))?);
        self.tabulate(bundle, None, &|parts| match parts {
            [_, ..] if parts.iter().all(|part| part.as_node().is_some()) => {
                Ok(Value::list(parts.iter().cloned()))
            }
            _ => program.join_all(attribute, &Parts::from_iter(parts.iter().map(listed))),
        })
    }
}
