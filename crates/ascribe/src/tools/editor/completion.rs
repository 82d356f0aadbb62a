//! The words that can be written at a place, in broken text too.

use super::tree::{Leaf, Piece, Tree, is_keyword, string};
use super::{Completion, Editor};
use crate::{Document, Error};
use ascribe_grammar::model::{Slot, TokenId};
use ascribe_syntax::{Kind, Parse, SlotPlace};
use ascribe_value::{NodeRef, Value};
use std::ops::Range;

/// The place in the tree whose names are offered.
#[derive(Clone, Copy)]
struct Anchor {
    node: NodeRef,
    /// A child of the node that the text leaves out so far.
    unwritten: Option<Slot>,
}

impl Anchor {
    fn at(node: NodeRef) -> Anchor {
        Anchor { node, unwritten: None }
    }
}

impl Completion {
    pub(super) fn of(label: &str, range: Range<usize>) -> Completion {
        let (detail, kind, documentation) = Default::default();
        Completion { label: label.to_owned(), detail, kind, documentation, is_keyword: false, range }
    }
}

impl Editor<'_> {
    /// The names that `completion` offers and `legal` keeps, and then the keywords, as far as the parser
    /// would take them at an offset. They are not narrowed to what has been typed.
    pub fn completions(&self, document: Document, offset: usize) -> Result<Vec<Completion>, Error> {
        let offset = offset.min(self.0.text(document)?.len());
        let mut found = self.ask(document, |tree| tree.completions(document, offset).unwrap_or_default())?;
        if found.iter().all(|it| it.is_keyword) {
            found.splice(0..0, self.first_names(document, offset)?);
        }
        Ok(found)
    }

    /// A text without tokens has no node to ask. So a name is made up, and the question is put to a copy that has it.
    fn first_names(&self, document: Document, offset: usize) -> Result<Vec<Completion>, Error> {
        let Some(name) = self.ask(document, |tree| tree.made_up_name(document, offset))? else {
            return Ok(Vec::new());
        };
        let (mut text, reach) = (self.0.text(document)?, self.in_reach(document)?);
        text.replace(offset..offset, &name);
        let mut copy = self.0.fork_of(&reach, |it| (it == document).then(|| text.to_string()))?;
        copy.freeze(1);
        let twin = copy.document(&self.0.path(document)?).ok_or(Error::Cancelled)?;
        let found = copy.snapshot().editor().ask(twin, |tree| tree.completions(twin, offset + name.len()))?;
        let is_wanted = |it: &Completion| !it.is_keyword && it.label != name && it.range.start == offset;
        Ok(found
            .into_iter()
            .flatten()
            .filter(is_wanted)
            .map(|it| Completion { range: offset..offset, ..it })
            .collect())
    }
}

impl Tree<'_, '_> {
    /// One that could start the text, if that has no tokens.
    fn made_up_name(&mut self, document: Document, offset: usize) -> Option<String> {
        let start = self.model.editor.completion.map(|_| self.evaluator.start_node(document))?;
        let parse = &self
            .evaluator
            .runtime
            .documents
            .get(document)
            .ok()
            .filter(|_| self.range(start).is_empty())?
            .parse;
        let expected =
            self.syntax.expected_at(parse, 0, offset).into_iter().filter(|&it| !self.is_literal(it));
        // Always the third choice gives a long name, which no one else will have chosen.
        let mut samples =
            expected.filter_map(|token| self.syntax.sample_token(token, &mut |choices| 2.min(choices - 1)));
        let first = samples.next()?;
        let is_name = |text: &String| text.starts_with(char::is_alphabetic);
        Some(if is_name(&first) { first } else { samples.find(is_name).unwrap_or(first) })
    }

    fn completions(&mut self, document: Document, offset: usize) -> Option<Vec<Completion>> {
        let parse = &self.evaluator.runtime.documents.get(document).ok()?.parse;
        let mut plain = self.plain_completions(document, parse, offset);
        let start = plain.as_ref().map_or(offset, |it| it.0);
        let begun = self.begun_keywords(document, parse, start, offset);
        if let Some((_, plain)) = plain.as_mut().filter(|_| !begun.is_empty()) {
            // What the parser has skipped can only be the start of those.
            let from = begun[0].range.start;
            let is_skipped = |piece| matches!(piece, Piece::Leaf(it) if !it.is_parsed() && (from..start).contains(&it.range.start) && !it.text.trim().is_empty());
            let is_only_way = self.pieces(document, from, offset).any(is_skipped);
            plain.retain(|it| !is_only_way && begun.iter().all(|other| other.label != it.label));
        }
        Some(plain.into_iter().flat_map(|it| it.1).chain(begun).collect())
    }

