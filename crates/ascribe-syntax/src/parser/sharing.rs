//! Makes equal tokens, and equal small nodes, one allocation.
//!
//! About half of a program's nodes repeat an earlier one, white space included. Each cache here keeps the last
//! thing that hashed to a slot, so it has a fixed size, and a miss costs only memory. Children are shared
//! before their parents, so nodes are compared by the addresses of their children.
//!
//! An address therefore does not tell where a node is; with an offset it does, because empty nodes are never
//! shared. `equal_small_nodes_are_one_allocation` is the test.

use std::hash::{BuildHasher, Hasher};
use std::ops::Range;

use rowan::{GreenNode, GreenNodeData, GreenToken, GreenTokenData, NodeOrToken, SyntaxKind};
use rustc_hash::{FxBuildHasher, FxHasher};

use super::Element;
use crate::limits::{MAX_NODE_SLOTS, MAX_SHARED_BYTES, MAX_TOKEN_SLOTS};

pub(super) struct TokenCache {
    /// Tokens with their keys. The length is a power of two.
    slots: Vec<Option<(u64, GreenToken)>>,
}

impl TokenCache {
    /// A cache for lexing about so many bytes.
    pub(super) fn new(bytes: usize) -> TokenCache {
        TokenCache { slots: vec![None; (bytes / 16).clamp(32, MAX_TOKEN_SLOTS).next_power_of_two()] }
    }

    /// The token for the first `len` bytes of `text`.
    #[inline(always)]
    pub(super) fn token(&mut self, kind: SyntaxKind, text: &str, len: usize) -> GreenToken {
        // The key of a short token is its bytes and its length, which spares comparing the text.
        let is_short = len < 8;
        let key = match text.as_bytes().first_chunk() {
            Some(&bytes) if is_short => u64::from_le_bytes(bytes) << (64 - 8 * len) | len as u64,
            _ => slow_key(&text.as_bytes()[..len]),
        };
        let slot = spread(key) & (self.slots.len() - 1);
        match &mut self.slots[slot] {
            Some((known, token))
                if *known == key && token.kind() == kind && (is_short || token.text() == &text[..len]) =>
            {
                token.clone()
            }
            slot => slot.insert((key, GreenToken::new(kind, &text[..len]))).1.clone(),
        }
    }
}

fn slow_key(text: &[u8]) -> u64 {
    if text.len() >= 8 {
        return FxBuildHasher.hash_one(text) << 8;
    }
    let mut bytes = [0; 8];
    bytes[8 - text.len()..].copy_from_slice(text);
    u64::from_le_bytes(bytes) | text.len() as u64
}

/// Gives low bits that depend on all bits of the key.
#[inline]
fn spread(key: u64) -> usize {
    ((key ^ key >> 32).wrapping_mul(0x9e37_79b9_7f4a_7c15) >> 40) as usize
}

pub(super) struct NodeCache {
    /// Hashes with indices into `nodes`. The length is a power of two, or zero to share nothing.
    slots: Vec<(u32, u32)>,
    /// All that were ever in a slot. Letting go of one as it loses its slot would wait for memory every time.
    nodes: Vec<GreenNode>,
}

impl NodeCache {
    /// A cache for parsing about so many bytes.
    pub(super) fn new(bytes: usize) -> NodeCache {
        let slots = if bytes == 0 { 0 } else { (bytes / 4).min(MAX_NODE_SLOTS).next_power_of_two() };
        NodeCache { slots: vec![(0, u32::MAX); slots], nodes: Vec::with_capacity(bytes / 4) }
    }

    /// Replaces some of the elements, whose text has `len` bytes, by a node that has them.
    #[inline(always)]
    pub(super) fn wrap(
        &mut self,
        kind: SyntaxKind,
        elements: &mut Vec<Element>,
        parts: Range<usize>,
        len: usize,
    ) {
        let start = parts.start;
        // A long node seldom repeats. It may also be deep, and the cache would drop it recursively.
        if len == 0 || len > MAX_SHARED_BYTES || self.slots.is_empty() {
            let node = GreenNode::new(kind, elements.drain(parts));
            return elements.insert(start, node.into());
        }
        let addresses = elements[parts.clone()].iter().map(|element| match element {
            NodeOrToken::Node(node) => address(NodeOrToken::Node(node)),
            NodeOrToken::Token(token) => address(NodeOrToken::Token(token)),
        });
        let mut hasher = FxHasher::with_seed(kind.0.into());
        addresses.clone().for_each(|address| hasher.write_usize(address));
        let hash = hasher.finish();
        let (slot, hash) = (hash as usize & (self.slots.len() - 1), (hash >> 32) as u32);
        let (known, index) = self.slots[slot];
        let node = if known == hash
            && let Some(node) = self.nodes.get(index as usize)
            && node.kind() == kind
            && node.children().map(address).eq(addresses)
        {
            elements.drain(parts);
            node.clone()
        } else {
            let node = GreenNode::new(kind, elements.drain(parts));
            self.slots[slot] = (hash, self.nodes.len() as u32);
            self.nodes.push(node.clone());
            node
        };
        elements.insert(start, node.into());
    }
}

#[inline]
fn address(child: NodeOrToken<&GreenNodeData, &GreenTokenData>) -> usize {
    match child {
        NodeOrToken::Node(node) => std::ptr::from_ref(node).addr(),
        NodeOrToken::Token(token) => std::ptr::from_ref(token).addr(),
    }
}
