//! Whether plainly written grammars keep an edit's cost flat: in a longer text, and over a long life.

use std::path::Path;
use std::time::{Duration, Instant};

use anyhow::{Result, ensure};
use ascribe::{Error, Grammar, Workspace};
use serde_json::json;

use super::Bench;
use super::streams::{Replay, Subject};
use crate::measure::percentile;
use crate::targets::{Targets, duration, megabytes, table};

const SIZES: [usize; 2] = [3_000, 60_000];
const KEYSTROKES: u32 = 7_000;

/// A grammar of `benches/flat`, a line of its texts, and what is put before the last character of one.
type Shape = (&'static str, fn(usize) -> String, &'static str);

const SHAPES: [Shape; 5] = [
    ("root-sum", definition, "d1 "),
    ("sent", definition, "d0 "),
    ("gathered", definition, "d2 "),
    ("circular", ring, "d3 "),
    ("class-cycle", class, "y; "),
];

fn definition(n: usize) -> String {
    format!("def d{n} = 1 d{} d0 ;", n / 2)
}

/// Each four definitions use one another in a ring.
fn ring(n: usize) -> String {
    format!("def d{n} = 1 d{} ;", n / 4 * 4 + (n + 1) % 4)
}

fn class(n: usize) -> String {
    format!("class c{} : c{} {{ x; x; x; }}", n + 1, n.div_ceil(2))
}

fn median_work(replay: &Replay) -> f64 {
    percentile(replay.column("executed").zip(replay.column("validated")).skip(1).map(|(a, b)| a + b), 50)
}

/// Each edit is at a new place.
fn edited(bench: &Bench, (name, line, insert): Shape, lines: usize) -> Result<Replay> {
    let mut text: Vec<String> = (0..lines).map(|n| line(n) + "\n").collect();
    let file = bench.write(&format!("{name}-{lines}"), &text.concat())?;
    let (mut rng, mut stream) = (fastrand::Rng::with_seed(0), String::new());
    for _ in 0..bench.edits {
        let number = rng.usize(..lines);
        let column = text[number].len() - 2;
        let start = text[..number].iter().map(String::len).sum::<usize>() + column;
        text[number].insert_str(column, insert);
        stream += &format!("{}\n", json!({"start": start, "end": start, "text": insert}));
    }
    let grammar = crate::root().join(format!("benches/flat/{name}.ag"));
    Subject { bench, grammar, file }.replay(&bench.write("flat.jsonl", &stream)?)
}

pub(super) fn growth(bench: &Bench, targets: &mut Targets) -> Result<()> {
    let mut rows = Vec::new();
    for shape in SHAPES {
        // The two sizes take turns, so that both meet the same load.
        let turn = |_| Ok([edited(bench, shape, SIZES[0])?, edited(bench, shape, SIZES[1])?]);
        let runs = (0..bench.runs).map(turn).collect::<Result<Vec<_>>>()?;
        let [short, long] = [0, 1].map(|size| percentile(runs.iter().map(|run| run[size].edit(50)), 50));
        targets.time(&format!("{}: an edit in twenty times the text", shape.0), long, short, 3.0);
        let work = |size: usize| format!("{:.0}", median_work(&runs[0][size]));
        rows.push([shape.0.into(), work(0), work(1), duration(short), duration(long)]);
    }
    println!("## An edit at a new place, in {} and in {} lines (medians)\n", SIZES[0], SIZES[1]);
    table(["Grammar", "Work, short", "Work, long", "Time, short", "Time, long"], &rows);
    Ok(())
}