    /// Where the word at an offset starts, and what may take its place.
    fn plain_completions(
        &mut self,
        document: Document,
        parse: &Parse,
        offset: usize,
    ) -> Option<(usize, Vec<Completion>)> {
        let before = self.leaves_at(document, offset).into_iter().find(|leaf| leaf.range.start < offset);
        // The start of what is replaced, and the end of the last token that the parser took before it.
        let (start, gap) = match &before {
            None => (offset, 0),
            Some(leaf) if self.is_word(leaf) => (leaf.range.start, leaf.previous_end),
            Some(leaf) if leaf.text.trim().is_empty() => (offset, leaf.previous_end),
            Some(leaf) if leaf.range.end == offset && leaf.token.is_some_and(|it| self.is_literal(it)) => {
                (offset, if leaf.is_parsed() { offset } else { leaf.previous_end })
            }
            // In a comment, a string or a number.
            Some(_) => return None,
        };
        let expected = self.syntax.expected_at(parse, gap, start);

        let is_name = |leaf: &Leaf<'_>| leaf.is_parsed() && leaf.token.is_some_and(|it| !self.is_literal(it));
        let anchor = match before.filter(|leaf| start < offset && is_name(leaf)) {
            Some(name) => Anchor::at(name.owner),
            None => self.anchor_of_gap(document, gap),
        };
        let mut completions = Vec::new();
        for (name, value) in self.offered(anchor).unwrap_or_default() {
            if let Some(label) = string(&name).filter(|name| self.fits(name, &expected)) {
                completions.push(self.described(anchor, Completion::of(label, start..offset), value));
            }
        }
        completions.extend(self.keywords(parse, gap, start..offset, &expected));
        Some((start, completions))
    }

    /// Adds what the name's value in the map says, and its declaration.
    fn described(&mut self, anchor: Anchor, mut completion: Completion, value: Option<Value>) -> Completion {
        let editor = &self.model.editor;
        completion.detail = value.as_ref().and_then(string).map(str::to_owned);
        let declaration = value.and_then(|it| it.as_node()).or_else(|| {
            let (lookup, name) = (editor.lookup?, [Value::str(&completion.label)]);
            let handed =
                anchor.unwritten.and_then(|slot| self.handed(anchor.node, slot, None, lookup, &name));
            // A lost node has no synthesized attributes, so its parent answers.
            let is_asked =
                |tree: &mut Self, node| *tree.kind(node) != Kind::Missing && tree.has(node, Some(lookup));
            let own = handed.or_else(|| self.value_for(anchor.node, Some(lookup), &name));
            let found = own.or_else(|| {
                let nearest = self.upwards(anchor.node).find(|&it| is_asked(self, it))?;
                self.value_for(nearest, Some(lookup), &name)
            });
            found?.as_node()
        });
        if let Some(node) = declaration {
            completion.detail = completion.detail.or_else(|| self.text_about(node, editor.hover));
            completion.kind =
                self.text_about(node, editor.symbol).or_else(|| self.text_about(node, editor.highlight));
            completion.documentation = self.text_about(node, editor.documentation);
        }
        completion
    }

    /// Whether a token can be the start of a name or of a keyword.
    fn is_word(&self, leaf: &Leaf<'_>) -> bool {
        match leaf.token {
            None => leaf.text.chars().all(char::is_alphabetic),
            Some(token) if self.syntax.spec().tokens[token].skip => false,
            Some(token) if self.is_literal(token) => is_keyword(leaf.text),
            Some(token) => {
                !matches!(self.class(token), Some("string" | "number" | "regexp" | "comment"))
                    && !leaf.text.starts_with(|it: char| it.is_ascii_digit() || it == '"' || it == '\'')
            }
        }
    }

