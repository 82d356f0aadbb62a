//! `--max-memory`: reads the size, and ends a worker whose resident memory passes it.

use std::fmt;
use std::str::FromStr;

use super::protocol::EXIT_OVER_CAP;

#[derive(Clone, Debug)]
pub(crate) struct Cap {
    pub(crate) bytes: u64,
    /// As the user wrote it.
    written: String,
}

impl Cap {
    /// Whether this system tells a process how much memory it has.
    pub(crate) fn can_be_enforced() -> bool {
        memory_stats::memory_stats().is_some()
    }

    /// Ends this process if it is past the cap.
    pub(super) fn enforce(&self) {
        if memory_stats::memory_stats().is_some_and(|usage| usage.physical_mem as u64 > self.bytes) {
            std::process::exit(EXIT_OVER_CAP);
        }
    }
}

impl FromStr for Cap {
    type Err = &'static str;

    fn from_str(written: &str) -> Result<Cap, Self::Err> {
        const EXPECTED: &str =
            "expected a size above zero, as in `500M` or `2G`; the units are K, M, G and T";
        let number = written.trim_end_matches(char::is_alphabetic);
        let unit: u64 = match written[number.len()..].to_uppercase().as_str() {
            "" | "B" => 1,
            "K" | "KB" | "KIB" => 1 << 10,
            "M" | "MB" | "MIB" => 1 << 20,
            "G" | "GB" | "GIB" => 1 << 30,
            "T" | "TB" | "TIB" => 1 << 40,
            _ => return Err(EXPECTED),
        };
        if !number.chars().all(|it| it.is_ascii_digit() || it == '.') {
            return Err(EXPECTED);
        }
        // A size that no machine has becomes the greatest, which is no cap at all.
        let bytes = (number.parse::<f64>().map_err(|_| EXPECTED)? * unit as f64) as u64;
        if bytes == 0 {
            return Err(EXPECTED);
        }
        Ok(Cap { bytes, written: written.to_owned() })
    }
}

impl fmt::Display for Cap {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(out, "`--max-memory {}`", self.written)
    }
}
