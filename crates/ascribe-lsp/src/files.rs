//! The files that the server holds: the editor's buffers, and what it reads from disk.
//!
//! A document has LF for every line end, as in the commands. That changes no line or column.

use std::collections::{BTreeMap, BTreeSet, HashMap};
use std::path::Path;
use std::sync::Arc;

use ascribe::decode::unify_line_ends;
use ascribe::{Document, Grammar, Text, Workspace};
use lsp_types::{TextDocumentContentChangeEvent, Uri};

use crate::disk;
use crate::positions::{Encoding, Lines};
use crate::uri::{has_extension, is_grammar, uri_of};

/// A file that is open in the editor.
pub(crate) struct Buffer {
    pub(crate) uri: Uri,
    pub(crate) version: i32,
    /// With the line ends that the editor has.
    pub(crate) text: Text,
}

#[derive(Default)]
pub(crate) struct Files {
    /// `None` until a grammar has loaded.
    pub(crate) workspace: Option<Workspace>,
    pub(crate) buffers: BTreeMap<String, Buffer>,
    pub(crate) documents: BTreeMap<String, Document>,
    pub(crate) uris: Arc<HashMap<Document, Uri>>,
    pub(crate) folders: Vec<String>,
    /// The files of the language in the folders.
    pub(crate) listed: BTreeSet<String>,
    /// Those that have not been read yet.
    pub(crate) unread: BTreeSet<String>,
    /// The files whose diagnostics are to be worked out again.
    pub(crate) dirty: BTreeSet<String>,
    /// Whether a document has changed since it was last asked which others that reached.
    pub(crate) has_changed: bool,
    /// Whether something has changed that the editor did not type.
    pub(crate) needs_refresh: bool,
    pub(crate) warnings: Vec<String>,
    /// The files that are not tried again until the disk changes.
    unreadable: BTreeSet<String>,
    /// What the user has been warned of already.
    refused: BTreeSet<String>,
    is_over_limit: bool,
}

impl Files {
    pub(crate) fn spans_documents(&self) -> bool {
        self.workspace.as_ref().is_some_and(|workspace| workspace.grammar().spans_documents())
    }

    /// Starts afresh with another grammar.
    pub(crate) fn restart(&mut self, grammar: &Grammar) {
        self.workspace = Some(Workspace::new(grammar));
        self.documents.clear();
        self.uris = Arc::default();
        self.needs_refresh = true;
        for key in Vec::from_iter(self.buffers.keys().cloned()) {
            self.take_buffer(&key);
        }
        self.unread.clone_from(&self.listed);
        self.scan();
    }

    pub(crate) fn open(&mut self, key: &str, buffer: Buffer) {
        self.buffers.insert(key.to_owned(), buffer);
        self.take_buffer(key);
    }

    pub(crate) fn change(&mut self, key: &str, change: TextDocumentContentChangeEvent, encoding: Encoding) {
        let Some(Buffer { text, .. }) = self.buffers.get_mut(key) else { return };
        let Some(range) = change.range else {
            *text = Text::new(&change.text);
            return self.take_buffer(key);
        };
        let bytes = Lines::new(text.clone(), encoding).bytes(range);
        text.replace(bytes.clone(), &change.text);
        // A CR and an LF that the edit brings together become one line end.
        let joins = |at: usize| at > 0 && text.slice(at - 1..at + 1) == "\r\n";
        let is_simple = !joins(bytes.start) && !joins(bytes.start + change.text.len());
        let edited = self.workspace.as_mut().zip(self.documents.get(key)).filter(|_| is_simple).map(
            |(workspace, &document)| {
                let bytes = Lines::new(workspace.text(document)?, encoding).bytes(range);
                workspace.edit(document, bytes, &unify_line_ends(&change.text))
            },
        );
        if edited == Some(Ok(())) { self.touch(key) } else { self.take_buffer(key) }
    }

    pub(crate) fn close(&mut self, key: &str) {
        self.buffers.remove(key);
        if self.listed.contains(key) { self.read(key) } else { self.forget(key) }
    }

    /// Follows the creation, change or deletion of files and folders on disk.
    pub(crate) fn follow_disk(&mut self, keys: &[String]) {
        for key in keys {
            let held = within(&self.documents, key).map(|(held, _)| held).chain(self.listed.get(key));
            for held in BTreeSet::from_iter(held.cloned()) {
                self.read(&held);
            }
        }
        if keys.iter().any(|key| self.may_change_listing(key)) {
            self.scan();
        }
        self.unreadable.clear();
        // A file that an equation asked for in vain may be there now.
        self.has_changed = true;
    }