    fn fits(&self, name: &str, expected: &[TokenId]) -> bool {
        self.syntax.starts(name).iter().any(|(token, _)| expected.contains(token))
    }

    /// What speaks for the space between two tokens: a node that is empty or lacks a name there, else the
    /// innermost that starts after it, else what comes before it.
    fn anchor_of_gap(&mut self, document: Document, gap: usize) -> Anchor {
        let (mut previous, mut starting) = (None, None);
        for piece in self.pieces(document, gap, usize::MAX) {
            match piece {
                Piece::Node(node, start) if start >= gap => {
                    let is_offering = self.has(node, self.model.editor.completion);
                    if (is_offering || *self.kind(node) == Kind::Missing) && self.range(node).is_empty() {
                        return Anchor::at(node);
                    }
                    starting = if is_offering { Some(node) } else { starting };
                }
                Piece::Leaf(leaf) if leaf.is_parsed() && leaf.range.end > gap => break,
                Piece::Leaf(leaf) if leaf.is_parsed() => previous = Some(leaf),
                // A layout token.
                Piece::Leaf(Leaf { part: Some(_), token: None, .. }) => {}
                Piece::Leaf(Leaf { owner, part: Some(_), token: Some(token), .. })
                    if !self.is_literal(token) =>
                {
                    return Anchor::at(owner);
                }
                // What comes after a missing token lies outside the unfinished node.
                Piece::Leaf(leaf) if leaf.part.is_some() => break,
                _ => {}
            }
        }
        match (starting, previous) {
            (Some(node), _) => Anchor::at(node),
            (None, Some(Leaf { owner, part: Some(part), .. })) => self.anchor_after(owner, part as usize),
            (None, _) => Anchor::at(self.evaluator.start_node(document)),
        }
    }

    /// The outermost node that ends with a token, or child that could come after it, that offers names.
    fn anchor_after(&mut self, owner: NodeRef, part: usize) -> Anchor {
        let (mut found, mut place) = (Anchor::at(owner), Some((owner, part)));
        while let Some((node, part)) = place {
            let is_last = self.forest.part(node, part + 1).is_none();
            if let Kind::Production { production, slots } = self.kind(node) {
                let offering = self.model.editor.completion;
                let is_behind = |it: &SlotPlace| matches!(*it, SlotPlace::Child(at) if at as usize <= part);
                let next = slots.iter().rposition(is_behind).map_or(0, |slot| slot + 1)..slots.len();
                let unwritten =
                    next.take_while(|&slot| !matches!(slots[slot], SlotPlace::Child(_))).find(|&slot| {
                        offering.is_some_and(|it| {
                            self.model.productions[*production].equation(Some(slot), it).is_some()
                        })
                    });
                if unwritten.is_some() || is_last && self.has(node, offering) {
                    found = Anchor { node, unwritten };
                }
            }
            place = self.forest.place(node).filter(|_| is_last);
        }
        found
    }

    /// The legal names at an anchor or the nearest node above it that has any, each with its value in the map.
    fn offered(&mut self, Anchor { node, unwritten }: Anchor) -> Option<Vec<(Value, Option<Value>)>> {
        let editor = &self.model.editor;
        let [names, legal] =
            [editor.completion, editor.legal].map(|it| self.handed(node, unwritten?, None, it?, &[]));
        let names = names.or_else(|| self.upwards(node).find_map(|it| self.value(it, editor.completion)));
        let mut names: Vec<_> = match &names? {
            Value::List(list) => list.iter().map(|name| (name.clone(), None)).collect(),
            Value::Set(set) => set.keys().map(|name| (name.clone(), None)).collect(),
            Value::Map(map) => map.iter().map(|(name, value)| (name.clone(), Some(value.clone()))).collect(),
            _ => return None,
        };
        let judge = self.upwards(node).find(|&it| self.has(it, editor.legal));
        if let Some(Value::Set(legal)) = &legal.or_else(|| self.value(judge?, editor.legal)) {
            names.retain(|(name, value)| legal.contains(value.as_ref().unwrap_or(name)));
        }
        let mut seen = rustc_hash::FxHashSet::default();
        names.retain(|(name, _)| seen.insert(string(name).map(str::to_owned)));
        Some(names)
    }
}
