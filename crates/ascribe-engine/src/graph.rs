//! The instances and signals that exist, and who read them.
//!
//! Salsa knows what an instance read. This knows the reverse, so that after an edit only the readers
//! of what changed are asked again, and not everything that a whole-file demand depends on.

mod usage;

use crate::Key;
use crate::database::{InstanceInput, SignalInput};
use crate::forest::NONE;
use crate::shapes::widen;
use ascribe_value::{Outcome, SmolStr, Space, Value};
use hashbrown::HashTable;
use rustc_hash::{FxBuildHasher, FxHashMap};
use std::hash::BuildHasher;

/// A side of a node that changes on its own.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Aspect(u32);

impl Aspect {
    /// Its parent, and outside a list its number there.
    pub(crate) const PLACE: Aspect = Aspect(0);
    /// Its parts, with the interest of each and whether it is a unit or large.
    pub(crate) const OUTLINE: Aspect = Aspect(1);
    /// Its shape, and which nodes are in its subtree.
    pub(crate) const DEEP: Aspect = Aspect(2);
    /// The outlines of all nodes in its region.
    pub(crate) const REGION: Aspect = Aspect(3);

    /// Its parent alone.
    pub(crate) const PARENT: Aspect = Aspect(4);

    /// Which node or token one of its parts is.
    pub(crate) fn part(index: usize) -> Aspect {
        Aspect(5 + index as u32)
    }
}

/// What an execution read.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Read {
    Signal(u32),
    Instance(u32),
    /// An instance, under the key with this hash only.
    Keyed(u32, u32),
}

pub(crate) fn key_hash(key: &Value) -> u32 {
    key.hash_code() as u32
}

pub(crate) struct Instance {
    pub(crate) key: Key,
    pub(crate) input: InstanceInput,
    /// Its index among the tracked instances; that of a shape has none.
    tracked: u32,
    /// The subject's next instance without arguments.
    next: u32,
}

struct Tracked {
    instance: u32,
    /// How often it has run. Edges from earlier runs are void.
    runs: u32,
    readers: u32,
    is_suspect: bool,
    last: Outcome,
}

struct Signal {
    input: SignalInput,
    readers: u32,
    /// For the signal of a node, its aspect and the node's next signal.
    aspect: Aspect,
    next: u32,
}

/// A link in a list of readers.
#[derive(Clone, Copy)]
struct Edge {
    reader: u32,
    run: u32,
    next: u32,
}

#[derive(Default)]
pub(crate) struct Graph {
    pub(crate) instances: Vec<Instance>,
    /// By space and subject, the first of its instances without arguments.
    first_instances: [Vec<u32>; 3],
    /// The instances with arguments, and their hashes.
    applied: HashTable<(u32, u32)>,
    tracked: Vec<Tracked>,
    signals: Vec<Signal>,
    /// By node, the first of its signals. Readers mostly follow the text, and so the order of the nodes.
    node_signals: Vec<u32>,
    named_signals: FxHashMap<SmolStr, u32>,
    edges: Vec<Edge>,
    keyed_readers: FxHashMap<u32, FxHashMap<u32, u32>>,
    /// The tracked instances that read something that has changed since.
    suspects: Vec<u32>,
    /// Whether the present suspects count as changed without being evaluated.
    pub(crate) is_cautious: bool,
    /// The instances that ran since the last change, if they are being recorded.
    pub(crate) log: Option<Vec<u32>>,
}

impl Graph {
    /// Makes room for what the nodes of a new document are likely to need.
    pub(crate) fn reserve(&mut self, nodes: usize) {
        self.instances.reserve(nodes);
        self.tracked.reserve(nodes / 2);
        self.signals.reserve(nodes);
        self.edges.reserve(2 * nodes);
    }

    fn list(&self, first: u32) -> impl Iterator<Item = &Edge> {
        std::iter::successors(self.edges.get(first as usize), |edge| self.edges.get(edge.next as usize))
    }

    /// The edges to an instance, void ones included.
    fn edges_to(&self, tracked: u32) -> impl Iterator<Item = &Edge> {
        let keyed = self.keyed_readers.get(&tracked).into_iter().flat_map(|lists| lists.values().copied());
        keyed.chain([self.tracked[tracked as usize].readers]).flat_map(|first| self.list(first))
    }

    /// The number of an instance, its input, and its number among the tracked ones.
    pub(crate) fn intern(
        &mut self,
        key: Key,
        new: impl FnOnce(u32) -> InstanceInput,
    ) -> (u32, InstanceInput, Option<u32>) {
        let number =
            if key.arguments.is_none() { self.intern_plain(key, new) } else { self.intern_applied(key, new) };
        let Instance { input, tracked, .. } = self.instances[number as usize];
        (number, input, (tracked != NONE).then_some(tracked))
    }

