//! The tree of the workspace's node: the paths of its documents, as a balanced list.
//!
//! To the engine this is one more document, whose text is all the paths in their order:
//!
//! ```text
//! workspace ── chunk ─┬─ chunk ─┬─ entry "a.calc"
//!                     │         └─ entry "b.calc"
//!                     └─ chunk ─── ...
//! ```
//!
//! A document that comes or goes is an edit of it. So whatever is memoised per chunk of a child list is for the list
//! of documents too, and [`crate::workspace`] has only to put each document's root in the place of its entry.

use ascribe_engine::{Change, DocumentId, Kept};
use rowan::{GreenNode, GreenNodeData, GreenToken, NodeOrToken, SyntaxKind};

/// A chunk with more children is split. One is never merged with another, but goes when it is empty.
const WIDEST: usize = 16;

#[derive(Clone, Copy)]
pub(crate) struct Kinds {
    pub(crate) workspace: SyntaxKind,
    pub(crate) chunk: SyntaxKind,
    pub(crate) entry: SyntaxKind,
    pub(crate) path: SyntaxKind,
}

pub(crate) struct Roster {
    pub(crate) document: DocumentId,
    kinds: Kinds,
    top: GreenNode,
}

fn node(kind: SyntaxKind, children: impl IntoIterator<Item = GreenNode>) -> GreenNode {
    GreenNode::new(kind, Vec::from_iter(children.into_iter().map(NodeOrToken::Node)))
}

fn children(chunk: &GreenNodeData) -> Vec<GreenNode> {
    chunk.children().filter_map(NodeOrToken::into_node).map(GreenNodeData::to_owned).collect()
}

fn first_path(mut node: &GreenNodeData) -> &str {
    loop {
        match node.children().next() {
            Some(NodeOrToken::Node(first)) => node = first,
            Some(NodeOrToken::Token(path)) => return path.text(),
            None => return "",
        }
    }
}

impl Roster {
    pub(crate) fn new(change: &mut Change<'_>, kinds: Kinds) -> Roster {
        let top = node(kinds.chunk, []);
        Roster { document: change.open(&node(kinds.workspace, [top.clone()])), kinds, top }
    }

    /// Adds a path that is not in the list, or removes one that is.
    pub(crate) fn toggle(&mut self, change: &mut Change<'_>, path: &str) {
        let mut kept = Vec::new();
        let mut tops = self.toggled(&self.top, 0, path, &mut kept);
        while let [only] = &tops[..]
            && only.kind() == self.kinds.chunk
        {
            tops = children(only);
        }
        self.top = node(self.kinds.chunk, tops);
        kept.sort_by_key(|it| it.old_offset);
        change.update(self.document, &node(self.kinds.workspace, [self.top.clone()]), &kept);
    }

    /// The chunks that take the place of one which starts at an offset. What they share with it is added to `kept`.
    fn toggled(&self, chunk: &GreenNodeData, start: u32, path: &str, kept: &mut Vec<Kept>) -> Vec<GreenNode> {
        let old = children(chunk);
        let length = |nodes: &[GreenNode]| nodes.iter().map(|it| u32::from(it.text_len())).sum::<u32>();
        let after = old.partition_point(|child| first_path(child) <= path);
        let at = after.saturating_sub(1);
        let (range, new) = match old.get(at) {
            Some(inner) if inner.kind() == self.kinds.chunk => {
                (at..at + 1, self.toggled(inner, start + length(&old[..at]), path, kept))
            }
            Some(entry) if first_path(entry) == path => (at..after, Vec::new()),
            _ => {
                let token = NodeOrToken::Token(GreenToken::new(self.kinds.path, path));
                (after..after, vec![GreenNode::new(self.kinds.entry, [token])])
            }
        };
        let (before, behind) = (&old[..range.start], &old[range.end..]);
        let behind_from = |middle: &[GreenNode]| start + length(before) + length(middle);
        for (nodes, mut old_offset, mut new_offset) in
            [(before, start, start), (behind, behind_from(&old[range]), behind_from(&new))]
        {
            for green in nodes {
                kept.push(Kept { old_offset, new_offset, green: green.clone() });
                old_offset += u32::from(green.text_len());
                new_offset += u32::from(green.text_len());
            }
        }
        let all = [before, &new, behind].concat();
        let width = if all.len() > WIDEST { all.len().div_ceil(2) } else { WIDEST };
        all.chunks(width).map(|part| node(self.kinds.chunk, part.iter().cloned())).collect()
    }
}
