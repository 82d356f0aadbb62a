//! What can be known of a grammar before it runs: its dependencies and its evaluation class.
//!
//! ```
//! use ascribe::{Grammar, inspect::{Class, DEFAULT_BUDGET}};
//!
//! let source = r#"grammar g; syn a: Int on S; syn b: Int on S; S -> "x" { a = b; b = a; }"#;
//! let report = Grammar::loader().source("g.ag", source).inspect("g.ag")?.report(DEFAULT_BUDGET);
//! assert_eq!(report.class(), Class::Circular);
//! assert!(report.to_text().contains("a smallest text with a cycle: `x`"));
//! # Ok::<(), ascribe::GrammarError>(())
//! ```

use crate::grammar::Checked;
use crate::{Error, GrammarError, Loader};
use std::path::Path;

pub use ascribe_analysis::{Class, DEFAULT_BUDGET};

/// The longest text whose equations are listed.
const TEXT_BYTES: usize = 1 << 20;

/// A grammar that is read and checked, although it may be too circular to load.
pub struct Inspection(Checked);

/// The graphs and the class of a grammar.
#[derive(Clone, Debug)]
pub struct Report(ascribe_analysis::Report);

/// The equations of all attribute instances of one tree.
#[derive(Clone, Debug)]
pub struct Equations(ascribe_analysis::EquationSystem);

impl Loader {
    /// Reads a grammar for inspection. A cycle is no error here, and no host function is needed.
    pub fn inspect(&self, path: impl AsRef<Path>) -> Result<Inspection, GrammarError> {
        self.check_file(path.as_ref()).map(Inspection)
    }
}

impl Inspection {
    /// Classifies the grammar. `budget` bounds the combinations of subtrees that the exact test tries.
    pub fn report(&self, budget: u64) -> Report {
        Report(ascribe_analysis::Report::new(&self.0.model, &self.0.syntax, budget))
    }

    /// The equation system of a text of at most 1 MiB.
    pub fn equations(&self, text: &str) -> Result<Equations, Error> {
        let Checked { model, syntax, .. } = &self.0;
        if model.syntax.productions.is_empty() {
            return Err(Error::Invalid(format!(
                "the grammar `{}` has only modules, so no text has a tree",
                model.name
            )));
        }
        if text.len() > TEXT_BYTES {
            return Err(Error::Limit(format!(
                "the text is longer than the limit of {TEXT_BYTES} bytes for listing equations"
            )));
        }
        Ok(Equations(ascribe_analysis::EquationSystem::new(model, syntax, text)))
    }
}

impl std::fmt::Debug for Inspection {
    fn fmt(&self, out: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        out.debug_tuple("Inspection").field(&self.0.model.name).finish()
    }
}

impl Report {
    /// The narrowest class that holds the grammar, reads through references aside.
    pub fn class(&self) -> Class {
        self.0.class
    }
}

impl Equations {
    /// How many syntax errors the text has.
    pub fn syntax_errors(&self) -> usize {
        self.0.syntax_errors
    }
}

macro_rules! formats {
    ($($ty:ty),*) => {$(
        impl $ty {
            /// Lines for a reader.
            pub fn to_text(&self) -> String {
                self.0.to_text()
            }

            /// JSON on one line.
            pub fn to_json(&self) -> String {
                self.0.to_json().to_string()
            }

            /// A Graphviz graph.
            pub fn to_dot(&self) -> String {
                self.0.to_dot()
            }
        }
    )*};
}

formats!(Report, Equations);
