//! An incremental, demand-driven attribute grammar engine.
//!
//! A [`Grammar`] is loaded once. A [`Workspace`] owns the documents and applies edits. A [`Snapshot`]
//! answers questions on any thread, and evaluates only what they need and the last edits changed.
//!
//! ```
//! use ascribe::{Grammar, Workspace};
//!
//! let grammar = Grammar::loader().load_source("sum.ag", r#"
//!     grammar sum;
//!     token NUMBER = /[0-9]+/;
//!     skip SPACE = /\s+/;
//!     syn total: Int on Sum, Term;
//!     Sum -> terms:(Term sep "+")+ { total = terms.sum(|term| term.total); }
//!     Term -> digits:NUMBER { total = digits.text.to_int().unwrap(); }
//! "#)?;
//! let total = grammar.attribute("total")?.typed::<i64>()?;
//!
//! let mut workspace = Workspace::new(&grammar);
//! let document = workspace.open("a.sum", "1 + 2")?;
//! workspace.edit(document, 4..5, "41")?;
//!
//! let snapshot = workspace.snapshot();
//! assert_eq!(snapshot.get(snapshot.root(document)?, &total)?, 42);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
//!
//! A program that already has a rowan parser needs no grammar file: see [`trees`].

#![warn(missing_docs)]

mod attribute;
mod batch;
mod cost;
mod data;
#[doc(hidden)]
pub mod declared;
mod failure;
mod feed;
mod grammar;
mod grammar_error;
mod handles;
mod navigation;
#[cfg(test)]
mod oracle;
mod project;
mod snapshot;
pub mod syntax;
mod tools;
pub mod trees;
mod value;
mod workspace;

#[cfg(feature = "compiled")]
#[doc(inline)]
pub use ascribe_compiled::runtime as compiled;
#[doc(inline)]
pub use ascribe_engine::DocumentId as Document;
#[doc(inline)]
pub use ascribe_runtime::{
    Diagnostic, Diagnostics, Edit, Error, Fix, Position, Related, Role, Severity, Text, Utf16Position,
};
pub use attribute::{Attribute, Typed};
pub use cost::Cost;
pub use data::{Arguments, Data, Opaque};
pub use failure::Failure;
pub use feed::Feed;
pub use grammar::{Grammar, Loader};
pub use grammar_error::{GrammarError, Problem, Source};
pub use navigation::{Child, Node, NodeInfo};
pub use project::Parsed;
pub use snapshot::{Counters, Execution, Snapshot};
#[cfg(feature = "compile")]
pub use tools::compile;
pub use tools::decode;
#[cfg(feature = "early-checks")]
pub use tools::early::{EarlyChecks, Step};
#[cfg(feature = "editor")]
pub use tools::editor;
#[cfg(feature = "explain")]
pub use tools::explain;
#[cfg(feature = "inspect")]
pub use tools::inspect;
pub use tools::tokens::Lexeme;
#[cfg(feature = "verify")]
pub use tools::verify;
pub use value::{Value, View};
pub use workspace::Workspace;
#[doc(no_inline)]
pub use {num_bigint::BigInt, num_rational::BigRational};

/// Runs the manual's Rust examples as doc tests.
#[cfg(doctest)]
#[doc = include_str!("../../../docs/embedding.md")]
struct Manual;
