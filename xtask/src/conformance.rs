//! Compares the grammars of Lua, Python and Java with those languages' own compilers.

mod blanks;
mod judges;
mod luac;

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};
use std::process::ExitCode;

use anyhow::{Context, Result, ensure};
use ascribe::{Grammar, Severity, Workspace};
use rayon::prelude::*;

use self::judges::Language;
use crate::targets::Targets;

#[derive(clap::Args)]
pub(crate) struct Arguments {
    /// Folders or files. Hidden and ignored files count too
    #[arg(required = true, value_name = "FOLDER")]
    paths: Vec<PathBuf>,
    /// Take only every Nth file of each language
    #[arg(long, value_name = "N", default_value_t = 1, value_parser = clap::value_parser!(u32).range(1..))]
    every: u32,
    /// Also compare verdicts on so many files with one token blanked
    #[arg(long, value_name = "N", default_value_t = 0)]
    blanks: usize,
    /// Also count, so many times for each kind of slip, how often it gives one error and nothing else
    #[arg(long, value_name = "N", default_value_t = 0)]
    slips: usize,
    /// Chooses the tokens to blank
    #[arg(long, value_name = "N", default_value_t = 0)]
    seed: u64,
    /// The folder that has python/oracle.py and java/Oracle.java [default: ../shared]
    #[arg(long, value_name = "FOLDER")]
    oracles: Option<PathBuf>,
}

enum Verdict {
    /// Java has no globals.
    Valid {
        globals: BTreeSet<String>,
    },
    Invalid {
        first_error: String,
    },
}

#[derive(PartialEq)]
enum Outcome {
    BothAccept,
    BothReject,
    /// The compiler stopped at one of its size limits, which the grammar does not have.
    TooLarge,
    Differ(String),
}

/// A language with its grammar and its compiler.
struct Pair {
    language: Language,
    grammar: Grammar,
    oracles: PathBuf,
}

pub(crate) fn run(arguments: &Arguments) -> Result<ExitCode> {
    let (files, mut targets) = (source_files(&arguments.paths)?, Targets::default());
    for language in Language::ALL {
        let own = files.iter().filter(|file| Language::of(file) == Some(language));
        let own: Vec<_> = own.step_by(arguments.every as usize).cloned().collect();
        if own.is_empty() {
            continue;
        }
        println!("## {language:?}\n");
        let oracles = arguments.oracles.clone().unwrap_or(crate::root().join("../shared"));
        let pair = Pair { language, grammar: Grammar::load(crate::fixture(language.grammar()))?, oracles };
        let valid = pair.whole_files(&own, &mut targets)?;
        let mut texts = blanks::Texts::new(&pair, valid, arguments.seed);
        if arguments.blanks > 0 {
            texts.verdicts(arguments.blanks, &mut targets)?;
        }
        if arguments.slips > 0 {
            texts.slips(arguments.slips, &mut targets)?;
        }
    }
    Ok(targets.finish())
}

fn source_files(paths: &[PathBuf]) -> Result<Vec<PathBuf>> {
    let mut files = Vec::new();
    for path in paths {
        let before = files.len();
        for entry in ignore::WalkBuilder::new(path).standard_filters(false).build() {
            let file = entry?.into_path();
            if file.is_file() && Language::of(&file).is_some() {
                files.push(file);
            }
        }
        ensure!(files.len() > before, "{path:?} holds no `.lua`, `.py` or `.java` file");
    }
    files.sort();
    Ok(files)
}

impl Pair {
    /// Gives the files that both accept.
    fn whole_files(&self, files: &[PathBuf], targets: &mut Targets) -> Result<Vec<PathBuf>> {
        let outcomes = self.compare(files)?;
        let (mut known, mut differences) = (0, 0);
        for (file, outcome) in files.iter().zip(&outcomes) {
            let Outcome::Differ(difference) = outcome else { continue };
            if let Some(reason) = judges::known_difference(file) {
                println!("{file:?}: known: {reason}");
                known += 1;
            } else {
                println!("{file:?}: {difference}");
                differences += 1;
            }
        }
        let [accepted, rejected, too_large] = [Outcome::BothAccept, Outcome::BothReject, Outcome::TooLarge]
            .map(|wanted| outcomes.iter().filter(|outcome| **outcome == wanted).count());
        println!(
            "{} files: {accepted} accepted alike, {rejected} rejected by both, {too_large} beyond the compiler's \
             limits, {known} known to differ, {differences} differ\n",
            files.len()
        );
        let measure = format!("{:?}: files that agree, or are known not to", self.language);
        targets.agreement(&measure, files.len() - differences, files.len());
        let valid = files.iter().zip(outcomes).filter(|(_, outcome)| *outcome == Outcome::BothAccept);
        Ok(valid.map(|(file, _)| file.clone()).collect())
    }

    fn compare(&self, files: &[PathBuf]) -> Result<Vec<Outcome>> {
        let theirs = self.language.judge(&self.oracles, files)?;
        let compare = |(file, theirs): (&PathBuf, Verdict)| {
            Ok(outcome(self.language, theirs, self.judge(file).with_context(|| format!("{file:?}"))?))
        };
        files.par_iter().zip(theirs).map(compare).collect()
    }

    fn judge(&self, file: &Path) -> Result<Verdict> {
        let text = match ascribe::decode::decode(std::fs::read(file)?, None) {
            Ok(decoded) => decoded.text,
            Err(error) => return Ok(Verdict::Invalid { first_error: error.to_string() }),
        };
        let mut workspace = Workspace::new(&self.grammar);
        let document = workspace.open("input", &text)?;
        let snapshot = workspace.snapshot();
        if let Some(error) =
            snapshot.diagnostics(document)?.iter().find(|it| it.severity() == Severity::Error)
        {
            let line = snapshot.text(document)?.position(error.range().start).line;
            return Ok(Verdict::Invalid { first_error: format!("line {line}: {}", error.message()) });
        }
        let mut globals = BTreeSet::<String>::new();
        if self.language != Language::Java {
            globals = snapshot.get(snapshot.root(document)?, &self.grammar.attribute("globals")?.typed()?)?;
        }
        // CPython mangles some such names, and adds others.
        globals.retain(|name| self.language != Language::Python || !name.contains("__"));
        Ok(Verdict::Valid { globals })
    }
}

fn outcome(language: Language, theirs: Verdict, ours: Verdict) -> Outcome {
    match (theirs, ours) {
        (Verdict::Invalid { first_error }, _)
            if language == Language::Lua && luac::is_size_limit(&first_error) =>
        {
            Outcome::TooLarge
        }
        (Verdict::Invalid { .. }, Verdict::Invalid { .. }) => Outcome::BothReject,
        (Verdict::Invalid { first_error }, _) => {
            Outcome::Differ(format!("only the compiler rejects it: {first_error:?}"))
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
    }
}
