//! Internal to Ascribe: reads, resolves and type-checks `.ag` files into one checked model.
//!
//! `docs/language.md` describes what is accepted.

mod ast;
mod check;
mod imports;
mod lexer;
mod limits;
pub mod model;
mod reader;
mod scopes;
mod typing;

use std::ops::Range;
use std::path::{Path, PathBuf};

use ascribe_syntax::Syntax;

pub use crate::lexer::RESERVED;
use crate::model::{Model, Problem, Severity, Span};

/// A grammar and all that was found out about its text.
#[derive(Debug)]
pub struct Loaded {
    /// With errors among the problems, only `files` can be relied on; the rest has gaps.
    pub model: Model,
    /// `None` if the concrete syntax has errors, or if the grammar has only modules.
    pub syntax: Option<Syntax>,
    /// Ordered by place.
    pub problems: Vec<Problem>,
    /// Ordered by place.
    pub occurrences: Vec<Occurrence>,
}

impl Loaded {
    pub fn has_errors(&self) -> bool {
        self.problems.iter().any(|problem| problem.severity == Severity::Error)
    }
}

/// A name in a grammar's text, and what it stands for.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Occurrence {
    pub span: Span,
    /// The declared name; `None` for what is built in.
    pub definition: Option<Span>,
    pub class: TokenClass,
    /// Plain text: a signature, then after an empty line any documentation.
    pub description: String,
}

/// How an editor colours a piece of a grammar.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum TokenClass {
    Keyword,
    Comment,
    String,
    Number,
    Regexp,
    Operator,
    Type,
    Nonterminal,
    Production,
    /// A declared token, or a precedence level.
    Token,
    Variant,
    Function,
    Constant,
    Attribute,
    Field,
    Label,
    Variable,
}

impl TokenClass {
    /// The token type in the Language Server Protocol.
    pub fn lsp_name(self) -> &'static str {
        match self {
            Self::Keyword => "keyword",
            Self::Comment => "comment",
            Self::String => "string",
            Self::Number => "number",
            Self::Regexp => "regexp",
            Self::Operator => "operator",
            Self::Type => "type",
            Self::Nonterminal | Self::Production => "class",
            Self::Token => "macro",
            Self::Variant => "enumMember",
            Self::Function => "function",
            Self::Attribute | Self::Field => "property",
            Self::Label => "parameter",
            Self::Constant | Self::Variable => "variable",
        }
    }
}

/// Reads and checks the grammar `text`, which lives at `path`.
///
/// `read` gives the text of an imported file or the reason why there is none. It is asked once per
/// file, with the import's path joined to the folder of the importing file.
pub fn load(path: &str, text: &str, read: &mut dyn FnMut(&str) -> Result<String, String>) -> Loaded {
    load_linked(path, text, read, &|_| None)
}

/// The same where there may be symbolic links. `real_path` gives the path of a file without any, if it exists.
pub fn load_linked(
    path: &str,
    text: &str,
    read: &mut dyn FnMut(&str) -> Result<String, String>,
    real_path: &dyn Fn(&Path) -> Option<PathBuf>,
) -> Loaded {
    check::check(imports::gather(path, text, read, real_path))
}

/// The coloured pieces of one file, in order and without overlaps. It works on any text and resolves
/// no names; [`Loaded::occurrences`] knows better what a name is.
pub fn highlight(text: &str) -> Vec<(Range<usize>, TokenClass)> {
    reader::read(0, text).classes
}
