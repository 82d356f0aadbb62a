//! Searches, cheapest first, for the parts to insert and the words to skip at an error.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use fixedbitset::FixedBitSet;
use rustc_hash::FxHashSet;

use super::judge::{EXTEND_COST, INDENTATION_COST, INSERT_COST, SKIP_COST, Site, Verdict, judge, opener_end};
use crate::grammar::Effect;
use crate::limits::{MAX_CLOSING_REPAIRS, MAX_HEADERS, MAX_REPAIRS, MAX_SKIPS, MAX_TRIAL_STEPS};
use crate::parser::context::Context;
use crate::parser::scout::{Branch, Move, Scout};
use crate::parser::trial::Trial;
use crate::parser::words::{Gap, Line, Place, Word};
use crate::tables::{Action, START_STATE, State, Step};

/// For each closer after the first, where the indentation says that the phrases end.
const FURTHER_CLOSER_COST: usize = 1;

/// For skipping on into the next line, whose first word is seldom at fault too.
const NEXT_LINE_COST: usize = 3 * SKIP_COST;

/// The ways to advance the unfinished rules on the stack.
pub(super) struct Search<'s> {
    site: Site,
    /// What lies before the first word with text from the error on.
    gap: Gap,
    found: Vec<Candidate<'s>>,
    frontier: BinaryHeap<Reverse<(usize, usize)>>,
    /// Indices into `found`, cheapest first, and the heights and states of those candidates.
    settled: Vec<usize>,
    visited: FxHashSet<(usize, State)>,
}

#[derive(Clone)]
struct Candidate<'s> {
    branch: Branch<'s>,
    cost: usize,
    /// Whether it has inserted nothing but closers.
    only_closes: bool,
    /// Whether it has invented an operator, which counts twice if it only puts the next error off.
    extends: bool,
    /// The context in which it has made up the start of a mode, until it has made up the end too. Reading the text in
    /// that mode would fit anything, and might read to the end of the file.
    outside_mode: Option<Context>,
}

/// The outcome of a search.
pub(super) struct Found {
    /// Words to skip between the steps and the other moves of the verdict's script.
    pub(super) skipped: Vec<Word>,
    /// `None` if all is skipped up to the end of the file.
    pub(super) verdict: Option<Verdict>,
}

