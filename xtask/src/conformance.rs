//! Compares the Lua grammar with Lua's own compiler.

mod luac;

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};
use std::process::ExitCode;

use anyhow::{Context, Result, ensure};
use ascribe::{Grammar, Severity, Workspace};
use rayon::prelude::*;

#[derive(clap::Args)]
pub(crate) struct Arguments {
    /// Folders or files. Hidden and ignored files count too
    #[arg(required = true, value_name = "FOLDER")]
    paths: Vec<PathBuf>,
}

enum Verdict {
    Valid { globals: BTreeSet<String> },
    Invalid { first_error: String },
}

#[derive(PartialEq)]
enum Outcome {
    BothAccept,
    BothReject,
    /// The compiler stopped at one of its size limits, which the grammar does not have.
    TooLarge,
    Differ(String),
}

pub(crate) fn run(arguments: &Arguments) -> Result<ExitCode> {
    let grammar = Grammar::load(crate::root().join("fixtures/lua/lua.ag"))?;
    let files = lua_files(&arguments.paths)?;
    let outcomes = files.par_iter().map(|file| compare(&grammar, file).with_context(|| format!("{file:?}")));
    let outcomes: Vec<Outcome> = outcomes.collect::<Result<_>>()?;

    let mut differences = 0;
    for (file, outcome) in files.iter().zip(&outcomes) {
        if let Outcome::Differ(difference) = outcome {
            println!("{file:?}: {difference}");
            differences += 1;
        }
    }
    let [accepted, rejected, too_large] = [Outcome::BothAccept, Outcome::BothReject, Outcome::TooLarge]
        .map(|wanted| outcomes.iter().filter(|outcome| **outcome == wanted).count());
    println!(
        "{} files: {accepted} accepted with equal globals, {rejected} rejected by both, \
         {too_large} beyond luac's limits, {differences} differ",
        files.len()
    );
    Ok(ExitCode::from(u8::from(differences > 0)))
}

fn lua_files(paths: &[PathBuf]) -> Result<Vec<PathBuf>> {
    let mut files = Vec::new();
    for path in paths {
        let before = files.len();
        for entry in ignore::WalkBuilder::new(path).standard_filters(false).build() {
            let file = entry?.into_path();
            if file.is_file() && file.extension().is_some_and(|extension| extension == "lua") {
                files.push(file);
            }
        }
        ensure!(files.len() > before, "{path:?} holds no `.lua` file");
    }
    files.sort();
    Ok(files)
}

fn compare(grammar: &Grammar, file: &Path) -> Result<Outcome> {
    let source = std::fs::read(file)?;
    Ok(match (luac::judge(&source)?, judge(grammar, source)?) {
        (Verdict::Invalid { first_error }, _) if luac::is_size_limit(&first_error) => Outcome::TooLarge,
        (Verdict::Invalid { .. }, Verdict::Invalid { .. }) => Outcome::BothReject,
        (Verdict::Invalid { first_error }, _) => {
            Outcome::Differ(format!("only luac rejects it: {first_error:?}"))
        }
        (_, Verdict::Invalid { first_error }) => {
            Outcome::Differ(format!("only the grammar rejects it: {first_error:?}"))
        }
        (Verdict::Valid { globals: theirs }, Verdict::Valid { globals: ours }) if theirs == ours => {
            Outcome::BothAccept
        }
        (Verdict::Valid { globals: theirs }, Verdict::Valid { globals: ours }) => {
            Outcome::Differ(format!("`globals` lacks {:?} and adds {:?}", &theirs - &ours, &ours - &theirs))
        }
    })
}

fn judge(grammar: &Grammar, source: Vec<u8>) -> Result<Verdict> {
    let text = match ascribe::decode::decode(source, None) {
        Ok(decoded) => decoded.text,
        Err(error) => return Ok(Verdict::Invalid { first_error: error.to_string() }),
    };
    let mut workspace = Workspace::new(grammar);
    let document = workspace.open("input.lua", &text)?;
    let snapshot = workspace.snapshot();
    if let Some(error) = snapshot.diagnostics(document)?.iter().find(|it| it.severity() == Severity::Error) {
        let line = snapshot.text(document)?.position(error.range().start).line;
        return Ok(Verdict::Invalid { first_error: format!("line {line}: {}", error.message()) });
    }
    let globals = snapshot.get(snapshot.root(document)?, &grammar.attribute("globals")?.typed()?)?;
    Ok(Verdict::Valid { globals })
}
