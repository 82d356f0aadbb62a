//! Has the files checked in worker processes, and finds out which are to blame when a worker dies.
//!
//! A process cannot survive a refused allocation, nor the kernel's choice to kill it. So the process that the
//! user started holds no grammar and no tree. It starts a worker, which reports each file's result as soon as
//! it has one. An ordinary run has just that one worker.
//!
//! Say a worker dies with `small` done, `huge` and `other` begun, and `last` waiting. The two that were begun
//! are *suspects*, and each gets a fresh worker to itself. Only a file that fails alone is blamed. Then another
//! worker goes on with `last`. The tests are in `tests/cli/memory.rs`.

use std::io::{self, Write};
use std::path::PathBuf;

use anstream::{AutoStream, ColorChoice};
use anyhow::{Context, Result, anyhow, ensure};
use indicatif::{ProgressBar, ProgressStyle};

use super::cap::Cap;
use super::process::{End, Process, Shortage};
use super::protocol::{Event, Grouping, Job, Reach, Setup};
use super::verdict::{self, Stop, Verdict};
use super::{Args, Checked};
use crate::input::{is_out_of_memory, is_read_once, read_bytes};

/// The result of each file, in order, and then the failures of the search for files.
pub(super) fn check(args: &Args) -> Result<Vec<Result<Checked>>> {
    let cap = args.max_memory.as_ref();
    ensure!(cap.is_none() || Cap::can_be_enforced(), "`--max-memory` cannot measure memory on this system");
    let path = &args.grammar.grammar;
    let mut grammar = None;
    if is_read_once(path) {
        grammar = Some(read_bytes(path, u64::MAX)?);
    }

    let mut worker = start(grammar.as_deref())?;
    let Some((Event::Loaded { extensions, reach }, _)) = worker.receive() else {
        return Err(verdict::grammar_failure(worker.finish()?, cap));
    };
    let found = args.find(&extensions, &args.grammar.settings()?);
    let files: Vec<File> = found.files.into_iter().map(|path| File::new(path, cap)).collect();
    let progress = progress(files.len());
    let mut supervisor = Supervisor { grammar, files, idle: Some(worker), one_thread: false, progress };
    let outcome = supervisor.check_all(reach);
    supervisor.progress.finish_and_clear();
    outcome?;

    let verdicts = supervisor.files.into_iter().filter_map(|file| Some((file.path, file.verdict?)));
    let mut results = verdict::results(verdicts.collect(), reach, args);
    results.extend(found.failures.into_iter().map(Err));
    Ok(results)
}

struct File {
    path: PathBuf,
    /// The bytes of standard input or of a pipe, which a second worker could not read again.
    kept: Option<Vec<u8>>,
    verdict: Option<Verdict>,
    /// Whether a worker has begun it.
    is_begun: bool,
}

impl File {
    fn new(path: PathBuf, cap: Option<&Cap>) -> File {
        let mut file = File { path, kept: None, verdict: None, is_begun: false };
        if !is_read_once(&file.path) {
            return file;
        }
        let most = cap.map_or(u64::MAX, |cap| cap.bytes);
        let lacks = |shortage| Some(Verdict::Stopped(Stop::Memory(shortage)));
        match read_bytes(&file.path, most) {
            Ok(bytes) if bytes.len() as u64 == most => file.verdict = lacks(Shortage::OverCap),
            Ok(bytes) => file.kept = Some(bytes),
            Err(error) if is_out_of_memory(&error) => file.verdict = lacks(Shortage::Refused),
            Err(error) => file.verdict = Some(Verdict::Done(Err(error))),
        }
        file
    }

    fn is_stopped(&self) -> bool {
        matches!(self.verdict, Some(Verdict::Stopped(_)))
    }
}

struct Supervisor {
    /// The grammar's bytes, if it too could be read only once.
    grammar: Option<Vec<u8>>,
    files: Vec<File>,
    /// The first worker, until it gets its job.
    idle: Option<Process>,
    /// Set once files have failed together that each fit alone.
    one_thread: bool,
    progress: ProgressBar,
}

impl Supervisor {
    /// Gives every file a verdict.
    fn check_all(&mut self, reach: Reach) -> Result<()> {
        let all = self.pending();
        if reach == Reach::OwnFile || all.len() <= 1 {
            return self.check_apart();
        }
        if self.run(&all, Grouping::Together)?.is_none() {
            return Ok(());
        }
        // A file that names what it reads has the same result in a workspace of its own.
        self.check_apart()?;
        if reach == Reach::NamedFiles {
            return Ok(());
        }
        // Here it has not, so that pass only showed which files to leave out.
        let fitting: Vec<usize> = all.into_iter().filter(|&id| !self.files[id].is_stopped()).collect();
        for &id in &fitting {
            self.files[id].verdict = None;
        }
        self.one_thread = true;
        if !fitting.is_empty()
            && let Some(stop) = self.run(&fitting, Grouping::Together)?
        {
            for id in self.pending() {
                self.files[id].verdict = Some(Verdict::StoppedTogether(stop.clone()));
            }
        }
        Ok(())
    }

