//! All that the engine knows about the kinds of nodes and tokens.

use rowan::{GreenNodeData, GreenTokenData, NodeOrToken, SyntaxKind};
use std::sync::Arc;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Role {
    #[default]
    Plain,
    /// A token, or a node of tokens, that no instance sees.
    Trivia,
    /// A piece of a balanced list. Its child nodes are all chunks or all items.
    Chunk,
}

#[derive(Clone, Copy, Debug, Default)]
pub struct KindInfo {
    pub role: Role,
    /// Bits of the rules' own choosing. A subtree has those of all its nodes, so that walks can skip it.
    pub interest: u32,
}

/// The kinds by number. Those past the end are plain. No result depends on the other fields, which tests make small.
#[derive(Clone, Debug)]
pub struct Layout {
    kinds: Arc<[KindInfo]>,
    /// A subtree becomes a unit when it has this many nodes outside the units within it.
    pub unit_weight: u8,
    /// How many executions may be within one another before they are postponed.
    pub depth: usize,
    /// A node with this many above it is deep, which the rules may have short cuts for.
    pub deep: usize,
    /// Scales how long garbage is kept, in case it is wanted again.
    pub patience: usize,
}

impl Layout {
    pub fn new(kinds: impl IntoIterator<Item = KindInfo>) -> Layout {
        Layout { kinds: kinds.into_iter().collect(), unit_weight: 48, depth: 1000, deep: 100, patience: 4096 }
    }

    #[inline]
    pub fn info(&self, kind: SyntaxKind) -> KindInfo {
        self.kinds.get(kind.0 as usize).copied().unwrap_or_default()
    }

    #[inline]
    pub fn is_trivia(&self, kind: SyntaxKind) -> bool {
        self.info(kind).role == Role::Trivia
    }

    /// The children of a green node that are not trivia, each with its offset in that node.
    #[inline]
    pub(crate) fn parts<'a>(
        &self,
        green: &'a GreenNodeData,
    ) -> impl Iterator<Item = (u32, NodeOrToken<&'a GreenNodeData, &'a GreenTokenData>)> {
        let mut end = 0;
        green.children().filter_map(move |child| {
            let start = end;
            end += u32::from(child.text_len());
            if self.is_trivia(child.kind()) { None } else { Some((start, child)) }
        })
    }
}
