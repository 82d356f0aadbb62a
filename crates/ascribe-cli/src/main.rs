//! The `ascribe` command, and each program that `ascribe bundle` makes of it.

use std::process::ExitCode;

#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

fn main() -> ExitCode {
    ascribe_cli::Program::new("ascribe", env!("CARGO_PKG_VERSION")).run()
}
