//! `ascribe lsp`: the language server.

use std::io;

use anyhow::{Result, ensure};
use ascribe_lsp::{Ending, Options};

use super::Outcome;
use super::check::Cap;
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
    /// The memory at which to stop taking in files, such as 500M or 2G; a rename is then refused
    #[arg(long, value_name = "SIZE")]
    max_memory: Option<Cap>,
    /// Changes nothing; some clients pass it
    #[arg(long, hide = true)]
    stdio: bool,
    /// The same: the server ends when the client closes its input
    #[arg(long = "clientProcessId", hide = true, value_name = "PID")]
    client_process_id: Option<String>,
}

pub(crate) fn run(Args { grammar, max_memory, .. }: Args) -> Result<Outcome> {
    ensure!(!is_stdin(&grammar.grammar), "the grammar must be a file: standard input carries the protocol");
    ensure!(
        max_memory.is_none() || Cap::can_be_enforced(),
        "`--max-memory` cannot measure memory on this system"
    );
    let program = crate::program::current();
    let options = Options {
        settings: grammar.own_settings(),
        memory: max_memory.map(|it| it.bytes),
        name: [program.name.clone(), program.version.clone()],
        is_built_in: program.grammar.is_some(),
        requests: program.requests.clone(),
        ..Options::default()
    };
    match ascribe_lsp::serve(&grammar.grammar, grammar.loader(), options, io::stdin(), io::stdout())? {
        Ending::Orderly => Ok(Outcome::Clean),
        Ending::Abrupt => Ok(Outcome::Errors),
        Ending::Unloaded(error) => Err(error.into()),
    }
}
