//! The requests about the name at a position.

use ascribe::Error;
use ascribe::editor::Place;
use lsp_types::{
    DocumentHighlight, Hover, HoverContents, Location, ReferenceParams, TextDocumentPositionParams,
};

use super::markup::markup;
use crate::view::{Subject, View};

pub(super) type At = TextDocumentPositionParams;

pub(super) fn hover(view: &View, at: At) -> Result<Option<Hover>, Error> {
    let mut lines = view.lines()?;
    let offset = lines.offset(at.position);
    let (note, language) = match &view.subject {
        Subject::Nothing => return Ok(None),
        Subject::Document(snapshot, document) => {
            (snapshot.editor().hover(*document, offset)?, snapshot.grammar().name())
        }
        Subject::Grammar(draft) => (draft.file().hover(offset), "ascribe"),
    };
    Ok(note.map(|note| {
        let content =
            markup((language, &note.text), note.documentation.as_deref(), view.client.markdown_hovers);
        Hover { range: Some(lines.range(note.range)), contents: HoverContents::Markup(content) }
    }))
}

pub(super) fn type_definitions(view: &View, at: At) -> Result<Vec<Location>, Error> {
    let Subject::Document(snapshot, document) = &view.subject else { return Ok(Vec::new()) };
    locate(view, snapshot.editor().type_definitions(*document, view.lines()?.offset(at.position))?)
}

pub(super) fn implementations(view: &View, at: At) -> Result<Vec<Location>, Error> {
    let Subject::Document(snapshot, document) = &view.subject else { return Ok(Vec::new()) };
    locate(view, snapshot.editor().implementations(*document, view.lines()?.offset(at.position))?)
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

fn locate(view: &View, places: impl IntoIterator<Item = Place>) -> Result<Vec<Location>, Error> {
    let mut locator = view.locator();
    places.into_iter().map(|place| locator.place(place.document, place.range)).collect()
}
