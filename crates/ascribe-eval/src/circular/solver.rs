//! The worklist that finds a fixpoint, as a host laid over another.
//!
//! A circular instance is evaluated when it is first read, so that what is on no cycle is evaluated
//! once. Those whose inputs change afterwards are evaluated again in sweeps, inputs first. The other
//! instances between them are kept until something that they read changes.

use super::Group;
use super::{Cell, Member, Solved};
use crate::dependencies::Vertex;
use crate::limits::{
    FIXPOINT_CHANGES, FIXPOINT_CHANGES_EACH, FIXPOINT_ROUNDS, FIXPOINT_STEPS_EACH, NEAR, NESTED_INSTANCES,
    STEPS,
};
use crate::operations::locate;
use crate::{
    BodyId, ChildList, Equations, Host, ListQuery, Program, ReadMark, TextQuery, cycle_message,
    nested_instances_message,
};
use ascribe_grammar::model::{AttributeId, LocalId, NonterminalId, ProductionId, Slot};
use ascribe_value::{Fault, NodeRef, Outcome, Space, Str, Value, recurse};
use rustc_hash::{FxHashMap, FxHashSet};
use std::cmp::Ordering;
use std::collections::BTreeMap;

/// About what the bookkeeping of one evaluation costs. The host is told, and no limit counts it.
const EVALUATION_STEPS: usize = 32;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Mode {
    /// All instances of a scope, in the order of the text.
    Scope,
    /// One that is in no scope. The base host supplies those that are.
    BesideScope,
    /// What one cell reaches, until that meets a cycle.
    Acyclic,
    /// What one cell of a monotone group reaches, with faults forgiven; see [`super::components`].
    Optimistic,
    /// One more look at each cell after that, in which no value changes.
    Review,
}

pub(super) struct Entry {
    pub(super) cell: Cell,
    is_circular: bool,
    /// Whether the base host had its solution.
    pub(super) is_supplied: bool,
    /// `None` until it is evaluated, and for one that is not circular when it is out of date.
    pub(super) value: Option<Outcome>,
    /// The fault that takes the place of an optimistic value, and where it arose.
    pub(super) spoiled: Option<Box<(Cell, Fault)>>,
    /// Those that read the present value.
    readers: Vec<usize>,
    /// When the first evaluation of a circular cell ended, or 0.
    rank: usize,
    changes: usize,
    /// While a cell that is not circular is evaluated, how many circular ones were under way at its start.
    entered_under: Option<usize>,
}

pub(super) struct Solver<'a, E> {
    equations: &'a E,
    program: &'a Program,
    pub(super) base: &'a mut dyn Host,
    group: usize,
    declared: &'a Group,
    pub(super) mode: Mode,
    numbers: FxHashMap<Cell, usize>,
    pub(super) cells: Vec<Entry>,
    stack: Vec<usize>,
    circular_on_stack: usize,
    /// Circular cells that read a value which has changed since.
    outdated: Vec<usize>,
    /// The cells in the order in which their first evaluations ended.
    pub(super) ended: Vec<usize>,
    changes: usize,
    pub(super) evaluations: usize,
    /// The steps since the sweeps began, and the fault of every cell that changes once they are too many.
    steps: Option<usize>,
    exhausted: Option<Fault>,
    /// The fault that has ended the solving.
    pub(super) stop: Option<Fault>,
    /// The cells that were under way when it was seen that only their scope can solve them.
    pub(super) needs_scope: Option<Vec<usize>>,
    pub(super) has_met_fault: bool,
    /// Which cell has read which, while solving optimistically.
    pub(super) edges: FxHashSet<(usize, usize)>,
    /// What the cell under review has read, in order.
    pub(super) reviewed: Vec<usize>,
}

impl<'a, E: Equations> Solver<'a, E> {
    pub(super) fn new(equations: &'a E, base: &'a mut dyn Host, group: usize, mode: Mode) -> Self {
        let program = equations.program();
        Solver {
            equations,
            program,
            base,
            group,
            declared: &program.groups[group],
            mode,
            numbers: FxHashMap::default(),
            cells: Vec::new(),
            stack: Vec::new(),
            circular_on_stack: 0,
            outdated: Vec::new(),
            ended: Vec::new(),
            changes: 0,
            evaluations: 0,
            steps: None,
            exhausted: None,
            stop: None,
            needs_scope: None,
            has_met_fault: false,
            edges: FxHashSet::default(),
            reviewed: Vec::new(),
        }
    }

