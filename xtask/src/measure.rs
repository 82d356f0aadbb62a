//! Times whole processes, and reads their peak memory.

use std::process::{Command, Stdio};
use std::time::Instant;

use anyhow::{Context, Result, ensure};

/// The nearest-rank percentile; not a number if there are no values.
pub(crate) fn percentile(values: impl IntoIterator<Item = f64>, percent: usize) -> f64 {
    let mut values: Vec<f64> = values.into_iter().collect();
    values.sort_by(f64::total_cmp);
    values.get((values.len() * percent).div_ceil(100).saturating_sub(1)).copied().unwrap_or(f64::NAN)
}

/// The median microseconds of each command. They take turns, so that all meet the same load.
pub(crate) fn in_turns<const N: usize>(mut commands: [Command; N], runs: u32) -> Result<[f64; N]> {
    let mut times = [const { Vec::new() }; N];
    // The first round only fills the file cache.
    for round in 0..=runs {
        for (command, times) in commands.iter_mut().zip(&mut times) {
            let start = Instant::now();
            let status = command.stdout(Stdio::null()).stderr(Stdio::null()).status()?;
            times.extend((round > 0).then(|| start.elapsed().as_micros() as f64));
            // 1 is the verdict that the input has errors.
            ensure!(matches!(status.code(), Some(0 | 1)), "{command:?} failed with {status}");
        }
    }
    Ok(times.map(|times| percentile(times, 50)))
}

pub(crate) struct Observed {
    pub(crate) micros: f64,
    pub(crate) processor_micros: f64,
    pub(crate) peak_bytes: f64,
    pub(crate) printed: String,
}

/// Runs a command once under GNU `time`. `statuses` are those with which it may end.
pub(crate) fn observe(command: &Command, statuses: &[i32]) -> Result<Observed> {
    let mut timed = Command::new("time");
    timed.args(["--quiet", "--format=%M %U %S"]).arg(command.get_program()).args(command.get_args());
    timed.envs(command.get_envs().filter_map(|(name, value)| Some((name, value?))));
    command.get_current_dir().inspect(|folder| _ = timed.current_dir(folder));
    let start = Instant::now();
    let output = timed.output().context("cannot start `time`")?;
    let micros = start.elapsed().as_micros() as f64;
    let log = String::from_utf8_lossy(&output.stderr);
    let is_expected = output.status.code().is_some_and(|code| statuses.contains(&code));
    ensure!(is_expected, "{command:?} failed with {}\n{log}", output.status);
    let figures = log.lines().last().unwrap_or_default().split(' ').filter_map(|figure| figure.parse().ok());
    let [kibibytes, user, system] = figures.collect::<Vec<f64>>()[..] else {
        anyhow::bail!("`time` gave no figures")
    };
    Ok(Observed {
        micros,
        processor_micros: (user + system) * 1e6,
        peak_bytes: kibibytes * 1024.0,
        printed: String::from_utf8_lossy(&output.stdout).into(),
    })
}
