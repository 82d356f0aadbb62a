//! The open documents: their paths, parses and roles.

use super::Runtime;
use crate::roster::Roster;
use crate::wanted::Wanted;
use crate::{Error, Evaluator, Text};
use ascribe_engine::{Change, DocumentId, Kept};
use ascribe_eval::{normalise_path, resolve_path};
use ascribe_syntax::{Parse, Reparsed};
use ascribe_value::{NodeRef, Str};
use parking_lot::Mutex;
use rustc_hash::FxHashMap;
use std::collections::BTreeMap;
use std::ops::Range;

/// The largest document.
pub const DOCUMENT_BYTES: usize = 64 << 20;

/// What a document is to its workspace.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Role {
    /// It is being edited. All that its diagnostics need is kept, so that an edit costs what it changes.
    #[default]
    Edited,
    /// It seldom changes, like a file that is closed in the editor. The results are the same. Only its diagnostics and
    /// what other documents read of it are kept, and it is checked as a whole when its text, or what it read elsewhere,
    /// has changed.
    Resting,
    /// It rests, and is no part of the project: only `document(path)` finds it, and a rename never edits it.
    Library,
}

#[derive(Default)]
pub struct Documents {
    open: FxHashMap<DocumentId, Open>,
    by_path: BTreeMap<Str, DocumentId>,
    /// The signal of whether there is such a document has the key's name.
    by_key: FxHashMap<Str, DocumentId>,
    /// Where relative paths start, and where the workspace's own do. Each is empty or ends in `/`.
    pub working_folder: Str,
    pub project_folder: Str,
    pub(crate) roster: Option<Roster>,
    /// How often a document has got another path.
    pub(crate) moves: u64,
    wanted: Mutex<Wanted>,
    pub parsed_bytes: u64,
}

pub struct Open {
    pub path: Str,
    pub parse: Parse,
    pub role: Role,
    /// The signal of its path and role.
    signal: Str,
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

    /// What a relative and an absolute path of one file have in common.
    pub(crate) fn key(&self, path: &str) -> Str {
        resolve_path(&self.working_folder, path).into()
    }

    pub fn find(&self, path: &str) -> Option<DocumentId> {
        self.by_key.get(&self.key(path)).copied()
    }

    /// The document that has just this [`Open::path`].
    pub(crate) fn at_path(&self, path: &Str) -> Option<DocumentId> {
        self.by_path.get(path).copied()
    }

    /// By path.
    pub fn all(&self) -> impl Iterator<Item = DocumentId> {
        self.by_path.values().copied()
    }

    /// The paths that equations have begun to ask for in vain since the last call.
    pub fn take_wanted(&self) -> Vec<String> {
        self.wanted.lock().take_untold()
    }

    fn insert(
        &mut self,
        change: &mut Change<'_>,
        document: DocumentId,
        path: &str,
        parse: Parse,
        role: Role,
    ) {
        let (key, path) = (self.key(path), Str::from(normalise_path(path)));
        let open = Open { signal: format!("./path/{key}").into(), path: path.clone(), parse, role };
        change.fire(&key);
        self.toggle(change, &open);
        self.wanted.get_mut().remove(&key);
        self.by_key.insert(key, document);
        self.by_path.insert(path, document);
        self.open.insert(document, open);
    }

    fn remove(&mut self, change: &mut Change<'_>, document: DocumentId) -> Option<Open> {
        let open = self.open.remove(&document)?;
        let key = self.key(&open.path);
        change.fire(&key);
        change.fire(&open.signal);
        self.toggle(change, &open);
        self.by_key.remove(&key);
        self.by_path.remove(&open.path);
        Some(open)
    }

    /// Puts a document on the roster or takes it off, unless it is a library.
    fn toggle(&mut self, change: &mut Change<'_>, open: &Open) {
        if let Some(roster) = self.roster.as_mut().filter(|_| open.role != Role::Library) {
            roster.toggle(change, &open.path);
        }
    }
}

impl Runtime {
    /// Makes the workspace's node, if the grammar has a use for it.
    pub fn start(&mut self, change: &mut Change<'_>) {
        if self.language.program.model.workspace.is_some() {
            self.documents.roster = Some(Roster::new(change, self.language.plan.roster));
        }
    }

