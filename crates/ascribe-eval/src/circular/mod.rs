//! Circular attributes.
//!
//! A host answers an instance of one from the [`Solution`] of its scope and group, and failing that from
//! [`Program::circular`]. Solving never asks the host for an instance of the group, so the host sees no
//! cycle, and the result does not depend on what was asked first.

pub(crate) mod groups;
mod solver;

use crate::{Host, Program};
use ascribe_grammar::model::{AttributeId, AttributeKind};
use ascribe_value::{Fault, NodeRef, Outcome, Value};
use groups::Group;
use rustc_hash::FxHashMap;
use solver::Solver;

/// The values of a group of circular attributes within one scope.
#[derive(Clone, Debug, PartialEq)]
pub struct Solution(Result<FxHashMap<(NodeRef, AttributeId), Outcome>, Fault>);

impl Solution {
    /// `None` for an attribute with parameters, and for a node in a computed child of the scope.
    pub fn get(&self, node: NodeRef, attribute: AttributeId) -> Option<Outcome> {
        match &self.0 {
            Ok(values) => values.get(&(node, attribute)).cloned(),
            Err(fault) => Some(Err(fault.clone())),
        }
    }

    /// The [`Fault::Cycle`] from the host that ended the solving, which every instance then has.
    pub fn cycle(&self) -> Option<&Fault> {
        self.0.as_ref().err()
    }
}

impl Program {
    pub fn circular_group(&self, attribute: AttributeId) -> Option<usize> {
        self.model.attributes[attribute].circular.as_ref()?;
        self.groups.iter().position(|group| group.attributes.contains(&attribute))
    }

    /// The nearest node at or above `node` that `within` names, or the root.
    pub fn circular_scope<H: Host>(
        &self,
        host: &mut H,
        mut node: NodeRef,
        attribute: AttributeId,
    ) -> NodeRef {
        let Some(within) = self.circular_group(attribute).and_then(|group| self.groups[group].within) else {
            return host.root(node);
        };
        while host.nonterminal(node) != within
            && let Some((parent, _)) = host.parent(node)
        {
            node = parent;
        }
        node
    }

    pub fn solve<H: Host>(&self, host: &mut H, scope: NodeRef, group: usize) -> Solution {
        let group = &self.groups[group];
        Solution(self.instances(host, scope, group).and_then(|instances| {
            let values = Solver::new(self, host, group, false).solve(&instances, &[])?;
            Ok(instances.into_iter().zip(values).collect())
        }))
    }

    /// Solves one instance that [`Solution::get`] lacks. It asks the host for those that it has.
    pub fn circular<H: Host>(
        &self,
        host: &mut H,
        node: NodeRef,
        attribute: AttributeId,
        arguments: &[Value],
    ) -> Outcome {
        let Some(group) = self.circular_group(attribute) else {
            return self.define(host, node, attribute, arguments);
        };
        Solver::new(self, host, &self.groups[group], true).solve(&[(node, attribute)], arguments)?.remove(0)
    }

    /// The instances without parameters of a scope, in the order of the text.
    fn instances<H: Host>(
        &self,
        host: &mut H,
        scope: NodeRef,
        group: &Group,
    ) -> Result<Vec<(NodeRef, AttributeId)>, Fault> {
        let (mut instances, mut pending) = (Vec::new(), vec![scope]);
        while let Some(node) = pending.pop() {
            let nonterminal = host.nonterminal(node);
            if node != scope && Some(nonterminal) == group.within {
                continue;
            }
            let production = match host.production(node) {
                Err(cycle @ Fault::Cycle(_)) => return Err(cycle),
                production => production.ok(),
            };
            let has = |&attribute: &AttributeId| {
                let declared = &self.model.attributes[attribute];
                declared.parameters.is_empty()
                    && match production.filter(|_| declared.kind == AttributeKind::Synthesized) {
                        Some(production) => self.equation(production, None, attribute).is_some(),
                        None => self.model.has_attribute(nonterminal, attribute),
                    }
            };
            instances.extend(group.attributes.iter().copied().filter(has).map(|attribute| (node, attribute)));
            let Some(production) = production else { continue };
            for (slot, child) in self.model.productions[production].children.iter().enumerate().rev() {
                if child.nonterminal.is_some() && !self.is_computed(child) {
                    pending.extend(self.own_children(host, node, production, slot)?.into_iter().rev());
                }
            }
        }
        Ok(instances)
    }
}
