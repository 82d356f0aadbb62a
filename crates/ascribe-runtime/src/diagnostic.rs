//! What an analysis says about a document.

use ascribe_engine::DocumentId as Document;
use ascribe_grammar::model;
use ascribe_value::Str;
use std::ops::Range;
use std::sync::Arc;

/// How serious a diagnostic is.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Severity {
    /// The text is wrong.
    Error,
    /// The text is suspect.
    Warning,
    /// Something worth knowing.
    Info,
    /// A suggestion.
    Hint,
}

impl Severity {
    /// `error`, `warning`, `info` or `hint`.
    pub fn name(self) -> &'static str {
        match self {
            Severity::Error => "error",
            Severity::Warning => "warning",
            Severity::Info => "info",
            Severity::Hint => "hint",
        }
    }
}

pub fn severity_of(severity: model::Severity) -> Severity {
    match severity {
        model::Severity::Error => Severity::Error,
        model::Severity::Warning => Severity::Warning,
        model::Severity::Info => Severity::Info,
        model::Severity::Hint => Severity::Hint,
    }
}

/// A syntax error or a failed check.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Diagnostic {
    pub(crate) range: Range<usize>,
    pub(crate) severity: Severity,
    pub(crate) code: Str,
    pub(crate) message: Str,
    pub(crate) related: Vec<Related>,
    pub(crate) tags: model::Tags,
}

impl Diagnostic {
    /// The bytes of the document that it is about.
    pub fn range(&self) -> Range<usize> {
        self.range.clone()
    }

    /// How serious it is.
    pub fn severity(&self) -> Severity {
        self.severity
    }

    /// The code of the check; `syntax` for the parser, `evaluation` for a check that could not run.
    pub fn code(&self) -> &str {
        &self.code
    }

    /// What is wrong.
    pub fn message(&self) -> &str {
        &self.message
    }

    /// The other places that it mentions.
    pub fn related(&self) -> &[Related] {
        &self.related
    }

    /// Whether it is about text that is not needed, which an editor may fade.
    pub fn is_unnecessary(&self) -> bool {
        self.tags.is_unnecessary
    }

    /// Whether it is about something obsolete, which an editor may strike out.
    pub fn is_deprecated(&self) -> bool {
        self.tags.is_deprecated
    }

    /// An error that has yet to be given its range.
    pub(crate) fn error(code: &str, message: Str) -> Diagnostic {
        let (related, tags) = Default::default();
        Diagnostic { range: 0..0, severity: Severity::Error, code: code.into(), message, related, tags }
    }

    pub(crate) fn syntax(error: &ascribe_syntax::SyntaxError) -> Diagnostic {
        Diagnostic { range: error.range.clone(), ..Diagnostic::error("syntax", Str::new(&error.message)) }
    }

    /// Orders by position. Ties are broken by content, never by the history of edits.
    pub(crate) fn order(&self, other: &Diagnostic) -> std::cmp::Ordering {
        fn content(it: &Diagnostic) -> impl Ord {
            let related = it.related.iter().map(|it| (it.range.start, it.range.end, it.message.as_str()));
            (it.severity, it.code.as_str(), it.message.as_str(), related.collect::<Vec<_>>(), it.tags)
        }
        let place = |it: &Diagnostic| (it.range.start, it.range.end);
        place(self).cmp(&place(other)).then_with(|| content(self).cmp(&content(other)))
    }
}

/// The diagnostics of a document, by position. It dereferences to a slice, and is cheap to clone.
///
/// While one is kept, the next edit of its document has to copy it.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Diagnostics(pub(crate) Arc<Vec<Diagnostic>>);

impl std::ops::Deref for Diagnostics {
    type Target = [Diagnostic];

    fn deref(&self) -> &[Diagnostic] {
        &self.0
    }
}

impl IntoIterator for Diagnostics {
    type Item = Diagnostic;
    type IntoIter = std::vec::IntoIter<Diagnostic>;

    fn into_iter(self) -> Self::IntoIter {
        Arc::unwrap_or_clone(self.0).into_iter()
    }
}

impl<'a> IntoIterator for &'a Diagnostics {
    type Item = &'a Diagnostic;
    type IntoIter = std::slice::Iter<'a, Diagnostic>;

    fn into_iter(self) -> Self::IntoIter {
        self.iter()
    }
}

/// Another place that a diagnostic mentions.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub struct Related {
    /// The document of the place.
    pub document: Document,
    /// Its bytes there.
    pub range: Range<usize>,
    /// What it has to do with the diagnostic.
    pub message: String,
}
