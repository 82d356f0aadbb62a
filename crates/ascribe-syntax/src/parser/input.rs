//! The parser's queue of significant tokens, each with its leading trivia, lexed on demand.

use std::borrow::Cow;
use std::ops::Range;

use ropey::Rope;
use rowan::{GreenToken, SyntaxKind};

use super::Element;
use super::sharing::TokenCache;
use crate::Syntax;
use crate::grammar::Symbol;
use crate::lexer::DeadEnds;
use crate::limits::LOOKAHEAD_BYTES;

/// A significant token, an unrecognised stretch, or the end of the file.
#[derive(Clone, Copy)]
pub(super) struct Word {
    pub(super) terminal: Symbol,
    pub(super) start: usize,
    pub(super) end: usize,
    /// How many green tokens it has, trivia included.
    tokens: usize,
}

pub(super) struct Input<'a> {
    syntax: &'a Syntax,
    rope: &'a Rope,
    len: usize,
    /// A contiguous piece of the text.
    window: Cow<'a, str>,
    window_start: usize,
    /// Where the queue ends.
    lexed_to: usize,
    /// Only recovery queues more than one word, and at most a few dozen.
    words: Vec<Word>,
    tokens: Vec<GreenToken>,
    cache: TokenCache,
    dead_ends: DeadEnds,
    pub(super) long_lookaheads: Vec<Range<usize>>,
    pub(super) bytes_lexed: usize,
}

impl<'a> Input<'a> {
    /// `prefix` is as much of the start of `rope` as the caller has in one piece.
    pub(super) fn new(syntax: &'a Syntax, rope: &'a Rope, prefix: &'a str) -> Input<'a> {
        Input {
            syntax,
            rope,
            len: rope.len_bytes(),
            window: Cow::Borrowed(prefix),
            window_start: 0,
            lexed_to: 0,
            words: Vec::new(),
            tokens: Vec::new(),
            cache: TokenCache::new(prefix.len()),
            dead_ends: DeadEnds::default(),
            long_lookaheads: Vec::new(),
            bytes_lexed: 0,
        }
    }

    /// The word `ahead` places on. The end of the file repeats forever.
    #[inline]
    pub(super) fn peek(&mut self, ahead: usize) -> Word {
        while self.words.len() <= ahead {
            self.lex_word();
        }
        self.words[ahead]
    }

    /// The text of the next word.
    pub(super) fn text(&mut self) -> &str {
        let word = self.peek(0);
        if word.start == word.end { "" } else { self.tokens[word.tokens - 1].text() }
    }

    /// Moves the next word's green tokens to `elements`.
    #[inline]
    pub(super) fn take(&mut self, elements: &mut Vec<Element>) {
        let word = self.peek(0);
        if self.words.len() == 1 {
            self.words.clear();
        } else {
            self.words.remove(0);
        }
        elements.extend(self.tokens.drain(..word.tokens).map(Element::Token));
    }

    /// Goes forward to `offset`, where a word ends.
    pub(super) fn jump(&mut self, offset: usize) {
        let passed = self.words.partition_point(|word| word.end <= offset);
        let tokens: usize = self.words.drain(..passed).map(|word| word.tokens).sum();
        self.tokens.drain(..tokens);
        self.lexed_to = self.lexed_to.max(offset);
    }

    fn lex_word(&mut self) {
        let Syntax { spec, lexer, grammar, .. } = self.syntax;
        let (queued, from) = (self.tokens.len(), self.lexed_to);
        let mut end = from;
        let (terminal, start) = loop {
            let start = end;
            let mut text = self.window.get(start - self.window_start..).unwrap_or_default();
            let (terminal, len) = match lexer.scan_quickly(text, start) {
                Some(found) => found,
                None if start == self.len => break (grammar.end_of_file(), start),
                None => {
                    let found = self.scan(start);
                    text = &self.window[start - self.window_start..];
                    found
                }
            };
            self.tokens.push(self.cache.token(SyntaxKind(terminal as u16), text, len));
            end += len;
            if !spec.tokens.get(terminal).is_some_and(|token| token.skip) {
                break (terminal, start);
            }
        };
        self.lexed_to = end;
        self.bytes_lexed += end - from;
        self.words.push(Word { terminal, start, end, tokens: self.tokens.len() - queued });
    }

    /// Finds any token and its length, and leaves the window around it.
    #[inline(never)]
    fn scan(&mut self, start: usize) -> (Symbol, usize) {
        if start >= self.window_start + self.window.len() {
            let (chunk, chunk_start, ..) = self.rope.chunk_at_byte(start);
            (self.window, self.window_start) = (Cow::Borrowed(chunk), chunk_start);
        }
        let lexeme = loop {
            let text = &self.window[start - self.window_start..];
            let complete = start + text.len() == self.len;
            let lexeme = self.syntax.lexer.scan(text, start, complete, &mut self.dead_ends);
            if complete || lexeme.read <= text.len() {
                break lexeme;
            }
            (self.window, self.window_start) = (Cow::Owned(copy(self.rope, start, 2 * text.len())), start);
        };
        if lexeme.read > lexeme.len + LOOKAHEAD_BYTES {
            self.long_lookaheads.push(start..start + lexeme.read);
        }
        (lexeme.token.unwrap_or(self.syntax.grammar.unrecognised()), lexeme.len)
    }
}

/// More than `len` bytes from `start`, or all that there are.
fn copy(rope: &Rope, start: usize, len: usize) -> String {
    let mut text = String::new();
    for chunk in rope.byte_slice(start..).chunks() {
        text.push_str(chunk);
        if text.len() > len {
            break;
        }
    }
    text
}
