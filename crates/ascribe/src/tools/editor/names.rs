//! What a name says and refers to, where it is used, and whether it can be changed.

use super::tree::{Leaf, Piece, Tree, string};
use super::{Editor, Note, Place};
use crate::{Document, Error, Role};
use ascribe_grammar::model::{AttributeId, NodeType, TokenId, Type};
use ascribe_value::{NodeRef, Value};
use std::collections::BTreeMap;
use std::ops::Range;

/// A name in the text, and its declaration.
struct Mention {
    range: Range<usize>,
    token: Option<TokenId>,
    text: String,
    declaration: Place,
    /// False for a name that is a declaration only if something turns out to refer to it.
    is_certain: bool,
}

impl Editor<'_> {
    /// The `hover` text of the name at an offset, or else of the innermost node there that has no name.
    pub fn hover(&self, document: Document, offset: usize) -> Result<Option<Note>, Error> {
        self.ask(document, |tree| {
            let (range, value) = tree.value_at(document, offset, tree.model.editor.hover)?;
            Some(Note { range, text: string(&value).filter(|text| !text.is_empty())?.to_owned() })
        })
    }

    /// The name of the declaration that is used or made at an offset; all of it, if it has no name.
    pub fn definition(&self, document: Document, offset: usize) -> Result<Option<Place>, Error> {
        self.ask(document, |tree| match tree.mention_at(document, offset) {
            Some(mention) if mention.is_certain => Some(mention.declaration),
            _ => {
                let (_, target) = tree.value_at(document, offset, tree.model.editor.definition)?;
                tree.place_of_name(target.as_node()?)
            }
        })
    }

    /// The declaration of the name at an offset, and then its uses in all documents, in order.
    ///
    /// A use is spelled like that name or like the declaration, in either case.
    pub fn references(&self, document: Document, offset: usize) -> Result<Vec<Place>, Error> {
        self.references_in(document, offset, &self.in_reach(document)?)
    }

    /// The documents that may refer to this one.
    fn in_reach(&self, document: Document) -> Result<Vec<Document>, Error> {
        if self.0.grammar.spans_documents() { self.0.documents() } else { Ok(vec![document]) }
    }

    /// Those [references](Self::references) that are in the document itself, in order.
    pub fn occurrences(&self, document: Document, offset: usize) -> Result<Vec<Range<usize>>, Error> {
        let places = self.references_in(document, offset, &[document])?.into_iter();
        let mut ranges = Vec::from_iter(places.filter(|it| it.document == document).map(|it| it.range));
        ranges.sort_by_key(|range| range.start);
        Ok(ranges)
    }

    /// The places at which to write `new_name` to rename the name at an offset.
    ///
    /// It is [`Error::Invalid`] if there is no declared name, if the new one is not the same kind of
    /// token, if a [library](Role::Library) would have to be edited, or if the declaration would gain or lose a use. To learn that, the renamed documents are
    /// analysed afresh.
    pub fn rename(&self, document: Document, offset: usize, new_name: &str) -> Result<Vec<Place>, Error> {
        let places = self.references(document, offset)?;
        let mention = self.ask(document, |tree| tree.mention_at(document, offset))?;
        let Some(Mention { token, text, .. }) = mention.filter(|_| !places.is_empty()) else {
            return Err(Error::Invalid("there is no declared name here".into()));
        };
        if !token
            .is_some_and(|token| self.0.grammar.0.syntax.starts(new_name).contains(&(token, new_name.len())))
        {
            return Err(Error::Invalid(format!("`{new_name}` cannot stand where `{text}` does")));
        }
        for place in &places {
            if !is_spelled_alike(&self.0.text(place.document)?.slice(place.range.clone()), &text) {
                return Err(Error::Invalid(format!("`{text}` is declared without that name")));
            }
        }
        for place in &places {
            if self.0.role(place.document)? == Role::Library {
                let path = self.0.path(place.document)?;
                return Err(Error::Invalid(format!(
                    "`{text}` stands in the library file `{path}`, which is never edited"
                )));
            }
        }
        if !self.keeps_references(&places, new_name)? {
            return Err(Error::Invalid(format!("`{new_name}` would clash with another use of that name")));
        }
        Ok(places)
    }

    /// Whether the places, of which the first is a declaration, are still all its references once renamed.
    fn keeps_references(&self, places: &[Place], new_name: &str) -> Result<bool, Error> {
        let (snapshot, declaration) = (self.0, &places[0]);
        let mut sorted = Vec::from_iter(places);
        sorted.sort_by_key(|place| (place.document, place.range.start));
        let (mut texts, mut starts) = (BTreeMap::new(), Vec::new());
        for own in sorted.chunk_by(|a, b| a.document == b.document) {
            let (old, mut new, mut copied) = (snapshot.text(own[0].document)?, String::new(), 0);
            for place in own {
                new += &old.slice(copied..place.range.start);
                starts.push(new.len());
                new += new_name;
                copied = place.range.end;
            }
            texts.insert(own[0].document, new + &old.slice(copied..old.len()));
        }
        let mut trial =
            snapshot.fork_of(&self.in_reach(declaration.document)?, |document| texts.remove(&document))?;
        trial.freeze(1);
        let (mut expected, mut declared_at) = (Vec::new(), None);
        for (place, start) in sorted.into_iter().zip(starts) {
            let twin = trial.document(&snapshot.path(place.document)?).map(|twin| (twin, start));
            declared_at = declared_at.or(twin.filter(|_| place == declaration));
            expected.extend(twin);
        }
        let Some((twin, start)) = declared_at else { return Ok(false) };
        let found = trial.snapshot().editor().references(twin, start)?;
        let mut found = Vec::from_iter(found.into_iter().map(|place| (place.document, place.range.start)));
        found.sort_unstable();
        expected.sort_unstable();
        Ok(found == expected)
    }

    fn references_in(
        &self,
        document: Document,
        offset: usize,
        all: &[Document],
    ) -> Result<Vec<Place>, Error> {
        let Some(mention) = self.ask(document, |tree| tree.mention_at(document, offset))? else {
            return Ok(Vec::new());
        };
        let Mention { declaration, text, .. } = &mention;
        let declared = self.0.text(declaration.document)?.slice(declaration.range.clone());
        let mut places = vec![declaration.clone()];
        for &searched in all {
            places.extend(self.gather(searched, 0..usize::MAX, |tree, piece| {
                let Piece::Leaf(leaf) = piece else { return None };
                let is_alike = is_spelled_alike(leaf.text, text) || is_spelled_alike(leaf.text, &declared);
                let is_use = is_alike && tree.declaration_of(&leaf).as_ref() == Some(declaration);
                let place = Place { document: searched, range: leaf.range };
                (is_use && place != *declaration).then_some(place)
            })?);
        }
        let is_mentioned = places.iter().any(|it| it.document == document && it.range == mention.range);
        Ok(if is_mentioned && (mention.is_certain || places.len() > 1) { places } else { Vec::new() })
    }
}

