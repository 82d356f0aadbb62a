//! What loading says about a grammar.

use crate::{Severity, Text};
use ascribe_grammar::model::{self, Model, Span};
use std::ops::Range;
use std::sync::Arc;

/// A stretch of a grammar file.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Source {
    /// The path of the file.
    pub path: String,
    /// The whole text of the file.
    pub text: Arc<str>,
    /// The bytes of the stretch.
    pub range: Range<usize>,
}

impl Source {
    pub(crate) fn of(model: &Model, span: Span) -> Source {
        let file = model.files.get(span.file as usize);
        Source {
            path: file.map(|file| file.path.clone()).unwrap_or_default(),
            text: file.map(|file| file.text.clone()).unwrap_or_default(),
            range: span.start as usize..span.end as usize,
        }
    }
}

/// An error or a warning about a grammar. It displays with its place and an excerpt.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Problem {
    /// How serious it is.
    pub severity: Severity,
    /// Its kind; `unreadable` for a file that could not be read.
    pub code: &'static str,
    /// What is wrong.
    pub message: String,
    /// Where.
    pub source: Source,
    /// Other places, each with what it has to do with the problem.
    pub related: Vec<(Source, String)>,
    /// Further lines, such as what to do about it.
    pub notes: Vec<String>,
}

impl Problem {
    pub(crate) fn of(model: &Model, problem: model::Problem) -> Problem {
        let related = problem.related.into_iter().map(|(span, message)| (Source::of(model, span), message));
        Problem {
            severity: ascribe_runtime::severity_of(problem.severity),
            code: problem.code,
            message: problem.message,
            source: Source::of(model, problem.span),
            related: related.collect(),
            notes: problem.notes,
        }
    }
}

impl std::fmt::Display for Problem {
    fn fmt(&self, out: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        let Source { path, text, range } = &self.source;
        let text = Text::new(text);
        let at = text.position(range.start);
        let mut lines =
            vec![format!("{path}:{}:{}: {}: {}", at.line, at.column, self.severity.name(), self.message)];
        if let Some(line) = text.line(at.line).filter(|line| !line.is_empty()) {
            let shown = line.start.max(range.start.saturating_sub(80))..line.end.min(range.start + 80);
            lines.push(format!("    | {}", text.slice(shown)));
        }
        lines.extend(self.notes.iter().map(|note| format!("    = {note}")));
        out.write_str(&lines.join("\n").replace(|it: char| it.is_control() && it != '\n', " "))
    }
}

/// Every reason why a grammar does not load, with its warnings.
#[derive(Clone)]
pub struct GrammarError(pub(crate) Vec<Problem>);

impl GrammarError {
    /// The problems, of which at least one is an error.
    pub fn problems(&self) -> &[Problem] {
        &self.0
    }
}

impl std::fmt::Display for GrammarError {
    fn fmt(&self, out: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        out.write_str(&self.0.iter().map(Problem::to_string).collect::<Vec<_>>().join("\n"))
    }
}

/// The same as `Display`, so that `unwrap` and `main` show the excerpts.
impl std::fmt::Debug for GrammarError {
    fn fmt(&self, out: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        std::fmt::Display::fmt(self, out)
    }
}

impl std::error::Error for GrammarError {}
