//! Chores of the repository. Each task is a module with its `Arguments` and a `run`.

mod conformance;
mod oberon0;

use std::path::Path;
use std::process::ExitCode;

use clap::Parser;

#[derive(Parser)]
#[command(bin_name = "cargo xtask", about)]
enum Task {
    /// Compare the Lua grammar's verdict and globals with those of luac5.4, for every Lua file in folders
    Conformance(conformance::Arguments),
    /// Check that every Oberon-0 program of a test suite gives the verdict and line that its path states
    Oberon0(oberon0::Arguments),
}

/// The root of the repository.
fn root() -> &'static Path {
    Path::new(concat!(env!("CARGO_MANIFEST_DIR"), "/.."))
}

fn main() -> ExitCode {
    let outcome = match Task::parse() {
        Task::Conformance(arguments) => conformance::run(&arguments),
        Task::Oberon0(arguments) => oberon0::run(&arguments),
    };
    outcome.unwrap_or_else(|error| {
        eprintln!("error: {error:#}");
        ExitCode::from(2)
    })
}
