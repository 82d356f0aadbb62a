//! The owner of the documents, which applies edits.

use crate::data::Epoch;
use crate::handles::Handles;
use crate::{Counters, Document, Error, Grammar, Node, Role, Snapshot, Text, Value};
use ascribe_engine::Engine;
use ascribe_runtime::{DOCUMENT_BYTES, Runtime};
use std::ops::Range;

/// The documents of one language, and everything computed about them.
///
/// A change cancels the questions that snapshots are answering, waits until they have stopped, and
/// evaluates nothing itself.
pub struct Workspace {
    grammar: Grammar,
    pub(crate) engine: Engine<Runtime>,
}

impl Workspace {
    /// A workspace with no documents.
    pub fn new(grammar: &Grammar) -> Workspace {
        Workspace::with_layout(grammar, grammar.0.plan.layout.clone())
    }

    pub(crate) fn with_layout(grammar: &Grammar, layout: ascribe_engine::Layout) -> Workspace {
        let mut engine = Engine::new(layout, Runtime::new(grammar.0.clone(), Epoch::next().0));
        engine.change(|change, runtime| runtime.start(change));
        Workspace { grammar: grammar.clone(), engine }
    }

    /// The grammar of the documents.
    pub fn grammar(&self) -> &Grammar {
        &self.grammar
    }

    /// Parses a text as a new document. Other documents find it by `path`; no file is read.
    pub fn open(&mut self, path: &str, text: &str) -> Result<Document, Error> {
        self.check_free(path)?;
        self.open_parsed(path, self.grammar.parse(text)?, Role::Edited)
    }

    /// Replaces a range of bytes. A range outside the text or inside a character is an error, and
    /// leaves the document as it was.
    pub fn edit(&mut self, document: Document, range: Range<usize>, insert: &str) -> Result<(), Error> {
        check_edit(&self.text(document)?, &range, insert)?;
        self.engine.change(|change, runtime| runtime.edit(change, document, range, insert));
        Ok(())
    }

    /// Gives a document another path.
    pub fn rename(&mut self, document: Document, path: &str) -> Result<(), Error> {
        self.text(document)?;
        if self.document(path) != Some(document) {
            self.check_free(path)?;
            self.engine.change(|change, runtime| runtime.rename(change, document, path));
        }
        Ok(())
    }

    /// Forgets a document.
    pub fn close(&mut self, document: Document) -> Result<(), Error> {
        self.text(document)?;
        self.engine.change(|change, runtime| runtime.close(change, document));
        Ok(())
    }

    /// The open document with that path.
    pub fn document(&self, path: &str) -> Option<Document> {
        self.engine.peek(|runtime| runtime.documents.find(path))
    }

    /// The current text of a document.
    pub fn text(&self, document: Document) -> Result<Text, Error> {
        self.engine.peek(|runtime| Ok(runtime.documents.get(document)?.text()))
    }

    /// Sets all inputs of a module, by name, and gives the node that has its outputs. What did not
    /// depend on a changed input is kept from the run before.
    pub fn run(&mut self, module: &str, inputs: &[(&str, Value)]) -> Result<Node, Error> {
        let (module, inputs) = crate::handles::check_inputs(self.grammar.model(), module, inputs)?;
        self.engine.change(|change, runtime| runtime.set_module_inputs(change, module, inputs));
        Ok(self.engine.peek(|runtime| runtime.handle(runtime.module_root(module))))
    }

    /// Says that the documents are not going to change, so that questions need keep no dependencies. They then
    /// take about half the time and memory, and [`Snapshot::diagnostics`] uses up to `threads` threads.
    ///
    /// This is a change, and results stay the same. The next change ends it, and what was computed meanwhile
    /// is then computed again. So does an evaluation that meets a cycle, a limit or a panic.
    pub fn freeze(&mut self, threads: usize) {
        self.engine.freeze(threads);
    }

    /// A view that answers questions until the next change.
    pub fn snapshot(&self) -> Snapshot {
        Snapshot { grammar: self.grammar.clone(), view: self.engine.view(), offsets: Default::default() }
    }

    /// The work done since the workspace was made.
    pub fn counters(&self) -> Counters {
        let work = self.engine.work();
        let reparsed_bytes = self.engine.peek(|runtime| runtime.documents.parsed_bytes);
        Counters { executed: work.executed, validated: work.validated, reparsed_bytes }
    }

    /// Starts or stops keeping the list that [`Snapshot::executions`] gives.
    pub fn record_executions(&mut self, on: bool) {
        self.engine.record(on);
    }

    pub(crate) fn check_free(&self, path: &str) -> Result<(), Error> {
        match self.document(path) {
            Some(_) => Err(Error::Invalid(format!("the document `{path}` is already open"))),
            None => Ok(()),
        }
    }
}

pub(crate) fn check_edit(text: &Text, range: &Range<usize>, insert: &str) -> Result<(), Error> {
    let (start, end, len) = (range.start, range.end, text.len());
    if start > end || end > len {
        return Err(Error::Invalid(format!("the edit {start}..{end} is no range of the text's {len} bytes")));
    }
    if let Some(inside) = [start, end].into_iter().find(|&offset| !text.is_boundary(offset)) {
        return Err(Error::Invalid(format!("the edit {start}..{end} splits a character at byte {inside}")));
    }
    check_size(len - range.len() + insert.len())
}

pub(crate) fn check_size(bytes: usize) -> Result<(), Error> {
    if bytes > DOCUMENT_BYTES {
        let limit = DOCUMENT_BYTES >> 20;
        return Err(Error::Limit(format!("the document has {bytes} bytes, past the limit of {limit} MiB")));
    }
    Ok(())
}