    /// The outcomes of the cells, or the fault that ended the solving.
    pub(super) fn solve(&mut self, cells: &[Cell]) -> Result<Vec<Outcome>, Fault> {
        cells.iter().for_each(|cell| drop(self.read(cell.clone())));
        self.steps = Some(0).filter(|_| !self.is_local());
        let (mut queue, mut rank) = (BTreeMap::new(), 0);
        loop {
            if let Some(fault) = &self.stop {
                return Err(fault.clone());
            }
            queue.extend(self.outdated.drain(..).map(|cell| (self.cells[cell].rank, cell)));
            if let Some((&next, &cell)) = queue.range(rank..).next().or(queue.first_key_value()) {
                queue.remove(&next);
                rank = next + 1;
                self.improve(cell);
                continue;
            }
            // A cell that is not circular may be out of date, and reading it may meet new ones.
            let outcomes = cells.iter().map(|cell| self.read(cell.clone())).collect();
            if self.outdated.is_empty() && self.stop.is_none() {
                return Ok(outcomes);
            }
        }
    }

    fn is_local(&self) -> bool {
        !matches!(self.mode, Mode::Scope | Mode::BesideScope)
    }

    fn read(&mut self, cell: Cell) -> Outcome {
        if let Some(fault) = &self.stop {
            return Err(fault.clone());
        }
        let number = self.number(cell);
        let entry = &self.cells[number];
        let is_under_way = entry.entered_under.is_some() || (entry.value.is_some() && entry.rank == 0);
        if self.needs_scope.is_some() || (self.mode == Mode::Acyclic && is_under_way) {
            return Err(self.leave_to_scope());
        }
        match (self.mode, self.stack.last()) {
            (Mode::Optimistic, Some(&reader)) => _ = self.edges.insert((reader, number)),
            (Mode::Review, _) => self.reviewed.push(number),
            _ => {}
        }
        if self.cells[number].value.is_none() && self.mode != Mode::Review {
            if self.stack.len() >= NESTED_INSTANCES {
                return Err(Fault::runaway(nested_instances_message()));
            }
            if self.cells[number].entered_under == Some(self.circular_on_stack) {
                return Err(if self.is_local() {
                    self.leave_to_scope()
                } else {
                    self.undeclared_cycle(number)
                });
            }
            recurse(|| if self.cells[number].is_circular { self.start(number) } else { self.inline(number) });
            if let Some(fault) = self.stop.clone().filter(|_| self.is_local()) {
                return Err(fault);
            }
            self.ended.push(number);
            self.cells[number].rank = self.ended.len();
        }
        let cell = &mut self.cells[number];
        cell.readers.extend(self.stack.last().filter(|reader| cell.readers.last() != Some(reader)));
        cell.value.clone().unwrap_or(Err(Fault::Unknown))
    }

    #[cold]
    fn leave_to_scope(&mut self) -> Fault {
        // The first cell reaches all others, also those that are evaluated again in a sweep.
        let waiting = self.stack.iter().copied().filter(|&number| number != 0);
        self.needs_scope = Some([0].into_iter().chain(waiting).collect());
        self.stop.insert(Fault::Abandoned).clone()
    }

    fn number(&mut self, cell: Cell) -> usize {
        if let Some(&number) = self.numbers.get(&cell) {
            return number;
        }
        let supplied = if self.is_local() && !self.cells.is_empty() {
            self.base.solved(self.group, &cell)
        } else {
            None
        };
        let is_supplied = supplied.is_some();
        let (value, spoiled) = match supplied {
            Some(Solved::Alone(value, spoiled)) => (Some(value), spoiled),
            Some(Solved::NeedsScope) => (Some(Err(self.leave_to_scope())), None),
            None => (None, None),
        };
        self.has_met_fault |= spoiled.is_some();
        self.numbers.insert(cell.clone(), self.cells.len());
        self.cells.push(Entry {
            is_circular: matches!(cell.member, Member::Attribute(id) if self.declared.attributes.contains(&id)),
            cell,
            is_supplied,
            value,
            spoiled,
            readers: Vec::new(),
            rank: usize::from(is_supplied),
            changes: 0,
            entered_under: None,
        });
        self.cells.len() - 1
    }

    /// A cell can be entered again by way of a circular one, which breaks that cycle.
    fn inline(&mut self, number: usize) {
        let outer = self.cells[number].entered_under.replace(self.circular_on_stack);
        self.cells[number].value = Some(self.evaluate(number));
        self.cells[number].entered_under = outer;
    }

