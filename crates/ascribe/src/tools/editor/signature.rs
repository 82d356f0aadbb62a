//! The call whose arguments are being written, and which of them.

use super::tree::{Leaf, Piece, Tree, nodes_in, prose, string};
use super::{Editor, Signature};
use crate::{Document, Error};
use ascribe_engine::Part;
use ascribe_eval::Host;
use ascribe_grammar::model::{Multiplicity, TokenId};
use ascribe_syntax::spec::Element;
use ascribe_syntax::{Kind, SlotPlace};
use ascribe_value::{NodeRef, Value};
use std::ops::Range;

impl Editor<'_> {
    /// The `signature` of the innermost node that has one, and within whose arguments an offset is. The arguments are
    /// its last list, with the brackets around that.
    pub fn signature(&self, document: Document, offset: usize) -> Result<Option<Signature>, Error> {
        self.ask(document, |tree| {
            let before = tree.token_before(document, offset)?;
            let mut place = Some((before.owner, before.part? as usize));
            while let Some((node, part)) = place {
                if let Some(signature) = tree.signature(node, part, &before, offset) {
                    return Some(signature);
                }
                place = tree.forest.place(node);
            }
            None
        })
    }
}

impl<'c> Tree<'_, 'c> {
    /// The last token that the parser took and that starts before an offset.
    fn token_before(&self, document: Document, offset: usize) -> Option<Leaf<'c>> {
        let last = self.leaves_at(document, offset).into_iter().find(|leaf| leaf.range.start < offset)?;
        if last.is_parsed() {
            return Some(last);
        }
        self.pieces(document, last.previous_end, last.previous_end).find_map(|piece| match piece {
            Piece::Leaf(leaf) if leaf.is_parsed() && leaf.range.end == last.previous_end => Some(leaf),
            _ => None,
        })
    }

    /// `before` is in that part of the node.
    fn signature(
        &mut self,
        node: NodeRef,
        part: usize,
        before: &Leaf<'_>,
        offset: usize,
    ) -> Option<Signature> {
        let (editor, Kind::Production { production, slots }) = (&self.model.editor, self.kind(node)) else {
            return None;
        };
        let children = &self.model.productions[*production].children[..slots.len()];
        let slot = children
            .iter()
            .rposition(|it| matches!(it.multiplicity, Multiplicity::List | Multiplicity::OptionalList))?;
        if !self.has(node, editor.signature) || !self.is_among_arguments(node, part, slots[slot]) {
            return None;
        }
        let label = prose(&self.value(node, editor.signature)?)?;
        let parameters = match &self.value(node, editor.parameters) {
            Some(Value::List(names)) => places_in(&label, names.iter().filter_map(string)),
            _ => Vec::new(),
        };
        let items = nodes_in(&self.evaluator.child(node, *production, slot).unwrap_or_default());
        let separators = separators(&self.model.syntax.productions[*production].elements, slot);
        // Without separators, white space after an argument leads on to the next.
        let is_over = |item: Range<usize>| {
            !item.is_empty()
                && (item.end <= before.range.start || (separators.is_empty() && item.end < offset))
        };
        // Recovery may have skipped the separator that has just been typed.
        let is_skipped = |piece: &Piece<'_>| matches!(piece, Piece::Leaf(it) if it.part.is_none() && it.range.end <= offset && it.token.is_some_and(|it| separators.contains(&it)));
        let skipped =
            self.pieces(self.forest.document_of(node)?, before.range.end, offset).filter(is_skipped).count();
        let number = items.partition_point(|&item| is_over(self.range(item))) + skipped;
        let active = match items.get(number).and_then(|&item| self.value(item, editor.parameter)) {
            Some(Value::Int(own)) => usize::try_from(own).unwrap_or(usize::MAX),
            _ => number,
        };
        let documentation = self.value(node, editor.documentation).as_ref().and_then(prose).or_else(|| {
            let target = self.value(node, editor.definition)?.as_node()?;
            self.text_about(target, editor.documentation)
        });
        Some(Signature { label, parameters, active, documentation })
    }

    /// Whether the place after that part is within the node's own brackets, or if it has none, at its list.
    fn is_among_arguments(&self, node: NodeRef, part: usize, list: SlotPlace) -> bool {
        let (mut is_open, mut has_brackets) = (false, false);
        for (index, own) in (0..).map_while(|index| Some((index, self.forest.part(node, index)?))) {
            let Part::Token(_, text) = own else { continue };
            let (opens, closes) =
                (matches!(&**text, "(" | "[" | "{" | "<"), matches!(&**text, ")" | "]" | "}" | ">"));
            has_brackets |= opens;
            if index <= part && (opens || closes) {
                is_open = opens;
            }
        }
        match list {
            _ if has_brackets => is_open,
            SlotPlace::Child(at) => part + 1 == at as usize || part == at as usize,
            SlotPlace::EmptyList => true,
            SlotPlace::Absent => false,
        }
    }
}

/// The tokens that stand between the items of a list, or after each.
fn separators(elements: &[Element], slot: usize) -> Vec<TokenId> {
    let found = elements.iter().flat_map(|element| match element {
        Element::List(list) if list.slot == slot => [list.separator.clone(), list.after.concat()].concat(),
        Element::Optional(inner) => separators(inner, slot),
        _ => Vec::new(),
    });
    found.collect()
}

/// Finds each of the parts after the one before, and if possible the first after a bracket.
fn places_in<'a>(label: &str, parts: impl Iterator<Item = &'a str>) -> Vec<Range<usize>> {
    let mut from = None;
    let places = parts.map_while(|part| {
        let find = |from: usize| Some(from + label[from..].find(part)?);
        let start = match from {
            Some(from) => find(from)?,
            None => label.find(['(', '[', '<']).and_then(find).or_else(|| label.rfind(part))?,
        };
        from = Some(start + part.len());
        Some(start..start + part.len())
    });
    places.collect()
}
