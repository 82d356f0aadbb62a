//! Reads grammars and documents from files and from standard input.

use std::borrow::Cow;
use std::fs::File;
use std::io::{self, Read};
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicBool, Ordering};

use anyhow::{Context, Result};
use ascribe::decode::{Decoded, Encoding, decode, unify_line_ends};
use ascribe::{Grammar, Loader, Position, Text};

/// The most that is read of one file.
const FILE_BYTES: u64 = 256 << 20;

/// The grammar that a command works with.
#[derive(clap::Args, Default)]
pub(crate) struct GrammarArgs {
    /// The grammar file; it may be left out where `ascribe.toml` names it
    #[arg(value_name = "GRAMMAR")]
    pub(crate) grammar: PathBuf,
    /// Check the grammar's contracts on every node
    #[arg(long, display_order = 800)]
    pub(crate) contracts: bool,
    /// Move checks to the earliest place where they can fail
    #[arg(long, display_order = 800)]
    pub(crate) early_checks: bool,
    /// Let checks settle the conflicts of `allow conflicts;` while parsing; implies --early-checks
    #[arg(long, display_order = 800)]
    pub(crate) guided: bool,
    /// Give an input of the grammar its value; may be repeated
    #[arg(long = "set", value_name = "NAME=JSON", value_parser = parse_input, display_order = 790)]
    pub(crate) inputs: Vec<ascribe_project::Input>,
    /// A folder whose files are read on demand, and never reported on or edited; may be repeated
    #[arg(long = "library", value_name = "DIR", display_order = 790)]
    pub(crate) libraries: Vec<PathBuf>,
}

fn parse_input(text: &str) -> Result<ascribe_project::Input, &'static str> {
    let (name, json) = text.split_once('=').ok_or("expected NAME=JSON, as in `include=[\"src\"]`")?;
    Ok(ascribe_project::Input { name: name.into(), json: json.into(), origin: "`--set`".into() })
}

impl GrammarArgs {
    /// A grammar without options.
    pub(crate) fn plain(grammar: &Path) -> GrammarArgs {
        GrammarArgs { grammar: grammar.to_owned(), ..GrammarArgs::default() }
    }

    pub(crate) fn loader(&self) -> Loader {
        let own = crate::program::current().loader.clone().allow_missing_functions(true);
        with_options(own, [self.contracts, self.early_checks, self.guided])
    }

    /// The error of a grammar that does not load is an [`ascribe::GrammarError`].
    pub(crate) fn load(&self) -> Result<Grammar> {
        let loader = self.loader();
        if is_stdin(&self.grammar) {
            return Ok(loader.load_source("-", &Reader::default().read(&self.grammar)?.text())?);
        }
        Ok(loader.load(&self.grammar)?)
    }

    /// Likewise, from the bytes that have been read of the grammar's file.
    pub(crate) fn load_bytes(&self, bytes: Vec<u8>) -> Result<Grammar> {
        let input = Reader::default().decode(&self.grammar, bytes)?;
        Ok(self.loader().load_source(&input.name, &input.text())?)
    }
}

/// Turns on those of contracts, early checks and guided parsing that are asked for, and leaves the others.
pub(crate) fn with_options(mut loader: Loader, wanted: [bool; 3]) -> Loader {
    for (option, is_wanted) in
        [Loader::contracts, Loader::early_checks, Loader::guided].into_iter().zip(wanted)
    {
        if is_wanted {
            loader = option(loader, true);
        }
    }
    loader
}

/// A loader that finds the grammar at this path, which may be standard input.
pub(crate) fn loader_for(grammar: &Path) -> Result<Loader> {
    let loader = crate::program::current().loader.clone();
    if is_stdin(grammar) {
        return Ok(loader.source("-", &Reader::default().read(grammar)?.text()));
    }
    Ok(loader)
}

/// How documents are read.
#[derive(clap::Args, Clone, Default)]
pub(crate) struct Reader {
    /// The encoding of documents that have no byte-order mark [default: UTF-8, else Windows-1252]
    #[arg(long, value_name = "NAME", display_order = 800)]
    pub(crate) encoding: Option<Encoding>,
}