/// Types in the benchmark file with the tuned grammar and the plain one.
pub(super) fn lua(bench: &Bench, file: &Path, targets: &mut Targets) -> Result<()> {
    let subject = |path| Subject { bench, grammar: crate::fixture(path), file: file.into() };
    let (tuned, plain) = (subject("lua/lua.ag"), subject("textbook-lua/textbook-lua.ag"));
    let stream = tuned.stream("typing", KEYSTROKES)?;
    let mut rows = Vec::new();
    for demand in [None, Some("globals")] {
        let what = demand.unwrap_or("diagnostics");
        let replay = |subject: &Subject<'_>| {
            let mut command = subject.command("replay");
            command.args(["--format=json", "--memory"]).args(demand.map(|it| format!("--demand={it}")));
            Replay::of(command.arg(&stream))
        };
        let runs = [("lua.ag", replay(&tuned)?), ("textbook-lua.ag", replay(&plain)?)];
        let work = median_work(&runs[1].1);
        targets.at_most(
            &format!("textbook-lua.ag, {what}: work of a key"),
            format!("{work:.0} to 1000"),
            work / 1e3,
            1.0,
        );
        targets.time(
            &format!("textbook-lua.ag, {what}: a key, to lua.ag's"),
            runs[1].1.edit(50),
            runs[0].1.edit(50),
            3.0,
        );
        for (name, run) in &runs {
            let first_bytes = percentile(run.column("peak_bytes").take(1), 50);
            targets.time(
                &format!("{name}, {what}: worst key, to a cold run"),
                run.edit(100),
                run.cold(),
                1.0 / 3.0,
            );
            targets.memory(
                &format!("{name}, {what}: last memory, to first"),
                run.peak_bytes,
                first_bytes,
                1.5,
            );
            let [median, worst, cold] = [run.edit(50), run.edit(100), run.cold()].map(duration);
            let memory = format!("{} to {}", megabytes(first_bytes), megabytes(run.peak_bytes));
            rows.push([
                (*name).into(),
                what.into(),
                format!("{:.0}", median_work(run)),
                median,
                worst,
                cold,
                memory,
            ]);
        }
    }
    println!("## {KEYSTROKES} keystrokes in the benchmark file\n");
    table(["Grammar", "Demand", "Work", "Median", "Worst", "Cold", "Memory"], &rows);

    let mut rows = Vec::new();
    for (name, grammar) in [("lua.ag", tuned.grammar), ("textbook-lua.ag", plain.grammar)] {
        let cost = |levels: usize| {
            let opening: String = (0..levels).map(|n| format!("local function f{n}() g{n}()\n")).collect();
            let file = bench.write("nested.lua", &(opening + &"end\n".repeat(levels)))?;
            let subject = Subject { bench, grammar: grammar.clone(), file };
            anyhow::Ok((subject.cold()?, subject.fine_peak()?))
        };
        let (shallow, deep) = (cost(400)?, cost(4000)?);
        targets.time(&format!("{name}: ten times the nested functions"), deep.0, shallow.0, 12.0);
        targets.memory(&format!("{name}: their memory"), deep.1, shallow.1, 12.0);
        rows.push([
            name.into(),
            duration(shallow.0),
            duration(deep.0),
            megabytes(shallow.1),
            megabytes(deep.1),
        ]);
    }
    println!("## Nested functions that each name a new global\n");
    table(["Grammar", "Cold, 400", "Cold, 4,000", "Memory, 400", "Memory, 4,000"], &rows);
    Ok(())
}

/// How long an edit waits for an evaluation without end. This runs the library in the development profile.
pub(super) fn cancellation(targets: &mut Targets) -> Result<()> {
    for (name, declarations) in [
        (
            "recursion",
            "fn f(n: Int): Int = if n < 2 { 1 } else { f(n - 1) + f(n - 2) }; X -> N { v = f(50); }",
        ),
        ("forward", "X -> n:N { forward X(n: n); }"),
        ("fraction", "X -> N { v = floor(pow(3, 90000) / (pow(5, 60000) + 2)); }"),
        (
            "fixpoint",
            "syn s: Set<Int> on X circular from {}; X -> N { s = s.map(|i| i + 1).to_set() + {0}; v = s.len(); }",
        ),
    ] {
        let source = format!(
            r#"grammar g; token N = /[a-z]/; syn v: Int on X; F -> xs:X* {{ check xs[0].v == 1 else error "e": "e"; }} {declarations}"#
        );
        let mut workspace = Workspace::new(&Grammar::loader().load_source("g.ag", &source)?);
        let document = workspace.open("text", "a")?;
        let snapshot = workspace.snapshot();
        let reader = std::thread::spawn(move || snapshot.diagnostics(document));
        std::thread::sleep(Duration::from_millis(100));
        let start = Instant::now();
        workspace.edit(document, 0..1, "")?;
        let micros = start.elapsed().as_micros() as f64;
        ensure!(
            reader.join().is_ok_and(|answer| answer == Err(Error::Cancelled)),
            "the {name} was not running"
        );
        targets.time(&format!("An edit during an endless {name}"), micros, 50e3, 1.0);
    }
    Ok(())
}
