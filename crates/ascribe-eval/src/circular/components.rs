//! Solving only what one instance reaches, and cutting that into strongly connected components.
//!
//! A host may keep the solution of each component, and supply it to later searches. So the result must not
//! depend on where a search starts, or on which cells it is given. For values, monotonicity sees to that. For
//! faults it does not: `a || b` meets a fault of `b` only while `a` is still false. So the fixpoint is first
//! found *optimistically*, with a failing operand of `&&` or `||` taken for false and a failing cell left at
//! its bottom. Then each cell is evaluated once more on those values, and faults spread along what it reads.
//! `a_fault_that_the_fixpoint_leaves_unread_spoils_nothing` shows it.

use super::solver::{Mode, Solver};
use super::{Cell, Locality};
use crate::dependencies::strongly_connected;
use crate::{Equations, Host, order};
use ascribe_value::{Fault, Outcome, Value};
use std::cmp::Ordering;

/// What is known of a cell when its component has been solved.
#[derive(Clone, Debug, PartialEq)]
pub enum Solved {
    /// The optimistic value, and the fault that spoils it with the cell where that arose.
    Alone(Outcome, Option<Box<(Cell, Fault)>>),
    /// It reaches a cycle whose result depends on the order of work, so only its scope can tell.
    NeedsScope,
}

impl Solved {
    pub fn outcome(&self) -> Option<Outcome> {
        match self {
            Solved::Alone(_, Some(spoiled)) => Some(Err(spoiled.1.clone())),
            Solved::Alone(outcome, None) => Some(outcome.clone()),
            Solved::NeedsScope => None,
        }
    }
}

pub type Component = Vec<(Cell, Solved)>;

pub(crate) fn solve_from(
    equations: &impl Equations,
    host: &mut impl Host,
    group: usize,
    cell: &Cell,
) -> Result<Vec<Component>, Fault> {
    let mode = if equations.program().groups[group].locality == Locality::Components {
        Mode::Optimistic
    } else {
        Mode::Acyclic
    };
    let mut solver = Solver::new(equations, host, group, mode);
    let result = solver.solve(std::slice::from_ref(cell));
    solver.base.count_evaluations(solver.evaluations.saturating_sub(1));
    let components = match (solver.needs_scope.take(), result) {
        (Some(waiting), _) => {
            let mut components = if mode == Mode::Acyclic { solver.completed() } else { Vec::new() };
            let needs_scope = |&number: &usize| (solver.cells[number].cell.clone(), Solved::NeedsScope);
            components.push(waiting.iter().map(needs_scope).collect());
            components
        }
        (None, Err(fault)) => return Err(fault),
        (None, Ok(_)) if mode == Mode::Acyclic => solver.completed(),
        (None, Ok(_)) => solver.components()?,
    };
    Ok(components)
}

impl<E: Equations> Solver<'_, E> {
    fn solved_here(&self, number: usize) -> Option<(Cell, Solved)> {
        let entry = &self.cells[number];
        let value = entry.value.clone().filter(|_| !entry.is_supplied)?;
        Some((entry.cell.clone(), Solved::Alone(value, entry.spoiled.clone())))
    }

    /// Where there is no cycle, each cell is a component, and ends after what it reads.
    fn completed(&self) -> Vec<Component> {
        self.ended.iter().filter_map(|&number| Some(vec![self.solved_here(number)?])).collect()
    }

    fn components(&mut self) -> Result<Vec<Component>, Fault> {
        let edges = std::mem::take(&mut self.edges);
        if self.has_met_fault {
            self.spread_faults()?;
        }
        if self.cells[1..].iter().all(|entry| entry.is_supplied) {
            return Ok(vec![Vec::from_iter(self.solved_here(0))]);
        }
        let solved =
            |members: Vec<usize>| members.into_iter().filter_map(|it| self.solved_here(it)).collect();
        let components = strongly_connected(self.cells.len(), edges.into_iter()).into_iter().map(solved);
        Ok(components.filter(|component: &Component| !component.is_empty()).collect())
    }

    fn spread_faults(&mut self) -> Result<(), Fault> {
        self.mode = Mode::Review;
        let (count, before) = (self.cells.len(), self.evaluations);
        let (mut own, mut reads) = (vec![None; count], vec![Vec::new(); count]);
        for number in 0..count {
            if self.cells[number].value.is_some() && !self.cells[number].is_supplied {
                let fault = self.evaluate(number).err();
                own[number] = fault.map(|fault| Box::new((self.cells[number].cell.clone(), fault)));
                reads[number] = std::mem::take(&mut self.reviewed);
            }
        }
        self.base.count_evaluations(self.evaluations - before);
        if let Some(fault) = self.stop.take() {
            return Err(fault);
        }
        let edges =
            reads.iter().enumerate().flat_map(|(reader, reads)| reads.iter().map(move |&it| (reader, it)));
        for members in strongly_connected(count, edges) {
            let met = |&member: &usize| {
                let of_reads = reads[member].iter().map(|&read| &self.cells[read].spoiled);
                of_reads.chain([&own[member]]).flatten().cloned()
            };
            let mut faults: Vec<_> = members.iter().flat_map(met).collect();
            if members.len() > 1 || reads[members[0]].contains(&members[0]) {
                // No member of a cycle is the first, so the fault that is first in the text spoils them all.
                faults.sort_by(|a, b| self.compare(&a.0, &b.0));
            }
            if let Some(fault) = faults.first() {
                members.iter().for_each(|&member| self.cells[member].spoiled = Some(fault.clone()));
            }
        }
        Ok(())
    }

    fn compare(&mut self, a: &Cell, b: &Cell) -> Ordering {
        let mut compare =
            |a: Value, b: Value| order::compare(&a, &b, &mut |a, b| self.base.compare_places(a, b));
        compare(Value::Node(a.node), Value::Node(b.node))
            .then(a.member.cmp(&b.member))
            .then_with(|| compare(Value::tuple(a.arguments.clone()), Value::tuple(b.arguments.clone())))
    }
}