    fn start(&mut self, number: usize) {
        let (equations, Cell { node, member, arguments }) = (self.equations, self.cells[number].cell.clone());
        if let Member::Attribute(attribute) = member {
            self.cells[number].value = Some(Err(Fault::Unknown));
            let bottom = equations.body(self, node, BodyId::Bottom(attribute), &arguments);
            self.cells[number].value = Some(self.noting_stop(bottom));
        }
        self.improve(number);
    }

    /// Evaluates a circular cell. A fault is final, so that two faults cannot chase each other.
    fn improve(&mut self, number: usize) {
        if !matches!(self.cells[number].value, Some(Ok(_))) {
            return;
        }
        self.circular_on_stack += 1;
        let mut outcome = self.evaluate(number);
        self.circular_on_stack -= 1;
        if self.cells[number].value.as_ref() == Some(&outcome)
            || (self.mode == Mode::Optimistic && outcome.is_err())
        {
            return;
        }
        if !self.is_local()
            && let Err(fault) = self.count_change(number)
        {
            outcome = outcome.and(Err(fault));
        }
        self.cells[number].value = Some(outcome);
        let mut pending = std::mem::take(&mut self.cells[number].readers);
        while let Some(reader) = pending.pop() {
            let cell = &mut self.cells[reader];
            if cell.is_circular {
                self.outdated.push(reader);
            } else {
                cell.value = None;
                pending.append(&mut cell.readers);
            }
        }
    }

    /// Fails if a fixpoint that may have no end has gone on for too long.
    fn count_change(&mut self, number: usize) -> Result<(), Fault> {
        self.changes += 1;
        self.cells[number].changes += 1;
        let changes = FIXPOINT_CHANGES + FIXPOINT_CHANGES_EACH * self.cells.len();
        let steps = STEPS + FIXPOINT_STEPS_EACH * self.cells.len();
        if self.exhausted.is_none() && self.steps > Some(steps) {
            self.exhausted = Some(self.unsettled(number, steps, "steps", Fault::runaway));
        }
        if self.cells[number].changes > FIXPOINT_ROUNDS {
            return Err(self.unsettled(number, FIXPOINT_ROUNDS, "rounds", Fault::failed));
        }
        if self.changes > changes {
            return Err(self.unsettled(number, changes, "changes", Fault::failed));
        }
        self.exhausted.clone().map_or(Ok(()), Err)
    }

    pub(super) fn evaluate(&mut self, number: usize) -> Outcome {
        let (equations, Cell { node, member, arguments }) = (self.equations, self.cells[number].cell.clone());
        self.evaluations += 1;
        self.stack.push(number);
        let outcome = self.base.spend(EVALUATION_STEPS).and_then(|()| match member {
            Member::Attribute(attribute) => equations.define(self, node, attribute, &arguments),
            Member::Local(production, local) => {
                equations.body(self, node, BodyId::Local(production, local), &[])
            }
        });
        self.stack.pop();
        self.has_met_fault |= outcome.is_err();
        self.noting_stop(outcome)
    }

    /// A cycle of the base host may lead through this very solving, unless the group can be solved locally.
    fn noting_stop(&mut self, outcome: Outcome) -> Outcome {
        match &outcome {
            Err(Fault::Cycle(_)) if self.is_local() => {}
            Err(fault @ (Fault::Cycle(_) | Fault::Abandoned)) => {
                _ = self.stop.get_or_insert_with(|| fault.clone())
            }
            _ => {}
        }
        outcome
    }

    fn name(&self, number: usize) -> &'a str {
        let model = &self.program.model;
        match self.cells[number].cell.member {
            Member::Attribute(attribute) => &model.attributes[attribute].name,
            Member::Local(production, local) => &model.productions[production].locals[local].name,
        }
    }

    #[cold]
    fn undeclared_cycle(&self, number: usize) -> Fault {
        let others = self.stack.iter().rev().take_while(|cell| **cell != number);
        Fault::failed(cycle_message(others.chain([&number]).map(|cell| self.name(*cell))))
    }

    #[cold]
    fn unsettled(&self, number: usize, limit: usize, unit: &str, fault: fn(String) -> Fault) -> Fault {
        let Cell { node, member, .. } = self.cells[number].cell;
        let fault =
            fault(format!("`{}` does not settle within the limit of {limit} {unit}", self.name(number)));
        let Member::Attribute(attribute) = member else { return fault };
        locate(fault, node, self.program.model.attributes[attribute].span)
    }

    fn is_inlined(&self, node: NodeRef, attribute: AttributeId, arguments: &[Value]) -> bool {
        let in_scope = arguments.is_empty()
            && node.space() == Space::Source
            && self.declared.attributes.contains(&attribute);
        self.declared.between.contains(&Vertex::Attribute(attribute))
            && !(self.mode == Mode::BesideScope && in_scope)
    }
}

