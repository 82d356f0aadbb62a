//! The kinds of edit, as episodes that leave the text as they found it.

use std::collections::VecDeque;
use std::ops::Range;

use fastrand::Rng;

pub(crate) type Edit = (Range<usize>, String);

#[derive(Default)]
pub(crate) struct Episode {
    pub(crate) timed: VecDeque<Edit>,
    /// Restores the text, outside the measurement.
    pub(crate) undo: Option<Edit>,
}

pub(crate) type Kind = fn(&str, &mut Rng) -> Episode;

/// Named as in `ascribe bench`.
pub(crate) const CALC: [(&str, Kind); 7] = [
    ("typing", typing),
    ("backspace", backspace),
    ("jump", leaf),
    ("rename", rename),
    ("top", top),
    ("block", block),
    ("unclosed", unclosed),
];

fn episode(timed: impl IntoIterator<Item = Edit>, undo: Option<Edit>) -> Episode {
    Episode { timed: timed.into_iter().collect(), undo }
}

fn insert(at: usize, text: &str) -> Edit {
    (at..at, text.to_owned())
}

fn delete(at: usize, len: usize) -> Edit {
    (at..at + len, String::new())
}

fn line_start(text: &str, random: &mut Rng) -> usize {
    text[..random.usize(..text.len())].rfind('\n').map_or(0, |end| end + 1)
}

/// A line with a name that no earlier episode had, so that nothing about it is remembered.
fn definition(random: &mut Rng) -> String {
    format!("def g{}(a, b) = a * f{}(b, 2);\n", random.u32(..), random.u8(..100))
}

fn typing(text: &str, random: &mut Rng) -> Episode {
    let (at, line) = (line_start(text, random), definition(random));
    let keys = (0..line.len() - 1).map(|key| insert(at + key, &line[key..=key]));
    episode([insert(at, "\n")].into_iter().chain(keys), Some(delete(at, line.len())))
}

fn backspace(text: &str, random: &mut Rng) -> Episode {
    let at = line_start(text, random);
    let line = text[at..].lines().next().unwrap_or_default();
    episode((0..line.len()).rev().map(|key| delete(at + key, 1)), Some(insert(at, line)))
}

/// Changes one digit of a name or a number.
pub(crate) fn leaf(text: &str, random: &mut Rng) -> Episode {
    let bytes = text.as_bytes();
    let mut places = std::iter::repeat_with(|| random.usize(..bytes.len()));
    let at = places.find(|&at| bytes[at].is_ascii_digit()).expect("the places never end");
    let digit = (bytes[at] - b'0' + random.u8(1..10)) % 10;
    episode([(at..at + 1, digit.to_string())], Some((at..at + 1, text[at..=at].to_owned())))
}

/// Renames `f0`, which every twentieth line calls, and names it back.
fn rename(_: &str, random: &mut Rng) -> Episode {
    let (at, suffix) = ("def f0".len(), format!("_{}", random.u32(..)));
    episode([insert(at, &suffix), delete(at, suffix.len())], None)
}

fn top(_: &str, random: &mut Rng) -> Episode {
    let line = definition(random);
    episode([insert(0, &line)], Some(delete(0, line.len())))
}

fn block(text: &str, random: &mut Rng) -> Episode {
    let at = line_start(text, random);
    let lines: String = (0..25).map(|_| definition(random)).collect();
    episode([insert(at, &lines), delete(at, lines.len())], None)
}

/// A comment swallows a definition until a line end closes it.
fn unclosed(text: &str, random: &mut Rng) -> Episode {
    let at = line_start(text, random);
    episode([insert(at, "#"), insert(at + 1, "\n")], Some(delete(at, 2)))
}
