//! Moves a grammar's checks to the earliest place where they can fail.

use crate::{Error, Grammar, Source};
use ascribe_early::{NoteKind, Rewritten};
use ascribe_eval::normalise_path;
use ascribe_grammar::model::{Model, Severity};
use ascribe_grammar::{Loaded, TokenClass};

/// A grammar's main file after inverse currying.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct EarlyChecks {
    /// The new text of the file.
    pub text: String,
    /// What was done and what was not, in the order of the original text.
    pub report: Vec<Step>,
}

/// One line of the report of [`Grammar::early_checks`].
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Step {
    /// `moved` or `stayed` for a condition, `tested` for a set of legal values, `removed` for an attribute.
    pub kind: &'static str,
    /// What happened, and why.
    pub message: String,
    /// The place in the original grammar.
    pub source: Source,
}

impl Grammar {
    /// Rewrites the grammar's text as [`Loader::early_checks`](crate::Loader::early_checks) does in memory.
    pub fn early_checks(&self) -> Result<EarlyChecks, Error> {
        let written = reload(self.model(), &self.model().files[0].text).model;
        let (Rewritten { text, report }, _) = rewrite(&written).map_err(Error::Invalid)?;
        let report = report.into_iter().map(|note| Step {
            kind: match note.kind {
                NoteKind::Moved => "moved",
                NoteKind::Stayed => "stayed",
                NoteKind::Tested => "tested",
                NoteKind::Removed => "removed",
            },
            message: note.message,
            source: Source::of(&written, note.span),
        });
        Ok(EarlyChecks { text, report: report.collect() })
    }
}

impl EarlyChecks {
    /// The text for a file in another folder, from which the path `back` leads to the original's folder.
    pub fn text_importing_from(&self, back: &str) -> String {
        let mut text = self.text.clone();
        let mut pieces = ascribe_grammar::highlight(&self.text);
        pieces.retain(|(_, class)| *class != TokenClass::Comment);
        let prefix = format!("{}/", back.replace('\\', "/").replace('"', "\\\""));
        for pair in pieces.windows(2).rev().filter(|_| !back.is_empty()) {
            if let [(word, TokenClass::Keyword), (path, TokenClass::String)] = pair
                && self.text[word.clone()] == *"import"
                && !self.text[path.clone()].starts_with("\"/")
            {
                text.insert_str(path.start + 1, &prefix);
            }
        }
        text
    }
}

/// The new text of a model's main file, and the grammar that it gives.
pub(crate) fn rewrite(model: &Model) -> Result<(Rewritten, Loaded), String> {
    let mut load = |text: &str| Some(reload(model, text)).filter(|it| !it.has_errors()).map(|it| it.model);
    let rewritten = ascribe_early::rewrite(model, &mut load);
    let loaded = reload(model, &rewritten.text);
    match loaded.problems.iter().find(|problem| problem.severity == Severity::Error) {
        None => Ok((rewritten, loaded)),
        Some(problem) => Err(format!(
            "the checks cannot be moved, as the result would not load: {}, at `{}`",
            problem.message,
            loaded.model.source(problem.span)
        )),
    }
}

/// Loads another text of a model's main file, with the imported files as they were.
fn reload(model: &Model, text: &str) -> Loaded {
    let read = &mut |path: &str| {
        let file = model.files.iter().find(|file| normalise_path(&file.path) == normalise_path(path));
        file.map(|file| file.text.to_string()).ok_or_else(|| "it is no file of the grammar".to_owned())
    };
    ascribe_grammar::load_linked(&model.files[0].path, text, read, &|path| path.canonicalize().ok())
}
