//! The documents whose diagnostics may have changed: since they were last given, and since any earlier time.

use ascribe_engine::DocumentId;
use rustc_hash::FxHashMap;
use std::collections::{BTreeMap, BTreeSet};

#[derive(Default)]
pub(crate) struct Outdated {
    /// Since they were last given.
    pub(crate) pending: BTreeSet<DocumentId>,
    /// The last time at which each open document was disturbed, both ways round.
    log: BTreeMap<u64, DocumentId>,
    times: FxHashMap<DocumentId, u64>,
    now: u64,
    last_closing: u64,
}

impl Outdated {
    pub(crate) fn add(&mut self, documents: impl IntoIterator<Item = DocumentId>) {
        for document in documents {
            self.pending.insert(document);
            self.note(document);
        }
    }

    /// Tells only the log.
    pub(crate) fn note(&mut self, document: DocumentId) {
        self.now += 1;
        self.times.insert(document, self.now).inspect(|earlier| _ = self.log.remove(earlier));
        self.log.insert(self.now, document);
    }

    pub(crate) fn close(&mut self, document: DocumentId) {
        self.pending.remove(&document);
        self.times.remove(&document).inspect(|earlier| _ = self.log.remove(earlier));
        self.now += 1;
        self.last_closing = self.now;
    }

    /// The time now, whether a document has been closed since the given one, and the open ones disturbed since.
    pub(crate) fn since(&self, time: u64) -> (u64, bool, Vec<DocumentId>) {
        (self.now, self.last_closing > time, self.log.range(time + 1..).map(|it| *it.1).collect())
    }
}
