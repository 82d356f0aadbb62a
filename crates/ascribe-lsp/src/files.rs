//! The files that the server holds: the editor's buffers, and what it [reads from disk](crate::intake).
//!
//! A document has LF for every line end, as in the commands. That changes no line or column. Nor has it a byte-order
//! mark, which [`Lines`] makes up for. Edits that come in a burst reach it together, when the burst ends.

use std::collections::{BTreeMap, BTreeSet, HashMap, HashSet};
use std::path::Path;
use std::sync::Arc;

use ascribe::decode::unify_line_ends;
use ascribe::{Document, Edit, Error, Grammar, Role, Text, Workspace};
use ascribe_project::{Settings, Watcher};
use lsp_types::{TextDocumentContentChangeEvent, Uri};

use crate::Options;
use crate::intake::Intake;
use crate::positions::{Encoding, Lines, MARK};
use crate::uri::is_grammar;

/// A file that is open in the editor.
pub(crate) struct Buffer {
    pub(crate) uri: Uri,
    pub(crate) version: i32,
    /// With the line ends that the editor has.
    pub(crate) text: Text,
}

/// Edits of a buffer that its document has yet to get.
struct Burst {
    key: String,
    edits: Vec<Edit>,
    /// What the document will be then.
    text: Text,
}

pub(crate) struct Files {
    /// `None` until a grammar has loaded.
    pub(crate) workspace: Option<Workspace>,
    pub(crate) settings: Settings,
    pub(crate) buffers: BTreeMap<String, Buffer>,
    pub(crate) documents: HashMap<String, Document>,
    /// Those of the buffers, which the editor may spell in its own way.
    pub(crate) uris: Arc<HashMap<Document, Uri>>,
    /// Those whose buffers start with a byte-order mark.
    pub(crate) marked: Arc<HashSet<Document>>,
    /// The buffer that the editor has changed last.
    pub(crate) typed: Option<String>,
    burst: Option<Burst>,
    pub(crate) intake: Intake,
    /// Whether the grammar goes through all documents, so that no result is right until all are there.
    pub(crate) lists_documents: bool,
    /// The files whose diagnostics are to be worked out again.
    pub(crate) dirty: BTreeSet<String>,
    /// Whether a document has changed since it was last asked which others that reached.
    pub(crate) has_changed: bool,
    /// Whether something has changed that the editor did not type.
    pub(crate) needs_refresh: bool,
    pub(crate) warnings: Vec<String>,
    /// What the user has been warned of already.
    told: BTreeSet<String>,
}

impl Files {
    pub(crate) fn new(options: &Options, watcher: Watcher) -> Files {
        Files {
            workspace: None,
            settings: Settings::default(),
            buffers: BTreeMap::new(),
            documents: HashMap::new(),
            uris: Arc::default(),
            marked: Arc::default(),
            typed: None,
            burst: None,
            intake: Intake::new(options, watcher),
            lists_documents: false,
            dirty: BTreeSet::new(),
            has_changed: false,
            needs_refresh: false,
            warnings: Vec::new(),
            told: BTreeSet::new(),
        }
    }

    pub(crate) fn spans_documents(&self) -> bool {
        self.workspace.as_ref().is_some_and(|workspace| workspace.grammar().spans_documents())
    }

    /// Starts afresh with another grammar.
    pub(crate) fn restart(&mut self, grammar: &Grammar) {
        self.workspace = Some(self.settings.workspace(grammar));
        self.lists_documents = grammar.lists_documents();
        self.dirty.extend(self.documents.drain().map(|it| it.0));
        (self.uris, self.marked) = Default::default();
        self.configure();
        for key in Vec::from_iter(self.buffers.keys().cloned()) {
            self.take_buffer(&key);
        }
        self.read_all_again();
    }

    /// Takes other settings, and keeps what it can.
    pub(crate) fn adopt(&mut self, settings: Settings) {
        let old = std::mem::replace(&mut self.settings, settings);
        let Some(grammar) = self.workspace.as_ref().map(|it| it.grammar().clone()) else { return };
        if (&old.folder, &old.libraries) != (&self.settings.folder, &self.settings.libraries) {
            return self.restart(&grammar);
        }
        if (&old.inputs, &old.ignored) != (&self.settings.inputs, &self.settings.ignored) {
            self.configure();
        }
        if old.sources != self.settings.sources {
            self.look_at_disk();
        }
    }

    fn configure(&mut self) {
        let Some(workspace) = &mut self.workspace else { return };
        let (grammar, mut values) = (workspace.grammar().clone(), HashMap::new());
        for value in self.settings.values(&grammar) {
            match value {
                Ok((name, value)) => _ = values.insert(name, value),
                Err(problem) => self.warnings.push(format!("A setting is ignored: {problem}")),
            }
        }
        if let Err(problem) = self.settings.ignore_codes(workspace) {
            self.warnings.push(format!("A setting is ignored: {problem}"));
        }
        for input in grammar.inputs() {
            _ = workspace.set_input(input.name(), values.get(input.name()));
        }
        (self.has_changed, self.needs_refresh) = (true, true);
        if !grammar.spans_documents() {
            self.dirty.extend(self.documents.keys().cloned());
        }
    }

