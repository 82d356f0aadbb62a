//! Owns the tokens and nodes of one parse, and makes equal ones one allocation.
//!
//! About half of a program's nodes repeat an earlier one, white space included. Two tables remember the last token
//! and node that hashed to each slot, so they have a fixed size, and a miss costs only memory. Children are shared
//! before their parents, so nodes are compared by the identity of their children. The parser's stack holds
//! [`Handle`]s, so finding a token or node again counts no references.
//!
//! An address therefore does not tell where a node is. With an offset it does, because empty nodes are never
//! shared. `equal_small_nodes_are_one_allocation` is the test.

use std::hash::{BuildHasher, Hasher};

use rowan::{GreenNode, GreenNodeData, GreenToken, GreenTokenData, NodeOrToken, SyntaxKind};
use rustc_hash::{FxBuildHasher, FxHasher};

use super::Element;
use crate::limits::{MAX_NODE_SLOTS, MAX_SHARED_BYTES, MAX_TOKEN_SLOTS};

/// A token or node in a [`Store`].
#[derive(Clone, Copy)]
pub(super) struct Handle(u64);

impl Handle {
    const NODE: u64 = 1 << 16;
    /// Marks a child that was made and not found, so that no earlier node can have it.
    const NEW: u64 = 1 << 17;

    #[inline]
    fn new(index: usize, is_node: bool, kind: SyntaxKind) -> Handle {
        Handle((index as u64) << 18 | if is_node { Handle::NODE } else { 0 } | u64::from(kind.0))
    }

    #[inline]
    pub(super) fn kind(self) -> SyntaxKind {
        SyntaxKind(self.0 as u16)
    }

    #[inline]
    pub(super) fn is_node(self) -> bool {
        self.0 & Handle::NODE != 0
    }

    #[inline]
    fn index(self) -> usize {
        (self.0 >> 18) as usize
    }
}

pub(super) struct Store {
    tokens: Vec<GreenToken>,
    empty_tokens: Vec<Handle>,
    /// Children come before their parents.
    nodes: Vec<GreenNode>,
    /// Keys, of which none is 0, and their tokens. The length is a power of two.
    token_slots: Vec<(u64, Handle)>,
    /// Hashes, and indices into `nodes`. The length is a power of two, or 0 to share no nodes.
    node_slots: Vec<(u32, u32)>,
}

impl Store {
    /// `bytes` is the length of the text within which nodes are to be shared.
    pub(super) fn new(bytes: usize) -> Store {
        let node_slots = if bytes == 0 { 0 } else { (bytes / 4).min(MAX_NODE_SLOTS).next_power_of_two() };
        Store {
            tokens: Vec::with_capacity(64 + bytes / 32),
            empty_tokens: Vec::new(),
            nodes: Vec::with_capacity(128 + bytes / 4),
            token_slots: vec![(0, Handle(0)); (bytes / 16).clamp(32, MAX_TOKEN_SLOTS).next_power_of_two()],
            node_slots: vec![(0, u32::MAX); node_slots],
        }
    }

    #[inline]
    fn borrow(&self, handle: Handle) -> NodeOrToken<&GreenNodeData, &GreenTokenData> {
        if handle.is_node() {
            NodeOrToken::Node(&self.nodes[handle.index()])
        } else {
            NodeOrToken::Token(&self.tokens[handle.index()])
        }
    }

    #[inline]
    pub(super) fn get(&self, handle: Handle) -> Element {
        self.borrow(handle).to_owned()
    }

    /// The length of its text.
    pub(super) fn len(&self, handle: Handle) -> usize {
        self.borrow(handle).text_len().into()
    }

    /// Takes a token or node without sharing it.
    #[inline]
    pub(super) fn add(&mut self, element: Element) -> Handle {
        let kind = element.kind();
        match element {
            NodeOrToken::Node(node) => {
                self.nodes.push(node);
                Handle::new(self.nodes.len() - 1, true, kind)
            }
            NodeOrToken::Token(token) => {
                self.tokens.push(token);
                Handle::new(self.tokens.len() - 1, false, kind)
            }
        }
    }

