//! The Lua benchmark file, beside `luac5.4 -p`, tree-sitter and luacheck.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};
use std::process::Command;

use anyhow::Result;
use serde_json::Value;

use super::Bench;
use super::streams::{HEADS, Replay, Subject, is_broken};
use crate::measure::{in_turns, observe};
use crate::process;
use crate::targets::{Targets, duration, megabytes, table, times};

const KINDS: [&str; 7] = ["typing", "backspace", "jump", "rename", "top", "block", "unclosed"];

pub(super) struct Lua<'a> {
    subject: Subject<'a>,
    check_micros: f64,
    /// In the order of [`KINDS`].
    streams: Vec<(PathBuf, Replay)>,
}

pub(super) fn luac(file: &Path) -> Result<Command> {
    process::need("luac5.4", "lua5.4")?;
    let mut command = Command::new("luac5.4");
    command.arg("-p").arg(file);
    Ok(command)
}

impl<'a> Lua<'a> {
    /// Measures Ascribe against `luac5.4 -p`.
    pub(super) fn new(bench: &'a Bench, file: &Path, targets: &mut Targets) -> Result<Lua<'a>> {
        let subject = Subject { bench, grammar: crate::fixture("lua/lua.ag"), file: file.to_owned() };
        let text = std::fs::read_to_string(file)?;
        let name = file.file_name().unwrap_or_default().display();
        println!("## {name}: {} lines, {} bytes\n", text.lines().count(), text.len());

        let mut load = Command::new(&bench.ascribe);
        load.arg("check").arg(&subject.grammar);
        let commands = [luac(file)?, subject.command("check"), load];
        let peaks: Vec<_> =
            commands.iter().map(|it| Ok(observe(it, &[0])?.peak_bytes)).collect::<Result<_>>()?;
        let micros @ [luac, check, load] = in_turns(commands, bench.runs)?;
        let names = ["`luac5.4 -p`", "`ascribe check`", "`ascribe check`, the grammar alone"];
        let rows = [0, 1, 2].map(|it| [names[it].into(), duration(micros[it]), megabytes(peaks[it])]);
        table(["Whole process", "Time", "Memory"], &rows);
        println!(
            "Both accept the file. `luac5.4 -p` does more in that it generates bytecode. It does less in that\n\
             it keeps no tree, gives no warnings, stops at the first error and has no grammar to load.\n"
        );

        let replay = |kind: &&str| {
            let stream = subject.stream(kind, bench.edits)?;
            subject.replay(&stream).map(|replay| (stream, replay))
        };
        let streams: Vec<_> = KINDS.iter().map(replay).collect::<Result<_>>()?;
        let replays = || KINDS.into_iter().zip(streams.iter().map(|(_, replay)| replay));
        table(HEADS, &replays().map(|(kind, replay)| replay.row(kind, "Ascribe")).collect::<Vec<_>>());

        let (typing, jump) = (&streams[0].1, &streams[2].1);
        targets.time("Keystroke while typing, median, to luac", typing.edit(50), luac, 0.005);
        targets.time("Keystroke while typing, 95th percentile, to luac", typing.edit(95), luac, 0.05);
        targets.time("One character at a new place, median, to luac", jump.edit(50), luac, 0.1);
        targets.time("Loading `lua.ag`, whole process, to luac", load, luac, 1.0);
        let peak = replays().map(|(_, replay)| replay.peak_bytes).fold(0.0, f64::max);
        targets.memory("Peak memory of the live document, to its limit", peak, 120e6, 1.0);
        if let Some((kind, worst)) = replays().max_by(|a, b| a.1.edit(100).total_cmp(&b.1.edit(100))) {
            targets.time(
                &format!("Worst edit ({kind}), to a cold run"),
                worst.edit(100),
                subject.cold()?,
                1.5,
            );
        }
        Ok(Lua { subject, check_micros: check, streams })
    }

    pub(super) fn tree_sitter(&self, targets: &mut Targets) -> Result<()> {
        let peer = self.subject.bench.rust_peer("tree-sitter-lua")?;
        let mut rows = Vec::new();
        let (mut texts, mut equal, mut upheld) = (0, 0, 0);
        for (kind, (stream, ours)) in KINDS.iter().zip(&self.streams) {
            let theirs = self.subject.replay_on(&peer, stream)?;
            rows.extend([ours.row(kind, "Ascribe"), theirs.row(kind, "tree-sitter")]);
            targets.time(
                &format!("Edit ({kind}), median, to tree-sitter"),
                ours.edit(50),
                theirs.edit(50),
                1.0,
            );
            let mut verdicts = theirs.errors()?.into_iter().map(|errors| is_broken(&errors));
            self.subject.follow(stream, |text, errors| {
                texts += 1;
                if verdicts.next() == Some(is_broken(&errors)) {
                    equal += 1;
                } else {
                    let is_valid = errors.iter().all(|(_, code)| code == UNUSED || code == UNDEFINED);
                    let judged = luac(&self.subject.bench.write("disputed.lua", text)?)?.output()?;
                    upheld += usize::from(judged.status.success() == is_valid);
                }
                Ok(())
            })?;
        }
        println!("## Tree-sitter, on the same streams\n");
        table(HEADS, &rows);
        println!(
            "Tree-sitter does less: it only parses, and its times leave out updating the text, finding the\n\
             edit's line and column, and listing the errors. It does more in searching for a repair of broken text.\n\
             On whether there is a syntax error, the two agree for {equal} of {texts} texts. Of the other {},\n\
             `luac5.4 -p` gives Ascribe's verdict for {upheld}.\n",
            texts - equal
        );
        targets.agreement("Syntax verdicts that tree-sitter or else luac confirms", equal + upheld, texts);
        Ok(())
    }

    pub(super) fn luacheck(&self) -> Result<()> {
        process::need("luacheck", "lua-check")?;
        // Comments in the file would switch warnings off.
        let text = std::fs::read_to_string(&self.subject.file)?.replace("luacheck:", "luacheck;");
        let mut command = Command::new("luacheck");
        command.arg(self.subject.bench.write("luacheck.lua", &text)?);
        command.args(
            "--no-config --no-cache --std lua54 --allow-defined --no-self --formatter plain".split(' '),
        );
        let luacheck =
            observe(command.args(["--codes", "--only", "112", "113", "211", "212", "213"]), &[0, 1])?;
        let theirs: BTreeSet<_> = luacheck.printed.lines().filter_map(luacheck_warning).collect();
        let printed = observe(self.subject.command("check").arg("--format=json"), &[0])?.printed;
        let ours: BTreeSet<_> = printed.lines().filter_map(our_warning).collect();

        println!(
            "## luacheck\n\nOne run takes {} and {}, {} times the time of `ascribe check`.\n\
             It does more: it analyses control flow and values, also for the warnings that are filtered out here.\n",
            duration(luacheck.micros),
            megabytes(luacheck.peak_bytes),
            times(luacheck.micros / self.check_micros)
        );
        let rows = [UNUSED, UNDEFINED].map(|code| {
            let is_it = |warning: &&Warning| warning.0 == code;
            let describe = |only: Vec<&Warning>| match only.first() {
                Some((_, line, column)) => format!("{}, the first at {line}:{column}", only.len()),
                None => "0".to_owned(),
            };
            [
                format!("`{code}`"),
                ours.intersection(&theirs).filter(is_it).count().to_string(),
                describe(ours.difference(&theirs).filter(is_it).collect()),
                describe(theirs.difference(&ours).filter(is_it).collect()),
            ]
        });
        table(["Warning", "Both, at the same place", "Only Ascribe", "Only luacheck"], &rows);
        Ok(())
    }
}

const UNUSED: &str = "unused-local";
const UNDEFINED: &str = "undefined-global";

/// A code, a line and a column.
type Warning = (String, u64, u64);

/// Reads `FILE:LINE:COLUMN: (W211) MESSAGE`.
fn luacheck_warning(line: &str) -> Option<Warning> {
    let (place, message) = line.split_once(": (W")?;
    let mut numbers = place.rsplit(':').map(|number| number.parse().ok());
    let (column, line) = (numbers.next()??, numbers.next()??);
    Some((if message.starts_with("11") { UNDEFINED } else { UNUSED }.to_owned(), line, column))
}

fn our_warning(line: &str) -> Option<Warning> {
    let warning: Value = serde_json::from_str(line).ok()?;
    Some((warning["code"].as_str()?.to_owned(), warning["line"].as_u64()?, warning["column"].as_u64()?))
}
