//! Diagnostics and values as JSON, and diagnostics as text with source excerpts.

use std::ops::Range;

use annotate_snippets::{AnnotationKind, Group, Level, Origin, Renderer, Snippet};
use ascribe::{
    Diagnostic, Document, Edit, Error, Fix, GrammarError, Problem, Severity, Snapshot, Source, Text,
};
use ascribe_json::{Json, object};

use crate::output::{Format, log, printable};

/// A line of more bytes than this is cut down to the surroundings of the place.
const LONG_LINE: usize = 160;
/// The bytes that a cut line keeps before the place, of it, and after it.
const KEPT: usize = 36;
/// A place of more lines than this shows only its first.
const MOST_LINES: usize = 5;

#[derive(Clone, PartialEq)]
pub(crate) struct Place {
    pub(crate) file: String,
    pub(crate) text: Text,
    pub(crate) range: Range<usize>,
}

/// A diagnostic about a document or a grammar, with all that is needed to print it.
pub(crate) struct Report {
    pub(crate) severity: Severity,
    code: String,
    message: String,
    pub(crate) place: Place,
    related: Vec<(Place, String)>,
    notes: Vec<String>,
    tags: Vec<&'static str>,
    fixes: Vec<Fix>,
}

impl Report {
    pub(crate) fn new(severity: Severity, code: &str, message: impl Into<String>, place: Place) -> Report {
        let (related, notes, tags, fixes) = Default::default();
        Report {
            severity,
            code: code.to_owned(),
            message: message.into(),
            place,
            related,
            notes,
            tags,
            fixes,
        }
    }

    /// The reports of a document that is called `file` on the command line.
    pub(crate) fn of_document(
        snapshot: &Snapshot,
        document: Document,
        file: &str,
        diagnostics: &[Diagnostic],
    ) -> Result<Vec<Report>, Error> {
        let place = |of: Document, range: Range<usize>| {
            let file = if of == document { file.to_owned() } else { snapshot.path(of)? };
            Ok::<_, Error>(Place { file, text: snapshot.text(of)?, range })
        };
        let report = |(it, fixes): (&Diagnostic, Vec<Fix>)| {
            let mut report =
                Report::new(it.severity(), it.code(), it.message(), place(document, it.range())?);
            for other in it.related() {
                report.related.push((place(other.document, other.range.clone())?, other.message.clone()));
            }
            let tags = [(it.is_unnecessary(), "unnecessary"), (it.is_deprecated(), "deprecated")];
            report.tags.extend(tags.into_iter().filter(|it| it.0).map(|it| it.1));
            Ok(Report { fixes, ..report })
        };
        let fixes = snapshot.fixes(document, diagnostics)?;
        diagnostics.iter().zip(fixes).map(report).collect()
    }

    pub(crate) fn of_problem(problem: &Problem) -> Report {
        let place =
            |it: &Source| Place { file: it.path.clone(), text: Text::new(&it.text), range: it.range.clone() };
        Report {
            related: problem
                .related
                .iter()
                .map(|(source, message)| (place(source), message.clone()))
                .collect(),
            notes: problem.notes.clone(),
            ..Report::new(problem.severity, problem.code, &problem.message, place(&problem.source))
        }
    }

    /// The report as `check --format json` prints it, without a line end.
    pub(crate) fn json(&self) -> String {
        let Place { file, text, range } = &self.place;
        let (start, end) = (text.position(range.start), text.position(range.end));
        let mut object = object! {
            "file": file,
            "line": start.line,
            "column": start.column,
            "end_line": end.line,
            "end_column": end.column,
            "severity": self.severity.name(),
            "code": self.code,
            "message": self.message,
        };
        let edit = |it: &Edit| {
            let (start, end) = (text.position(it.range.start), text.position(it.range.end));
            object! { "line": start.line, "column": start.column, "end_line": end.line, "end_column": end.column, "text": it.text }
        };
        let fix =
            |it: &Fix| object! { "title": it.title, "edits": Vec::from_iter(it.edits.iter().map(edit)) };
        if !self.tags.is_empty() {
            object.add("tags", &self.tags);
        }
        if !self.fixes.is_empty() {
            object.add("fixes", &Json::from_iter(self.fixes.iter().map(fix)));
        }
        object.to_string()
    }

    /// The other places that the report mentions, for comparing two reports.
    pub(crate) fn related_places(&self) -> impl Iterator<Item = String> {
        self.related
            .iter()
            .map(|(place, message)| format!("note at {} {:?}: {message}", place.file, place.range))
    }

