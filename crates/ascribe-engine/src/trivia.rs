//! The text of a node, and the trivia beside it. Reading them here is not tracked: see [`crate::Context::read_text`].

use crate::Part;
use crate::forest::{Forest, number};
use ascribe_value::NodeRef;
use rowan::{GreenNodeData, NodeOrToken};
use std::ops::Range;

/// What lies between a node or a token and the token before or after it, as far as its parent can tell.
pub enum Gap<'a> {
    /// The node has no token, and so no place between others.
    Nowhere,
    /// The node starts or ends where its parent does.
    OfParent,
    /// The texts of the trivia, with `None` for a node of trivia, and whether a token lies beyond them.
    Here(Vec<Option<&'a str>>, bool),
}

impl Forest {
    /// The subtree of a node of a document, with its trivia.
    pub fn subtree(&self, node: NodeRef) -> &GreenNodeData {
        self.green(number(node)).0
    }

    /// From a node's first token to its last.
    pub fn source_text(&self, node: NodeRef) -> String {
        let green = self.green(number(node)).0;
        let (first, last) = self.tokens(number(node), green);
        leaves(green, first as usize..last as usize, |_| true).into_iter().flatten().collect()
    }

    /// The gap on one side of a node's part.
    pub fn gap(&self, parent: NodeRef, index: usize, is_before: bool) -> Gap<'_> {
        let (green, parts) = (self.green(number(parent)).0, Vec::from_iter(self.part_ranges(parent)));
        let Some(own) = parts.get(index).filter(|it| !it.is_empty()) else { return Gap::Nowhere };
        let neighbour = match is_before {
            true => parts[..index].iter().rfind(|it| !it.is_empty()),
            false => parts[index + 1..].iter().find(|it| !it.is_empty()),
        };
        if neighbour.is_none() && self.place(parent).is_some() {
            return Gap::OfParent;
        }
        let range = match is_before {
            true => neighbour.map_or(0, |it| it.end)..own.start,
            false => own.end..neighbour.map_or(green.text_len().into(), |it| it.start),
        };
        Gap::Here(leaves(green, range, |node| !self.layout.is_trivia(node.kind())), neighbour.is_some())
    }

    /// The chunk and the part of the token after a part of a chunk, if that token is punctuation of the same list.
    pub fn punctuation_after(&self, mut chunk: NodeRef, index: usize) -> Option<(NodeRef, usize)> {
        let mut first = index + 1;
        while self.shape(chunk).is_chunk {
            let (next, _) = self.part_ranges(chunk).enumerate().skip(first).find(|it| !it.1.is_empty())?;
            match self.part(chunk, next)? {
                Part::Token(..) => return Some((chunk, next)),
                Part::Node(inner) => (chunk, first) = (inner, 0),
            }
        }
        None
    }
}

/// The texts of the tokens within a range, with `None` for each node there that is not to be entered.
fn leaves(
    top: &GreenNodeData,
    range: Range<usize>,
    enters: impl Fn(&GreenNodeData) -> bool,
) -> Vec<Option<&str>> {
    let (mut found, mut open, mut offset) = (Vec::new(), vec![top.children()], 0);
    while let Some(children) = open.last_mut().filter(|_| offset < range.end) {
        let Some(child) = children.next() else {
            open.pop();
            continue;
        };
        let end = offset + usize::from(child.text_len());
        match child {
            _ if end <= range.start || end == offset => {}
            NodeOrToken::Token(token) => found.push(Some(token.text())),
            NodeOrToken::Node(node) if enters(node) => {
                open.push(node.children());
                continue;
            }
            NodeOrToken::Node(_) => found.push(None),
        }
        offset = end;
    }
    found
}
