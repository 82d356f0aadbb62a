//! `ascribe check`: the diagnostics of files and folders, or of the grammar itself.
//!
//! Files are checked in a second process, so that a lack of memory loses only the files that cause it.
//! [`supervisor`] explains how; [`Checker`] does the checking there.

mod cap;
mod process;
mod protocol;
mod supervisor;
mod verdict;
mod worker;

use std::collections::HashMap;
use std::io::Write;
use std::path::{Path, PathBuf};
use std::sync::{Mutex, PoisonError};

use anyhow::Result;
use ascribe::decode::DecodeError;
use ascribe::{Diagnostic, Diagnostics, Document, Error, Grammar, GrammarError, Severity, Snapshot, Text};
use rayon::prelude::*;

use self::cap::Cap;
use super::Outcome;
use crate::input::{GrammarArgs, Reader};
use crate::output::{self, Format, counted, log};
use crate::report::{Place, Printer, Report, log_failure};
use crate::session::Session;

/// Report the diagnostics of files and folders, or with no path those of the grammar itself
#[derive(clap::Args)]
#[command(after_help = "Examples:
  ascribe check lua.ag src main.lua
  ascribe check lua.ag --format json - < main.lua
  ascribe check lua.ag src --max-memory 2G
  ascribe check lua.ag")]
pub(crate) struct Args {
    #[command(flatten)]
    grammar: GrammarArgs,
    /// Files, and folders to search for the grammar's extensions
    #[arg(value_name = "PATH")]
    paths: Vec<PathBuf>,
    /// How to print the diagnostics
    #[arg(long, value_enum, default_value_t)]
    format: Format,
    /// The most memory to use, such as 500M or 2G; a file that needs more gets a `limit` error
    #[arg(long, value_name = "SIZE", requires = "paths")]
    max_memory: Option<Cap>,
    #[command(flatten)]
    reader: Reader,
}

pub(crate) fn run(args: Args) -> Result<Outcome> {
    if std::env::var_os(protocol::WORKER_VARIABLE).is_some() {
        return worker::run(args);
    }
    let (results, least) = if args.paths.is_empty() {
        check_grammar(&args.grammar, &Printer::for_stdout(args.format))?
    } else {
        (supervisor::check(&args)?, Outcome::Clean)
    };

    let checked: Vec<&Checked> = results.iter().flatten().collect();
    let mut out = output::stdout();
    let written = checked.iter().try_for_each(|file| out.write_all(file.printed.as_bytes())).and(out.flush());
    let errors: usize = checked.iter().map(|file| file.errors).sum();
    let mut outcome = least.max(Outcome::errors_if(errors > 0));
    for failure in results.iter().filter_map(|result| result.as_ref().err()) {
        log_failure(failure);
        outcome = Outcome::Failed;
    }
    match written {
        // The verdict is known, whether or not the reader stayed to the end.
        Err(error) if error.kind() == std::io::ErrorKind::BrokenPipe => return Ok(outcome),
        written => written?,
    }
    if args.format == Format::Text {
        let warnings = counted(checked.iter().map(|file| file.warnings).sum(), "warning");
        let subject =
            if args.paths.is_empty() { "the grammar".into() } else { counted(checked.len(), "file") };
        log(format!("checked {subject}: {}, {warnings}", counted(errors, "error")));
    }
    Ok(outcome)
}

/// The printed diagnostics of one file.
struct Checked {
    printed: String,
    errors: usize,
    warnings: usize,
}

impl Checked {
    fn new(reports: &[Report], printer: &Printer) -> Checked {
        let count = |severity| reports.iter().filter(|report| report.severity == severity).count();
        Checked {
            printed: printer.print(reports),
            errors: count(Severity::Error),
            warnings: count(Severity::Warning),
        }
    }

    fn followed_by(self, later: Checked) -> Checked {
        Checked {
            printed: self.printed + &later.printed,
            errors: self.errors + later.errors,
            warnings: self.warnings + later.warnings,
        }
    }
}

fn check_grammar(args: &GrammarArgs, printer: &Printer) -> Result<(Vec<Result<Checked>>, Outcome)> {
    let (problems, outcome) = match args.load() {
        Ok(grammar) => (grammar.warnings().to_vec(), Outcome::Clean),
        Err(error) => (error.downcast::<GrammarError>()?.problems().to_vec(), Outcome::Failed),
    };
    let reports: Vec<_> = problems.iter().map(Report::of_problem).collect();
    Ok((vec![Ok(Checked::new(&reports, printer))], outcome))
}

