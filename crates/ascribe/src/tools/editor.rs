//! What an editor shows of a document, as the grammar's editor block describes it.
//!
//! Everything is in bytes and knows no protocol. An attribute that is unknown or fails shows nothing.
//!
//! ```
//! use ascribe::{Grammar, Workspace};
//!
//! let grammar = Grammar::loader().load_source("links.ag", r#"
//!     grammar links;
//!     token NAME = /[a-z]+/;
//!     skip SPACE = /\s+/;
//!     syn target: Item? on Item.Use;
//!     File -> items:Item*;
//!     Item.Label -> name:NAME ":";
//!     Item.Use -> "goto" name:NAME {
//!         target = root.items.find(|it| (it as Item.Label)?.name?.text == name.text);
//!     }
//!     editor { definition = target; }
//! "#)?;
//! let mut workspace = Workspace::new(&grammar);
//! let document = workspace.open("a.links", "top: goto top")?;
//!
//! let definition = workspace.snapshot().editor().definition(document, 11)?;
//! assert_eq!(definition.map(|place| place.range), Some(0..3));
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod completion;
mod grammar_file;
mod keywords;
mod lexicon;
mod names;
mod outline;
mod rename;
mod signature;
mod tree;
mod trial;

pub use grammar_file::GrammarFile;
pub use lexicon::TokenRule;

use crate::{Diagnostic, Document, Error, Fix, Snapshot};
use std::ops::Range;

/// Every [`Token::class`]: the token types of the Language Server Protocol. More may be added at the end.
#[rustfmt::skip]
pub const TOKEN_CLASSES: &[&str] = &[
    "namespace", "type", "class", "enum", "interface", "struct", "typeParameter", "parameter", "variable",
    "property", "enumMember", "event", "function", "method", "macro", "keyword", "modifier", "comment",
    "string", "number", "regexp", "operator", "decorator", "label",
];

/// The editor's questions to a snapshot. Those that read a whole document stop soon after a change.
#[derive(Clone, Copy)]
pub struct Editor<'a>(&'a Snapshot);

impl Snapshot {
    /// The questions that an editor asks.
    pub fn editor(&self) -> Editor<'_> {
        Editor(self)
    }
}

impl Editor<'_> {
    /// The fixes of the diagnostics that touch a range, each with its diagnostic. This leaves
    /// [`Snapshot::outdated_documents`] as it is.
    pub fn fixes(
        &self,
        document: Document,
        range: Range<usize>,
    ) -> Result<Vec<(Diagnostic, Vec<Fix>)>, Error> {
        self.0.ask(|evaluator| {
            let touches = |it: &&Diagnostic| it.range().start <= range.end && range.start <= it.range().end;
            let near =
                Vec::from_iter(evaluator.peek_at_diagnostics(document)?.iter().filter(touches).cloned());
            let fixes = evaluator.fixes(document, &near)?;
            Ok(near.into_iter().zip(fixes).filter(|it| !it.1.is_empty()).collect())
        })
    }
}

/// A stretch of a document.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub struct Place {
    /// The document.
    pub document: Document,
    /// The bytes.
    pub range: Range<usize>,
}

/// Plain text about a stretch of a file.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Note {
    /// The bytes that it is about.
    pub range: Range<usize>,
    /// What to show.
    pub text: String,
    /// For a hover, the `documentation` of the name or of its declaration.
    pub documentation: Option<String>,
}

/// What is being called, while its arguments are written.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Signature {
    /// The value of `signature`.
    pub label: String,
    /// The bytes of the label that are its `parameters`.
    pub parameters: Vec<Range<usize>>,
    /// The number of the parameter that is being given, from 0. It may be past the last.
    pub active: usize,
    /// The `documentation` of the call or of its declaration.
    pub documentation: Option<String>,
}

/// A name that leads to another document.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Link {
    /// Its bytes.
    pub range: Range<usize>,
    /// Where it leads.
    pub target: Document,
}

/// A word that can be written at a place.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Completion {
    /// The word.
    pub label: String,
    /// Its value in the `completion` map if that is a string, or else the `hover` of its declaration.
    pub detail: Option<String>,
    /// The `symbol` of its declaration, or else the `highlight`.
    pub kind: Option<String>,
    /// The `documentation` of its declaration.
    pub documentation: Option<String>,
    /// Whether it is a literal of the grammar.
    pub is_keyword: bool,
    /// The bytes that it replaces: what has been typed of it.
    pub range: Range<usize>,
}

/// An entry of a document's outline.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Symbol {
    /// The text of its name, or for a node without one the name of the production.
    pub name: String,
    /// The value of its `symbol` attribute.
    pub kind: String,
    /// The bytes of the node.
    pub range: Range<usize>,
    /// The bytes of the name, within those of the node.
    pub name_range: Range<usize>,
}

/// A token to colour. It may span lines.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Token {
    /// Its bytes.
    pub range: Range<usize>,
    /// One of [`TOKEN_CLASSES`].
    pub class: &'static str,
}
