//! Replays an edit stream on a peer: `PEER FILE EDITS` prints `{"micros", "errors"}` for the cold run
//! and for each edit. An error is `[byte offset, code]`.

use std::io::Write;
use std::ops::Range;
use std::time::Instant;

use anyhow::{Context, Result, bail, ensure};
use serde_json::{Value, json};

/// The allocator of the `ascribe` command.
#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

/// Keeping the text up to date is not counted in a peer's time.
pub trait Peer {
    /// Sees an edit before it is made. Not timed.
    fn prepare(&mut self, _text: &str, _range: Range<usize>, _insert: &str) {}
    /// Brings the result up to date. Timed.
    fn update(&mut self, text: &str);
    /// Not timed.
    fn errors(&self) -> Vec<(usize, &'static str)>;
}

pub fn replay(mut peer: impl Peer) -> Result<()> {
    let arguments: Vec<String> = std::env::args().skip(1).collect();
    let [file, edits] = &arguments[..] else { bail!("expected the arguments FILE EDITS") };
    let read = |path: &str| std::fs::read_to_string(path).with_context(|| format!("cannot read `{path}`"));
    let mut text = read(file)?;
    step(&mut peer, &text)?;
    for line in read(edits)?.lines() {
        let (range, insert) = parse_edit(line).with_context(|| format!("{line:?} is no edit"))?;
        ensure!(text.get(range.clone()).is_some(), "{line:?} does not fit the text");
        peer.prepare(&text, range.clone(), &insert);
        text.replace_range(range, &insert);
        step(&mut peer, &text)?;
    }
    Ok(())
}

fn parse_edit(line: &str) -> Option<(Range<usize>, String)> {
    let edit: Value = serde_json::from_str(line).ok()?;
    let range = edit["start"].as_u64()? as usize..edit["end"].as_u64()? as usize;
    Some((range, edit["text"].as_str()?.to_owned()))
}

fn step(peer: &mut impl Peer, text: &str) -> std::io::Result<()> {
    let start = Instant::now();
    peer.update(text);
    let micros = start.elapsed().as_micros() as u64;
    writeln!(std::io::stdout(), "{}", json!({"micros": micros, "errors": peer.errors()}))
}
