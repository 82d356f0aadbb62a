//! What became of each file, and how a lack of memory is put to the user.

use std::path::PathBuf;
use std::process::ExitStatus;

use anyhow::{Result, anyhow};
use ascribe::Severity;

use super::cap::Cap;
use super::process::{End, Shortage};
use super::protocol::Reach;
use super::{Args, Checked, whole_file_report};
use crate::commands::Outcome;
use crate::output::counted;
use crate::report::{Printer, Rendered};

pub(super) enum Verdict {
    Done(Result<Checked>),
    /// It stopped a worker that had nothing else to do.
    Stopped(Stop),
    /// It fits alone, but not with the files that it must be checked with.
    StoppedTogether(Stop),
}

/// Why a worker did not finish its job.
#[derive(Clone)]
pub(super) enum Stop {
    Memory(Shortage),
    Crash { status: ExitStatus, log: String },
}

/// A file that lacked memory gets one diagnostic. One that crashed a worker in another way is a failure.
pub(super) fn results(verdicts: Vec<(PathBuf, Verdict)>, reach: Reach, args: &Args) -> Vec<Result<Checked>> {
    let printer = Printer::for_stdout(args.format);
    let limit = |file: &str, severity, message: &str| {
        Checked::new(&[whole_file_report(file, severity, "limit", message.to_owned())], &printer)
    };
    let stopped = |file: &str, stop, subject: &str| match stop {
        Stop::Memory(shortage) => {
            Ok(limit(file, Severity::Error, &lack(subject, shortage, args.max_memory.as_ref())))
        }
        Stop::Crash { status, log } => Err(crash(status, &log).context(format!("cannot check `{file}`"))),
    };
    let subject = match reach {
        Reach::OwnFile => "checking this file",
        Reach::NamedFiles | Reach::AllFiles => "checking this file, with any that it imports,",
    };
    let caveat = if reach == Reach::AllFiles { caveat(&verdicts) } else { None };

    let mut results = Vec::new();
    for (path, verdict) in verdicts {
        let file = path.to_string_lossy();
        results.push(match (verdict, &caveat) {
            (Verdict::Done(Ok(checked)), Some(caveat)) => {
                Ok(limit(&file, Severity::Warning, caveat).followed_by(checked))
            }
            (Verdict::Done(result), _) => result,
            (Verdict::Stopped(stop), _) => stopped(&file, stop, subject),
            (Verdict::StoppedTogether(stop), _) => {
                stopped(&file, stop, "the grammar reads all the files at once, and checking them")
            }
        });
    }
    results
}

/// What each result must say if some files were left out of a workspace that all files read.
fn caveat(verdicts: &[(PathBuf, Verdict)]) -> Option<String> {
    let mut left_out = verdicts.iter().filter(|(_, verdict)| matches!(verdict, Verdict::Stopped(_)));
    let mut names = format!("`{}`", left_out.next()?.0.display());
    let others = left_out.count();
    if others > 0 {
        names += &format!(" and {}", counted(others, "other file"));
    }
    Some(format!(
        "this result is partial: the grammar reads all the files, but {names} had to be left out, so \
         diagnostics here may be wrong or missing"
    ))
}

/// Why the first worker did not get as far as a loaded grammar.
pub(super) fn grammar_failure(end: End, cap: Option<&Cap>) -> anyhow::Error {
    match end.shortage {
        Some(shortage) => anyhow!(lack("loading the grammar", shortage, cap)),
        None if end.status.code() == Some(Outcome::Failed as i32) => Rendered(end.log).into(),
        None => crash(end.status, &end.log).context("cannot load the grammar"),
    }
}

fn lack(subject: &str, shortage: Shortage, cap: Option<&Cap>) -> String {
    match (shortage, cap) {
        (Shortage::OverCap, Some(cap)) => format!("{subject} needs more memory than {cap} allows"),
        (Shortage::Killed, _) => {
            format!("{subject} was killed, most likely because the system ran out of memory")
        }
        _ => format!("{subject} needs more memory than the system grants"),
    }
}

fn crash(status: ExitStatus, log: &str) -> anyhow::Error {
    let message = format!("the process that did it ended with {status}\n{}", log.trim());
    anyhow!(message.trim_end().to_owned())
}
