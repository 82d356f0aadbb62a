//! The one conversion between offsets and lines and columns, for documents and grammar files alike.
//!
//! LF, CRLF and CR each end a line, and nothing else does; that is the workspace's choice of ropey's features,
//! which `only_lf_crlf_and_cr_end_a_line` pins. Every conversion takes logarithmic time, and moves a place
//! that is inside a character to its start and one that is past the end to the end.

use std::ops::Range;

use ropey::Rope;

/// A line and a column, both counted from 1.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Position {
    /// The line.
    pub line: usize,
    /// The column, in Unicode scalar values.
    pub column: usize,
}

/// The line and column of a byte.
pub fn position(text: &Rope, offset: usize) -> Position {
    let character = character(text, offset);
    let line = text.char_to_line(character);
    Position { line: line + 1, column: character - text.line_to_char(line) + 1 }
}

/// The byte at a position, or `None` if the text has no such line or the line no such column.
pub fn offset(text: &Rope, position: Position) -> Option<usize> {
    let line = line(text, position.line)?;
    let wanted = character(text, line.start).checked_add(position.column.checked_sub(1)?)?;
    if wanted > character(text, line.end) {
        return None;
    }
    Some(text.char_to_byte(wanted))
}

/// The bytes of a line, counted from 1, without its line end.
pub fn line(text: &Rope, number: usize) -> Option<Range<usize>> {
    if number == 0 || number > text.len_lines() {
        return None;
    }
    let (start, mut end) = (text.line_to_byte(number - 1), text.line_to_byte(number));
    while end > start && matches!(text.byte(end - 1), b'\n' | b'\r') {
        end -= 1;
    }
    Some(start..end)
}

/// How many whole characters come before a byte.
pub fn character(text: &Rope, offset: usize) -> usize {
    text.byte_to_char(offset.min(text.len_bytes()))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_lf_crlf_and_cr_end_a_line() {
        let source = "a\nb\r\nc\r\u{b}\u{c}\u{85}\u{2028}éd";
        let text = Rope::from_str(source);
        for (letter, line, column) in [('a', 1, 1), ('b', 2, 1), ('c', 3, 1), ('d', 4, 6)] {
            let at = source.find(letter).unwrap();
            assert_eq!(position(&text, at), Position { line, column });
            assert_eq!(offset(&text, Position { line, column }), Some(at));
        }
        assert_eq!([0, 2, 3, 5].map(|number| line(&text, number)), [None, Some(2..3), Some(5..6), None]);
        assert_eq!(offset(&text, Position { line: 2, column: 3 }), None);
        assert_eq!(position(&text, usize::MAX), Position { line: 4, column: 7 });
    }
}
