//! The supervisor's handle on one worker process: starts it, talks to it, and finds out why it ended.

use std::env;
use std::io::{self, BufRead, BufReader, Write};
use std::process::{Child, ChildStderr, ChildStdin, ChildStdout, Command, ExitStatus, Stdio};
use std::thread::{self, JoinHandle};
use std::time::Duration;

use serde::Serialize;

use super::protocol::{self, EXIT_OUT_OF_MEMORY, EXIT_OVER_CAP, Event, WORKER_VARIABLE};

/// Waking up for each of many small files costs as much as checking it. So after the first few messages, the
/// supervisor lets them gather for a moment.
const PROMPT_EVENTS: usize = 64;
const PAUSE: Duration = Duration::from_millis(2);
const PIPE_BYTES: usize = 64 << 10;

/// What Rust, `stacker` and the system write when memory, a stack or a thread cannot be had.
const SIGNS_OF_NO_MEMORY: &[&str] = &[
    "memory allocation of",
    "Cannot allocate memory",
    "failed to allocate",
    "unable to allocate fiber",
    "Resource temporarily unavailable",
];

pub(super) struct Process {
    child: Child,
    /// The worker ends when this is closed.
    input: ChildStdin,
    output: BufReader<ChildStdout>,
    log: JoinHandle<String>,
    /// Whether a message was too large for the supervisor's own memory.
    is_overwhelming: bool,
    /// How many messages have come, and whether the last was too short to have filled the pipe.
    received: usize,
    was_short: bool,
}

/// How a worker ended.
pub(super) struct End {
    pub(super) status: ExitStatus,
    /// `None` unless it lacked memory.
    pub(super) shortage: Option<Shortage>,
    /// What it wrote to standard error that has not been shown.
    pub(super) log: String,
}

#[derive(Clone, Copy)]
pub(super) enum Shortage {
    OverCap,
    /// The system refused memory.
    Refused,
    /// The process was killed outright, which is what the kernel does when the machine's memory runs out.
    Killed,
}

impl Process {
    /// Runs this program again with the same arguments, as a worker.
    pub(super) fn start() -> io::Result<Process> {
        let mut arguments = env::args_os();
        let called = arguments.next().unwrap_or_default();
        // Without `/proc`, Linux does not know the program's path.
        let mut command = Command::new(env::current_exe().unwrap_or_else(|_| called.into()));
        command.args(arguments).env(WORKER_VARIABLE, "1");
        // Otherwise the C library reserves 64 MiB of address space for each thread, and hardly uses it.
        command.env("MALLOC_ARENA_MAX", "1");
        let is_traced = tracing::enabled!(target: "ascribe", tracing::Level::DEBUG);
        if !is_traced {
            // Printing a backtrace needs memory, and can deadlock without it.
            command.env("RUST_BACKTRACE", "0");
        }
        let mut child =
            command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped()).spawn()?;
        let (Some(input), Some(output), Some(errors)) =
            (child.stdin.take(), child.stdout.take(), child.stderr.take())
        else {
            return Err(io::Error::other("it has no pipes"));
        };
        let log = thread::Builder::new().spawn(move || read_log(errors, is_traced))?;
        Ok(Process {
            child,
            input,
            output: BufReader::with_capacity(PIPE_BYTES, output),
            log,
            is_overwhelming: false,
            received: 0,
            was_short: false,
        })
    }

    /// A worker that has died takes no message. [`Process::receive`] then finds its end.
    pub(super) fn send(&mut self, message: &impl Serialize, payload: &[u8]) {
        let _ = protocol::send(&mut self.input, message, payload);
    }

    /// `None` once the worker has no more to say.
    pub(super) fn receive(&mut self) -> Option<(Event, Vec<u8>)> {
        self.received += 1;
        if self.received > PROMPT_EVENTS && self.output.buffer().is_empty() && self.was_short {
            thread::sleep(PAUSE);
        }
        let received = protocol::receive(&mut self.output);
        self.was_short =
            received.as_ref().is_ok_and(|(_, payload)| payload.len() < self.output.capacity() / 8);
        self.is_overwhelming = received.as_ref().is_err_and(|it| it.kind() == io::ErrorKind::OutOfMemory);
        received.ok()
    }

    pub(super) fn finish(self) -> io::Result<End> {
        let Process { mut child, input, output, log, is_overwhelming, .. } = self;
        drop(output);
        // Closing its input any earlier could change the status of a worker that is on its way out.
        let status = child.wait()?;
        drop(input);
        let log = log.join().unwrap_or_default();
        let shortage = if is_overwhelming { Some(Shortage::Refused) } else { shortage(status, &log) };
        Ok(End { status, shortage, log })
    }
}

/// Keeps the worker's standard error, since the words of an abort are not for the user. A trace is passed on
/// as it comes.
fn read_log(errors: ChildStderr, is_traced: bool) -> String {
    let mut log = String::new();
    for line in BufReader::new(errors).split(b'\n').map_while(Result::ok) {
        let line = String::from_utf8_lossy(&line) + "\n";
        if is_traced && !tells_of_no_memory(&line) {
            let _ = io::stderr().write_all(line.as_bytes());
        } else {
            log += &line;
        }
    }
    log
}

fn tells_of_no_memory(log: &str) -> bool {
    SIGNS_OF_NO_MEMORY.iter().any(|sign| log.contains(sign))
}

fn shortage(status: ExitStatus, log: &str) -> Option<Shortage> {
    match status.code() {
        Some(EXIT_OVER_CAP) => Some(Shortage::OverCap),
        Some(EXIT_OUT_OF_MEMORY) => Some(Shortage::Refused),
        // The worker ended in good order, and its log may quote anything.
        Some(0..=2) => None,
        _ if tells_of_no_memory(log) => Some(Shortage::Refused),
        _ => shortage_by_signal(status),
    }
}

#[cfg(unix)]
fn shortage_by_signal(status: ExitStatus) -> Option<Shortage> {
    use std::os::unix::process::ExitStatusExt;
    const SIGKILL: i32 = 9;
    const SIGSEGV: i32 = 11;
    match status.signal() {
        Some(SIGKILL) => Some(Shortage::Killed),
        // The main thread's stack could not grow.
        Some(SIGSEGV) => Some(Shortage::Refused),
        _ => None,
    }
}

#[cfg(not(unix))]
fn shortage_by_signal(_: ExitStatus) -> Option<Shortage> {
    None
}
