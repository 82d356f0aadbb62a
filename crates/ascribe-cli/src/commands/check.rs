//! `ascribe check`: the diagnostics of files and folders, or of the grammar itself.
//!
//! Files are checked in a second process, so that a lack of memory loses only the files that cause it.
//! [`supervisor`] explains how; [`Checker`] does the checking there.

mod cap;
mod fix;
mod process;
mod protocol;
mod supervisor;
mod verdict;
mod watch;
mod worker;

use std::collections::HashMap;
use std::io::Write;
use std::path::{Path, PathBuf};
use std::sync::{Mutex, PoisonError};

use anyhow::{Result, anyhow, bail};
use ascribe::decode::DecodeError;
use ascribe::{Diagnostic, Diagnostics, Error, GrammarError, Severity, Snapshot, Text};
use ascribe_project::Settings;
use rayon::prelude::*;

pub(super) use self::cap::Cap;
use super::Outcome;
use crate::input::{GrammarArgs, Input, Reader};
use crate::output::{self, Format, counted, log};
use crate::project::Project;
use crate::report::{Place, Printer, Report, log_failure};
use crate::session::{Opened, Session};
use crate::walk::{self, Found};

/// Report the diagnostics of files and folders, or with no path those of the grammar itself
#[derive(clap::Args)]
#[command(after_help = "Examples:
  ascribe check lua.ag src main.lua
  ascribe check lua.ag --format json - < main.lua
  ascribe check lua.ag src --max-memory 2G
  ascribe check lua.ag src --watch
  ascribe check lua.ag src --fix
  ascribe check protobuf.ag api --set 'include=[\"api\"]'
  ascribe check lua.ag")]
pub(crate) struct Args {
    #[command(flatten)]
    grammar: GrammarArgs,
    /// Files, and folders to search for the grammar's extensions
    #[arg(value_name = "PATH", group = "files")]
    paths: Vec<PathBuf>,
    /// Take the sources of `ascribe.toml` for the paths
    #[arg(long, hide = true, group = "files")]
    sources: bool,
    /// Check again whenever a file or the grammar changes on disk
    #[arg(long, requires = "files", conflicts_with = "max_memory")]
    watch: bool,
    /// Apply the first fix of each diagnostic to the files, and report what is left
    #[arg(long, requires = "files", conflicts_with_all = ["watch", "max_memory"])]
    fix: bool,
    /// How to print the diagnostics
    #[arg(long, value_enum, default_value_t)]
    format: Format,
    /// The most memory to use, such as 500M or 2G; a file that needs more gets a `limit` error
    #[arg(long, value_name = "SIZE", requires = "files")]
    max_memory: Option<Cap>,
    #[command(flatten)]
    reader: Reader,
}

pub(crate) fn run(args: Args) -> Result<Outcome> {
    if std::env::var_os(protocol::WORKER_VARIABLE).is_some() {
        return worker::run(args);
    }
    if args.watch {
        return watch::run(&args);
    }
    if args.paths.is_empty() && !args.sources {
        let (results, least) = check_grammar(&args.grammar, &Printer::for_stdout(args.format))?;
        return Ok(least.max(print(&args, &results, true)?));
    }
    let least = if args.fix { fix::run(&args)? } else { Outcome::Clean };
    Ok(least.max(print(&args, &supervisor::check(&args)?, false)?))
}

impl Args {
    fn find(&self, extensions: &[impl AsRef<str>], settings: &Settings) -> Found {
        if self.sources {
            walk::sources(extensions, settings)
        } else {
            walk::find(&self.paths, extensions, settings)
        }
    }
}

