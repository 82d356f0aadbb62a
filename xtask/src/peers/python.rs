//! Python, beside ruff and ty.

use std::path::{Path, PathBuf};
use std::process::Command;

use anyhow::Result;

use super::Bench;
use super::streams::{HEADS, Subject};
use crate::latency;
use crate::measure::{in_turns, observe, percentile};
use crate::process;
use crate::server::Server;
use crate::targets::{Targets, duration, megabytes, table};

const KINDS: [&str; 9] =
    ["typing", "backspace", "jump", "rename", "top", "block", "unclosed", "indent", "bracket"];
/// The streams that go to the servers, and how many of their edits. A key takes `ty` long.
const SERVED: [&str; 2] = ["typing", "jump"];
const SERVED_EDITS: usize = 100;

/// `folder` is checked as a whole, and `file` is edited.
pub(super) fn run(bench: &Bench, folder: &Path, file: &Path, targets: &mut Targets) -> Result<()> {
    let (programs, grammar) = (install(bench)?, crate::fixture("python/python.ag"));
    let ruff = |path: &Path| {
        let mut command = Command::new(programs.join("ruff"));
        command.args(["check", "--isolated", "--no-cache", "--select", "F821,F841,F401"]).arg(path);
        command
    };
    let whole = Subject { bench, grammar: grammar.clone(), file: folder.to_owned() };
    let commands = [whole.command("check"), ruff(folder)];
    let mut runs = [Vec::new(), Vec::new()];
    for _ in 0..bench.runs {
        for (command, runs) in commands.iter().zip(&mut runs) {
            runs.push(observe(command, &[0, 1])?);
        }
    }
    let [ours, theirs] = runs.map(|runs| {
        let processor = percentile(runs.iter().map(|it| it.processor_micros), 50);
        (processor, percentile(runs.iter().map(|it| it.micros), 50), runs[0].peak_bytes)
    });
    println!("## Python: {}\n", folder.file_name().unwrap_or_default().display());
    let row = |name: &str, (processor, wall, peak)| {
        [name.into(), duration(processor), duration(wall), megabytes(peak)]
    };
    table(
        ["Whole process", "Processor time", "Wall time", "Memory"],
        &[row("`ascribe check`", ours), row("ruff", theirs)],
    );
    targets.time("Python: a folder's check, processor time, to ruff", ours.0, theirs.0, 5.0);

    println!("## Python: {}\n", file.file_name().unwrap_or_default().display());
    let subject = Subject { bench, grammar: grammar.clone(), file: file.to_owned() };
    let [ruff] = in_turns([ruff(file)], 3 * bench.runs)?;
    let streams = KINDS.iter().map(|kind| subject.stream(kind, bench.edits)).collect::<Result<Vec<_>>>()?;
    let replays = streams.iter().map(|stream| subject.replay(stream)).collect::<Result<Vec<_>>>()?;
    table(
        HEADS,
        &KINDS.iter().zip(&replays).map(|(kind, replay)| replay.row(kind, "Ascribe")).collect::<Vec<_>>(),
    );
    targets.time(
        "Python: keystroke while typing, median, to ruff on the file",
        replays[0].edit(50),
        ruff,
        0.05,
    );

    // A folder of its own keeps `ty` from taking the corpus for the project.
    let project = tempfile::tempdir()?;
    let (text, copy) = (std::fs::read_to_string(file)?, project.path().join("benchmark.py"));
    std::fs::write(&copy, &text)?;
    let mut rows = Vec::new();
    for (kind, stream) in KINDS.iter().zip(&streams).filter(|(kind, _)| SERVED.contains(kind)) {
        let stream = std::fs::read_to_string(stream)?;
        let (mut ascribe, mut ty) = (Command::new(&bench.ascribe), Command::new(programs.join("ty")));
        for (name, command) in
            [("Ascribe", ascribe.arg("lsp").arg(&grammar)), ("`ty server`", ty.arg("server"))]
        {
            let mut server =
                Server::start(command.current_dir(project.path()), &format!("file://{}", copy.display()))?;
            let sent = latency::send(&mut server, "python", &text, stream.lines().take(SERVED_EDITS))?;
            let [median, high] =
                [50, 95].map(|percent| duration(percentile(sent.times.iter().copied(), percent)));
            rows.push([kind.to_string(), name.into(), duration(sent.opening), median, high]);
        }
    }
    table(["`didChange` to diagnostics", "Server", "Opening", "Median", "95th"], &rows);
    println!("`ty` also infers types, so it does more.\n");
    Ok(())
}

/// Installs the peers from PyPI, and gives the folder of their programs.
fn install(bench: &Bench) -> Result<PathBuf> {
    let environment = bench.folder.join("python");
    let programs = environment.join("bin");
    if !programs.join("ty").is_file() {
        process::run(Command::new("python3").args(["-m", "venv"]).arg(&environment))?;
        process::run(Command::new(programs.join("pip")).args(["install", "--quiet", "ruff", "ty"]))?;
    }
    for peer in ["ruff", "ty"] {
        print!("{}", process::read(Command::new(programs.join(peer)).arg("--version"))?);
    }
    println!();
    Ok(programs)
}
