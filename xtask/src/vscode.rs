//! Uses our extension, and that of a bundled language, in VS Code: conda-forge's `code-server`, seen through Chromium.

use std::fs;
use std::path::PathBuf;
use std::process::{Command, ExitCode};

use anyhow::{Context, Result};

use crate::process;

/// The tests find their way by the class names of this version's page.
const CODE_SERVER: &str = "4.114";

#[derive(clap::Args)]
pub(crate) struct Arguments {
    /// Try this binary in place of a new release build
    #[arg(long, value_name = "FILE")]
    ascribe: Option<PathBuf>,
}

pub(crate) fn run(arguments: &Arguments) -> Result<ExitCode> {
    let code_server = process::need_conda("code-server", CODE_SERVER)?;
    process::need("npm", "npm")?;
    if std::env::var_os("CHROMIUM").is_none() {
        process::need("chromium", "chromium")?;
    }
    let ascribe = process::ascribe(arguments.ascribe.as_deref())?;
    process::run(npm().args(["ci", "--ignore-scripts", "--no-audit", "--no-fund"]))?;
    process::run(npm().args(["run", "package"]))?;

    let screenshots = crate::root().canonicalize()?.join("target/vscode");
    fs::create_dir_all(&screenshots)?;
    let mut tests = npm();
    tests.arg("test").env("ASCRIBE", ascribe).env("CODE_SERVER", code_server);
    let status = tests.env("SCREENSHOTS", &screenshots).status().context("cannot start `npm test`")?;
    println!("{} has a screenshot of the end of each case", screenshots.display());
    Ok(if status.success() { ExitCode::SUCCESS } else { ExitCode::FAILURE })
}

fn npm() -> Command {
    let mut command = Command::new("npm");
    command.current_dir(crate::root().join("editors/vscode"));
    command
}
