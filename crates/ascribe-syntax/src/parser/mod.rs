//! The LR driver, which is the same for a first parse and a reparse.

mod chunks;
mod context;
mod cursor;
mod decide;
mod expected;
pub(crate) mod guided;
mod input;
mod race;
mod recovery;
mod reuse;
mod rewind;
mod scout;
mod splice;
mod stack;
mod store;
mod stretches;
mod text;
mod trial;
mod words;

use std::ops::Range;

use ropey::Rope;
use rowan::{GreenNode, GreenNodeData, GreenToken, GreenTokenData, NodeOrToken};
use smallvec::smallvec;

pub(crate) use self::expected::expected_at;
use self::input::Input;
pub(crate) use self::recovery::{Guesses, Recovery};
use self::reuse::{Edit, OldTree};
use self::scout::{Move, Scout};
use self::stack::Stack;
pub(crate) use self::stretches::Stretches;
use self::text::Text;
use self::trial::Trial;
pub(crate) use self::words::Vocabulary;
use self::words::{Choices, Line, Place, Upcoming, Word, choices};
use crate::grammar::{Builds, Effect, RuleId, Symbol};
use crate::limits::LOOKAHEAD_BYTES;
use crate::tables::{Action, Step};
use crate::{Parse, Reparsed, Syntax};

type Element = NodeOrToken<GreenNode, GreenToken>;
type Child<'a> = NodeOrToken<&'a GreenNodeData, &'a GreenTokenData>;

pub(crate) fn parse(syntax: &Syntax, text: &str) -> Parse {
    let rope = Rope::from_str(text);
    Parser::new(syntax, &rope, text).run().0
}

pub(crate) fn reparse(syntax: &Syntax, old: &Parse, range: Range<usize>, insert: &str) -> (Parse, Reparsed) {
    let mut rope = old.text.clone();
    let start = rope.byte_to_char(range.start);
    if !range.is_empty() {
        rope.remove(start..rope.byte_to_char(range.end));
    }
    rope.insert(start, insert);
    let edit = Edit { start: range.start, old_end: range.end, new_end: range.start + insert.len() };
    let mut parser = Parser::new(syntax, &rope, "");
    parser.old = Some(OldTree::new(syntax, old, edit));
    parser.restore_prefix();
    parser.run()
}

struct Parser<'a> {
    syntax: &'a Syntax,
    input: Input<'a>,
    line: Line,
    /// The choices at this place, once they are known.
    choices: Option<Choices>,
    stack: Stack<'a>,
    scout: Scout<'a>,
    old: Option<OldTree<'a>>,
    /// What recovery dropped, waiting to lead the next token.
    skipped: Vec<Element>,
    recoveries: Vec<Recovery>,
    stretches: Stretches,
}