struct Checker {
    grammar: Grammar,
    reader: Reader,
    printer: Printer,
    /// The bytes of the files that the supervisor has read, until they are opened.
    kept: Mutex<HashMap<PathBuf, Vec<u8>>>,
    shares_file: bool,
}

struct Opened {
    document: Document,
    first_guess: Option<usize>,
}

impl Checker {
    /// Checks files in one workspace, where they can see each other.
    fn check_together(&self, files: &[PathBuf], is_last: bool) -> Vec<Result<Checked>> {
        let mut session = Session::new(&self.grammar, &self.reader);
        let opened: Vec<_> = files.iter().map(|file| self.open(&mut session, file)).collect();
        session.workspace.freeze(self.threads(&session, &opened));
        let mut first_round = true;
        let diagnostics: Vec<_> = session.ask(|snapshot| {
            let is_first_round = std::mem::take(&mut first_round);
            let diagnose = |opened: &Result<Opened>| {
                let diagnostics =
                    opened.as_ref().map_or(Ok(Default::default()), |it| snapshot.diagnostics(it.document));
                if is_first_round {
                    worker::report_progress();
                }
                diagnostics
            };
            opened.par_iter().map(diagnose).collect()
        });
        let snapshot = session.workspace.snapshot();
        let finish =
            |((file, opened), diagnostics): ((&PathBuf, Result<Opened>), Result<Diagnostics, Error>)| {
                let name = file.to_string_lossy();
                let reports = opened.and_then(|opened| reports(&snapshot, &name, &opened, &diagnostics?));
                Ok(Checked::new(&reports.or_else(|error| refusal(&name, error))?, &self.printer))
            };
        let results = files.iter().zip(opened).zip(diagnostics).map(finish).collect();
        if is_last {
            session.abandon();
        }
        results
    }

    /// How many threads share the checks of one file. Each repeats a little of the others' work.
    fn threads(&self, session: &Session, opened: &[Result<Opened>]) -> usize {
        const BYTES_EACH: usize = 32 << 10;
        const MOST: usize = 8;
        let (true, [Ok(only)]) = (self.shares_file, opened) else { return 1 };
        let bytes = session.workspace.text(only.document).map_or(0, |text| text.len());
        match (bytes / BYTES_EACH).min(MOST) {
            0 | 1 => 1,
            wanted => std::thread::available_parallelism().map_or(1, |cores| wanted.min(cores.get())),
        }
    }

    fn open(&self, session: &mut Session, file: &Path) -> Result<Opened> {
        let kept = self.kept.lock().unwrap_or_else(PoisonError::into_inner).remove(file);
        let input = match kept {
            Some(bytes) => self.reader.decode(file, bytes)?,
            None => self.reader.read(file)?,
        };
        Ok(Opened {
            document: session.workspace.open(&input.name, &input.text())?,
            first_guess: input.first_guess(),
        })
    }
}

fn reports(
    snapshot: &Snapshot,
    file: &str,
    opened: &Opened,
    diagnostics: &[Diagnostic],
) -> Result<Vec<Report>> {
    let mut reports = Report::of_document(snapshot, opened.document, file, diagnostics)?;
    if let Some(start) = opened.first_guess {
        let text = snapshot.text(opened.document)?;
        let end = (start + 1..text.len()).find(|&end| text.is_boundary(end)).unwrap_or(text.len());
        let message =
            "bytes that are not UTF-8 were read as Windows-1252; `--encoding` names another encoding";
        let place = Place { file: file.to_owned(), text, range: start..end };
        let index = reports.partition_point(|report| report.place.range.start < start);
        reports.insert(index, Report::new(Severity::Info, "encoding", message, place));
    }
    Ok(reports)
}

/// A file that is no text, or is past a limit, gets one diagnostic. Any other error stays an error.
fn refusal(file: &str, error: anyhow::Error) -> Result<Vec<Report>> {
    let (code, message) = match (error.downcast_ref::<DecodeError>(), error.downcast_ref::<Error>()) {
        (Some(cause), _) => ("encoding", cause.to_string()),
        (_, Some(Error::Limit(message))) => ("limit", message.clone()),
        (_, Some(_)) => return Err(error.context(format!("cannot check `{file}`"))),
        _ => return Err(error),
    };
    Ok(vec![whole_file_report(file, Severity::Error, code, message)])
}

fn whole_file_report(file: &str, severity: Severity, code: &str, message: String) -> Report {
    let place = Place { file: file.to_owned(), text: Text::new(""), range: 0..0 };
    Report::new(severity, code, message, place)
}
