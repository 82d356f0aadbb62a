//! Drops what is no longer of use, a little at each change, so that its places are used again.
//!
//! Nothing is searched for. An instance without arguments goes with its node or shape, which bounds the
//! number of those. One with arguments or of a derived node is listed when it loses its last reader, and goes
//! if it has none a while later. Time is counted in new instances, so the garbage stays a share of the whole
//! however large the edits are. `memory_levels_off_and_no_result_is_lost` is the test.
//!
//! Closing a document is no keystroke, and drops all the garbage that is old enough. At the pace of edits, that of
//! many documents would pile up: see `closed_documents_do_not_pile_up`.

use super::{Flags, Graph, Status};
use crate::forest::NONE;
use crate::{Forest, Rules};
use ascribe_value::{NodeRef, Space};
use std::collections::VecDeque;

/// About the most that one edit drops, unless the garbage would outgrow that.
const BATCH: usize = 10_000;

#[derive(Default)]
pub(super) struct Garbage {
    /// How many instances have been made.
    pub(super) made: usize,
    /// The instances that may be garbage, oldest first, each with what `made` and the revision were then.
    listed: VecDeque<(u32, usize, u32)>,
    /// Whether those that are listed now were read by garbage alone, and need not wait.
    is_collecting: bool,
    /// The instances and shapes that had been made at the last collection.
    seen: usize,
    /// How many things may be dropped, in return for those made.
    credit: usize,
    /// Whether the next collection goes on until no garbage is left.
    is_thorough: bool,
}

impl Graph {
    pub(crate) fn list_if_unread(&mut self, number: u32) {
        if !self.instances[number as usize].is_read() {
            self.list(number);
        }
    }

    pub(super) fn list(&mut self, number: u32) {
        let instance = &mut self.instances[number as usize];
        let goes_with_subject = !instance.has_arguments()
            && (instance.subject.space() != Space::Derived || instance.is(Flags::ASKED));
        if goes_with_subject || instance.is(Flags::LISTED) {
            return;
        }
        instance.flags.insert(Flags::LISTED);
        if self.garbage.is_collecting {
            self.garbage.listed.push_front((number, 0, self.revision));
        } else {
            self.garbage.listed.push_back((number, self.garbage.made, self.revision));
        }
    }

    /// Lifts the budget of the next collection.
    pub(crate) fn make_collection_thorough(&mut self) {
        self.garbage.is_thorough = true;
    }

    /// Drops about twice as much as has been made since the last call, if there is that much garbage.
    pub(crate) fn collect(&mut self, forest: &mut Forest, rules: &mut dyn Rules) {
        let _span = tracing::debug_span!("collect").entered();
        let made = self.garbage.made + forest.shapes.made;
        self.garbage.credit += 2 * (made - std::mem::replace(&mut self.garbage.seen, made));
        let budget = if std::mem::take(&mut self.garbage.is_thorough) {
            usize::MAX
        } else {
            BATCH.max(self.garbage.credit / 32).max(forest.dead.len() / 8)
        };
        let patience = forest.layout.patience;
        let shape_age = patience.min(forest.shapes.len() / 32).max(patience / 16);
        let instance_age = (self.instances.len() / 16).min(16 * patience).max(patience / 4);

        self.garbage.is_collecting = true;
        let (mut dropped, mut gone) = (0, Vec::new());
        while dropped < budget {
            if let Some(subject) = gone.pop() {
                dropped += 1 + self.drop_subject(subject, rules, &mut gone);
            } else if let Some(node) = forest.dead.pop() {
                gone.push(forest.source(node));
                forest.vacant.push(node);
            } else if let Some(shape) = forest.shapes.drop_unused(shape_age) {
                gone.push(shape);
            } else if let Some(number) = self.next_garbage(instance_age) {
                self.drop_instance(number, rules, &mut gone);
                dropped += 1;
            } else {
                self.garbage.credit = 0;
                break;
            }
        }
        while let Some(subject) = gone.pop() {
            self.drop_subject(subject, rules, &mut gone);
        }
        self.garbage.is_collecting = false;
        self.garbage.credit = self.garbage.credit.saturating_sub(dropped);
    }

    /// An instance that was listed at least `age` new instances ago, and is still of no use.
    fn next_garbage(&mut self, age: usize) -> Option<u32> {
        loop {
            let made = self.garbage.made;
            let (number, _, revision) = self.garbage.listed.pop_front_if(|it| it.1 + age <= made)?;
            let instance = &mut self.instances[number as usize];
            if !instance.is(Flags::LISTED) {
                continue;
            }
            instance.flags.remove(Flags::LISTED);
            // Those on a cycle read one another for ever. If one is still wanted, it runs again.
            if instance.is(Flags::ON_CYCLE) {
                return Some(number);
            }
            if instance.is_read() {
                continue;
            }
            if !instance.is(Flags::ASKED) || (instance.has_arguments() && instance.checked <= revision) {
                return Some(number);
            }
            if instance.has_arguments() {
                instance.flags.insert(Flags::LISTED);
                self.garbage.listed.push_back((number, made + 1, self.revision));
            }
        }
    }

    /// Drops the instances without arguments of a subject that is gone, and gives their number.
    fn drop_subject(&mut self, subject: NodeRef, rules: &mut dyn Rules, gone: &mut Vec<NodeRef>) -> usize {
        let mut count = 0;
        while self.first_instance(subject) != NONE {
            self.drop_instance(self.first_instance(subject), rules, gone);
            count += 1;
        }
        count
    }

    fn drop_instance(&mut self, number: u32, rules: &mut dyn Rules, gone: &mut Vec<NodeRef>) {
        self.announce_change(number, false, None);
        self.remove_readers(number);
        self.remove_reads(number);
        let key = self.key(number);
        self.unintern(number, &key);
        self.set_cost(number, 0);
        let state = self.states.remove(&number);
        let instance = &mut self.instances[number as usize];
        (instance.status, instance.flags) = (Status::Vacant, Flags::empty());
        self.retired.extend(instance.query.take());
        rules.forget(&key, state, gone);
        self.vacant.push(number);
    }
}
