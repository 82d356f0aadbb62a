//! Internal to Ascribe: Wilhelm's inverse currying, and parsing guided by conditions.
//!
//! The transformation is planned on the checked model and carried out on the grammar's text, so that
//! the result keeps the author's layout and comments. `docs/early-checks.md` is the manual.

mod dead;
mod edits;
mod emit;
mod guide;
mod invert;
mod names;
mod reads;
mod steps;

pub use guide::parse_guided;

use ascribe_grammar::model::{Model, Span};

/// The most values, or combinations of values, that a derived inverse tries.
pub const DOMAIN_VALUES: u64 = 4096;

/// A grammar's main file with its conditions moved.
#[derive(Clone, Debug)]
pub struct Rewritten {
    pub text: String,
    /// What was done, in the order of the original text.
    pub report: Vec<Note>,
}

#[derive(Clone, Debug)]
pub struct Note {
    pub kind: NoteKind,
    /// In the original grammar.
    pub span: Span,
    pub message: String,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum NoteKind {
    /// A condition, or a part of one, became sets of legal values.
    Moved,
    /// A condition, or a part of one, is where it was.
    Stayed,
    /// A legal set goes no further down, and is tested here.
    Tested,
    /// An attribute was needed by nothing but the moved conditions.
    Removed,
}

/// Moves the conditions of a model's main file. `reload` gives the model of another text of that file, or
/// `None` if that has errors.
pub fn rewrite(model: &Model, reload: &mut dyn FnMut(&str) -> Option<Model>) -> Rewritten {
    let mut plan = steps::Plan::new(model);
    let mut text = emit::text(&mut plan);
    let mut report = std::mem::take(&mut plan.report);
    let candidates = plan.constrained();
    if !candidates.is_empty()
        && let Some(moved) = reload(&text)
        && let (lean, removed) = dead::remove(&moved, &candidates)
        && !removed.is_empty()
        && reload(&lean).is_some()
    {
        text = lean;
        report.extend(removed.into_iter().filter_map(|(nonterminal, name)| {
            let span = model.attributes[model.attribute_named(&name)?].span;
            let message =
                format!("nothing needs `{name}` on `{}` any more", model.nonterminals[nonterminal].name);
            Some(Note { kind: NoteKind::Removed, span, message })
        }));
    }
    report.sort_by_key(|note| note.span);
    Rewritten { text, report }
}
