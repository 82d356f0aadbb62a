//! The parser's queue of significant tokens, each with its leading trivia, lexed in batches on demand.
//!
//! It holds the longest matches in one mode. Where the parser changes the mode, or takes a shorter match, the rest
//! of the queue is dropped.

use std::ops::Range;

use rowan::SyntaxKind;

use super::text::Text;
use super::words::{Gap, Word};
use crate::Syntax;
use crate::grammar::Symbol;
use crate::lexer::Cut;
use crate::limits::{LOOKAHEAD_BYTES, MAX_BATCH_BYTES, MIN_BATCH_BYTES};
use crate::spec::{MAIN_MODE, ModeId};

pub(super) struct Input<'a> {
    syntax: &'a Syntax,
    /// Its window has all that is queued.
    text: Text<'a>,
    mode: ModeId,
    /// The tokens from `taken + 1` on are queued. The one before them says where they start.
    cuts: Vec<Cut>,
    taken: usize,
    /// The indices of the significant tokens. Those from `next_word` on are queued.
    words: Vec<u32>,
    next_word: usize,
    /// From where lexing has gone on steadily. Batches grow with the distance, so little is lexed in vain.
    steady_from: usize,
    pub(super) long_lookaheads: Vec<Range<usize>>,
    pub(super) bytes_lexed: usize,
}

impl<'a> Input<'a> {
    pub(super) fn new(syntax: &'a Syntax, text: Text<'a>) -> Input<'a> {
        const ROOM: usize = 64;
        let mut cuts = Vec::with_capacity(2 * ROOM);
        cuts.push(Cut::default());
        Input {
            syntax,
            text,
            mode: MAIN_MODE,
            cuts,
            taken: 0,
            words: Vec::with_capacity(ROOM),
            next_word: 0,
            steady_from: 0,
            long_lookaheads: Vec::new(),
            bytes_lexed: 0,
        }
    }

    /// Where the trivia of the next word start.
    #[inline(always)]
    pub(super) fn offset(&self) -> usize {
        self.cuts[self.taken].end as usize
    }

    /// The next word. The end of the file repeats forever.
    #[inline(always)]
    pub(super) fn peek(&mut self) -> Word {
        let index = self.next_index();
        let (before, Cut { token, end }) = (self.cuts[index - 1], self.cuts[index]);
        Word { terminal: token.into(), start: before.end as usize, end: end as usize, mode: self.mode }
    }

    #[inline(always)]
    pub(super) fn terminal(&mut self) -> Symbol {
        let index = self.next_index();
        self.cuts[index].token.into()
    }

    /// Whether the trivia before the next word have a line break, even one that does not count.
    #[inline(always)]
    pub(super) fn has_line_break(&mut self) -> bool {
        let (end, start) = (self.peek().start, self.offset());
        start == 0 || self.text.from(start)[..end - start].iter().any(|&byte| byte == b'\n' || byte == b'\r')
    }

    /// What lies before the next word.
    #[inline]
    pub(super) fn gap(&mut self) -> Gap {
        let (index, mut start) = (self.next_index(), self.offset());
        let mut gap = Gap::new(start);
        for cut in &self.cuts[self.taken + 1..index] {
            let token = &self.syntax.spec.tokens[usize::from(cut.token)];
            gap.add(token, &self.text.from(start)[..cut.end as usize - start]);
            start = cut.end as usize;
        }
        gap
    }

    #[inline(always)]
    fn next_index(&mut self) -> usize {
        loop {
            match self.words.get(self.next_word) {
                Some(&index) => return index as usize,
                None => self.lex_batch(),
            }
        }
    }

    /// Makes a reading of the next word the one that is queued.
    pub(super) fn choose(&mut self, word: Word) {
        self.seek(self.offset(), word.mode);
        let index = self.next_index();
        if self.cuts[index].end as usize != word.end {
            self.cuts.truncate(index + 1);
            self.words.truncate(self.next_word + 1);
            self.text.cover(self.offset()..word.end);
            self.steady_from = word.end;
        }
        self.cuts[index] = Cut { token: word.terminal as u16, end: word.end as u32 };
    }

    /// Removes the next word, and gives its end. `visit` gets the kind of each of its tokens, the text from there
    /// on, and its length. The end of the file is an empty token.
    #[inline(always)]
    pub(super) fn take(&mut self, mut visit: impl FnMut(SyntaxKind, &[u8], usize)) -> usize {
        let last = self.next_index();
        let cuts = &self.cuts[self.taken..last + 1];
        let mut start = cuts[0].end as usize;
        for cut in &cuts[1..] {
            visit(SyntaxKind(cut.token), self.text.from(start), cut.end as usize - start);
            start = cut.end as usize;
        }
        self.taken = last;
        self.next_word += 1;
        start
    }

    /// Goes to `offset`, where a word ends, and lexes in `mode` from there.
    #[inline]
    pub(super) fn seek(&mut self, offset: usize, mode: ModeId) {
        if offset != self.offset() || mode != self.mode {
            self.jump(offset, mode);
        }
    }

    fn jump(&mut self, offset: usize, mode: ModeId) {
        self.steady_from = offset;
        while let Some(&index) = self.words.get(self.next_word)
            && self.offset() < offset
        {
            (self.taken, self.next_word) = (index as usize, self.next_word + 1);
        }
        if self.offset() != offset || mode != self.mode {
            (self.taken, self.next_word) = (self.cuts.len() - 1, self.words.len());
            (self.cuts[self.taken].end, self.mode) = (offset as u32, mode);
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
        let (first, start, queued) = (self.offset(), self.lexed_to(), self.cuts.len());
        self.text.cover(first..start + 1);
        let batch = ((start - self.steady_from) / 4).min(MAX_BATCH_BYTES);
        if batch >= MIN_BATCH_BYTES {
            let text = self.text.from(start);
            lexer.scan_quickly(&text[..text.len().min(batch)], start, self.mode, &mut self.cuts);
        }
        if self.cuts.len() == queued {
            let (terminal, len) =
                if start == self.text.len { (grammar.end_of_file(), 0) } else { self.scan(first, start) };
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

    /// Finds any token and its length.
    fn scan(&mut self, first: usize, start: usize) -> (Symbol, usize) {
        let lexeme = self.text.scan(first, start, self.mode);
        if lexeme.read > lexeme.len + LOOKAHEAD_BYTES {
            self.long_lookaheads.push(start..start + lexeme.read);
            self.steady_from = start;
        }
        (lexeme.token.unwrap_or(self.syntax.grammar.unrecognised()), lexeme.len)
    }
}
