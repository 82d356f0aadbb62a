//! The parser's queue of significant tokens, each with its leading trivia, lexed in batches on demand.

use std::borrow::Cow;
use std::ops::Range;

use ropey::Rope;
use rowan::{GreenToken, SyntaxKind};

use super::Element;
use crate::Syntax;
use crate::grammar::Symbol;
use crate::lexer::{Cut, DeadEnds};
use crate::limits::{LOOKAHEAD_BYTES, MAX_BATCH_BYTES, MIN_BATCH_BYTES, TRIAL_TOKENS};

/// A significant token, an unrecognised stretch, or the end of the file.
#[derive(Clone, Copy)]
pub(super) struct Word {
    pub(super) terminal: Symbol,
    pub(super) start: usize,
    pub(super) end: usize,
}

pub(super) struct Input<'a> {
    syntax: &'a Syntax,
    rope: &'a Rope,
    len: usize,
    /// A contiguous piece of the text, which has all that is queued.
    window: Cow<'a, str>,
    window_start: usize,
    /// The tokens from `taken + 1` on are queued. The one before them says where they start.
    cuts: Vec<Cut>,
    taken: usize,
    /// The indices of the significant tokens. Those from `next_word` on are queued.
    words: Vec<u32>,
    next_word: usize,
    /// From where lexing has gone on steadily. Batches grow with the distance, so little is lexed in vain.
    steady_from: usize,
    dead_ends: DeadEnds,
    pub(super) long_lookaheads: Vec<Range<usize>>,
    pub(super) bytes_lexed: usize,
}

