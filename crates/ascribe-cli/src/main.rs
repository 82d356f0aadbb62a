//! The `ascribe` command: reads the arguments, runs a command and turns its outcome into an exit status.

mod arguments;
mod bench;
mod commands;
mod edits;
mod expect;
mod follow;
mod input;
mod output;
mod project;
mod report;
mod session;
mod walk;

use std::io;
use std::process::ExitCode;

use clap::{ColorChoice, CommandFactory, Parser};
use tracing_subscriber::filter::{LevelFilter, Targets};
use tracing_subscriber::prelude::*;

use crate::commands::{Command, Outcome};

#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

/// Parse and analyse any language from one attribute grammar, incrementally
#[derive(Parser)]
#[command(
    name = "ascribe",
    version,
    after_help = "Examples:
  ascribe new mylang
  ascribe check mylang/grammar.ag mylang/samples
  ascribe help eval

In a folder with an `ascribe.toml`, GRAMMAR may be left out, and so may the paths of `check` and `test`.
`-` in place of a file is standard input.
Exit status: 0 for no error, 1 for errors in the input, 2 for a wrong call, an unreadable file or a
grammar that does not load."
)]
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

fn main() -> ExitCode {
    let cli = match arguments::completed(Cli::command(), std::env::args_os().collect()) {
        Ok(arguments) => Cli::parse_from(arguments),
        Err(error) => {
            report::log_failure(&error);
            return ExitCode::from(Outcome::Failed as u8);
        }
    };
    match cli.color {
        ColorChoice::Auto => {}
        ColorChoice::Always => anstream::ColorChoice::Always.write_global(),
        ColorChoice::Never => anstream::ColorChoice::Never.write_global(),
    }
    if cli.trace {
        tracing_subscriber::fmt()
            .with_max_level(LevelFilter::DEBUG)
            .with_span_events(tracing_subscriber::fmt::format::FmtSpan::CLOSE)
            .with_writer(io::stderr)
            .finish()
            .with(Targets::new().with_target("ascribe", LevelFilter::DEBUG))
            .init();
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
