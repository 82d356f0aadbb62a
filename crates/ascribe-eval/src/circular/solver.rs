//! The worklist that finds a fixpoint, as a host laid over another.
//!
//! A circular instance is evaluated when it is first read, so that what is on no cycle is evaluated
//! once. Those whose inputs change afterwards are evaluated again in sweeps, inputs first. The other
//! instances between them are kept until something that they read changes.

use super::groups::{Group, Vertex};
use crate::interpreter::locate;
use crate::limits::{FIXPOINT_CHANGES, FIXPOINT_CHANGES_EACH, FIXPOINT_ROUNDS, NESTED_INSTANCES};
use crate::{ChildList, Host, ListQuery, Program, cycle_message, nested_instances_message};
use ascribe_grammar::model::{AttributeId, LocalId, NonterminalId, ProductionId, Slot};
use ascribe_value::{Fault, NodeRef, Outcome, SmolStr, Space, Value, recurse};
use rustc_hash::FxHashMap;
use std::cmp::Ordering;
use std::collections::BTreeMap;

#[derive(Clone, PartialEq, Eq, Hash)]
struct Key {
    node: NodeRef,
    /// An attribute or a local.
    what: Vertex,
    arguments: Box<[Value]>,
}

struct Cell {
    key: Key,
    is_circular: bool,
    /// `None` until it is evaluated, and for one that is not circular when it is out of date.
    value: Option<Outcome>,
    /// Those that read the present value.
    readers: Vec<usize>,
    /// When the first evaluation of a circular cell ended.
    rank: usize,
    changes: usize,
    /// While a cell that is not circular is evaluated, how many circular ones were under way at its start.
    entered_under: Option<usize>,
}

pub(super) struct Solver<'a> {
    program: &'a Program,
    base: &'a mut dyn Host,
    group: &'a Group,
    /// Whether the base host supplies the instances that are in a solution.
    uses_solutions: bool,
    numbers: FxHashMap<Key, usize>,
    cells: Vec<Cell>,
    stack: Vec<usize>,
    circular_on_stack: usize,
    /// Circular cells that read a value which has changed since.
    outdated: Vec<usize>,
    ranked: usize,
    changes: usize,
    cycle: Option<Fault>,
}

impl<'a> Solver<'a> {
    pub(super) fn new(
        program: &'a Program,
        base: &'a mut dyn Host,
        group: &'a Group,
        uses_solutions: bool,
    ) -> Self {
        Solver {
            program,
            base,
            group,
            uses_solutions,
            numbers: FxHashMap::default(),
            cells: Vec::new(),
            stack: Vec::new(),
            circular_on_stack: 0,
            outdated: Vec::new(),
            ranked: 0,
            changes: 0,
            cycle: None,
        }
    }

    /// The outcomes of the instances, or the cycle that the base host reported.
    pub(super) fn solve(
        mut self,
        instances: &[(NodeRef, AttributeId)],
        arguments: &[Value],
    ) -> Result<Vec<Outcome>, Fault> {
        let key = |&(node, attribute): &(NodeRef, AttributeId)| Key {
            node,
            what: Vertex::Attribute(attribute),
            arguments: arguments.into(),
        };
        instances.iter().for_each(|instance| drop(self.read(key(instance))));
        let (mut queue, mut rank) = (BTreeMap::new(), 0);
        while self.cycle.is_none() {
            queue.extend(self.outdated.drain(..).map(|cell| (self.cells[cell].rank, cell)));
            let Some((&next, &cell)) = queue.range(rank..).next().or(queue.first_key_value()) else {
                return Ok(instances.iter().map(|instance| self.read(key(instance))).collect());
            };
            queue.remove(&next);
            rank = next + 1;
            self.improve(cell);
        }
        Err(self.cycle.unwrap_or(Fault::Unknown))
    }

    fn read(&mut self, key: Key) -> Outcome {
        if let Some(cycle) = &self.cycle {
            return Err(cycle.clone());
        }
        let number = self.number(key);
        if self.cells[number].value.is_none() {
            if self.stack.len() >= NESTED_INSTANCES {
                return Err(Fault::failed(nested_instances_message()));
            }
            if self.cells[number].entered_under == Some(self.circular_on_stack) {
                return Err(self.undeclared_cycle(number));
            }
            recurse(|| if self.cells[number].is_circular { self.start(number) } else { self.inline(number) });
        }
        let cell = &mut self.cells[number];
        cell.readers.extend(self.stack.last().filter(|reader| cell.readers.last() != Some(reader)));
        cell.value.clone().unwrap_or(Err(Fault::Unknown))
    }

    fn number(&mut self, key: Key) -> usize {
        *self.numbers.entry(key).or_insert_with_key(|key| {
            self.cells.push(Cell {
                key: key.clone(),
                is_circular: matches!(key.what, Vertex::Attribute(id) if self.group.attributes.contains(&id)),
                value: None,
                readers: Vec::new(),
                rank: 0,
                changes: 0,
                entered_under: None,
            });
            self.cells.len() - 1
        })
    }

    /// A cell can be entered again by way of a circular one, which breaks that cycle.
    fn inline(&mut self, number: usize) {
        let outer = self.cells[number].entered_under.replace(self.circular_on_stack);
        self.cells[number].value = Some(self.evaluate(number));
        self.cells[number].entered_under = outer;
    }

