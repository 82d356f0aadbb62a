//! Reads what is new in a document's next tree, without recursion, and finds the shape of each node.

use crate::change::Kept;
use crate::forest::{Forest, NONE};
use rowan::{GreenNodeData, NodeOrToken};

/// A part of a node. Offsets are from the start of that node.
#[derive(Clone, Copy)]
pub(crate) enum Link<'a> {
    Token,
    Kept { node: u32, offset: u32, green: &'a GreenNodeData },
    Fresh { index: u32, offset: u32 },
}

/// A node of the new tree that the old one does not share.
pub(crate) struct Fresh<'a> {
    pub(crate) green: &'a GreenNodeData,
    /// An index among the fresh nodes, or [`NONE`].
    pub(crate) parent: u32,
    pub(crate) shape: u32,
    /// Where its parts start among the links.
    pub(crate) links: u32,
}

pub(crate) struct NewTree<'a> {
    /// In preorder.
    pub(crate) fresh: Vec<Fresh<'a>>,
    pub(crate) links: Vec<Link<'a>>,
    /// For each shared subtree, how many old and how many fresh nodes come before it.
    pub(crate) anchors: Vec<(usize, usize)>,
}

/// A subtree that both trees have.
pub(crate) struct Shared<'a> {
    kept: &'a Kept,
    node: u32,
    /// How many of the old nodes outside such subtrees come before it.
    old_before: usize,
}

struct Frame<'a> {
    children: rowan::Children<'a>,
    index: u32,
    start: u32,
    /// Where its parts start on the stacks of pieces and links.
    base: usize,
}

impl Forest {
    /// The old nodes outside the shared subtrees in preorder, and those subtrees in the order of the text.
    pub(crate) fn read_old<'k>(&self, root: u32, kept: &'k [Kept]) -> (Vec<u32>, Vec<Shared<'k>>) {
        let (mut old, mut shared) = (Vec::with_capacity(32), Vec::with_capacity(kept.len()));
        let mut pending = Vec::with_capacity(kept.len());
        pending.push((root, 0, self.green(root).0));
        let mut kept = kept.iter().peekable();
        while let Some((node, offset, green)) = pending.pop() {
            while kept.next_if(|it| it.old_offset < offset).is_some() {}
            let is_here = |it: &&Kept| it.old_offset == offset && std::ptr::eq(&*it.green, green);
            if node != root
                && let Some(kept) = kept.next_if(is_here)
            {
                shared.push(Shared { kept, node, old_before: old.len() });
                continue;
            }
            old.push(node);
            let greens = self.layout.parts(green).filter_map(|(at, part)| Some((at, part.into_node()?)));
            let waiting = pending.len();
            pending
                .extend(self.children_of(node).zip(greens).map(|(node, (at, it))| (node, offset + at, it)));
            pending[waiting..].reverse();
        }
        (old, shared)
    }

    pub(crate) fn read_new<'a>(&mut self, root: &'a GreenNodeData, shared: &[Shared<'_>]) -> NewTree<'a> {
        let room = 32 + shared.len();
        let mut tree = NewTree {
            fresh: Vec::with_capacity(32),
            links: Vec::with_capacity(2 * room),
            anchors: Vec::with_capacity(shared.len()),
        };
        tree.fresh.push(Fresh { green: root, parent: NONE, shape: 0, links: 0 });
        let mut shared = shared.iter().peekable();
        let (mut pieces, mut links) = (Vec::with_capacity(room), Vec::with_capacity(room));
        let mut outer = Vec::with_capacity(32);
        let (mut current, mut at) = (Frame { children: root.children(), index: 0, start: 0, base: 0 }, 0);
        loop {
            let Some(child) = current.children.next() else {
                let Frame { index, start, base, .. } = current;
                let fresh = &mut tree.fresh[index as usize];
                fresh.shape = self.shapes.intern(&self.layout, fresh.green.kind(), &pieces[base..]);
                fresh.links = tree.links.len() as u32;
                tree.links.extend(links.drain(base..));
                pieces.truncate(base);
                let Some(parent) = outer.pop() else { return tree };
                current = parent;
                pieces.push(fresh.shape);
                links.push(Link::Fresh { index, offset: start - current.start });
                continue;
            };
            let start = at;
            at += u32::from(child.text_len());
            match child {
                _ if self.layout.is_trivia(child.kind()) => {}
                NodeOrToken::Token(token) => {
                    pieces.push(self.shapes.intern_token(token.kind(), token.text()));
                    links.push(Link::Token);
                }
                NodeOrToken::Node(green) => {
                    while shared.next_if(|it| it.kept.new_offset < start).is_some() {}
                    let is_here = |it: &&Shared<'_>| {
                        it.kept.new_offset == start && std::ptr::eq(&*it.kept.green, green)
                    };
                    if let Some(&Shared { node, old_before, .. }) = shared.next_if(is_here) {
                        tree.anchors.push((old_before, tree.fresh.len()));
                        pieces.push(self.nodes[node as usize].shape);
                        links.push(Link::Kept { node, offset: start - current.start, green });
                    } else {
                        let index = tree.fresh.len() as u32;
                        tree.fresh.push(Fresh { green, parent: current.index, shape: 0, links: 0 });
                        let inner = Frame { children: green.children(), index, start, base: pieces.len() };
                        outer.push(std::mem::replace(&mut current, inner));
                        at = start;
                    }
                }
            }
        }
    }
}
