//! The diagnostics that have changed, for each consumer apart.

use crate::data::Epoch;
use crate::handles::Handles;
use crate::{Diagnostics, Document, Error, Role, Snapshot};
use std::collections::HashMap;

/// Remembers what one consumer has been told of a workspace. Other feeds, and other questions, do not disturb it.
#[derive(Clone, Debug, Default)]
pub struct Feed {
    workspace: Option<Epoch>,
    /// How far it has read the workspace's log of documents that may have changed.
    time: u64,
    /// Those that are not empty.
    told: HashMap<Document, Diagnostics>,
}

impl Feed {
    /// A feed that has told nothing yet.
    pub fn new() -> Feed {
        Feed::default()
    }

    /// The documents whose diagnostics differ from those that this feed gave last, with the new ones. One that has been
    /// closed or has become a library has none. It costs what has changed, and after an error nothing is lost.
    pub fn changes(&mut self, snapshot: &Snapshot) -> Result<Vec<(Document, Diagnostics)>, Error> {
        let (workspace, (time, has_closed, mut suspects)) = snapshot
            .ask(|evaluator| Ok((evaluator.runtime.epoch(), evaluator.disturbed_since(self.time))))?;
        if *self.workspace.get_or_insert(workspace) != workspace {
            return Err(Error::Invalid("the feed follows another workspace".into()));
        }
        if has_closed {
            suspects.extend(self.told.keys());
        }
        suspects.sort_unstable();
        suspects.dedup();
        let mut changes = Vec::new();
        for document in suspects {
            let diagnostics = snapshot.ask(|evaluator| match evaluator.runtime.documents.get(document) {
                Ok(open) if open.role != Role::Library => evaluator.peek_at_diagnostics(document),
                _ => Ok(Diagnostics::default()),
            })?;
            if self.told.get(&document).map_or(!diagnostics.is_empty(), |told| *told != diagnostics) {
                changes.push((document, diagnostics));
            }
        }
        self.time = time;
        for (document, diagnostics) in &changes {
            _ = if diagnostics.is_empty() {
                self.told.remove(document)
            } else {
                self.told.insert(*document, diagnostics.clone())
            };
        }
        Ok(changes)
    }
}
