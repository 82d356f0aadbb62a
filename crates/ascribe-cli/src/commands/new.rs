//! `ascribe new`: writes a starter language.

use std::fs;
use std::io::Write;
use std::path::PathBuf;

use anyhow::{Context, Result, ensure};

use super::Outcome;
use crate::output::{self, printable, write_whole};

const FILES: [(&str, &str); 3] = [
    ("grammar.ag", include_str!("../../template/grammar.ag")),
    ("samples/room.starter", include_str!("../../template/samples/room.starter")),
    ("tests/names.starter", include_str!("../../template/tests/names.starter")),
];

const NEXT_STEPS: &str = "
In that folder, try:
  ascribe check grammar.ag samples
  ascribe eval grammar.ag values samples/room.starter
  ascribe test grammar.ag tests";

/// Write a starter language: a grammar, a sample and a test
#[derive(clap::Args)]
#[command(after_help = "Examples:
  ascribe new mylang
  ascribe test mylang/grammar.ag mylang/tests")]
pub(crate) struct Args {
    /// The folder to write to; no file in it is replaced
    dir: PathBuf,
}

pub(crate) fn run(args: Args) -> Result<Outcome> {
    let files = FILES.map(|(name, contents)| (args.dir.join(name), contents));
    for (path, _) in &files {
        ensure!(path.symlink_metadata().is_err(), "`{}` exists already; name another folder", path.display());
    }
    for (path, contents) in &files {
        let folder = path.parent().unwrap_or(&args.dir);
        fs::create_dir_all(folder).with_context(|| format!("cannot create `{}`", folder.display()))?;
        write_whole(path, contents)?;
    }
    let mut out = output::stdout();
    for (path, _) in &files {
        writeln!(out, "wrote {}", printable(&path.to_string_lossy()))?;
    }
    writeln!(out, "{NEXT_STEPS}")?;
    out.flush()?;
    Ok(Outcome::Clean)
}
