//! Lexes at any offset of a rope, through a window that is as wide as the token needs.

use std::borrow::Cow;
use std::ops::Range;

use ropey::Rope;
use smallvec::smallvec;

use super::context::Indentation;
use super::words::{Gap, Upcoming, Word};
use crate::Syntax;
use crate::lexer::{DeadEnds, Lexeme, Source};
use crate::limits::MAX_INDENTATION_BYTES;
use crate::spec::ModeId;

pub(super) struct Text<'a> {
    syntax: &'a Syntax,
    pub(super) rope: &'a Rope,
    pub(super) len: usize,
    /// A contiguous piece of the text.
    window: Cow<'a, str>,
    window_start: usize,
    dead_ends: DeadEnds,
    /// The end of the furthest byte that has decided a token. The end of the file counts as a byte.
    pub(super) furthest: usize,
    /// The length of all that [`Text::upcoming`] has found.
    pub(super) bytes_lexed: usize,
}

impl<'a> Text<'a> {
    /// `prefix` is as much of the start of `rope` as the caller has in one piece.
    pub(super) fn new(syntax: &'a Syntax, rope: &'a Rope, prefix: &'a str) -> Text<'a> {
        let (len, window, dead_ends) = (rope.len_bytes(), Cow::Borrowed(prefix), DeadEnds::default());
        Text { syntax, rope, len, window, window_start: 0, dead_ends, furthest: 0, bytes_lexed: 0 }
    }

    /// The window from an offset on. It must start no later.
    #[inline(always)]
    pub(super) fn from(&self, offset: usize) -> &[u8] {
        self.window.as_bytes().get(offset - self.window_start..).unwrap_or_default()
    }

    /// Makes the window hold a range, as far as the text has it.
    #[inline]
    pub(super) fn cover(&mut self, range: Range<usize>) {
        let end = range.end.min(self.len);
        if range.start < self.window_start || end > self.window_start + self.window.len() {
            let (chunk, chunk_start, ..) = self.rope.chunk_at_byte(range.start);
            (self.window, self.window_start) = if end <= chunk_start + chunk.len() {
                (Cow::Borrowed(chunk), chunk_start)
            } else {
                (Cow::Owned(copy(self.rope, range.start, range.len())), range.start)
            };
        }
    }

    pub(super) fn slice(&mut self, range: Range<usize>) -> &str {
        self.cover(range.clone());
        &self.window[range.start - self.window_start..range.end - self.window_start]
    }

    /// The longest token at `start`, which is before the end. The window keeps all from `first` on.
    pub(super) fn scan(&mut self, first: usize, start: usize, mode: ModeId) -> Lexeme {
        let lexer = &self.syntax.lexer;
        self.lex(first, start, mode, |source, dead_ends| {
            let lexeme = lexer.scan(source, dead_ends);
            let read = lexeme.read;
            (lexeme, read)
        })
    }

    /// Widens the window until `find`, which also says how much it read, has seen enough.
    fn lex<T>(
        &mut self,
        first: usize,
        start: usize,
        mode: ModeId,
        find: impl Fn(Source<'_>, &mut DeadEnds) -> (T, usize),
    ) -> T {
        self.cover(first..start + 1);
        loop {
            let text = &self.window[start - self.window_start..];
            let end = start + text.len();
            let source = Source { text, offset: start, is_complete: end == self.len, mode };
            let (found, read) = find(source, &mut self.dead_ends);
            if source.is_complete || read <= text.len() {
                self.furthest = self.furthest.max(start + read);
                return found;
            }
            self.cover(first..first + 2 * (end - first));
        }
    }

    /// The trivia at an offset, and all that the token after them can be.
    pub(super) fn upcoming(&mut self, offset: usize, mode: ModeId, captured: &str) -> Upcoming {
        let Syntax { spec, lexer, grammar, .. } = self.syntax;
        let (mut gap, mut start) = (Gap::new(offset), offset);
        while start < self.len {
            let readings = self.lex(start, start, mode, |source, dead_ends| {
                lexer.readings(&spec.tokens, source, captured, dead_ends)
            });
            self.bytes_lexed += readings[0].1;
            match readings[0] {
                (Some(token), len) if lexer.is_skipped(token) => {
                    gap.add(&spec.tokens[token], &self.from(start)[..len]);
                    start += len;
                }
                _ => {
                    let word = |(token, len): (Option<_>, usize)| Word {
                        terminal: token.unwrap_or(grammar.unrecognised()),
                        start,
                        end: start + len,
                        mode,
                    };
                    return Upcoming { gap, readings: readings.into_iter().map(word).collect() };
                }
            }
        }
        self.furthest = self.len + 1;
        Upcoming {
            gap,
            readings: smallvec![Word { terminal: grammar.end_of_file(), start, end: start, mode }],
        }
    }

    /// The line on which a token ends.
    pub(super) fn line_before(&self, end: usize) -> usize {
        self.rope.byte_to_line(end.saturating_sub(1))
    }

    /// The width of the white space that starts the line on which a token ends. The start of the file has none.
    pub(super) fn indentation_before(&self, end: usize) -> u32 {
        let start = self.rope.line_to_byte(self.line_before(end));
        Indentation::of(self.rope.bytes_at(start).take(MAX_INDENTATION_BYTES.min(end - start))).wide
    }
}

/// At least `len` bytes from `start`, or all that there are.
fn copy(rope: &Rope, start: usize, len: usize) -> String {
    let mut text = String::new();
    for chunk in rope.byte_slice(start..).chunks() {
        text.push_str(chunk);
        if text.len() >= len {
            break;
        }
    }
    text
}
