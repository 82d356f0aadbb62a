//! Checks that the fixtures of a release still load, and that their samples still pass.
//!
//! A sample with a syntax error is left out, because recovery is free to improve.

use std::path::{Path, PathBuf};
use std::process::{Command, ExitCode};

use anyhow::{Context, Result, ensure};
use ascribe::{Grammar, Workspace};

use crate::process;

const FIRST_RELEASE: &str = "e7f5e14";

#[derive(clap::Args)]
pub(crate) struct Arguments {
    /// The commit of the release
    #[arg(default_value = FIRST_RELEASE)]
    commit: String,
    /// Try this binary in place of a new release build
    #[arg(long, value_name = "FILE")]
    ascribe: Option<PathBuf>,
}

pub(crate) fn run(arguments: &Arguments) -> Result<ExitCode> {
    let (ascribe, scratch) = (process::ascribe(arguments.ascribe.as_deref())?, tempfile::tempdir()?);
    let archive = scratch.path().join("fixtures.tar");
    let mut git = Command::new("git");
    git.current_dir(crate::root())
        .args(["archive", "-o"])
        .arg(&archive)
        .args([&arguments.commit, "fixtures"]);
    process::run(&mut git)
        .context("the release is not in this clone's history; try `git fetch --unshallow`")?;
    process::run(Command::new("tar").current_dir(scratch.path()).arg("-xf").arg(&archive))?;

    let (mut grammars, mut samples, mut failed) = (0, 0, 0);
    for path in
        files(&scratch.path().join("fixtures")).filter(|it| it.extension().is_some_and(|it| it == "ag"))
    {
        grammars += 1;
        let grammar = Grammar::load(&path).with_context(|| format!("{} does not load", path.display()))?;
        for sample in samples_of(&grammar, &path)? {
            samples += 1;
            let output = Command::new(&ascribe).arg("test").args([&path, &sample]).output()?;
            if !output.status.success() {
                failed += 1;
                eprintln!(
                    "{}{}",
                    String::from_utf8_lossy(&output.stdout),
                    String::from_utf8_lossy(&output.stderr)
                );
            }
        }
    }
    ensure!(samples > 0, "{} has no samples", arguments.commit);
    println!(
        "{grammars} grammars of {} load; {} samples pass, {failed} fail",
        arguments.commit,
        samples - failed
    );
    Ok(ExitCode::from(u8::from(failed > 0)))
}

fn files(folder: &Path) -> impl Iterator<Item = PathBuf> + use<> {
    let entries =
        ignore::WalkBuilder::new(folder).standard_filters(false).sort_by_file_name(Ord::cmp).build();
    entries.flatten().map(ignore::DirEntry::into_path).filter(|path| path.is_file())
}

/// The folder of the samples that a grammar's expectations are written for.
fn folder_of(grammar: &Path) -> Option<PathBuf> {
    let folder = grammar.parent()?;
    match grammar.file_stem()?.to_str()? {
        // Only the whole language has samples of its own, and only the grammar with imports takes a workspace.
        name if name.starts_with("level") || name == "specification" => None,
        "calc" => Some(folder.join("samples")),
        _ => Some(folder.to_owned()),
    }
}

/// The samples of a grammar that have no syntax errors.
fn samples_of(grammar: &Grammar, path: &Path) -> Result<Vec<PathBuf>> {
    let mut samples = Vec::new();
    let has_extension = |file: &PathBuf| {
        grammar.extensions().iter().any(|it| file.extension().is_some_and(|own| own == &**it))
    };
    for file in folder_of(path).iter().flat_map(|folder| files(folder)).filter(has_extension) {
        let mut workspace = Workspace::new(grammar);
        let document = workspace.open("sample", &String::from_utf8_lossy(&std::fs::read(&file)?))?;
        if workspace.snapshot().syntax_errors(document)?.is_empty() {
            samples.push(file);
        }
    }
    Ok(samples)
}
