//! A first run: the time of `check` beside `luac5.4 -p`, and the memory of a live document.

use std::path::Path;

use anyhow::Result;

use super::Bench;
use super::lua::luac;
use super::streams::Subject;
use crate::measure::{in_turns, observe};
use crate::targets::{Targets, duration, megabytes, table, times};
use crate::texts;

pub(super) fn run(bench: &Bench, lua_file: &Path, targets: &mut Targets) -> Result<()> {
    let calc_file = bench.write("first.calc", &texts::calc(10_000))?;
    let mut rows = Vec::new();
    for (grammar, file, most_times, most_bytes) in [
        ("lua/lua.ag", lua_file, Some(5.0), 55e6),
        ("textbook-lua/textbook-lua.ag", lua_file, Some(8.0), 90e6),
        ("calc/calc.ag", &calc_file, None, 60e6),
    ] {
        let subject = Subject { bench, grammar: crate::fixture(grammar), file: file.to_owned() };
        let [luac, check] = in_turns([luac(lua_file)?, subject.command("check")], 3 * bench.runs)?;
        let check_bytes = observe(&subject.command("check"), &[0, 1])?.peak_bytes;
        let (live, live_bytes) = (subject.cold()?, subject.fine_peak()?);
        if let Some(most_times) = most_times {
            targets.time(&format!("{grammar}: `check`, whole process, to luac"), check, luac, most_times);
        }
        targets.memory(&format!("{grammar}: live memory, to its limit"), live_bytes, most_bytes, 1.0);
        rows.push([
            grammar.to_owned(),
            duration(check),
            times(check / luac),
            megabytes(check_bytes),
            duration(live),
            megabytes(live_bytes),
        ]);
    }
    println!("## A first run\n");
    table(["Grammar", "`check`", "To luac", "Its memory", "Live, cold", "Its memory"], &rows);
    Ok(())
}
