//! The parser's queue of significant tokens, each with its leading trivia, lexed on demand.

use std::borrow::Cow;
use std::ops::Range;

use ropey::Rope;
use rowan::{GreenToken, SyntaxKind};

use super::Element;
use crate::Syntax;
use crate::grammar::Symbol;
use crate::lexer::DeadEnds;
use crate::limits::{LOOKAHEAD_BYTES, TRIAL_TOKENS};

/// A significant token, an unrecognised stretch, or the end of the file.
#[derive(Clone, Copy)]
pub(super) struct Word {
    pub(super) terminal: Symbol,
    pub(super) start: usize,
    pub(super) end: usize,
    /// How many tokens it has, trivia included.
    tokens: usize,
}

pub(super) struct Input<'a> {
    syntax: &'a Syntax,
    rope: &'a Rope,
    len: usize,
    /// A contiguous piece of the text, which has all that is queued.
    window: Cow<'a, str>,
    window_start: usize,
    /// Where the queue starts and ends.
    taken_to: usize,
    lexed_to: usize,
    /// Only recovery queues more than one word, and at most a few dozen.
    words: Vec<Word>,
    /// The kinds and lengths of the words' tokens.
    tokens: Vec<(SyntaxKind, u32)>,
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
            taken_to: 0,
            lexed_to: 0,
            words: Vec::with_capacity(TRIAL_TOKENS),
            tokens: Vec::with_capacity(2 * TRIAL_TOKENS),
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
        self.window.get(word.start - self.window_start..word.end - self.window_start).unwrap_or_default()
    }

    /// Removes the next word. `visit` gets the kind of each of its tokens, the text from there on, and its length.
    #[inline(always)]
    pub(super) fn take(&mut self, mut visit: impl FnMut(SyntaxKind, &[u8], usize)) {
        let word = self.peek(0);
        let mut at = self.taken_to - self.window_start;
        for &(kind, len) in &self.tokens[..word.tokens] {
            visit(kind, &self.window.as_bytes()[at..], len as usize);
            at += len as usize;
        }
        self.taken_to = word.end;
        if self.words.len() == 1 {
            self.words.clear();
            self.tokens.clear();
        } else {
            self.words.remove(0);
            self.tokens.drain(..word.tokens);
        }
    }

    /// Moves the next word's tokens to `skipped`.
    pub(super) fn skip(&mut self, skipped: &mut Vec<Element>) {
        self.take(|kind, text, len| {
            skipped.push(GreenToken::new(kind, &String::from_utf8_lossy(&text[..len])).into());
        });
    }

    /// Goes forward to `offset`, where a word ends.
    pub(super) fn jump(&mut self, offset: usize) {
        let passed = self.words.partition_point(|word| word.end <= offset);
        let tokens: usize = self.words.drain(..passed).map(|word| word.tokens).sum();
        self.tokens.drain(..tokens);
        (self.taken_to, self.lexed_to) = (offset, self.lexed_to.max(offset));
    }

    #[inline]
    fn lex_word(&mut self) {
        let Syntax { spec, lexer, grammar, .. } = self.syntax;
        let (queued, from) = (self.tokens.len(), self.lexed_to);
        let mut end = from;
        let (terminal, start) = loop {
            let start = end;
            let text = self.window.as_bytes().get(start - self.window_start..).unwrap_or_default();
            let (terminal, len) = match lexer.scan_quickly(text, start) {
                Some(found) => found,
                None if start == self.len => break (grammar.end_of_file(), start),
                None => self.scan(start),
            };
            self.tokens.push((SyntaxKind(terminal as u16), len as u32));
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
        if self.taken_to >= self.window_start + self.window.len() {
            let (chunk, chunk_start, ..) = self.rope.chunk_at_byte(start);
            (self.window, self.window_start) = (Cow::Borrowed(chunk), chunk_start);
        }
        let lexeme = loop {
            let text = &self.window[start - self.window_start..];
            let end = start + text.len();
            if !text.is_empty() {
                let lexeme = self.syntax.lexer.scan(text, start, end == self.len, &mut self.dead_ends);
                if end == self.len || lexeme.read <= text.len() {
                    break lexeme;
                }
            }
            let wider = copy(self.rope, self.taken_to, 2 * (end - self.taken_to));
            (self.window, self.window_start) = (Cow::Owned(wider), self.taken_to);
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
