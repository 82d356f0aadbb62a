//! A document's text, with its lines and columns.

use ascribe_syntax::lines;
use ascribe_syntax::ropey::Rope;
use std::ops::Range;

pub use ascribe_syntax::lines::Position;

/// A place as the Language Server Protocol and JavaScript count it.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Utf16Position {
    /// From 0.
    pub line: usize,
    /// The UTF-16 code units before it in its line.
    pub character: usize,
}

/// A document's text at one moment. It is cheap to clone, and later edits leave it as it is.
///
/// LF, CRLF and CR each end a line. Every conversion takes logarithmic time, and moves a place that
/// is inside a character to its start and one that is past the end to the end.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Text(pub(crate) Rope);

impl Text {
    /// Indexes a string.
    pub fn new(text: &str) -> Text {
        Text(Rope::from_str(text))
    }

    /// The length in bytes.
    pub fn len(&self) -> usize {
        self.0.len_bytes()
    }

    /// Whether there are no bytes.
    pub fn is_empty(&self) -> bool {
        self.len() == 0
    }

    /// The text in a range of bytes.
    pub fn slice(&self, range: Range<usize>) -> String {
        let start = self.character(range.start);
        self.0.slice(start..self.character(range.end).max(start)).to_string()
    }

    /// Replaces a range of bytes in this copy of the text.
    pub fn replace(&mut self, range: Range<usize>, insert: &str) {
        let start = self.character(range.start);
        self.0.remove(start..self.character(range.end).max(start));
        self.0.insert(start, insert);
    }

    /// The bytes of a line, counted from 1, without its line end.
    pub fn line(&self, line: usize) -> Option<Range<usize>> {
        lines::line(&self.0, line)
    }

    /// The line and column of a byte.
    pub fn position(&self, offset: usize) -> Position {
        lines::position(&self.0, offset)
    }

    /// The byte at a position, or `None` if the text has no such line or the line no such column.
    pub fn offset(&self, position: Position) -> Option<usize> {
        lines::offset(&self.0, position)
    }

    /// The place of a byte, in UTF-16. One within a line end is the end of its line.
    pub fn utf16_position(&self, offset: usize) -> Utf16Position {
        let line = self.position(offset).line;
        let bytes = self.line(line).unwrap_or_default();
        let character = self.to_utf16(offset.clamp(bytes.start, bytes.end)) - self.to_utf16(bytes.start);
        Utf16Position { line: line - 1, character }
    }

    /// The byte at such a place. One past the end of its line is that end.
    pub fn utf16_offset(&self, position: Utf16Position) -> usize {
        let Some(bytes) = self.line(position.line.saturating_add(1)) else { return self.len() };
        self.offset_of_utf16(self.to_utf16(bytes.start).saturating_add(position.character)).min(bytes.end)
    }

    /// How many UTF-16 code units come before a byte.
    pub fn to_utf16(&self, offset: usize) -> usize {
        self.0.char_to_utf16_cu(self.character(offset))
    }

    /// The byte that comes after so many UTF-16 code units.
    pub fn offset_of_utf16(&self, units: usize) -> usize {
        self.0.char_to_byte(self.0.utf16_cu_to_char(units.min(self.0.len_utf16_cu())))
    }

    /// Whether a byte starts a character or ends the text.
    pub fn is_boundary(&self, offset: usize) -> bool {
        offset == self.len() || self.0.get_byte(offset).is_some_and(|byte| byte & 0xc0 != 0x80)
    }

    fn character(&self, offset: usize) -> usize {
        lines::character(&self.0, offset)
    }
}

impl std::fmt::Display for Text {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        self.0.fmt(formatter)
    }
}