fn is_spelled_alike(left: &str, right: &str) -> bool {
    let folded = |text| str::chars(text).flat_map(char::to_lowercase);
    if left.is_ascii() && right.is_ascii() {
        left.eq_ignore_ascii_case(right)
    } else {
        folded(left).eq(folded(right))
    }
}

impl Tree<'_, '_> {
    /// An attribute of the name at an offset, or else of the innermost node there that has no name.
    fn value_at(
        &mut self,
        document: Document,
        offset: usize,
        attribute: Option<AttributeId>,
    ) -> Option<(Range<usize>, Value)> {
        let leaves = Vec::from_iter(self.leaves_at(document, offset).into_iter().filter(Leaf::is_parsed));
        let of_name =
            leaves.iter().find_map(|leaf| Some((leaf.range.clone(), self.value_of_name(leaf, attribute)?)));
        of_name.or_else(|| {
            self.upwards(leaves.first()?.owner).find_map(|node| {
                let is_nameless = self.has(node, attribute) && self.name(node).is_none();
                let value = self.value(node, attribute.filter(|_| is_nameless))?;
                Some((self.range(node), value))
            })
        })
    }

    fn mention_at(&mut self, document: Document, offset: usize) -> Option<Mention> {
        let definition = self.model.editor.definition;
        self.leaves_at(document, offset).into_iter().find_map(|leaf| {
            let named = self.named_by(&leaf, |_, _| true);
            let (declaration, is_certain) = if named.iter().any(|&node| self.has(node, definition)) {
                (self.declaration_of(&leaf)?, true)
            } else {
                named.first()?;
                let is_certain = named.iter().any(|&node| self.is_declaration(node));
                (Place { document, range: leaf.range.clone() }, is_certain)
            };
            let Leaf { range, token, text, .. } = leaf;
            Some(Mention { range, token, text: text.to_owned(), declaration, is_certain })
        })
    }

    /// Whether a node is of the type that uses refer to. `Node` says nothing, so then it needs a `hover`.
    fn is_declaration(&mut self, node: NodeRef) -> bool {
        let editor = &self.model.editor;
        let Some(declared) = editor.definition.map(|id| &self.model.attributes[id].ty) else { return false };
        match if let Type::Option(inner) = declared { &**inner } else { declared } {
            Type::Node(NodeType::Any) => self.has(node, editor.hover),
            Type::Node(ty) => self.is_of_type(node, *ty),
            _ => false,
        }
    }

    fn declaration_of(&mut self, leaf: &Leaf<'_>) -> Option<Place> {
        let target = self.value_of_name(leaf, self.model.editor.definition)?;
        self.place_of_name(target.as_node()?)
    }

    fn place_of_name(&mut self, node: NodeRef) -> Option<Place> {
        let name = self.name(node).unwrap_or(Value::Node(node));
        self.evaluator.locate(&name).map(|(document, range)| Place { document, range })
    }
}
