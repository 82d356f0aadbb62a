//! The open documents: their paths and parses.

use super::Runtime;
use crate::{Error, Text};
use ascribe_engine::{Change, DocumentId, Kept};
use ascribe_syntax::{Parse, Reparsed};
use ascribe_value::Str;
use parking_lot::Mutex;
use rustc_hash::FxHashMap;
use std::collections::{BTreeMap, BTreeSet};
use std::ops::Range;

/// The largest document.
pub const DOCUMENT_BYTES: usize = 64 << 20;

/// The signal of the list of documents; that of one document is its path. No path has this name.
pub(super) const ALL_DOCUMENTS: &str = "./documents";

#[derive(Default)]
pub struct Documents {
    open: FxHashMap<DocumentId, Open>,
    by_path: BTreeMap<Str, DocumentId>,
    /// The paths that equations have asked for in vain, and how many of them were wanted at the last look.
    missing: Mutex<BTreeSet<Str>>,
    wanted: usize,
    pub parsed_bytes: u64,
}

pub struct Open {
    pub path: Str,
    pub parse: Parse,
}

impl Open {
    pub fn text(&self) -> Text {
        Text(self.parse.text().clone())
    }
}

impl Documents {
    pub fn get(&self, document: DocumentId) -> Result<&Open, Error> {
        self.open
            .get(&document)
            .ok_or_else(|| Error::Invalid("the document is not open in this workspace".into()))
    }

    pub fn find(&self, path: &str) -> Option<DocumentId> {
        self.by_path.get(path).copied()
    }

    /// Finds a document for an equation, and remembers if there is none.
    pub(super) fn ask_for(&self, path: &str) -> Option<DocumentId> {
        let found = self.find(path);
        if found.is_none() {
            self.missing.lock().insert(path.into());
        }
        found
    }

    /// By path.
    pub fn all(&self) -> impl Iterator<Item = DocumentId> {
        self.by_path.values().copied()
    }

    pub(super) fn missing(&self) -> Vec<String> {
        self.missing.lock().iter().map(Str::to_string).collect()
    }

    /// Forgets the paths that are no longer wanted, whenever their number has doubled.
    fn prune_missing(&mut self, change: &Change<'_>) {
        let missing = self.missing.get_mut();
        if missing.len() > 2 * self.wanted + 64 {
            missing.retain(|path| change.is_read(path));
            self.wanted = missing.len();
        }
    }

    fn insert(&mut self, change: &mut Change<'_>, document: DocumentId, path: &str, parse: Parse) {
        let path = Str::from(ascribe_eval::normalise_path(path));
        change.fire(&path);
        change.fire(ALL_DOCUMENTS);
        self.missing.get_mut().remove(&path);
        self.by_path.insert(path.clone(), document);
        self.open.insert(document, Open { path, parse });
    }

    fn remove(&mut self, change: &mut Change<'_>, document: DocumentId) -> Option<Parse> {
        let Open { path, parse } = self.open.remove(&document)?;
        change.fire(&path);
        change.fire(ALL_DOCUMENTS);
        self.by_path.remove(&path);
        Some(parse)
    }
}

impl Runtime {
    pub fn open(&mut self, change: &mut Change<'_>, path: &str, parse: Parse) -> DocumentId {
        let document = change.open(parse.green());
        self.documents.parsed_bytes += parse.text().len_bytes() as u64;
        self.documents.insert(change, document, path, parse);
        self.listings.get_mut().changed(document);
        document
    }

    pub fn edit(&mut self, change: &mut Change<'_>, document: DocumentId, range: Range<usize>, insert: &str) {
        let Some(open) = self.documents.open.get_mut(&document) else { return };
        let (parse, reparsed) = if self.language.guided.is_some() {
            let mut text = open.parse.text().to_string();
            text.replace_range(range.clone(), insert);
            (self.language.parse(&text), Reparsed { reused: Vec::new(), bytes: text.len() })
        } else {
            self.language.syntax.reparse(&open.parse, range.clone(), insert)
        };
        // The engine still holds every old node, and lets go of them without recursion.
        drop(std::mem::replace(&mut open.parse, parse).into_green());
        let kept = reparsed.reused.into_iter();
        let kept =
            kept.map(|it| Kept { old_offset: it.old_offset, new_offset: it.new_offset, green: it.green });
        let touched = change.update(document, open.parse.green(), &kept.collect::<Vec<_>>());
        self.documents.parsed_bytes += reparsed.bytes as u64;
        self.listings.get_mut().edited(document, range, insert.len(), &touched);
        self.documents.prune_missing(change);
    }

    pub fn rename(&mut self, change: &mut Change<'_>, document: DocumentId, path: &str) {
        if let Some(parse) = self.documents.remove(change, document) {
            self.documents.insert(change, document, path, parse);
            self.listings.get_mut().changed(document);
        }
    }

    pub fn close(&mut self, change: &mut Change<'_>, document: DocumentId) {
        drop(self.documents.remove(change, document).map(Parse::into_green));
        change.close(document);
        self.listings.get_mut().closed(document);
    }
}
