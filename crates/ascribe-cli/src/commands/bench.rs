//! `ascribe bench`: makes edit streams for a document, replays them and summarises their cost.

use std::ffi::OsString;
use std::io::Write;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

use anyhow::{Context, Result, bail, ensure};
use clap::ValueEnum;

use super::Outcome;
use crate::bench::profile::Profile;
use crate::bench::streams::{Kind, generate};
use crate::bench::summary::{Summary, table};
use crate::bench::{outline::outline, plot};
use crate::edits::{for_saved_text, write_stream};
use crate::input::{GrammarArgs, Reader, is_stdin};
use crate::output::{self, Format, OutputFile, log, write_whole};
use crate::session::Session;

/// Make realistic edit streams for a document, replay them and summarise their cost
#[derive(clap::Args)]
#[command(after_help = "Examples:
  ascribe bench lua.ag big.lua
  ascribe bench lua.ag big.lua --kind typing,jump --edits 1000 --format json
  ascribe bench lua.ag big.lua --save streams --plot times.svg
  ascribe bench lua.ag big.lua --kind typing --profile")]
pub(crate) struct Args {
    #[command(flatten)]
    grammar: GrammarArgs,
    /// The document, which stays as it is on disk
    file: PathBuf,
    /// A further file of the workspace, or a folder of them; may be repeated
    #[arg(long, value_name = "PATH")]
    with: Vec<PathBuf>,
    /// The kinds of edit to measure [default: all]
    #[arg(long = "kind", value_name = "KIND", value_delimiter = ',')]
    kinds: Vec<Kind>,
    /// The edits of each kind
    #[arg(long, value_name = "N", default_value_t = 200, value_parser = clap::value_parser!(u32).range(1..=100_000))]
    edits: u32,
    /// The same seed gives the same streams
    #[arg(long, value_name = "N", default_value_t = 0)]
    seed: u64,
    /// Bring this attribute of the root up to date, in place of the diagnostics
    #[arg(long, value_name = "ATTRIBUTE")]
    demand: Option<String>,
    /// List the attributes by their executions, validations and time, cold and per edit
    #[arg(long)]
    profile: bool,
    /// Keep each stream as DIR/KIND.jsonl, for `ascribe replay`
    #[arg(long, value_name = "DIR")]
    save: Option<PathBuf>,
    /// Draw the times as SVG
    #[arg(long, value_name = "FILE.svg")]
    plot: Option<PathBuf>,
    /// How to print the summary
    #[arg(long, value_enum, default_value_t)]
    format: Format,
    #[command(flatten)]
    reader: Reader,
}

pub(crate) fn run(args: Args) -> Result<Outcome> {
    ensure!(!is_stdin(&args.grammar.grammar), "each stream loads the grammar anew, so it must be a file");
    let project = args.grammar.project(&args.reader)?;
    let grammar = &project.grammar;
    args.demand.as_deref().map(|name| grammar.attribute(name)).transpose()?;
    let inputs: Vec<&Path> = grammar.files().map(Path::new).chain([&*args.file]).collect();
    let plot_file = args.plot.as_deref().map(|path| OutputFile::new(path, &inputs)).transpose()?;
    let input = args.reader.read(&args.file)?;
    let text = input.text();
    let (mut session, document) = Session::of(&project, &input.name, &text, &args.with)?;
    let outline = session.ask(|snapshot| outline(snapshot, document, &text))?;
    drop(session);

    let scratch = tempfile::tempdir().context("cannot create a temporary folder")?;
    let folder = args.save.as_deref().unwrap_or(scratch.path());
    std::fs::create_dir_all(folder).with_context(|| format!("cannot create `{}`", folder.display()))?;
    // A pipe cannot be read a second time.
    let copy = (is_stdin(&args.file) || !args.file.is_file()).then(|| scratch.path().join("input"));
    if let Some(copy) = &copy {
        write_whole(copy, format!("\u{feff}{}", input.decoded.text))?;
    }

    let (mut summaries, mut profiled) = (Vec::new(), Vec::new());
    for &kind in if args.kinds.is_empty() { Kind::value_variants() } else { &args.kinds } {
        let edits = generate(kind, &text, &outline, args.edits as usize, args.seed);
        if edits.is_empty() {
            log(format!("note: the text has no place for `{}` edits", kind.name()));
            continue;
        }
        let stream = folder.join(kind.name() + ".jsonl");
        OutputFile::new(&stream, &inputs)?
            .write(&write_stream(&for_saved_text(edits, &input.decoded.text)))?;
        let file = copy.as_ref().unwrap_or(&args.file);
        let Some(summary) = Summary::of(kind.name(), &replay(&args, file, &stream, false)?) else { continue };
        summaries.push(summary);
        // Profiling slows the steps, so it has a run of its own.
        if args.profile {
            profiled.push(replay(&args, file, &stream, true)?);
        }
    }
    if summaries.is_empty() {
        bail!("`{}` has nothing to edit", input.name);
    }

    if let Some(file) = plot_file {
        let name = args.file.file_name().unwrap_or_default().to_string_lossy();
        file.write(&plot::svg(
            &format!("Time per edit: {name}, {} lines", text.lines().count()),
            &summaries,
        ))?;
    }
    let mut out = output::stdout();
    match args.format {
        Format::Text => {
            write!(out, "{}", table(&summaries))?;
            if args.profile {
                write!(out, "\n{}", Profile::of(&profiled).table())?;
            }
        }
        Format::Json => {
            for (index, summary) in summaries.iter().enumerate() {
                let mut line = summary.to_json();
                if let Some(steps) = profiled.get(index) {
                    line.add("profile", &Profile::of(std::slice::from_ref(steps)).to_json());
                }
                writeln!(out, "{line}")?;
            }
        }
    }
    out.flush()?;
    Ok(Outcome::Clean)
}

/// Replays a stream in a process of its own, so that its cold run is cold and its peak memory its own.
fn replay(args: &Args, file: &Path, stream: &Path, profile: bool) -> Result<Vec<serde_json::Value>> {
    let mut command = Command::new(std::env::current_exe().context("cannot find this program")?);
    command.args(["replay", "--memory", "--format=json"]);
    command.args(profile.then_some("--profile"));
    command.args(args.demand.iter().map(|name| format!("--demand={name}")));
    command.args(args.reader.encoding.iter().map(|encoding| format!("--encoding={encoding}")));
    command.args(args.grammar.contracts.then_some("--contracts"));
    command.args(args.grammar.early_checks.then_some("--early-checks"));
    command.args(args.grammar.inputs.iter().map(|input| format!("--set={}={}", input.name, input.json)));
    for (option, paths) in [("--library=", &args.grammar.libraries), ("--with=", &args.with)] {
        command.args(paths.iter().map(|path| OsString::from_iter([option.as_ref(), path.as_os_str()])));
    }
    let grammar = Some(&args.grammar.grammar).filter(|_| crate::program::current().grammar.is_none());
    command.arg("--").args(grammar).args([file, stream]).stderr(Stdio::inherit());
    let output = command.output().context("cannot start `ascribe replay`")?;
    ensure!(output.status.success(), "replaying `{}` failed with {}", stream.display(), output.status);
    Ok(serde_json::Deserializer::from_slice(&output.stdout).into_iter().collect::<Result<_, _>>()?)
}
