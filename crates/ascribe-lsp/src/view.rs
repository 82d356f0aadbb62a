//! All that a worker knows: a snapshot, and how to name its places to the client.

use std::collections::{HashMap, HashSet};
use std::path::Path;
use std::sync::{Arc, OnceLock};

use ascribe::decode::unify_line_ends;
use ascribe::editor::GrammarFile;
use ascribe::{Document, Error, Loader, Snapshot, Source, Text};
use lsp_types::{Location, Uri};

use crate::client::Client;
use crate::files::Files;
use crate::positions::Lines;
use crate::uri::{is_grammar, key_of_path, uri_of};

#[derive(Clone)]
pub(crate) struct View {
    pub(crate) client: Client,
    pub(crate) snapshot: Option<Snapshot>,
    /// Those of the buffers.
    pub(crate) uris: Arc<HashMap<Document, Uri>>,
    /// Those whose buffers start with a byte-order mark.
    pub(crate) marked: Arc<HashSet<Document>>,
    /// The URI and version of each buffer, for a request that needs them.
    pub(crate) versions: HashMap<String, (Uri, i32)>,
    pub(crate) subject: Subject,
    /// Why documents are lacking that the checks go through.
    pub(crate) limit: Option<String>,
}

/// The file that a worker is asked about.
#[derive(Clone)]
pub(crate) enum Subject {
    /// None, or one that the server does not hold.
    Nothing,
    Document(Snapshot, Document),
    Grammar(Arc<Draft>),
}

/// A grammar file as it is in the editor, with the other open ones that it may import.
pub(crate) struct Draft {
    pub(crate) key: String,
    pub(crate) text: String,
    pub(crate) loader: Loader,
    file: OnceLock<GrammarFile>,
}

impl Draft {
    pub(crate) fn new(key: &str, files: &Files, loader: &Loader) -> Draft {
        let (mut loader, mut text) = (loader.clone(), String::new());
        for (path, buffer) in files.buffers.iter().filter(|(path, _)| is_grammar(path)) {
            let source = unify_line_ends(&buffer.text.to_string()).into_owned();
            loader = loader.source(path, &source);
            if path == key {
                text = source;
            }
        }
        Draft { key: key.to_owned(), text, loader, file: OnceLock::new() }
    }

    pub(crate) fn file(&self) -> &GrammarFile {
        self.file.get_or_init(|| GrammarFile::new(&self.loader, &self.key, &self.text))
    }
}

impl View {
    /// The lines of the subject.
    pub(crate) fn lines(&self) -> Result<Lines, Error> {
        let text = match &self.subject {
            Subject::Nothing => Text::new(""),
            Subject::Document(snapshot, document) => return self.lines_of(snapshot, *document),
            Subject::Grammar(draft) => Text::new(&draft.text),
        };
        Ok(Lines::new(text, self.client.encoding))
    }

    fn lines_of(&self, snapshot: &Snapshot, document: Document) -> Result<Lines, Error> {
        Ok(Lines::new(snapshot.text(document)?, self.client.encoding).marked(self.marked.contains(&document)))
    }

    pub(crate) fn locator(&self) -> Locator<'_> {
        Locator { view: self, documents: HashMap::new(), sources: HashMap::new() }
    }
}

/// Turns places in any file into locations, and indexes each file once.
pub(crate) struct Locator<'a> {
    view: &'a View,
    documents: HashMap<Document, (Uri, Lines)>,
    sources: HashMap<String, (Uri, Lines)>,
}

impl Locator<'_> {
    pub(crate) fn place(
        &mut self,
        document: Document,
        bytes: std::ops::Range<usize>,
    ) -> Result<Location, Error> {
        let View { snapshot, uris, .. } = self.view;
        let snapshot = snapshot.as_ref().ok_or(Error::Cancelled)?;
        let (uri, lines) = match self.documents.entry(document) {
            std::collections::hash_map::Entry::Occupied(known) => known.into_mut(),
            new => {
                let path = snapshot.path(document)?;
                let uri = uris.get(&document).cloned().unwrap_or_else(|| uri_of(&path));
                new.or_insert((uri, self.view.lines_of(snapshot, document)?))
            }
        };
        Ok(Location::new(uri.clone(), lines.range(bytes)))
    }

    pub(crate) fn source(&mut self, source: &Source) -> Location {
        let (uri, lines) = self.sources.entry(source.path.clone()).or_insert_with(|| {
            let key = source_key(source);
            let uri = self.view.versions.get(&key).map_or_else(|| uri_of(&key), |(uri, _)| uri.clone());
            (uri, Lines::new(Text::new(&source.text), self.view.client.encoding))
        });
        Location::new(uri.clone(), lines.range(source.range.clone()))
    }
}

pub(crate) fn source_key(source: &Source) -> String {
    let path = Path::new(&source.path);
    if path.is_absolute() { key_of_path(path) } else { source.path.clone() }
}