/// Prints the diagnostics, the failures and a summary.
fn print(args: &Args, results: &[Result<Checked>], is_of_grammar: bool) -> Result<Outcome> {
    let checked: Vec<&Checked> = results.iter().flatten().collect();
    let mut out = output::stdout();
    let written = checked.iter().try_for_each(|file| out.write_all(file.printed.as_bytes())).and(out.flush());
    let errors: usize = checked.iter().map(|file| file.errors).sum();
    let mut outcome = Outcome::errors_if(errors > 0);
    for failure in results.iter().filter_map(|result| result.as_ref().err()) {
        log_failure(failure);
        outcome = Outcome::Failed;
    }
    match written {
        // The verdict is known, whether or not the reader stayed to the end.
        Err(error) if error.kind() == std::io::ErrorKind::BrokenPipe && !args.watch => return Ok(outcome),
        written => written?,
    }
    if args.format == Format::Text || args.watch {
        let warnings = counted(checked.iter().map(|file| file.warnings).sum(), "warning");
        let subject = if is_of_grammar { "the grammar".into() } else { counted(checked.len(), "file") };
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
    project: Project,
    printer: Printer,
    /// The bytes of the files that the supervisor has read, until they are opened.
    kept: Mutex<HashMap<PathBuf, Vec<u8>>>,
    shares_file: bool,
}

impl Checker {
    /// Checks files in one workspace, where they can see each other.
    fn check_together(&self, files: &[PathBuf], is_last: bool) -> Vec<Result<Checked>> {
        let mut session = Session::new(&self.project);
        let opened = session.open_all(files, &|file| self.read(file));
        if let Err(error) = session.open_context() {
            return files
                .iter()
                .map(|it| Err(anyhow!("cannot check `{}`: {error:#}", it.display())))
                .collect();
        }
        session.workspace.freeze(self.threads(&session, &opened));
        let results =
            diagnose(&mut session, files, &Vec::from_iter(&opened), &self.printer, &worker::report_progress);
        if is_last {
            session.abandon();
        }
        results
    }

    /// How many threads share the checks of one file. Each repeats a little of the others' work.
    fn threads(&self, session: &Session<'_>, opened: &[Result<Opened>]) -> usize {
        const BYTES_EACH: usize = 32 << 10;
        const MOST: usize = 8;
        let (true, [Ok(only)]) = (self.shares_file, opened) else { return 1 };
        let bytes = session.workspace.text(only.document).map_or(0, |text| text.len());
        match (bytes / BYTES_EACH).min(MOST) {
            0 | 1 => 1,
            wanted => std::thread::available_parallelism().map_or(1, |cores| wanted.min(cores.get())),
        }
    }

    fn read(&self, file: &Path) -> Result<Input> {
        let kept = self.kept.lock().unwrap_or_else(PoisonError::into_inner).remove(file);
        match kept {
            Some(bytes) => self.project.reader.decode(file, bytes),
            None => self.project.reader.read(file),
        }
    }
}

/// The results of the files, on all cores. `advance` is called once for each.
fn diagnose(
    session: &mut Session<'_>,
    files: &[PathBuf],
    opened: &[&Result<Opened>],
    printer: &Printer,
    advance: &(dyn Fn() + Sync),
) -> Vec<Result<Checked>> {
    let mut first_round = true;
    let diagnostics: Vec<_> = session.ask(|snapshot| {
        let is_first_round = std::mem::take(&mut first_round);
        let diagnose = |opened: &&Result<Opened>| {
            let diagnostics =
                opened.as_ref().map_or(Ok(Default::default()), |it| snapshot.diagnostics(it.document));
            if is_first_round {
                advance();
            }
            diagnostics
        };
        opened.par_iter().map(diagnose).collect()
    });
    let snapshot = session.workspace.snapshot();
    let finish =
        |((file, opened), diagnostics): ((&PathBuf, &&Result<Opened>), Result<Diagnostics, Error>)| {
            let name = file.to_string_lossy();
            let reports = match opened {
                Ok(opened) => {
                    let found =
                        diagnostics.map_err(Into::into).and_then(|it| reports(&snapshot, &name, opened, &it));
                    found.or_else(|error| refusal(&name, &error))?
                }
                Err(error) => refusal(&name, error)?,
            };
            Ok(Checked::new(&reports, printer))
        };
    files.iter().zip(opened).zip(diagnostics).map(finish).collect()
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
fn refusal(file: &str, error: &anyhow::Error) -> Result<Vec<Report>> {
    let (code, message) = match (error.downcast_ref::<DecodeError>(), error.downcast_ref::<Error>()) {
        (Some(cause), _) => ("encoding", cause.to_string()),
        (_, Some(Error::Limit(message))) => ("limit", message.clone()),
        (_, Some(_)) => bail!("cannot check `{file}`: {error:#}"),
        _ => bail!("{error:#}"),
    };
    Ok(vec![whole_file_report(file, Severity::Error, code, message)])
}

fn whole_file_report(file: &str, severity: Severity, code: &str, message: String) -> Report {
    let place = Place { file: file.to_owned(), text: Text::new(""), range: 0..0 };
    Report::new(severity, code, message, place)
}
