//! Evaluating much of one document as a single instance, for a document that is not being edited.
//!
//! The checks of a file take thousands of instances, and a project has thousands of files. But only an edit to the
//! file itself gains from those instances. So they can be evaluated as [frozen](crate::frozen) ones are, in a table
//! that is dropped at the end. The running instance then depends on the document's text as a whole, and on just what
//! was read *outside*: the nodes and instances of other documents, which are kept as always.
//!
//! So what another document asks of this one is evaluated a second time. Whatever would thaw a frozen engine gives
//! the attempt up, and the caller asks in the ordinary way instead. The oracle has documents rest at random, and
//! `a_resting_document_keeps_only_what_others_read` counts.

use super::{Context, ReadMark};
use crate::stored::Stored;
use crate::{Forest, Key};
use ascribe_value::{Fault, NodeRef, Outcome, Space, Value};
use hashbrown::HashTable;
use std::ops::Range;
use typed_arena::Arena;

/// About how much text there is for each instance.
const BYTES_EACH: usize = 8;

/// The instances of one document, and of shapes. They stay in the processor's cache, and need no atomic operation.
pub(super) struct Local<'a> {
    root: NodeRef,
    /// Numbers that are known to be those of its nodes.
    numbers: Range<usize>,
    table: HashTable<(Key, &'a Stored)>,
    outcomes: &'a Arena<Stored>,
    pub(super) is_thawed: bool,
}

impl Local<'_> {
    #[inline]
    pub(super) fn holds(&self, node: NodeRef, forest: &Forest) -> bool {
        match node.space() {
            Space::Source => self.numbers.contains(&node.index()) || forest.root_of(node) == self.root,
            Space::Shape => true,
            Space::Derived => false,
        }
    }
}

impl<'a> Context<'a> {
    /// The value of an instance of a document's root, or `None` if it must be fetched in the ordinary way. The running
    /// instance must be one that no other reads.
    pub fn at_once(&mut self, key: Key) -> Option<Outcome> {
        let (root, forest) = (key.subject, self.forest());
        let is_observed = |graph: &crate::graph::Graph| graph.log.is_some() || graph.profile.is_some();
        if self.frozen.map_or_else(|| is_observed(&self.world.graph.lock()), |_| self.is_current(&key)) {
            return None;
        }
        self.read_text(root);
        let count = usize::from(forest.tree(forest.document_of(root)?)?.text_len()) / BYTES_EACH;
        let (outcomes, table) = (Arena::with_capacity(count), HashTable::with_capacity(count));
        let local =
            Local { root, numbers: forest.numbers_of(root), table, outcomes: &outcomes, is_thawed: false };
        let mut inner = Context {
            running: self.running,
            depth: self.depth,
            nesting: self.nesting,
            most_steps: self.most_steps,
            run: std::mem::take(&mut self.run),
            frozen: self.frozen,
            local: Some(Box::new(local)),
            ..Context::new(self.database)
        };
        let outcome = inner.fetch(key);
        let Context { run, executed, is_abandoned, local, .. } = inner;
        self.run = run;
        self.count_executions(executed);
        let is_stopped = || self.world.graph.lock().tasks[self.database.question().task].stop.is_some();
        if local.is_some_and(|it| it.is_thawed) && !is_stopped() {
            self.forget_reads();
            return None;
        }
        self.is_abandoned |= is_abandoned;
        Some(outcome)
    }

    #[inline]
    pub(super) fn borrow_within_one(&mut self, key: Key) -> (Result<&'a Value, Fault>, Option<ReadMark>) {
        let Some(local) = self.local.as_ref().filter(|it| it.holds(key.subject, &self.world.forest)) else {
            return self.borrow_outside(key);
        };
        let hash = key.hash_code();
        match local.table.find(spread(hash), |known| known.0 == key) {
            Some(&(_, outcome)) => (outcome.get(), None),
            None => self.add_local(key, hash),
        }
    }

    #[inline(never)]
    fn add_local(&mut self, key: Key, hash: u64) -> (Result<&'a Value, Fault>, Option<ReadMark>) {
        if !self.world.rules.is_transient(key.rule) {
            return self.borrow_outside(key);
        }
        let outcome = self.execute_frozen(&key, hash);
        let Some(local) = self.local.as_mut().filter(|_| !self.is_abandoned) else {
            return (Err(self.give_up()), None);
        };
        let outcome: &'a Stored = local.outcomes.alloc(Stored::new(outcome));
        local.table.insert_unique(spread(hash), (key, outcome), |known| spread(known.0.hash_code()));
        (outcome.get(), None)
    }

    #[inline(never)]
    fn borrow_outside(&mut self, key: Key) -> (Result<&'a Value, Fault>, Option<ReadMark>) {
        if let Some(frozen) = self.frozen {
            return (self.borrow_frozen(frozen, key), None);
        }
        match self.borrow_live(key) {
            // The instances on a cycle must be on the graph to be listed.
            (Err(Fault::Cycle(_)), _) => (self.thaw().and(Err(Fault::Abandoned)), None),
            found => found,
        }
    }
}

/// The table looks at the low bits too.
#[inline]
fn spread(hash: u64) -> u64 {
    hash ^ hash >> 32
}
