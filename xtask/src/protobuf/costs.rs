//! What the whole corpus costs: its check, a key in the server, a new field, and a rename.

use std::path::Path;
use std::process::Command;
use std::time::Instant;

use anyhow::{Context, Result};
use ascribe::Text;
use serde_json::{Value, json};

use super::{Definitions, grammar};
use crate::measure::{observe, percentile};
use crate::server::Server;
use crate::targets::{Targets, duration, megabytes, table};
use crate::{latency, process};

const RUNS: usize = 3;
const TIMESTAMP: &str = "google/protobuf/timestamp.proto";

/// A file that nothing imports, and nine others, among which are all that it imports.
const TEN: [&str; 10] = [
    "google/type/interval.proto",
    TIMESTAMP,
    "google/protobuf/duration.proto",
    "google/protobuf/any.proto",
    "google/protobuf/empty.proto",
    "google/rpc/status.proto",
    "google/rpc/code.proto",
    "google/type/date.proto",
    "google/type/money.proto",
    "google/type/latlng.proto",
];

pub(super) fn run(ascribe: &Path, corpus: &Definitions, targets: &mut Targets) -> Result<()> {
    process::need("time", "time")?;
    let scratch = tempfile::tempdir()?;
    check(ascribe, corpus, scratch.path(), targets)?;
    new_field(ascribe, corpus, scratch.path(), targets)?;
    serve(ascribe, corpus, scratch.path(), targets)
}

fn check(ascribe: &Path, corpus: &Definitions, scratch: &Path, targets: &mut Targets) -> Result<()> {
    let (commands, mut runs) =
        ([corpus.check(ascribe, &[]), corpus.compile(&scratch.join("names"))?], [Vec::new(), Vec::new()]);
    for _ in 0..RUNS {
        for (command, runs) in commands.iter().zip(&mut runs) {
            runs.push(observe(command, &[0])?);
        }
    }
    let [ours, theirs] = runs.map(|runs| {
        let processor = percentile(runs.iter().map(|it| it.processor_micros), 50);
        (processor, percentile(runs.iter().map(|it| it.micros), 50), runs[0].peak_bytes)
    });
    let row = |name: &str, (processor, wall, peak)| {
        [name.into(), duration(processor), duration(wall), megabytes(peak)]
    };
    table(
        ["Whole process", "Processor time", "Wall time", "Memory"],
        &[row("`ascribe check`", ours), row("protoc", theirs)],
    );
    targets.time("The corpus's check, processor time, to protoc", ours.0, theirs.0, 1.0);
    targets.memory("Its memory, to protoc", ours.2, theirs.2, 1.0);
    Ok(())
}

/// An importer that ran would add to the executions.
fn new_field(ascribe: &Path, corpus: &Definitions, scratch: &Path, targets: &mut Targets) -> Result<()> {
    let text = std::fs::read_to_string(corpus.root.join(TIMESTAMP))?;
    let (end, stream) = (text.rfind('}').context("the message has no end")?, scratch.join("field.jsonl"));
    std::fs::write(
        &stream,
        json!({ "start": end, "end": end, "text": "  int32 planted = 3;\n" }).to_string(),
    )?;
    let executed = |with: &str| {
        let mut command = Command::new(ascribe);
        command.arg("replay").arg(grammar()).arg(TIMESTAMP).arg(&stream).args([
            "--format=json",
            "--with",
            with,
        ]);
        let printed = process::read(command.current_dir(&corpus.root))?;
        let last: Value = serde_json::from_str(printed.lines().last().unwrap_or_default())?;
        last["executed"].as_f64().context("no executions")
    };
    let measure = "A new field of `Timestamp`: executions with all importers, to those with one";
    let (all, one) = (executed(".")?, executed(TEN[0])?);
    targets.at_most(measure, format!("{all} to {one}"), all / one, 1.0);
    Ok(())
}

fn copy(corpus: &Definitions, names: &[impl AsRef<Path>], root: &Path) -> Result<Definitions> {
    for name in names {
        std::fs::create_dir_all(root.join(name).parent().context("no folder")?)?;
        std::fs::copy(corpus.root.join(name), root.join(name))?;
    }
    Definitions::under(root)
}