    /// Builds and version control touch many files, and most of that needs no look at the folders.
    fn may_change_listing(&self, key: &str) -> bool {
        let path = Path::new(key);
        let inside = self.folders.iter().filter_map(|folder| path.strip_prefix(folder).ok());
        let mut parents = inside.map(|path| path.parent().into_iter().flatten());
        let is_visible =
            parents.any(|mut names| names.all(|name| !name.as_encoded_bytes().starts_with(b".")));
        let is_own = self.extensions().iter().any(|extension| has_extension(key, extension));
        let folder = format!("{key}/");
        let had_files = self.listed.range(folder.clone()..).next().is_some_and(|it| it.starts_with(&folder));
        let is_new_or_gone = is_own && self.listed.contains(key) != path.is_file();
        had_files || is_visible && (is_new_or_gone || path.is_dir() || key.ends_with("ignore"))
    }

    /// Lists the folders again.
    pub(crate) fn scan(&mut self) {
        let (listed, warning) = disk::list(&self.folders, &self.extensions());
        let was_over_limit = std::mem::replace(&mut self.is_over_limit, warning.is_some());
        self.warnings.extend(warning.filter(|_| !was_over_limit));
        self.unread.extend(listed.difference(&self.listed).cloned());
        let before = std::mem::replace(&mut self.listed, listed);
        for key in before {
            if !self.listed.contains(&key) && !self.buffers.contains_key(&key) {
                self.forget(&key);
            }
        }
    }

    /// Reads so many of the unread files.
    pub(crate) fn read_some(&mut self, count: usize) {
        for key in Vec::from_iter(self.unread.iter().take(count).cloned()) {
            self.read(&key);
        }
    }

    /// Reads the files that equations asked for, and says whether there were any.
    pub(crate) fn read_missing(&mut self, keys: &[String]) -> bool {
        let before = self.documents.len();
        for key in keys {
            if !self.documents.contains_key(key) && Path::new(key).is_file() && !self.unreadable.contains(key)
            {
                self.read(key);
            }
        }
        self.documents.len() > before
    }

    /// Takes a file's text from disk, unless the editor has it open.
    pub(crate) fn read(&mut self, key: &str) {
        self.unread.remove(key);
        if self.buffers.contains_key(key) {
            return;
        }
        self.needs_refresh |= self.spans_documents();
        if disk::text(key).is_none_or(|text| self.set(key, uri_of(key), &text).is_err()) {
            self.unreadable.insert(key.to_owned());
            self.forget(key);
        }
    }

    fn extensions(&self) -> Vec<String> {
        self.workspace.as_ref().map(|workspace| workspace.grammar().extensions().to_vec()).unwrap_or_default()
    }

    fn take_buffer(&mut self, key: &str) {
        let Some(buffer) = self.buffers.get(key) else { return };
        if is_grammar(key) {
            return self.touch(key);
        }
        let (uri, text) = (buffer.uri.clone(), buffer.text.to_string());
        if let Err(error) = self.set(key, uri, &unify_line_ends(&text)) {
            if self.refused.insert(key.to_owned()) {
                self.warnings.push(format!("`{key}` is not checked: {error}"));
            }
            self.forget(key);
        }
    }

    fn set(&mut self, key: &str, uri: Uri, text: &str) -> Result<(), ascribe::Error> {
        self.touch(key);
        let Some(workspace) = &mut self.workspace else { return Ok(()) };
        let document = match self.documents.get(key) {
            Some(&document) => workspace.set_text(document, text).map(|()| document)?,
            None => workspace.open(key, text)?,
        };
        self.documents.insert(key.to_owned(), document);
        if self.uris.get(&document) != Some(&uri) {
            Arc::make_mut(&mut self.uris).insert(document, uri);
        }
        Ok(())
    }

    fn forget(&mut self, key: &str) {
        self.touch(key);
        self.unread.remove(key);
        if let Some((workspace, document)) = self.workspace.as_mut().zip(self.documents.remove(key)) {
            _ = workspace.close(document);
            Arc::make_mut(&mut self.uris).remove(&document);
            self.needs_refresh |= workspace.grammar().spans_documents();
        }
    }

    fn touch(&mut self, key: &str) {
        self.dirty.insert(key.to_owned());
        self.has_changed = true;
    }
}

/// The entry of a file, or those below a folder.
fn within<'a, T>(
    entries: &'a BTreeMap<String, T>,
    key: &str,
) -> impl Iterator<Item = (&'a String, &'a T)> + use<'a, T> {
    // `0` is the character after `/`.
    entries.get_key_value(key).into_iter().chain(entries.range(format!("{key}/")..format!("{key}0")))
}