    fn text(&self, renderer: &Renderer) -> String {
        let level = match self.severity {
            Severity::Error => Level::ERROR,
            Severity::Warning => Level::WARNING,
            Severity::Info => Level::INFO,
            Severity::Hint => Level::HELP.with_name("hint"),
        };
        let title = level.primary_title(printable(&self.message)).id(printable(&self.code));
        let notes = self.notes.iter().map(|note| Level::NOTE.message(printable(note)));
        let notes = notes
            .chain(self.fixes.iter().map(|fix| Level::HELP.with_name("fix").message(printable(&fix.title))));
        let mut groups = vec![self.place.show(Group::with_title(title)).elements(notes)];
        for (place, message) in &self.related {
            groups.push(place.show(Group::with_title(Level::NOTE.secondary_title(printable(message)))));
        }
        // An excerpt may be cut, so its place is given apart from it. The renderer then takes it for
        // a second file, and announces that with a line which is not wanted.
        let is_wanted = |line: &&str| anstream::adapter::strip_str(line).to_string().trim() != ":::";
        renderer.render(&groups).lines().filter(is_wanted).collect::<Vec<_>>().join("\n")
    }
}

impl Place {
    fn show<'a>(&'a self, group: Group<'a>) -> Group<'a> {
        let start = self.text.position(self.range.start);
        let group =
            group.element(Origin::path(printable(&self.file)).line(start.line).char_column(start.column));
        if self.text.is_empty() {
            return group;
        }
        let (source, marked) = self.excerpt();
        let annotation = AnnotationKind::Primary.span(marked);
        group.element(Snippet::source(source).line_start(start.line).fold(false).annotation(annotation))
    }

    /// The source to show, and the bytes to mark in it. Its size does not depend on that of the lines.
    fn excerpt(&self) -> (String, Range<usize>) {
        let (text, start) = (&self.text, self.range.start);
        let first = text.position(start).line;
        let last = text.position(self.range.end.saturating_sub(1).max(start)).line;
        let line = |number| text.line(number).unwrap_or(start..start);
        let whole = last - first < MOST_LINES && (first..=last).all(|number| line(number).len() <= LONG_LINE);
        let lines = line(first).start..line(if whole { last } else { first }).end;
        let mut marked = start.min(lines.end)..self.range.end.min(lines.end);
        let mut shown = lines.clone();
        if !whole && lines.len() > LONG_LINE {
            marked.end = marked.end.min(marked.start + KEPT);
            shown = lines.start.max(marked.start.saturating_sub(KEPT))..lines.end.min(marked.end + KEPT);
        }
        let dots = |cut: bool| if cut { "..." } else { "" };
        let part = |range| printable(&text.slice(range)).into_owned();
        let before = [dots(shown.start > lines.start), &part(shown.start..marked.start)].concat();
        let (within, after) = (part(marked.clone()), part(marked.end..shown.end));
        let source = [&before, &within, &after, dots(shown.end < lines.end)].concat();
        (source, before.len()..before.len() + within.len())
    }
}

/// Prints reports in a format, in colour if their stream takes it.
pub(crate) struct Printer {
    format: Format,
    renderer: Renderer,
}

impl Printer {
    pub(crate) fn for_stdout(format: Format) -> Printer {
        Printer::new(format, anstream::AutoStream::choice(&std::io::stdout()))
    }

    pub(crate) fn for_stderr() -> Printer {
        Printer::new(Format::Text, anstream::AutoStream::choice(&std::io::stderr()))
    }

    fn new(format: Format, colour: anstream::ColorChoice) -> Printer {
        let renderer =
            if colour == anstream::ColorChoice::Never { Renderer::plain() } else { Renderer::styled() };
        Printer { format, renderer: renderer.term_width(2 * LONG_LINE) }
    }

    pub(crate) fn print(&self, reports: &[Report]) -> String {
        let print = |report: &Report| match self.format {
            Format::Text => report.text(&self.renderer) + "\n\n",
            Format::Json => report.json() + "\n",
        };
        reports.iter().map(print).collect()
    }
}

/// A line of `eval --format json`, from the JSON of the value.
pub(crate) fn value_line(file: &str, value: &Result<String, impl ToString>) -> String {
    match value {
        Ok(value) => format!(r#"{{"file":{},"value":{value}}}"#, Json::of(&file)),
        Err(error) => object! {"file": file, "error": error.to_string()}.to_string(),
    }
}

/// A failure as another process has already worded it for standard error.
#[derive(Debug)]
pub(crate) struct Rendered(pub(crate) String);

impl std::fmt::Display for Rendered {
    fn fmt(&self, out: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        out.write_str(self.0.trim_end())
    }
}

impl std::error::Error for Rendered {}

/// Says on standard error why a command, or its work on one file, could not be done.
pub(crate) fn log_failure(error: &anyhow::Error) {
    match error.downcast_ref::<GrammarError>() {
        Some(error) => log_reports(&error.problems().iter().map(Report::of_problem).collect::<Vec<_>>()),
        None if error.is::<Rendered>() => log(error.to_string()),
        None => log(printable(&format!("error: {error:#}"))),
    }
}

/// Prints a document's syntax errors on standard error, and tells whether it has any.
pub(crate) fn log_syntax_errors(snapshot: &Snapshot, document: Document, file: &str) -> Result<bool, Error> {
    let errors = snapshot.syntax_errors(document)?;
    log_reports(&Report::of_document(snapshot, document, file, &errors)?);
    Ok(!errors.is_empty())
}

fn log_reports(reports: &[Report]) {
    if !reports.is_empty() {
        log(Printer::for_stderr().print(reports).trim_end());
    }
}
