//! Between bytes and the protocol's lines and characters.

use std::ops::Range;

use ascribe::Text;
use lsp_types::Position;

/// The byte-order mark.
pub(crate) const MARK: &str = "\u{feff}";

/// What the `character` of a position counts.
#[derive(Clone, Copy, Default)]
pub(crate) enum Encoding {
    Utf8,
    #[default]
    Utf16,
    Utf32,
}

impl Encoding {
    pub(crate) const ALL: [Encoding; 3] = [Encoding::Utf8, Encoding::Utf16, Encoding::Utf32];

    pub(crate) fn name(self) -> &'static str {
        match self {
            Encoding::Utf8 => "utf-8",
            Encoding::Utf16 => "utf-16",
            Encoding::Utf32 => "utf-32",
        }
    }

    pub(crate) fn width(self, text: &str) -> u32 {
        (match self {
            Encoding::Utf8 => text.len(),
            Encoding::Utf16 => text.encode_utf16().count(),
            Encoding::Utf32 => text.chars().count(),
        }) as u32
    }
}

/// A text with an encoding. It remembers the last line, as places mostly come in order.
pub(crate) struct Lines {
    pub(crate) text: Text,
    encoding: Encoding,
    /// The characters that the editor has before the text.
    margin: u32,
    last: Option<Line>,
}

struct Line {
    number: u32,
    bytes: Range<usize>,
    /// Whether a character of the protocol is a byte in it.
    is_plain: bool,
}

impl Lines {
    pub(crate) fn new(text: Text, encoding: Encoding) -> Lines {
        Lines { text, encoding, margin: 0, last: None }
    }

    /// For a text that the editor has with a byte-order mark, if so.
    pub(crate) fn marked(self, is_marked: bool) -> Lines {
        Lines { margin: if is_marked { self.encoding.width(MARK) } else { 0 }, ..self }
    }

    fn margin_of(&self, line: u32) -> u32 {
        if line == 0 { self.margin } else { 0 }
    }

    /// Past the end of its line or of the text, a position means that end; inside a character, its start.
    pub(crate) fn offset(&self, position: Position) -> usize {
        let (text, line, units) = (
            &self.text,
            position.line as usize + 1,
            position.character.saturating_sub(self.margin_of(position.line)) as usize,
        );
        let Some(bytes) = text.line(line) else { return text.len() };
        let offset = match self.encoding {
            Encoding::Utf8 => (0..=bytes.end.min(bytes.start + units)).rfind(|&at| text.is_boundary(at)),
            Encoding::Utf16 => Some(text.offset_of_utf16(text.to_utf16(bytes.start) + units)),
            Encoding::Utf32 => text.offset(ascribe::Position { line, column: units + 1 }),
        };
        offset.map_or(bytes.end, |offset| offset.min(bytes.end))
    }

    pub(crate) fn bytes(&self, range: lsp_types::Range) -> Range<usize> {
        let (start, end) = (self.offset(range.start), self.offset(range.end));
        start.min(end)..start.max(end)
    }

    pub(crate) fn position(&mut self, offset: usize) -> Position {
        let (text, encoding) = (&self.text, self.encoding);
        self.last.take_if(|line| !(line.bytes.start..=line.bytes.end).contains(&offset));
        let line = self.last.get_or_insert_with(|| {
            let number = text.position(offset).line;
            let bytes = text.line(number).unwrap_or_default();
            let is_plain =
                matches!(encoding, Encoding::Utf8) || text.position(bytes.end).column == bytes.len() + 1;
            Line { number: number as u32 - 1, bytes, is_plain }
        });
        let offset = offset.min(line.bytes.end);
        let character = match encoding {
            _ if line.is_plain => offset - line.bytes.start,
            Encoding::Utf32 => text.position(offset).column - 1,
            _ => text.to_utf16(offset) - text.to_utf16(line.bytes.start),
        };
        let number = line.number;
        Position::new(number, character as u32 + self.margin_of(number))
    }

    pub(crate) fn range(&mut self, bytes: Range<usize>) -> lsp_types::Range {
        lsp_types::Range::new(self.position(bytes.start), self.position(bytes.end))
    }

    /// The parts of a range that are not empty, one for each line, as a start and a length.
    pub(crate) fn split(&mut self, mut bytes: Range<usize>, mut each: impl FnMut(Position, u32)) {
        while !bytes.is_empty() {
            let start = self.position(bytes.start);
            let line_end = self.last.as_ref().map_or(bytes.end, |line| line.bytes.end);
            let length = self.position(line_end.min(bytes.end)).character - start.character;
            if length > 0 {
                each(start, length);
            }
            bytes.start = line_end.max(bytes.start) + 1;
        }
    }
}
