//! Circular attributes.
//!
//! A host first tries [`Equations::solve_from`], which looks only at what the instance reaches. If that says
//! [`Solved::NeedsScope`], it answers from the [`Solution`] of the instance's scope and group, and failing
//! that from [`Equations::solve_beside_scope`]. Solving never asks the host for an instance of the group, so the host sees
//! no cycle, and the result does not depend on what was asked first.

mod components;
pub(crate) mod groups;
mod monotone;
mod solver;

pub(crate) use components::solve_from;
pub use components::{Component, Solved};
pub use groups::{Group, Locality};

use crate::{Equations, Host, Program};
use ascribe_grammar::model::{AttributeId, AttributeKind, LocalId, NonterminalId, ProductionId};
use ascribe_value::{Fault, NodeRef, Outcome, Value};
use rustc_hash::FxHashMap;
use solver::{Mode, Solver};

/// An instance of a circular attribute, or of something on the way from one to another.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Cell {
    pub node: NodeRef,
    pub member: Member,
    pub arguments: Box<[Value]>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Member {
    Attribute(AttributeId),
    Local(ProductionId, LocalId),
}

impl Cell {
    pub fn new(node: NodeRef, attribute: AttributeId, arguments: &[Value]) -> Cell {
        Cell { node, member: Member::Attribute(attribute), arguments: arguments.into() }
    }
}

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

pub(crate) fn solve_scope(
    equations: &impl Equations,
    host: &mut impl Host,
    group: usize,
    instances: Vec<(NodeRef, AttributeId)>,
) -> Solution {
    let cells: Vec<_> = instances.iter().map(|&(node, attribute)| Cell::new(node, attribute, &[])).collect();
    let mut solver = Solver::new(equations, host, group, Mode::Scope);
    let values = solver.solve(&cells);
    solver.base.count_evaluations(solver.evaluations);
    Solution(values.map(|values| instances.into_iter().zip(values).collect()))
}

pub(crate) fn solve_beside_scope(
    equations: &impl Equations,
    host: &mut impl Host,
    group: usize,
    cell: Cell,
) -> Outcome {
    let mut solver = Solver::new(equations, host, group, Mode::BesideScope);
    let values = solver.solve(&[cell]);
    solver.base.count_evaluations(solver.evaluations);
    values?.remove(0)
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

    /// The attributes without parameters of a group that a node has. A lost node has no production.
    pub fn attributes_of_group(
        &self,
        group: usize,
        nonterminal: NonterminalId,
        production: Option<ProductionId>,
    ) -> impl Iterator<Item = AttributeId> {
        self.groups[group].attributes.iter().copied().filter(move |&attribute| {
            let declared = &self.model.attributes[attribute];
            declared.parameters.is_empty()
                && match production.filter(|_| declared.kind == AttributeKind::Synthesized) {
                    Some(production) => self.equation(production, None, attribute).is_some(),
                    None => self.model.has_attribute(nonterminal, attribute),
                }
        })
    }

    /// The instances without parameters of a scope, in the order of the text.
    pub fn instances<H: Host>(
        &self,
        host: &mut H,
        scope: NodeRef,
        group: usize,
    ) -> Result<Vec<(NodeRef, AttributeId)>, Fault> {
        let (mut instances, mut pending) = (Vec::new(), vec![scope]);
        while let Some(node) = pending.pop() {
            let nonterminal = host.nonterminal(node);
            if node != scope && Some(nonterminal) == self.groups[group].within {
                continue;
            }
            let production = match host.production(node) {
                Err(fault @ (Fault::Cycle(_) | Fault::Abandoned)) => return Err(fault),
                production => production.ok(),
            };
            instances.extend(self.attributes_of_group(group, nonterminal, production).map(|it| (node, it)));
            let Some(production) = production else { continue };
            for (slot, child) in self.model.productions[production].children.iter().enumerate().rev() {
                if child.nonterminal.is_some() && !self.model.is_computed(production, slot) {
                    pending.extend(self.own_children(host, node, production, slot)?.into_iter().rev());
                }
            }
        }
        Ok(instances)
    }
}
