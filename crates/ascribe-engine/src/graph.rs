//! The dependency graph: the instances that exist, what each read, and whether it is up to date.
//!
//! A change makes the readers of what it altered *dirty*, and goes no further. They wait in a queue until a
//! question needs to know what became of them. [`queue`] explains how an instance that is still clean can
//! be trusted meanwhile, and [`crate::update`] how the others are brought up to date.

mod edges;
mod garbage;
mod queue;
mod tasks;

pub(crate) use edges::{Aspect, Read, STATUS, key_hash};
pub(crate) use tasks::{Frame, Stop, TaskId};

use crate::database::Query;
use crate::forest::NONE;
use crate::profile::Profile;
use crate::shapes::{store, widen};
use crate::{Key, Work};
use ascribe_value::{NodeRef, Space, Value};
use edges::Edges;
use hashbrown::HashTable;
use rustc_hash::{FxHashMap, FxHashSet};
use std::any::Any;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Status {
    /// Nothing that it read is known to have changed.
    Clean,
    /// Something that it read may have changed, so it must be validated.
    Suspect,
    /// Something that it read has changed, or it has never run.
    Dirty,
    /// The place holds no instance.
    Vacant,
}

bitflags::bitflags! {
    #[derive(Clone, Copy)]
    pub(crate) struct Flags: u8 {
        const HAS_ARGUMENTS = 1;
        const QUEUED = 1 << 1;
        /// It is among the possible garbage.
        const LISTED = 1 << 2;
        /// [`crate::Context::outdated`] reports it.
        const WATCHED = 1 << 3;
        /// A question has asked for it itself.
        const ASKED = 1 << 4;
        const ON_CYCLE = 1 << 5;
    }
}

pub(crate) struct Instance {
    pub(crate) subject: NodeRef,
    pub(crate) rule: u32,
    /// Its place in [`Graph::arguments`] if it has any, or else the subject's next instance without.
    link: u32,
    /// The query whose memo is its last value.
    pub(crate) query: Option<Query>,
    /// Above the heights of all that it read; see [`queue`].
    pub(crate) height: u64,
    pub(crate) status: Status,
    pub(crate) flags: Flags,
    /// The task on whose stack it is.
    pub(crate) task: Option<TaskId>,
    /// The sides of its own node that it read, if it has no arguments; see [`edges`].
    aspects: u16,
    /// The square root of the steps of its last run, which is exact enough.
    root_of_cost: u16,
    /// The last revision in which it was known to be up to date.
    checked: u32,
    /// The first of the edges from its readers, of the signals of its keys, and of the edges to what it read.
    readers: u32,
    keys: u32,
    reads: u32,
}

const _: () = assert!(size_of::<Instance>() == 56);

#[derive(Default)]
pub(crate) struct Graph {
    pub(crate) instances: Vec<Instance>,
    vacant: Vec<u32>,
    arguments: Vec<Value>,
    vacant_arguments: Vec<u32>,
    /// By space and subject, the first of its instances without arguments.
    first_instances: [Vec<u32>; 3],
    /// The instances with arguments, and their hashes.
    applied: HashTable<(u32, u32)>,
    edges: Edges,
    queue: queue::Queue,
    garbage: garbage::Garbage,
    pub(crate) tasks: tasks::Tasks,
    /// What instances keep from one run to the next.
    pub(crate) states: FxHashMap<u32, Box<dyn Any + Send>>,
    pub(crate) spare: Vec<Query>,
    pub(crate) retired: Vec<Query>,
    /// Counts the changes that had an effect.
    revision: u32,
    /// The steps of all instances' last runs, which is about what a cold run would take.
    total_cost: u64,
    /// The steps that speculation may still take in this revision.
    pub(crate) allowance: u64,
    /// The watched instances that have ceased to be clean.
    disturbed: FxHashSet<u32>,
    pub(crate) work: Work,
    /// The instances that ran since the last change, if they are being recorded.
    pub(crate) log: Option<Vec<Key>>,
    pub(crate) profile: Option<Profile>,
}

fn applied_hash(key: &Key) -> u32 {
    (key.hash_code() >> 32) as u32
}

impl Graph {
    /// Makes room for what the nodes of a new document are likely to need.
    pub(crate) fn reserve(&mut self, nodes: usize) {
        self.instances.reserve((2 * nodes).saturating_sub(self.vacant.len()));
        self.arguments.reserve(nodes.saturating_sub(self.vacant_arguments.len()));
        self.first_instances[..2].iter_mut().for_each(|firsts| firsts.reserve(nodes));
        self.edges.reserve(nodes);
    }

    /// The places for instances, queries, signals and edges, vacant ones included.
    pub(crate) fn places(&self) -> usize {
        self.instances.len() + self.spare.len() + self.retired.len() + self.edges.places()
    }

    pub(crate) fn start_revision(&mut self) {
        const LEAST_ALLOWANCE: u64 = 20_000;
        self.revision += 1;
        self.allowance = LEAST_ALLOWANCE + self.total_cost / 2;
        self.queue.start_revision();
    }

