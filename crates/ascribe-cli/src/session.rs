//! A workspace that opens from disk the documents that its equations ask for.

use std::collections::{BTreeSet, HashMap};
use std::path::{Path, PathBuf};

use anyhow::Result;
use ascribe::{Attribute, Document, Error, Node, Parsed, Position, Role, Snapshot, Workspace};
use rayon::prelude::*;

use crate::input::Input;
use crate::output::{log, printable};
use crate::project::Project;

/// So many files are parsed while those before them are opened.
const BATCH: usize = 128;

pub(crate) struct Session<'p> {
    pub(crate) workspace: Workspace,
    project: &'p Project,
    /// The paths that equations have asked for, and that have been looked for on disk.
    pub(crate) tried: BTreeSet<String>,
    /// Whether some of those that were not found are to be looked for once more.
    is_in_doubt: bool,
}

/// A file that has become a document.
#[derive(Clone, Copy)]
pub(crate) struct Opened {
    pub(crate) document: Document,
    /// See [`Input::first_guess`].
    pub(crate) first_guess: Option<usize>,
}

impl<'p> Session<'p> {
    pub(crate) fn new(project: &'p Project) -> Session<'p> {
        Session { workspace: project.workspace(), project, tried: BTreeSet::new(), is_in_doubt: false }
    }

    /// A session of one document, beside the files that the paths `with` stand for and the project's context.
    pub(crate) fn of(
        project: &'p Project,
        name: &str,
        text: &str,
        with: &[PathBuf],
    ) -> Result<(Self, Document)> {
        let mut session = Session::new(project);
        let document = session.workspace.open(name, text)?;
        session.open_beside(&project.find(with).whole()?)?;
        session.open_context()?;
        Ok((session, document))
    }

    /// Opens [the files](Project::context) without which the results for the others would be wrong.
    pub(crate) fn open_context(&mut self) -> Result<()> {
        self.open_beside(&self.project.context().whole()?)
    }

    /// Opens those of the files that are not open.
    pub(crate) fn open_beside(&mut self, files: &[PathBuf]) -> Result<()> {
        let is_new = |file: &&PathBuf| self.workspace.document(&file.to_string_lossy()).is_none();
        let (files, reader) = (Vec::from_iter(files.iter().filter(is_new).cloned()), &self.project.reader);
        self.open_all(&files, &|file| reader.read(file)).into_iter().try_for_each(|it| it.map(drop))
    }

    /// Opens files as resting documents, and parses them on all cores.
    pub(crate) fn open_all(
        &mut self,
        files: &[PathBuf],
        read: &(dyn Fn(&Path) -> Result<Input> + Sync),
    ) -> Vec<Result<Opened>> {
        let (Project { grammar, settings, .. }, workspace) = (self.project, &mut self.workspace);
        let parse = |file: &PathBuf| {
            let input = read(file)?;
            Ok((grammar.parse(&input.text())?, input.first_guess()))
        };
        let mut open = |(file, parsed): (&PathBuf, Result<(Parsed, Option<usize>)>)| {
            let ((parsed, first_guess), role) = (parsed?, settings.role(file, Role::Resting));
            Ok(Opened {
                document: workspace.open_parsed(&file.to_string_lossy(), parsed, role)?,
                first_guess,
            })
        };
        if let [only] = files {
            return vec![open((only, parse(only)))];
        }
        let (mut opened, mut waiting) = (Vec::new(), Vec::new());
        for batch in files.chunks(BATCH) {
            let open_waiting = || opened.extend(waiting.into_iter().map(&mut open));
            waiting = rayon::join(open_waiting, || batch.par_iter().map(|it| (it, parse(it))).collect()).1;
        }
        opened.extend(waiting.into_iter().map(open));
        opened
    }

    /// Asks a question, and asks it again for as long as that leads to further documents.
    pub(crate) fn ask<T>(&mut self, mut question: impl FnMut(&Snapshot) -> T) -> T {
        loop {
            let answer = question(&self.workspace.snapshot());
            if !self.open_missing() {
                return answer;
            }
        }
    }

    /// A session that has computed nothing yet, in which some documents have these texts and the others theirs.
    pub(crate) fn fresh(&self, texts: &HashMap<Document, String>) -> Result<Session<'p>, Error> {
        let workspace = self.workspace.snapshot().fork(|document| texts.get(&document).cloned())?;
        Ok(Session { workspace, project: self.project, tried: self.tried.clone(), is_in_doubt: false })
    }

    /// Says that what is on disk at a path has changed, in case an equation has asked for it.
    pub(crate) fn ask_again_for(&mut self, path: &str) {
        self.is_in_doubt |= self.tried.remove(path);
    }

    /// Leaves the memory to the end of the process, which frees it faster than a walk over every node.
    pub(crate) fn abandon(self) {
        std::mem::forget(self);
    }

    /// Opens the files that equations have asked for, and says whether there were any.
    fn open_missing(&mut self) -> bool {
        let mut paths = self.workspace.take_missing_documents();
        if std::mem::take(&mut self.is_in_doubt) {
            paths = self.workspace.snapshot().missing_documents().unwrap_or_default();
        }
        // A document's text chose the path, so it must not lead to a device or to standard input.
        paths.retain(|path| self.tried.insert(path.clone()) && path != "-" && Path::new(path).is_file());
        let (files, reader) = (Vec::from_iter(paths.into_iter().map(PathBuf::from)), &self.project.reader);
        let mut has_opened = false;
        for (file, opened) in files.iter().zip(self.open_all(&files, &|file| reader.read(file))) {
            has_opened |= opened.is_ok();
            // Two paths may have named one file.
            if let Err(error) = opened
                && self.workspace.document(&file.to_string_lossy()).is_none()
            {
                log(printable(&format!("warning: {error:#}")));
            }
        }
        has_opened
    }
}

/// The [top node](top_node), or with a position the innermost node there that has the attribute.
pub(crate) fn find_node(
    snapshot: &Snapshot,
    document: Document,
    attribute: &Attribute,
    at: Option<Position>,
) -> Result<Node, Error> {
    let Some(at @ Position { line, column }) = at else { return top_node(snapshot, document, attribute) };
    let offset = snapshot.text(document)?.offset(at);
    let offset = offset.ok_or_else(|| Error::Invalid(format!("{line}:{column} is outside the text")))?;
    for node in snapshot.nodes_at(document, offset)? {
        if snapshot.attributes(node)?.contains(attribute) {
            return Ok(node);
        }
    }
    Err(Error::Invalid(format!("no node at {line}:{column} has the attribute `{}`", attribute.name())))
}

/// The root, or the workspace if only that has the attribute.
pub(crate) fn top_node(
    snapshot: &Snapshot,
    document: Document,
    attribute: &Attribute,
) -> Result<Node, Error> {
    let root = snapshot.root(document)?;
    let has = |node| snapshot.attributes(node).map(|all| all.contains(attribute));
    match snapshot.workspace()? {
        Some(workspace) if !has(root)? && has(workspace)? => Ok(workspace),
        _ => Ok(root),
    }
}

/// The attributes of a node that need no arguments.
pub(crate) fn plain_attributes(snapshot: &Snapshot, node: Node) -> Result<Vec<Attribute>, Error> {
    let mut attributes = snapshot.attributes(node)?;
    attributes.retain(|attribute| attribute.parameters().is_empty());
    Ok(attributes)
}
