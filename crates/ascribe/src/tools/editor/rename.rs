//! Renaming: where to write the new name, and the reasons to refuse.
//!
//! A rename does all of its job or nothing. Uses that the tree cannot show are looked for here: those that a syntax
//! error hides, and those whose declaration is unknown. All else is left to a [trial](super::trial) of the new text.
//! The tests are in `tests/ascribe/rename.rs`.

use super::names::{core, core_range, is_in_word, is_spelled_alike};
use super::tree::{Piece, Tree, prose};
use super::trial::Trial;
use super::{Editor, Place};
use crate::{Document, Error, Role};
use ascribe_eval::Host;
use rustc_hash::FxHashSet;

impl Editor<'_> {
    /// The places at which to write `new_name` to rename the name at an offset: its [references](Self::references), or
    /// what stands within their quotes or signs.
    ///
    /// It is [`Error::Invalid`], with the reason, unless every name would mean what it does now and no error would
    /// arise. To learn that, the documents that can see one another are analysed afresh, on all cores.
    pub fn rename(&self, document: Document, offset: usize, new_name: &str) -> Result<Vec<Place>, Error> {
        let whole = self.references(document, offset)?;
        let here = whole
            .iter()
            .rfind(|it| it.document == document && (it.range.start..=it.range.end).contains(&offset));
        let name =
            self.spelling(here.ok_or_else(|| Error::Invalid("there is no declared name here".into()))?)?;
        let (mut narrow, mut surroundings) = (Vec::new(), FxHashSet::default());
        for place in &whole {
            let text = self.spelling(place)?;
            let inner = core_range(&text);
            if !is_spelled_alike(&text[inner.clone()], core(&name)) {
                return Err(Error::Invalid(format!("`{name}` is declared without that name")));
            }
            if self.0.role(place.document)? == Role::Library {
                let path = self.0.path(place.document)?;
                return Err(Error::Invalid(format!(
                    "`{name}` stands in the library file `{path}`, which is never edited"
                )));
            }
            if let Some(reason) = self.ask(place.document, |tree| tree.why_fixed(place))? {
                return Err(Error::Invalid(format!("`{name}` cannot be renamed: {reason}")));
            }
            surroundings.insert((text[..inner.start].to_owned(), text[inner.end..].to_owned()));
            narrow.push(Place {
                range: place.range.start + inner.start..place.range.start + inner.end,
                ..*place
            });
        }
        // Signs that all uses have may be part of the name, as in `empty?`. Others are the way in which a use is written.
        let is_mixed = surroundings.len() > 1 && core(new_name) == new_name;
        let mut ways = if is_mixed { vec![narrow, whole.clone()] } else { vec![whole.clone(), narrow] };
        ways.dedup();
        ways.retain(|places| self.makes_tokens(&whole, places, new_name));
        if ways.is_empty() {
            return Err(Error::Invalid(format!("`{new_name}` cannot stand where `{name}` does")));
        }
        let reach = self.in_reach(document)?;
        self.find_hidden_uses(&reach, &whole, &name)?;

        let (trial, mut refusal) = (Trial::new(*self, &reach, &whole, [&name, new_name])?, None);
        for places in ways {
            match trial.objection(&places)? {
                Some(objection) => refusal = refusal.or(Some(objection)),
                None => return Ok(places),
            }
        }
        Err(Error::Invalid(refusal.unwrap_or_default()))
    }

    fn spelling(&self, place: &Place) -> Result<String, Error> {
        Ok(self.0.text(place.document)?.slice(place.range.clone()))
    }

    /// `PATH:LINE:COLUMN`.
    pub(super) fn position(&self, document: Document, offset: usize) -> Result<String, Error> {
        let at = self.0.text(document)?.position(offset);
        Ok(format!("{}:{}:{}", self.0.path(document)?, at.line, at.column))
    }

    /// Whether each of the tokens is still one token when its part is replaced.
    fn makes_tokens(&self, tokens: &[Place], parts: &[Place], new_name: &str) -> bool {
        std::iter::zip(tokens, parts).all(|(token, part)| {
            let mut text = self.spelling(token).unwrap_or_default();
            let start = part.range.start - token.range.start;
            if text.len() == token.range.len() {
                text.replace_range(start..start + part.range.len(), new_name);
            }
            let syntax = &self.0.grammar.0.syntax;
            syntax.starts(&text).iter().any(|&(id, len)| len == text.len() && !syntax.spec().tokens[id].skip)
        })
    }

    /// Fails if the name stands anywhere else where it may be one of these references.
    fn find_hidden_uses(&self, reach: &[Document], references: &[Place], name: &str) -> Result<(), Error> {
        let starts = references
            .iter()
            .map(|it| Ok((it.document, it.range.start + core_range(&self.spelling(it)?).start)));
        let starts: FxHashSet<_> = starts.collect::<Result<_, Error>>()?;
        let doubt = |document, offset, cause: &str| match self.position(document, offset) {
            Ok(place) => Error::Invalid(format!("`{name}` at {place} may be another use: {cause}")),
            Err(error) => error,
        };
        let mut first_error = None;
        for &document in reach {
            let Some(error) = self.0.syntax_errors(document)?.into_iter().next() else { continue };
            let cause =
                format!("mend the syntax error at {} first", self.position(document, error.range().start)?);
            // The error may have hidden it in a string or a comment, or have moved it to another scope.
            let text = self.0.text(document)?.to_string();
            if let Some(offset) = words_like(&text, core(name)).find(|&it| !starts.contains(&(document, it)))
            {
                return Err(doubt(document, offset, &cause));
            }
            first_error.get_or_insert(cause);
        }
        for &document in reach {
            let unsure = self.gather(document, 0..usize::MAX, |tree, piece| {
                let Piece::Leaf(leaf) = piece else { return None };
                let definition =
                    tree.model.editor.definition.filter(|_| is_spelled_alike(core(leaf.text), core(name)))?;
                let users = tree.named_by(&leaf, |tree, node| tree.has(node, Some(definition)));
                let values =
                    Vec::from_iter(users.into_iter().map(|it| tree.evaluator.attribute(it, definition, &[])));
                let is_bound = values.iter().flatten().any(|it| !it.is_none());
                // Beside a syntax error, a name without a declaration may have lost its way there.
                let is_unsure = values.iter().any(|it| it.is_err() || first_error.is_some());
                let is_renamed = starts.contains(&(document, leaf.range.start + core_range(leaf.text).start));
                (is_unsure && !is_bound && !is_renamed).then_some(leaf.range.start)
            })?;
            if let Some(&offset) = unsure.first() {
                return Err(doubt(
                    document,
                    offset,
                    first_error.as_deref().unwrap_or("what it refers to is unknown"),
                ));
            }
        }
        Ok(())
    }
}

impl Tree<'_, '_> {
    fn why_fixed(&mut self, token: &Place) -> Option<String> {
        let fixed = self.model.editor.fixed?;
        let leaf = self.leaves_at(token.document, token.range.start).into_iter().next()?;
        prose(&self.value_of_name(&leaf, Some(fixed))?)
    }
}

/// Where a word stands in a text, in either case, and is no part of a longer one.
fn words_like<'a>(text: &'a str, word: &'a str) -> impl Iterator<Item = usize> + 'a {
    let is_word = word.starts_with(is_in_word);
    text.char_indices().map(|it| it.0).filter(move |&start| {
        let end = start + word.len();
        text.get(start..end).is_some_and(|found| is_spelled_alike(found, word))
            && !(is_word && (text[..start].ends_with(is_in_word) || text[end..].starts_with(is_in_word)))
    })
}
