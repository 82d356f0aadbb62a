//! Random edits that break a text about as often as they mend it.

use crate::Grammar;
use fastrand::Rng;
use std::ops::Range;

pub(super) struct Editor {
    pub(super) text: String,
    /// The edits that lead back to the last text without syntax errors.
    undo: Vec<(Range<usize>, String)>,
}

fn parses(grammar: &Grammar, text: &str) -> bool {
    grammar.0.syntax.parse(text).errors().is_empty()
}

impl Editor {
    /// A sample with stretches of it repeated, so that its lists get long.
    pub(super) fn grown(grammar: &Grammar, sample: &str, repeats: usize, rng: &mut Rng) -> Editor {
        let mut editor = Editor { text: sample.to_owned(), undo: Vec::new() };
        for _ in 0..repeats {
            let (range, insert) = editor.keeping_syntax(grammar, rng, 0);
            if editor.text.len() < 3000 {
                editor.text.replace_range(range, &insert);
            }
        }
        editor
    }

    /// Makes an edit, and gives it.
    pub(super) fn next(&mut self, grammar: &Grammar, rng: &mut Rng) -> (Range<usize>, String) {
        let undo = if rng.u8(..3) > 0 { self.undo.pop() } else { None };
        let (range, insert) = undo.clone().unwrap_or_else(|| {
            let kind = rng.u8(..7);
            if kind < 5 && rng.u8(..4) > 0 {
                self.keeping_syntax(grammar, rng, kind)
            } else {
                self.any(grammar, rng, kind)
            }
        });
        let inverse = (range.start..range.start + insert.len(), self.text[range.clone()].to_owned());
        self.text.replace_range(range.clone(), &insert);
        if parses(grammar, &self.text) {
            self.undo.clear();
        } else if undo.is_none() {
            self.undo.push(inverse);
        }
        (range, insert)
    }

    fn keeping_syntax(&self, grammar: &Grammar, rng: &mut Rng, kind: u8) -> (Range<usize>, String) {
        let errors = |text: &str| grammar.0.syntax.parse(text).errors().len();
        let before = errors(&self.text);
        let is_harmless = |(range, insert): &(Range<usize>, String)| {
            errors(&[&self.text[..range.start], insert, &self.text[range.end..]].concat()) <= before
        };
        (0..20).map(|_| self.any(grammar, rng, kind)).find(is_harmless).unwrap_or_default()
    }

    fn any(&self, grammar: &Grammar, rng: &mut Rng, kind: u8) -> (Range<usize>, String) {
        let (syntax, text) = (&grammar.0.syntax, &self.text);
        let tokens = syntax.tokens(text);
        let mut stretch = |longest: usize| {
            if rng.bool() && longest > 1 {
                let lines: Vec<_> =
                    [0].into_iter().chain(text.match_indices('\n').map(|it| it.0 + 1)).collect();
                let first = rng.usize(..lines.len());
                return lines[first]..lines.get(first + rng.usize(1..5)).copied().unwrap_or(text.len());
            }
            let (first, count) = (rng.usize(..=tokens.len()), rng.usize(1..=longest));
            let start = |index: usize| tokens.get(index).map_or(text.len(), |token| token.1.start);
            start(first)..start(first + count)
        };
        let (one, other, token) = (stretch(12), stretch(12), stretch(1));
        match kind {
            0 => (one.start..one.start, text[one].to_owned()),
            1 => (one, String::new()),
            2 => (one.start..one.start, text[other].to_owned()),
            3 | 4 => {
                let declared = |id: &Option<usize>| {
                    id.is_some_and(|id| {
                        matches!(syntax.spec().tokens[id].pattern, ascribe_syntax::spec::Pattern::Regex(_))
                            && !syntax.spec().tokens[id].skip
                    })
                };
                let words: Vec<_> = tokens.iter().filter(|it| declared(&it.0)).collect();
                match (rng.choice(&words), rng.choice(&words)) {
                    (Some(old), Some(new)) => (old.1.clone(), text[new.1.clone()].to_owned()),
                    _ => (token, text[other].to_owned()),
                }
            }
            5 => {
                let sample = syntax
                    .sample_token(rng.usize(..syntax.spec().tokens.len()), &mut |bound| rng.usize(..bound));
                (token.start..token.start, sample.unwrap_or_default())
            }
            _ => {
                let at = text.floor_char_boundary(rng.usize(..=text.len()));
                (
                    at..text.ceil_char_boundary(at + rng.usize(..3)),
                    ["", " ", "x", "\"", "é", "0"][rng.usize(..6)].into(),
                )
            }
        }
    }
}
