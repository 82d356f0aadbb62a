//! The results of parsing and reparsing.

use std::ops::Range;
use std::sync::Arc;

use ropey::Rope;
use rowan::GreenNode;

use crate::limits::SHALLOW_BYTES;
use crate::parser::{Recovery, Stretches};

/// A text with its tree and its syntax errors.
///
/// Dropping it visits all but the shortest nodes; [`Parse::into_green`] avoids that.
#[derive(Clone, Debug)]
pub struct Parse {
    pub(crate) green: GreenNode,
    pub(crate) text: Rope,
    pub(crate) errors: Vec<SyntaxError>,
    /// Every recovery, reported or not, in order.
    pub(crate) recoveries: Vec<Recovery>,
    pub(crate) stretches: Stretches,
    /// For each token that looked unusually far ahead, in order: from its start to the end of what it read.
    pub(crate) long_lookaheads: Vec<Range<usize>>,
}

impl Parse {
    pub fn green(&self) -> &GreenNode {
        &self.green
    }

    pub fn text(&self) -> &Rope {
        &self.text
    }

    /// The errors, in text order.
    pub fn errors(&self) -> &[SyntaxError] {
        &self.errors
    }

    /// The recoveries that are over at an offset, and the others.
    pub(crate) fn split_recoveries(&self, offset: usize) -> (&[Recovery], &[Recovery]) {
        self.recoveries.split_at(self.recoveries.partition_point(|it| it.span.end <= offset))
    }

    /// The first recovery that is not over at an offset.
    pub(crate) fn next_recovery(&self, offset: usize) -> Option<&Recovery> {
        self.split_recoveries(offset).1.first()
    }

    /// Takes the tree without visiting it. The caller takes over its disposal: rowan drops recursively.
    pub fn into_green(mut self) -> GreenNode {
        self.take_green()
    }

    fn take_green(&mut self) -> GreenNode {
        let empty = GreenNode::new(self.green.kind(), []);
        std::mem::replace(&mut self.green, empty)
    }
}

impl Drop for Parse {
    fn drop(&mut self) {
        // Holding a node's children while it goes keeps rowan from recursing into them. A short one is shallow.
        let mut held = vec![self.take_green()];
        while let Some(node) = held.pop() {
            let children = node.children().filter_map(|child| child.into_node());
            held.extend(
                children.filter(|child| usize::from(child.text_len()) > SHALLOW_BYTES).map(ToOwned::to_owned),
            );
        }
    }
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct SyntaxError {
    /// The token found; at the end of the file, the empty range after the last token.
    pub range: Range<usize>,
    pub message: Arc<str>,
}

/// What a reparse kept, and how much it read.
///
/// It holds parts of both trees, so where they may be deep it must not outlive both.
#[derive(Clone, Debug, Default)]
pub struct Reparsed {
    /// Every maximal non-empty old node that is in the new tree, in text order.
    pub reused: Vec<Reused>,
    /// The bytes lexed again.
    pub bytes: usize,
}

/// An old node that is in the new tree, at the same address. Its offsets include its leading trivia.
#[derive(Clone, Debug)]
pub struct Reused {
    pub old_offset: u32,
    pub new_offset: u32,
    pub green: GreenNode,
}
