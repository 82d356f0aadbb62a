//! Subtrees without their trivia, hash-consed.

use crate::{Layout, Role};
use ascribe_value::SmolStr;
use hashbrown::HashTable;
use rowan::SyntaxKind;
use rustc_hash::FxBuildHasher;
use std::hash::BuildHasher;

/// Marks a piece as a token's number, and not a shape's.
pub(crate) const TOKEN: u32 = 1 << 31;

#[derive(Clone, Debug)]
pub struct Shape {
    pub kind: SyntaxKind,
    pub is_chunk: bool,
    /// Whether the tree is cut here. The nodes from one cut down to the next ones are a region.
    pub is_unit: bool,
    /// Whether it is a unit or has one within.
    pub is_large: bool,
    /// Its nodes outside units, or 1 for a unit.
    pub weight: u8,
    /// The items of a chunk, or 1.
    pub items: u32,
    pub interest: u32,
    start: u32,
    pub(crate) len: u32,
}

#[derive(Default)]
pub(crate) struct Shapes {
    shapes: Vec<Shape>,
    pub(crate) pieces: Vec<u32>,
    /// Numbers with their hashes, so that neither a miss nor growing looks at a shape.
    shape_table: HashTable<(u32, u32)>,
    tokens: Vec<(SyntaxKind, SmolStr)>,
    token_table: HashTable<u32>,
    /// Of the tokens' texts.
    pub(crate) text_bytes: usize,
}

/// Spreads 32 stored bits over the 64 that the table looks at.
pub(crate) fn widen(hash: u32) -> u64 {
    u64::from(hash) << 32 | u64::from(hash)
}

impl Shapes {
    pub(crate) fn len(&self) -> usize {
        self.shapes.len() + self.tokens.len()
    }

    #[inline]
    pub(crate) fn get(&self, shape: u32) -> &Shape {
        &self.shapes[shape as usize]
    }

    #[inline]
    pub(crate) fn pieces(&self, shape: u32) -> &[u32] {
        let Shape { start, len, .. } = *self.get(shape);
        &self.pieces[start as usize..(start + len) as usize]
    }

    #[inline]
    pub(crate) fn token(&self, piece: u32) -> &(SyntaxKind, SmolStr) {
        &self.tokens[(piece & !TOKEN) as usize]
    }

    pub(crate) fn reserve(&mut self, nodes: usize) {
        self.shapes.reserve(nodes / 2);
        self.pieces.reserve(nodes);
    }

    pub(crate) fn intern_token(&mut self, kind: SyntaxKind, text: &str) -> u32 {
        let hash = |kind: SyntaxKind, text: &str| FxBuildHasher.hash_one((kind.0, text));
        let Shapes { tokens, token_table, text_bytes, .. } = self;
        let entry = token_table.entry(
            hash(kind, text),
            |&known| tokens[known as usize].0 == kind && tokens[known as usize].1 == text,
            |&known| hash(tokens[known as usize].0, &tokens[known as usize].1),
        );
        let added = entry.or_insert_with(|| {
            *text_bytes += text.len();
            tokens.push((kind, text.into()));
            tokens.len() as u32 - 1
        });
        *added.get() | TOKEN
    }

    pub(crate) fn intern(&mut self, layout: &Layout, kind: SyntaxKind, pieces: &[u32]) -> u32 {
        let hash = FxBuildHasher.hash_one((kind.0, pieces)) as u32;
        let same = |&(known, its_hash): &(u32, u32)| {
            its_hash == hash && self.get(known).kind == kind && self.pieces(known).iter().eq(pieces)
        };
        if let Some(&(known, _)) = self.shape_table.find(widen(hash), same) {
            return known;
        }
        let info = layout.info(kind);
        let (mut weight, mut items, mut interest, mut is_large) = (1, 0, info.interest, false);
        for child in pieces.iter().filter(|&piece| piece & TOKEN == 0).map(|&piece| self.get(piece)) {
            weight += u32::from(child.weight);
            items += child.items;
            interest |= child.interest;
            is_large |= child.is_large;
        }
        let (is_chunk, is_unit) = (info.role == Role::Chunk, weight >= layout.unit_weight.into());
        let number = self.shapes.len() as u32;
        self.shapes.push(Shape {
            kind,
            is_chunk,
            is_unit,
            is_large: is_large || is_unit,
            weight: if is_unit { 1 } else { weight as u8 },
            items: if is_chunk { items } else { 1 },
            interest,
            start: self.pieces.len() as u32,
            len: pieces.len() as u32,
        });
        self.pieces.extend_from_slice(pieces);
        self.shape_table.insert_unique(widen(hash), (number, hash), |known| widen(known.1));
        number
    }
}
