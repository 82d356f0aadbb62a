//! The requests that are answered with edits: rename and quick fixes.

use std::collections::{BTreeMap, BTreeSet, HashMap};
use std::ops::Range;

use ascribe::editor::Place;
use ascribe::{Document, Error, Role, Snapshot};
use lsp_types::{CodeActionParams, Location, RenameParams, TextEdit};
use serde_json::{Value, json};

use super::names::At;
use crate::diagnostics::of_document;
use crate::view::{Subject, View};

pub(super) fn prepare_rename(view: &View, at: At) -> Result<Option<lsp_types::Range>, Error> {
    let Subject::Document(snapshot, document) = &view.subject else { return Ok(None) };
    let mut lines = view.lines()?;
    let offset = lines.offset(at.position);
    let mut ranges = snapshot.editor().occurrences(*document, offset)?.into_iter();
    Ok(ranges.rfind(|it| it.start <= offset && offset <= it.end).map(|bytes| lines.range(bytes)))
}

pub(super) fn rename(view: &View, params: RenameParams) -> Result<Value, Error> {
    let Subject::Document(snapshot, document) = &view.subject else {
        return Err(Error::Invalid("nothing in this file can be renamed".into()));
    };
    let offset = view.lines()?.offset(params.text_document_position.position);
    let places = snapshot.editor().rename(*document, offset, &params.new_name)?;
    refuse_aliases(snapshot, &places)?;
    workspace_edit(
        view,
        snapshot,
        places.into_iter().map(|it| (it.document, it.range, params.new_name.clone())),
    )
}

/// A file that is reached by two paths is two documents, and an edit to it would change the other one unseen.
fn refuse_aliases(snapshot: &Snapshot, places: &[Place]) -> Result<(), Error> {
    if !snapshot.grammar().spans_documents() {
        return Ok(());
    }
    let (edited, mut seen) = (BTreeSet::from_iter(places.iter().map(|it| it.document)), HashMap::new());
    for document in snapshot.documents()? {
        let path = snapshot.path(document)?;
        let Ok(real) = std::fs::canonicalize(&path) else { continue };
        if let Some(other) =
            seen.insert(real, document).filter(|it| edited.contains(it) || edited.contains(&document))
        {
            let other = snapshot.path(other)?;
            return Err(Error::Invalid(format!(
                "`{other}` is also used as `{path}`, through a link, so some uses would be missed"
            )));
        }
    }
    Ok(())
}

pub(super) fn code_actions(view: &View, params: CodeActionParams) -> Result<Vec<Value>, Error> {
    let Subject::Document(snapshot, document) = &view.subject else { return Ok(Vec::new()) };
    let is_wanted =
        params.context.only.is_none_or(|kinds| kinds.iter().any(|it| matches!(it.as_str(), "" | "quickfix")));
    if !is_wanted || view.limit.is_some() || snapshot.role(*document)? == Role::Library {
        return Ok(Vec::new());
    }
    let mut actions = Vec::new();
    for (diagnostic, fixes) in snapshot.editor().fixes(*document, view.lines()?.bytes(params.range))? {
        let diagnostics = of_document(view, &[diagnostic])?;
        for (number, fix) in fixes.into_iter().enumerate() {
            actions.push(json!({
                "title": fix.title,
                "kind": "quickfix",
                "diagnostics": diagnostics,
                "isPreferred": number == 0,
                "edit": workspace_edit(view, snapshot, fix.edits.into_iter().map(|it| (*document, it.range, it.text)))?,
            }));
        }
    }
    Ok(actions)
}

fn workspace_edit(
    view: &View,
    snapshot: &Snapshot,
    edits: impl Iterator<Item = (Document, Range<usize>, String)>,
) -> Result<Value, Error> {
    let (mut locator, mut files) = (view.locator(), BTreeMap::<_, Vec<_>>::new());
    for (document, bytes, text) in edits {
        let Location { uri, range } = locator.place(document, bytes)?;
        let version = view.versions.get(&snapshot.path(document)?).map(|&(_, version)| version);
        files.entry((uri.as_str().to_owned(), version)).or_default().push(TextEdit::new(range, text));
    }
    let files = files.into_iter();
    Ok(if view.client.versioned_edits {
        let change = |((uri, version), edits)| json!({ "textDocument": { "uri": uri, "version": version }, "edits": edits });
        json!({ "documentChanges": Vec::from_iter(files.map(change)) })
    } else {
        json!({ "changes": BTreeMap::from_iter(files.map(|((uri, _), edits)| (uri, edits))) })
    })
}
