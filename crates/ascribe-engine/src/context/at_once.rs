//! Evaluating much of one document as a single instance, for a document that is not being edited.
//!
//! The checks of a file take thousands of instances, and a project has thousands of files. But only an edit to the
//! file itself gains from those instances. So they can be evaluated in a [frozen](crate::frozen) table that is
//! dropped at the end. The running instance then depends on the document's text as a whole, and on just what was
//! read *outside*: the nodes and instances of other documents, which are on the graph as always.
//!
//! What another document asks of this one is on the graph too, and so is evaluated a second time. Whatever would
//! thaw a frozen engine gives the attempt up, and the caller asks the graph instead. The oracle has documents rest
//! at random, and `a_resting_document_keeps_only_what_others_read` counts.

use super::{Context, ReadMark};
use crate::Key;
use crate::frozen::Frozen;
use ascribe_value::{Fault, NodeRef, Outcome, Space, Value};
use std::sync::atomic::Ordering::Relaxed;

/// About how much text there is for each node.
const BYTES_EACH: usize = 8;

impl<'a> Context<'a> {
    /// The value of an instance of a document's root, or `None` if it must be fetched in the ordinary way. The running
    /// instance must be one that no other reads.
    pub fn at_once(&mut self, key: Key) -> Option<Outcome> {
        let (root, forest) = (key.subject, self.forest());
        let is_observed = |graph: &crate::graph::Graph| graph.log.is_some() || graph.profile.is_some();
        if self.running.is_none() || is_observed(&self.world.graph.lock()) {
            return None;
        }
        self.read_text(root);
        let bytes = usize::from(forest.tree(forest.document_of(root)?)?.text_len());
        let table = Frozen::new(bytes / BYTES_EACH, 1);
        let mut inner = Context {
            running: self.running,
            depth: self.depth,
            most_steps: self.most_steps,
            run: std::mem::take(&mut self.run),
            frozen: Some(&table),
            frozen_root: Some(root),
            ..Context::new(self.database)
        };
        let outcome = inner.fetch(key);
        let Context { run, executed, is_abandoned, .. } = inner;
        self.run = run;
        self.count_executions(executed);
        let is_stopped = self.world.graph.lock().tasks[self.database.question().task].stop.is_some();
        if table.is_thawed.load(Relaxed) && !is_stopped {
            self.forget_reads();
            return None;
        }
        if is_abandoned {
            // A frozen evaluation notices a cancellation without stopping the task.
            _ = self.with_graph(|updater| updater.spend(0));
            self.is_abandoned = true;
        }
        Some(outcome)
    }

    #[inline]
    pub(super) fn is_within(&self, root: NodeRef, node: NodeRef) -> bool {
        match node.space() {
            Space::Source => self.forest().root_of(node) == root,
            Space::Shape => true,
            Space::Derived => false,
        }
    }

    #[inline]
    pub(super) fn is_frozen_key(&self, key: &Key) -> bool {
        self.frozen_root
            .is_none_or(|root| self.is_within(root, key.subject) && self.world.rules.is_transient(key.rule))
    }

    /// The instances on a cycle must be on the graph to be listed.
    pub(super) fn borrow_outside(&mut self, key: Key) -> (Result<&'a Value, Fault>, Option<ReadMark>) {
        match self.borrow_live(key) {
            (Err(Fault::Cycle(_)), _) => (self.thaw().and(Err(Fault::Abandoned)), None),
            found => found,
        }
    }
}
