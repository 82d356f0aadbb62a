//! The statistics of a replayed stream, as JSON and as a table.

use ascribe_json::{Json, object};
use serde_json::Value;

/// Nearest-rank percentiles of one measure.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) struct Spread {
    pub(crate) median: u64,
    pub(crate) p95: u64,
    pub(crate) p99: u64,
    pub(crate) worst: u64,
}

impl Spread {
    fn of(mut values: Vec<u64>) -> Option<Self> {
        values.sort_unstable();
        let worst = *values.last()?;
        let rank = |percent: usize| values[(values.len() * percent).div_ceil(100) - 1];
        Some(Self { median: rank(50), p95: rank(95), p99: rank(99), worst })
    }

    fn to_json(self) -> Json {
        object! {"median": self.median, "p95": self.p95, "p99": self.p99, "worst": self.worst}
    }
}

/// What one kind of edit cost.
pub(crate) struct Summary {
    pub(crate) kind: String,
    edits: usize,
    pub(crate) micros: Spread,
    executed: Spread,
    validated: Spread,
    reparsed_bytes: Spread,
    peak_bytes: Option<u64>,
    pub(crate) fresh_micros: u64,
}

impl Summary {
    /// Summarises the lines that `replay` prints, of which the first is the cold run.
    pub(crate) fn of(kind: String, steps: &[Value]) -> Option<Self> {
        let (cold, edits) = steps.split_first()?;
        let spread = |key: &str| Spread::of(edits.iter().filter_map(|step| step[key].as_u64()).collect());
        Some(Self {
            kind,
            edits: edits.len(),
            micros: spread("micros")?,
            executed: spread("executed")?,
            validated: spread("validated")?,
            reparsed_bytes: spread("reparsed_bytes")?,
            peak_bytes: edits.last()?["peak_bytes"].as_u64(),
            fresh_micros: cold["micros"].as_u64()?,
        })
    }

    fn speedup(&self) -> f64 {
        (self.fresh_micros as f64 / self.micros.median.max(1) as f64 * 10.0).round() / 10.0
    }

    pub(crate) fn to_json(&self) -> Json {
        object! {
            "kind": self.kind,
            "edits": self.edits,
            "micros": self.micros.to_json(),
            "executed": self.executed.to_json(),
            "validated": self.validated.to_json(),
            "reparsed_bytes": self.reparsed_bytes.to_json(),
            "peak_bytes": self.peak_bytes,
            "fresh_micros": self.fresh_micros,
            "speedup": self.speedup(),
        }
    }
}

pub(crate) fn duration(micros: u64) -> String {
    match micros {
        0..1000 => format!("{micros} µs"),
        1000..1_000_000 => format!("{:.1} ms", micros as f64 / 1e3),
        _ => format!("{:.2} s", micros as f64 / 1e6),
    }
}

/// One row a kind. Counts are medians.
pub(crate) fn table(summaries: &[Summary]) -> String {
    let heads = "kind edits median p95 p99 worst executed validated reparsed memory fresh speed-up";
    let mut rows: Vec<Vec<String>> = vec![heads.split(' ').map(str::to_owned).collect()];
    rows.extend(summaries.iter().map(|summary| {
        let Spread { median, p95, p99, worst } = summary.micros;
        let mut row = vec![summary.kind.clone(), summary.edits.to_string()];
        row.extend([median, p95, p99, worst].map(duration));
        row.extend([
            summary.executed.median.to_string(),
            summary.validated.median.to_string(),
            format!("{} B", summary.reparsed_bytes.median),
            summary.peak_bytes.map_or("-".to_owned(), |bytes| format!("{:.0} MB", bytes as f64 / 1e6)),
            duration(summary.fresh_micros),
            format!("{:.1}x", summary.speedup()),
        ]);
        row
    }));
    aligned(&rows)
}

/// Rows as lines, with the first column to the left and the others to the right.
pub(crate) fn aligned(rows: &[Vec<String>]) -> String {
    let width = |column: usize| rows.iter().map(|row| row[column].chars().count()).max().unwrap_or(0);
    let cell = |(column, text): (usize, &String)| match (column, width(column)) {
        (0, width) => format!("{text:<width$}"),
        (_, width) => format!("  {text:>width$}"),
    };
    rows.iter().map(|row| row.iter().enumerate().map(cell).collect::<String>() + "\n").collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn percentiles_take_the_nearest_rank() {
        let spread = Spread::of((1..=200).rev().collect());
        assert_eq!(spread, Some(Spread { median: 100, p95: 190, p99: 198, worst: 200 }));
        assert_eq!(Spread::of(vec![7]), Some(Spread { median: 7, p95: 7, p99: 7, worst: 7 }));
        assert_eq!(Spread::of(Vec::new()), None);
    }
}
