//! Subtrees without their trivia, hash-consed.
//!
//! A shape counts the records of nodes and the other shapes that use it; that of a packed node is used by its
//! parent's. An unused one is kept for a while, because typing often returns to an earlier text, and is then
//! dropped with its instances.
//!
//! Looking into a large hash table waits for memory, and most new shapes have a piece that was made just before.
//! So a shape is *filed* under its highest piece, if no other is filed there, and only the rest are in the table.
//! `nodes_agree_with_the_tree_after_any_edit` checks that equal subtrees still have one shape.

use crate::forest::NONE;
use crate::generations::Generations;
use crate::nodes::PACKED_PARTS;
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
    uses: Uses,
    /// Whether its nodes can be packed.
    is_packable: bool,
    /// Whether it is among the [`Shapes::unused`].
    is_listed: bool,
}

impl Shape {
    /// The number of its nodes, if they can be packed.
    #[inline]
    pub(crate) fn packed_size(&self) -> Option<u8> {
        if self.is_packable { Some(self.weight) } else { None }
    }
}

#[derive(Clone, Copy, Debug)]
struct Uses {
    /// How many pieces of shapes it is, and how many records have it.
    count: u32,
    /// The shape that is filed under it, or [`NONE`].
    filed: u32,
}

const UNUSED: Uses = Uses { count: 0, filed: NONE };

struct Token {
    content: (SyntaxKind, Str),
    uses: Uses,
}

#[derive(Default)]
pub(crate) struct Shapes {
    shapes: Vec<Shape>,
    generations: Generations,
    pieces: Pool,
    /// Numbers with their hashes, so that neither a miss nor growing looks at a shape.
    shape_table: HashTable<(u32, u32)>,
    tokens: Vec<Token>,
    token_table: HashTable<(u32, u32)>,
    vacant_shapes: Vec<u32>,
    vacant_tokens: Vec<u32>,
    /// The shapes that lost their last use, oldest first, each with what [`Shapes::made`] was then.
    unused: VecDeque<(u32, usize)>,
    /// How many shapes have been made. A long token or list of pieces counts as several.
    pub(crate) made: usize,
    /// For a large shape, the one that its node had before.
    predecessors: FxHashMap<u32, NodeRef>,
}

fn token_hash(kind: SyntaxKind, text: &str) -> u32 {
    FxBuildHasher.hash_one((kind.0, text)) as u32
}

