//! The commands and the language server of Ascribe, for a program of your own: see [`Program`].

#![warn(missing_docs)]

mod arguments;
mod bench;
mod commands;
mod edits;
mod expect;
mod follow;
mod input;
mod output;
mod payload;
mod program;
mod project;
mod report;
mod session;
mod walk;

use std::io;
use std::path::Path;
use std::process::ExitCode;

use clap::{ColorChoice, CommandFactory, FromArgMatches, Parser};
use tracing_subscriber::filter::{LevelFilter, Targets};
use tracing_subscriber::prelude::*;

use crate::commands::{Command, Outcome};

pub use program::Program;

/// Parse and analyse any language from one attribute grammar, incrementally
#[derive(Parser)]
#[command(after_help = "Examples:
  ascribe new mylang
  ascribe check mylang/grammar.ag mylang/samples
  ascribe help eval

In a folder with an `ascribe.toml`, GRAMMAR may be left out, and so may the paths of `check` and `test`.
`-` in place of a file is standard input.
Exit status: 0 for no error, 1 for errors in the input, 2 for a wrong call, an unreadable file or a
grammar that does not load.")]
struct Cli {
    #[command(subcommand)]
    command: Command,
    /// When to use colour; `auto` follows the terminal and NO_COLOR
    #[arg(long, global = true, value_name = "WHEN", default_value = "auto", display_order = 900)]
    color: ColorChoice,
    /// Log loading, parsing and evaluation, with their times, to standard error
    #[arg(long, global = true, display_order = 900)]
    trace: bool,
}

/// The commands of the running program. One with a built-in grammar takes no other.
fn command() -> clap::Command {
    let Program { name, version, grammar, .. } = program::current();
    let all = Cli::command().name(name).bin_name(name).version(version);
    let Some(grammar) = grammar else { return all };
    let own = all.get_subcommands().filter(|it| !matches!(it.get_name(), "new" | "bundle"));
    clap::Command::new(name)
        .bin_name(name)
        .version(version)
        .about(format!("Check, evaluate and edit {name} files"))
        .args(all.get_arguments())
        .subcommands(own.map(|it| with_grammar(it.clone(), grammar)))
        .subcommand_required(true)
        .arg_required_else_help(true)
}

/// The operand `GRAMMAR` becomes a hidden option that has its value already. The examples would be wrong.
fn with_grammar(command: clap::Command, grammar: &Path) -> clap::Command {
    let fix = |arg: clap::Arg| match arg.get_id().as_str() {
        "grammar" => arg
            .long("built-in-grammar")
            .required(false)
            .hide(true)
            .default_value(grammar.as_os_str().to_owned()),
        _ => arg,
    };
    let command = match command.get_name() {
        "check" => command.about(
            "Report the diagnostics of files and folders, or with no path of the project or this folder",
        ),
        "lsp" => command.about("Serve the language to an editor on standard input and output"),
        // These are for the language's author.
        "inspect" | "compile" | "verify" | "transform" => command.hide(true),
        _ => command,
    };
    command.after_help(None::<&str>).mut_args(fix).mut_subcommands(|it| with_grammar(it, grammar))
}

fn fail(error: &anyhow::Error) -> ExitCode {
    report::log_failure(error);
    ExitCode::from(Outcome::Failed as u8)
}

/// Reads the arguments, runs a command and turns its outcome into an exit status.
fn run() -> ExitCode {
    let cli = match arguments::completed(command(), std::env::args_os().collect()) {
        Ok(arguments) => {
            Cli::from_arg_matches(&command().get_matches_from(arguments)).unwrap_or_else(|it| it.exit())
        }
        Err(error) => return fail(&error),
    };
    match cli.color {
        ColorChoice::Auto => {}
        ColorChoice::Always => anstream::ColorChoice::Always.write_global(),
        ColorChoice::Never => anstream::ColorChoice::Never.write_global(),
    }
    if cli.trace {
        // The host may have a subscriber of its own.
        _ = tracing_subscriber::fmt()
            .with_max_level(LevelFilter::DEBUG)
            .with_span_events(tracing_subscriber::fmt::format::FmtSpan::CLOSE)
            .with_writer(io::stderr)
            .finish()
            .with(Targets::new().with_target("ascribe", LevelFilter::DEBUG))
            .try_init();
    }
    let outcome = cli.command.run().unwrap_or_else(|error| {
        if is_closed_pipe(&error) {
            return Outcome::Clean;
        }
        report::log_failure(&error);
        Outcome::Failed
    });
    ExitCode::from(outcome as u8)
}

fn is_closed_pipe(error: &anyhow::Error) -> bool {
    error.downcast_ref::<io::Error>().is_some_and(|error| error.kind() == io::ErrorKind::BrokenPipe)
}