    fn intern_plain(&mut self, key: Key, new: impl FnOnce(u32) -> InstanceInput) -> u32 {
        let (firsts, subject) =
            (&mut self.first_instances[key.subject.space() as usize], key.subject.index());
        if firsts.len() <= subject {
            firsts.resize(subject + 1, NONE);
        }
        let mut number = firsts[subject];
        while let Some(instance) = self.instances.get(number as usize) {
            if instance.key.rule == key.rule {
                return number;
            }
            number = instance.next;
        }
        let next = std::mem::replace(&mut firsts[subject], self.instances.len() as u32);
        self.add(key, next, new)
    }

    fn intern_applied(&mut self, key: Key, new: impl FnOnce(u32) -> InstanceInput) -> u32 {
        let hash = FxBuildHasher.hash_one(&key) as u32;
        let same = |known: &(u32, u32)| known.1 == hash && self.instances[known.0 as usize].key == key;
        if let Some(known) = self.applied.find(widen(hash), same) {
            return known.0;
        }
        let number = self.add(key, NONE, new);
        self.applied.insert_unique(widen(hash), (number, hash), |known| widen(known.1));
        number
    }

    fn add(&mut self, key: Key, next: u32, new: impl FnOnce(u32) -> InstanceInput) -> u32 {
        let (number, mut tracked) = (self.instances.len() as u32, NONE);
        if key.subject.space() != Space::Shape {
            tracked = self.tracked.len() as u32;
            let last = Ok(Value::None);
            self.tracked.push(Tracked { instance: number, runs: 0, readers: NONE, is_suspect: false, last });
        }
        self.instances.push(Instance { key, input: new(number), tracked, next });
        number
    }

    pub(crate) fn node_signal(
        &mut self,
        node: u32,
        aspect: Aspect,
        new: impl FnOnce() -> SignalInput,
    ) -> (u32, SignalInput) {
        let number = self.find_signal(node, aspect).unwrap_or_else(|| {
            let (node, number) = (node as usize, self.signals.len() as u32);
            self.node_signals.resize(self.node_signals.len().max(node + 1), NONE);
            let next = std::mem::replace(&mut self.node_signals[node], number);
            self.signals.push(Signal { input: new(), readers: NONE, aspect, next });
            number
        });
        (number, self.signals[number as usize].input)
    }

    fn find_signal(&self, node: u32, aspect: Aspect) -> Option<u32> {
        let mut number = *self.node_signals.get(node as usize)?;
        while self.signals.get(number as usize)?.aspect != aspect {
            number = self.signals[number as usize].next;
        }
        Some(number)
    }

    pub(crate) fn named_signal(
        &mut self,
        name: &str,
        new: impl FnOnce() -> SignalInput,
    ) -> (u32, SignalInput) {
        let number = *self.named_signals.entry(name.into()).or_insert_with(|| {
            self.signals.push(Signal { input: new(), readers: NONE, aspect: Aspect::DEEP, next: NONE });
            self.signals.len() as u32 - 1
        });
        (number, self.signals[number as usize].input)
    }

    /// Makes suspects of a signal's readers, and gives its input if anything has ever read it.
    pub(crate) fn fire_node(&mut self, node: u32, aspect: Aspect) -> Option<SignalInput> {
        self.find_signal(node, aspect).map(|number| self.fire(number))
    }

    pub(crate) fn fire_named(&mut self, name: &str) -> Option<SignalInput> {
        self.named_signals.get(name).copied().map(|number| self.fire(number))
    }

    fn fire(&mut self, number: u32) -> SignalInput {
        let Signal { input, readers, .. } = self.signals[number as usize];
        self.signals[number as usize].readers = self.suspect(readers);
        input
    }

    /// The key of an instance that is about to run, and whether it has run before.
    pub(crate) fn begin(&mut self, number: u32) -> (Key, bool) {
        if let Some(log) = &mut self.log {
            log.push(number);
        }
        let Instance { key, tracked, .. } = &self.instances[number as usize];
        (key.clone(), self.tracked.get(*tracked as usize).is_some_and(|tracked| tracked.runs > 0))
    }

