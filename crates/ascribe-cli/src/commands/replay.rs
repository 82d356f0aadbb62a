//! `ascribe replay`: applies an edit stream and reports what each edit cost.

use std::io::Write;
use std::path::{Path, PathBuf};
use std::time::Instant;

use anyhow::{Context, Result, ensure};
use ascribe::{Attribute, Cost, Counters, Document, Error, Snapshot};
use serde_json::json;

use super::Outcome;
use crate::edits::{Edit, parse_stream};
use crate::follow::Demand;
use crate::input::{GrammarArgs, Reader};
use crate::output::{self, Format, OutputFile, log, printable};
use crate::session::Session;

/// Apply an edit stream to a document, and report what each edit cost
#[derive(clap::Args)]
#[command(after_help = r#"Examples:
  echo '{"start": 0, "end": 0, "text": "x = 1 "}' | ascribe replay lua.ag main.lua -
  ascribe replay lua.ag main.lua typing.jsonl --verify --format json
  ascribe replay lua.ag main.lua typing.jsonl --demand globals --final globals.json"#)]
pub(crate) struct Args {
    #[command(flatten)]
    grammar: GrammarArgs,
    /// The document, which stays as it is on disk
    file: PathBuf,
    /// One {"start", "end", "text"} a line: replace that range of UTF-8 bytes
    edits: PathBuf,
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
    let grammar = args.grammar.load()?;
    let attribute = args.demand.as_deref().map(|name| grammar.attribute(name)).transpose()?;
    let demand = Demand { diagnostics: attribute.is_none(), attributes: attribute.as_slice() };
    let inputs: Vec<&Path> = grammar.files().map(Path::new).chain([&*args.file, &*args.edits]).collect();
    let last = args.last.as_deref().map(|path| OutputFile::new(path, &inputs)).transpose()?;
    let input = args.reader.read(&args.file)?;
    let edits = read_edits(&args.edits, input.decoded.text.clone())?;
    let (mut text, name) = (input.text().into_owned(), input.name.clone());
    drop(input);

    let mut out = output::stdout();
    if args.format == Format::Text {
        writeln!(out, "    step      micros    executed   validated    reparsed diagnostics")?;
    }
    let mut start = (Instant::now(), Counters::default());
    let (mut session, document) = Session::of(&grammar, &args.reader, &name, &text)?;
    if !args.verify {
        text = String::new();
    }
    for (step, edit) in [None].into_iter().chain(edits.iter().map(Some)).enumerate() {
        session.workspace.record_costs(args.profile);
        if let Some(edit) = edit {
            let before = session.workspace.counters();
            start = (Instant::now(), before);
            session.workspace.edit(document, edit.range.clone(), &edit.text)?;
        }
        let diagnostics = session.ask(|snapshot| update(snapshot, document, attribute.as_ref()));
        let micros = start.0.elapsed().as_micros() as u64;
        let diagnostics = diagnostics.with_context(|| format!("at step {step}"))?;
        let (work, costs) = (session.workspace.counters() - start.1, session.workspace.costs());
        write_step(&mut out, &args, step, micros, work, diagnostics, &costs)?;
        if args.verify {
            if let Some(edit) = edit {
                text.replace_range(edit.range.clone(), &edit.text);
            }
            out.flush()?;
            if let Some(difference) = demand.difference(&mut session, document, &name, &text)? {
                log(format!("error: step {step} differs from a fresh run\n{}", printable(&difference)));
                return Ok(Outcome::Errors);
            }
        }
    }
    out.flush()?;
    if let Some(last) = last {
        let lines = session.ask(|snapshot| demand.lines(snapshot, document, &name, false))?;
        last.write(&lines.into_iter().map(|line| line + "\n").collect::<String>())?;
    }
    session.abandon();
    Ok(Outcome::Clean)
}

/// Checks a stream against the text as saved, and gives its edits for the text that the grammar sees.
fn read_edits(path: &Path, mut saved: String) -> Result<Vec<Edit>> {
    let stream = Reader::default().read(path)?;
    ensure!(stream.decoded.first_guess.is_none(), "`{}` is not UTF-8", stream.name);
    let mut has_returns = saved.contains('\r');
    let carry_over = |(line, edit): (usize, Edit)| {
        has_returns |= edit.text.contains('\r');
        let edit =
            if has_returns { edit.apply_as_saved(&mut saved) } else { edit.apply(&mut saved).map(|()| edit) };
        edit.with_context(|| format!("{}:{line}: the edit does not fit", stream.name))
    };
    parse_stream(&stream.name, &stream.text())?.into_iter().map(carry_over).collect()
}

/// Brings the demanded result up to date, and gives the number of diagnostics in it.
fn update(snapshot: &Snapshot, document: Document, attribute: Option<&Attribute>) -> Result<usize, Error> {
    let Some(attribute) = attribute else { return Ok(snapshot.diagnostics(document)?.len()) };
    match snapshot.value(snapshot.root(document)?, attribute, &[]) {
        Err(error @ Error::Invalid(_)) => Err(error),
        _ => Ok(0),
    }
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
    let mut line = json!({
        "step": step,
        "micros": micros,
        "executed": executed,
        "validated": validated,
        "reparsed_bytes": reparsed_bytes,
        "diagnostics": diagnostics,
    });
    if args.memory {
        line["peak_bytes"] = json!(peak_bytes());
    }
    if args.profile {
        line["profile"] = crate::bench::profile::step_json(costs);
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
