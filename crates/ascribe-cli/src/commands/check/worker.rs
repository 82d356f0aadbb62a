//! The worker's side: loads the grammar, checks the files of one job and reports each result.

use std::collections::HashMap;
use std::io;
use std::path::PathBuf;
use std::process::exit;
use std::sync::Mutex;
use std::time::Duration;

use anstream::ColorChoice;
use anyhow::Result;
use ascribe::Grammar;
use rayon::prelude::*;
use serde::de::DeserializeOwned;

use super::cap::Cap;
use super::protocol::{self, EXIT_OUT_OF_MEMORY, Event, Grouping, Job, Reach, Setup};
use super::{Args, Checked, Checker};
use crate::commands::Outcome;
use crate::output::log;
use crate::project::Project;
use crate::report::Printer;

/// How often the memory is compared with the cap. A worker can touch a few megabytes in that time.
const WATCH_INTERVAL: Duration = Duration::from_millis(5);
/// The stack of a thread that only waits. It counts under a limit on the address space.
const SMALL_STACK_BYTES: usize = 128 << 10;
/// What Rust exits with after a panic.
const EXIT_PANIC: i32 = 101;

pub(super) fn run(args: Args) -> Result<Outcome> {
    exit_at_first_panic();
    let cap = args.max_memory.as_ref();
    if let Some(cap) = cap.cloned() {
        in_background(move || {
            loop {
                std::thread::sleep(WATCH_INTERVAL);
                cap.enforce();
            }
        })?;
    }

    let (setup, source): (Setup, _) = receive();
    // The printer takes the choice when it is made, and `main` for an error that it reports.
    set_colour(setup.colour_on_stdout);
    let printer = Printer::for_stdout(args.format);
    set_colour(setup.colour_on_stderr);
    let grammar = if setup.has_grammar { args.grammar.load_bytes(source)? } else { args.grammar.load()? };
    if let Some(cap) = cap {
        cap.enforce();
    }
    let extensions = grammar.extensions().iter().map(|it| it.to_string()).collect();
    let project = Project::new(grammar, args.grammar.settings()?, &args.reader)?;
    send(&Event::Loaded { extensions, reach: reach(&project.grammar) }, "");

    let (job, _): (Job, _) = receive();
    let kept: HashMap<_, _> = job.kept.iter().map(|path| (PathBuf::from(path), receive::<()>().1)).collect();
    // Nothing more is sent, so this waits until the supervisor is gone, even if it is killed.
    in_background(|| receive::<()>().0)?;
    if job.one_thread {
        rayon::ThreadPoolBuilder::new().num_threads(1).use_current_thread().build_global()?;
    }
    check(&Checker { project, printer, kept: Mutex::new(kept), shares_file: job.shares_file }, &job, cap);
    Ok(Outcome::Clean)
}

fn check(checker: &Checker, job: &Job, cap: Option<&Cap>) {
    let files: Vec<PathBuf> = job.files.iter().map(PathBuf::from).collect();
    let report = |first: usize, results: Vec<Result<Checked>>| {
        // So that a short run cannot slip through between two looks of the watching thread.
        if let Some(cap) = cap {
            cap.enforce();
        }
        for (file, result) in (first..).zip(results) {
            match result {
                Ok(Checked { printed, errors, warnings }) => {
                    send(&Event::Checked { file, errors, warnings }, &printed)
                }
                Err(error) => send(&Event::Failed { file, message: format!("{error:#}") }, ""),
            }
        }
    };
    match job.grouping {
        Grouping::Together => report(0, checker.check_together(&files, true)),
        Grouping::Apart => files.par_iter().enumerate().with_max_len(1).for_each(|(file, path)| {
            send(&Event::Started { file }, "");
            report(file, checker.check_together(std::slice::from_ref(path), false));
        }),
    }
}

pub(super) fn report_progress() {
    send(&Event::Advanced, "");
}

fn reach(grammar: &Grammar) -> Reach {
    if grammar.lists_documents() {
        Reach::AllFiles
    } else if grammar.spans_documents() {
        Reach::NamedFiles
    } else {
        Reach::OwnFile
    }
}

fn set_colour(is_wanted: bool) {
    let choice = if is_wanted { ColorChoice::Always } else { ColorChoice::Never };
    choice.write_global();
}

/// A stack or a thread that cannot be had is a panic. Other threads might wait for ever for the one that
/// panicked, and unwinding needs memory itself.
fn exit_at_first_panic() {
    let print = std::panic::take_hook();
    std::panic::set_hook(Box::new(move |panic| {
        print(panic);
        exit(EXIT_PANIC);
    }));
}

fn in_background(work: impl FnOnce() + Send + 'static) -> io::Result<()> {
    std::thread::Builder::new().stack_size(SMALL_STACK_BYTES).spawn(work).map(drop)
}

/// Ends the worker if the supervisor is gone.
fn send(event: &Event, payload: &str) {
    if let Err(error) = protocol::send(&mut io::stdout().lock(), event, payload.as_bytes()) {
        log(format!("error: cannot report a result: {error}"));
        exit(Outcome::Failed as i32);
    }
}

/// Ends the worker if the supervisor is gone, or has nothing for it.
fn receive<T: DeserializeOwned>() -> (T, Vec<u8>) {
    match protocol::receive(&mut io::stdin().lock()) {
        Ok(received) => received,
        Err(error) if error.kind() == io::ErrorKind::OutOfMemory => exit(EXIT_OUT_OF_MEMORY),
        Err(_) => exit(Outcome::Failed as i32),
    }
}
