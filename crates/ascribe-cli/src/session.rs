//! A workspace that opens from disk the documents that its equations ask for.

use std::collections::HashSet;
use std::path::Path;

use ascribe::{Attribute, Document, Error, Grammar, Node, Position, Snapshot, Workspace};

use crate::input::Reader;
use crate::output::{log, printable};

pub(crate) struct Session {
    pub(crate) workspace: Workspace,
    reader: Reader,
    /// The paths that have been looked for on disk.
    tried: HashSet<String>,
}

impl Session {
    pub(crate) fn new(grammar: &Grammar, reader: &Reader) -> Session {
        Session { workspace: Workspace::new(grammar), reader: reader.clone(), tried: HashSet::new() }
    }

    /// A session of one document.
    pub(crate) fn of(
        grammar: &Grammar,
        reader: &Reader,
        name: &str,
        text: &str,
    ) -> Result<(Session, Document), Error> {
        let mut session = Session::new(grammar, reader);
        let document = session.workspace.open(name, text)?;
        Ok((session, document))
    }

    /// Asks a question, and asks it again for as long as that leads to further documents.
    pub(crate) fn ask<T>(&mut self, mut question: impl FnMut(&Snapshot) -> T) -> T {
        loop {
            let snapshot = self.workspace.snapshot();
            let answer = question(&snapshot);
            if !self.workspace.grammar().spans_documents() || !self.open_missing(&snapshot) {
                return answer;
            }
        }
    }

    /// A session that has computed nothing yet, in which `document` has `text` and the others theirs.
    pub(crate) fn fresh(&self, document: Document, text: &str) -> Result<(Session, Document), Error> {
        let snapshot = self.workspace.snapshot();
        let (mut fresh, twin) =
            Session::of(snapshot.grammar(), &self.reader, &snapshot.path(document)?, text)?;
        for other in snapshot.documents()?.into_iter().filter(|&other| other != document) {
            fresh.workspace.open(&snapshot.path(other)?, &snapshot.text(other)?.to_string())?;
        }
        fresh.tried.clone_from(&self.tried);
        Ok((fresh, twin))
    }

    /// Leaves the memory to the end of the process, which frees it faster than a walk over every node.
    pub(crate) fn abandon(self) {
        std::mem::forget(self);
    }

    fn open_missing(&mut self, snapshot: &Snapshot) -> bool {
        let mut opened = false;
        for path in snapshot.missing_documents().unwrap_or_default() {
            // A document's text chose this path, so it must not lead to a device or to standard input.
            if !self.tried.insert(path.clone()) || path == "-" || !Path::new(&path).is_file() {
                continue;
            }
            let input = self.reader.read(Path::new(&path));
            match input.and_then(|input| Ok(self.workspace.open(&path, &input.text())?)) {
                Ok(_) => opened = true,
                Err(error) => log(printable(&format!("warning: {error:#}"))),
            }
        }
        opened
    }
}

/// The root, or with a position the innermost node there that has the attribute.
pub(crate) fn find_node(
    snapshot: &Snapshot,
    document: Document,
    attribute: &Attribute,
    at: Option<Position>,
) -> Result<Node, Error> {
    let Some(at @ Position { line, column }) = at else { return snapshot.root(document) };
    let offset = snapshot.text(document)?.offset(at);
    let offset = offset.ok_or_else(|| Error::Invalid(format!("{line}:{column} is outside the text")))?;
    for node in snapshot.nodes_at(document, offset)? {
        if snapshot.attributes(node)?.contains(attribute) {
            return Ok(node);
        }
    }
    Err(Error::Invalid(format!("no node at {line}:{column} has the attribute `{}`", attribute.name())))
}

/// The attributes of a node that need no arguments.
pub(crate) fn plain_attributes(snapshot: &Snapshot, node: Node) -> Result<Vec<Attribute>, Error> {
    let mut attributes = snapshot.attributes(node)?;
    attributes.retain(|attribute| attribute.parameters().is_empty());
    Ok(attributes)
}
