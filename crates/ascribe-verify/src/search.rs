//! Looks for inputs of a production that meet an implication's premises and fail its conclusions.
//!
//! An input gets a value only when a clause reads it, and a false premise ends the branch at once, so
//! the inputs of a later child are never tried for values of an earlier one that break its contract.

use std::hash::BuildHasher;
use std::ops::ControlFlow;

use ascribe_eval::Routine;
use ascribe_grammar::model::{AttributeId, Slot};
use ascribe_value::Value;
use rustc_hash::{FxBuildHasher, FxHashSet};

use crate::choices::{Choices, enumerate, simpler_scripts};
use crate::counterexample::{Case, Counterexample};
use crate::host::{Input, Isolated, Stop};
use crate::material::{Material, Source, suggest};
use crate::obligations::Implication;
use crate::trees::Tree;

/// The exhaustive phase takes trees and values of weight 0, then of weight 1, and so on up to this.
const HEAVIEST: usize = 8;
const RANDOM_TRIES: usize = 4_000;
const STEPS_OF_A_TRY: usize = 400;
const SHRINKING_STEPS: usize = 200_000;

/// A member of the family, and a clause about it.
type Premise<'a> = (usize, &'a Routine);

pub(crate) struct Search<'a, 'm> {
    material: &'m mut Material<'a>,
    implication: &'m Implication,
    /// For each goal, the smallest case that fails it.
    refutations: Vec<Option<Case>>,
    /// The hashes of the cases that met the premises.
    met: FxHashSet<u64>,
    left_the_pass: bool,
    /// Evaluations left for the phase.
    steps: usize,
    improved: bool,
}

impl<'a, 'm> Search<'a, 'm> {
    pub(crate) fn new(material: &'m mut Material<'a>, implication: &'m Implication) -> Self {
        let refutations = vec![None; implication.goals.len()];
        let met = FxHashSet::default();
        Search { material, implication, refutations, met, left_the_pass: false, steps: 0, improved: false }
    }

    pub(crate) fn cases(&self) -> usize {
        self.met.len()
    }

    pub(crate) fn is_refuted(&self, goal: usize) -> bool {
        self.refutations[goal].is_some()
    }

    pub(crate) fn left_the_pass(&self) -> bool {
        self.left_the_pass
    }

    fn open_goals(&self) -> Vec<usize> {
        (0..self.refutations.len()).filter(|&goal| !self.is_refuted(goal)).collect()
    }

