//! Reads a rowan tree without recursion, and finds the shape of each node.

use crate::Layout;
use crate::forest::{Forest, NONE, Node, add_node};
use crate::pool::Pool;
use crate::shapes::Shapes;
use rowan::{GreenNodeData, NodeOrToken};

/// A part of a node. Offsets are from the start of that node.
#[derive(Clone, Copy)]
pub(crate) enum Link {
    Token,
    Kept { node: u32, offset: u32 },
    Fresh { index: u32, offset: u32 },
}

/// Takes the nodes in preorder. `tokens` is as in [`Node`]. The shape of each counts it as one more node.
pub(crate) trait Sink<'a> {
    /// The number, shape and tokens of a subtree that need not be read.
    fn kept(&mut self, offset: u32, green: &GreenNodeData) -> Option<(u32, u32, (u32, u32))>;

    /// Gives the index by which the node is named from then on. `part` is its number in its parent.
    fn enter(&mut self, green: &'a GreenNodeData, parent: u32, part: u32, offset: u32) -> u32;

    fn leave(&mut self, index: u32, shape: u32, tokens: (u32, u32), links: &[Link]);
}

struct Frame<'a> {
    green: &'a GreenNodeData,
    children: rowan::Children<'a>,
    index: u32,
    start: u32,
    /// Where its parts start on the stacks of pieces and links.
    base: usize,
    tokens: (u32, u32),
}

pub(crate) fn walk<'a>(
    layout: &Layout,
    shapes: &mut Shapes,
    root: &'a GreenNodeData,
    sink: &mut impl Sink<'a>,
) {
    let frame = |green: &'a GreenNodeData, index, start, base| Frame {
        green,
        children: green.children(),
        index,
        start,
        base,
        tokens: (0, 0),
    };
    let (mut pieces, mut links, mut outer) = (Vec::new(), Vec::new(), Vec::new());
    let (mut current, mut at) = (frame(root, sink.enter(root, NONE, 0, 0), 0, 0), 0);
    loop {
        let (piece, link, from, tokens) = match current.children.next() {
            Some(child) => {
                let (from, len) = (at, u32::from(child.text_len()));
                at += len;
                let offset = from - current.start;
                match child {
                    _ if layout.is_trivia(child.kind()) => continue,
                    NodeOrToken::Token(token) => {
                        (shapes.intern_token(token.kind(), token.text()), Link::Token, from, (0, len))
                    }
                    NodeOrToken::Node(green) => match sink.kept(from, green) {
                        Some((node, shape, tokens)) => (shape, Link::Kept { node, offset }, from, tokens),
                        None => {
                            let index = sink.enter(
                                green,
                                current.index,
                                (pieces.len() - current.base) as u32,
                                offset,
                            );
                            outer.push(std::mem::replace(
                                &mut current,
                                frame(green, index, from, pieces.len()),
                            ));
                            at = from;
                            continue;
                        }
                    },
                }
            }
            None => {
                let Frame { green, index, start, base, tokens, .. } = current;
                let shape = shapes.intern(layout, green.kind(), &pieces[base..]);
                sink.leave(index, shape, tokens, &links[base..]);
                pieces.truncate(base);
                links.truncate(base);
                let Some(parent) = outer.pop() else { return };
                current = parent;
                (shape, Link::Fresh { index, offset: start - current.start }, start, tokens)
            }
        };
        pieces.push(piece);
        links.push(link);
        if tokens.0 != tokens.1 {
            let (own, offset) = (current.tokens, from - current.start);
            current.tokens = (if own.0 == own.1 { offset + tokens.0 } else { own.0 }, offset + tokens.1);
        }
    }
}

/// Makes the nodes of a document's first tree, where there is nothing to compare with.
struct Planter<'f> {
    nodes: &'f mut Vec<Node>,
    vacant: &'f mut Vec<u32>,
    parts: &'f mut Pool,
    root: u32,
    edit: u32,
}

impl<'a> Sink<'a> for Planter<'_> {
    fn kept(&mut self, _: u32, _: &GreenNodeData) -> Option<(u32, u32, (u32, u32))> {
        None
    }

    fn enter(&mut self, green: &'a GreenNodeData, parent: u32, index: u32, offset: u32) -> u32 {
        let (green, changed) = (Some(green.to_owned()), self.edit);
        let node = Node { green, parent, index, offset, changed, ..Node::default() };
        let number = add_node(self.nodes, self.vacant, node);
        if parent == NONE {
            self.root = number;
        }
        self.nodes[number as usize].root = self.root;
        number
    }

    fn leave(&mut self, index: u32, shape: u32, tokens: (u32, u32), links: &[Link]) {
        let node = &mut self.nodes[index as usize];
        let part = |link: &Link| if let Link::Fresh { index, .. } = *link { index } else { NONE };
        (node.shape, node.tokens, node.parts) = (shape, tokens, self.parts.add(links.iter().map(part)));
    }
}

impl Forest {
    /// Gives the root of the new nodes.
    pub(crate) fn plant(&mut self, green: &GreenNodeData) -> u32 {
        self.edits += 1;
        // Room that is never written costs no memory, whereas growing copies.
        let expected = (usize::from(green.text_len()) / 2).min(1 << 22);
        self.nodes.reserve(expected);
        self.parts.reserve(2 * expected);
        self.shapes.reserve(expected);
        let Forest { nodes, vacant, parts, .. } = self;
        let mut planter = Planter { nodes, vacant, parts, root: NONE, edit: self.edits };
        walk(&self.layout, &mut self.shapes, green, &mut planter);
        planter.root
    }
}
