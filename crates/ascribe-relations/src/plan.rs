//! The order in which a production's unknowns get their values.
//!
//! A constraint runs as soon as it can, a child's table is joined on whatever is known by then, and only an
//! unknown that nothing determines runs through its domain.

use std::cmp::Reverse;

use crate::system::{System, Unknown};

#[derive(Clone, Copy)]
pub(crate) enum Operation {
    /// With an index into the system's constraints.
    Apply(usize),
    /// With an index into the system's children.
    Join(usize),
    Enumerate(Unknown),
}

pub(crate) struct Step {
    pub(crate) operation: Operation,
    /// By unknown, whether it has a value before the step.
    pub(crate) known: Vec<bool>,
    /// If the step is the last to need some unknown, the known ones that are still needed.
    pub(crate) live: Option<Vec<Unknown>>,
}

/// With `is_given`, the left side's unknowns have values from the start.
pub(crate) fn plan(system: &System, is_given: bool) -> Vec<Step> {
    let mut known = vec![false; system.domains.len()];
    system.own.iter().for_each(|&unknown| known[unknown] = is_given);
    let constraints = (0..system.constraints.len()).map(Operation::Apply);
    let mut pending: Vec<_> = constraints.chain((0..system.children.len()).map(Operation::Join)).collect();
    let mut steps = Vec::new();
    while let Some(operation) = next(system, &known, &mut pending) {
        let before = known.clone();
        let touched = mentioned(system, operation);
        touched.iter().for_each(|&unknown| known[unknown] = true);
        let mut needed = system.own.clone();
        needed.extend(pending.iter().flat_map(|&operation| mentioned(system, operation)));
        let live = (0..known.len()).filter(|unknown| known[*unknown] && needed.contains(unknown));
        let live = touched.iter().any(|unknown| !needed.contains(unknown)).then(|| live.collect());
        steps.push(Step { operation, known: before, live });
    }
    steps
}

fn next(system: &System, known: &[bool], pending: &mut Vec<Operation>) -> Option<Operation> {
    let rank = |operation: Operation| match operation {
        Operation::Apply(index) => {
            system.constraints[index].reads.iter().all(|&it| known[it]).then_some(usize::MAX)
        }
        _ => Some(mentioned(system, operation).iter().filter(|&&it| known[it]).count()),
    };
    let ready = pending.iter().enumerate().filter_map(|(index, &it)| Some((Reverse(rank(it)?), index)));
    if let Some((_, index)) = ready.min() {
        return Some(pending.remove(index));
    }
    let cost = |&unknown: &Unknown| {
        let is_read = system.constraints.iter().any(|it| it.reads.contains(&unknown));
        let is_computed = system.constraints.iter().any(|it| it.gives == Some(unknown));
        (!is_read, is_computed, system.domains[unknown].len())
    };
    (0..known.len()).filter(|&unknown| !known[unknown]).min_by_key(cost).map(Operation::Enumerate)
}

fn mentioned(system: &System, operation: Operation) -> Vec<Unknown> {
    match operation {
        Operation::Apply(index) => {
            let constraint = &system.constraints[index];
            constraint.reads.iter().copied().chain(constraint.gives).collect()
        }
        Operation::Join(index) => system.children[index].1.clone(),
        Operation::Enumerate(unknown) => vec![unknown],
    }
}
