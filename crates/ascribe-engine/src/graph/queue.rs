//! The queue of instances whose clean readers do not yet know whether they are affected.
//!
//! Marking all that could depend on an edit would flood the file: the set of its global names can depend on
//! every keystroke, and all of the file reads it. So a change waits at its first readers, and *heights* tell
//! what cannot depend on it. The invariant is:
//!
//! > What a clean instance read is no higher than it, and is clean or queued.
//!
//! Hence a clean instance that is lower than the whole queue is up to date, at no cost. For a higher one the
//! queue is first worked off from below, which ends wherever a value stays the same.
//!
//! Heights are far apart, and an instance that is new between two old ones takes a part of the gap. So a
//! deeper expression seldom lifts what is above it (`a_deeper_dependency_does_not_lift_the_whole_file`).
//! The rules' [strata](crate::Rules::stratum) start farther apart still, so that an attribute which reads
//! another for the first time is above it already. Only the instances on a cycle are equally high.

use super::{Flags, Frame, Graph, Status};
use crate::forest::NONE;
use crate::{Forest, Key, Rules};
use ascribe_value::Space;
use std::cmp::Reverse;
use std::collections::BinaryHeap;

/// How far an instance is above what it read, where there is room.
const GAP: u64 = 1 << 28;

/// The least height in a stratum. Each has room for millions of gaps, and half of all heights stay free.
pub(super) fn base_of(stratum: usize) -> u64 {
    (stratum.min(2047) as u64) << 52
}

#[derive(Default)]
pub(super) struct Queue {
    /// The height, the instance, and an instance that it was seen to wait for. An entry whose instance is
    /// no longer queued is left until it comes first.
    entries: BinaryHeap<Reverse<(u64, u32, u32)>>,
    /// How many instances found no room for their height in this revision.
    cramped: u64,
}

impl Queue {
    pub(super) fn start_revision(&mut self) {
        self.cramped = 0;
    }

    fn gap(&mut self, floor: u64, ceiling: u64) -> u64 {
        let share = ceiling.saturating_sub(floor) / 32;
        if share >= 64 {
            return share.min(GAP);
        }
        // The longer a run of lifts, the more room it leaves, so that the next edit there needs none.
        self.cramped += 1;
        self.cramped.saturating_pow(2).saturating_mul(64).min(GAP)
    }
}

impl Graph {
    /// Whether an instance is up to date, as far as that can be told without any evaluation.
    #[inline]
    pub(crate) fn is_current(&mut self, number: u32) -> bool {
        let instance = &self.instances[number as usize];
        if instance.status != Status::Clean {
            return false;
        }
        if instance.checked != self.revision {
            if self.lowest_queued(instance.height).is_some() {
                return false;
            }
            self.instances[number as usize].checked = self.revision;
            self.count_validation(number);
        }
        true
    }

    /// The lowest queued instance unless it is above a height, and an instance that it waits for.
    pub(crate) fn lowest_queued(&mut self, highest: u64) -> Option<(u32, u32)> {
        loop {
            let &Reverse((height, number, blocker)) = self.queue.entries.peek()?;
            if self.instances[number as usize].is(Flags::QUEUED) {
                return (height <= highest).then_some((number, blocker));
            }
            self.queue.entries.pop();
        }
    }

    /// Makes an instance suspect or dirty.
    pub(super) fn disturb(&mut self, number: u32, status: Status, blocker: u32) {
        let instance = &mut self.instances[number as usize];
        if instance.status != Status::Clean {
            if status == Status::Dirty {
                instance.status = status;
            }
            return;
        }
        // One that is up to date before what it read has ended is on a cycle with that, and stays right.
        if status == Status::Dirty && instance.checked == self.revision {
            return;
        }
        instance.status = status;
        if instance.is(Flags::WATCHED) {
            self.disturbed.insert(number);
        }
        self.enqueue(number, blocker);
    }

    pub(super) fn enqueue(&mut self, number: u32, blocker: u32) {
        let instance = &mut self.instances[number as usize];
        if instance.is_read() {
            instance.flags.insert(Flags::QUEUED);
            self.queue.entries.push(Reverse((instance.height, number, blocker)));
        }
    }

    /// Whether a live instance would go on trusting this one.
    pub(crate) fn has_clean_reader(&self, number: u32, forest: &Forest, rules: &dyn Rules) -> bool {
        self.readers(number).map(|reader| &self.instances[reader as usize]).any(|reader| {
            reader.status == Status::Clean
                && (reader.subject.space() == Space::Derived
                    || forest.is_live(reader.subject)
                    || rules.outlives_subject(reader.rule))
        })
    }

    /// The watched instances that have ceased to be clean since the last call.
    pub(crate) fn take_disturbed(&mut self) -> Vec<Key> {
        let disturbed = std::mem::take(&mut self.disturbed).into_iter();
        disturbed
            .filter(|&it| self.instances[it as usize].is(Flags::WATCHED))
            .map(|it| self.key(it))
            .collect()
    }

    pub(crate) fn dequeue(&mut self, number: u32) {
        self.instances[number as usize].flags.remove(Flags::QUEUED);
    }

    /// Takes an instance from the queue without evaluating it, and makes its readers suspect instead.
    pub(crate) fn pass_on(&mut self, number: u32, blocker: u32) {
        self.dequeue(number);
        self.count_validation(number);
        for reader in Vec::from_iter(self.readers(number)) {
            self.disturb(reader, Status::Suspect, blocker);
        }
    }

    /// Makes the instance of a frame clean, and lifts it above what it read.
    pub(super) fn settle(&mut self, frame: &Frame) {
        let instance = &mut self.instances[frame.instance as usize];
        (instance.status, instance.checked) = (Status::Clean, self.revision);
        instance.flags.remove(Flags::QUEUED);
        instance.flags.set(Flags::ON_CYCLE, frame.is_on_cycle);
        if instance.height > frame.floor || instance.subject.space() == Space::Shape {
            return;
        }
        let is_trusting = |&reader: &u32| {
            let reader = &self.instances[reader as usize];
            reader.status == Status::Clean && reader.checked != self.revision
        };
        let readers = Vec::from_iter(self.readers(frame.instance).filter(is_trusting));
        let heights = readers.iter().map(|&reader| self.instances[reader as usize].height);
        let ceiling = heights.fold(frame.ceiling, u64::min);
        let gap = if frame.is_on_cycle { 0 } else { self.queue.gap(frame.floor, ceiling) };
        let height = frame.floor.saturating_add(gap);
        if std::mem::replace(&mut self.instances[frame.instance as usize].height, height) == height {
            return;
        }
        // Validating a reader that is now too low lifts it in its turn.
        for reader in readers {
            if self.instances[reader as usize].height <= height {
                self.disturb(reader, Status::Suspect, NONE);
            }
        }
    }
}
