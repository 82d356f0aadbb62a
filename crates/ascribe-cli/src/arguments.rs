//! Completes a command line from `ascribe.toml`.
//!
//! Where there is such a file, a first operand that does not end in `.ag` is no grammar. The project's grammar is then
//! put before it, and the command goes on as if it had been written (`a_project_file_gives_the_arguments`). A program with a built-in
//! grammar needs only the paths.

use std::ffi::OsString;
use std::path::Path;

use anyhow::{Result, anyhow};
use ascribe_project::ProjectFile;
use clap::Command;

/// The hidden flag by which `check` and `test` take the project's sources for their paths.
const SOURCES: &str = "sources";

pub(crate) fn completed(mut command: Command, mut arguments: Vec<OsString>) -> Result<Vec<OsString>> {
    let (project, is_built_in) =
        (ProjectFile::locate(Path::new("")), crate::program::current().grammar.is_some());
    if project.is_none() && !is_built_in {
        return Ok(arguments);
    }
    let Ok(all) = command.clone().ignore_errors(true).try_get_matches_from(&arguments) else {
        return Ok(arguments);
    };
    let (mut matches, mut at) = (&all, 0);
    while let Some((name, inner)) = matches.subcommand()
        && let Some(subcommand) = command.find_subcommand(name)
    {
        at += 1 + arguments[at + 1..].iter().position(|it| it == name).unwrap_or(0);
        (matches, command) = (inner, subcommand.clone());
    }
    let takes = |id: &str| command.get_arguments().any(|it| it.get_id() == id);
    if !takes("grammar") {
        return Ok(arguments);
    }
    let Some(path) = project.filter(|_| !is_built_in) else {
        if takes(SOURCES) && matches.get_raw("paths").is_none() {
            arguments.insert(at + 1, format!("--{SOURCES}").into());
        }
        return Ok(arguments);
    };
    let first = matches.get_raw("grammar").and_then(|mut values| values.next());
    if first.is_some_and(|it| Path::new(it).extension().is_some_and(|it| it.eq_ignore_ascii_case("ag"))) {
        return Ok(arguments);
    }
    let file = ProjectFile::read(&path).map_err(|message| anyhow!(message))?;
    let is_named = first.is_some_and(|it| file.names(Path::new(it)));
    let Some(grammar) = file.grammar.filter(|_| !is_named) else { return Ok(arguments) };
    if first.is_none() && takes(SOURCES) {
        arguments.insert(at + 1, format!("--{SOURCES}").into());
    }
    arguments.insert(at + 1, grammar.into());
    Ok(arguments)
}