impl<'a> Parser<'a> {
    /// `prefix` is as much of the start of `rope` as the caller has in one piece.
    fn new(syntax: &'a Syntax, rope: &'a Rope, prefix: &'a str) -> Parser<'a> {
        Parser {
            syntax,
            input: Input::new(syntax, Text::new(syntax, rope, prefix)),
            line: Line::Ended,
            choices: None,
            stack: Stack::new(syntax, prefix.len()),
            scout: Scout::new(syntax, Text::new(syntax, rope, prefix)),
            old: None,
            skipped: Vec::new(),
            recoveries: Vec::new(),
            stretches: Stretches::default(),
        }
    }

    fn run(mut self) -> (Parse, Reparsed) {
        loop {
            match self.old {
                Some(_) => {}
                None if self.syntax.vocabulary.is_contextual => self.run_plainly::<true>(),
                None => self.run_plainly::<false>(),
            }
            let offered = self.old.as_mut().and_then(|old| {
                old.offer(self.stack.end(), &mut self.scout.contexts, &mut self.stack.balancer)
            });
            if offered.is_some_and(|node| self.take(node)) {
                continue;
            }
            let (action, word) = self.next();
            let is_accepted = match action {
                Action::Reduce(rule) if self.would_be_undone(rule.into(), word.terminal) => self.recover(),
                // A reduction may yet bring the state that the offer needs; a shift cannot.
                Action::Reduce(rule) => {
                    self.stack.reduce(rule.into());
                    continue;
                }
                Action::Shift(_) if !word.has_text() => {
                    self.perform(Move::Shift(word));
                    continue;
                }
                Action::Shift(_) if let (Some(old), Some(node)) = (&mut self.old, offered) => {
                    old.open(node, &mut self.stack.balancer);
                    continue;
                }
                Action::Shift(_) | Action::Accept => self.perform(Move::Shift(word)),
                Action::Fork(_) => match self.race() {
                    moves if moves.is_empty() => self.recover(),
                    moves => self.perform_all(moves),
                },
                Action::Error => self.recover(),
            };
            if is_accepted || self.splice_suffix() {
                return self.finish();
            }
        }
    }

    /// Parses as long as there is one word and one action, where there is nothing to reuse.
    #[inline(never)]
    fn run_plainly<const CONTEXTUAL: bool>(&mut self) {
        let tables = &self.syntax.tables;
        let mut state = self.stack.state();
        self.choices = None;
        loop {
            let terminal = if CONTEXTUAL { self.only_terminal() } else { Some(self.input.terminal()) };
            let Some(terminal) = terminal else { return };
            state = loop {
                match tables.action(state, terminal) {
                    Action::Reduce(rule) => state = self.stack.reduce(rule.into()),
                    Action::Shift(state) => break state,
                    Action::Error | Action::Accept | Action::Fork(_) => return,
                }
            };
            if !CONTEXTUAL {
                self.stack.shift(state, context::START_CONTEXT, &mut self.input);
            } else if self.choices.is_none() && self.syntax.grammar.effects[terminal] == Effect::None {
                self.stack.shift(state, self.stack.top().context, &mut self.input);
                self.line = Line::Running;
            } else {
                let word = self.choices.take().map_or_else(|| self.input.peek(), |choices| choices.blocking);
                self.shift(word);
            }
        }
    }

    /// The next terminal, if there is no choice. Unless it is the next of the input, the choices are left known.
    #[inline(always)]
    fn only_terminal(&mut self) -> Option<Symbol> {
        let (vocabulary, terminal) = (&self.syntax.vocabulary, self.input.terminal());
        let has_layout =
            vocabulary.has_layout && !self.scout.contexts.frame(self.stack.top().context).is_suspended;
        if !(vocabulary.is_doubtful[terminal]
            || has_layout && (vocabulary.ends_line[terminal] || self.input.has_line_break()))
        {
            return Some(terminal);
        }
        match self.choices().words[..] {
            [word] => Some(word.terminal),
            _ => None,
        }
    }

    fn place(&self) -> Place {
        Place { offset: self.input.offset(), line: self.line }
    }

    /// Puts the input after the stack. Without a line, that stays as it is.
    fn go_to(&mut self, offset: usize, line: Option<Line>) {
        self.input.seek(offset, self.scout.contexts.frame(self.stack.top().context).mode);
        (self.line, self.choices) = (line.unwrap_or(self.line), None);
    }

    fn choices(&mut self) -> &Choices {
        let known = self.choices.take().unwrap_or_else(|| {
            let (place, word) = (self.place(), self.input.peek());
            let frame = self.scout.contexts.frame(self.stack.top().context);
            let upcoming = if self.syntax.vocabulary.is_doubtful[word.terminal] {
                let text = &mut self.scout.text;
                text.furthest = 0;
                let upcoming = text.upcoming(place.offset, frame.mode, self.scout.contexts.captured(frame));
                if upcoming.readings.iter().any(|reading| text.furthest > reading.end + LOOKAHEAD_BYTES) {
                    self.input.long_lookaheads.push(word.start..text.furthest);
                }
                upcoming
            } else {
                Upcoming { gap: self.input.gap(), readings: smallvec![word] }
            };
            choices(self.syntax, frame, place, &upcoming)
        });
        self.choices.insert(known)
    }

    /// What to do, and for which word. It is a fork if the tables alone do not choose between the words.
    fn next(&mut self) -> (Action, Word) {
        let (tables, state) = (&self.syntax.tables, self.stack.state());
        if !self.syntax.vocabulary.is_contextual {
            let word = self.input.peek();
            return (tables.action(state, word.terminal), word);
        }
        let choices = self.choices();
        let actions = choices.words.iter().map(|&word| (tables.action(state, word.terminal), word));
        let mut actions = actions.filter(|&(action, _)| action != Action::Error);
        match actions.next() {
            None => (Action::Error, choices.blocking),
            Some((action, word)) if actions.all(|(other, _)| other == action) => (action, word),
            Some((_, word)) => (Action::Fork(0), word),
        }
    }

    /// Says whether the moves end by accepting.
    fn perform_all(&mut self, moves: Vec<Move>) -> bool {
        moves.into_iter().any(|next| self.perform(next))
    }

    /// Says whether the move accepts.
    fn perform(&mut self, next: Move) -> bool {
        let (grammar, context) = (&self.syntax.grammar, self.stack.top().context);
        match next {
            Move::Step(step @ Step::Reduce(_)) => self.stack.apply(step, context),
            Move::Step(step @ Step::Insert(symbol)) => {
                let end = self.stack.end();
                self.stack.apply(step, self.scout.context_after(context, symbol, end, end));
            }
            Move::Skip(word) if word.has_text() => {
                self.input.choose(word);
                self.input.take(|kind, text, len| {
                    self.skipped.push(GreenToken::new(kind, &String::from_utf8_lossy(&text[..len])).into());
                });
            }
            Move::Skip(_) => {}
            Move::Shift(word) => {
                if !self.skipped.is_empty() {
                    self.stack.lead_with(GreenNode::new(grammar.skipped_kind(), self.skipped.drain(..)));
                }
                if word.terminal == grammar.end_of_file() {
                    self.input.choose(word);
                    self.stack.trail(&mut self.input);
                    return true;
                }
                self.shift(word);
            }
        }
        false
    }

    #[inline(always)]
    fn shift(&mut self, word: Word) {
        let top = self.stack.top();
        let context = self.scout.context_after(top.context, word.terminal, word.start, word.end);
        if word.has_text() {
            self.input.choose(word);
            self.stack.shift(
                self.syntax.tables.transition(top.state, word.terminal),
                context,
                &mut self.input,
            );
        } else {
            self.stack.shift_layout(word.terminal, context, word.end);
        }
        self.go_to(word.end, Some(if word.has_text() { Line::Running } else { Line::Ended }));
    }

    /// Whether recovery is about to reopen the node that `rule` would build. Balancing its lists too early
    /// would lose their old chunk boundaries.
    fn would_be_undone(&self, rule: RuleId, terminal: Symbol) -> bool {
        self.old.is_some()
            && matches!(self.syntax.grammar.rules[rule].builds, Builds::Node { has_lists: true, .. })
            && self.choices.as_ref().is_none_or(|choices| choices.words.len() == 1)
            && Trial::new(self.syntax, &self.stack.levels).fails_before_next_entry(terminal)
    }

    /// The end of the last recovery, behind which no later one goes back.
    fn barrier(&self) -> usize {
        self.recoveries.last().map_or(0, |recovery| recovery.span.end)
    }

    fn finish(self) -> (Parse, Reparsed) {
        let (green, mut balancer) = self.stack.finish();
        let reused = self.old.map_or(Vec::new(), |mut old| {
            old.settle(&mut balancer);
            old.reused
        });
        let mut long_lookaheads = self.input.long_lookaheads;
        long_lookaheads.sort_by_key(|read| (read.start, std::cmp::Reverse(read.end)));
        long_lookaheads.dedup_by_key(|read| read.start);
        let (text, errors) = (self.scout.text.rope.clone(), recovery::errors(&self.recoveries));
        let parse = Parse {
            green,
            text,
            errors,
            recoveries: self.recoveries,
            stretches: self.stretches,
            long_lookaheads,
        };
        (parse, Reparsed { reused, bytes: self.input.bytes_lexed + self.scout.text.bytes_lexed })
    }
}
