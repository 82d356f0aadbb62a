//! What ten times the input costs, for several shapes of file.

use std::path::PathBuf;

use anyhow::Result;

use super::Bench;
use super::lua::luac;
use super::streams::Subject;
use crate::measure::in_turns;
use crate::targets::{Targets, duration, megabytes, table, times};
use crate::texts;

const SIZES: [usize; 2] = [10_000, 100_000];

/// A name, a grammar and a text of some size.
type Shape = (&'static str, &'static str, fn(usize) -> String);

const SHAPES: [Shape; 4] = [
    ("calc", "calc/calc.ag", texts::calc),
    ("lua-module", "lua/lua.ag", texts::lua_module),
    ("lua-table", "lua/lua.ag", texts::lua_table),
    ("lua-line", "lua/lua.ag", texts::lua_line),
];

struct Cost {
    cold: f64,
    bytes: f64,
    typing: f64,
    jump: f64,
}

impl Cost {
    fn of(subject: &Subject<'_>) -> Result<Cost> {
        let bench = subject.bench;
        let empty = Subject { bench, grammar: subject.grammar.clone(), file: bench.write("empty", "")? };
        let (cold, bytes) = (subject.cold()?, subject.fine_peak()? - empty.fine_peak()?);
        let median = |kind| anyhow::Ok(subject.replay(&subject.stream(kind, bench.edits)?)?.edit(50));
        Ok(Cost { cold, bytes, typing: median("typing")?, jump: median("jump")? })
    }

    fn row(&self, name: String, last: String) -> [String; 6] {
        [name, duration(self.cold), megabytes(self.bytes), duration(self.typing), duration(self.jump), last]
    }
}

fn heads(last: &str) -> [&str; 6] {
    ["Text", "Cold", "Memory", "Typing, median", "New place, median", last]
}

pub(super) fn run(bench: &Bench, targets: &mut Targets) -> Result<()> {
    let mut rows = Vec::new();
    for (name, grammar, text) in SHAPES {
        let [small, large] = SIZES.map(|size| {
            let text = text(size);
            let file = bench.write(&format!("{name}-{size}"), &text)?;
            let cost = Cost::of(&Subject { bench, grammar: crate::fixture(grammar), file })?;
            rows.push(cost.row(format!("{name}, {size}"), megabytes(text.len() as f64)));
            anyhow::Ok(cost)
        });
        let (small, large) = (small?, large?);
        targets.time(&format!("Ten times {name}: cold time"), large.cold, small.cold, 12.0);
        targets.memory(&format!("Ten times {name}: memory"), large.bytes, small.bytes, 12.0);
        targets.time(&format!("Ten times {name}: keystroke"), large.typing, small.typing, 2.0);
    }
    println!("## Growth\n");
    table(heads("Size"), &rows);
    println!(
        "The texts are generated, with that many lines; lua-line is lua-module joined into one. Starting the\n\
         process and loading the grammar are left out of time and memory, since a fixed cost would hide growth.\n\
         For the same reason, memory is measured here without huge pages.\n\
         A keystroke that is linear in the file would grow ten times; up to twice counts as not linear.\n"
    );
    Ok(())
}

/// Files of the corpus with extreme shapes. They have no targets.
pub(super) fn real_files(bench: &Bench, files: &[PathBuf]) -> Result<()> {
    let row = |file: &PathBuf| {
        let subject = Subject { bench, grammar: crate::fixture("lua/lua.ag"), file: file.clone() };
        let [luac, check] = in_turns([luac(file)?, subject.command("check")], bench.runs)?;
        let name = file.file_name().unwrap_or_default().display().to_string();
        Ok(Cost::of(&subject)?.row(name, times(check / luac)))
    };
    let rows: Vec<_> = files.iter().map(row).collect::<Result<_>>()?;
    println!("A real file that is one huge table, and one that is a single line:\n");
    table(heads("`check` to luac"), &rows);
    Ok(())
}
