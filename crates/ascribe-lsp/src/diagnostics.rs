//! Diagnostics: working them out, and pushing those of the files that changed, open ones first.

use std::collections::HashMap;

use ascribe::{Error, Problem, Severity, Snapshot};
use lsp_types::{Diagnostic, DiagnosticRelatedInformation, DiagnosticSeverity, NumberOrString, Range, Uri};
use serde_json::json;

use crate::failure::Failure;
use crate::pool::guarded;
use crate::server::{Event, Server};
use crate::uri::{is_grammar, uri_of};
use crate::view::{Subject, View, source_key};

const NONE: &str = "[]";

#[derive(Default)]
pub(crate) struct Publisher {
    /// The snapshot of the one running check.
    running: Option<Option<Snapshot>>,
    is_stopping: bool,
    /// The files for which the client shows pushed diagnostics, with the URI that it was given.
    shown: HashMap<String, Uri>,
}

impl Publisher {
    pub(crate) fn is_busy(&self) -> bool {
        self.running.is_some()
    }

    pub(crate) fn is_stopping(&self) -> bool {
        self.is_stopping
    }

    pub(crate) fn interrupt(&mut self) {
        self.is_stopping = self.is_busy();
        self.running.iter().flatten().for_each(Snapshot::cancel);
    }
}

/// What a worker found, with the files that equations asked for in vain.
pub(crate) struct Checked(Found, Vec<String>);

enum Found {
    /// The diagnostics of a file, as JSON.
    File(String, Result<String, Failure>),
    /// The files that changes to others have reached.
    Sweep(Result<Vec<String>, Failure>),
}

impl Server {
    pub(crate) fn start_checking(&mut self) {
        while !self.publisher.is_busy() {
            let files = &mut self.files;
            let open = files.dirty.iter().find(|&key| files.buffers.contains_key(key)).cloned();
            if open.is_none() && std::mem::take(&mut files.has_changed) && files.spans_documents() {
                return self.spawn_check(None, |view| Found::Sweep(guarded(|| sweep(view))));
            }
            let Some(key) = open.or_else(|| files.dirty.first().cloned()) else { return };
            files.dirty.remove(&key);
            let is_open = files.buffers.contains_key(&key);
            let is_pushed =
                if is_open { !self.client.pulls_diagnostics } else { files.listed.contains(&key) };
            if is_pushed {
                let checked = key.clone();
                self.spawn_check(Some(&key), |view| Found::File(checked, guarded(|| to_json(view))));
            } else if is_grammar(&key) && !is_open {
                let view = self.view(None, false);
                let own = self.grammar.problems().iter().filter(|problem| source_key(&problem.source) == key);
                self.publish(&key, &json!(of_problems(&view, &key, own)).to_string());
            } else {
                self.clear(&key);
            }
        }
    }

    fn spawn_check(&mut self, key: Option<&str>, check: impl FnOnce(&View) -> Found + Send + 'static) {
        let view = self.view(key, false);
        self.publisher.running = Some(view.snapshot.clone());
        self.pool.check(move || Event::Checked(Checked(check(&view), view.missing())));
    }

    pub(crate) fn checked(&mut self, Checked(found, missing): Checked) {
        (self.publisher.running, self.publisher.is_stopping) = (None, false);
        let is_early = self.files.read_missing(&missing);
        match found {
            Found::Sweep(Ok(keys)) => self.files.dirty.extend(keys),
            Found::Sweep(Err(failure)) if failure.is_interruption() => self.files.has_changed = true,
            // A document that cannot be evaluated says so in its own diagnostics.
            Found::Sweep(Err(_)) => self.files.dirty.extend(self.files.documents.keys().cloned()),
            Found::File(key, result) if is_early || result.as_ref().is_err_and(Failure::is_interruption) => {
                self.files.dirty.insert(key);
            }
            Found::File(key, _) if self.files.dirty.contains(&key) => {}
            Found::File(key, Ok(diagnostics)) => self.publish(&key, &diagnostics),
            Found::File(key, Err(failure)) => {
                self.output.log(&format!("`{key}` is not checked: {}", failure.message));
                self.clear(&key);
            }
        }
        self.start_requests();
    }

    fn publish(&mut self, key: &str, diagnostics: &str) {
        let buffer = self.files.buffers.get(key);
        let (uri, version) =
            buffer.map_or_else(|| (uri_of(key), None), |it| (it.uri.clone(), Some(it.version)));
        if diagnostics == NONE && version.is_none() {
            return self.clear(key);
        }
        if self.publisher.shown.get(key).is_some_and(|shown| *shown != uri) {
            self.clear(key);
        }
        self.send(&uri, version, diagnostics);
        if diagnostics == NONE {
            self.publisher.shown.remove(key);
        } else {
            self.publisher.shown.insert(key.to_owned(), uri);
        }
    }

