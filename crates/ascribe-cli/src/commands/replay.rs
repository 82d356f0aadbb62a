//! `ascribe replay`: applies an edit stream and reports what each edit cost.

mod files;
mod stream;

use std::io::Write;
use std::path::{Path, PathBuf};
use std::time::Instant;

use anyhow::{Context, Result};
use ascribe::{Cost, Counters};
use ascribe_json::object;

use self::files::Replay;
use self::stream::Stream;
use super::Outcome;
use crate::follow::Demand;
use crate::input::{GrammarArgs, Reader};
use crate::output::{self, Format, OutputFile, log, printable};

/// Apply an edit stream to a document, and report what each edit cost
#[derive(clap::Args)]
#[command(after_help = r#"Examples:
  echo '{"start": 0, "end": 0, "text": "x = 1 "}' | ascribe replay lua.ag main.lua -
  ascribe replay lua.ag main.lua typing.jsonl --verify --format json
  ascribe replay lua.ag main.lua typing.jsonl --demand globals --final globals.json
  ascribe replay calc.ag main.calc typing.jsonl --with src"#)]
pub(crate) struct Args {
    #[command(flatten)]
    grammar: GrammarArgs,
    /// The document, which stays as it is on disk
    file: PathBuf,
    /// One {"start", "end", "text"} a line: replace that range of UTF-8 bytes. "file" names another document
    edits: PathBuf,
    /// A further file of the workspace, or a folder of them; may be repeated
    #[arg(long, value_name = "PATH")]
    with: Vec<PathBuf>,
    /// Bring this attribute of the root up to date, in place of the diagnostics
    #[arg(long, value_name = "ATTRIBUTE")]
    demand: Option<String>,
    /// Compare every step with a fresh run, and exit 1 at a difference
    #[arg(long)]
    verify: bool,
    /// Write the last step's result as `check` or `eval` would print it in JSON
    #[arg(long = "final", value_name = "OUT")]
    last: Option<PathBuf>,
    /// Add the peak memory of the process to each step's JSON, where the system tells it
    #[arg(long)]
    memory: bool,
    /// Add what each attribute cost to each step's JSON; counting that makes the steps slower
    #[arg(long)]
    profile: bool,
    /// How to print the steps
    #[arg(long, value_enum, default_value_t)]
    format: Format,
    #[command(flatten)]
    reader: Reader,
}

pub(crate) fn run(args: Args) -> Result<Outcome> {
    let project = args.grammar.project(&args.reader)?;
    let attribute = args.demand.as_deref().map(|name| project.grammar.attribute(name)).transpose()?;
    let demand = Demand { diagnostics: attribute.is_none(), attributes: attribute.as_slice() };
    let Stream { mut files, edits } = Stream::read(&args.edits, &args.file, &args.reader)?;
    let with = project.find(&args.with).whole()?;
    let edited = files.iter().map(|it| Path::new(&it.name)).chain(with.iter().map(PathBuf::as_path));
    let inputs = Vec::from_iter(project.grammar.files().map(Path::new).chain(edited).chain([&*args.edits]));
    let last = args.last.as_deref().map(|path| OutputFile::new(path, &inputs)).transpose()?;

    let mut out = output::stdout();
    if args.format == Format::Text {
        writeln!(out, "    step      micros    executed   validated    reparsed diagnostics")?;
    }
    let mut start = (Instant::now(), Counters::default());
    let mut replay = Replay::new(&project, &mut files, &with, args.verify)?;
    for (step, edit) in [None].into_iter().chain(edits.iter().map(Some)).enumerate() {
        replay.session.workspace.record_costs(args.profile);
        if let Some((file, edit)) = edit {
            start = (Instant::now(), replay.session.workspace.counters());
            replay.edit(&files[*file].name, edit)?;
        }
        let diagnostics = replay.update(attribute.as_ref());
        let micros = start.0.elapsed().as_micros() as u64;
        let diagnostics = diagnostics.with_context(|| format!("at step {step}"))?;
        let workspace = &replay.session.workspace;
        write_step(
            &mut out,
            &args,
            step,
            micros,
            workspace.counters() - start.1,
            diagnostics,
            &workspace.costs(),
        )?;
        if args.verify {
            out.flush()?;
            if let Some(difference) = replay.difference(&demand)? {
                log(format!("error: step {step} differs from a fresh run\n{}", printable(&difference)));
                return Ok(Outcome::Errors);
            }
        }
    }
    out.flush()?;
    if let Some(last) = last {
        last.write(&replay.lines(&demand)?.into_iter().map(|line| line + "\n").collect::<String>())?;
    }
    replay.session.abandon();
    Ok(Outcome::Clean)
}

fn write_step(
    out: &mut impl Write,
    args: &Args,
    step: usize,
    micros: u64,
    work: Counters,
    diagnostics: usize,
    costs: &[Cost],
) -> std::io::Result<()> {
    let Counters { executed, validated, reparsed_bytes, .. } = work;
    if args.format == Format::Text {
        return writeln!(
            out,
            "{step:8}{micros:12}{executed:12}{validated:12}{reparsed_bytes:12}{diagnostics:12}"
        );
    }
    let mut line = object! {
        "step": step,
        "micros": micros,
        "executed": executed,
        "validated": validated,
        "reparsed_bytes": reparsed_bytes,
        "diagnostics": diagnostics,
    };
    if args.memory {
        line.add("peak_bytes", &peak_bytes());
    }
    if args.profile {
        line.add("profile", &crate::bench::profile::step_json(costs));
    }
    writeln!(out, "{line}")
}

/// The most memory that the process has had resident, on Linux.
fn peak_bytes() -> Option<u64> {
    let status = std::fs::read_to_string("/proc/self/status").ok()?;
    let kibibytes =
        status.lines().find_map(|line| line.strip_prefix("VmHWM:"))?.trim().strip_suffix(" kB")?;
    Some(kibibytes.parse::<u64>().ok()? << 10)
}
