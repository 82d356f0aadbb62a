//! Counting the steps of an execution, and the budget of a question for runaways.
//!
//! A *runaway* is an evaluation that only a limit stops. Its error is a value, so a question could go on and
//! meet the same at every node. It is given one: after that, the next evaluation that comes near a limit ends
//! the question (`fifty_runaways_cost_little_more_than_one`).

use super::Context;
use crate::Halt;
use crate::forest::NONE;
use crate::graph::Stop;
use ascribe_value::{Fault, Value};
use std::sync::atomic::Ordering::Relaxed;

/// How often a running equation looks whether it is to stop.
const STEPS_BETWEEN_LOOKS: u64 = 2048;

impl Context<'_> {
    /// Counts steps that are about to be taken, and fails if the execution is to stop.
    #[inline]
    pub fn spend(&mut self, steps: usize) -> Result<(), Fault> {
        self.run.unspent_steps += steps as u64;
        if self.run.unspent_steps < STEPS_BETWEEN_LOOKS { Ok(()) } else { self.look() }
    }

    #[cold]
    fn look(&mut self) -> Result<(), Fault> {
        let steps = std::mem::take(&mut self.run.unspent_steps);
        if let Some(frozen) = self.frozen {
            let is_over = frozen.is_thawed.load(Relaxed) || self.database.question().is_cancelled();
            return if is_over || self.is_abandoned { Err(self.give_up()) } else { Ok(()) };
        }
        self.run.steps += steps;
        let is_too_long = self.run.steps > self.most_steps;
        self.with_graph(|updater| {
            updater.spend(steps)?;
            if is_too_long { updater.stop(Stop::Blocked(NONE)) } else { Ok(()) }
        })
    }

    /// Counts evaluations that the running instance has made without instances of their own.
    pub fn count_executions(&mut self, count: u64) {
        self.executed += count;
        if let Some(number) = self.running.filter(|_| count > 0 && !self.is_frozen()) {
            let graph = &mut *self.world.graph.lock();
            graph.count_executions(graph.instances[number as usize].rule, count);
        }
    }

    /// Says that the question has met a runaway, which `identity` tells from others.
    pub fn meet_runaway(&mut self, identity: &Value, message: impl FnOnce() -> String) -> Result<(), Fault> {
        self.approach_limit(&|first| first == identity)?;
        let task = self.database.question().task;
        let own = &mut self.world.graph.lock().tasks[task];
        if own.speculation.is_none() && own.runaway.is_none() {
            own.runaway = Some((identity.clone(), message()));
        }
        Ok(())
    }

    /// Says that an evaluation looks like a runaway. That ends a question which has met another.
    pub fn approach_limit(&mut self, is_same: &dyn Fn(&Value) -> bool) -> Result<(), Fault> {
        self.thaw()?;
        let task = self.database.question().task;
        self.with_graph(|updater| match updater.graph.tasks[task].runaway.clone() {
            Some((first, _)) if is_same(&first) => Ok(()),
            Some(_) if updater.is_speculating() => updater.stop(Stop::Blocked(NONE)),
            Some((_, message)) => updater.stop(Stop::Halt(Halt::Runaways(message))),
            None => Ok(()),
        })
    }
}
