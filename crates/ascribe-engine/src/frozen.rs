//! The instances of documents that are not going to change: values alone, with no edges, signals or locks.
//!
//! **Thawing.** Only the ordinary evaluation is done here. One that meets a cycle, nests very deeply, nears a
//! limit or panics *thaws* the engine, and its question starts again on the [graph](crate::graph), which
//! knows how to deal with those. So does a change. No result depends on which of the two gave it: the oracle
//! freezes at random, and `what_is_out_of_the_ordinary_thaws` has a case of each kind.
//!
//! **Several threads.** No thread ever waits for an instance. If two evaluate the same, the first value stays.
//! To share one question, all threads run all of it. Where it goes through large pieces, each first takes
//! those that no other has begun ([`crate::Context::begin`]), and then joins the others in theirs. So only
//! the way down to the pieces is evaluated twice (`threads_share_a_frozen_question`).

use crate::Key;
use crate::stored::Stored;
use ascribe_value::{Outcome, Space, recurse};
use once_cell::race::OnceBox;
use std::sync::atomic::{AtomicBool, AtomicU64};

/// The level of a trie at which a search goes on in another bucket, so that a busy subject has no deep one.
const SPREADING_LEVEL: u32 = 3;

pub(crate) struct Frozen {
    /// By subject, so that neighbours in the text are neighbours here. Each is a trie on the keys' hashes,
    /// which grows without moving anything.
    buckets: Box<[OnceBox<Memo>]>,
    pub(crate) threads: usize,
    pub(crate) is_thawed: AtomicBool,
    pub(crate) executed: AtomicU64,
}

struct Memo {
    key: Key,
    outcome: Stored,
    below: [OnceBox<Memo>; 2],
}

impl Frozen {
    pub(crate) fn new(nodes: usize, threads: usize) -> Frozen {
        let buckets = (0..(nodes / 2).max(64).next_power_of_two()).map(|_| OnceBox::new()).collect();
        Frozen { buckets, threads, is_thawed: AtomicBool::new(false), executed: AtomicU64::new(0) }
    }

    /// The value of an instance, or else the place where it would be.
    #[inline]
    fn search(&self, key: &Key, hash: u64) -> Result<&Stored, &OnceBox<Memo>> {
        let bucket = |number: usize| &self.buckets[number & (self.buckets.len() - 1)];
        let index = key.subject.index();
        let mut place = bucket(if key.subject.space() == Space::Shape { index } else { !(index / 2) });
        let mut level = 0;
        loop {
            let memo = place.get().ok_or(place)?;
            if memo.key == *key {
                return Ok(&memo.outcome);
            }
            level += 1;
            place = match level {
                SPREADING_LEVEL => bucket((hash >> 16) as usize),
                _ => &memo.below[hash.rotate_left(level) as usize & 1],
            };
        }
    }

    #[inline]
    pub(crate) fn get(&self, key: &Key, hash: u64) -> Option<&Stored> {
        self.search(key, hash).ok()
    }

    /// Gives the value that stays, and whether it is this one.
    pub(crate) fn insert(&self, key: Key, hash: u64, outcome: Outcome) -> (&Stored, bool) {
        let mut memo = Box::new(Memo { key, outcome: Stored::new(outcome), below: Default::default() });
        loop {
            let place = match self.search(&memo.key, hash) {
                Ok(earlier) => return (earlier, false),
                Err(place) => place,
            };
            match place.set(memo) {
                Ok(()) => return (&place.get().expect("it has been set").outcome, true),
                Err(refused) => memo = refused,
            }
        }
    }
}

impl Drop for Memo {
    /// Keys with equal hashes make a chain.
    fn drop(&mut self) {
        let below = std::mem::take(&mut self.below);
        recurse(|| drop(below));
    }
}
