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
    Trivia,
    Skipped,
}

pub(crate) fn leaves(root: &GreenNodeData, kinds: &[Kind]) -> Vec<Leaf> {
    let (mut leaves, mut pending, mut offset) = (Vec::new(), vec![NodeOrToken::Node(root)], 0);
    while let Some(element) = pending.pop() {
        let kind = match (element, &kinds[usize::from(element.kind().0)]) {
            (_, Kind::Skipped) => LeafKind::Skipped,
            (_, Kind::Trivia(_)) => LeafKind::Trivia,
            (NodeOrToken::Token(_), _) => LeafKind::Token,
            (NodeOrToken::Node(node), _) => {
                pending.extend(node.children().rev());
                continue;
            }
        };
        let range = offset..offset + usize::from(element.text_len());
        offset = range.end;
        if !range.is_empty() {
            leaves.push(Leaf { range, kind });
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
                let token = before.iter().rposition(|it| it.kind == LeafKind::Token);
                let gap: Vec<_> = before[token.map_or(0, |at| at + 1)..].iter().map(piece).collect();
                comments::before(&gap, token.is_some())
            }
            TextQuery::CommentAfter => {
                let after = &leaves[leaves.partition_point(|it| it.range.start < range.end)..];
                let gap: Vec<_> =
                    after.iter().take_while(|it| it.kind != LeafKind::Token).map(piece).collect();
                comments::after(&gap)
            }
        })
    }
}
