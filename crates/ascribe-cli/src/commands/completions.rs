//! `ascribe completions`: prints a shell's completion script.

use std::io::{self, Write};

use anyhow::Result;

use super::Outcome;

/// Print the completion script for a shell
#[derive(clap::Args)]
#[command(after_help = "Examples:
  source <(ascribe completions bash)
  ascribe completions fish > ~/.config/fish/completions/ascribe.fish")]
pub(crate) struct Args {
    shell: clap_complete::Shell,
}

pub(crate) fn run(args: Args) -> Result<Outcome> {
    // The generator panics when it cannot write, so it gets a buffer.
    let mut script = Vec::new();
    clap_complete::generate(args.shell, &mut crate::command(), &crate::program::current().name, &mut script);
    io::stdout().write_all(&script)?;
    Ok(Outcome::Clean)
}
