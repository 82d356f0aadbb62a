//! What each attribute costs.

use crate::Workspace;
use std::collections::BTreeMap;
use std::time::Duration;

/// The work for one attribute, or for another part of a grammar.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Cost {
    /// An attribute, a `let`, a tree, an operation on a child list, or `(checks)`. The wording may change.
    pub name: String,
    /// As in [`Counters`](crate::Counters).
    pub executed: u64,
    /// As in [`Counters`](crate::Counters).
    pub validated: u64,
    /// Without the time of what it read. It is right only while one question runs at a time.
    pub time: Duration,
}

impl Workspace {
    /// Starts counting [`costs`](Self::costs) from zero, or stops. Counting makes evaluation slower.
    pub fn record_costs(&mut self, on: bool) {
        self.engine.profile(on);
    }

    /// What has been evaluated since [`record_costs`](Self::record_costs), the dearest first.
    pub fn costs(&self) -> Vec<Cost> {
        let mut by_name = BTreeMap::<String, Cost>::new();
        for (rule, own) in self.engine.costs() {
            let cost = by_name.entry(self.grammar().0.cost_name(rule)).or_default();
            cost.executed += own.executed;
            cost.validated += own.validated;
            cost.time += own.time;
        }
        let mut costs: Vec<_> = by_name.into_iter().map(|(name, cost)| Cost { name, ..cost }).collect();
        costs.sort_by_key(|cost| std::cmp::Reverse(cost.time));
        costs
    }
}
