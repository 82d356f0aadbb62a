//! The files of a replay, and bringing their results up to date.

use std::collections::HashMap;
use std::path::PathBuf;

use anyhow::Result;
use ascribe::{Attribute, Document, Error, Snapshot};
use rayon::prelude::*;

use super::stream::File;
use crate::edits::Edit;
use crate::follow::Demand;
use crate::project::Project;
use crate::session::{Session, top_node};

/// Fewer documents are not worth waking other threads for.
const MANY: usize = 8;

pub(super) struct Replay<'p> {
    pub(super) session: Session<'p>,
    main: Document,
    /// The documents that are reported on, each with its name and the number of its diagnostics.
    reported: HashMap<Document, (String, usize)>,
    diagnostics: usize,
    /// The texts of the edited documents, if they are to be verified.
    texts: Option<HashMap<Document, String>>,
}

impl<'p> Replay<'p> {
    /// Takes the files' texts.
    pub(super) fn new(
        project: &'p Project,
        files: &mut [File],
        with: &[PathBuf],
        is_verified: bool,
    ) -> Result<Self> {
        let (mut session, mut texts, mut documents) = (Session::new(project), HashMap::new(), Vec::new());
        for File { name, text } in files {
            let Some(text) = text.take() else { continue };
            let document = session.workspace.open(name, &text)?;
            texts.extend(Some((document, text)).filter(|_| is_verified));
            documents.push((document, name.clone()));
        }
        session.open_beside(with)?;
        session.open_context()?;
        let main = documents[0].0;
        let names = with.iter().map(|file| file.to_string_lossy().into_owned());
        let others = names.filter_map(|name| Some((session.workspace.document(&name)?, name)));
        let reported = others.chain(documents).map(|(document, name)| (document, (name, 0))).collect();
        Ok(Replay { session, main, reported, diagnostics: 0, texts: is_verified.then_some(texts) })
    }

    /// A file that is not there starts empty.
    pub(super) fn edit(&mut self, name: &str, Edit { range, text }: &Edit) -> Result<(), Error> {
        let workspace = &mut self.session.workspace;
        let document = workspace.document(name).map_or_else(|| workspace.open(name, ""), Ok)?;
        self.reported.entry(document).or_insert_with(|| (name.to_owned(), 0));
        if let Some(texts) = &mut self.texts {
            texts.entry(document).or_default().replace_range(range.clone(), text);
        }
        workspace.edit(document, range.clone(), text)
    }

    /// Brings the demanded result up to date, and gives the number of diagnostics in it.
    pub(super) fn update(&mut self, attribute: Option<&Attribute>) -> Result<usize, Error> {
        let Replay { session, main, reported, diagnostics, .. } = self;
        let mut update = |snapshot: &Snapshot| {
            if let Some(attribute) = attribute {
                return match snapshot.value(top_node(snapshot, *main, attribute)?, attribute, &[]) {
                    Err(error @ Error::Invalid(_)) => Err(error),
                    _ => Ok(0),
                };
            }
            if reported.len() == 1 {
                let count = snapshot.diagnostics(*main)?.len();
                reported.values_mut().for_each(|it| it.1 = count);
                *diagnostics = count;
                return Ok(count);
            }
            let mut outdated = snapshot.outdated_documents()?;
            outdated.retain(|document| reported.contains_key(document));
            let count = |&document: &Document| snapshot.diagnostics(document).map(|it| it.len());
            let counts: Result<Vec<_>, _> = if outdated.len() < MANY {
                outdated.iter().map(count).collect()
            } else {
                outdated.par_iter().map(count).collect()
            };
            for (document, count) in outdated.iter().zip(counts?) {
                let last = reported.get_mut(document).map_or(0, |it| std::mem::replace(&mut it.1, count));
                *diagnostics = *diagnostics + count - last;
            }
            Ok(*diagnostics)
        };
        session.ask(&mut update)
    }

    /// The files that the demand is about, in the order of `check`.
    fn files(&self, demand: &Demand<'_>) -> Vec<(Document, String)> {
        let all = self.reported.iter().filter(|it| demand.diagnostics || *it.0 == self.main);
        let mut files = Vec::from_iter(all.map(|(&document, (name, _))| (document, name.clone())));
        files.sort_by(|a, b| a.1.cmp(&b.1));
        files
    }

    pub(super) fn lines(&mut self, demand: &Demand<'_>) -> Result<Vec<String>, Error> {
        let files = self.files(demand);
        self.session.ask(|snapshot| demand.all_lines(snapshot, &files, false))
    }

    pub(super) fn difference(&mut self, demand: &Demand<'_>) -> Result<Option<String>> {
        let files = self.files(demand);
        demand.difference(&mut self.session, &files, self.texts.get_or_insert_default())
    }
}
