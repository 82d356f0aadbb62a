//! Repairs that lie before the word at which the parser noticed the error.
//!
//! `print "a", "b")` goes wrong two words after the `(` that it lacks, and a function without its `end` only at the
//! end of the file. `a_repair_may_lie_before_the_error` is the test.

use super::judge::{INSERT_COST, SKIP_COST, Site, Verdict, judge, opener_end};
use crate::Syntax;
use crate::grammar::Symbol;
use crate::limits::{MAX_BACKUP_TOKENS, MAX_CLOSER_LINES, MAX_INDENTATION_BYTES, MAX_TRIAL_STEPS};
use crate::parser::Parser;
use crate::parser::context::Indentation;
use crate::parser::scout::{Branch, Move, Scout};
use crate::parser::stack::Stack;
use crate::parser::trial::Trial;
use crate::parser::words::Place;
use crate::tables::{Action, Step};

/// A token that no unfinished rule asks for is a worse guess than one that some rule does.
pub(super) const GUESS_COST: usize = INSERT_COST + 1;
/// Two statements seldom share a line, so a token that makes one of them is a good guess.
const JOIN_COST: usize = INSERT_COST;
/// A line that goes wrong at its end is more likely unfinished than mistyped further back.
const UNFINISHED_COST: usize = 4;

/// The innermost phrase that lacks only its closer.
#[derive(Clone, Copy)]
pub(super) struct OpenPhrase {
    pub(super) closer: Symbol,
    /// Where the symbol before the phrase, its opener, and the symbol before its last one end.
    pub(super) start: usize,
    opener: usize,
    body: usize,
}

impl OpenPhrase {
    pub(super) fn of(scout: &Scout<'_>, stack: &Trial<'_>) -> Option<OpenPhrase> {
        let repair =
            scout.syntax.tables.repairs(stack.state()).iter().find(|repair| repair.closes.is_some())?;
        let (Step::Insert(closer), Some(parts)) = (repair.step, repair.closes) else { return None };
        let height = stack.height();
        let end = |index: usize| stack.level(index).offset as usize;
        let opener = opener_end(scout, stack, height - parts..height);
        Some(OpenPhrase { closer, start: end(height - parts - 1), opener, body: end(height - 2).max(opener) })
    }
}

/// A guess that only puts the next error off would open phrase after phrase that nothing closes.
fn is_better(guess: Verdict, bound: usize) -> bool {
    guess.score < bound && !guess.is_stuck
}

