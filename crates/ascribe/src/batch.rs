//! Several edits at once, given or found by comparing texts.
//!
//! Edits that lie close together are joined into one *hunk*, which is reparsed once. So the broken states between the
//! keys of a burst are never parsed. Distant edits stay apart, or all the text between them would be parsed too
//! (`a_batch_is_reparsed_once_for_each_place`).

use crate::workspace::{check_edit, check_size};
use crate::{Document, Edit, Error, Workspace};
use imara_diff::{Algorithm, Diff, InternedInput};
use std::ops::Range;

/// Parsing so many bytes costs about as much as one more reparse.
const NEAR: usize = 256;

/// More hunks than this are one: between them the text may be broken in ways that cost more than a whole parse.
const MOST_HUNKS: usize = 256;

/// A longer line is compared word by word.
const LONG_LINE: usize = 512;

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
            let near = if hunks.len() < MOST_HUNKS { NEAR } else { text.len() + range.len() };
            add(&mut hunks, range, insert.len(), near);
        }
        for Hunk { bytes, replaced } in hunks {
            let (range, insert) = (bytes.start..bytes.start + replaced, text.slice(bytes));
            self.engine.change(|change, runtime| runtime.edit(change, document, range, &insert));
        }
        Ok(())
    }

    /// Replaces the whole text, as one edit for each place where it differs. If none does, it is no change.
    pub fn set_text(&mut self, document: Document, new: &str) -> Result<(), Error> {
        check_size(new.len())?;
        self.edit_all(document, &differences(&self.text(document)?.to_string(), new))
    }
}

/// The bytes that two texts have in common at their start, and in the rest at their end.
fn common_ends(old: &str, new: &str) -> (usize, usize) {
    let (same, width) = (|(old, new): &(char, char)| old == new, |(it, _): (char, char)| it.len_utf8());
    let start: usize = old.chars().zip(new.chars()).take_while(same).map(width).sum();
    (start, old[start..].chars().rev().zip(new[start..].chars().rev()).take_while(same).map(width).sum())
}

/// The edits that turn one text into another, one after the other.
fn differences(old: &str, new: &str) -> Vec<Edit> {
    let (start, end) = common_ends(old, new);
    let [old, new] = [old, new].map(|text| &text[start..text.len() - end]);
    let [olds, news] = [old, new].map(|text| {
        let words = |line| {
            str::split_inclusive(line, move |it: char| str::len(line) > LONG_LINE && " ,;".contains(it))
        };
        Vec::from_iter(text.split_inclusive('\n').flat_map(words))
    });
    let mut input = InternedInput::default();
    input.update_before(olds.iter().copied());
    input.update_after(news.iter().copied());
    let (mut edits, mut offset, mut passed) = (Vec::new(), start, 0);
    for hunk in Diff::compute(Algorithm::Myers, &input).hunks() {
        let [before, after] = [hunk.before, hunk.after].map(|it| it.start as usize..it.end as usize);
        offset += news[passed..after.start].iter().map(|it| it.len()).sum::<usize>();
        let (going, coming) = (olds[before].concat(), news[after.clone()].concat());
        let (start, end) = common_ends(&going, &coming);
        edits.push(Edit::new(offset + start..offset + going.len() - end, &coming[start..coming.len() - end]));
        passed = after.start;
    }
    edits
}

/// The hunks are in order, and stay so.
fn add(hunks: &mut Vec<Hunk>, range: &Range<usize>, inserted: usize, near: usize) {
    let first = hunks.partition_point(|it| it.bytes.end + near < range.start);
    let last = hunks.partition_point(|it| it.bytes.start <= range.end + near);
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
