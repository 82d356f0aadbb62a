//! The requests about the name at a position.

use std::collections::BTreeMap;

use ascribe::Error;
use ascribe::editor::Place;
use lsp_types::{
    CompletionItem, CompletionItemKind, CompletionTextEdit, DocumentHighlight, Hover, HoverContents,
    Location, MarkupContent, MarkupKind, Range, ReferenceParams, RenameParams, TextDocumentPositionParams,
    TextEdit,
};
use serde_json::{Value, json};

use crate::view::{Subject, View};

type At = TextDocumentPositionParams;

/// Plain text, so that nothing in a document is taken for markup.
pub(super) fn hover(view: &View, at: At) -> Result<Option<Hover>, Error> {
    let mut lines = view.lines()?;
    let offset = lines.offset(at.position);
    let note = match &view.subject {
        Subject::Nothing => None,
        Subject::Document(snapshot, document) => snapshot.editor().hover(*document, offset)?,
        Subject::Grammar(draft) => draft.file().hover(offset),
    };
    Ok(note.map(|note| Hover {
        range: Some(lines.range(note.range)),
        contents: HoverContents::Markup(MarkupContent { kind: MarkupKind::PlainText, value: note.text }),
    }))
}

pub(super) fn definition(view: &View, at: At) -> Result<Option<Location>, Error> {
    let offset = view.lines()?.offset(at.position);
    Ok(match &view.subject {
        Subject::Nothing => None,
        Subject::Document(snapshot, document) => {
            locate(view, snapshot.editor().definition(*document, offset)?)?.pop()
        }
        Subject::Grammar(draft) => {
            draft.file().definition(offset).map(|source| view.locator().source(&source))
        }
    })
}

pub(super) fn references(view: &View, params: ReferenceParams) -> Result<Vec<Location>, Error> {
    let offset = view.lines()?.offset(params.text_document_position.position);
    let locations = match &view.subject {
        Subject::Nothing => Vec::new(),
        Subject::Document(snapshot, document) => {
            locate(view, snapshot.editor().references(*document, offset)?)?
        }
        Subject::Grammar(draft) => {
            let mut locator = view.locator();
            draft.file().references(offset).iter().map(|source| locator.source(source)).collect()
        }
    };
    Ok(locations.into_iter().skip(usize::from(!params.context.include_declaration)).collect())
}

pub(super) fn highlights(view: &View, at: At) -> Result<Vec<DocumentHighlight>, Error> {
    let mut lines = view.lines()?;
    let offset = lines.offset(at.position);
    let ranges = match &view.subject {
        Subject::Nothing => Vec::new(),
        Subject::Document(snapshot, document) => snapshot.editor().occurrences(*document, offset)?,
        Subject::Grammar(draft) => {
            let sources = draft.file().references(offset).into_iter();
            sources.filter(|source| source.path == draft.key).map(|source| source.range).collect()
        }
    };
    Ok(ranges.into_iter().map(|bytes| DocumentHighlight { range: lines.range(bytes), kind: None }).collect())
}

pub(super) fn prepare_rename(view: &View, at: At) -> Result<Option<Range>, Error> {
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
    let (mut locator, mut files) = (view.locator(), BTreeMap::<_, Vec<_>>::new());
    for Place { document, range, .. } in snapshot.editor().rename(*document, offset, &params.new_name)? {
        let Location { uri, range } = locator.place(document, range)?;
        let version = view.versions.get(&snapshot.path(document)?).map(|&(_, version)| version);
        let edits = files.entry((uri.as_str().to_owned(), version)).or_default();
        edits.push(TextEdit::new(range, params.new_name.clone()));
    }
    let files = files.into_iter();
    Ok(if view.client.versioned_edits {
        let change = |((uri, version), edits)| json!({ "textDocument": { "uri": uri, "version": version }, "edits": edits });
        json!({ "documentChanges": Vec::from_iter(files.map(change)) })
    } else {
        json!({ "changes": BTreeMap::from_iter(files.map(|((uri, _), edits)| (uri, edits))) })
    })
}

pub(super) fn completion(view: &View, at: At) -> Result<Vec<CompletionItem>, Error> {
    let Subject::Document(snapshot, document) = &view.subject else { return Ok(Vec::new()) };
    let mut lines = view.lines()?;
    let completions = snapshot.editor().completions(*document, lines.offset(at.position))?.into_iter();
    let items = completions.filter_map(|it| {
        // The protocol wants the replaced range on one line.
        let range = Some(lines.range(it.range)).filter(|range| range.start.line == range.end.line)?;
        Some(CompletionItem {
            kind: Some(if it.is_keyword {
                CompletionItemKind::KEYWORD
            } else {
                CompletionItemKind::VARIABLE
            }),
            text_edit: Some(CompletionTextEdit::Edit(TextEdit::new(range, it.label.clone()))),
            label: it.label,
            detail: it.detail,
            ..CompletionItem::default()
        })
    });
    Ok(items.collect())
}

fn locate(view: &View, places: impl IntoIterator<Item = Place>) -> Result<Vec<Location>, Error> {
    let mut locator = view.locator();
    places.into_iter().map(|place| locator.place(place.document, place.range)).collect()
}
