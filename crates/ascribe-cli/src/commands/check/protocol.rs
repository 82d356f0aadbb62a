//! What the supervisor and a worker say to each other, over the worker's standard input and output.
//!
//! The supervisor sends a [`Setup`], and the worker answers with [`Event::Loaded`]. The supervisor then sends
//! one [`Job`], and the worker reports on it and exits. Each message is a line of JSON followed by raw bytes,
//! its *payload*, which is mostly empty. Both sides are the same program, so the format can change freely.

use std::ffi::OsString;
use std::io::{self, BufRead, Read, Write};

use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};

/// The variable whose presence makes `ascribe check` a worker.
pub(super) const WORKER_VARIABLE: &str = "ASCRIBE_INTERNAL_CHECK_WORKER";

/// A worker's exit status when it is past `--max-memory`.
pub(super) const EXIT_OVER_CAP: i32 = 3;
/// A worker's exit status when it was refused memory, and could still say so.
pub(super) const EXIT_OUT_OF_MEMORY: i32 = 4;

#[derive(Serialize, Deserialize)]
pub(super) struct Setup {
    /// Whether the supervisor's streams take colour. The worker's own are pipes.
    pub(super) colour_on_stdout: bool,
    pub(super) colour_on_stderr: bool,
    /// Whether the payload is the grammar, which could be read only once.
    pub(super) has_grammar: bool,
}

/// It is followed by a message for each of `kept`, with the file's bytes as the payload.
#[derive(Serialize, Deserialize)]
pub(super) struct Job {
    pub(super) files: Vec<OsString>,
    /// Those of `files` that could be read only once.
    pub(super) kept: Vec<OsString>,
    pub(super) grouping: Grouping,
    pub(super) one_thread: bool,
    /// Whether the checks of a large file may be shared among the cores.
    pub(super) shares_file: bool,
}

#[derive(Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
pub(super) enum Grouping {
    /// All files share a workspace.
    Together,
    /// Each has its own.
    Apart,
}

/// How the files of a grammar depend on each other.
#[derive(Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
pub(super) enum Reach {
    OwnFile,
    /// A file reads those that it names, which are found on disk if need be.
    NamedFiles,
    /// A file may read all that are checked with it.
    AllFiles,
}

/// A `file` is an index into [`Job::files`].
#[derive(Serialize, Deserialize)]
pub(super) enum Event {
    Loaded {
        extensions: Vec<String>,
        reach: Reach,
    },
    /// Work on a file has begun. It is sent only for files that are checked apart.
    Started {
        file: usize,
    },
    /// The progress bar may take a step.
    Advanced,
    /// The payload is the printed diagnostics.
    Checked {
        file: usize,
        errors: usize,
        warnings: usize,
    },
    Failed {
        file: usize,
        message: String,
    },
}

pub(super) fn send(out: &mut impl Write, message: &impl Serialize, payload: &[u8]) -> io::Result<()> {
    let mut line = serde_json::to_vec(&(message, payload.len()))?;
    line.push(b'\n');
    out.write_all(&line)?;
    out.write_all(payload)?;
    out.flush()
}

/// A message that is cut short is an error, and so is a payload for which there is no memory.
pub(super) fn receive<T: DeserializeOwned>(input: &mut impl BufRead) -> io::Result<(T, Vec<u8>)> {
    let mut line = Vec::new();
    input.read_until(b'\n', &mut line)?;
    let (message, length): (T, usize) = serde_json::from_slice(&line)?;
    let mut payload = Vec::new();
    payload.try_reserve_exact(length)?;
    if input.take(length as u64).read_to_end(&mut payload)? < length {
        return Err(io::ErrorKind::UnexpectedEof.into());
    }
    Ok((message, payload))
}
