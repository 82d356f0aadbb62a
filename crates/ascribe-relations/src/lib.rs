//! Internal to Ascribe: solves `rel` attributes by Tokuda's two passes, written as ordinary attributes.
//!
//! The first pass is a hidden synthesized attribute, the table of the values that a subtree admits. The
//! second is a hidden inherited one, the row that the parent chose. Whoever evaluates attributes thus
//! solves relations, and memoises them like any other equation. `docs/relations.md` is the manual.

mod domains;
mod join;
mod limits;
mod lower;
mod plan;
mod solver;
mod system;
mod tables;

pub use lower::lower;

use ascribe_grammar::model::{Problem, Severity, Span};

fn problem(code: &'static str, span: Span, message: String, note: &str) -> Problem {
    Problem { severity: Severity::Error, code, message, span, related: Vec::new(), notes: vec![note.into()] }
}