impl<'s> Search<'s> {
    pub(super) fn new(start: Branch<'s>, gap: Gap) -> Search<'s> {
        let site = Site { start: start.place.offset, error: start.place.offset };
        let (frontier, visited) = (BinaryHeap::from([Reverse((0, 0))]), FxHashSet::default());
        Search {
            site,
            gap,
            found: vec![Candidate {
                branch: start,
                cost: 0,
                only_closes: true,
                extends: false,
                outside_mode: None,
            }],
            frontier,
            settled: Vec::new(),
            visited,
        }
    }

    /// The stack, and what it becomes as the phrases that are whole end.
    pub(super) fn free_stacks(&mut self, scout: &mut Scout<'_>) -> Vec<Trial<'s>> {
        let mut stacks = Vec::new();
        while let Some(index) = self.nth(scout, stacks.len()).filter(|&index| self.found[index].cost == 0) {
            stacks.push(self.found[index].branch.stack.clone());
        }
        stacks
    }

    /// Skips words until a repair fits.
    pub(super) fn repair(&mut self, scout: &mut Scout<'_>) -> Found {
        let (syntax, start) = (scout.syntax, &self.found[0].branch);
        let (mut place, context) = (start.place, start.stack.last().context);
        // The stack stays the same, so a terminal that fitted no candidate never will.
        let mut hopeless = FixedBitSet::with_capacity(syntax.grammar.terminal_count());
        let mut skipped = Vec::new();
        loop {
            // The scout need not remember all the words that are skipped.
            let frame = scout.contexts.frame(context);
            let upcoming = scout.text.upcoming(place.offset, frame.mode, scout.contexts.captured(frame));
            let word = upcoming.readings[upcoming.readings.len() - 1];
            if word.terminal == syntax.grammar.end_of_file() {
                return Found { skipped, verdict: None };
            }
            let may_have_layout = syntax.vocabulary.has_layout && upcoming.gap.breaks_line;
            let is_worth_trying = may_have_layout || !hopeless.put(word.terminal);
            if is_worth_trying && let verdict @ Some(_) = self.best(scout, place) {
                return Found { skipped, verdict };
            }
            skipped.push(word);
            place = Place { offset: word.end, line: Line::Running };
        }
    }

    /// The best repair after which parsing goes on at `place`, or a few words later.
    fn best(&mut self, scout: &mut Scout<'_>, place: Place) -> Option<Verdict> {
        let syntax = scout.syntax;
        let mut best = self.with_header(scout, place);
        scout.fuel = MAX_TRIAL_STEPS;
        for rank in 0.. {
            let bound = |best: &Option<Verdict>| best.map_or(usize::MAX, |best| best.score);
            let Some(index) = self.nth(scout, rank).filter(|&index| self.found[index].cost < bound(&best))
            else {
                break;
            };
            if self.found[index].outside_mode.is_some() {
                continue;
            }
            let Candidate { mut branch, mut cost, extends, .. } = self.found[index].clone();
            if place.offset > self.site.error {
                branch.place = place;
            }
            for skips in 0..=MAX_SKIPS {
                let top = branch.stack.last();
                if cost >= bound(&best) {
                    break;
                }
                let choices = scout.choices(branch.place, top.context);
                if choices
                    .words
                    .iter()
                    .any(|word| syntax.tables.action(top.state, word.terminal) != Action::Error)
                    && let Some(verdict) = judge(scout, vec![branch.clone()], self.site, cost, skips)
                    && let score = verdict.score + if verdict.is_stuck && extends { EXTEND_COST } else { 0 }
                    && score < bound(&best)
                {
                    best = Some(Verdict { score, ..verdict });
                }
                if choices.blocking.terminal == syntax.grammar.end_of_file() {
                    break;
                }
                let starts_line = scout.upcoming(branch.place.offset, top.context).gap.breaks_line;
                cost += if skips > 0 && starts_line { NEXT_LINE_COST } else { SKIP_COST };
                scout.apply(&mut branch, Move::Skip(choices.blocking));
            }
        }
        best
    }

    /// Makes up the header of an indented block that has none, which keeps all its lines together.
    fn with_header(&mut self, scout: &mut Scout<'_>, place: Place) -> Option<Verdict> {
        let (syntax, start) = (scout.syntax, &self.found[0].branch);
        let blocking = scout.choices(place, start.stack.last().context).blocking;
        if place != start.place || Some(blocking.terminal) != syntax.vocabulary.indent {
            return None;
        }
        scout.fuel = MAX_TRIAL_STEPS;
        let verdicts = syntax.guesses.headers.iter().filter_map(|header| {
            let mut ready = Vec::new();
            scout.reduce_for(start.clone(), header[0], &mut ready);
            let mut branch = ready.into_iter().next()?;
            for &symbol in header {
                if syntax.tables.transition(branch.stack.state(), symbol) == START_STATE {
                    return None;
                }
                scout.apply(&mut branch, Move::Step(Step::over(&syntax.grammar, symbol)));
            }
            judge(scout, vec![branch], self.site, 2 * INSERT_COST, 0)
        });
        verdicts.take(MAX_HEADERS).min_by_key(|verdict| verdict.score)
    }

    /// The index of the candidate with `rank` cheaper ones before it.
    fn nth(&mut self, scout: &mut Scout<'_>, rank: usize) -> Option<usize> {
        while self.settled.len() <= rank && rank < MAX_REPAIRS + MAX_CLOSING_REPAIRS {
            let Reverse((_, index)) = self.frontier.pop()?;
            let Candidate { branch, cost, only_closes, .. } = &self.found[index];
            // Free steps alone can be as many as the stack is high.
            let is_allowed = rank < MAX_REPAIRS || *only_closes && *cost > 0;
            if is_allowed && self.visited.insert((branch.stack.height(), branch.stack.state())) {
                self.settled.push(index);
                self.expand(scout, index);
            }
        }
        self.settled.get(rank).copied()
    }

    fn expand(&mut self, scout: &mut Scout<'_>, index: usize) {
        let repairs = scout.syntax.tables.repairs(self.found[index].branch.stack.state());
        for repair in repairs.iter().filter(|repair| !repair.is_redundant) {
            let mut next = self.found[index].clone();
            let height = next.branch.stack.height();
            // Whether the next word's line is indented deeper than that of the opener, and so belongs to the phrase.
            let is_within = repair.closes.filter(|_| self.gap.breaks_line).map(|parts| {
                let opener = opener_end(scout, &next.branch.stack, height - parts..height);
                self.gap.indentation.wide > scout.text.indentation_before(opener)
            });
            next.cost += match (repair.step, is_within) {
                (Step::Reduce(_), _) => 0,
                (_, Some(true)) => INSERT_COST + INDENTATION_COST,
                (_, Some(false)) if next.only_closes && next.cost > 0 => FURTHER_CLOSER_COST,
                _ if repair.extends => EXTEND_COST,
                _ => INSERT_COST,
            };
            next.extends |= repair.extends;
            next.only_closes &= repair.closes.is_some() || matches!(repair.step, Step::Reduce(_));
            let (before, effects) = (next.branch.stack.last().context, &scout.syntax.grammar.effects);
            scout.apply(&mut next.branch, Move::Step(repair.step));
            if let Step::Insert(symbol) = repair.step
                && let Some(&effect) = effects.get(symbol).filter(|effect| effect.enters_mode())
            {
                let outside =
                    if let Effect::Switch(_) = effect { scout.contexts.below(before) } else { before };
                next.outside_mode.get_or_insert(outside);
            }
            next.outside_mode.take_if(|outside| *outside == next.branch.stack.last().context);
            self.frontier.push(Reverse((next.cost, self.found.len())));
            self.found.push(next);
        }
    }
}
