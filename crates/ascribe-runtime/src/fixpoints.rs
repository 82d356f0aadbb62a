//! Circular attributes, with one instance for each strongly connected component.
//!
//! The instance is keyed by one of the component's cells, its *leader*, and its value is a map from each cell
//! to its solution. It solves all that its leader reaches and that no up-to-date component has. If that turns
//! out to be several components, it has the others solved as instances of their own and starts again, so that
//! it depends only on what its own cells read. No instance asks for one that waits for it, so the engine sees
//! no cycle. Which cell leads depends on the history of edits, and the solutions do not.
//!
//! The other cells find the leader in a table, which is no dependency. So the instance must hear of changes even
//! after its leader has been deleted (`a_cycle_can_lose_any_of_its_nodes`).
//!
//! `a_circular_attribute_costs_its_component` is the test.

use crate::Evaluator;
use crate::rule::Rule;
use ascribe_engine::Key;
use ascribe_eval::{Cell, Equations, Locality, Member, Solution, Solved};
use ascribe_grammar::model::AttributeId;
use ascribe_value::{Fault, NodeRef, Outcome, Space, Value};
use rustc_hash::FxHashMap;

/// For a cell, the leader of the component that last had it. That may no longer have it.
#[derive(Default)]
pub(super) struct Leaders(FxHashMap<Cell, Cell>);

/// What a component's instance has entered among the [`Leaders`].
pub(super) struct Led {
    leader: Cell,
    others: Vec<Cell>,
}

impl Leaders {
    pub(super) fn remove(&mut self, led: Option<Box<Led>>) {
        let Some(led) = led else { return };
        for cell in &led.others {
            if self.0.get(cell) == Some(&led.leader) {
                self.0.remove(cell);
            }
        }
    }
}

impl Evaluator<'_, '_> {
    pub(super) fn circular(
        &mut self,
        group: usize,
        node: NodeRef,
        attribute: AttributeId,
        arguments: &[Value],
    ) -> Outcome {
        let program = self.program;
        if program.groups[group].locality != Locality::Nothing {
            let cell = Cell::new(node, attribute, arguments);
            let solved = match self.solved_by_leader(group, &cell) {
                Some(solved) => solved,
                None => self.read_component(group, &cell, &cell)?.ok_or(Fault::Unknown)?,
            };
            if let Some(outcome) = solved.outcome() {
                return outcome;
            }
        }
        if arguments.is_empty() {
            let scope = program.circular_scope(self, node, attribute);
            let solution = self.fetch(scope, Rule::Scope(group))?;
            if let Some(outcome) = solution.downcast::<Solution>().and_then(|it| it.get(node, attribute)) {
                return outcome;
            }
        }
        program.solve_beside_scope(self, group, Cell::new(node, attribute, arguments))
    }

    /// The solution of a cell, if an up-to-date component has it.
    pub(super) fn solved_already(&mut self, group: usize, cell: &Cell) -> Option<Solved> {
        self.solved_by_leader(group, cell).or_else(|| self.read_if_current(group, cell, cell))
    }

    fn solved_by_leader(&mut self, group: usize, cell: &Cell) -> Option<Solved> {
        let leader = self.runtime.leaders.lock().0.get(cell).cloned()?;
        self.read_if_current(group, &leader, cell)
    }

    fn read_if_current(&mut self, group: usize, leader: &Cell, cell: &Cell) -> Option<Solved> {
        let is_current = self.context.is_current(&self.component_key(group, leader));
        if is_current { self.read_component(group, leader, cell).ok()? } else { None }
    }

    fn read_component(&mut self, group: usize, leader: &Cell, cell: &Cell) -> Result<Option<Solved>, Fault> {
        let key = self.cell_value(cell);
        let Value::Map(cells) = self.context.fetch_at(self.component_key(group, leader), &key)? else {
            return Ok(None);
        };
        Ok(cells.get(&key).and_then(Value::downcast).cloned())
    }

    fn component_key(&self, group: usize, leader: &Cell) -> Key {
        Rule::Component(group).key_with(leader.node, &[self.cell_value(leader)])
    }