impl Reader {
    /// The error of a file that is no text holds an [`ascribe::decode::DecodeError`].
    pub(crate) fn read(&self, path: &Path) -> Result<Input> {
        self.decode(path, read_bytes(path, u64::MAX)?)
    }

    /// Likewise, from the bytes that have been read of the file.
    pub(crate) fn decode(&self, path: &Path, bytes: Vec<u8>) -> Result<Input> {
        let decoded = decode(bytes, self.encoding).with_context(|| cannot_read(path))?;
        Ok(Input { name: path.to_string_lossy().into_owned(), decoded })
    }
}

/// A file that has been read.
pub(crate) struct Input {
    /// The path as it was given.
    pub(crate) name: String,
    pub(crate) decoded: Decoded,
}

impl Input {
    /// The text that the grammar sees, in which every line ends with LF.
    pub(crate) fn text(&self) -> Cow<'_, str> {
        unify_line_ends(&self.decoded.text)
    }

    /// The offset in [`Input::text`] of the first character that was read as Windows-1252.
    pub(crate) fn first_guess(&self) -> Option<usize> {
        Some(unify_line_ends(&self.decoded.text[..self.decoded.first_guess?]).len())
    }
}

pub(crate) fn is_stdin(path: &Path) -> bool {
    path == Path::new("-")
}

/// Whether another process, or a second reading, might find something else at the path: standard input, a pipe
/// or a device, or a name for one of this process's own descriptors.
pub(crate) fn is_read_once(path: &Path) -> bool {
    is_stdin(path)
        || ["/dev/stdin", "/dev/fd", "/proc/self"].iter().any(|own| path.starts_with(own))
        || path.metadata().is_ok_and(|it| !it.is_file() && !it.is_dir())
}

/// Whether reading failed for lack of memory.
pub(crate) fn is_out_of_memory(error: &anyhow::Error) -> bool {
    error.downcast_ref::<io::Error>().is_some_and(|error| error.kind() == io::ErrorKind::OutOfMemory)
}

fn cannot_read(path: &Path) -> String {
    format!("cannot read `{}`", path.display())
}

/// The bytes of a file, but no more than `most`.
pub(crate) fn read_bytes(path: &Path, most: u64) -> Result<Vec<u8>> {
    read_within_limit(path, most.min(FILE_BYTES + 1)).with_context(|| cannot_read(path))
}

fn read_within_limit(path: &Path, most: u64) -> Result<Vec<u8>> {
    static STDIN_TAKEN: AtomicBool = AtomicBool::new(false);
    let too_large = || format!("it is larger than the limit of {} MiB", FILE_BYTES >> 20);
    let mut bytes = Vec::new();
    if is_stdin(path) {
        anyhow::ensure!(!STDIN_TAKEN.swap(true, Ordering::Relaxed), "standard input can be read only once");
        io::stdin().take(most).read_to_end(&mut bytes)?;
    } else {
        let file = File::open(path)?;
        let size = file.metadata()?.len();
        anyhow::ensure!(size <= FILE_BYTES, too_large());
        bytes.reserve(size.min(most) as usize);
        file.take(most).read_to_end(&mut bytes)?;
    }
    anyhow::ensure!(bytes.len() as u64 <= FILE_BYTES, too_large());
    Ok(bytes)
}

/// Reads `LINE:COLUMN`.
pub(crate) fn parse_position(text: &str) -> Result<Position, String> {
    let number = |digits: &str| digits.parse().ok().filter(|&number: &usize| number > 0);
    let position = |(line, column)| Some(Position { line: number(line)?, column: number(column)? });
    text.split_once(':').and_then(position).ok_or_else(|| "expected LINE:COLUMN, both from 1".to_owned())
}

/// Writes the place of a byte as `LINE:COLUMN`.
pub(crate) fn line_and_column(text: &Text, offset: usize) -> String {
    let Position { line, column } = text.position(offset);
    format!("{line}:{column}")
}
