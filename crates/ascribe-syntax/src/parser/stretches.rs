//! The stretches of a text in which the parser raced branches.
//!
//! What a race builds depends on more than the state before each node and the word after it, so a reparse must know
//! where they were. Java has one in most statements. They are therefore kept in shared blocks, which a reparse
//! moves whole. `typing_among_many_forks_reparses_little` is the test.

use std::ops::Range;
use std::sync::Arc;

use crate::limits::STRETCHES_IN_BLOCK;

#[derive(Clone, Copy, Debug)]
pub(crate) struct Stretch {
    /// Both are ends of words. Stretches do not overlap.
    pub(super) start: u32,
    pub(super) end: u32,
    /// The end of the text that decided it.
    pub(super) read: u32,
    /// The height of the lowest part of the stack that decided it.
    pub(super) lowest: u32,
    /// Whether anything was built before its first word was shifted.
    pub(super) builds_first: bool,
}

/// How far something has moved in the text, and up the stack.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Shift {
    pub(super) bytes: i32,
    pub(super) levels: i32,
}

impl Stretch {
    fn moved(self, shift: Shift) -> Stretch {
        let [start, end, read] =
            [self.start, self.end, self.read].map(|it| it.wrapping_add_signed(shift.bytes));
        Stretch { start, end, read, lowest: self.lowest.saturating_add_signed(shift.levels), ..self }
    }

    /// One that covers this and a later one, and depends on all that they do.
    fn joined(self, later: Stretch) -> Stretch {
        Stretch {
            end: later.end,
            read: self.read.max(later.read),
            lowest: self.lowest.min(later.lowest),
            ..self
        }
    }
}

#[derive(Clone, Debug)]
struct Block {
    stretches: Arc<[Stretch]>,
    shift: Shift,
    /// All of them joined, and already moved.
    whole: Stretch,
}

impl Block {
    fn iter(&self) -> impl Iterator<Item = Stretch> {
        self.stretches.iter().map(|stretch| stretch.moved(self.shift))
    }
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Stretches {
    blocks: Vec<Block>,
    /// Those after the last block.
    loose: Vec<Stretch>,
}

/// A part of [`Stretches`].
enum Piece<'a> {
    Block(&'a Block),
    One(Stretch),
}

impl Stretches {
    pub(super) fn push(&mut self, stretch: Stretch) {
        self.loose.push(stretch);
        if self.loose.len() == 2 * STRETCHES_IN_BLOCK {
            self.seal(STRETCHES_IN_BLOCK);
        }
    }

    fn seal(&mut self, count: usize) {
        let stretches: Arc<[Stretch]> = self.loose.drain(..count).collect();
        if let Some(whole) = stretches.iter().copied().reduce(Stretch::joined) {
            self.blocks.push(Block { stretches, shift: Shift::default(), whole });
        }
    }

    /// The stretches that overlap a range, or hold it if it is empty.
    fn pieces(&self, range: Range<usize>) -> impl Iterator<Item = Piece<'_>> {
        let Range { start, end } = range;
        let overlaps = move |it: &Stretch| it.end as usize > start && (it.start as usize) < end;
        let blocks = &self.blocks[self.blocks.partition_point(|block| block.whole.end as usize <= start)..];
        let pieces = blocks.iter().take_while(move |block| overlaps(&block.whole)).flat_map(move |block| {
            let is_within = block.whole.start as usize >= start && block.whole.end as usize <= end;
            let first = match is_within {
                true => block.stretches.len(),
                false => block.stretches.partition_point(|it| it.moved(block.shift).end as usize <= start),
            };
            let parts = block.stretches[first..].iter().map(|it| it.moved(block.shift)).take_while(overlaps);
            is_within.then_some(Piece::Block(block)).into_iter().chain(parts.map(Piece::One))
        });
        let loose = &self.loose[self.loose.partition_point(|it| it.end as usize <= start)..];
        pieces.chain(loose.iter().copied().take_while(overlaps).map(Piece::One))
    }

    /// Those that overlap a range, or hold it if it is empty, joined into one.
    pub(super) fn over(&self, range: Range<usize>) -> Option<Stretch> {
        let whole = |piece| match piece {
            Piece::Block(block) => block.whole,
            Piece::One(stretch) => stretch,
        };
        self.pieces(range).map(whole).reduce(Stretch::joined)
    }

    /// The start of the first one that read past an offset.
    pub(super) fn first_reading_past(&self, offset: usize) -> Option<usize> {
        let reads_past = |stretch: &Stretch| stretch.read as usize > offset;
        let block = self.blocks.iter().find(|block| reads_past(&block.whole));
        let mut rest = block.into_iter().flat_map(Block::iter).chain(self.loose.iter().copied());
        rest.find(reads_past).map(|stretch| stretch.start as usize)
    }

    /// Adds those of `old` that lie within a range of its text.
    pub(super) fn copy(&mut self, old: &Stretches, range: Range<usize>, shift: Shift) {
        for piece in old.pieces(range) {
            match piece {
                Piece::One(stretch) => self.push(stretch.moved(shift)),
                // Sealing so few would leave ever more small blocks.
                Piece::Block(block) if (1..STRETCHES_IN_BLOCK / 2).contains(&self.loose.len()) => {
                    block.iter().for_each(|stretch| self.push(stretch.moved(shift)));
                }
                Piece::Block(block) => {
                    self.seal(self.loose.len());
                    let total = Shift {
                        bytes: block.shift.bytes.wrapping_add(shift.bytes),
                        levels: block.shift.levels + shift.levels,
                    };
                    let (stretches, whole) = (block.stretches.clone(), block.whole.moved(shift));
                    self.blocks.push(Block { stretches, shift: total, whole });
                }
            }
        }
    }

    /// Drops all that lies after an offset.
    pub(super) fn truncate(&mut self, offset: usize) {
        while let Some(block) = self.blocks.pop_if(|block| block.whole.end as usize > offset) {
            self.loose.clear();
            if (block.whole.start as usize) < offset {
                self.loose.extend(block.iter());
            }
        }
        self.loose.retain(|stretch| (stretch.start as usize) < offset);
        if let Some(last) = self.loose.last_mut() {
            last.end = last.end.min(offset as u32);
        }
    }
}
