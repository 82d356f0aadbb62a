//! The LR driver, which is the same for a first parse and a reparse.

mod chunks;
mod completion;
mod cursor;
pub(crate) mod guided;
mod input;
mod opener;
mod recovery;
mod reuse;
mod stack;
mod store;
mod trial;

use std::ops::Range;

use ropey::Rope;
use rowan::{GreenNode, GreenToken, NodeOrToken};

pub(crate) use self::cursor::expected_at;
use self::input::Input;
use self::recovery::Recovery;
use self::reuse::{Edit, OldTree};
use self::stack::Stack;
use self::trial::Trial;
use crate::grammar::{Builds, RuleId, Symbol};
use crate::limits::SILENT_TOKENS;
use crate::tables::Action;
use crate::{Parse, Reparsed, Syntax, SyntaxError};

type Element = NodeOrToken<GreenNode, GreenToken>;

pub(crate) fn parse(syntax: &Syntax, text: &str) -> Parse {
    let rope = Rope::from_str(text);
    Parser::new(syntax, &rope, text, None).run().0
}

pub(crate) fn reparse(syntax: &Syntax, old: &Parse, range: Range<usize>, insert: &str) -> (Parse, Reparsed) {
    let mut rope = old.text.clone();
    let start = rope.byte_to_char(range.start);
    if !range.is_empty() {
        rope.remove(start..rope.byte_to_char(range.end));
    }
    rope.insert(start, insert);
    let edit = Edit { start: range.start, old_end: range.end, new_end: range.start + insert.len() };
    Parser::new(syntax, &rope, "", Some(OldTree::new(syntax, old, edit))).run()
}

struct Parser<'a> {
    syntax: &'a Syntax,
    rope: &'a Rope,
    input: Input<'a>,
    stack: Stack<'a>,
    old: Option<OldTree<'a>>,
    /// What recovery dropped, waiting to lead the next token.
    skipped: Option<GreenNode>,
    errors: Vec<SyntaxError>,
    recoveries: Vec<Range<usize>>,
    /// Errors before this offset are taken to follow from the last one.
    silent_until: usize,
}

impl<'a> Parser<'a> {
    fn new(syntax: &'a Syntax, rope: &'a Rope, prefix: &'a str, old: Option<OldTree<'a>>) -> Parser<'a> {
        Parser {
            syntax,
            rope,
            input: Input::new(syntax, rope, prefix),
            stack: Stack::new(syntax, prefix.len()),
            old,
            skipped: None,
            errors: Vec::new(),
            recoveries: Vec::new(),
            silent_until: 0,
        }
    }

    fn run(mut self) -> (Parse, Reparsed) {
        loop {
            if self.old.is_none() && self.skipped.is_none() {
                self.run_plainly();
            }
            let offered = match &mut self.old {
                Some(old) if self.skipped.is_none() => old.offer(self.stack.end(), &mut self.stack.balancer),
                _ => None,
            };
            if let (Some(old), Some(offer)) = (&mut self.old, &offered)
                && offer.state == self.stack.state()
            {
                old.take(offer, self.stack.end());
                self.stack.push_old(offer.node.to_owned(), offer.continues_list);
                self.input.jump(self.stack.end());
                continue;
            }
            let word = self.input.peek(0);
            match self.syntax.tables.action(self.stack.state(), word.terminal) {
                Action::Reduce(rule) if self.would_be_undone(usize::from(rule), word.terminal) => {
                    self.recover()
                }
                // A reduction may yet bring the state that the offer needs; a shift cannot.
                Action::Reduce(rule) => _ = self.stack.reduce(usize::from(rule)),
                Action::Shift(state) => match (&mut self.old, offered) {
                    (Some(old), Some(offer)) => old.open(offer.node, &mut self.stack.balancer),
                    _ => {
                        self.stack.lead_with(self.skipped.take());
                        self.stack.shift(state, &mut self.input);
                    }
                },
                Action::Error => self.recover(),
                Action::Accept => return self.finish(),
            }
        }
    }

    /// Parses up to an error or the end, where there is nothing to reuse and nothing was skipped.
    #[inline(never)]
    fn run_plainly(&mut self) {
        let tables = &self.syntax.tables;
        let mut state = self.stack.state();
        loop {
            let terminal = self.input.terminal(0);
            state = loop {
                match tables.action(state, terminal) {
                    Action::Reduce(rule) => state = self.stack.reduce(usize::from(rule)),
                    Action::Shift(state) => break state,
                    Action::Error | Action::Accept => return,
                }
            };
            self.stack.shift(state, &mut self.input);
        }
    }

    /// Whether recovery is about to reopen the node that `rule` would build. Balancing its lists too early
    /// would lose their old chunk boundaries.
    fn would_be_undone(&self, rule: RuleId, terminal: Symbol) -> bool {
        self.old.is_some()
            && matches!(self.syntax.grammar.rules[rule].builds, Builds::Node { has_lists: true, .. })
            && Trial::new(self.syntax, self.stack.states()).fails_before_next_entry(terminal)
    }

    /// Afterwards the next word can be shifted or accepted, so every recovery makes progress.
    fn recover(&mut self) {
        let grammar = &self.syntax.grammar;
        self.stack.reopen();
        let start = self.stack.end();
        let found = self.input.peek(0);
        let mut recovery = Recovery::new(self.syntax, self.stack.states());
        if found.start >= self.silent_until {
            let range =
                if found.terminal == grammar.end_of_file() { start..start } else { found.start..found.end };
            let mut message = recovery.message(&mut self.input);
            if found.terminal != grammar.unrecognised()
                && let Some(opener) = recovery.unclosed()
                && let Some(end) = self.stack.end_of(opener.index)
                && let line = self.rope.byte_to_line(end - 1)
                && line < self.rope.byte_to_line(range.start)
            {
                message += &format!("; the {} on line {} is still open", opener.name, line + 1);
            }
            self.errors.push(SyntaxError { range, message: message.into() });
        }

        let mut skipped = Vec::new();
        match recovery.repair(&mut self.input, &mut skipped) {
            Some(steps) => steps.into_iter().for_each(|step| self.stack.apply(step)),
            None => completion::complete(self.syntax, &mut self.stack),
        }
        self.skipped = (!skipped.is_empty()).then(|| GreenNode::new(grammar.skipped_kind(), skipped));

        // The end of the file counts as one byte, so that a range can cover it.
        let mut end_of = |ahead| {
            let word = self.input.peek(ahead);
            word.end + usize::from(word.terminal == grammar.end_of_file())
        };
        self.recoveries.push(start..end_of(0));
        self.silent_until = end_of(SILENT_TOKENS - 1);
    }

    fn finish(mut self) -> (Parse, Reparsed) {
        let text = self.rope.clone();
        self.stack.lead_with(self.skipped);
        let (green, balancer) = self.stack.finish(&mut self.input);
        let mut long_lookaheads = self.input.long_lookaheads;
        let reused = self.old.map(|old| old.finish(&balancer, &mut long_lookaheads)).unwrap_or_default();
        let parse = Parse { green, text, errors: self.errors, recoveries: self.recoveries, long_lookaheads };
        (parse, Reparsed { reused, bytes: self.input.bytes_lexed })
    }
}
