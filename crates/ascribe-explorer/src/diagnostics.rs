//! The diagnostics that matter most to a reader at the caret.
//!
//! A file can have thousands of warnings, and an answer holds only some. So they are ranked: a few on the
//! caret's line, then the errors, then the rest, each by its distance from the caret. See the test
//! `errors_and_the_caret_come_before_many_warnings`.

use crate::Session;
use crate::derivation::place;
use crate::session::units;
use ascribe::{Diagnostic, Error, Severity, Snapshot};
use serde::Deserialize;
use serde_json::{Value as Json, json};

/// How many diagnostics of the caret's line come before the errors elsewhere.
const AT_CARET: usize = 3;

#[derive(Deserialize)]
pub(crate) struct Question {
    caret: usize,
    /// How many are wanted.
    count: usize,
    /// With it, only those that touch this stretch of the text.
    range: Option<(usize, usize)>,
}

impl Session {
    pub(crate) fn diagnostics(&self, snapshot: &Snapshot, question: &Question) -> Result<Json, Error> {
        let text = snapshot.text(self.document)?;
        let caret = text.offset_of_utf16(question.caret);
        let line = text.line(text.position(caret).line).unwrap_or(caret..caret);
        let (start, end) = question.range.unwrap_or((0, usize::MAX));
        let (start, end) = (text.offset_of_utf16(start), text.offset_of_utf16(end));
        let touches = |it: &Diagnostic, start, end| it.range().start <= end && start <= it.range().end;
        let distance = |it: &Diagnostic| caret.abs_diff(caret.max(it.range().start).min(it.range().end));

        let found = snapshot.diagnostics(self.document);
        let mut ranked = Vec::from_iter(found.iter().flatten().filter(|it| touches(it, start, end)));
        ranked.sort_by_key(|it| {
            (!touches(it, line.start, line.end), it.severity() != Severity::Error, distance(it))
        });
        let leading = ranked.iter().take(AT_CARET).filter(|it| touches(it, line.start, line.end)).count();
        ranked[leading..].sort_by_key(|it| (it.severity() != Severity::Error, distance(it)));

        let listed = ranked.iter().take(question.count).map(|it| self.diagnostic(snapshot, it));
        Ok(json!({
            "diagnostics": listed.collect::<Result<Json, _>>()?,
            "count": ranked.len(),
            "errorCount": ranked.iter().filter(|it| it.severity() == Severity::Error).count(),
            "failure": found.as_ref().err().map(Error::to_string),
        }))
    }

    pub(crate) fn diagnostic(&self, snapshot: &Snapshot, diagnostic: &Diagnostic) -> Result<Json, Error> {
        let home = self.document;
        Ok(json!({
            "range": units(&snapshot.text(home)?, &diagnostic.range()),
            "place": place(snapshot, home, Some(home), diagnostic.range().start)?,
            "severity": diagnostic.severity().name(),
            "code": diagnostic.code(),
            "message": diagnostic.message(),
        }))
    }
}
