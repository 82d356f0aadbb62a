//! Internal to Ascribe: translates a grammar into Rust procedures. They run on `ascribe-compiled`.
//!
//! The translation is that of section 4.2 of Simon, "A new programming methodology using attribute
//! grammars". `docs/compile.md` shows what comes out.

mod builtins;
mod code;
mod convert;
mod entry;
mod expr;
mod functions;
mod names;
mod patterns;
mod procedure;
mod rules;
mod schedule;
mod statements;
mod subvalues;
mod tidy;
mod types;
mod unit;

use ascribe_grammar::model::{Model, Problem};

/// Expressions nest a few hundred deep at most, and parsing their translation takes large frames.
const STACK_BYTES: usize = 256 << 20;

/// The text of a Rust file that evaluates the grammar, or what is in the way.
pub fn generate(model: &Model) -> Result<String, Box<Problem>> {
    stacker::grow(STACK_BYTES, || unit::Unit::generate(model))
}