    /// The node, a number for the attribute or `let`, and the arguments.
    fn cell_value(&self, cell: &Cell) -> Value {
        let member = match cell.member {
            Member::Attribute(attribute) => 2 * attribute,
            Member::Local(production, local) => 2 * (self.plan.productions[production].members + local) + 1,
        };
        let fields =
            [Value::Node(cell.node), Value::count(member)].into_iter().chain(cell.arguments.iter().cloned());
        Value::tuple(fields)
    }

    fn cell_of(&self, value: &Value) -> Option<Cell> {
        let &[Value::Node(node), Value::Int(number), ref arguments @ ..] = value.fields() else {
            return None;
        };
        let index = number as usize / 2;
        let member = match number % 2 {
            0 => Member::Attribute(index),
            _ => Member::Local(self.plan.members[index].0, self.plan.members[index].1),
        };
        Some(Cell { node, member, arguments: arguments.into() })
    }

    /// The instance of a component.
    pub(super) fn component(&mut self, group: usize, leader: &Value) -> Outcome {
        let (program, leader) = (self.program, self.cell_of(leader).ok_or(Fault::Unknown)?);
        let mut components = match self.solved_by_leader(group, &leader) {
            Some(solved) => vec![vec![(leader.clone(), solved)]],
            None => program.solve_from(self, group, &leader)?,
        };
        if components.len() > 1 {
            for lower in &components[..components.len() - 1] {
                self.context.prepare(self.component_key(group, &lower[0].0))?;
            }
            self.context.forget_reads();
            self.start = None;
            components = program.solve_from(self, group, &leader)?;
        }
        let cells = components.concat();

        let others: Vec<Cell> = cells.iter().map(|it| it.0.clone()).filter(|cell| *cell != leader).collect();
        let (led, mut leaders) = (self.context.take_state(), self.runtime.leaders.lock());
        leaders.remove(led);
        leaders.0.extend(others.iter().map(|cell| (cell.clone(), leader.clone())));
        drop(leaders);
        if !others.is_empty() {
            self.context.keep_state(Box::new(Led { leader, others }));
        }
        Ok(Value::Map(
            cells.into_iter().map(|(cell, solved)| (self.cell_value(&cell), Value::opaque(solved))).collect(),
        ))
    }

    /// The instance that solves a whole scope, in the order of the text.
    pub(super) fn solve_scope(&mut self, group: usize, scope: NodeRef) -> Outcome {
        let program = self.program;
        let instances = if scope.space() == Space::Source {
            let instance = |pair: &Value| match *pair.fields() {
                [Value::Node(node), Value::Int(attribute)] => Some((node, attribute as usize)),
                _ => None,
            };
            crate::items(&self.fetch(scope, Rule::Cells(group))?).iter().filter_map(instance).collect()
        } else {
            program.instances(self, scope, group)?
        };
        let solution = program.solve(self, group, instances);
        if let Some(fault) = solution.cycle() {
            return Err(fault.clone());
        }
        Ok(Value::opaque(solution))
    }

    /// The pairs of a node and an attribute of a group, at and under a scope or a unit within one.
    pub(super) fn cells(&mut self, group: usize, top: NodeRef) -> Outcome {
        let (program, mut parts, mut pending) = (self.program, Vec::new(), vec![top]);
        if self.forest.is_unit(top) {
            self.context.cover(top);
        }
        while let Some(node) = pending.pop() {
            let kind = self.kind(node);
            if node != top && kind.nonterminal.is_some() && kind.nonterminal == program.groups[group].within {
                continue;
            }
            if node != top && self.forest.shape(node).is_unit {
                parts.push(self.fetch(node, Rule::Cells(group))?);
                continue;
            }
            if let Some(nonterminal) = kind.nonterminal {
                let attributes = program.attributes_of_group(group, nonterminal, kind.production);
                parts.push(Value::list(
                    attributes.map(|it| Value::tuple([Value::Node(node), Value::count(it)])),
                ));
            }
            let interest = self.plan.interests[program.groups[group].attributes[0]];
            pending.extend(
                self.context
                    .children(node)
                    .rev()
                    .filter(|&it| self.forest.shape(it).interest & interest != 0),
            );
        }
        Ok(ascribe_eval::add_all(&parts)?.unwrap_or_default())
    }
}
