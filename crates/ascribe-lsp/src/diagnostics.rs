//! Diagnostics: working them out, and pushing those of the files that changed, open ones first.

use std::collections::HashMap;

use ascribe::{Error, Problem, Role, Severity, Snapshot};
use lsp_types::{
    Diagnostic, DiagnosticRelatedInformation, DiagnosticSeverity, DiagnosticTag, NumberOrString, Range, Uri,
};
use rayon::prelude::*;
use serde_json::json;

use crate::failure::Failure;
use crate::pool::guarded;
use crate::server::{Event, Server};
use crate::uri::{is_grammar, uri_of};
use crate::view::{Subject, View, source_key};

const NONE: &str = "[]";

/// So many closed files are checked in one go, on all cores.
const CLOSED_AT_ONCE: usize = 64;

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

/// What a worker found, with [`crate::intake::Intake::rounds`] when it started.
pub(crate) struct Checked(Found, u64);

enum Found {
    /// The diagnostics of files, as JSON.
    Files(Vec<(String, Result<String, Failure>)>),
    /// The files that changes to others have reached.
    Sweep(Result<Vec<String>, Failure>),
}

impl Server {
    /// First come the open files, then the reading of the others, and then their diagnostics.
    pub(crate) fn start_checking(&mut self) {
        while !self.publisher.is_busy() {
            let files = &mut self.files;
            let is_whole = files.intake.is_done();
            let is_ready = |key: &&String| is_whole || !files.lists_documents || is_grammar(key);
            if let Some(key) =
                files.buffers.keys().filter(is_ready).find(|it| files.dirty.contains(*it)).cloned()
            {
                files.dirty.remove(&key);
                match self.client.pulls_diagnostics {
                    true => self.clear(&key),
                    false => self.spawn_checks(vec![key]),
                }
            } else if !is_whole {
                return;
            } else if std::mem::take(&mut files.has_changed) && files.spans_documents() {
                let view = self.view(None, false);
                self.spawn(view.snapshot.clone(), move || Found::Sweep(guarded(|| sweep(&view))));
            } else if files.dirty.is_empty() {
                return;
            } else {
                files.heed_memory();
                self.check_closed();
            }
        }
    }

    fn check_closed(&mut self) {
        let mut keys = Vec::new();
        while keys.len() < CLOSED_AT_ONCE
            && let Some(key) = self.files.dirty.pop_first()
        {
            let files = &self.files;
            if files.buffers.contains_key(&key) {
                self.files.dirty.insert(key);
                break;
            } else if files.documents.contains_key(&key)
                && !files.is_library(&key)
                && files.intake.limit().is_none()
            {
                keys.push(key);
            } else if is_grammar(&key) {
                let view = self.view(None, false);
                let own = self.grammar.problems().iter().filter(|problem| source_key(&problem.source) == key);
                self.publish(&key, &json!(of_problems(&view, &key, own)).to_string());
            } else {
                self.clear(&key);
            }
        }
        if !keys.is_empty() {
            self.spawn_checks(keys);
        }
    }

    fn spawn_checks(&mut self, keys: Vec<String>) {
        // All have one snapshot, so that all can be cancelled.
        let first = self.view(keys.first().map(String::as_str), false);
        let view = |key: &String| match first.snapshot.clone().zip(self.files.documents.get(key)) {
            Some((snapshot, &document)) => {
                View { subject: Subject::Document(snapshot, document), ..first.clone() }
            }
            None => first.clone(),
        };
        let views = Vec::from_iter(keys.into_iter().map(|key| (view(&key), key)));
        let check = |(view, key): (View, String)| (key, guarded(|| to_json(&view)));
        self.spawn(first.snapshot, move || match views.len() {
            1 => Found::Files(views.into_iter().map(check).collect()),
            _ => Found::Files(views.into_par_iter().map(check).collect()),
        });
    }

    fn spawn(&mut self, snapshot: Option<Snapshot>, work: impl FnOnce() -> Found + Send + 'static) {
        let rounds = self.files.intake.rounds;
        self.publisher.running = Some(snapshot);
        self.pool.check(move || Event::Checked(Checked(work(), rounds)));
    }

    pub(crate) fn checked(&mut self, Checked(found, rounds): Checked) {
        (self.publisher.running, self.publisher.is_stopping) = (None, false);
        self.files.read_missing();
        match found {
            Found::Sweep(Ok(keys)) => {
                // The editor asks by itself only about the file in which it has typed.
                let files = &mut self.files;
                files.needs_refresh |= keys
                    .iter()
                    .any(|key| files.buffers.contains_key(key) && files.typed.as_ref() != Some(key));
                files.dirty.extend(keys);
            }
            Found::Sweep(Err(failure)) if failure.is_interruption() => self.files.has_changed = true,
            // A document that cannot be evaluated says so in its own diagnostics.
            Found::Sweep(Err(_)) => {
                self.files.needs_refresh = true;
                self.files.dirty.extend(self.files.documents.keys().cloned());
            }
            Found::Files(results) => {
                let is_early = rounds != self.files.intake.rounds;
                results.into_iter().for_each(|(key, result)| self.checked_file(key, result, is_early));
            }
        }
        self.start_requests();
    }

    /// A result `is_early` if files have been read since that it may have lacked.
    fn checked_file(&mut self, key: String, result: Result<String, Failure>, is_early: bool) {
        let files = &mut self.files;
        match result {
            _ if is_early || result.as_ref().is_err_and(Failure::is_interruption) => {
                _ = files.dirty.insert(key)
            }
            _ if files.dirty.contains(&key) => {}
            // It is only imported. Now that it has been checked, a sweep no longer gives it.
            Ok(_) if !files.buffers.contains_key(&key) && !files.intake.listing.files.contains(&key) => {
                self.clear(&key)
            }
            Ok(diagnostics) => self.publish(&key, &diagnostics),
            Err(failure) => {
                self.output.log(&format!("`{key}` is not checked: {}", failure.message));
                self.clear(&key);
            }
        }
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

    pub(crate) fn clear(&mut self, key: &str) {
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
        Subject::Document(snapshot, document) if snapshot.role(*document)? == Role::Library => Vec::new(),
        Subject::Document(snapshot, document) if let Some(limit) = &view.limit => {
            let message =
                format!("only the syntax is checked, because the checks read all files and {limit}");
            let notice = diagnostic(Range::default(), Severity::Warning, "limit", message);
            [vec![notice], of_document(view, &snapshot.syntax_errors(*document)?)?].concat()
        }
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

pub(crate) fn of_document(
    view: &View,
    diagnostics: &[ascribe::Diagnostic],
) -> Result<Vec<Diagnostic>, Error> {
    let (mut lines, mut locator) = (view.lines()?, view.locator());
    let convert = |found: &ascribe::Diagnostic| {
        let range = lines.range(found.range());
        let mut converted = diagnostic(range, found.severity(), found.code(), found.message().to_owned());
        let tags = [
            (found.is_unnecessary(), DiagnosticTag::UNNECESSARY),
            (found.is_deprecated(), DiagnosticTag::DEPRECATED),
        ];
        for (_, tag) in tags.into_iter().filter(|it| it.0 && view.client.diagnostic_tags) {
            converted.tags.get_or_insert_default().push(tag);
        }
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