    #[inline]
    pub(crate) fn find(&self, key: &Key) -> Option<u32> {
        if !key.arguments.is_none() {
            let hash = applied_hash(key);
            let same = |known: &(u32, u32)| {
                known.1 == hash && {
                    let Instance { subject, rule, link, .. } = self.instances[known.0 as usize];
                    (subject, rule) == (key.subject, key.rule)
                        && self.arguments[link as usize] == key.arguments
                }
            };
            return self.applied.find(widen(hash), same).map(|known| known.0);
        }
        let mut number = self.first_instance(key.subject);
        loop {
            let instance = self.instances.get(number as usize)?;
            if instance.rule == key.rule && instance.subject == key.subject {
                return Some(number);
            }
            number = instance.link;
        }
    }

    #[inline]
    fn first_instance(&self, subject: NodeRef) -> u32 {
        self.first_instances[subject.space() as usize].get(subject.index()).copied().unwrap_or(NONE)
    }

    #[inline]
    pub(crate) fn key(&self, number: u32) -> Key {
        let instance = &self.instances[number as usize];
        let arguments = if instance.has_arguments() {
            self.arguments[instance.link as usize].clone()
        } else {
            Value::None
        };
        Key { subject: instance.subject, rule: instance.rule, arguments }
    }

    /// The number of an instance.
    #[inline]
    pub(crate) fn intern(&mut self, key: Key) -> u32 {
        self.find(&key).unwrap_or_else(|| self.add(key))
    }

    fn add(&mut self, key: Key) -> u32 {
        let number = self.vacant.last().copied().unwrap_or(self.instances.len() as u32);
        let (link, flags) = if key.arguments.is_none() {
            let (firsts, index) =
                (&mut self.first_instances[key.subject.space() as usize], key.subject.index());
            firsts.resize(firsts.len().max(index + 1), NONE);
            (std::mem::replace(&mut firsts[index], number), Flags::empty())
        } else {
            let hash = applied_hash(&key);
            self.applied.insert_unique(widen(hash), (number, hash), |known| widen(known.1));
            (store(&mut self.arguments, &mut self.vacant_arguments, key.arguments), Flags::HAS_ARGUMENTS)
        };
        self.garbage.made += 1;
        let instance = Instance {
            subject: key.subject,
            rule: key.rule,
            link,
            query: None,
            height: 0,
            status: Status::Dirty,
            flags,
            task: None,
            aspects: 0,
            root_of_cost: 0,
            checked: self.revision,
            readers: NONE,
            keys: NONE,
            reads: NONE,
        };
        store(&mut self.instances, &mut self.vacant, instance)
    }

    /// Takes an instance out of the tables by which it is found.
    fn unintern(&mut self, number: u32, key: &Key) {
        let (subject, link) = (key.subject, self.instances[number as usize].link);
        if !key.arguments.is_none() {
            self.arguments[link as usize] = Value::None;
            self.vacant_arguments.push(link);
            if let Ok(entry) = self.applied.find_entry(widen(applied_hash(key)), |known| known.0 == number) {
                entry.remove();
            }
            return;
        }
        let mut before = self.first_instance(subject);
        if before == number {
            self.first_instances[subject.space() as usize][subject.index()] = link;
            return;
        }
        while self.instances[before as usize].link != number {
            before = self.instances[before as usize].link;
        }
        self.instances[before as usize].link = link;
    }

    pub(crate) fn set_cost(&mut self, number: u32, steps: u64) {
        let instance = &mut self.instances[number as usize];
        let last = instance.cost();
        instance.root_of_cost = u16::try_from(steps.isqrt()).unwrap_or(u16::MAX);
        self.total_cost = self.total_cost + instance.cost() - last;
    }

    pub(crate) fn count_validation(&mut self, number: u32) {
        self.work.validated += 1;
        if let Some(profile) = &mut self.profile {
            profile.of(self.instances[number as usize].rule).validated += 1;
        }
    }

    pub(crate) fn count_executions(&mut self, rule: u32, count: u64) {
        self.work.executed += count;
        if let Some(profile) = &mut self.profile {
            profile.of(rule).executed += count;
        }
    }
}

impl Instance {
    #[inline]
    pub(crate) fn is(&self, flag: Flags) -> bool {
        self.flags.contains(flag)
    }

    #[inline]
    fn has_arguments(&self) -> bool {
        self.is(Flags::HAS_ARGUMENTS)
    }

    /// About the steps of its last run.
    pub(crate) fn cost(&self) -> u64 {
        u64::from(self.root_of_cost).pow(2)
    }

    /// Whether it has a reader, of its whole value or of a key.
    #[inline]
    fn is_read(&self) -> bool {
        self.readers != NONE || self.keys != NONE
    }

    /// Whether its readers need edges to it. That of a shape never changes, and lives as long as the shape
    /// unless it has arguments.
    #[inline]
    pub(crate) fn has_edges(&self) -> bool {
        self.subject.space() != Space::Shape || self.has_arguments()
    }
}