    /// Searches small cases exhaustively, then larger ones at random.
    pub(crate) fn run(&mut self, steps: usize) {
        let (trees, production) = (self.material.trees.clone(), self.implication.production);
        self.steps = steps;
        'small: for weight in 0..=HEAVIEST {
            for tree in enumerate(weight, |choices| trees.of_production(production, choices)) {
                let goals = self.open_goals();
                if goals.is_empty() || self.steps == 0 {
                    break 'small;
                }
                self.search_tree(&tree, &goals, Source::Small(weight));
            }
        }
        let contexts =
            self.material.contexts(self.material.program.model.productions[production].nonterminal);
        let mut left = steps;
        for _ in 0..RANDOM_TRIES {
            let goals = self.open_goals();
            if goals.is_empty() || left == 0 {
                break;
            }
            let random = &mut self.material.random;
            let (context, fuel) = (&contexts[random.usize(..contexts.len())], random.usize(..12));
            let tree = trees.of_production(production, &mut Choices::random(random, fuel));
            let echo = (random.u8(..3) == 0).then(|| self.material.echo(&tree, context));
            self.steps = STEPS_OF_A_TRY;
            self.search_tree(&tree, &goals, Source::Random(echo.as_ref().unwrap_or(context)));
            left = left.saturating_sub(STEPS_OF_A_TRY - self.steps);
        }
    }

    /// Tries the solver's values, given by child and attribute, on small trees.
    pub(crate) fn try_values(&mut self, goal: usize, values: &[(Option<Slot>, AttributeId, Value)]) {
        let (trees, production) = (self.material.trees.clone(), self.implication.production);
        for tree in enumerate(3, |choices| trees.of_production(production, choices)).take(200) {
            let slot_of = |node: usize| tree.nodes[node].parent.map(|(_, slot)| slot);
            let assignment = values.iter().filter_map(|(child, attribute, value)| {
                let member = tree.family.iter().position(|&node| slot_of(node) == *child)?;
                Some((Input { member, attribute: *attribute }, value.clone()))
            });
            self.steps = STEPS_OF_A_TRY;
            self.search_tree(&tree, &[goal], Source::Near(&assignment.collect(), None));
            if self.is_refuted(goal) {
                return;
            }
        }
    }

    /// The goal's counterexample, shrunk.
    pub(crate) fn counterexample(&mut self, goal: usize) -> Option<Counterexample> {
        let mut left = SHRINKING_STEPS;
        while left > 0 && self.shrink_once(goal, &mut left)? {}
        let case = self.refutations[goal].as_ref()?;
        let tree = self.tree(&case.script);
        Some(case.describe(self.material.program, &tree, &self.implication.routines[goal]))
    }

    fn tree(&self, script: &[usize]) -> Tree {
        self.material.trees.of_production(self.implication.production, &mut Choices::scripted(script))
    }

    /// Whether a simpler tree or a simpler input still fails the goal.
    fn shrink_once(&mut self, goal: usize, left: &mut usize) -> Option<bool> {
        let case = self.refutations[goal].clone()?;
        let mut attempts: Vec<_> = simpler_scripts(&case.script)
            .into_iter()
            .map(|script| (script, case.inputs.clone(), None))
            .collect();
        for (index, (input, value)) in case.inputs.iter().enumerate() {
            let ty = &self.material.program.model.attributes[input.attribute].ty;
            for simpler in self.material.values.shrink(value, ty) {
                let mut inputs = case.inputs.clone();
                inputs[index].1 = simpler;
                attempts.push((case.script.clone(), inputs, Some(*input)));
            }
        }
        self.improved = false;
        Some(attempts.iter().any(|(script, inputs, kept)| {
            self.steps = STEPS_OF_A_TRY.min(*left);
            let before = self.steps;
            self.search_tree(&self.tree(script), &[goal], Source::Near(inputs, *kept));
            *left -= before - self.steps;
            self.improved
        }))
    }

    fn search_tree(&mut self, tree: &Tree, goals: &[usize], source: Source<'_>) {
        let program = self.material.program;
        let nonterminal = |member: usize| {
            let production = tree.nodes[tree.family[member]].production;
            program.model.productions[production].nonterminal
        };
        self.steps = self.steps.saturating_sub(1);
        for (subject, &node) in tree.family.iter().enumerate() {
            if tree.nodes[node].parent.map(|(_, slot)| slot) != self.implication.child {
                continue;
            }
            let horizon = if subject == 0 { tree.family.len() } else { subject };
            let requires = program.model.nonterminals[nonterminal(0)].requires.len();
            let own = program.clauses(nonterminal(0))[..requires].iter().map(|it| (0, it));
            let earlier = (1..horizon)
                .flat_map(|member| program.clauses(nonterminal(member)).iter().map(move |it| (member, it)));
            let premises: Vec<Premise<'_>> = own.chain(earlier).collect();
            let _ =
                self.explore(&mut Isolated::new(program, tree, horizon), subject, &premises, goals, source);
        }
    }

    fn explore(
        &mut self,
        host: &mut Isolated<'_>,
        subject: usize,
        premises: &[Premise<'_>],
        goals: &[usize],
        source: Source<'_>,
    ) -> ControlFlow<()> {
        let mut needed = None;
        let mut waiting = Vec::new();
        for &(member, condition) in premises {
            // The clauses of one member are tried together, so that any of them can end the branch.
            if waiting.first().is_some_and(|&(first, _)| first != member) {
                waiting.push((member, condition));
                continue;
            }
            match self.test(host, member, condition)? {
                Ok(true) => {}
                Err(Stop::Needs(input)) => {
                    needed = needed.or(Some(input));
                    waiting.push((member, condition));
                }
                _ => return ControlFlow::Continue(()),
            }
        }
        let mut open = goals.to_vec();
        if needed.is_none() {
            open.clear();
            for &goal in goals {
                match self.test(host, subject, &self.implication.routines[goal])? {
                    Ok(true) | Err(Stop::OutOfPass) => {}
                    Ok(false) | Err(Stop::Failed(_)) => self.refute(goal, Case::new(host, subject)),
                    Err(Stop::Needs(input)) => {
                        needed = needed.or(Some(input));
                        open.push(goal);
                    }
                }
            }
        }
        let Some(input) = needed else {
            self.met.insert(FxBuildHasher.hash_one((&host.tree.script, subject, host.inputs())));
            let is_enough = match source {
                Source::Small(_) => self.refutations.iter().all(Option::is_some),
                Source::Random(_) => true,
                Source::Near(..) => self.improved,
            };
            return if is_enough { ControlFlow::Break(()) } else { ControlFlow::Continue(()) };
        };
        let (input, suggestion) = suggest(host, input, source);
        let (few, many) = self.material.candidates(input, suggestion, source);
        for value in few.iter().chain(many.iter().filter(|it| !few.contains(it))) {
            host.assign(input, value.clone());
            let flow = self.explore(host, subject, &waiting, &open, source);
            host.unassign();
            flow?;
        }
        ControlFlow::Continue(())
    }

    fn test(
        &mut self,
        host: &mut Isolated<'_>,
        member: usize,
        condition: &Routine,
    ) -> ControlFlow<(), Result<bool, Stop>> {
        let Some(steps) = self.steps.checked_sub(1) else { return ControlFlow::Break(()) };
        self.steps = steps;
        let result = host.test(member, condition);
        self.left_the_pass |= matches!(result, Err(Stop::OutOfPass));
        ControlFlow::Continue(result)
    }

    fn refute(&mut self, goal: usize, case: Case) {
        if self.refutations[goal].as_ref().is_none_or(|known| case.size < known.size) {
            self.refutations[goal] = Some(case);
            self.improved = true;
        }
    }
}
