//! Times the language server from `didChange` to the published diagnostics, over its pipes.

use std::path::{Path, PathBuf};
use std::process::{Command, ExitCode};
use std::time::Instant;

use anyhow::{Context, Result, ensure};
use ascribe::Text;
use ascribe::decode::{decode, unify_line_ends};
use serde_json::{Value, json};

use crate::process;
use crate::server::Server;
use crate::targets::{Targets, duration, table};

const URI: &str = "untitled:benchmark";
const LUAC_RUNS: usize = 21;

#[derive(clap::Args)]
pub(crate) struct Arguments {
    /// A Lua file, or the corpus folder that has fontloader-reference.lua
    path: PathBuf,
    /// The streams of `ascribe bench` to send
    #[arg(long, value_name = "KIND", value_delimiter = ',', default_value = "typing,backspace,jump,top")]
    kind: Vec<String>,
    /// The edits in each stream
    #[arg(long, value_name = "N", default_value_t = 500, value_parser = clap::value_parser!(u32).range(1..))]
    edits: u32,
    /// Measure this binary in place of a new release build
    #[arg(long, value_name = "FILE")]
    ascribe: Option<PathBuf>,
}

pub(crate) fn run(arguments: &Arguments) -> Result<ExitCode> {
    let ascribe = process::ascribe(arguments.ascribe.as_deref())?;
    let (grammar, file) = (crate::fixture("lua/lua.ag"), find(&arguments.path)?);
    let text = unify_line_ends(&decode(std::fs::read(&file)?, None)?.text).into_owned();

    let streams = tempfile::tempdir()?;
    let mut bench = Command::new(&ascribe);
    bench.arg("bench").args([&grammar, &file]).arg("--save").arg(streams.path());
    process::read(bench.args([
        "--kind",
        &arguments.kind.join(","),
        "--edits",
        &arguments.edits.to_string(),
    ]))?;
    process::need("luac5.4", "lua5.4")?;
    let luac = |_| timed(|| process::run(Command::new("luac5.4").arg("-p").arg(&file))).map(|it| it.0);
    let luac = quantile(&mut (0..LUAC_RUNS).map(luac).collect::<Result<Vec<_>>>()?, 0.5);

    let (mut rows, mut targets, mut equal) = (Vec::new(), Targets::default(), 0);
    for kind in &arguments.kind {
        let start = || Server::start(Command::new(&ascribe).arg("lsp").arg(&grammar), URI);
        let stream = std::fs::read_to_string(streams.path().join(format!("{kind}.jsonl")))?;
        let Sent { opening: cold, mut times, text, published } =
            send(&mut start()?, "lua", &text, stream.lines())?;
        ensure!(!times.is_empty(), "the stream `{kind}` is empty");
        equal += usize::from(start()?.open("lua", &text)?.1 == published);
        let [median, high, most] = [0.5, 0.95, 1.0].map(|share| quantile(&mut times, share));
        let count = published.as_array().map_or(0, Vec::len).to_string();
        rows.push([kind.clone(), duration(cold), duration(median), duration(high), duration(most), count]);
        targets.time(&format!("`didChange` to diagnostics, {kind}, to `luac5.4 -p`"), median, luac, 0.2);
    }
    targets.agreement("Last diagnostics equal to a new server's", equal, arguments.kind.len());
    table(["Stream", "Opening", "Median", "95th percentile", "Slowest", "Diagnostics"], &rows);
    Ok(targets.finish())
}

/// The microseconds of opening a text and of each edit, and the last text with its diagnostics.
pub(crate) struct Sent {
    pub(crate) opening: f64,
    pub(crate) times: Vec<f64>,
    text: String,
    published: Value,
}

pub(crate) fn send<'a>(
    server: &mut Server,
    language: &str,
    text: &str,
    edits: impl Iterator<Item = &'a str>,
) -> Result<Sent> {
    let opening = server.open(language, text)?.0;
    Ok(Sent { opening, ..change_all(server, text, edits)? })
}

/// Sends the edits to a document that is open already.
pub(crate) fn change_all<'a>(
    server: &mut Server,
    text: &str,
    edits: impl Iterator<Item = &'a str>,
) -> Result<Sent> {
    let (mut text, mut times, mut published) = (Text::new(text), Vec::new(), Value::Null);
    for (version, line) in (1..).zip(edits) {
        let change = change(&mut text, &serde_json::from_str(line)?).context("the stream has a bad edit")?;
        let params =
            json!({ "textDocument": { "uri": server.uri, "version": version }, "contentChanges": [change] });
        let time;
        (time, published) = server.diagnose("textDocument/didChange", params)?;
        times.push(time);
    }
    Ok(Sent { opening: 0.0, times, text: text.to_string(), published })
}

fn find(path: &Path) -> Result<PathBuf> {
    let entries = ignore::WalkBuilder::new(path).standard_filters(false).sort_by_file_name(Ord::cmp).build();
    let found = entries.flatten().find(|it| path.is_file() || it.file_name() == "fontloader-reference.lua");
    Ok(found.with_context(|| format!("{path:?} has no fontloader-reference.lua"))?.into_path())
}

/// Applies an edit of a stream, and gives it as the protocol has it, in UTF-16.
fn change(text: &mut Text, edit: &Value) -> Option<Value> {
    let (start, end) = (edit["start"].as_u64()? as usize, edit["end"].as_u64()? as usize);
    let position = |offset| {
        let line = text.position(offset).line;
        let character = text.to_utf16(offset) - text.to_utf16(text.line(line)?.start);
        Some(json!({ "line": line - 1, "character": character }))
    };
    let change =
        json!({ "range": { "start": position(start)?, "end": position(end)? }, "text": edit["text"] });
    text.replace(start..end, edit["text"].as_str()?);
    Some(change)
}

/// In microseconds.
fn timed<T>(work: impl FnOnce() -> Result<T>) -> Result<(f64, T)> {
    let start = Instant::now();
    let result = work()?;
    Ok((start.elapsed().as_secs_f64() * 1e6, result))
}

fn quantile(times: &mut [f64], share: f64) -> f64 {
    times.sort_by(f64::total_cmp);
    times[((times.len() - 1) as f64 * share).round() as usize]
}
