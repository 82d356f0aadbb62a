//! Chores of the repository. Each task is a module with its `Arguments` and a `run`.

mod conformance;
mod latency;
mod limits;
mod measure;
mod oberon0;
mod package;
mod peers;
mod process;
mod protobuf;
mod released;
mod server;
mod soak;
mod targets;
#[cfg(test)]
mod tests;
mod texts;
mod vscode;

use std::path::{Path, PathBuf};
use std::process::ExitCode;

use clap::Parser;

#[derive(Parser)]
#[command(bin_name = "cargo xtask", about)]
enum Task {
    /// Compare the grammars of Lua, Python and Java with their compilers, on whole files and with one token blanked
    Conformance(conformance::Arguments),
    /// Check that every Oberon-0 program of a test suite gives the verdict and line that its path states
    Oberon0(oberon0::Arguments),
    /// Compare the grammar of Protocol Buffers with protoc, and measure a large project; exit 1 at a missed target
    Protobuf(protobuf::Arguments),
    /// Measure Ascribe beside luac, luacheck, tree-sitter, Langium, ruff, ty and a hand-written checker; exit 1 at a missed target
    Peers(peers::Arguments),
    /// Time the language server from `didChange` to diagnostics, beside luac5.4; exit 1 at a missed target
    Latency(latency::Arguments),
    /// Show that memory levels off over many edits and documents; exit 1 at a missed target
    Soak(soak::Arguments),
    /// Go past the limits under a cap on memory and time; exit 1 unless each case ends with its message
    Limits(limits::Arguments),
    /// Check that the fixtures of a release load, and that their samples without syntax errors pass
    Released(released::Arguments),
    /// Package the crates, then install and use them outside the checkout, from the packages and from git
    Package(package::Arguments),
    /// Package the extension, and use it in VS Code through code-server and Chromium; exit 1 if a case fails
    Vscode(vscode::Arguments),
}

/// The root of the repository.
fn root() -> &'static Path {
    Path::new(concat!(env!("CARGO_MANIFEST_DIR"), "/.."))
}

fn fixture(path: &str) -> PathBuf {
    root().join("fixtures").join(path)
}

fn main() -> ExitCode {
    let outcome = match Task::parse() {
        Task::Conformance(arguments) => conformance::run(&arguments),
        Task::Oberon0(arguments) => oberon0::run(&arguments),
        Task::Protobuf(arguments) => protobuf::run(&arguments),
        Task::Peers(arguments) => peers::run(&arguments),
        Task::Latency(arguments) => latency::run(&arguments),
        Task::Soak(arguments) => soak::run(&arguments),
        Task::Limits(arguments) => limits::run(&arguments),
        Task::Released(arguments) => released::run(&arguments),
        Task::Package(arguments) => package::run(&arguments),
        Task::Vscode(arguments) => vscode::run(&arguments),
    };
    outcome.unwrap_or_else(|error| {
        eprintln!("error: {error:#}");
        ExitCode::from(2)
    })
}
