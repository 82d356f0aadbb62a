//! What each attribute cost in the cold run and in the edits, from the steps of replayed streams.

use std::collections::BTreeMap;

use ascribe::Cost;
use ascribe_json::{Json, object};
use serde_json::Value;

use super::summary::{aligned, duration};
use crate::output::printable;

/// The costs of one step, as `replay --profile` prints them.
pub(crate) fn step_json(costs: &[Cost]) -> Json {
    let one = |cost: &Cost| {
        object! {
            "name": cost.name,
            "executed": cost.executed,
            "validated": cost.validated,
            "nanos": cost.time.as_nanos() as u64,
        }
    };
    costs.iter().map(one).collect()
}

/// Executions, validations and microseconds.
type Work = [f64; 3];

/// By name, the work of the cold run and the mean work of an edit.
pub(crate) struct Profile(Vec<(String, Work, Work)>);

impl Profile {
    /// The first step of each stream is its cold run. The dearest for an edit comes first.
    pub(crate) fn of(streams: &[Vec<Value>]) -> Profile {
        let cold: Vec<&Value> = streams.iter().filter_map(|steps| steps.first()).collect();
        let edits: Vec<&Value> = streams.iter().flat_map(|steps| steps.iter().skip(1)).collect();
        let mut by_name = BTreeMap::<&str, [Work; 2]>::new();
        for (phase, steps) in [cold, edits].iter().enumerate() {
            for cost in steps.iter().filter_map(|step| step["profile"].as_array()).flatten() {
                let work = &mut by_name.entry(cost["name"].as_str().unwrap_or_default()).or_default()[phase];
                for (sum, (key, unit)) in
                    work.iter_mut().zip([("executed", 1.0), ("validated", 1.0), ("nanos", 1e3)])
                {
                    *sum += cost[key].as_f64().unwrap_or(0.0) / unit / steps.len() as f64;
                }
            }
        }
        let mut rows: Vec<_> =
            by_name.into_iter().map(|(name, [cold, edit])| (name.to_owned(), cold, edit)).collect();
        rows.sort_by(|a, b| b.2[2].total_cmp(&a.2[2]).then(b.1[2].total_cmp(&a.1[2])));
        Profile(rows)
    }

    pub(crate) fn to_json(&self) -> Json {
        let rounded = |number: f64| (number * 100.0).round() / 100.0;
        let work = |work: &Work| {
            let [executed, validated, micros] = work.map(rounded);
            object! {"executed": executed, "validated": validated, "micros": micros}
        };
        self.0
            .iter()
            .map(|(name, cold, edit)| object! {"name": name, "cold": work(cold), "edit": work(edit)})
            .collect()
    }

    pub(crate) fn table(&self) -> String {
        let heads = ["attribute", "cold: executed", "time", "mean edit: executed", "validated", "time"];
        let mut rows = vec![heads.map(str::to_owned).to_vec()];
        rows.extend(self.0.iter().map(|(name, cold, edit)| {
            let name = if name.chars().count() > 60 {
                name.chars().take(59).chain(['…']).collect()
            } else {
                name.clone()
            };
            vec![
                printable(&name).to_string(),
                format!("{:.0}", cold[0]),
                duration(cold[2].round() as u64),
                format!("{:.1}", edit[0]),
                format!("{:.1}", edit[1]),
                duration(edit[2].round() as u64),
            ]
        }));
        aligned(&rows)
    }
}