    /// No document may be open.
    pub fn set_folders(&mut self, change: &mut Change<'_>, working: &str, project: &str) {
        let folder = |path: &str| match normalise_path(path) {
            path if path.is_empty() || path.ends_with('/') => Str::from(path),
            path => Str::from(path + "/"),
        };
        (self.documents.working_folder, self.documents.project_folder) = (folder(working), folder(project));
        change.fire(FOLDERS);
    }

    pub fn open(&mut self, change: &mut Change<'_>, path: &str, parse: Parse, role: Role) -> DocumentId {
        let document = change.open(parse.green());
        self.documents.parsed_bytes += parse.text().len_bytes() as u64;
        self.documents.insert(change, document, path, parse, role);
        self.after_change(change, Some(document));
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
        if let Some(directives) = self.listings.get_mut().directives(document) {
            directives.follow(&self.language, &open.parse, &reparsed.reused);
        }
        let kept = reparsed.reused.into_iter();
        let kept =
            kept.map(|it| Kept { old_offset: it.old_offset, new_offset: it.new_offset, green: it.green });
        let touched = change.update(document, open.parse.green(), &kept.collect::<Vec<_>>());
        self.documents.parsed_bytes += reparsed.bytes as u64;
        self.listings.get_mut().edited(document, range, insert.len(), &touched);
        self.after_change(change, Some(document));
    }

    pub fn rename(&mut self, change: &mut Change<'_>, document: DocumentId, path: &str) {
        if let Some(Open { parse, role, .. }) = self.documents.remove(change, document) {
            self.documents.insert(change, document, path, parse, role);
            self.documents.moves += 1;
            self.after_change(change, Some(document));
        }
    }

    pub fn set_role(&mut self, change: &mut Change<'_>, document: DocumentId, role: Role) {
        let Some(open) = self.documents.open.get_mut(&document) else { return };
        let was_library = std::mem::replace(&mut open.role, role) == Role::Library;
        if let Some(roster) =
            self.documents.roster.as_mut().filter(|_| was_library != (role == Role::Library))
        {
            roster.toggle(change, &open.path);
            change.fire(&open.signal);
        }
        self.after_change(change, Some(document));
    }

    pub fn close(&mut self, change: &mut Change<'_>, document: DocumentId) {
        drop(self.documents.remove(change, document).map(|open| open.parse.into_green()));
        change.close(document);
        self.after_change(change, Some(document));
        self.listings.get_mut().closed(document);
    }

    /// Ends each change, of one document or of none.
    pub(crate) fn after_change(&mut self, change: &Change<'_>, document: Option<DocumentId>) {
        self.listings.get_mut().changed(document);
        self.documents.wanted.get_mut().prune(change);
    }
}

/// The signal of the workspace's own path. No path has this name.
const FOLDERS: &str = "./folders";

impl Evaluator<'_, '_> {
    pub fn missing_documents(&self) -> Vec<String> {
        self.runtime.documents.wanted.lock().all(|key| self.context.is_read(key))
    }

    /// Finds a document for an equation, and remembers if there is none.
    pub(crate) fn ask_for(&mut self, path: &str) -> Option<DocumentId> {
        let documents = &self.runtime.documents;
        let key = documents.key(path);
        self.context.read_named(&key);
        let found = documents.by_key.get(&key).copied();
        if found.is_none() {
            documents.wanted.lock().add(key, path, !self.context.keeps_reads());
        }
        found
    }

    pub(crate) fn path_of(&mut self, document: DocumentId) -> Str {
        let Ok(open) = self.runtime.documents.get(document) else { return Str::default() };
        self.context.read_named(&open.signal);
        open.path.clone()
    }

    pub(crate) fn path_at(&mut self, node: NodeRef) -> Str {
        if Some(node) == self.workspace_node() {
            self.context.read_named(FOLDERS);
            return self.runtime.documents.project_folder.clone();
        }
        self.document_of(node).map(|document| self.path_of(document)).unwrap_or_default()
    }
}
