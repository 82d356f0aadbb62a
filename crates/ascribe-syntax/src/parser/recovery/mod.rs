//! Gets the parser past a syntax error.
//!
//! The choice depends only on the stack, on the words since the last recovery, on how the lines of the open phrases
//! are indented, and on the text that follows. So a reparse makes the same one as a fresh parse, and can tell when
//! it need not make it again. Nothing is ever thrown away: every word stays in the tree.

mod backup;
mod completion;
mod guesses;
mod judge;
mod message;
mod opener;
mod record;
mod search;

use self::backup::{GUESS_COST, OpenPhrase};
pub(crate) use self::guesses::Guesses;
use self::judge::Verdict;
pub(crate) use self::record::Recovery;
use self::record::Unclosed;
pub(super) use self::record::errors;
use self::search::{Found, Search};
use super::Parser;
use super::scout::Move;
use super::words::{Place, Word};
use crate::SyntaxError;
use crate::tables::Step;

impl Parser<'_> {
    /// Goes on until a word with text is shifted, so every recovery makes progress. Says whether it has accepted.
    pub(super) fn recover(&mut self) -> bool {
        self.scout.reset();
        let place = self.rewind(self.stack.end());
        let context = self.stack.top().context;
        let found = self.scout.choices(place, context).blocking;
        let upcoming = self.scout.upcoming(place.offset, context).clone();

        let mut search = Search::new(self.scout.start(&self.stack.levels, place), upcoming.gap);
        let stacks = search.free_stacks(&mut self.scout);
        let next = upcoming.readings[upcoming.readings.len() - 1];
        let (range, message) = message::describe(&mut self.scout, &stacks, found, next);
        let is_misread = found.terminal == self.syntax.grammar.unrecognised()
            || Some(found.terminal) == self.syntax.vocabulary.indent;
        let opener =
            stacks.iter().filter(|_| !is_misread).find_map(|stack| opener::opener(self.syntax, stack));
        let phrase = stacks.iter().find_map(|stack| OpenPhrase::of(&self.scout, stack));
        let Found { mut skipped, mut verdict } = search.repair(&mut self.scout);
        drop((stacks, search));

        let (earlier, mut earliest) = self.earlier_repair(place, verdict, &skipped, phrase);
        if earlier.is_some() {
            (verdict, skipped) = (earlier, Vec::new());
        }
        let repaired = verdict.map_or(place.offset, |verdict| verdict.start);
        let mut read = self.scout.text.furthest;
        if let Some(undone) = self.stretches.over(repaired..usize::MAX) {
            (earliest, read) = (earliest.min(undone.start as usize), read.max(undone.read as usize));
        }
        let end = verdict.map_or(self.scout.text.len + 1, |verdict| verdict.end);
        let mut recovery = Recovery {
            span: earliest..end,
            repaired,
            read,
            offset: place.offset,
            silent_until: verdict.map_or(end, |verdict| verdict.silent_until).max(place.offset + 1),
            unclosed: opener.map(|opener| Unclosed { opener, plain_len: message.len(), line: None }),
            error: SyntaxError { range, message: message.into() },
        };
        recovery.name_opener(self.scout.text.rope);
        self.recoveries.push(recovery);
        self.repair(verdict, skipped)
    }

    /// Looks for a better repair than `verdict` before the error. Gives it, and how far back that depends on the text.
    fn earlier_repair(
        &mut self,
        place: Place,
        verdict: Option<Verdict>,
        skipped: &[Word],
        phrase: Option<OpenPhrase>,
    ) -> (Option<Verdict>, usize) {
        let (mut best, mut earliest) = (None, place.offset);
        let bound = verdict.filter(|_| skipped.is_empty()).map_or(usize::MAX, |verdict| verdict.score);
        let is_at_end = verdict.is_none() && skipped.is_empty();
        if bound > GUESS_COST && !is_at_end {
            (best, earliest) = self.guess_token(place, bound);
        }
        let moves = verdict.map(|verdict| self.scout.moves(verdict.script)).unwrap_or_default();
        let is_inserted = |closer| {
            moves.iter().any(|it| matches!(it, Move::Step(Step::Insert(symbol)) if *symbol == closer))
        };
        if let Some(phrase) =
            phrase.filter(|phrase| best.is_none() && (is_at_end || is_inserted(phrase.closer)))
        {
            earliest = earliest.min(phrase.start);
            if phrase.start >= self.barrier() {
                best = self.close_early(phrase, place.offset);
            }
        }
        (best, earliest.max(self.barrier()))
    }

    fn repair(&mut self, verdict: Option<Verdict>, skipped: Vec<Word>) -> bool {
        let skips = skipped.into_iter().map(Move::Skip);
        let Some(verdict) = verdict else {
            self.perform_all(skips.collect());
            let end = self.scout.upcoming(self.input.offset(), self.stack.top().context).readings[0];
            completion::complete(self.syntax, &mut self.stack);
            return self.perform(Move::Shift(end));
        };
        if verdict.start < self.stack.end() {
            self.rewind(verdict.start);
            self.stretches.truncate(verdict.start);
            if let Some(old) = &mut self.old {
                old.rewind(verdict.start, &mut self.stack.balancer);
            }
        }
        // What is skipped waits for the next shift, so it does not matter that this comes before the insertions.
        self.perform_all(skips.chain(self.scout.moves(verdict.script)).collect())
    }

    /// Takes the parser back to just after the last token that ends at or before `offset`.
    fn rewind(&mut self, offset: usize) -> Place {
        let mut undo = self.stack.undo_point();
        let place = self.stack.rewind(offset, &mut self.scout, &mut undo);
        self.stack.keep(undo);
        self.go_to(place.offset, Some(place.line));
        place
    }
}
