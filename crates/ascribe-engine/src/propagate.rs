//! Follows a change from the signals that it fired to the watched instances that it reaches.

use crate::database::{ALLOWANCE, InstanceInput, NESTED_INSTANCES, NESTING, Unwind, unwind};
use crate::{Context, Key};
use ascribe_value::NodeRef;
use rustc_hash::FxHashSet;
use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};

/// The executions that refreshing one suspect may take, and how deeply they may nest.
const TRIAL_EXECUTIONS: usize = 50_000;
const TRIAL_NESTING: usize = 2_000;

impl Context<'_> {
    /// Calls `report` with the subject of each watched instance that the changes since the last call
    /// may have altered. Every other watched instance still has its last value.
    ///
    /// Calls must not overlap.
    pub fn outdated(&mut self, mut report: impl FnMut(NodeRef)) {
        let world = &*self.question.world;
        let role = |key: &Key| world.forest.exists(key.subject).then(|| world.rules.is_watched(key.rule));
        let mut passed = FxHashSet::default();
        loop {
            let mut graph = self.graph().lock();
            let Some((tracked, number)) = graph.take_suspect() else {
                graph.is_cautious = false;
                return;
            };
            let instance = &graph.instances[number as usize];
            match role(&instance.key) {
                Some(true) => report(instance.key.subject),
                Some(false) if graph.is_cautious && passed.insert(tracked) => graph.suspect_readers(tracked),
                // An instance that nothing watched needs is left to salsa, for when it is next asked.
                Some(false) if !graph.is_cautious && graph.is_needed(tracked, &role) => {
                    let input = instance.input;
                    drop(graph);
                    self.refresh(tracked, input);
                }
                _ => {}
            }
        }
    }

    /// A suspect was needed before the change, but a guard may now keep its readers from it, and it may
    /// then run without end or make the host panic. So this is only a trial. If it fails, all suspects
    /// count as changed, and salsa sorts them out from the top, in the order in which they are read.
    fn refresh(&self, tracked: u32, input: InstanceInput) {
        let nesting = NESTING.replace(NESTING.get().max(NESTED_INSTANCES - TRIAL_NESTING));
        let allowance = ALLOWANCE.replace(TRIAL_EXECUTIONS);
        let result = catch_unwind(AssertUnwindSafe(|| _ = self.evaluate(input)));
        NESTING.set(nesting);
        ALLOWANCE.set(allowance);
        let Err(payload) = result else { return };
        let mut graph = self.graph().lock();
        graph.return_suspect(tracked);
        if payload.is::<salsa::Cancelled>()
            || payload.downcast_ref().is_some_and(|it| !matches!(it, Unwind::TooDeep))
        {
            resume_unwind(payload);
        }
        graph.is_cautious = true;
        unwind(Unwind::Retry)
    }
}
