//! Asks `luac5.4` whether a file is valid, and reads its globals off the bytecode listing.

use std::collections::BTreeSet;
use std::io::Write;
use std::process::{Command, Output, Stdio};
use std::sync::LazyLock;

use anyhow::{Context, Result, ensure};
use regex_automata::meta::Regex;

use super::Verdict;

/// Stands in for `_ENV`, so that every `_ENV` in a listing is the compiler's way to reach a global.
const STAND_IN: &str = "_ENV_in_the_source";

pub(super) fn judge(source: &[u8]) -> Result<Verdict> {
    let check = compile(source, &[])?;
    if !check.status.success() {
        ensure!(check.status.code().is_some(), "luac5.4 crashed");
        return Ok(Verdict::Invalid {
            first_error: String::from_utf8_lossy(&check.stderr).trim().to_owned(),
        });
    }
    let listing = compile(&without_env(source), &["-l"])?;
    ensure!(listing.status.success(), "luac5.4 accepts the file but cannot list it");
    Ok(Verdict::Valid { globals: globals(&String::from_utf8_lossy(&listing.stdout)) })
}

pub(super) fn is_size_limit(error: &str) -> bool {
    let cause = error.split(" near ").next().unwrap_or(error);
    ["too many", "too long", "overflow"].iter().any(|words| cause.contains(words))
}

/// One file per process, because luac 5.4.4 crashes on several.
fn compile(source: &[u8], flags: &[&str]) -> Result<Output> {
    let mut luac = Command::new("luac5.4")
        .args(flags)
        .args(["-p", "-"])
        .stdin(Stdio::piped())
        .stdout(Stdio::piped())
        .stderr(Stdio::piped())
        .spawn()
        .context("cannot run luac5.4; it is in the Debian package lua5.4")?;
    // It stops reading at the first error, and writes nothing before it has stopped.
    let written = luac.stdin.as_mut().context("luac5.4 has no input")?.write_all(source);
    match written {
        Err(error) if error.kind() != std::io::ErrorKind::BrokenPipe => Err(error.into()),
        _ => Ok(luac.wait_with_output()?),
    }
}

fn without_env(source: &[u8]) -> Vec<u8> {
    static ENV: LazyLock<Regex> = LazyLock::new(|| Regex::new(r"(?-u:\b)_ENV(?-u:\b)").unwrap());
    ENV.split(source).map(|span| &source[span]).collect::<Vec<_>>().join(STAND_IN.as_bytes())
}

/// A global is an operand of `GETTABUP` or `SETTABUP`, or a constant loaded right after `GETUPVAL _ENV`.
fn globals(listing: &str) -> BTreeSet<String> {
    let mut names = BTreeSet::new();
    let mut follows_env = false;
    for line in listing.lines() {
        let Some((instruction, comment)) = line.split_once("\t; ") else { continue };
        let operation = instruction.split('\t').nth(3).unwrap_or_default().trim();
        if follows_env || operation.ends_with("TABUP") && comment.starts_with("_ENV \"") {
            names.extend(comment.split('"').nth(1).filter(|&name| name != STAND_IN).map(str::to_owned));
        }
        follows_env = operation == "GETUPVAL" && comment == "_ENV";
    }
    names
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn both_ways_to_reach_a_global_are_read() {
        let listing = "\t1\t[1]\tSETTABUP \t0 0 1k\t; _ENV \"short\" \"value\"\n\
                       \t2\t[2]\tGETUPVAL \t0 0\t; _ENV\n\
                       \t3\t[2]\tLOADK    \t1 2\t; \"long\"\n\
                       \t4\t[3]\tLOADK    \t1 3\t; \"text\"\n\
                       \t5\t[4]\tGETTABUP \t0 1 4\t; upvalue \"field\"\n";
        assert_eq!(Vec::from_iter(globals(listing)), ["long", "short"]);
    }
}
