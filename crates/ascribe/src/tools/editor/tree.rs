//! A document's nodes and tokens by place, and the names of nodes.

use super::Editor;
use crate::{Document, Error};
use ascribe_engine::{Forest, Offsets, Part};
use ascribe_eval::{Equations, Host, Program};
use ascribe_grammar::model::{AttributeId, Model, NodeType, Slot, TokenId};
use ascribe_runtime::Evaluator;
use ascribe_runtime::Language;
use ascribe_syntax::{Kind, Syntax};
use ascribe_value::{NodeRef, Space, Value};
use rowan::NodeOrToken;
use smallvec::SmallVec;
use std::ops::Range;

/// The bytes that one question walks. A change waits for no more than that.
const WINDOW: usize = 4096;

/// How many nodes above a token can have it as their name.
const NAME_DEPTH: usize = 8;

/// The trees and their attributes, for one question.
pub(super) struct Tree<'a, 'c> {
    pub(super) evaluator: Evaluator<'a, 'c>,
    pub(super) forest: &'c Forest,
    pub(super) model: &'a Model,
    pub(super) syntax: &'a Syntax,
    program: &'a Program,
    offsets: Offsets,
}

pub(super) enum Piece<'c> {
    /// A production or a lost node, and where its leading trivia starts.
    Node(NodeRef, usize),
    Leaf(Leaf<'c>),
}

#[derive(Clone)]
pub(super) struct Leaf<'c> {
    pub(super) owner: NodeRef,
    /// Its number among the owner's parts; `None` for trivia and for what recovery skipped.
    pub(super) part: Option<u32>,
    pub(super) token: Option<TokenId>,
    pub(super) text: &'c str,
    pub(super) range: Range<usize>,
    /// The end of the last token before it that the parser took.
    pub(super) previous_end: usize,
}

impl Leaf<'_> {
    /// Whether it is in the text and the parser took it.
    pub(super) fn is_parsed(&self) -> bool {
        self.part.is_some() && !self.text.is_empty()
    }
}

impl Editor<'_> {
    pub(super) fn ask<T>(
        &self,
        document: Document,
        mut question: impl FnMut(&mut Tree<'_, '_>) -> T,
    ) -> Result<T, Error> {
        let Language { program, syntax, .. } = &*self.0.grammar.0;
        let answer = self.0.view.ask(|context, runtime| {
            runtime.documents.get(document)?;
            let forest = context.forest();
            let evaluator = Evaluator::new(context, runtime);
            Ok(question(&mut Tree {
                evaluator,
                forest,
                model: &program.model,
                syntax,
                program,
                offsets: Offsets::default(),
            }))
        });
        answer.map_err(ascribe_runtime::halted)?
    }

    /// What `visit` finds in the pieces that touch a range, in preorder.
    pub(super) fn gather<T>(
        &self,
        document: Document,
        range: Range<usize>,
        visit: impl Fn(&mut Tree<'_, '_>, Piece<'_>) -> Option<T>,
    ) -> Result<Vec<T>, Error> {
        let end = range.end.min(self.0.text(document)?.len());
        let mut found = Vec::new();
        for from in (range.start..=end).step_by(WINDOW) {
            let is_new = |piece: &Piece<'_>| {
                let (Piece::Node(_, start) | Piece::Leaf(Leaf { range: Range { start, .. }, .. })) = *piece;
                from == range.start || start >= from
            };
            found.extend(self.ask(document, |tree| {
                let pieces = tree.pieces(document, from, end.min(from + WINDOW - 1));
                pieces.filter(is_new).filter_map(|piece| visit(tree, piece)).collect::<Vec<_>>()
            })?);
        }
        Ok(found)
    }
}

