//! The parser's queue of significant tokens, each with its leading trivia, lexed on demand.

use std::borrow::Cow;
use std::collections::VecDeque;
use std::hash::BuildHasher;
use std::ops::Range;

use ropey::Rope;
use rowan::{GreenToken, SyntaxKind};
use rustc_hash::FxBuildHasher;

use super::Element;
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
    words: VecDeque<Word>,
    tokens: VecDeque<GreenToken>,
    /// Recent green tokens, by hash. Its length is a power of two.
    cache: Vec<Option<GreenToken>>,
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
            words: VecDeque::new(),
            tokens: VecDeque::new(),
            cache: vec![None; (prefix.len() / 16).clamp(128, 8192).next_power_of_two()],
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
        self.words.pop_front();
        for _ in 0..word.tokens {
            elements.extend(self.tokens.pop_front().map(Element::Token));
        }
    }

    /// Goes forward to `offset`, where a word ends.
    pub(super) fn jump(&mut self, offset: usize) {
        while let Some(word) = self.words.pop_front_if(|word| word.end <= offset) {
            self.tokens.drain(..word.tokens);
        }
        self.lexed_to = self.lexed_to.max(offset);
    }

    fn lex_word(&mut self) {
        let queued = self.tokens.len();
        let (terminal, start) = loop {
            let start = self.lexed_to;
            if start == self.len {
                break (self.syntax.grammar.end_of_file(), start);
            }
            let terminal = self.lex_token();
            if !self.syntax.spec.tokens.get(terminal).is_some_and(|token| token.skip) {
                break (terminal, start);
            }
        };
        self.words.push_back(Word {
            terminal,
            start,
            end: self.lexed_to,
            tokens: self.tokens.len() - queued,
        });
    }

    fn lex_token(&mut self) -> Symbol {
        let start = self.lexed_to;
        if start >= self.window_start + self.window.len() {
            let (chunk, chunk_start, ..) = self.rope.chunk_at_byte(start);
            (self.window, self.window_start) = (Cow::Borrowed(chunk), chunk_start);
        }
        let (lexeme, text) = loop {
            let text = &self.window[start - self.window_start..];
            let complete = start + text.len() == self.len;
            let lexeme = self.syntax.lexer.scan(text, start, complete, &mut self.dead_ends);
            if complete || lexeme.read <= text.len() {
                let text = &text[..lexeme.len];
                break (lexeme, text);
            }
            (self.window, self.window_start) = (Cow::Owned(copy(self.rope, start, 2 * text.len())), start);
        };
        if lexeme.read > lexeme.len + LOOKAHEAD_BYTES {
            self.long_lookaheads.push(start..start + lexeme.read);
        }
        self.lexed_to += lexeme.len;
        self.bytes_lexed += lexeme.len;

        let terminal = lexeme.token.unwrap_or(self.syntax.grammar.unrecognised());
        let kind = SyntaxKind(terminal as u16);
        let slot = FxBuildHasher.hash_one(text.as_bytes()) as usize & (self.cache.len() - 1);
        let token = match &mut self.cache[slot] {
            Some(token) if token.kind() == kind && token.text() == text => token,
            other => other.insert(GreenToken::new(kind, text)),
        };
        self.tokens.push_back(token.clone());
        terminal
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