    /// Records a run of a tracked instance. `changed_keys`, if given, are all that keyed readers can notice.
    pub(crate) fn finish(
        &mut self,
        number: u32,
        reads: &[Read],
        outcome: &Outcome,
        changed_keys: Option<Vec<Value>>,
    ) {
        let reader = self.instances[number as usize].tracked;
        let tracked = &mut self.tracked[reader as usize];
        tracked.runs += 1;
        let (run, last) = (tracked.runs, std::mem::replace(&mut tracked.last, outcome.clone()));
        if run > 1 && last != *outcome {
            let values = last.as_ref().ok().zip(outcome.as_ref().ok());
            self.suspect_at_keys(reader, || {
                values.and_then(|(old, new)| changed_keys.or_else(|| old.changed_keys(new)))
            });
        }
        for &read in reads {
            let list = match read {
                Read::Signal(signal) => &mut self.signals[signal as usize].readers,
                Read::Instance(read) => &mut self.tracked[read as usize].readers,
                Read::Keyed(read, hash) => {
                    self.keyed_readers.entry(read).or_default().entry(hash).or_insert(NONE)
                }
            };
            // While one place is edited, the same instances read the same things again and again.
            match self.edges.get_mut(*list as usize) {
                Some(first) if first.reader == reader => first.run = run,
                _ => {
                    self.edges.push(Edge { reader, run, next: *list });
                    *list = self.edges.len() as u32 - 1;
                }
            }
        }
    }

    pub(crate) fn suspect_readers(&mut self, tracked: u32) {
        self.suspect_at_keys(tracked, || None);
    }

    /// Makes suspects of an instance's readers; of those by key, only for the keys, if they are known.
    fn suspect_at_keys(&mut self, tracked: u32, keys: impl FnOnce() -> Option<Vec<Value>>) {
        self.tracked[tracked as usize].readers = self.suspect(self.tracked[tracked as usize].readers);
        let Some(mut lists) = self.keyed_readers.remove(&tracked) else { return };
        match keys() {
            Some(keys) => keys.iter().for_each(|key| {
                lists.entry(key_hash(key)).and_modify(|list| *list = self.suspect(*list));
            }),
            None => lists.values_mut().for_each(|list| *list = self.suspect(*list)),
        }
        self.keyed_readers.insert(tracked, lists);
    }

    pub(crate) fn is_read(&self, name: &str, exists: impl Fn(&Key) -> bool) -> bool {
        let first =
            self.named_signals.get(name).map_or(NONE, |&signal| self.signals[signal as usize].readers);
        self.list(first).any(|edge| {
            let reader = &self.tracked[edge.reader as usize];
            reader.runs == edge.run && exists(&self.instances[reader.instance as usize].key)
        })
    }

    /// Makes suspects of a list of readers, and gives the list without its void edges.
    fn suspect(&mut self, mut list: u32) -> u32 {
        let mut kept = NONE;
        while let Some(edge) = self.edges.get_mut(list as usize) {
            let (reader, next) = (&mut self.tracked[edge.reader as usize], edge.next);
            if reader.runs == edge.run {
                if !std::mem::replace(&mut reader.is_suspect, true) {
                    self.suspects.push(edge.reader);
                }
                (edge.next, kept) = (kept, list);
            }
            list = next;
        }
        kept
    }

    /// Takes a suspect, as its number among the tracked instances and its own.
    pub(crate) fn take_suspect(&mut self) -> Option<(u32, u32)> {
        let tracked = self.suspects.pop()?;
        self.tracked[tracked as usize].is_suspect = false;
        Some((tracked, self.tracked[tracked as usize].instance))
    }

    pub(crate) fn return_suspect(&mut self, tracked: u32) {
        if !std::mem::replace(&mut self.tracked[tracked as usize].is_suspect, true) {
            self.suspects.push(tracked);
        }
    }

    /// Whether a watched instance may depend on this one. `role` says of a key whether it is watched,
    /// or `None` if it is dead. A long search ends with yes, which costs time but never a result.
    pub(crate) fn is_needed(&self, tracked: u32, role: &impl Fn(&Key) -> Option<bool>) -> bool {
        const STEPS: usize = 256;
        self.leads_to_watched(tracked, role, &mut { STEPS })
    }

    /// Depth first, because the first reader of a needed instance is mostly needed too.
    fn leads_to_watched(
        &self,
        tracked: u32,
        role: &impl Fn(&Key) -> Option<bool>,
        steps: &mut usize,
    ) -> bool {
        self.edges_to(tracked).any(|edge| {
            let Some(left) = steps.checked_sub(1) else { return true };
            *steps = left;
            let reader = &self.tracked[edge.reader as usize];
            reader.runs == edge.run
                && role(&self.instances[reader.instance as usize].key)
                    .is_some_and(|is_watched| is_watched || self.leads_to_watched(edge.reader, role, steps))
        })
    }
}
