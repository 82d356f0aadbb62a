//! Follows a document through edits, and compares what it then says with a fresh run.

use anyhow::Result;
use ascribe::{Attribute, Document, Error, Snapshot};

use crate::report::{Report, value_line};
use crate::session::Session;

/// What is compared between the live document and a fresh one.
pub(crate) struct Demand<'a> {
    pub(crate) diagnostics: bool,
    /// Attributes of the root.
    pub(crate) attributes: &'a [Attribute],
}

impl Demand<'_> {
    /// The answers as `check` and `eval` print them in JSON.
    pub(crate) fn lines(
        &self,
        snapshot: &Snapshot,
        document: Document,
        file: &str,
        with_related: bool,
    ) -> Result<Vec<String>, Error> {
        let mut lines = Vec::new();
        if self.diagnostics {
            for report in Report::of_document(snapshot, document, file, &snapshot.diagnostics(document)?)? {
                lines.push(report.json());
                lines.extend(report.related_places().filter(|_| with_related));
            }
        }
        for attribute in self.attributes {
            let value = snapshot.value(snapshot.root(document)?, attribute, &[]);
            lines.push(value_line(file, &value.and_then(|value| snapshot.json(&value))));
        }
        Ok(lines)
    }

    /// How the live document differs from a fresh one of `text`, as a diff, if it does.
    pub(crate) fn difference(
        &self,
        live: &mut Session,
        document: Document,
        file: &str,
        text: &str,
    ) -> Result<Option<String>> {
        let answer = |session: &mut Session, document| {
            let lines = session.ask(|snapshot| self.lines(snapshot, document, file, true));
            lines.map_or_else(|error| error.to_string(), |lines| lines.join("\n")) + "\n"
        };
        let live_text = live.workspace.text(document)?.to_string();
        if live_text != text {
            return Ok(Some(diff(("edited text", text), ("live text", &live_text))));
        }
        let found = answer(live, document);
        let (mut fresh, twin) = live.fresh(document, text)?;
        let expected = answer(&mut fresh, twin);
        Ok((found != expected).then(|| diff(("fresh", &expected), ("live", &found))))
    }
}

/// A unified diff of two named texts.
pub(crate) fn diff((old_name, old): (&str, &str), (new_name, new): (&str, &str)) -> String {
    let changes = similar::TextDiff::from_lines(old, new);
    changes.unified_diff().context_radius(2).header(old_name, new_name).to_string()
}
