//! Orders the statements of one production, and joins the outputs of a child that can be had in one call.
//!
//! Equations come as early as they can and calls as late, so a call takes every output whose inputs are
//! there. Unlike joining by the nonterminal's graph alone, this never closes a cycle between two children.

use crate::unit::Unit;
use ascribe_analysis::{ProductionGraph, Variable, Via};
use ascribe_grammar::model::{AttributeId, AttributeKind, ProductionId, Slot};
use std::collections::BTreeSet;

pub(crate) enum Step {
    Define(usize),
    Call(Slot, Vec<usize>),
    /// A loop over the items of a list.
    Pass {
        slot: Slot,
        is_backward: bool,
        steps: Vec<Step>,
    },
}

pub(crate) struct Schedule<'m> {
    graph: &'m ProductionGraph<'m>,
    /// By vertex.
    pub(crate) needs: Vec<Vec<(usize, Via)>>,
    is_call: Vec<bool>,
    /// Whether the vertex has a value for each item of a list.
    pub(crate) is_per_item: Vec<bool>,
    is_function: Vec<bool>,
    /// Whether the outputs are sure to read the vertex.
    pub(crate) is_certain: Vec<bool>,
    left: BTreeSet<usize>,
}

impl<'m> Schedule<'m> {
    pub(crate) fn new(
        unit: &mut Unit<'m>,
        production: ProductionId,
        outputs: &[AttributeId],
    ) -> Schedule<'m> {
        let (model, dependencies) = (unit.model, unit.dependencies);
        let graph = &dependencies.graphs[production];
        let count = graph.variables.len();
        let mut needs = vec![Vec::new(); count];
        for edge in dependencies.augmented(production) {
            let is_gathered = match (graph.variables[edge.from], graph.variables[edge.to]) {
                (Variable::Child(slot, from), Variable::Own(to))
                    if from == to && is_gathered(unit, graph, to) =>
                {
                    graph.production.children[slot].nonterminal.map(|it| (it, to))
                }
                _ => None,
            };
            let is_read = || {
                graph
                    .reads
                    .iter()
                    .any(|it| it.reader == Some(edge.to) && it.source.is_some_and(|it| it.0 == edge.from))
            };
            if is_gathered.is_none_or(|(child, attribute)| unit.can_contribute(child, attribute) || is_read())
            {
                needs[edge.to].push((edge.from, edge.via));
            }
        }
        let is_function: Vec<bool> =
            (0..count).map(|it| graph.attribute(it).is_some_and(|it| unit.has_parameters(it))).collect();
        let is_output = |vertex: usize| matches!(graph.variables[vertex], Variable::Child(_, it) if !dependencies.is_inherited(it));
        let is_per_item = |vertex: usize| match graph.variables[vertex] {
            Variable::Child(slot, attribute) if graph.is_list(slot) => {
                graph.production.equation(Some(slot), attribute).is_none_or(|it| it.binds_item)
            }
            _ => false,
        };
        let mut schedule = Schedule {
            graph,
            needs,
            is_call: (0..count).map(|it| is_output(it) && !is_function[it]).collect(),
            is_per_item: (0..count).map(is_per_item).collect(),
            is_function,
            is_certain: vec![false; count],
            left: BTreeSet::new(),
        };
        let goals: Vec<usize> = outputs.iter().filter_map(|&it| graph.index(Variable::Own(it))).collect();
        schedule.left = schedule.closure(goals.clone());
        schedule.add_companions(&model.together, &unit.inputs(graph.production.nonterminal, outputs), unit);
        schedule.left.retain(|&it| match graph.variables[it] {
            Variable::Own(attribute) => !dependencies.is_inherited(attribute),
            variable => variable != Variable::Condition,
        });
        let mut pending = goals;
        while let Some(vertex) = pending.pop() {
            if !std::mem::replace(&mut schedule.is_certain[vertex], true) {
                let certain = graph.edges_into(vertex).iter().filter(|it| it.is_certain).map(|it| it.from);
                pending.extend(
                    certain.chain(schedule.needs[vertex].iter().map(|it| it.0).filter(|_| is_output(vertex))),
                );
            }
        }
        schedule
    }

    fn closure(&self, mut pending: Vec<usize>) -> BTreeSet<usize> {
        let mut found = BTreeSet::new();
        while let Some(vertex) = pending.pop() {
            if found.insert(vertex) {
                pending.extend(self.needs[vertex].iter().map(|it| it.0));
            }
        }
        found
    }

    /// `together`: a child that is asked for one of a set is asked for the rest, if the inputs at hand allow.
    fn add_companions(&mut self, sets: &[Vec<AttributeId>], inputs: &[AttributeId], unit: &Unit<'_>) {
        for vertex in self.left.clone() {
            let Variable::Child(slot, attribute) = self.graph.variables[vertex] else { continue };
            for &companion in sets.iter().filter(|set| set.contains(&attribute)).flatten() {
                let more =
                    self.closure(self.graph.index(Variable::Child(slot, companion)).into_iter().collect());
                let is_lacking = |vertex: &usize| matches!(self.graph.variables[*vertex], Variable::Own(it) if unit.dependencies.is_inherited(it) && !inputs.contains(&it));
                if !more.iter().any(is_lacking) {
                    self.left.extend(more);
                }
            }
        }
    }

    /// The statements, or a vertex that no order reaches: one that needs items on both its sides.
    pub(crate) fn steps(&mut self) -> Result<Vec<Step>, usize> {
        let mut steps = Vec::new();
        while let Some(&first) = self.left.first() {
            let is_ready = |vertex: usize| self.needs[vertex].iter().all(|it| !self.left.contains(&it.0));
            let is_equation = |vertex: usize| {
                !self.is_call[vertex] && (!self.is_per_item[vertex] || self.is_function[vertex])
            };
            if let Some(vertex) = self.left.iter().copied().find(|&it| is_equation(it) && is_ready(it)) {
                self.left.remove(&vertex);
                steps.push(Step::Define(vertex));
                continue;
            }
            let (left, graph) = (&self.left, self.graph);
            let of_slot = |slot: Slot| left.iter().copied().filter(move |&it| graph.slot(it) == Some(slot));
            let visit = |slot: Slot| match self.graph.is_list(slot) {
                false => {
                    (slot, false, of_slot(slot).filter(|&it| self.is_call[it] && is_ready(it)).collect())
                }
                true => {
                    let [forward, backward] = [false, true].map(|it| self.pass(of_slot(slot).collect(), it));
                    if backward.len() > forward.len() {
                        (slot, true, backward)
                    } else {
                        (slot, false, forward)
                    }
                }
            };
            let visits = (0..self.graph.production.children.len()).map(visit).filter(|it| !it.2.is_empty());
            let leaves_some =
                |(slot, _, ready): &(Slot, bool, Vec<usize>)| ready.len() < of_slot(*slot).count();
            let stuck = self.left.iter().copied().find(|&it| self.is_per_item[it]).unwrap_or(first);
            let (slot, is_backward, vertices) = visits.min_by_key(leaves_some).ok_or(stuck)?;
            self.left.retain(|it| !vertices.contains(it));
            steps.push(match self.graph.is_list(slot) {
                true => Step::Pass { slot, is_backward, steps: self.iteration(slot, vertices)? },
                false => Step::Call(slot, vertices),
            });
        }
        Ok(steps)
    }

    /// The most of these vertices that one loop in that direction can evaluate.
    fn pass(&self, mut vertices: Vec<usize>, is_backward: bool) -> Vec<usize> {
        vertices.retain(|&it| self.is_per_item[it]);
        let is_behind =
            |via: Via| via == Via::Direct || if is_backward { via.is_later() } else { via.is_earlier() };
        while let Some(blocked) = vertices.iter().position(|&vertex| {
            self.needs[vertex]
                .iter()
                .any(|(need, via)| self.left.contains(need) && !(vertices.contains(need) && is_behind(*via)))
        }) {
            vertices.remove(blocked);
        }
        vertices
    }

    /// The body of a loop. Functions are closures, so each must come after those that it calls.
    fn iteration(&self, slot: Slot, mut left: Vec<usize>) -> Result<Vec<Step>, usize> {
        let mut steps = Vec::new();
        while let Some(&first) = left.first() {
            let is_ready = |vertex: &usize| {
                let waits = |&(need, via): &(usize, Via)| {
                    via == Via::Direct || (self.is_function[need] && self.is_function[*vertex])
                };
                self.needs[*vertex].iter().all(|need| !(left.contains(&need.0) && waits(need)))
            };
            let ready: Vec<usize> = left.iter().copied().filter(is_ready).collect();
            if let Some(&equation) = ready.iter().find(|&&it| !self.is_call[it]) {
                left.retain(|&it| it != equation);
                steps.push(Step::Define(equation));
            } else if ready.is_empty() {
                return Err(first);
            } else {
                left.retain(|it| !ready.contains(it));
                steps.push(Step::Call(slot, ready));
            }
        }
        Ok(steps)
    }
}

/// Whether the production's value of the attribute, or its checks, come from its subtree with no equation.
pub(crate) fn is_gathered(unit: &Unit<'_>, graph: &ProductionGraph<'_>, attribute: AttributeId) -> bool {
    unit.model.attributes.get(attribute).is_none_or(|it| it.kind == AttributeKind::Collected)
        && graph.production.equation(None, attribute).is_none()
}