/// The piece under which a shape may be filed: its highest child, or else its highest token.
#[inline]
fn highest(pieces: &[u32]) -> Option<u32> {
    pieces.iter().map(|piece| piece ^ TOKEN).max().map(|piece| piece ^ TOKEN)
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
        NodeRef::new(Space::Shape, shape as usize).with_generation(self.generations.get(shape))
    }

    pub(crate) fn exists(&self, shape: NodeRef) -> bool {
        shape.index() < self.shapes.len() && self.generations.get(shape.index() as u32) == shape.generation()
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

    /// The child shapes, each with its index among the pieces.
    #[inline]
    pub(crate) fn children(&self, shape: u32) -> impl Iterator<Item = (usize, u32)> {
        self.pieces(shape).iter().copied().enumerate().filter(|(_, piece)| piece & TOKEN == 0)
    }

    #[inline]
    fn uses(&mut self, piece: u32) -> &mut Uses {
        if piece & TOKEN == 0 {
            &mut self.shapes[piece as usize].uses
        } else {
            &mut self.tokens[(piece & !TOKEN) as usize].uses
        }
    }

    #[inline]
    pub(crate) fn token(&self, piece: u32) -> &(SyntaxKind, Str) {
        &self.tokens[(piece & !TOKEN) as usize].content
    }

    pub(crate) fn reserve(&mut self, nodes: usize) {
        self.shapes.reserve(nodes / 2);
        self.pieces.reserve(2 * nodes);
        self.tokens.reserve(nodes / 4);
    }

    pub(crate) fn intern_token(&mut self, kind: SyntaxKind, text: &str) -> u32 {
        let Shapes { tokens, token_table, vacant_tokens, made, .. } = self;
        let hash = token_hash(kind, text);
        let same = |&(known, its_hash): &(u32, u32)| {
            its_hash == hash && {
                let (its_kind, its_text) = &tokens[known as usize].content;
                *its_kind == kind && its_text.as_str() == text
            }
        };
        let added = token_table.entry(widen(hash), same, |known| widen(known.1)).or_insert_with(|| {
            *made += text.len() / 64;
            (store(tokens, vacant_tokens, Token { content: (kind, text.into()), uses: UNUSED }), hash)
        });
        added.get().0 | TOKEN
    }

    /// The shape with these pieces. A new one must come to be held, or to be a piece of another.
    #[inline]
    pub(crate) fn intern(&mut self, layout: &Layout, kind: SyntaxKind, pieces: &[u32]) -> u32 {
        let highest = highest(pieces);
        let uses = highest.map(|piece| *self.uses(piece));
        let is_same = |known: u32| self.get(known).kind == kind && self.pieces(known).iter().eq(pieces);
        if let Some(Uses { filed, .. }) = uses
            && filed != NONE
            && is_same(filed)
        {
            return filed;
        }
        // No shape has a piece that is not used.
        if uses.is_none_or(|uses| uses.count > 0) {
            let hash = shape_hash(kind, pieces);
            if let Some(&(known, _)) = self.shape_table.find(widen(hash), |it| it.1 == hash && is_same(it.0))
            {
                return known;
            }
        }
        let number = self.add(layout, kind, pieces);
        match highest.map(|piece| self.uses(piece)) {
            Some(uses) if uses.filed == NONE => uses.filed = number,
            _ => {
                let hash = shape_hash(kind, pieces);
                self.shape_table.insert_unique(widen(hash), (number, hash), |known| widen(known.1));
            }
        }
        number
    }

    #[inline]
    fn add(&mut self, layout: &Layout, kind: SyntaxKind, pieces: &[u32]) -> u32 {
        let info = layout.info(kind);
        let (mut weight, mut items, mut interest, mut is_large) = (1, 0, info.interest, false);
        let (mut children, mut is_packable) = (0, pieces.len() <= PACKED_PARTS);
        for &piece in pieces {
            if piece & TOKEN != 0 {
                self.tokens[(piece & !TOKEN) as usize].uses.count += 1;
                continue;
            }
            let child = &mut self.shapes[piece as usize];
            child.uses.count += 1;
            is_packable &= child.is_packable;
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
            uses: UNUSED,
            is_packable: is_packable && !is_unit,
            is_listed: false,
        };
        self.made += 1 + pieces.len() / 16;
        store(&mut self.shapes, &mut self.vacant_shapes, shape)
    }

    /// Says that one more record has a shape.
    pub(crate) fn hold(&mut self, number: u32) {
        self.shapes[number as usize].uses.count += 1;
    }

    /// Says that a record has given up one shape for another.
    pub(crate) fn replace(&mut self, old: u32, new: u32) {
        if self.get(new).is_large {
            self.predecessors.insert(new, self.handle(old));
        }
        self.hold(new);
        self.release(old);
    }

    /// Says that one record less has a shape.
    pub(crate) fn release(&mut self, number: u32) {
        let shape = &mut self.shapes[number as usize];
        shape.uses.count -= 1;
        if shape.uses.count == 0 && !shape.is_listed {
            shape.is_listed = true;
            self.unused.push_back((number, self.made));
        }
    }

    /// Drops a shape that lost its last use at least `age` new shapes ago, and gives it.
    pub(crate) fn drop_unused(&mut self, age: usize) -> Option<NodeRef> {
        loop {
            let (number, _) = self.unused.pop_front_if(|(_, since)| *since + age <= self.made)?;
            let shape = &mut self.shapes[number as usize];
            shape.is_listed = false;
            if shape.uses.count == 0 {
                let handle = self.handle(number);
                self.remove(number);
                return Some(handle);
            }
        }
    }

    fn remove(&mut self, number: u32) {
        let Shape { kind, start, len, .. } = *self.get(number);
        let hash = widen(shape_hash(kind, self.pieces(number)));
        if let Some(piece) = highest(self.pieces(number))
            && self.uses(piece).filed == number
        {
            self.uses(piece).filed = NONE;
        } else if let Ok(entry) = self.shape_table.find_entry(hash, |known| known.0 == number) {
            entry.remove();
        }
        for &piece in self.pieces.get(start, len) {
            if piece & TOKEN == 0 {
                let child = &mut self.shapes[piece as usize];
                child.uses.count -= 1;
                if child.uses.count == 0 && !child.is_listed {
                    child.is_listed = true;
                    self.unused.push_front((piece, 0));
                }
                continue;
            }
            let token = &mut self.tokens[(piece & !TOKEN) as usize];
            token.uses.count -= 1;
            if token.uses.count == 0 {
                let hash = token_hash(token.content.0, &std::mem::take(&mut token.content.1));
                if let Ok(entry) = self.token_table.find_entry(widen(hash), |known| known.0 == piece & !TOKEN)
                {
                    entry.remove();
                }
                self.vacant_tokens.push(piece & !TOKEN);
            }
        }
        self.pieces.release(start, len);
        self.predecessors.remove(&number);
        self.generations.advance(number);
        self.vacant_shapes.push(number);
    }
}
