//! Tries the limits of `docs/limits.md` through the binary, under a cap on memory and time.

mod cases;

use std::fs::{self, File};
use std::path::{Path, PathBuf};
use std::process::{Command, ExitCode, Stdio};
use std::time::Instant;

use anyhow::{Result, ensure};

use self::cases::Case;
use crate::{process, targets};

/// The address space of a run. Stacks and the allocator reserve much more than they use.
const MEMORY_KIB: u64 = 4 << 20;
/// The exit status by which `timeout` says that it ended the command.
const TIMED_OUT: i32 = 124;

#[derive(clap::Args)]
pub(crate) struct Arguments {
    /// A folder of Lua files, whose largest must be within all limits
    corpus: Option<PathBuf>,
    /// Try only the cases whose name holds this text
    #[arg(long, value_name = "TEXT", default_value = "")]
    only: String,
    /// The time that one case may take
    #[arg(long, value_name = "N", default_value_t = 60)]
    seconds: u32,
    /// Try this binary in place of a new release build
    #[arg(long, value_name = "FILE")]
    ascribe: Option<PathBuf>,
    /// Keep the files of each case in this folder
    #[arg(long, value_name = "DIR")]
    keep: Option<PathBuf>,
}

pub(crate) fn run(arguments: &Arguments) -> Result<ExitCode> {
    let mut cases = cases::all(arguments.corpus.as_deref())?;
    cases.retain(|case| case.name.contains(&arguments.only));
    ensure!(!cases.is_empty(), "no case has `{}` in its name", arguments.only);
    let ascribe = process::ascribe(arguments.ascribe.as_deref())?;
    let scratch = tempfile::tempdir()?;
    let (mut rows, mut failed) = (Vec::new(), 0);
    for case in &cases {
        let folder = arguments.keep.as_deref().unwrap_or(scratch.path()).join(case.name.replace(' ', "-"));
        fs::create_dir_all(&folder)?;
        for (name, contents) in &case.files {
            fs::write(folder.join(name), contents)?;
        }
        let start = Instant::now();
        let fault = attempt(case, &ascribe, &folder, arguments.seconds)?;
        let time = targets::duration(start.elapsed().as_secs_f64() * 1e6);
        if let Some(fault) = &fault {
            eprintln!("{}: `ascribe {}` {fault}\n", case.name, case.command);
            failed += 1;
        }
        let verdict = if fault.is_some() { "FAIL" } else { "pass" };
        rows.push([case.name.into(), case.says.into(), time, verdict.into()]);
    }
    targets::table(["Case", "Says", "Time", "Verdict"], &rows);
    println!("{} pass, {failed} fail", rows.len() - failed);
    Ok(ExitCode::from(u8::from(failed > 0)))
}

/// What went wrong, if anything did.
fn attempt(case: &Case, ascribe: &Path, folder: &Path, seconds: u32) -> Result<Option<String>> {
    let log = folder.join("output");
    let output = File::create(&log)?;
    let status = Command::new("sh")
        .args(["-c", &format!(r#"ulimit -v {MEMORY_KIB} && exec timeout {seconds} "$@""#), "sh"])
        .arg(ascribe)
        .args(case.command.split(' '))
        .current_dir(folder)
        .env("RAYON_NUM_THREADS", "2")
        .stdin(Stdio::null())
        .stdout(output.try_clone()?)
        .stderr(output)
        .status()?;
    let printed = String::from_utf8_lossy(&fs::read(log)?).into_owned();
    let fault = match status.code() {
        Some(TIMED_OUT) => format!("takes more than {seconds} s"),
        code if code != Some(case.status) => format!("ends with {status} in place of {}", case.status),
        _ if !printed.contains(case.says) => format!("does not say \"{}\"", case.says),
        _ => return Ok(None),
    };
    Ok(Some(format!("{fault}:\n{}", printed.chars().take(600).collect::<String>())))
}