    fn start(&mut self, number: usize) {
        let (program, Key { node, what, .. }) = (self.program, &self.cells[number].key);
        if let Vertex::Attribute(attribute) = *what
            && let Some(circular) = &program.model.attributes[attribute].circular
        {
            let (node, arguments) = (*node, self.cells[number].key.arguments.clone());
            self.cells[number].value = Some(Err(Fault::Unknown));
            let bottom = program.body(self, node, &circular.bottom, &arguments);
            self.cells[number].value = Some(self.noting_cycle(bottom));
        }
        self.improve(number);
        self.ranked += 1;
        self.cells[number].rank = self.ranked;
    }

    /// Evaluates a circular cell. A fault is final, so that two faults cannot chase each other.
    fn improve(&mut self, number: usize) {
        if !matches!(self.cells[number].value, Some(Ok(_))) {
            return;
        }
        self.circular_on_stack += 1;
        let mut outcome = self.evaluate(number);
        self.circular_on_stack -= 1;
        if self.cells[number].value.as_ref() == Some(&outcome) {
            return;
        }
        self.changes += 1;
        self.cells[number].changes += 1;
        let changes = FIXPOINT_CHANGES + FIXPOINT_CHANGES_EACH * self.cells.len();
        if outcome.is_ok() && self.cells[number].changes > FIXPOINT_ROUNDS {
            outcome = Err(self.unsettled(number, FIXPOINT_ROUNDS, "rounds"));
        } else if outcome.is_ok() && self.changes > changes {
            outcome = Err(self.unsettled(number, changes, "changes"));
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

    fn evaluate(&mut self, number: usize) -> Outcome {
        let (program, Key { node, what, arguments }) = (self.program, self.cells[number].key.clone());
        self.stack.push(number);
        let outcome = match what {
            Vertex::Attribute(attribute) => program.define(self, node, attribute, &arguments),
            Vertex::Local(production, local) => {
                program.body(self, node, &program.model.productions[production].locals[local].body, &[])
            }
            _ => Err(Fault::Unknown),
        };
        self.stack.pop();
        self.noting_cycle(outcome)
    }

    fn noting_cycle(&mut self, outcome: Outcome) -> Outcome {
        if let Err(cycle @ Fault::Cycle(_)) = &outcome {
            self.cycle.get_or_insert_with(|| cycle.clone());
        }
        outcome
    }

    fn name(&self, number: usize) -> &'a str {
        let model = &self.program.model;
        match self.cells[number].key.what {
            Vertex::Attribute(attribute) => &model.attributes[attribute].name,
            Vertex::Local(production, local) => &model.productions[production].locals[local].name,
            _ => "",
        }
    }

    #[cold]
    fn undeclared_cycle(&self, number: usize) -> Fault {
        let others = self.stack.iter().rev().take_while(|cell| **cell != number);
        Fault::failed(cycle_message(others.chain([&number]).map(|cell| self.name(*cell))))
    }

    #[cold]
    fn unsettled(&self, number: usize, limit: usize, unit: &str) -> Fault {
        let Key { node, what, .. } = self.cells[number].key;
        let name = self.name(number);
        let fault = Fault::failed(format!("`{name}` does not settle within the limit of {limit} {unit}"));
        let Vertex::Attribute(attribute) = what else { return fault };
        locate(fault, node, self.program.model.attributes[attribute].span)
    }

    fn is_inlined(&self, node: NodeRef, attribute: AttributeId, arguments: &[Value]) -> bool {
        let in_solution = arguments.is_empty()
            && node.space() == Space::Source
            && self.group.attributes.contains(&attribute);
        self.group.leads_back.contains(&Vertex::Attribute(attribute)) && !(self.uses_solutions && in_solution)
    }
}

impl Host for Solver<'_> {
    fn attribute(&mut self, node: NodeRef, attribute: AttributeId, arguments: &[Value]) -> Outcome {
        if !self.is_inlined(node, attribute, arguments) {
            return self.base.attribute(node, attribute, arguments);
        }
        self.read(Key { node, what: Vertex::Attribute(attribute), arguments: arguments.into() })
    }

    fn attribute_at_key(&mut self, node: NodeRef, attribute: AttributeId, key: &Value) -> Outcome {
        if !self.is_inlined(node, attribute, &[]) {
            return self.base.attribute_at_key(node, attribute, key);
        }
        self.attribute(node, attribute, &[])
    }

    fn local(&mut self, node: NodeRef, local: LocalId) -> Outcome {
        let what = Vertex::Local(self.base.production(node)?, local);
        if !self.group.leads_back.contains(&what) {
            return self.base.local(node, local);
        }
        self.read(Key { node, what, arguments: Box::default() })
    }

    fn list(&mut self, list: ChildList, query: ListQuery<'_>) -> Option<Outcome> {
        match query {
            ListQuery::Summary(site, _)
            | ListQuery::FirstKeyed(site, ..)
            | ListQuery::LastKeyed(site, ..)
            | ListQuery::AllKeyed(site, _)
                if self.group.leads_back.contains(&Vertex::Site(site)) =>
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

    fn documents(&mut self) -> Vec<NodeRef> {
        self.base.documents()
    }

    fn path(&mut self, node: NodeRef) -> SmolStr {
        self.base.path(node)
    }
}
