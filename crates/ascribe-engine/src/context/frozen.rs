//! Evaluating the instances of a [frozen](crate::frozen) engine, all within the context of the question.

use super::{Context, EXECUTION_STEPS};
use crate::Key;
use crate::frozen::Frozen;
use ascribe_value::{Fault, NodeRef, Outcome, Value};
use std::sync::atomic::Ordering::Relaxed;

/// How many times [`crate::Layout::depth`] the executions may nest. They are not postponed here.
const DEPTH_FACTOR: usize = 20;

/// Executions that nest less deeply are not watched for cycles, since every cycle goes on to nest more deeply.
const SHALLOW: usize = 24;

/// Sets the key that says that a piece has been begun apart from that of its instance.
const BEGUN: u32 = 1 << 31;

impl<'a> Context<'a> {
    /// Whether nothing will change, so that there is no use in keeping dependencies narrow or state for later.
    #[inline]
    pub fn is_frozen(&self) -> bool {
        self.frozen.is_some() || self.local.is_some()
    }

    /// Whether a node is among those of which that holds.
    #[inline]
    pub fn is_frozen_at(&self, node: NodeRef) -> bool {
        self.frozen.is_some() || self.local.as_ref().is_some_and(|local| local.holds(node, self.forest()))
    }

    /// Whether other threads run this question too.
    #[inline]
    pub fn is_shared(&self) -> bool {
        self.is_shared
    }

    /// Whether this thread is the first to begin a piece of a shared question.
    pub fn begin(&mut self, piece: NodeRef, rule: u32) -> bool {
        let key = Key::new(piece, rule | BEGUN);
        let hash = key.hash_code();
        self.frozen.is_some_and(|it| it.get(&key, hash).is_none() && it.insert(key, hash, Ok(Value::None)).1)
    }

    /// Has the question started again on the graph, if it is a frozen one; or only what is evaluated at once.
    pub fn thaw(&mut self) -> Result<(), Fault> {
        match (self.frozen, &mut self.local) {
            (Some(frozen), _) => frozen.is_thawed.store(true, Relaxed),
            (None, Some(local)) => local.is_thawed = true,
            (None, None) => return Ok(()),
        }
        Err(self.give_up())
    }

    pub(super) fn give_up(&mut self) -> Fault {
        self.is_abandoned = true;
        Fault::Abandoned
    }

    #[inline]
    pub(super) fn borrow_frozen(&mut self, frozen: &'a Frozen, key: Key) -> Result<&'a Value, Fault> {
        let hash = key.hash_code();
        match frozen.get(&key, hash) {
            Some(outcome) => outcome.get(),
            None => self.add_frozen(frozen, key, hash),
        }
    }

    #[inline(never)]
    fn add_frozen(&mut self, frozen: &'a Frozen, key: Key, hash: u64) -> Result<&'a Value, Fault> {
        let outcome = self.execute_frozen(&key, hash);
        if self.is_abandoned {
            return Err(self.give_up());
        }
        frozen.insert(key, hash, outcome).0.get()
    }

    /// The result means nothing if the context has been abandoned.
    #[inline]
    pub(super) fn execute_frozen(&mut self, key: &Key, hash: u64) -> Outcome {
        if self.is_abandoned {
            return Err(self.give_up());
        }
        let is_deep = self.nesting >= SHALLOW;
        if is_deep && (!self.deep.insert(hash) || self.nesting >= DEPTH_FACTOR * self.forest().layout.depth) {
            self.thaw()?;
        }
        self.spend(EXECUTION_STEPS as usize)?;
        self.nesting += 1;
        self.executed += 1;
        let outcome = stacker::maybe_grow(256 << 10, 8 << 20, || self.world.rules.execute(self, key));
        self.nesting -= 1;
        if is_deep {
            self.deep.remove(&hash);
        }
        outcome
    }
}
