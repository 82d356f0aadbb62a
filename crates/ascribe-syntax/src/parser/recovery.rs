//! Chooses what to insert and what to skip at an error, and words the message.
//!
//! The choice depends only on the stack of states and the text that follows, so a reparse makes the same
//! one as a fresh parse. Nothing is ever popped: finished nodes stay in the tree.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use fixedbitset::FixedBitSet;
use rustc_hash::FxHashSet;

use super::Element;
use super::input::Input;
use super::opener::{Opener, opener};
use super::trial::{Outcome, Trial};
use crate::Syntax;
use crate::limits::{MAX_EXPECTED, MAX_REPAIRS, MAX_SKIPS, MAX_TRIAL_STEPS, PLAUSIBLE_TOKENS, TRIAL_TOKENS};
use crate::tables::{Action, Repair, State, Step};
use crate::wording::{END_OF_FILE, alternatives, quote};

/// Inserting is cheap, because it loses none of the text.
const INSERT_COST: usize = 4;
/// An invented operator is a worse guess than an invented separator.
const EXTEND_COST: usize = 6;
/// For leaving a patched rule open to swallow what follows; dearer than one more insertion to close it.
const OPEN_COST: usize = 6;
/// For a further error within sight.
const STUCK_COST: usize = 10;
/// For each token by which a repair falls short of being plausible.
const SHORTFALL_COST: usize = 12;
const SKIP_COST: usize = 13;

/// A cheapest-first search over the ways to advance the unfinished rules on the stack.
pub(super) struct Recovery<'a> {
    syntax: &'a Syntax,
    found: Vec<Candidate<'a>>,
    frontier: BinaryHeap<Reverse<(usize, usize)>>,
    /// Indices into `found`, cheapest first, and the heights and states of those candidates.
    settled: Vec<usize>,
    visited: FxHashSet<(usize, State)>,
}

struct Candidate<'a> {
    stack: Trial<'a>,
    cost: usize,
    /// The candidate that it came from, and how.
    origin: Option<(usize, Step)>,
}

