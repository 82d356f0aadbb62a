//! `ascribe lsp`: the language server.

use std::io;

use anyhow::{Result, ensure};
use ascribe_lsp::Ending;

use super::Outcome;
use crate::input::{GrammarArgs, is_stdin};

/// Serve a language, and grammar files, to an editor on standard input and output
#[derive(clap::Args)]
#[command(after_help = "Examples:
  ascribe lsp mylang/grammar.ag

An editor starts this command. The exit status is 0 after `shutdown`, 1 without it, and 2 if the
grammar never loaded.")]
pub(crate) struct Args {
    #[command(flatten)]
    grammar: GrammarArgs,
    /// Changes nothing; some clients pass it
    #[arg(long, hide = true)]
    stdio: bool,
}

pub(crate) fn run(Args { grammar, .. }: Args) -> Result<Outcome> {
    ensure!(!is_stdin(&grammar.grammar), "the grammar must be a file: standard input carries the protocol");
    match ascribe_lsp::serve(&grammar.grammar, grammar.loader(), io::stdin(), io::stdout())? {
        Ending::Orderly => Ok(Outcome::Clean),
        Ending::Abrupt => Ok(Outcome::Errors),
        Ending::Unloaded(error) => Err(error.into()),
    }
}
