//! `ascribe compile`: a grammar's evaluator as Rust procedures.

use std::path::PathBuf;

use anyhow::Result;

use super::Outcome;
use crate::input::loader_for;
use crate::output::OutputFile;
use crate::report::log_failure;

/// Translate a grammar into Rust procedures, for batch use
#[derive(clap::Args)]
#[command(after_help = "Examples:
  ascribe compile binary.ag -o src/binary.rs

The code needs the `ascribe` crate. A build script does the same with `ascribe::compile::build`.")]
pub(crate) struct Args {
    /// The grammar file
    grammar: PathBuf,
    /// The file to write
    #[arg(short, long, value_name = "FILE.rs", default_value = "-")]
    output: PathBuf,
}

pub(crate) fn run(args: Args) -> Result<Outcome> {
    match loader_for(&args.grammar)?.compile(&args.grammar) {
        Ok(generated) => {
            OutputFile::new(&args.output, &generated.files)?.write(&generated.code)?;
            Ok(Outcome::Clean)
        }
        Err(error) if error.problems().iter().all(|problem| problem.code == "not-compilable") => {
            log_failure(&error.into());
            Ok(Outcome::Errors)
        }
        Err(error) => Err(error.into()),
    }
}