    /// The token for the first `len` bytes of `text`, which are at least one.
    #[inline(always)]
    pub(super) fn token(&mut self, kind: SyntaxKind, text: &[u8], len: usize) -> Handle {
        if len < 8
            && let Some(&bytes) = text.first_chunk()
        {
            let key = short_key(bytes, len);
            let (known, token) = self.token_slots[self.token_slot(key)];
            if known == key && token.kind() == kind {
                return token;
            }
        }
        self.find_token(kind, &text[..len])
    }

    /// A layout token.
    pub(super) fn empty_token(&mut self, kind: SyntaxKind) -> Handle {
        if let Some(&known) = self.empty_tokens.iter().find(|token| token.kind() == kind) {
            return known;
        }
        let token = self.add(GreenToken::new(kind, "").into());
        self.empty_tokens.push(token);
        token
    }

    #[inline(never)]
    fn find_token(&mut self, kind: SyntaxKind, text: &[u8]) -> Handle {
        let key = if text.len() < 8 {
            short_key(std::array::from_fn(|index| text.get(index).copied().unwrap_or(0)), text.len())
        } else {
            FxBuildHasher.hash_one(text) << 8 | 8
        };
        let slot = self.token_slot(key);
        let (known, token) = self.token_slots[slot];
        if known == key && token.kind() == kind && self.tokens[token.index()].text().as_bytes() == text {
            return token;
        }
        let text = str::from_utf8(text).expect("a token ends between characters");
        let token = self.add(GreenToken::new(kind, text).into());
        self.token_slots[slot] = (key, token);
        Handle(token.0 | Handle::NEW)
    }

    #[inline]
    fn token_slot(&self, key: u64) -> usize {
        let hash = (key ^ key >> 32).wrapping_mul(0x9e37_79b9_7f4a_7c15) >> 40;
        hash as usize & (self.token_slots.len() - 1)
    }

    /// The node with these children, whose text has `len` bytes.
    #[inline]
    pub(super) fn node(&mut self, kind: SyntaxKind, children: &[Handle], len: usize) -> Handle {
        // A long node seldom repeats.
        if len == 0 || len > MAX_SHARED_BYTES || self.node_slots.is_empty() {
            return self.new_node(kind, children);
        }
        let mut hasher = FxHasher::with_seed(kind.0.into());
        let mut flags = 0;
        for child in children {
            hasher.write_u64(child.0 & !Handle::NEW);
            flags |= child.0;
        }
        let hash = hasher.finish();
        let (slot, hash) = (hash as usize & (self.node_slots.len() - 1), (hash >> 32) as u32);
        if flags & Handle::NEW == 0
            && let (known, index) = self.node_slots[slot]
            && known == hash
            && let Some(node) = self.nodes.get(index as usize)
            && node.kind() == kind
            && node.children().len() == children.len()
            && node.children().zip(children).all(|(its, &own)| address(its) == address(self.borrow(own)))
        {
            return Handle::new(index as usize, true, kind);
        }
        self.node_slots[slot] = (hash, self.nodes.len() as u32);
        self.new_node(kind, children)
    }

    fn new_node(&mut self, kind: SyntaxKind, children: &[Handle]) -> Handle {
        let node = GreenNode::new(kind, children.iter().map(|&child| self.get(child)));
        Handle(self.add(node.into()).0 | Handle::NEW)
    }
}

impl Drop for Store {
    /// Parents go first, so that rowan does not recurse into the nodes that recovery took apart.
    fn drop(&mut self) {
        self.nodes.drain(..).rev().for_each(drop);
    }
}

/// The first `len` bytes, fewer than eight, and their number. Equal keys mean equal texts.
#[inline]
fn short_key(bytes: [u8; 8], len: usize) -> u64 {
    u64::from_le_bytes(bytes) << (64 - 8 * len) | len as u64
}

#[inline]
fn address(child: NodeOrToken<&GreenNodeData, &GreenTokenData>) -> usize {
    match child {
        NodeOrToken::Node(node) => std::ptr::from_ref(node).addr(),
        NodeOrToken::Token(token) => std::ptr::from_ref(token).addr(),
    }
}