impl Parser<'_> {
    /// The best single token to put into or take out of the error's line that scores less than `bound`, and the
    /// earliest place that was tried.
    pub(super) fn guess_token(&mut self, error: Place, mut bound: usize) -> (Option<Verdict>, usize) {
        let (syntax, barrier, mut undo) = (self.syntax, self.barrier(), self.stack.undo_point());
        let (mut place, mut best, mut ends_line) = (error, None, false);
        self.scout.fuel = MAX_TRIAL_STEPS;
        for back in 0..=MAX_BACKUP_TOKENS {
            let upcoming = self.scout.upcoming(place.offset, self.stack.top().context);
            let (starts_line, next) = (upcoming.gap.breaks_line, upcoming.readings[0].terminal);
            let is_split = !starts_line && self.starts_item(next, place);
            ends_line |= back == 0 && starts_line;
            let extra = if back > 0 && ends_line { UNFINISHED_COST } else { 0 };
            if back > 0
                && SKIP_COST + 1 + extra < bound
                && let Some(verdict) = self.try_without_word(place, error.offset, SKIP_COST + 1 + extra)
                && is_better(verdict, bound)
            {
                (best, bound) = (Some(verdict), verdict.score);
            }
            for &token in &syntax.guesses.insertable {
                let joins = is_split && !self.starts_item(token, place);
                let cost = extra + if joins { JOIN_COST } else { GUESS_COST + usize::from(back > 0) };
                if cost < bound
                    && let Some(verdict) = self.try_token(token, place, error.offset, cost)
                    && is_better(verdict, bound)
                {
                    (best, bound) = (Some(verdict), verdict.score);
                }
            }
            if place.offset <= barrier
                || back > 0 && starts_line
                || back == MAX_BACKUP_TOKENS
                || bound <= JOIN_COST + if ends_line { UNFINISHED_COST } else { 0 }
            {
                break;
            }
            place = self.stack.rewind(place.offset - 1, &mut self.scout, &mut undo);
        }
        self.stack.undo(undo);
        (best, place.offset)
    }

    /// Puts the closer of a phrase before the first line in it that is indented no deeper than its opener's.
    pub(super) fn close_early(&mut self, phrase: OpenPhrase, error: usize) -> Option<Verdict> {
        let rope = self.scout.text.rope;
        let depth = self.scout.text.indentation_before(phrase.opener);
        let first = self.scout.text.line_before(phrase.body) + 1;
        if first > self.scout.text.line_before(error) {
            return None;
        }
        let (mut start, mut tries) = (rope.line_to_byte(first), 0);
        for line in rope.lines_at(first) {
            let margin = line.bytes().take(MAX_INDENTATION_BYTES).take_while(u8::is_ascii_whitespace).count();
            let word = start + margin;
            if word >= error || tries == MAX_CLOSER_LINES {
                break;
            }
            start += line.len_bytes();
            if word == start || Indentation::of(line.bytes().take(margin)).wide > depth {
                continue;
            }
            // The line may as well start with a comment, or within a string.
            tries += 1;
            let mut undo = self.stack.undo_point();
            let place = self.stack.rewind(word, &mut self.scout, &mut undo);
            let is_word =
                self.scout.upcoming(place.offset, self.stack.top().context).readings[0].start == word;
            self.scout.fuel = MAX_TRIAL_STEPS;
            let verdict = if is_word { self.try_token(phrase.closer, place, place.offset, 0) } else { None };
            self.stack.undo(undo);
            if is_word {
                return verdict.filter(|verdict| !verdict.is_stuck);
            }
        }
        None
    }

    /// Whether a token at `place`, which is where the stack ends, would start an item of a list without punctuation.
    fn starts_item(&mut self, token: Symbol, place: Place) -> bool {
        let Syntax { grammar, tables, .. } = self.syntax;
        let ready = ready_for(&mut self.scout, &self.stack, token, place);
        let list = ready
            .first()
            .and_then(|branch| grammar.list(tables.symbol_before(grammar, branch.stack.state())?));
        list.is_some_and(|list| list.width == 1 && !list.has_separator)
    }

    fn try_without_word(&mut self, place: Place, error: usize, cost: usize) -> Option<Verdict> {
        let mut branch = self.scout.start(&self.stack.levels, place);
        let word = self.scout.choices(place, self.stack.top().context).blocking;
        self.scout.apply(&mut branch, Move::Skip(word));
        judge(&mut self.scout, vec![branch], Site { start: place.offset, error }, cost, 0)
    }

    /// Judges the insertion of a token at `place`, which is where the stack ends.
    fn try_token(&mut self, token: Symbol, place: Place, error: usize, cost: usize) -> Option<Verdict> {
        let mut ready = ready_for(&mut self.scout, &self.stack, token, place);
        ready.iter_mut().for_each(|branch| self.scout.apply(branch, Move::Step(Step::Insert(token))));
        judge(&mut self.scout, ready, Site { start: place.offset, error }, cost, 0)
    }
}

/// The ways to reduce the stack, which ends at `place`, until it can take a token.
fn ready_for<'a: 's, 's>(
    scout: &mut Scout<'a>,
    stack: &'s Stack<'_>,
    token: Symbol,
    place: Place,
) -> Vec<Branch<'s>> {
    let mut ready = Vec::new();
    if scout.syntax.tables.action(stack.state(), token) != Action::Error {
        let start = scout.start(&stack.levels, place);
        scout.reduce_for(start, token, &mut ready);
    }
    ready
}
