//! Compares `fixtures/protobuf` with `protoc`, and measures it on Google's API definitions.

mod costs;
mod planted;

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};
use std::process::{Command, ExitCode, Stdio};

use anyhow::{Result, ensure};
use rayon::prelude::*;
use serde_json::{Value, json};

use crate::process;
use crate::targets::Targets;

#[derive(clap::Args)]
pub(crate) struct Arguments {
    /// The folder of the definitions, which is their include root
    corpus: PathBuf,
    /// Plant so many mistakes of each kind
    #[arg(long, value_name = "N", default_value_t = 100)]
    planted: usize,
    /// Chooses where they are planted
    #[arg(long, value_name = "N", default_value_t = 0)]
    seed: u64,
    /// Compare only the verdicts, and measure nothing
    #[arg(long)]
    verdicts: bool,
    /// Use this binary in place of a new release build
    #[arg(long, value_name = "FILE")]
    ascribe: Option<PathBuf>,
}

/// Files under their include root.
struct Definitions {
    root: PathBuf,
    /// Their paths from there.
    names: Vec<String>,
}

impl Definitions {
    fn under(root: &Path) -> Result<Definitions> {
        let (root, mut names) = (root.canonicalize()?, Vec::new());
        for entry in ignore::WalkBuilder::new(&root).standard_filters(false).build() {
            let path = entry?.into_path();
            if path.extension().is_some_and(|it| it == "proto") {
                names.push(path.strip_prefix(&root)?.to_string_lossy().into_owned());
            }
        }
        ensure!(!names.is_empty(), "{root:?} holds no `.proto` file");
        names.sort();
        Ok(Definitions { root, names })
    }

    /// `ascribe check` on all of them, with further include roots.
    fn check(&self, ascribe: &Path, roots: &[&Path]) -> Command {
        let (mut command, include) = (Command::new(ascribe), json!([&[Path::new(".")], roots].concat()));
        command.arg("check").arg(grammar()).args([".", "--format=json", &format!("--set=include={include}")]);
        command.current_dir(&self.root);
        command
    }

    /// `protoc` on all of them at once. Their names are written to `list`.
    fn compile(&self, list: &Path) -> Result<Command> {
        std::fs::write(list, self.names.join("\n"))?;
        let mut command = Command::new("protoc");
        command.args(["-I.", "-o/dev/null", &format!("@{}", list.display())]).current_dir(&self.root);
        Ok(command)
    }

    fn rejected_by_ascribe(&self, ascribe: &Path, roots: &[&Path]) -> Result<BTreeSet<String>> {
        let output = self.check(ascribe, roots).stderr(Stdio::inherit()).output()?;
        ensure!(matches!(output.status.code(), Some(0 | 1)), "`ascribe check` failed with {}", output.status);
        let mut names = BTreeSet::new();
        for diagnostic in serde_json::Deserializer::from_slice(&output.stdout).into_iter::<Value>() {
            let diagnostic = diagnostic?;
            let name = diagnostic["file"].as_str().filter(|_| diagnostic["severity"] == "error");
            names.extend(name.map(|it| it.trim_start_matches("./").to_owned()));
        }
        Ok(names)
    }

    /// Judges each file by itself. Gives those that `protoc` rejects, and those on which the verdicts differ.
    fn compare(&self, ascribe: &Path, roots: &[&Path]) -> Result<(BTreeSet<String>, BTreeSet<String>)> {
        let judge = |name: &String| {
            let mut command = Command::new("protoc");
            command
                .args(["-I.", "-o/dev/null", name])
                .args(roots.iter().map(|it| format!("-I{}", it.display())));
            let status = command.current_dir(&self.root).stderr(Stdio::null()).status()?;
            Ok((!status.success()).then(|| name.clone()))
        };
        let theirs = BTreeSet::from_iter(
            self.names.par_iter().map(judge).collect::<Result<Vec<_>>>()?.into_iter().flatten(),
        );
        let differing = &theirs ^ &self.rejected_by_ascribe(ascribe, roots)?;
        for name in &differing {
            println!(
                "{name}: only {} rejects it",
                if theirs.contains(name) { "protoc" } else { "the grammar" }
            );
        }
        Ok((theirs, differing))
    }
}

fn grammar() -> PathBuf {
    crate::fixture("protobuf/protobuf.ag")
}

pub(crate) fn run(arguments: &Arguments) -> Result<ExitCode> {
    let ascribe = process::ascribe(arguments.ascribe.as_deref())?;
    process::need("protoc", "protobuf-compiler")?;
    let (corpus, scratch, mut targets) =
        (Definitions::under(&arguments.corpus)?, tempfile::tempdir()?, Targets::default());

    let samples = Definitions::under(&crate::fixture("protobuf"))?;
    let (_, differing) = samples.compare(&ascribe, &[])?;
    targets.agreement(
        "Samples with protoc's verdict",
        samples.names.len() - differing.len(),
        samples.names.len(),
    );

    process::run(corpus.compile(&scratch.path().join("names"))?.stderr(Stdio::null()))?;
    let rejected = corpus.rejected_by_ascribe(&ascribe, &[])?;
    rejected.iter().for_each(|name| println!("{name}: only the grammar rejects it"));
    targets.agreement(
        "Definitions that both accept",
        corpus.names.len() - rejected.len(),
        corpus.names.len(),
    );

    if arguments.planted > 0 {
        planted::run(&ascribe, &corpus, arguments.planted, arguments.seed, &mut targets)?;
    }
    if !arguments.verdicts {
        costs::run(&ascribe, &corpus, &mut targets)?;
    }
    Ok(targets.finish())
}