impl<E: Equations> Host for Solver<'_, E> {
    fn attribute(&mut self, node: NodeRef, attribute: AttributeId, arguments: &[Value]) -> Outcome {
        if !self.is_inlined(node, attribute, arguments) {
            return self.base.attribute(node, attribute, arguments);
        }
        self.read(Cell::new(node, attribute, arguments))
    }

    fn attribute_marked(
        &mut self,
        node: NodeRef,
        attribute: AttributeId,
        arguments: &[Value],
    ) -> (Outcome, Option<ReadMark>) {
        if !self.is_inlined(node, attribute, arguments) {
            return self.base.attribute_marked(node, attribute, arguments);
        }
        (self.read(Cell::new(node, attribute, arguments)), None)
    }

    fn narrow(&mut self, mark: ReadMark, key: &Value) {
        self.base.narrow(mark, key);
    }

    fn local(&mut self, node: NodeRef, local: LocalId) -> Outcome {
        let production = self.base.production(node)?;
        if !self.declared.between.contains(&Vertex::Local(production, local)) {
            return self.base.local(node, local);
        }
        self.read(Cell { node, member: Member::Local(production, local), arguments: Box::default() })
    }

    fn spend(&mut self, steps: usize) -> Result<(), Fault> {
        if let Some(before) = self.steps {
            self.steps = Some(before + steps);
            if (before..before + steps).contains(&(STEPS / NEAR)) {
                self.base.approach_limit()?;
            }
        }
        self.base.spend(steps)
    }

    fn approach_limit(&mut self) -> Result<(), Fault> {
        self.base.approach_limit()
    }

    fn forgives(&mut self, fault: &Fault) -> bool {
        self.has_met_fault = true;
        self.is_forgiving() && *fault != Fault::Abandoned
    }

    fn is_forgiving(&self) -> bool {
        self.mode == Mode::Optimistic
    }

    fn list(&mut self, list: ChildList, query: ListQuery<'_>) -> Option<Outcome> {
        match query {
            ListQuery::Summary(site, _)
            | ListQuery::FirstKeyed(site, ..)
            | ListQuery::LastKeyed(site, ..)
            | ListQuery::AllKeyed(site, _)
                if self.declared.between.contains(&Vertex::Site(site)) =>
            {
                None
            }
            _ => self.base.list(list, query),
        }
    }

    fn production(&mut self, node: NodeRef) -> Result<ProductionId, Fault> {
        self.base.production(node)
    }

    fn nonterminal(&mut self, node: NodeRef) -> NonterminalId {
        self.base.nonterminal(node)
    }

    fn child(&mut self, node: NodeRef, production: ProductionId, slot: Slot) -> Outcome {
        self.base.child(node, production, slot)
    }

    fn attach(&mut self, node: NodeRef, production: ProductionId, slot: Slot, arguments: &Value) -> Outcome {
        self.base.attach(node, production, slot, arguments)
    }

    fn arguments_of(&mut self, node: NodeRef) -> Outcome {
        self.base.arguments_of(node)
    }

    fn text(&mut self, node: NodeRef, query: TextQuery) -> Outcome {
        self.base.text(node, query)
    }

    fn parent(&mut self, node: NodeRef) -> Option<(NodeRef, Slot)> {
        self.base.parent(node)
    }

    fn root(&mut self, node: NodeRef) -> NodeRef {
        self.base.root(node)
    }

    fn token_text(&mut self, owner: NodeRef, number: u32) -> Outcome {
        self.base.token_text(owner, number)
    }

    fn compare_places(&mut self, left: &Value, right: &Value) -> Ordering {
        self.base.compare_places(left, right)
    }

    fn document(&mut self, path: &str) -> Option<NodeRef> {
        self.base.document(path)
    }

    fn workspace(&mut self) -> Result<NodeRef, Fault> {
        self.base.workspace()
    }

    fn input(&mut self, attribute: AttributeId) -> Option<Value> {
        self.base.input(attribute)
    }

    fn path(&mut self, node: NodeRef) -> Str {
        self.base.path(node)
    }
}
