//! Runs other programs.

use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

use anyhow::{Context, Result, ensure};

/// Cargo, in the root of the repository.
pub(crate) fn cargo() -> Command {
    let mut command = Command::new(std::env::var_os("CARGO").unwrap_or("cargo".into()));
    command.current_dir(crate::root());
    command
}

/// The `ascribe` binary that was given, or else a new release build.
pub(crate) fn ascribe(given: Option<&Path>) -> Result<PathBuf> {
    if let Some(given) = given {
        return Ok(std::path::absolute(given)?);
    }
    let target = crate::root().join("target");
    run(cargo().args(["build", "--release", "-p", "ascribe-cli", "--target-dir"]).arg(&target))?;
    Ok(target.join("release/ascribe"))
}

/// Runs a step that must succeed. What it prints goes to standard error.
pub(crate) fn run(command: &mut Command) -> Result<()> {
    let status =
        command.stdout(std::io::stderr()).status().with_context(|| format!("cannot start {command:?}"))?;
    ensure!(status.success(), "{command:?} failed with {status}");
    Ok(())
}

/// The standard output of a program that must succeed.
pub(crate) fn read(command: &mut Command) -> Result<String> {
    let output =
        command.stderr(Stdio::inherit()).output().with_context(|| format!("cannot start {command:?}"))?;
    let printed = String::from_utf8_lossy(&output.stdout).into_owned();
    ensure!(output.status.success(), "{command:?} failed with {}\n{printed}", output.status);
    Ok(printed)
}

/// Installs a Debian package unless its program is there.
pub(crate) fn need(program: &str, package: &str) -> Result<()> {
    if is_on_path(program) {
        return Ok(());
    }
    apt_get(&["update"])
        .and_then(|()| apt_get(&["install", "-y", "--no-install-recommends", package]))
        .with_context(|| format!("cannot install `{program}` from the Debian package `{package}`"))
}

/// Installs a program from conda-forge unless an earlier run has, and gives the folder above its `bin`.
pub(crate) fn need_conda(program: &str, version: &str) -> Result<PathBuf> {
    let folder = crate::root().canonicalize()?.join(format!("target/tools/{program}-{version}"));
    if folder.join("bin").join(program).is_file() {
        return Ok(folder);
    }
    ensure!(
        is_on_path("micromamba"),
        "{program} {version} comes from conda-forge, which needs `micromamba` on the path.\n\
         Install it as https://mamba.readthedocs.io says under \"Micromamba Installation\"."
    );
    let mut create = Command::new("micromamba");
    create.args(["create", "-q", "-y", "-p"]).arg(&folder);
    run(create.args(["--override-channels", "-c", "conda-forge"]).arg(format!("{program}={version}")))?;
    Ok(folder)
}

fn is_on_path(program: &str) -> bool {
    let path = std::env::var_os("PATH").unwrap_or_default();
    std::env::split_paths(&path).any(|folder| folder.join(program).is_file())
}

pub(crate) fn apt_get(arguments: &[&str]) -> Result<()> {
    let is_root = read(Command::new("id").arg("-u"))?.trim() == "0";
    run(Command::new(if is_root { "env" } else { "sudo" }).args(["apt-get", "-qq"]).args(arguments))
}
