//! Where results go: the standard streams, and files that are written whole or not at all.

use std::borrow::Cow;
use std::fs;
use std::io::{self, Write};
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, bail};

/// How a command prints its results.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Default, clap::ValueEnum)]
pub(crate) enum Format {
    /// For people
    #[default]
    #[value(alias = "human")]
    Text,
    /// One JSON object a line
    Json,
}

/// Buffered standard output. Its errors are plain `io::Error`s, so a closed pipe ends the command quietly.
pub(crate) fn stdout() -> impl Write {
    io::BufWriter::new(io::stdout())
}

/// Writes a line to standard error. Nothing is left to report a failure of that to.
pub(crate) fn log(line: impl AsRef<str>) {
    let _ = writeln!(io::stderr(), "{}", line.as_ref());
}

/// Escapes the characters with which a user's text could steer a terminal. Line feeds and tabs stay.
pub(crate) fn printable(text: &str) -> Cow<'_, str> {
    let steers = |c: char| {
        (c.is_control() && !matches!(c, '\n' | '\t'))
            || matches!(c, '\u{202a}'..='\u{202e}' | '\u{2066}'..='\u{2069}')
    };
    if !text.contains(steers) {
        return text.into();
    }
    text.chars().map(|c| if steers(c) { c.escape_unicode().to_string() } else { c.to_string() }).collect()
}

/// `1 file`, `2 files`.
pub(crate) fn counted(count: usize, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}

/// A file to write, or standard output for `-`, which is known to be none of the command's inputs.
pub(crate) struct OutputFile(PathBuf);

impl OutputFile {
    /// Call this before the work starts, so that a wrong call fails at once.
    pub(crate) fn new(path: &Path, inputs: &[impl AsRef<Path>]) -> Result<Self> {
        if let Ok(target) = path.canonicalize()
            && inputs.iter().any(|input| input.as_ref().canonicalize().is_ok_and(|input| input == target))
        {
            bail!("`{}` is an input of this command; name another file to write", path.display());
        }
        Ok(Self(path.to_owned()))
    }

    pub(crate) fn write(&self, contents: &str) -> Result<()> {
        if self.0 == Path::new("-") {
            return Ok(io::stdout().write_all(contents.as_bytes())?);
        }
        write_whole(&self.0, contents)
    }
}

/// Replaces a file in one step, keeping its permissions and any symbolic link that leads to it.
pub(crate) fn write_whole(path: &Path, contents: impl AsRef<[u8]>) -> Result<()> {
    replace(path, contents.as_ref(), None)
}

/// The same for a file that can be run.
pub(crate) fn write_program(path: &Path, contents: &[u8]) -> Result<()> {
    replace(path, contents, Some(std::env::current_exe()?.metadata()?.permissions()))
}

fn replace(path: &Path, contents: &[u8], permissions: Option<fs::Permissions>) -> Result<()> {
    let write = || -> io::Result<()> {
        let old = fs::metadata(path).ok();
        if old.as_ref().is_some_and(|old| !old.is_file()) {
            // A device or a pipe cannot be replaced.
            return fs::write(path, contents);
        }
        let target = path.canonicalize().or_else(|_| std::path::absolute(path))?;
        let folder = target.parent().unwrap_or(&target);
        let mut file = tempfile::Builder::new().make_in(folder, |path| fs::File::create_new(path))?;
        file.write_all(contents)?;
        // Only the superuser may keep another's file that user's.
        #[cfg(unix)]
        if let Some(old) = &old {
            use std::os::unix::fs::{MetadataExt, fchown};
            _ = fchown(file.as_file(), Some(old.uid()), Some(old.gid()));
        }
        if let Some(permissions) = permissions.or(old.map(|it| it.permissions())) {
            file.as_file().set_permissions(permissions)?;
        }
        file.as_file().sync_all()?;
        file.persist(target)?;
        Ok(())
    };
    write().with_context(|| format!("cannot write `{}`", path.display()))
}
