//! Subtrees without their trivia, hash-consed.
//!
//! A shape counts the nodes and the other shapes that use it. An unused one is kept for a while, because
//! typing often returns to an earlier text, and is then dropped with its instances.

use crate::pool::Pool;
use crate::{Layout, Role};
use ascribe_value::{NodeRef, Space, Str};
use hashbrown::HashTable;
use rowan::SyntaxKind;
use rustc_hash::{FxBuildHasher, FxHashMap};
use std::collections::VecDeque;
use std::hash::BuildHasher;

/// Marks a piece as a token's number, and not a shape's.
pub(crate) const TOKEN: u32 = 1 << 31;

/// A chunk with so many children is a unit, however small they are.
const FULL_CHUNK: usize = 8;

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
    generation: u32,
    /// How many nodes have it, and how many pieces of other shapes it is.
    nodes: u32,
    parents: u32,
    /// Whether it is among the [`Shapes::unused`].
    is_listed: bool,
}

struct Token {
    content: (SyntaxKind, Str),
    /// How many pieces of shapes it is.
    parents: u32,
}

#[derive(Default)]
pub(crate) struct Shapes {
    shapes: Vec<Shape>,
    pieces: Pool,
    /// Numbers with their hashes, so that neither a miss nor growing looks at a shape.
    shape_table: HashTable<(u32, u32)>,
    tokens: Vec<Token>,
    token_table: HashTable<u32>,
    vacant_shapes: Vec<u32>,
    vacant_tokens: Vec<u32>,
    /// The shapes that lost their last node, oldest first, each with what [`Shapes::made`] was then.
    unused: VecDeque<(u32, usize)>,
    /// How many shapes have been made. A long token or list of pieces counts as several.
    pub(crate) made: usize,
    /// For a large shape, the one that its node had before.
    predecessors: FxHashMap<u32, NodeRef>,
}

fn token_hash(kind: SyntaxKind, text: &str) -> u64 {
    FxBuildHasher.hash_one((kind.0, text))
}

fn shape_hash(kind: SyntaxKind, pieces: &[u32]) -> u32 {
    FxBuildHasher.hash_one((kind.0, pieces)) as u32
}

/// Stores an item in a vacant place or else a new one, and gives its number.
pub(crate) fn store<T>(items: &mut Vec<T>, vacant: &mut Vec<u32>, item: T) -> u32 {
    let Some(number) = vacant.pop() else {
        items.push(item);
        return items.len() as u32 - 1;
    };
    items[number as usize] = item;
    number
}

/// Spreads 32 stored bits over the 64 that the table looks at.
pub(crate) fn widen(hash: u32) -> u64 {
    u64::from(hash) << 32 | u64::from(hash)
}

impl Shapes {
    pub(crate) fn len(&self) -> usize {
        self.shapes.len() - self.vacant_shapes.len()
    }

    /// The places for shapes and tokens, vacant ones included.
    pub(crate) fn places(&self) -> usize {
        self.shapes.len() + self.tokens.len()
    }

    #[inline]
    pub(crate) fn handle(&self, shape: u32) -> NodeRef {
        NodeRef::new(Space::Shape, shape as usize).with_generation(self.get(shape).generation)
    }

    pub(crate) fn exists(&self, shape: NodeRef) -> bool {
        self.shapes.get(shape.index()).is_some_and(|it| it.generation == shape.generation())
    }

    pub(crate) fn predecessor(&self, shape: NodeRef) -> Option<NodeRef> {
        self.predecessors.get(&(shape.index() as u32)).copied().filter(|&it| self.exists(it))
    }

    #[inline]
    pub(crate) fn get(&self, shape: u32) -> &Shape {
        &self.shapes[shape as usize]
    }

    #[inline]
    pub(crate) fn pieces(&self, shape: u32) -> &[u32] {
        let Shape { start, len, .. } = *self.get(shape);
        self.pieces.get(start, len)
    }

    #[inline]
    pub(crate) fn token(&self, piece: u32) -> &(SyntaxKind, Str) {
        &self.tokens[(piece & !TOKEN) as usize].content
    }

    pub(crate) fn reserve(&mut self, nodes: usize) {
        self.shapes.reserve(nodes / 2);
        self.pieces.reserve(nodes);
    }

    pub(crate) fn intern_token(&mut self, kind: SyntaxKind, text: &str) -> u32 {
        let Shapes { tokens, token_table, vacant_tokens, made, .. } = self;
        let content = |known: u32| &tokens[known as usize].content;
        let entry = token_table.entry(
            token_hash(kind, text),
            |&known| content(known).0 == kind && content(known).1 == text,
            |&known| token_hash(content(known).0, &content(known).1),
        );
        let added = entry.or_insert_with(|| {
            *made += text.len() / 64;
            store(tokens, vacant_tokens, Token { content: (kind, text.into()), parents: 0 })
        });
        *added.get() | TOKEN
    }

