//! Several edits as one change.
//!
//! Edits that lie close together are joined into one *hunk*, which is reparsed once. So the broken states between the
//! keys of a burst are never parsed. Distant edits stay apart, or all the text between them would be parsed too
//! (`a_batch_is_reparsed_once_for_each_place`).

use crate::workspace::check_edit;
use crate::{Document, Edit, Error, Workspace};
use std::ops::Range;

/// Parsing so many bytes costs about as much as one more reparse.
const NEAR: usize = 256;

/// A stretch of the newest text, and how many bytes of the first text it stands for.
struct Hunk {
    bytes: Range<usize>,
    replaced: usize,
}

impl Workspace {
    /// Makes several edits, each to the text that those before it have left. If one is wrong, none is made.
    pub fn edit_all(&mut self, document: Document, edits: &[Edit]) -> Result<(), Error> {
        let (mut text, mut hunks) = (self.text(document)?, Vec::new());
        for Edit { range, text: insert, .. } in edits {
            check_edit(&text, range, insert)?;
            text.replace(range.clone(), insert);
            add(&mut hunks, range, insert.len());
        }
        for Hunk { bytes, replaced } in hunks {
            let (range, insert) = (bytes.start..bytes.start + replaced, text.slice(bytes));
            self.engine.change(|change, runtime| runtime.edit(change, document, range, &insert));
        }
        Ok(())
    }
}

/// The hunks are in order, and stay so.
fn add(hunks: &mut Vec<Hunk>, range: &Range<usize>, inserted: usize) {
    let first = hunks.partition_point(|it| it.bytes.end + NEAR < range.start);
    let last = hunks.partition_point(|it| it.bytes.start <= range.end + NEAR);
    let near = &hunks[first..last];
    let start = near.first().map_or(range.start, |it| it.bytes.start.min(range.start));
    let end = near.last().map_or(range.end, |it| it.bytes.end.max(range.end));
    let replaced = near.iter().fold(end - start, |sum, it| sum - it.bytes.len() + it.replaced);
    let moved = |offset: usize| offset - range.len() + inserted;
    for later in &mut hunks[last..] {
        later.bytes = moved(later.bytes.start)..moved(later.bytes.end);
    }
    hunks.splice(first..last, [Hunk { bytes: start..moved(end), replaced }]);
}