fn serve(ascribe: &Path, corpus: &Definitions, scratch: &Path, targets: &mut Targets) -> Result<()> {
    let (small, whole) =
        (copy(corpus, &TEN, &scratch.join("ten"))?, copy(corpus, &corpus.names, &scratch.join("all"))?);
    // A copy under a new name is sure to have no importer.
    let text = std::fs::read_to_string(corpus.root.join(TEN[0]))?.replace("Interval", "Span");
    let file = scratch.join("typed.proto");
    std::fs::write(&file, &text)?;
    let mut bench = Command::new(ascribe);
    bench
        .arg("bench")
        .args([&grammar(), &file])
        .args(["--kind=typing", "--edits=3000", "--save"])
        .arg(scratch);
    process::read(bench.current_dir(&small.root))?;
    let stream = std::fs::read_to_string(scratch.join("typing.jsonl"))?;

    let (mut rows, mut keys) = (Vec::new(), Vec::new());
    for project in [&small, &whole] {
        let (root, started) = (format!("file://{}", project.root.display()), Instant::now());
        let params = json!({ "rootUri": root, "capabilities": { "window": { "workDoneProgress": true } } });
        let mut command = Command::new(ascribe);
        let mut server =
            Server::start_with(command.arg("lsp").arg(grammar()), &format!("{root}/typed.proto"), &params)?;
        server.open("proto", &text)?;
        let first = started.elapsed();
        if project.names.len() > TEN.len() {
            server.wait(|message| message["params"]["value"]["kind"] == "end")?;
        }
        let (all, before) = (started.elapsed(), server.usage()?.0);
        let times = latency::change_all(&mut server, &text, stream.lines())?.times;
        let (after, peak) = server.usage()?;
        let key = [percentile(times.iter().copied(), 50), (after - before) / times.len() as f64];
        let [first, all] = [first, all].map(|time| duration(time.as_micros() as f64));
        rows.push([
            project.names.len().to_string(),
            first,
            all,
            duration(key[0]),
            duration(key[1]),
            megabytes(peak),
        ]);
        keys.push(key);
        if project.names.len() > TEN.len() {
            std::fs::write(project.root.join("typed.proto"), &text)?;
            server.open("proto", &text)?;
            rename(&mut server, project, scratch, targets)?;
        }
    }
    table(
        [
            "Files served",
            "An open file's diagnostics",
            "All",
            "A key, median",
            "Its processor time",
            "Memory",
        ],
        &rows,
    );
    targets.time("A key in the corpus, to one among ten files", keys[1][0], keys[0][0], 3.0);
    targets.time("The same in processor time", keys[1][1], keys[0][1], 3.0);
    Ok(())
}

/// Renames `Timestamp` on disk. `protoc` would find a use that was missed.
fn rename(server: &mut Server, project: &Definitions, scratch: &Path, targets: &mut Targets) -> Result<()> {
    let path = project.root.join(TIMESTAMP);
    let line = std::fs::read_to_string(&path)?.lines().position(|it| it.starts_with("message Timestamp"));
    let params = json!({
        "textDocument": { "uri": format!("file://{}", path.display()) },
        "position": { "line": line, "character": 8 },
        "newName": "Moment",
    });
    let started = Instant::now();
    let edit = server.request("textDocument/rename", &params)?;
    let (time, files) =
        (duration(started.elapsed().as_micros() as f64), edit["changes"].as_object().context("no changes")?);
    let mut count = 0;
    for (uri, edits) in files {
        let path = uri.trim_start_matches("file://");
        let mut text = Text::new(&std::fs::read_to_string(path)?);
        let offset = |at: &Value| {
            let start = text.line(at["line"].as_u64()? as usize + 1)?.start;
            Some(text.offset_of_utf16(text.to_utf16(start) + at["character"].as_u64()? as usize))
        };
        let range = |edit: &Value| Some(offset(&edit["range"]["start"])?..offset(&edit["range"]["end"])?);
        let ranges: Option<Vec<std::ops::Range<usize>>> =
            edits.as_array().into_iter().flatten().map(range).collect();
        let mut ranges = ranges.context("an edit is outside its file")?;
        ranges.sort_by_key(|range| range.start);
        count += ranges.len();
        ranges.into_iter().rev().for_each(|range| text.replace(range, "Moment"));
        std::fs::write(path, text.to_string())?;
    }
    println!(
        "Renaming `Timestamp` took {time} and {}, for {count} edits in {} files.\n",
        megabytes(server.usage()?.1),
        files.len()
    );
    let is_accepted = project.compile(&scratch.join("names"))?.output()?.status.success();
    targets.agreement("protoc accepts the corpus after a rename", usize::from(is_accepted), 1);
    Ok(())
}
