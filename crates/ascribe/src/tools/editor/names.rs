//! What a name says and refers to, and where it is used.

use super::tree::{Leaf, Piece, Tree, nodes_in, prose};
use super::{Editor, Note, Place};
use crate::{Document, Error};
use ascribe_grammar::model::{AttributeId, NodeType, Type};
use ascribe_value::{NodeRef, Value};
use rustc_hash::{FxHashMap, FxHashSet};
use std::ops::Range;

/// A name in the text, and its declaration.
struct Mention {
    range: Range<usize>,
    text: String,
    declaration: Place,
    /// False for a name that is a declaration only if something turns out to refer to it.
    is_certain: bool,
}

impl Editor<'_> {
    /// The `hover` and `documentation` of the name at an offset, or else of the innermost node there that has no name.
    /// A name without documentation has that of its declaration.
    pub fn hover(&self, document: Document, offset: usize) -> Result<Option<Note>, Error> {
        self.ask(document, |tree| {
            let editor = &tree.model.editor;
            let mut text_at = |attribute| {
                tree.value_at(document, offset, attribute).and_then(|it| Some((it.0, prose(&it.1)?)))
            };
            let (hover, own) = (text_at(editor.hover), text_at(editor.documentation));
            let own = own.filter(|own| hover.as_ref().is_none_or(|hover| hover.0 == own.0));
            let documentation = own.or_else(|| {
                let (range, target) =
                    tree.value_at(document, offset, editor.documentation.and(editor.definition))?;
                Some((range, tree.text_about(target.as_node()?, editor.documentation)?))
            });
            let (range, text) = hover.or_else(|| Some((documentation.as_ref()?.0.clone(), String::new())))?;
            Some(Note { documentation: documentation.filter(|it| it.0 == range).map(|it| it.1), range, text })
        })
    }

    /// The names of the nodes that `type_definition` gives for the name at an offset, or else for its declaration.
    pub fn type_definitions(&self, document: Document, offset: usize) -> Result<Vec<Place>, Error> {
        self.ask(document, |tree| {
            tree.targets(document, offset, tree.model.editor.type_definition).unwrap_or_default()
        })
    }

    /// The same for `implementation`.
    pub fn implementations(&self, document: Document, offset: usize) -> Result<Vec<Place>, Error> {
        self.ask(document, |tree| {
            tree.targets(document, offset, tree.model.editor.implementation).unwrap_or_default()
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
    /// A use is spelled like that name or like the declaration, apart from case and from quotes or signs around it. The
    /// declarations that are `linked` with it, and their uses, count as uses.
    pub fn references(&self, document: Document, offset: usize) -> Result<Vec<Place>, Error> {
        self.references_in(document, offset, &self.in_reach(document)?)
    }

    /// The documents that may refer to this one.
    pub(super) fn in_reach(&self, document: Document) -> Result<Vec<Document>, Error> {
        if self.0.grammar.spans_documents() { self.0.documents() } else { Ok(vec![document]) }
    }

    /// Those [references](Self::references) that are in the document itself, in order.
    pub fn occurrences(&self, document: Document, offset: usize) -> Result<Vec<Range<usize>>, Error> {
        let places = self.references_in(document, offset, &[document])?.into_iter();
        let mut ranges = Vec::from_iter(places.filter(|it| it.document == document).map(|it| it.range));
        ranges.sort_by_key(|range| range.start);
        Ok(ranges)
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
        let (cores, mut alike) = ([core(text), core(&declared)], Vec::new());
        for &searched in all {
            alike.extend(self.gather(searched, 0..usize::MAX, |tree, piece| match piece {
                Piece::Leaf(leaf) if cores.iter().any(|it| is_spelled_alike(core(leaf.text), it)) => {
                    Some(tree.meaning(searched, &leaf))
                }
                _ => None,
            })?);
        }
        let group = linked_with(declaration, &alike);
        let is_use = |it: &Meaning| {
            it.name != *declaration
                && (group.contains(&it.name) || it.declaration.as_ref().is_some_and(|it| group.contains(it)))
        };
        let places = Vec::from_iter(
            [declaration.clone()].into_iter().chain(alike.into_iter().filter(is_use).map(|it| it.name)),
        );
        let is_mentioned = places.iter().any(|it| it.document == document && it.range == mention.range);
        Ok(if is_mentioned && (mention.is_certain || places.len() > 1) { places } else { Vec::new() })
    }
}

/// What a token means to the editor.
pub(super) struct Meaning {
    pub(super) name: Place,
    pub(super) declaration: Option<Place>,
    pub(super) linked: Vec<Place>,
}

/// The declarations that links lead to from one, in either direction, and itself.
fn linked_with(declaration: &Place, meanings: &[Meaning]) -> FxHashSet<Place> {
    let mut neighbours: FxHashMap<&Place, Vec<&Place>> = FxHashMap::default();
    for Meaning { name, linked, .. } in meanings {
        for other in linked {
            neighbours.entry(name).or_default().push(other);
            neighbours.entry(other).or_default().push(name);
        }
    }
    let (mut group, mut pending) = (FxHashSet::default(), vec![declaration]);
    while let Some(place) = pending.pop() {
        if group.insert(place.clone()) {
            pending.extend(neighbours.get(place).into_iter().flatten());
        }
    }
    group
}

pub(super) fn is_in_word(character: char) -> bool {
    character.is_alphanumeric() || character == '_'
}

/// Where a name stands within the quotes or signs around it. An operator is all of its text.
pub(super) fn core_range(text: &str) -> Range<usize> {
    let Some(start) = text.find(is_in_word) else { return 0..text.len() };
    start..text.trim_end_matches(|it| !is_in_word(it)).len()
}

pub(super) fn core(text: &str) -> &str {
    &text[core_range(text)]
}

pub(super) fn is_spelled_alike(left: &str, right: &str) -> bool {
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

    fn targets(
        &mut self,
        document: Document,
        offset: usize,
        attribute: Option<AttributeId>,
    ) -> Option<Vec<Place>> {
        let (_, targets) = self.value_at(document, offset, attribute).or_else(|| {
            let declaration = self.mention_at(document, offset)?.declaration;
            self.value_at(declaration.document, declaration.range.start, attribute)
        })?;
        Some(self.places_of_names(&targets))
    }

    fn places_of_names(&mut self, nodes: &Value) -> Vec<Place> {
        nodes_in(nodes).into_iter().filter_map(|node| self.place_of_name(node)).collect()
    }

    pub(super) fn meaning(&mut self, document: Document, leaf: &Leaf<'_>) -> Meaning {
        let linked = self.model.editor.linked.and_then(|linked| self.value_of_name(leaf, Some(linked)));
        Meaning {
            name: Place { document, range: leaf.range.clone() },
            declaration: self.declaration_of(leaf),
            linked: linked.map(|it| self.places_of_names(&it)).unwrap_or_default(),
        }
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
            let Leaf { range, text, .. } = leaf;
            Some(Mention { range, text: text.to_owned(), declaration, is_certain })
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

    pub(super) fn place_of_name(&mut self, node: NodeRef) -> Option<Place> {
        let name = self.name(node).unwrap_or(Value::Node(node));
        self.evaluator.locate(&name).map(|(document, range)| Place { document, range })
    }
}
