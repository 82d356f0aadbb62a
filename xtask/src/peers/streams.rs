//! Has `ascribe bench` make edit streams, replays them on Ascribe and on peers, and compares the errors.

use std::ops::Range;
use std::path::{Path, PathBuf};
use std::process::Command;

use anyhow::{Context, Result, ensure};
use ascribe::{Grammar, Workspace};
use serde_json::Value;

use super::Bench;
use crate::measure::{observe, percentile};
use crate::process;
use crate::targets::{duration, megabytes};

pub(super) const HEADS: [&str; 9] =
    ["Edits", "Tool", "Count", "Median", "95th", "99th", "Worst", "Cold", "Memory"];

/// A file of some language.
pub(super) struct Subject<'a> {
    pub(super) bench: &'a Bench,
    pub(super) grammar: PathBuf,
    pub(super) file: PathBuf,
}

/// The lines that a replay printed. The first is the cold run.
pub(super) struct Replay {
    steps: Vec<Value>,
    pub(super) peak_bytes: f64,
}

/// The byte offset and the code of each error in a text.
pub(super) type Errors = Vec<(usize, String)>;

impl Subject<'_> {
    pub(super) fn command(&self, name: &str) -> Command {
        let mut command = Command::new(&self.bench.ascribe);
        command.arg(name).args([&self.grammar, &self.file]);
        command
    }

    /// Makes a stream, and gives its file.
    pub(super) fn stream(&self, kind: &str, edits: u32) -> Result<PathBuf> {
        let folder = self.bench.folder.join("streams").join(self.file.file_name().unwrap_or_default());
        let mut command = self.command("bench");
        process::read(command.args(["--kind", kind, "--edits", &edits.to_string(), "--save"]).arg(&folder))?;
        Ok(folder.join(format!("{kind}.jsonl")))
    }

    pub(super) fn replay(&self, stream: &Path) -> Result<Replay> {
        Replay::of(self.command("replay").arg("--format=json").arg(stream))
    }

    pub(super) fn replay_on(&self, peer: &Command, stream: &Path) -> Result<Replay> {
        Replay::of(Command::new(peer.get_program()).args(peer.get_args()).arg(&self.file).arg(stream))
    }

    /// The microseconds of a cold run, without starting the process and loading the grammar.
    pub(super) fn cold(&self) -> Result<f64> {
        let no_edits = self.bench.write("no-edits.jsonl", "")?;
        let runs = (0..self.bench.runs).map(|_| Ok(self.replay(&no_edits)?.cold()));
        Ok(percentile(runs.collect::<Result<Vec<_>>>()?, 50))
    }

    /// The peak bytes of a cold run with small pages. Huge ones round a small document's memory up.
    pub(super) fn fine_peak(&self) -> Result<f64> {
        let no_edits = self.bench.write("no-edits.jsonl", "")?;
        Ok(observe(self.command("replay").arg(no_edits).env("MIMALLOC_ALLOW_THP", "0"), &[0])?.peak_bytes)
    }

    /// Shows `visit` the text and Ascribe's diagnostics before the first edit and after each.
    pub(super) fn follow(
        &self,
        stream: &Path,
        mut visit: impl FnMut(&str, Errors) -> Result<()>,
    ) -> Result<()> {
        let mut text = std::fs::read_to_string(&self.file)?;
        let mut workspace = Workspace::new(&Grammar::load(&self.grammar)?);
        let document = workspace.open("text", &text)?;
        for line in [None].into_iter().chain(std::fs::read_to_string(stream)?.lines().map(Some)) {
            if let Some(line) = line {
                let (range, insert) = parse_edit(line).with_context(|| format!("{line:?} is no edit"))?;
                workspace.edit(document, range.clone(), &insert)?;
                text.replace_range(range, &insert);
            }
            let diagnostics = workspace.snapshot().diagnostics(document)?;
            visit(&text, diagnostics.iter().map(|it| (it.range().start, it.code().to_owned())).collect())?;
        }
        Ok(())
    }
}

fn parse_edit(line: &str) -> Option<(Range<usize>, String)> {
    let edit: Value = serde_json::from_str(line).ok()?;
    Some((edit["start"].as_u64()? as usize..edit["end"].as_u64()? as usize, edit["text"].as_str()?.into()))
}

pub(super) fn is_broken(errors: &Errors) -> bool {
    errors.iter().any(|(_, code)| code == "syntax")
}

impl Replay {
    pub(super) fn of(command: &Command) -> Result<Replay> {
        let observed = observe(command, &[0])?;
        let steps: Vec<Value> =
            observed.printed.lines().map(serde_json::from_str).collect::<Result<_, _>>()?;
        let is_timed = !steps.is_empty() && steps.iter().all(|step| step["micros"].is_u64());
        ensure!(is_timed, "{command:?} printed no times");
        Ok(Replay { steps, peak_bytes: observed.peak_bytes })
    }

    /// One field of every step.
    pub(super) fn column(&self, key: &str) -> impl Iterator<Item = f64> {
        self.steps.iter().map(move |step| step[key].as_f64().unwrap_or(f64::NAN))
    }

    pub(super) fn cold(&self) -> f64 {
        percentile(self.column("micros").take(1), 50)
    }

    /// A percentile of the edits' microseconds.
    pub(super) fn edit(&self, percent: usize) -> f64 {
        percentile(self.column("micros").skip(1), percent)
    }

    /// What a peer reported at each step, by position.
    pub(super) fn errors(&self) -> Result<Vec<Errors>> {
        let sorted = |step: &Value| {
            let mut errors: Errors = serde_json::from_value(step["errors"].clone())?;
            errors.sort();
            Ok(errors)
        };
        self.steps.iter().map(sorted).collect()
    }

    /// A row under [`HEADS`].
    pub(super) fn row(&self, kind: &str, tool: &str) -> [String; 9] {
        let [median, p95, p99, worst] = [50, 95, 99, 100].map(|percent| duration(self.edit(percent)));
        let (count, memory) = ((self.steps.len() - 1).to_string(), megabytes(self.peak_bytes));
        [kind.into(), tool.into(), count, median, p95, p99, worst, duration(self.cold()), memory]
    }
}