    /// Checks each pending file in a workspace of its own. Every round settles at least one.
    fn check_apart(&mut self) -> Result<()> {
        loop {
            let pending = self.pending();
            match pending[..] {
                [] => return Ok(()),
                [only] => return self.check_alone(only),
                _ => {}
            }
            if self.run(&pending, Grouping::Apart)?.is_none() {
                return Ok(());
            }
            let suspects = self.suspects();
            for &id in &suspects {
                self.check_alone(id)?;
            }
            self.one_thread |= !suspects.iter().any(|&id| self.files[id].is_stopped());
        }
    }

    fn check_alone(&mut self, id: usize) -> Result<()> {
        if let Some(stop) = self.run(&[id], Grouping::Together)? {
            self.files[id].verdict = Some(Verdict::Stopped(stop));
        }
        Ok(())
    }

    fn pending(&self) -> Vec<usize> {
        (0..self.files.len()).filter(|&id| self.files[id].verdict.is_none()).collect()
    }

    /// The pending files that were in the memory of the worker that died, or else the first that is pending.
    fn suspects(&self) -> Vec<usize> {
        let mut pending = self.pending();
        let was_held = |id: &usize| self.files[*id].is_begun || self.files[*id].kept.is_some();
        if pending.iter().any(was_held) {
            pending.retain(was_held);
        } else {
            pending.truncate(1);
        }
        pending
    }

    /// Gives the files to one worker and takes its verdicts. If it leaves any out, this says what stopped it.
    fn run(&mut self, ids: &[usize], grouping: Grouping) -> Result<Option<Stop>> {
        let mut worker = match self.idle.take() {
            Some(worker) => worker,
            None => start(self.grammar.as_deref())?,
        };
        self.progress.set_position((self.files.len() - self.pending().len()) as u64);
        self.send_job(&mut worker, ids, grouping);
        while let Some((event, payload)) = worker.receive() {
            match event {
                Event::Loaded { .. } => {}
                Event::Started { file } => self.files[ids[file]].is_begun = true,
                Event::Advanced => self.progress.inc(1),
                Event::Checked { file, errors, warnings } => {
                    let checked = Checked { printed: String::from_utf8(payload)?, errors, warnings };
                    self.files[ids[file]].verdict = Some(Verdict::Done(Ok(checked)));
                }
                Event::Failed { file, message } => {
                    self.files[ids[file]].verdict = Some(Verdict::Done(Err(anyhow!(message))));
                }
            }
        }
        let End { status, shortage, log } = worker.finish()?;
        if ids.iter().all(|&id| self.files[id].verdict.is_some()) {
            if !log.is_empty() && shortage.is_none() {
                let _ = self.progress.suspend(|| io::stderr().write_all(log.as_bytes()));
            }
            return Ok(None);
        }
        Ok(Some(shortage.map_or(Stop::Crash { status, log }, Stop::Memory)))
    }

    fn send_job(&self, worker: &mut Process, ids: &[usize], grouping: Grouping) {
        let files = || ids.iter().map(|&id| &self.files[id]);
        let job = Job {
            files: files().map(|file| file.path.clone().into()).collect(),
            kept: files().filter(|file| file.kept.is_some()).map(|file| file.path.clone().into()).collect(),
            grouping,
            // Threads that a single file has no use for would only take address space.
            one_thread: self.one_thread || ids.len() == 1,
            // Several files keep the cores busy by themselves.
            shares_file: self.files.len() == 1,
        };
        worker.send(&job, &[]);
        for bytes in files().filter_map(|file| file.kept.as_ref()) {
            worker.send(&(), bytes);
        }
    }
}

/// A worker that is loading the grammar.
fn start(grammar: Option<&[u8]>) -> Result<Process> {
    let mut worker = Process::start().context("cannot start the process that checks the files")?;
    let setup = Setup {
        colour_on_stdout: AutoStream::choice(&io::stdout()) != ColorChoice::Never,
        colour_on_stderr: AutoStream::choice(&io::stderr()) != ColorChoice::Never,
        has_grammar: grammar.is_some(),
    };
    worker.send(&setup, grammar.unwrap_or_default());
    Ok(worker)
}

/// Draws only on a terminal.
fn progress(files: usize) -> ProgressBar {
    let bar = if files > 1 { ProgressBar::new(files as u64) } else { ProgressBar::hidden() };
    let style = ProgressStyle::with_template("checking [{bar:30}] {pos}/{len}");
    bar.with_style(style.map_or_else(|_| ProgressStyle::default_bar(), |style| style.progress_chars("=> ")))
}
