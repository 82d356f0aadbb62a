//! Edit streams: their file format, and random ones for tests.

use std::ops::Range;

use anyhow::{Context, Result, anyhow, ensure};
use ascribe::decode::unify_line_ends;
use ascribe_json::object;
use serde_json::Value;

/// Replaces a range of UTF-8 bytes.
#[derive(Debug, Clone, PartialEq, Eq)]
pub(crate) struct Edit {
    pub(crate) range: Range<usize>,
    pub(crate) text: String,
}

impl Edit {
    pub(crate) fn new(range: Range<usize>, text: impl Into<String>) -> Self {
        Self { range, text: text.into() }
    }

    /// With the file that it names.
    fn parse(line: &str) -> Result<(Option<String>, Self)> {
        let value: Value = serde_json::from_str(line)
            .map_err(|error| anyhow!("the JSON goes wrong at column {}", error.column()))?;
        let offset = |key: &str| {
            let offset = value[key].as_u64().and_then(|offset| usize::try_from(offset).ok());
            offset.with_context(|| format!("`{key}` must be a byte offset"))
        };
        let range = offset("start")?..offset("end")?;
        ensure!(range.start <= range.end, "`start` is after `end`");
        let file = value.get("file").map(|it| it.as_str().context("`file` must be a string")).transpose()?;
        let text = value["text"].as_str().context("`text` must be a string")?;
        Ok((file.map(str::to_owned), Self::new(range, text)))
    }

    fn check(&self, text: &str) -> Result<()> {
        let Range { start, end } = self.range;
        ensure!(end <= text.len(), "{start}..{end} is outside the text of {} bytes", text.len());
        ensure!(text.get(start..end).is_some(), "{start}..{end} starts or ends inside a character");
        Ok(())
    }

    pub(crate) fn apply(&self, text: &mut String) -> Result<()> {
        self.check(text)?;
        text.replace_range(self.range.clone(), &self.text);
        Ok(())
    }

    /// Applies the edit to `saved`, a text with any line ends, and gives the edit that does the same to
    /// that text with its line ends unified.
    pub(crate) fn apply_as_saved(&self, saved: &mut String) -> Result<Edit> {
        let Range { start, end } = self.range;
        self.check(saved)?;
        // The edit may join or split a CRLF at either end.
        let from = start - usize::from(saved[..start].ends_with('\r'));
        let joins =
            saved[..end].ends_with('\r') || saved[..start].ends_with('\r') || self.text.ends_with('\r');
        let to = end + usize::from(joins && saved[end..].starts_with('\n'));
        let unified_start = unify_line_ends(&saved[..from]).len();
        let unified_end = unified_start + unify_line_ends(&saved[from..to]).len();
        let text = [&saved[from..start], &self.text, &saved[end..to]].concat();
        saved.replace_range(start..end, &self.text);
        Ok(Edit::new(unified_start..unified_end, unify_line_ends(&text)))
    }

    /// Deletes, replaces or inserts a little at a random place, with text taken from `material`.
    pub(crate) fn random(text: &str, material: &str, random: &mut fastrand::Rng) -> Self {
        let mut piece = |of: &str| {
            let start = of.floor_char_boundary(random.usize(..=of.len()));
            let longest = [0, 1, 1, 4, 12, 60][random.usize(..6)];
            start..of.ceil_char_boundary(start + random.usize(..=longest))
        };
        Self::new(piece(text), &material[piece(material)])
    }
}

/// Turns edits of a text with unified line ends into edits of `saved`, the text with its own.
pub(crate) fn for_saved_text(mut edits: Vec<Edit>, saved: &str) -> Vec<Edit> {
    // The offsets of the line ends that take two bytes when saved.
    let mut wide: Vec<usize> = saved.match_indices("\r\n").enumerate().map(|(n, (at, _))| at - n).collect();
    for edit in &mut edits {
        let Range { start, end } = edit.range;
        let [before, through] = [start, end].map(|offset| wide.partition_point(|&at| at < offset));
        edit.range = start + before..end + through;
        wide.drain(before..through);
        wide[before..].iter_mut().for_each(|at| *at = *at - (end - start) + edit.text.len());
        if !saved.contains('\n') && saved.contains('\r') {
            edit.text = edit.text.replace('\n', "\r");
        }
    }
    edits
}

/// Reads a stream of edits, each with the number of its line and the file that it names. Blank lines are skipped.
pub(crate) fn parse_stream(name: &str, stream: &str) -> Result<Vec<(usize, Option<String>, Edit)>> {
    let lines = (1..).zip(stream.lines()).filter(|(_, line)| !line.trim().is_empty());
    lines
        .map(|(number, line)| {
            let context = || format!(r#"{name}:{number}: expected an edit {{"start", "end", "text"}}"#);
            let (file, edit) = Edit::parse(line).with_context(context)?;
            Ok((number, file, edit))
        })
        .collect()
}

pub(crate) fn write_stream(edits: &[Edit]) -> String {
    let line = |edit: &Edit| object! {"start": edit.range.start, "end": edit.range.end, "text": edit.text};
    edits.iter().map(|edit| format!("{}\n", line(edit))).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn edits_of_a_saved_text_carry_over_to_its_unified_form() {
        let mut random = fastrand::Rng::with_seed(1);
        let material = "a\r\né\r\r\n\n\rb\n";
        let mut saved = material.to_owned();
        let mut unified = unify_line_ends(&saved).into_owned();
        for _ in 0..5000 {
            let edit = Edit::random(&saved, material, &mut random).apply_as_saved(&mut saved).unwrap();
            unified.replace_range(edit.range, &edit.text);
            assert_eq!(unified, unify_line_ends(&saved));
        }
    }
}
