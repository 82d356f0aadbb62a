//! A derivation as text for a terminal, and as JSON.

use crate::Derivation;
use crate::derivation::{Step, file_and_line, origin_name};
use ascribe::explain::Origin;
use ascribe_json::{Json, object};
use std::fmt::{self, Display, Formatter};
use std::path::Path;

impl Derivation {
    /// An array of steps, the value's own first. A step names those that it read by their index.
    pub fn json(&self) -> Json {
        self.steps.iter().map(Step::json).collect()
    }
}

impl Step {
    pub(crate) fn json(&self) -> Json {
        let equations = self.equations.iter().map(|equation| {
            let (file, line) = file_and_line(equation);
            object! {"text": equation.text, "file": file, "line": line, "origin": origin_name(equation)}
        });
        object! {
            "name": self.name,
            "kind": self.kind,
            "place": self.place,
            "value": self.value.as_ref().ok(),
            "error": self.value.as_ref().err(),
            "equations": equations.collect::<Json>(),
            "copies": self.copies,
            "reads": self.reads,
            "more": self.more,
        }
    }

    fn heading(&self) -> String {
        let Step { name, kind, place, .. } = self;
        let at = if place.is_empty() { "" } else { " at " };
        match &self.value {
            Ok(value) => format!("{name} = {value}  ({kind}{at}{place})"),
            Err(error) => format!("{name} has no value  ({kind}{at}{place}): {}", error.replace('\n', " ")),
        }
    }

    fn equation_lines(&self) -> Vec<String> {
        let mut lines = Vec::new();
        for equation in &self.equations {
            let (file, line) = file_and_line(equation);
            let file = Path::new(file).file_name().unwrap_or_default().display();
            let origin = match (equation.origin, self.copies) {
                (Origin::Written, _) => String::new(),
                (_, 0) => format!(", {}", origin_name(equation)),
                (_, copies) => format!(", {}, and {copies} more", origin_name(equation)),
            };
            let mut text = equation.text.lines();
            lines.push(format!("{}  // {file}:{line}{origin}", text.next().unwrap_or("")));
            lines.extend(text.map(str::to_owned));
        }
        lines
    }
}

/// An indented tree, in which a step that is read twice is explained once.
impl Display for Derivation {
    fn fmt(&self, out: &mut Formatter<'_>) -> fmt::Result {
        let mut is_printed = vec![false; self.steps.len()];
        // A step, or how many are left out; what its first line starts with; what its later lines do.
        let mut pending = vec![(Ok::<_, usize>(0), String::new(), String::new())];
        while let Some((entry, first, later)) = pending.pop() {
            let number = match entry {
                Ok(number) => number,
                Err(more) => {
                    writeln!(out, "{first}… {more} {}", if more == 1 { "read" } else { "reads" })?;
                    continue;
                }
            };
            let step = &self.steps[number];
            if std::mem::replace(&mut is_printed[number], true) && !step.equations.is_empty() {
                writeln!(out, "{first}{}, as above", step.heading())?;
                continue;
            }
            writeln!(out, "{first}{}", step.heading())?;
            let reads = step.reads.iter().map(|&read| Ok(read));
            let entries: Vec<_> = reads.chain((step.more > 0).then_some(Err(step.more))).collect();
            for line in step.equation_lines() {
                writeln!(out, "{later}{} {line}", if entries.is_empty() { ' ' } else { '│' })?;
            }
            for (from_end, entry) in entries.into_iter().rev().enumerate() {
                let (branch, trunk) = if from_end == 0 { ("└─ ", "   ") } else { ("├─ ", "│  ") };
                pending.push((entry, format!("{later}{branch}"), format!("{later}{trunk}")));
            }
        }
        Ok(())
    }
}