    fn clear(&mut self, key: &str) {
        if let Some(uri) = self.publisher.shown.remove(key) {
            self.send(&uri, None, NONE);
        }
    }

    fn send(&mut self, uri: &Uri, version: Option<i32>, diagnostics: &str) {
        let version = version.map(|version| format!(r#""version":{version},"#)).unwrap_or_default();
        let head = format!(r#"{{"uri":{},{version}"diagnostics":"#, json!(uri));
        self.output.notify("textDocument/publishDiagnostics", &[&head, diagnostics, "}"]);
    }
}

fn sweep(view: &View) -> Result<Vec<String>, Failure> {
    let Some(snapshot) = &view.snapshot else { return Ok(Vec::new()) };
    Ok(snapshot.outdated_documents()?.into_iter().map(|it| snapshot.path(it)).collect::<Result<_, _>>()?)
}

/// The diagnostics of a view's subject.
pub(crate) fn to_json(view: &View) -> Result<String, Failure> {
    let diagnostics = match &view.subject {
        Subject::Nothing => Vec::new(),
        Subject::Document(snapshot, document) => match snapshot.diagnostics(*document) {
            Ok(diagnostics) => of_document(view, &diagnostics)?,
            Err(error @ Error::Cancelled) => return Err(error.into()),
            Err(error) => {
                vec![diagnostic(Range::default(), Severity::Error, "evaluation", error.to_string())]
            }
        },
        Subject::Grammar(draft) => match draft.loader.load_source(&draft.key, &draft.text) {
            Ok(grammar) => of_problems(view, &draft.key, grammar.warnings().iter()),
            Err(error) => of_problems(view, &draft.key, error.problems().iter()),
        },
    };
    Ok(serde_json::to_string(&diagnostics)?)
}

fn of_document(view: &View, diagnostics: &[ascribe::Diagnostic]) -> Result<Vec<Diagnostic>, Error> {
    let (mut lines, mut locator) = (view.lines()?, view.locator());
    let convert = |found: &ascribe::Diagnostic| {
        let range = lines.range(found.range());
        let mut converted = diagnostic(range, found.severity(), found.code(), found.message().to_owned());
        for related in found.related().iter().filter(|_| view.client.related_information) {
            relate(&mut converted, locator.place(related.document, related.range.clone())?, &related.message);
        }
        Ok(converted)
    };
    diagnostics.iter().map(convert).collect()
}

/// The problems of the grammar file `key`. Of the errors in its imports, the first is shown at its start.
fn of_problems<'a>(view: &View, key: &str, problems: impl Iterator<Item = &'a Problem>) -> Vec<Diagnostic> {
    let (own, imported): (Vec<_>, Vec<_>) = problems.partition(|problem| source_key(&problem.source) == key);
    let mut locator = view.locator();
    let mut diagnostics = Vec::new();
    if let Some(error) = imported.into_iter().find(|problem| problem.severity == Severity::Error) {
        let message = format!("the imported `{}` has an error: {}", error.source.path, error.message);
        let mut converted = diagnostic(Range::default(), Severity::Error, error.code, message);
        if view.client.related_information {
            relate(&mut converted, locator.source(&error.source), &error.message);
        }
        diagnostics.push(converted);
    }
    for Problem { severity, code, message, source, related, notes, .. } in own {
        let message = notes.iter().fold(message.clone(), |message, note| format!("{message}\n{note}"));
        let mut converted = diagnostic(locator.source(source).range, *severity, code, message);
        for (source, message) in related.iter().filter(|_| view.client.related_information) {
            relate(&mut converted, locator.source(source), message);
        }
        diagnostics.push(converted);
    }
    diagnostics
}

fn diagnostic(range: Range, severity: Severity, code: &str, message: String) -> Diagnostic {
    let severity = match severity {
        Severity::Error => DiagnosticSeverity::ERROR,
        Severity::Warning => DiagnosticSeverity::WARNING,
        Severity::Info => DiagnosticSeverity::INFORMATION,
        Severity::Hint => DiagnosticSeverity::HINT,
    };
    let code = NumberOrString::String(code.to_owned());
    Diagnostic::new(range, Some(severity), Some(code), None, message, None, None)
}

fn relate(diagnostic: &mut Diagnostic, location: lsp_types::Location, message: &str) {
    let related = DiagnosticRelatedInformation { location, message: message.to_owned() };
    diagnostic.related_information.get_or_insert_default().push(related);
}
