//! What each rule has cost.

use rustc_hash::FxHashMap;
use std::time::{Duration, Instant};

#[derive(Clone, Copy, Debug, Default)]
pub struct RuleCost {
    pub executed: u64,
    pub validated: u64,
    /// Without that of the instances that it read. Right only while one question runs at a time.
    pub time: Duration,
}

pub(crate) struct Profile {
    pub(crate) costs: FxHashMap<u32, RuleCost>,
    last: Instant,
}

impl Profile {
    pub(crate) fn new() -> Profile {
        Profile { costs: FxHashMap::default(), last: Instant::now() }
    }

    pub(crate) fn of(&mut self, rule: u32) -> &mut RuleCost {
        self.costs.entry(rule).or_default()
    }

    /// Gives the time since the last call to the rule that was running, if any was.
    pub(crate) fn charge_time(&mut self, rule: Option<u32>) {
        let since = std::mem::replace(&mut self.last, Instant::now());
        let elapsed = self.last - since;
        if let Some(rule) = rule {
            self.of(rule).time += elapsed;
        }
    }
}
