//! Comments and source text, from a flat list of a document's tokens.

use crate::forest::{Extent, Forest};
use ascribe_eval::{TextQuery, comments};
use ascribe_syntax::Kind;
use ascribe_syntax::rowan::{GreenNodeData, NodeOrToken};
use ascribe_value::{NodeRef, Outcome, Value};
use std::ops::Range;

/// A token that is not empty, or a run of skipped text.
pub(crate) struct Leaf {
    range: Range<usize>,
    kind: LeafKind,
}

#[derive(PartialEq)]
enum LeafKind {
    Token,
    /// A token of a list itself, after another token of that list or its items.
    Punctuation,
    Trivia,
    Skipped,
}

impl Leaf {
    fn is_token(&self) -> bool {
        matches!(self.kind, LeafKind::Token | LeafKind::Punctuation)
    }
}

pub(crate) fn leaves(root: &GreenNodeData, kinds: &[Kind]) -> Vec<Leaf> {
    // With a child of a chunk goes the number of tokens before its list.
    let mut pending = vec![(NodeOrToken::Node(root), None)];
    let (mut leaves, mut offset, mut tokens) = (Vec::new(), 0, 0);
    while let Some((element, before_list)) = pending.pop() {
        let kind = match (element, &kinds[usize::from(element.kind().0)]) {
            (_, Kind::Skipped) => LeafKind::Skipped,
            (_, Kind::Trivia(_)) => LeafKind::Trivia,
            (NodeOrToken::Token(_), _) if before_list.is_some_and(|it| it < tokens) => LeafKind::Punctuation,
            (NodeOrToken::Token(_), _) => LeafKind::Token,
            (NodeOrToken::Node(node), kind) => {
                let before_list = (*kind == Kind::Chunk).then(|| before_list.unwrap_or(tokens));
                pending.extend(node.children().rev().map(|child| (child, before_list)));
                continue;
            }
        };
        let leaf = Leaf { range: offset..offset + usize::from(element.text_len()), kind };
        offset = leaf.range.end;
        if !leaf.range.is_empty() {
            tokens += usize::from(leaf.is_token());
            leaves.push(leaf);
        }
    }
    leaves
}

impl Forest<'_> {
    pub(crate) fn text(&self, node: NodeRef, query: TextQuery) -> Outcome {
        let Extent { document, range } = self.node(node).extent.clone();
        let Some(document) = self.documents.get(document).filter(|_| !range.is_empty()) else {
            return Ok(query.empty_answer());
        };
        let leaves = &document.leaves;
        let piece = |leaf: &Leaf| (leaf.kind == LeafKind::Trivia).then(|| &document.text[leaf.range.clone()]);
        Ok(match query {
            TextQuery::Source => Value::str(&document.text[range]),
            TextQuery::CommentsBefore => {
                let before = &leaves[..leaves.partition_point(|it| it.range.start < range.start)];
                let token = before.iter().rposition(Leaf::is_token);
                let gap: Vec<_> = before[token.map_or(0, |at| at + 1)..].iter().map(piece).collect();
                comments::before(&gap, token.is_some())
            }
            TextQuery::CommentAfter => {
                let after = &leaves[leaves.partition_point(|it| it.range.start < range.end)..];
                let line = after.iter().take_while(|it| it.kind != LeafKind::Token);
                let gap: Vec<_> = line.filter(|it| !it.is_token()).map(piece).collect();
                comments::after(&gap).unwrap_or_default()
            }
        })
    }
}
