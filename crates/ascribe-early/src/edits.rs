//! Changes to a text, collected against its original offsets.

use std::ops::Range;

use ascribe_grammar::model::Span;

pub(crate) fn range(span: Span) -> Range<usize> {
    span.start as usize..span.end as usize
}

pub(crate) struct Edits<'t> {
    text: &'t str,
    /// They overlap in white space at most.
    changes: Vec<(Range<usize>, String)>,
}

impl<'t> Edits<'t> {
    pub(crate) fn new(text: &'t str) -> Edits<'t> {
        Edits { text, changes: Vec::new() }
    }

    /// The new text gets the line ends of the old.
    pub(crate) fn replace(&mut self, range: Range<usize>, new: &str) {
        let new = if self.text.contains("\r\n") {
            new.replace("\r\n", "\n").replace('\n', "\r\n")
        } else {
            new.into()
        };
        self.changes.push((range, new));
    }

    /// Deletes a statement or a declaration with its `///` lines, and the white space before it.
    pub(crate) fn delete(&mut self, span: Span) {
        let Range { start, end } = range(span);
        // What follows on the line must not end up in a comment on the line before.
        if self.text[end..].lines().next().is_some_and(|rest| !rest.trim().is_empty()) {
            return self
                .replace(start..end + self.text[end..].len() - self.text[end..].trim_start().len(), "");
        }
        let mut before = self.text[..start].trim_end();
        while let Some((earlier, line)) = before.rsplit_once('\n')
            && line.trim_start().starts_with("///")
        {
            before = earlier.trim_end();
        }
        self.replace(before.len()..end, "");
    }

    pub(crate) fn apply(mut self) -> String {
        self.changes.sort_by_key(|(range, _)| (range.start, range.end));
        let (mut result, mut copied) = (String::new(), 0);
        for (range, new) in &self.changes {
            result.push_str(&self.text[copied..range.start.max(copied)]);
            copied = copied.max(range.end);
            if (if new.is_empty() { &self.text[copied..] } else { new }).starts_with(['\r', '\n']) {
                result.truncate(result.trim_end().len());
            }
            result.push_str(new);
        }
        result + &self.text[copied..]
    }
}
