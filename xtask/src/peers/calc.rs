//! 10,000 lines of `calc`, beside Langium and a hand-written checker.

use std::process::Command;

use anyhow::Result;
use serde_json::json;

use super::Bench;
use super::streams::{Errors, HEADS, Subject, is_broken};
use crate::targets::{Targets, table};
use crate::{process, texts};

const LINES: usize = 10_000;
/// Langium takes about a second for each.
const MOST_EDITS: u32 = 60;

pub(super) fn run(bench: &Bench, targets: &mut Targets) -> Result<()> {
    let peers = [("Langium", langium(bench)?), ("by hand", bench.rust_peer("calc-by-hand")?)];
    let file = bench.write("peers.calc", &texts::calc(LINES))?;
    let subject = Subject { bench, grammar: crate::fixture("calc/calc.ag"), file };
    let mut rows = Vec::new();
    let (mut texts, mut broken, mut equal) = (0, 0, [0; 2]);
    for kind in ["typing", "jump"] {
        let stream = subject.stream(kind, bench.edits.min(MOST_EDITS))?;
        let ours = subject.replay(&stream)?;
        rows.push(ours.row(kind, "Ascribe"));
        let mut expected = Vec::new();
        subject.follow(&stream, |_, errors| {
            expected.push(errors);
            Ok(())
        })?;
        texts += expected.len();
        broken += expected.iter().filter(|errors| is_broken(errors)).count();
        for ((name, peer), equal) in peers.iter().zip(&mut equal) {
            let theirs = subject.replay_on(peer, &stream)?;
            rows.push(theirs.row(kind, name));
            *equal +=
                expected.iter().zip(theirs.errors()?).filter(|(ours, theirs)| agree(ours, theirs)).count();
            if *name == "Langium" {
                targets.time(
                    &format!("Edit ({kind}), median, to Langium"),
                    ours.edit(50),
                    theirs.edit(50),
                    1e-3,
                );
            }
        }
    }
    for ((name, _), equal) in peers.iter().zip(equal) {
        targets.agreement(&format!("Texts of calc with the same errors ({name})"), equal, texts);
    }
    println!("## calc: {LINES} lines\n");
    table(HEADS, &rows);
    println!(
        "Langium parses, links and validates the whole file after each edit, with a hash table for each scope.\n\
         It does more in keeping an index of references. It runs on Node 22 with the default settings,\n\
         and its cold run includes Node's warming up.\n\
         The hand-written checker is the limit for a cold run. It does less: no tree, no messages, and no\n\
         recovery within a definition. Neither's times include updating the text.\n\
         Errors are compared by code and position. For the {broken} of {texts} texts with a syntax error, from\n\
         which each tool recovers in its own way, only that verdict is compared.\n"
    );
    declarations(&subject, targets)
}

fn agree(ours: &Errors, theirs: &Errors) -> bool {
    if is_broken(ours) { is_broken(theirs) } else { ours == theirs }
}

/// Counts what a change to the outermost scope executes. It is allowed one look-up for each of the
/// scope's names, of which each line has one, and a cold run's share for each line whose result changes.
fn declarations(subject: &Subject<'_>, targets: &mut Targets) -> Result<()> {
    let mentions =
        std::fs::read_to_string(&subject.file)?.lines().filter(|line| line.contains(" f0(")).count();
    for (what, at, text, changed) in
        [("Inserting", 0, "def fresh(a) = a;\n", 1), ("Renaming", "def f0".len(), "x", mentions)]
    {
        let edit = json!({"start": at, "end": at, "text": text});
        let replay = subject.replay(&subject.bench.write("declaration.jsonl", &format!("{edit}\n"))?)?;
        let [cold, executed] = [0, 1].map(|step| replay.column("executed").nth(step).unwrap_or(f64::NAN));
        let allowed = LINES as f64 + changed as f64 * cold / LINES as f64;
        println!(
            "{what} a declaration on which {changed} of the lines depend executes {executed} queries, and a cold \
             run {cold}.\nOne look-up for each name and a cold run of those lines would be {allowed:.0}.\n"
        );
        let measure = format!("{what} a declaration: executions, to those allowed");
        targets.at_most(&measure, format!("{executed} to {allowed:.0}"), executed / allowed, 1.0);
    }
    Ok(())
}

/// Installs and builds the Langium checker, with a Node of its own.
fn langium(bench: &Bench) -> Result<Command> {
    process::need("npm", "npm")?;
    let folder = bench.folder.join("langium");
    process::run(
        Command::new("cp").arg("-R").arg(crate::root().join("benches/peers/langium")).arg(&bench.folder),
    )?;
    let install = ["install", "--no-package-lock", "--no-audit", "--no-fund", "--loglevel=error"];
    process::run(Command::new("npm").args(install).current_dir(&folder))?;
    process::run(Command::new("npm").args(["run", "--silent", "build"]).current_dir(&folder))?;
    let mut command = Command::new(folder.join("node_modules/.bin/node"));
    command.arg(folder.join("out/replay.js"));
    Ok(command)
}