impl<'a, 'c> Tree<'a, 'c> {
    /// The nodes and tokens that end at or after `from` and start at or before `to`, in preorder.
    pub(super) fn pieces(
        &self,
        document: Document,
        from: usize,
        to: usize,
    ) -> impl Iterator<Item = Piece<'c>> + use<'a, 'c> {
        let (forest, kinds) = (self.forest, self.syntax.kinds());
        let root = forest.tree(document).zip(forest.root(document));
        // The children still to come, their owner, and its next part unless they were skipped.
        let mut open = Vec::from_iter(root.map(|(green, node)| (green.children(), node, Some(0))));
        let (mut offset, mut parsed_end) = (0, 0);
        std::iter::from_fn(move || {
            while offset <= to {
                let (children, owner, next_part) = open.last_mut()?;
                let Some(child) = children.next() else {
                    open.pop();
                    continue;
                };
                let (owner, kind) = (*owner, &kinds[usize::from(child.kind().0)]);
                let is_trivia = matches!(kind, Kind::Trivia(_) | Kind::Skipped | Kind::Unrecognised);
                let part = next_part.filter(|_| !is_trivia);
                *next_part = part.map(|part| part + 1).or(*next_part);
                let (range, previous_end) = (offset..offset + usize::from(child.text_len()), parsed_end);
                if let Some(green) = child.into_node().filter(|_| range.end >= from) {
                    let Some(Part::Node(node)) = part.and_then(|part| forest.part(owner, part as usize))
                    else {
                        open.push((green.children(), owner, None));
                        continue;
                    };
                    open.push((green.children(), node, Some(0)));
                    if matches!(kind, Kind::Production { .. } | Kind::Missing) {
                        return Some(Piece::Node(node, range.start));
                    }
                    continue;
                }
                offset = range.end;
                if part.is_some() && !range.is_empty() {
                    parsed_end = range.end;
                }
                if let (NodeOrToken::Token(green), true) = (child, range.end >= from) {
                    let token = if let Kind::Token(id) | Kind::Trivia(id) = *kind { Some(id) } else { None };
                    let text = green.text();
                    return Some(Piece::Leaf(Leaf { owner, part, token, text, range, previous_end }));
                }
            }
            None
        })
    }

    /// The tokens of the text that hold an offset or end there, the later one first.
    pub(super) fn leaves_at(&self, document: Document, offset: usize) -> Vec<Leaf<'c>> {
        let leaves = self.pieces(document, offset, offset).filter_map(|piece| match piece {
            Piece::Leaf(leaf) if !leaf.text.is_empty() => Some(leaf),
            _ => None,
        });
        let mut leaves = Vec::from_iter(leaves);
        leaves.reverse();
        leaves
    }

    pub(super) fn kind(&self, node: NodeRef) -> &'a Kind {
        &self.syntax.kinds()[usize::from(self.forest.shape(node).kind.0)]
    }

    /// The productions and lost nodes from a node of the text up to the root.
    pub(super) fn upwards(&self, node: NodeRef) -> impl Iterator<Item = NodeRef> + use<'a, 'c> {
        let (forest, kinds) = (self.forest, self.syntax.kinds());
        std::iter::successors(Some(node), |&node| Some(forest.place(node)?.0)).filter(|&node| {
            matches!(kinds[usize::from(forest.shape(node).kind.0)], Kind::Production { .. } | Kind::Missing)
        })
    }

    pub(super) fn range(&mut self, node: NodeRef) -> Range<usize> {
        self.forest.range(node, &mut self.offsets)
    }

    pub(super) fn is_of_type(&mut self, node: NodeRef, ty: NodeType) -> bool {
        match ty {
            NodeType::Any => true,
            NodeType::Nonterminal(id) => self.evaluator.nonterminal(node) == id,
            NodeType::Production(id) => self.evaluator.production(node) == Ok(id),
        }
    }

    pub(super) fn has(&mut self, node: NodeRef, attribute: Option<AttributeId>) -> bool {
        attribute.is_some_and(|attribute| self.evaluator.has_attribute(node, attribute))
    }

    /// `None` if the node lacks the attribute, or it is `none`, unknown or an error.
    pub(super) fn value(&mut self, node: NodeRef, attribute: Option<AttributeId>) -> Option<Value> {
        self.value_for(node, attribute, &[])
    }

    pub(super) fn value_for(
        &mut self,
        node: NodeRef,
        attribute: Option<AttributeId>,
        arguments: &[Value],
    ) -> Option<Value> {
        let attribute = attribute.filter(|_| self.has(node, attribute))?;
        if node.space() == Space::Source && *self.kind(node) == Kind::Missing {
            // To equations it is unknown, but the cursor may stand there.
            let (parent, slot) = self.evaluator.parent(node)?;
            return self.handed(parent, slot, Some(node), attribute, arguments);
        }
        self.evaluator.attribute(node, attribute, arguments).ok().filter(|value| !value.is_none())
    }

    /// What a child that is lost, or not written yet, would inherit.
    pub(super) fn handed(
        &mut self,
        parent: NodeRef,
        slot: Slot,
        child: Option<NodeRef>,
        attribute: AttributeId,
        arguments: &[Value],
    ) -> Option<Value> {
        let production = self.evaluator.production(parent).ok()?;
        let (body, equation) = self.program.equation(production, Some(slot), attribute)?;
        let mut arguments = arguments.to_vec();
        if equation.binds_item {
            arguments.push(Value::Node(child?));
        }
        let value = self.program.body(&mut self.evaluator, parent, body, &arguments);
        value.ok().filter(|value| !value.is_none())
    }

    /// The text of that kind at the outermost node that has the same name as this one, which may be itself.
    pub(super) fn text_about(&mut self, node: NodeRef, attribute: Option<AttributeId>) -> Option<String> {
        let (attribute, mut named) = (Some(attribute?), vec![node]);
        if let Some(name @ Value::Token(owner, _)) = self.name(node).filter(|_| node.space() == Space::Source)
            && owner.space() == Space::Source
        {
            let around = self.upwards(owner).take(NAME_DEPTH);
            named.extend(
                around.filter(|&it| self.has(it, attribute) && self.name(it).as_ref() == Some(&name)),
            );
        }
        named.into_iter().rev().find_map(|it| prose(&self.value(it, attribute)?))
    }

    /// Whether a token has one fixed text.
    pub(super) fn is_literal(&self, token: TokenId) -> bool {
        self.syntax.spec().tokens[token].is_literal()
    }

    /// The class that the editor block gives to all tokens of a kind.
    pub(super) fn class(&self, token: TokenId) -> Option<&'a str> {
        self.model.editor.tokens.iter().find(|it| it.0 == token).map(|it| it.1.as_str())
    }

    /// The token that names a node.
    pub(super) fn name(&mut self, node: NodeRef) -> Option<Value> {
        if self.has(node, self.model.editor.name) || node.space() != Space::Source {
            return self.value(node, self.model.editor.name);
        }
        let parts = (0..).map_while(|index| Some((index, self.forest.part(node, index as usize)?)));
        let mut declared = parts.filter(|(_, part)| {
            let Part::Token(kind, _) = part else { return false };
            matches!(self.syntax.kinds()[usize::from(kind.0)], Kind::Token(id) if !self.is_literal(id))
        });
        declared.next().map(|(index, _)| Value::Token(node, index))
    }

    /// The nodes that a token names and `is_wanted` accepts, the outermost first.
    pub(super) fn named_by(
        &mut self,
        leaf: &Leaf<'_>,
        is_wanted: impl Fn(&mut Self, NodeRef) -> bool,
    ) -> SmallVec<[NodeRef; 2]> {
        let Some(part) = leaf.part else { return SmallVec::new() };
        let name = Some(Value::Token(leaf.owner, part));
        let around = self.upwards(leaf.owner).take(NAME_DEPTH);
        let mut named: SmallVec<_> =
            around.filter(|&node| is_wanted(self, node) && self.name(node) == name).collect();
        named.reverse();
        named
    }

    /// The value at the outermost node that a token names and that has one.
    pub(super) fn value_of_name(&mut self, leaf: &Leaf<'_>, attribute: Option<AttributeId>) -> Option<Value> {
        let named = self.named_by(leaf, |tree, node| tree.has(node, attribute));
        named.into_iter().find_map(|node| self.value(node, attribute))
    }
}

pub(super) fn string(value: &Value) -> Option<&str> {
    if let Value::Str(text) = value { Some(text) } else { None }
}

/// A string that says something.
pub(super) fn prose(value: &Value) -> Option<String> {
    string(value).filter(|text| !text.is_empty()).map(str::to_owned)
}

/// A node, or those of a list or a set.
pub(super) fn nodes_in(value: &Value) -> Vec<NodeRef> {
    match value {
        Value::List(list) => list.iter().filter_map(Value::as_node).collect(),
        Value::Set(set) => set.keys().filter_map(Value::as_node).collect(),
        _ => value.as_node().into_iter().collect(),
    }
}

/// Whether a literal reads as a word and not as punctuation.
pub(super) fn is_keyword(text: &str) -> bool {
    text.contains(char::is_alphabetic)
}