impl<'a> Recovery<'a> {
    pub(super) fn new(syntax: &'a Syntax, states: &'a [State]) -> Recovery<'a> {
        Recovery {
            syntax,
            found: vec![Candidate { stack: Trial::new(syntax, states), cost: 0, origin: None }],
            frontier: BinaryHeap::from([Reverse((0, 0))]),
            settled: Vec::new(),
            visited: FxHashSet::default(),
        }
    }

    /// Moves the words to skip into `skipped`, and gives the steps after which the next word parses.
    /// `None` means that the next word is the end of the file and the stack is still to be completed.
    pub(super) fn repair(&mut self, input: &mut Input<'_>, skipped: &mut Vec<Element>) -> Option<Vec<Step>> {
        let grammar = &self.syntax.grammar;
        // The stack stays the same, so a terminal that fitted no candidate never will.
        let mut hopeless = FixedBitSet::with_capacity(grammar.terminal_count());
        loop {
            let terminal = input.terminal(0);
            if terminal == grammar.end_of_file() {
                return None;
            } else if hopeless.contains(terminal) {
                input.skip(skipped);
            } else if let Some((candidate, skips)) = self.best(input) {
                (0..skips).for_each(|_| input.skip(skipped));
                return Some(self.steps_to(candidate));
            } else {
                hopeless.extend((0..=MAX_SKIPS).map(|ahead| input.terminal(ahead)));
            }
        }
    }

    /// The best candidate, and how many words to skip with it.
    fn best(&mut self, input: &mut Input<'_>) -> Option<(usize, usize)> {
        let (mut best, mut best_score) = (None, usize::MAX);
        let mut fuel = MAX_TRIAL_STEPS;
        let terminals: [_; MAX_SKIPS + 1] = std::array::from_fn(|ahead| input.terminal(ahead));
        for rank in 0.. {
            let Some(index) = self.nth(rank).filter(|&index| self.found[index].cost < best_score) else {
                break;
            };
            let Candidate { stack, cost, .. } = &self.found[index];
            for (skips, &terminal) in terminals.iter().enumerate() {
                let cost = cost + skips * SKIP_COST;
                if cost < best_score
                    && self.syntax.tables.action(stack.state(), terminal) != Action::Error
                    && let Some(penalty) = penalty(stack.clone(), input, skips, &mut fuel)
                    && cost + penalty < best_score
                {
                    (best, best_score) = (Some((index, skips)), cost + penalty);
                }
            }
        }
        best
    }

    /// The index of the candidate with `rank` cheaper ones before it.
    fn nth(&mut self, rank: usize) -> Option<usize> {
        while self.settled.len() <= rank && rank < MAX_REPAIRS {
            let Reverse((cost, index)) = self.frontier.pop()?;
            let (height, state) = (self.found[index].stack.height(), self.found[index].stack.state());
            if !self.visited.insert((height, state)) {
                continue;
            }
            self.settled.push(index);
            for repair in self.syntax.tables.repairs(state).iter().filter(|repair| !repair.is_redundant) {
                let mut stack = self.found[index].stack.clone();
                stack.apply(repair.step);
                let cost = cost
                    + match repair.step {
                        Step::Reduce(_) => 0,
                        Step::Insert(_) if repair.extends => EXTEND_COST,
                        Step::Insert(_) => INSERT_COST,
                    };
                self.frontier.push(Reverse((cost, self.found.len())));
                self.found.push(Candidate { stack, cost, origin: Some((index, repair.step)) });
            }
        }
        self.settled.get(rank).copied()
    }

    fn steps_to(&self, candidate: usize) -> Vec<Step> {
        let origins =
            std::iter::successors(self.found[candidate].origin, |&(from, _)| self.found[from].origin);
        let mut steps: Vec<_> = origins.map(|(_, step)| step).collect();
        steps.reverse();
        steps
    }

    pub(super) fn message(&mut self, input: &mut Input<'_>) -> String {
        let Syntax { spec, lexer, grammar, .. } = self.syntax;
        let word = input.peek(0);
        if word.terminal == grammar.unrecognised() {
            return lexer.explain(&spec.tokens, input.text(), word.start);
        }
        let found =
            if word.terminal == grammar.end_of_file() { END_OF_FILE.to_owned() } else { quote(input.text()) };
        let mut expected = self.expected();
        if expected.len() > MAX_EXPECTED {
            expected.truncate(MAX_EXPECTED - 1);
            expected.push("the like".to_owned());
        }
        if expected.is_empty() {
            format!("unexpected {found}")
        } else {
            format!("expected {}, found {found}", alternatives(&expected))
        }
    }

    /// The innermost phrase that needs nothing but its closer.
    pub(super) fn unclosed(&mut self) -> Option<Opener> {
        for rank in 0.. {
            let index = self.nth(rank).filter(|&index| self.found[index].cost == 0)?;
            if let Some(opener) = opener(self.syntax, &self.found[index].stack) {
                return Some(opener);
            }
        }
        None
    }

    /// What must come once everything that can end here has ended. Operators are named as a last resort.
    fn expected(&mut self) -> Vec<String> {
        let Syntax { spec, grammar, tables, .. } = self.syntax;
        let mut wanted = Vec::new();
        for rank in 0.. {
            let Some(index) = self.nth(rank).filter(|&index| self.found[index].cost == 0) else { break };
            let state = self.found[index].stack.state();
            let insertion = |repair: &Repair| match repair.step {
                Step::Insert(symbol) => Some((symbol, repair.extends)),
                Step::Reduce(_) => None,
            };
            wanted.extend(
                tables.repairs(state).iter().map(insertion).collect::<Option<Vec<_>>>().unwrap_or_default(),
            );
            if tables.action(state, grammar.end_of_file()) == Action::Accept {
                wanted.push((grammar.end_of_file(), false));
            }
        }
        if wanted.iter().any(|&(_, extends)| !extends) {
            wanted.retain(|&(_, extends)| !extends);
        }
        let mut names = Vec::new();
        for name in wanted.into_iter().map(|(symbol, _)| grammar.name(spec, symbol)) {
            if !names.contains(&name) {
                names.push(name);
            }
        }
        names
    }
}

/// How badly the words after the first `skips` parse on `stack`; `None` if not even one does.
fn penalty(mut stack: Trial<'_>, input: &mut Input<'_>, skips: usize, fuel: &mut usize) -> Option<usize> {
    let mut penalty = 0;
    for (parsed, ahead) in (skips..TRIAL_TOKENS).enumerate() {
        match stack.feed(input.terminal(ahead), fuel) {
            Outcome::Shifted if parsed == 0 && stack.is_open() => penalty += OPEN_COST,
            Outcome::Shifted => {}
            Outcome::Accepted => break,
            Outcome::Stuck if parsed == 0 => return None,
            Outcome::Stuck => {
                let shortfall = PLAUSIBLE_TOKENS.saturating_sub(parsed) * SHORTFALL_COST;
                // Of two repairs that both get stuck, the one that gets further is a little better.
                return Some(penalty + STUCK_COST + shortfall + (TRIAL_TOKENS - ahead) / PLAUSIBLE_TOKENS);
            }
        }
    }
    Some(penalty)
}
