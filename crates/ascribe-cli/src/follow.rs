//! Follows documents through edits, and compares what they then say with a fresh run.

use std::collections::HashMap;

use anyhow::Result;
use ascribe::{Attribute, Document, Error, Snapshot};

use crate::report::{Report, value_line};
use crate::session::{Session, top_node};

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
            let value = snapshot.value(top_node(snapshot, document, attribute)?, attribute, &[]);
            lines.push(value_line(file, &value.and_then(|value| snapshot.json(&value))));
        }
        Ok(lines)
    }

    /// The same for several documents, each with its name.
    pub(crate) fn all_lines(
        &self,
        snapshot: &Snapshot,
        files: &[(Document, String)],
        with_related: bool,
    ) -> Result<Vec<String>, Error> {
        let lines = files.iter().map(|(document, file)| self.lines(snapshot, *document, file, with_related));
        Ok(lines.collect::<Result<Vec<_>, _>>()?.concat())
    }

    /// How the live files differ from fresh ones, as a diff, if they do. `texts` has those of the edited documents.
    pub(crate) fn difference(
        &self,
        live: &mut Session<'_>,
        files: &[(Document, String)],
        texts: &HashMap<Document, String>,
    ) -> Result<Option<String>> {
        let answer = |session: &mut Session<'_>, files: &[(Document, String)]| {
            let lines = session.ask(|snapshot| self.all_lines(snapshot, files, true));
            lines.map_or_else(|error| error.to_string(), |lines| lines.join("\n")) + "\n"
        };
        for (&document, text) in texts {
            let live_text = live.workspace.text(document)?.to_string();
            if live_text != *text {
                return Ok(Some(diff(("edited text", text), ("live text", &live_text))));
            }
        }
        let found = answer(live, files);
        let mut fresh = live.fresh(texts)?;
        let twin = |(_, file): &(Document, String)| Some((fresh.workspace.document(file)?, file.clone()));
        let twins = Vec::from_iter(files.iter().filter_map(twin));
        let expected = answer(&mut fresh, &twins);
        Ok((found != expected).then(|| diff(("fresh", &expected), ("live", &found))))
    }
}

/// A unified diff of two named texts.
pub(crate) fn diff((old_name, old): (&str, &str), (new_name, new): (&str, &str)) -> String {
    let changes = similar::TextDiff::from_lines(old, new);
    changes.unified_diff().context_radius(2).header(old_name, new_name).to_string()
}
