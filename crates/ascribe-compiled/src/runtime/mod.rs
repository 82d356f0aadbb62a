//! What generated code runs on. Methods have the names and meanings that `docs/language.md` gives them.

mod closures;
mod column;
mod context;
mod data;
mod fault;
mod index;
mod indirect;
mod list;
mod number;
mod sorted;
mod text;
mod tree;

pub use ascribe_grammar::model::Severity;
pub use context::Diagnostic;
pub use fault::{Failure, Fault, Outcome};
pub use index::Index;
pub use indirect::{Boxed, Extern};
pub use list::List;
pub use number::{Int, Rat};
pub use rowan;
pub use sorted::{Map, Set};
pub use text::Str;
pub use tree::{Node, Token, Tree};

// Only generated code names these.
#[doc(hidden)]
pub use {
    ascribe_value::recurse as descend,
    column::{Collection, Column, Gathered, Read},
    context::{Context, Place},
    data::{Data, Writer},
    fault::{Never, absurd, fail, known, present, rule, unknown},
    indirect::Subvalues,
    number::Number,
    text::Pattern,
    tree::Language,
};
