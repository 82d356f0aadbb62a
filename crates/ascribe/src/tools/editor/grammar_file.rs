//! What an editor shows of a grammar file itself.

use super::{Note, Token};
use crate::{Loader, Source};
use ascribe_grammar::Occurrence;
use ascribe_grammar::model::{Model, Span};
use std::collections::BTreeMap;
use std::ops::Range;

/// The names of a grammar file, resolved as far as its errors allow. Its problems come from
/// [`Loader::load_source`].
#[derive(Debug)]
pub struct GrammarFile {
    model: Model,
    occurrences: Vec<Occurrence>,
}

impl GrammarFile {
    /// Reads any text as the grammar at `path`. The loader supplies the files that it imports.
    pub fn new(loader: &Loader, path: &str, text: &str) -> GrammarFile {
        let loaded = loader.load_model(path, text);
        GrammarFile { model: loaded.model, occurrences: loaded.occurrences }
    }

    /// The signature and the documentation of the name at an offset.
    pub fn hover(&self, offset: usize) -> Option<Note> {
        let found = self.at(offset).filter(|it| !it.description.is_empty())?;
        Some(Note { range: bytes(found.span), text: found.description.clone(), documentation: None })
    }

    /// Where the name at an offset is declared.
    pub fn definition(&self, offset: usize) -> Option<Source> {
        Some(Source::of(&self.model, self.at(offset)?.definition?))
    }

    /// The declaration of the name at an offset, and then its uses in the file and those it imports.
    pub fn references(&self, offset: usize) -> Vec<Source> {
        let Some(declared) = self.at(offset).and_then(|it| it.definition) else { return Vec::new() };
        let uses =
            self.occurrences.iter().filter(|it| it.definition == Some(declared) && it.span != declared);
        let mut spans = Vec::from_iter(std::iter::once(declared).chain(uses.map(|it| it.span)));
        spans.dedup();
        spans.into_iter().map(|span| Source::of(&self.model, span)).collect()
    }

    /// The coloured tokens of the file, in order.
    pub fn tokens(&self) -> Vec<Token> {
        let text = self.model.files.first().map_or("", |file| &file.text);
        let resolved: BTreeMap<_, _> =
            self.own().map(|it| ((it.span.start, it.span.end), it.class)).collect();
        let token = |(range, class): (Range<usize>, _)| {
            let class = resolved.get(&(range.start as u32, range.end as u32)).unwrap_or(&class).lsp_name();
            Token { range, class }
        };
        ascribe_grammar::highlight(text).into_iter().map(token).collect()
    }

    fn own(&self) -> impl Iterator<Item = &Occurrence> {
        self.occurrences.iter().filter(|it| it.span.file == 0)
    }

    fn at(&self, offset: usize) -> Option<&Occurrence> {
        self.own().filter(|it| (it.span.start as usize..=it.span.end as usize).contains(&offset)).last()
    }
}

fn bytes(span: Span) -> Range<usize> {
    span.start as usize..span.end as usize
}