    /// The shape with these pieces, which then has one more node.
    pub(crate) fn intern(&mut self, layout: &Layout, kind: SyntaxKind, pieces: &[u32]) -> u32 {
        let hash = shape_hash(kind, pieces);
        let same = |&(known, its_hash): &(u32, u32)| {
            its_hash == hash && self.get(known).kind == kind && self.pieces(known).iter().eq(pieces)
        };
        if let Some(&(known, _)) = self.shape_table.find(widen(hash), same) {
            self.shapes[known as usize].nodes += 1;
            return known;
        }
        let info = layout.info(kind);
        let (mut weight, mut items, mut interest, mut is_large) = (1, 0, info.interest, false);
        let mut children = 0;
        for &piece in pieces {
            if piece & TOKEN != 0 {
                self.tokens[(piece & !TOKEN) as usize].parents += 1;
                continue;
            }
            let child = &mut self.shapes[piece as usize];
            child.parents += 1;
            children += 1;
            weight += u32::from(child.weight);
            items += child.items;
            interest |= child.interest;
            is_large |= child.is_large;
        }
        // Sixteen chunks that are each just too light for a unit would make a region of hundreds of nodes.
        let is_chunk = info.role == Role::Chunk;
        let is_unit = weight >= layout.unit_weight.into() || (is_chunk && children >= FULL_CHUNK);
        let shape = Shape {
            kind,
            is_chunk,
            is_unit,
            is_large: is_large || is_unit,
            weight: if is_unit { 1 } else { weight as u8 },
            items: if is_chunk { items } else { 1 },
            interest,
            start: self.pieces.add(pieces.iter().copied()),
            len: pieces.len() as u32,
            generation: self.vacant_shapes.last().map_or(0, |&vacant| self.get(vacant).generation),
            nodes: 1,
            parents: 0,
            is_listed: false,
        };
        self.made += 1 + pieces.len() / 16;
        let number = store(&mut self.shapes, &mut self.vacant_shapes, shape);
        self.shape_table.insert_unique(widen(hash), (number, hash), |known| widen(known.1));
        number
    }

    /// Says that a node has given up one shape for another, which counts it already.
    pub(crate) fn replace(&mut self, old: u32, new: u32) {
        if old != new && self.get(new).is_large {
            self.predecessors.insert(new, self.handle(old));
        }
        self.release(old);
    }

    /// Says that a shape has one node less.
    pub(crate) fn release(&mut self, number: u32) {
        let shape = &mut self.shapes[number as usize];
        shape.nodes -= 1;
        if shape.nodes == 0 && !shape.is_listed {
            shape.is_listed = true;
            self.unused.push_back((number, self.made));
        }
    }

    /// Drops a shape that lost its last node at least `age` new shapes ago, and gives it.
    pub(crate) fn drop_unused(&mut self, age: usize) -> Option<NodeRef> {
        loop {
            let (number, _) = self.unused.pop_front_if(|(_, since)| *since + age <= self.made)?;
            let shape = &mut self.shapes[number as usize];
            shape.is_listed = false;
            if shape.nodes == 0 && shape.parents == 0 {
                let handle = self.handle(number);
                self.remove(number);
                return Some(handle);
            }
        }
    }

    fn remove(&mut self, number: u32) {
        let Shape { kind, start, len, generation, .. } = *self.get(number);
        let hash = widen(shape_hash(kind, self.pieces(number)));
        if let Ok(entry) = self.shape_table.find_entry(hash, |known| known.0 == number) {
            entry.remove();
        }
        for &piece in self.pieces.get(start, len) {
            if piece & TOKEN == 0 {
                let child = &mut self.shapes[piece as usize];
                child.parents -= 1;
                if child.nodes == 0 && child.parents == 0 && !child.is_listed {
                    child.is_listed = true;
                    self.unused.push_front((piece, 0));
                }
                continue;
            }
            let token = &mut self.tokens[(piece & !TOKEN) as usize];
            token.parents -= 1;
            if token.parents == 0 {
                let hash = token_hash(token.content.0, &std::mem::take(&mut token.content.1));
                if let Ok(entry) = self.token_table.find_entry(hash, |&known| known == piece & !TOKEN) {
                    entry.remove();
                }
                self.vacant_tokens.push(piece & !TOKEN);
            }
        }
        self.pieces.release(start, len);
        self.predecessors.remove(&number);
        self.shapes[number as usize].generation = generation.wrapping_add(1);
        self.vacant_shapes.push(number);
    }
}
