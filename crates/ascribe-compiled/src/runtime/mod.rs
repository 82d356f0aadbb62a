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
pub use ascribe_value::recurse as descend;
pub use column::{Collection, Column, Gathered, Read};
pub use context::{Context, Diagnostic, Place};
pub use data::{Data, Writer};
pub use fault::{Failure, Fault, Never, Outcome, absurd, fail, known, present, rule, unknown};
pub use index::Index;
pub use indirect::{Boxed, Extern, Subvalues};
pub use list::List;
pub use number::{Int, Number, Rat};
pub use rowan;
pub use sorted::{Map, Set};
pub use text::{Pattern, Str};
pub use tree::{Language, Node, Token, Tree};
