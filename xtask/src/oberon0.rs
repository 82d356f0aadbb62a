//! Runs the Oberon-0 grammar on a suite of programs whose paths state the expected verdicts.

use std::path::{Path, PathBuf};
use std::process::ExitCode;

use anyhow::{Context, Result, bail, ensure};
use ascribe::{Grammar, Severity, Workspace};

/// Programs whose names state the wrong line, with the right one.
const MISNAMED: [(&str, usize); 1] = [("8_non_local_var_proc.ob", 10)];

#[derive(clap::Args)]
pub(crate) struct Arguments {
    /// A folder with `positive`, `parse_errors`, `name_errors` and `type_errors` somewhere in it
    folder: PathBuf,
}

#[derive(Clone, Copy)]
enum Expected {
    NoError,
    SomeError,
    FirstErrorOn(usize),
}

pub(crate) fn run(arguments: &Arguments) -> Result<ExitCode> {
    let grammar = Grammar::load(crate::root().join("fixtures/oberon0/oberon0.ag"))?;
    let (mut programs, mut differences) = (0, 0);
    for entry in ignore::WalkBuilder::new(&arguments.folder)
        .standard_filters(false)
        .sort_by_file_path(Path::cmp)
        .build()
    {
        let file = entry?.into_path();
        if file.is_file() && file.extension().is_some_and(|extension| extension == "ob") {
            programs += 1;
            if let Some(difference) = compare(&grammar, &file).with_context(|| format!("{file:?}"))? {
                println!("{file:?}: {difference}");
                differences += 1;
            }
        }
    }
    ensure!(programs > 0, "{:?} holds no `.ob` file", arguments.folder);
    println!("{programs} programs: {} as expected, {differences} differ", programs - differences);
    Ok(ExitCode::from(u8::from(differences > 0)))
}

fn expected(file: &Path) -> Result<Expected> {
    let name = file.file_name().unwrap_or_default().to_string_lossy();
    for folder in file.canonicalize()?.iter().rev() {
        match folder.to_str() {
            Some("positive") => return Ok(Expected::NoError),
            Some("parse_errors") => return Ok(Expected::SomeError),
            Some("name_errors" | "type_errors") => {
                let corrected = MISNAMED.iter().find(|it| it.0 == name).map(|it| it.1);
                let line = corrected.or_else(|| name.split('_').next()?.parse().ok());
                return line
                    .map(Expected::FirstErrorOn)
                    .context("the name does not start with a line number");
            }
            _ => {}
        }
    }
    bail!("none of its folders states a verdict")
}

fn compare(grammar: &Grammar, file: &Path) -> Result<Option<String>> {
    let mut workspace = Workspace::new(grammar);
    let document = workspace.open("input.ob", &String::from_utf8_lossy(&std::fs::read(file)?))?;
    let snapshot = workspace.snapshot();
    let (text, diagnostics) = (snapshot.text(document)?, snapshot.diagnostics(document)?);
    let first = diagnostics.iter().find(|it| it.severity() == Severity::Error);
    let first = first.map(|it| (text.position(it.range().start).line, it.message()));
    Ok(match (expected(file)?, first) {
        (Expected::NoError, None) | (Expected::SomeError, Some(_)) => None,
        (Expected::FirstErrorOn(wanted), Some((line, _))) if line == wanted => None,
        (_, Some((line, message))) => Some(format!("unexpected error on line {line}: {message:?}")),
        (_, None) => Some("no error is found".into()),
    })
}