    pub(crate) fn is_library(&self, key: &str) -> bool {
        self.settings.is_library(Path::new(key))
    }

    /// Tells the user, once.
    pub(crate) fn warn(&mut self, warning: String) {
        if self.told.insert(warning.clone()) {
            self.warnings.push(warning);
        }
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
        let (bytes, was_marked) = (Lines::new(text.clone(), encoding).bytes(range), is_marked(text));
        text.replace(bytes.clone(), &change.text);
        // A CR and an LF that the edit brings together become one line end.
        let joins = |at: usize| at > 0 && text.slice(at - 1..at + 1) == "\r\n";
        let is_near_mark = (was_marked || is_marked(text)) && range.start.line.min(range.end.line) == 0;
        if joins(bytes.start) || joins(bytes.start + change.text.len()) || is_near_mark {
            return self.take_buffer(key);
        }
        let Some(burst) = self.burst_of(key) else { return self.take_buffer(key) };
        let edit =
            Edit::new(Lines::new(burst.text.clone(), encoding).bytes(range), unify_line_ends(&change.text));
        burst.text.replace(edit.range.clone(), &edit.text);
        burst.edits.push(edit);
    }

    fn burst_of(&mut self, key: &str) -> Option<&mut Burst> {
        if self.burst.as_ref().is_none_or(|it| it.key != key) {
            self.end_burst();
            let text = self.workspace.as_ref()?.text(*self.documents.get(key)?).ok()?;
            self.burst = Some(Burst { key: key.to_owned(), edits: Vec::new(), text });
        }
        self.burst.as_mut()
    }

    pub(crate) fn end_burst(&mut self) {
        let Some(Burst { key, edits, .. }) = self.burst.take() else { return };
        let document = self.workspace.as_mut().zip(self.documents.get(&key));
        match document.map(|(workspace, &document)| workspace.edit_all(document, &edits)) {
            Some(Ok(())) => self.touch(&key),
            _ => self.take_buffer(&key),
        }
    }

    pub(crate) fn close(&mut self, key: &str) {
        self.buffers.remove(key);
        if let Some(document) = self.documents.get(key) {
            Arc::make_mut(&mut self.uris).remove(document);
            Arc::make_mut(&mut self.marked).remove(document);
        }
        self.take_from_disk(key);
    }

    fn take_buffer(&mut self, key: &str) {
        let Some(buffer) = self.buffers.get(key) else { return };
        if is_grammar(key) {
            return self.touch(key);
        }
        let (uri, text) = (buffer.uri.clone(), buffer.text.to_string());
        self.burst.take_if(|it| it.key == key);
        match self.set(key, &unify_line_ends(text.strip_prefix(MARK).unwrap_or(&text)), Role::Edited) {
            Ok(Some(document)) => {
                if self.uris.get(&document) != Some(&uri) {
                    Arc::make_mut(&mut self.uris).insert(document, uri);
                }
                let marked = Arc::make_mut(&mut self.marked);
                _ = if text.starts_with(MARK) { marked.insert(document) } else { marked.remove(&document) };
            }
            Ok(None) => {}
            Err(error) => {
                self.warn(format!("`{key}` is not checked: {error}"));
                self.forget(key);
            }
        }
    }

    /// Gives a file's document a text, and a role unless it is a library.
    pub(crate) fn set(&mut self, key: &str, text: &str, role: Role) -> Result<Option<Document>, Error> {
        self.touch(key);
        let Some(workspace) = &mut self.workspace else { return Ok(None) };
        let role = self.settings.role(Path::new(key), role);
        let Some(&document) = self.documents.get(key) else {
            let document = workspace.open_parsed(key, workspace.grammar().parse(text)?, role)?;
            self.documents.insert(key.to_owned(), document);
            return Ok(Some(document));
        };
        workspace.set_text(document, text)?;
        workspace.set_role(document, role).map(|()| Some(document))
    }

    pub(crate) fn forget(&mut self, key: &str) {
        self.touch(key);
        if let Some((workspace, document)) = self.workspace.as_mut().zip(self.documents.remove(key)) {
            _ = workspace.close(document);
            if self.uris.contains_key(&document) {
                Arc::make_mut(&mut self.uris).remove(&document);
            }
            self.needs_refresh |= workspace.grammar().spans_documents();
        }
    }

    pub(crate) fn touch(&mut self, key: &str) {
        self.dirty.insert(key.to_owned());
        self.has_changed = true;
    }
}

fn is_marked(text: &Text) -> bool {
    text.slice(0..MARK.len()) == MARK
}