impl<'a> Input<'a> {
    /// `prefix` is as much of the start of `rope` as the caller has in one piece.
    pub(super) fn new(syntax: &'a Syntax, rope: &'a Rope, prefix: &'a str) -> Input<'a> {
        let mut cuts = Vec::with_capacity(4 * TRIAL_TOKENS);
        cuts.push(Cut::default());
        Input {
            syntax,
            rope,
            len: rope.len_bytes(),
            window: Cow::Borrowed(prefix),
            window_start: 0,
            cuts,
            taken: 0,
            words: Vec::with_capacity(2 * TRIAL_TOKENS),
            next_word: 0,
            steady_from: 0,
            dead_ends: DeadEnds::default(),
            long_lookaheads: Vec::new(),
            bytes_lexed: 0,
        }
    }

    /// The word `ahead` places on. The end of the file repeats forever.
    #[inline(always)]
    pub(super) fn peek(&mut self, ahead: usize) -> Word {
        let index = self.index_of(ahead);
        let (before, Cut { token, end }) = (self.cuts[index - 1], self.cuts[index]);
        Word { terminal: token.into(), start: before.end as usize, end: end as usize }
    }

    /// The terminal of the word `ahead` places on.
    #[inline(always)]
    pub(super) fn terminal(&mut self, ahead: usize) -> Symbol {
        let index = self.index_of(ahead);
        self.cuts[index].token.into()
    }

    #[inline(always)]
    fn index_of(&mut self, ahead: usize) -> usize {
        loop {
            match self.words.get(self.next_word + ahead) {
                Some(&index) => return index as usize,
                None => self.lex_batch(),
            }
        }
    }

    /// The text of the next word.
    pub(super) fn text(&mut self) -> &str {
        let word = self.peek(0);
        self.window.get(word.start - self.window_start..word.end - self.window_start).unwrap_or_default()
    }

    /// Removes the next word, and gives its end. `visit` gets the kind of each of its tokens, the text from there
    /// on, and its length. The end of the file is an empty token.
    #[inline(always)]
    pub(super) fn take(&mut self, mut visit: impl FnMut(SyntaxKind, &[u8], usize)) -> usize {
        let last = self.index_of(0);
        let cuts = &self.cuts[self.taken..last + 1];
        let (window, mut start) = (self.window.as_bytes(), cuts[0].end as usize);
        for cut in &cuts[1..] {
            let text = window.get(start - self.window_start..).unwrap_or_default();
            visit(SyntaxKind(cut.token), text, cut.end as usize - start);
            start = cut.end as usize;
        }
        self.taken = last;
        self.next_word += 1;
        start
    }

    /// Moves the next word's tokens to `skipped`.
    pub(super) fn skip(&mut self, skipped: &mut Vec<Element>) {
        self.take(|kind, text, len| {
            skipped.push(GreenToken::new(kind, &String::from_utf8_lossy(&text[..len])).into());
        });
    }

    /// Goes forward to `offset`, where a word ends.
    pub(super) fn jump(&mut self, offset: usize) {
        self.steady_from = offset;
        if offset >= self.lexed_to() {
            (self.taken, self.next_word) = (self.cuts.len() - 1, self.words.len());
            self.cuts[self.taken].end = offset as u32;
        }
        while let Some(&index) = self.words.get(self.next_word)
            && self.cuts[index as usize].end as usize <= offset
        {
            (self.taken, self.next_word) = (index as usize, self.next_word + 1);
        }
    }

    fn lexed_to(&self) -> usize {
        self.cuts[self.cuts.len() - 1].end as usize
    }

    /// Queues at least one more token.
    #[inline(never)]
    fn lex_batch(&mut self) {
        let Syntax { lexer, grammar, .. } = self.syntax;
        self.forget_taken();
        let (start, queued) = (self.lexed_to(), self.cuts.len());
        if start < self.len && self.cuts[0].end as usize >= self.window_start + self.window.len() {
            let (chunk, chunk_start, ..) = self.rope.chunk_at_byte(start);
            (self.window, self.window_start) = (Cow::Borrowed(chunk), chunk_start);
        }
        let batch = ((start - self.steady_from) / 4).min(MAX_BATCH_BYTES);
        if batch >= MIN_BATCH_BYTES {
            let text = self.window.as_bytes().get(start - self.window_start..).unwrap_or_default();
            lexer.scan_quickly(&text[..text.len().min(batch)], start, &mut self.cuts);
        }
        if self.cuts.len() == queued {
            let (terminal, len) =
                if start == self.len { (grammar.end_of_file(), 0) } else { self.scan(start) };
            self.cuts.push(Cut { token: terminal as u16, end: (start + len) as u32 });
        }
        self.bytes_lexed += self.lexed_to() - start;

        // As in the lexer, every index is written and only some are kept.
        let mut count = self.words.len();
        self.words.resize(count + self.cuts.len() - queued, 0);
        for (index, cut) in (queued as u32..).zip(&self.cuts[queued..]) {
            self.words[count] = index;
            count += usize::from(!lexer.is_skipped(cut.token.into()));
        }
        self.words.truncate(count);
    }

    fn forget_taken(&mut self) {
        if self.taken > 0 {
            self.cuts.drain(..self.taken);
            self.words.drain(..self.next_word);
            self.words.iter_mut().for_each(|index| *index -= self.taken as u32);
            (self.taken, self.next_word) = (0, 0);
        }
    }

    /// Finds any token and its length, and widens the window as far as that needs.
    fn scan(&mut self, start: usize) -> (Symbol, usize) {
        let lexeme = loop {
            let text = &self.window[start - self.window_start..];
            let end = start + text.len();
            if !text.is_empty() {
                let lexeme = self.syntax.lexer.scan(text, start, end == self.len, &mut self.dead_ends);
                if end == self.len || lexeme.read <= text.len() {
                    break lexeme;
                }
            }
            let first = self.cuts[self.taken].end as usize;
            (self.window, self.window_start) = (Cow::Owned(copy(self.rope, first, 2 * (end - first))), first);
        };
        if lexeme.read > lexeme.len + LOOKAHEAD_BYTES {
            self.long_lookaheads.push(start..start + lexeme.read);
            self.steady_from = start;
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
