//! Prints measurements and their targets as Markdown, and keeps the verdict.

use std::process::ExitCode;

#[derive(Default)]
pub(crate) struct Targets {
    rows: Vec<[String; 5]>,
    missed: usize,
}

impl Targets {
    /// `figures` names the two numbers that `ratio` comes from.
    pub(crate) fn at_most(&mut self, measure: &str, figures: String, ratio: f64, limit: f64) {
        self.add(measure, figures, times(ratio), format!("at most {}", times(limit)), ratio <= limit);
    }

    /// Two times in microseconds, of which the first may be `limit` times the second.
    pub(crate) fn time(&mut self, measure: &str, ours: f64, other: f64, limit: f64) {
        self.at_most(measure, format!("{} to {}", duration(ours), duration(other)), ours / other, limit);
    }

    /// Two sizes in bytes, of which the first may be `limit` times the second.
    pub(crate) fn memory(&mut self, measure: &str, ours: f64, other: f64, limit: f64) {
        self.at_most(measure, format!("{} to {}", megabytes(ours), megabytes(other)), ours / other, limit);
    }

    /// Two results that must be equal for the figures to mean anything.
    pub(crate) fn agreement(&mut self, measure: &str, equal: usize, all: usize) {
        self.add(measure, format!("{equal} of {all}"), String::new(), "all".into(), equal == all && all > 0);
    }

    /// A count of good cases that must be at least so many percent of all, or is only reported.
    pub(crate) fn share(&mut self, measure: &str, good: usize, all: usize, least: Option<usize>) {
        let percent = format!("{:.1}%", 100.0 * good as f64 / all as f64);
        let target = least.map_or("none".into(), |least| format!("at least {least}%"));
        self.add(
            measure,
            format!("{good} of {all}"),
            percent,
            target,
            100 * good >= least.unwrap_or(0) * all,
        );
    }

    fn add(&mut self, measure: &str, figures: String, ratio: String, target: String, holds: bool) {
        self.missed += usize::from(!holds);
        self.rows.push([measure.into(), figures, ratio, target, if holds { "pass" } else { "MISS" }.into()]);
    }

    pub(crate) fn finish(self) -> ExitCode {
        println!("## Targets\n");
        table(["Measure", "Figures", "Ratio", "Target", "Verdict"], &self.rows);
        println!("{} pass, {} miss", self.rows.len() - self.missed, self.missed);
        ExitCode::from(u8::from(self.missed > 0))
    }
}

pub(crate) fn table<const N: usize>(heads: [&str; N], rows: &[[String; N]]) {
    let widths: [usize; N] = std::array::from_fn(|column| {
        rows.iter().map(|row| row[column].chars().count()).fold(heads[column].len(), usize::max)
    });
    for row in [heads.map(str::to_owned), widths.map(|width| "-".repeat(width))].iter().chain(rows) {
        let cells: Vec<_> = row.iter().zip(widths).map(|(cell, width)| format!("{cell:width$}")).collect();
        println!("| {} |", cells.join(" | "));
    }
    println!();
}

pub(crate) fn duration(micros: f64) -> String {
    match micros {
        ..1e3 => format!("{micros:.0} µs"),
        ..1e6 => format!("{:.1} ms", micros / 1e3),
        _ => format!("{:.2} s", micros / 1e6),
    }
}

pub(crate) fn megabytes(bytes: f64) -> String {
    format!("{:.1} MB", bytes / 1e6)
}

pub(crate) fn times(ratio: f64) -> String {
    match ratio {
        f64::MIN_POSITIVE..0.1 => format!("1/{:.0}", 1.0 / ratio),
        0.1..100.0 => format!("{ratio:.2}"),
        _ => format!("{ratio:.0}"),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_target_is_missed_past_its_limit_or_without_a_measurement() {
        let mut targets = Targets::default();
        targets.time("at the limit", 380.0, 38_000.0, 0.01);
        targets.time("past it", 400.0, 38_000.0, 0.01);
        targets.time("no time", 0.0, 0.0, 0.01);
        targets.agreement("nothing compared", 0, 0);
        assert_eq!(targets.rows[1], ["past it", "400 µs to 38.0 ms", "1/95", "at most 1/100", "MISS"]);
        assert_eq!(
            targets.rows.iter().map(|row| &row[4]).collect::<Vec<_>>(),
            ["pass", "MISS", "MISS", "MISS"]
        );
    }
}
