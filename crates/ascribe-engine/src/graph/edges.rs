//! The edges from each instance to what it read, which can be followed both ways.
//!
//! An instance reads other instances and *signals*. A signal stands for something that changes on its own:
//! one side of a node, one key of an instance's set or map, or a name outside the trees. It exists only
//! while it has readers. Most reads are of an instance's own node, and need neither signal nor edge: the node
//! leads to its instances without arguments anyway, and each has a bit for each side that it read.

use super::{Graph, Instance, Status};
use crate::forest::NONE;
use crate::pool::room;
use crate::shapes::store;
use ascribe_value::{NodeRef, Space, Str, Value};
use rustc_hash::FxHashMap;

/// A side of a node that changes on its own.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Aspect(u32);

impl Aspect {
    /// Its parent, and outside a list its number there; and the same of the nodes above it, short of the next unit.
    pub(crate) const PLACE: Aspect = Aspect(0);
    /// Its parts, with the interest of each and whether it is a unit or large.
    pub(crate) const OUTLINE: Aspect = Aspect(1);
    /// Its shape, and which nodes are in its subtree.
    pub(crate) const DEEP: Aspect = Aspect(2);
    /// The outlines of all nodes in its region.
    pub(crate) const REGION: Aspect = Aspect(3);
    /// Its parent alone.
    pub(crate) const PARENT: Aspect = Aspect(4);

    /// Its text, with the trivia in it. Every node that is parsed anew counts as changed.
    pub(crate) const TEXT: Aspect = Aspect(u32::MAX);

    /// Which node or token one of its parts is.
    #[inline]
    pub(crate) fn part(index: usize) -> Aspect {
        Aspect(5 + index as u32)
    }

    /// Its bit in [`super::Instance::aspects`], or 0 if it has none.
    #[inline]
    fn bit(self) -> u16 {
        1_u16.checked_shl(self.0).unwrap_or(0)
    }
}

/// What an execution read.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Read {
    Node(u32, Aspect),
    /// An index among the names that the execution read.
    Name(u32),
    Instance(u32),
    /// An instance, under the key with this hash only.
    Keyed(u32, u32),
}

/// The key of those who read only whether an instance has a value, and if not, its fault.
pub(crate) const STATUS: u32 = 0;

pub(crate) fn key_hash(key: &Value) -> u32 {
    (key.hash_code() as u32).max(STATUS + 1)
}

/// Marks the source of an edge as a signal's number, and not an instance's.
const SIGNAL: u32 = 1 << 31;

/// Marks the reader of an edge that is its last.
const LAST: u32 = 1 << 31;

/// The edges of one reader stand together, in the order of its reads.
#[derive(Clone, Copy)]
struct Edge {
    /// [`NONE`] once it has been dropped as garbage.
    source: u32,
    reader: u32,
    /// Its neighbours among the readers of the source.
    previous: u32,
    next: u32,
}

impl Edge {
    fn reader(self) -> u32 {
        self.reader & !LAST
    }

    /// The edge to what the reader read next, given the number of this one.
    fn next_read(self, number: u32) -> u32 {
        if self.reader & LAST == 0 { number + 1 } else { NONE }
    }
}

#[derive(Clone, Copy)]
struct Signal {
    what: Read,
    readers: u32,
    /// Its neighbours among the signals of its node or instance.
    previous: u32,
    next: u32,
}

#[derive(Default)]
pub(super) struct Edges {
    edges: Vec<Edge>,
    /// By their [room](room), the starts of the runs of edges that were removed.
    vacant_runs: FxHashMap<u32, Vec<u32>>,
    signals: Vec<Signal>,
    vacant_signals: Vec<u32>,
    /// By node, the first of its signals.
    of_nodes: Vec<u32>,
    of_keys: FxHashMap<(u32, u32), u32>,
    of_names: FxHashMap<Str, u32>,
    names: FxHashMap<u32, Str>,
}

impl Edges {
    pub(super) fn reserve(&mut self, nodes: usize) {
        self.signals.reserve(nodes.saturating_sub(self.vacant_signals.len()));
        self.edges.reserve(4 * nodes);
        self.of_nodes.reserve(nodes);
    }

    pub(super) fn places(&self) -> usize {
        self.edges.len() + self.signals.len()
    }

    fn of_node(&self, node: u32, aspect: Aspect) -> Option<u32> {
        let mut number = *self.of_nodes.get(node as usize)?;
        while self.signals.get(number as usize)?.what != Read::Node(node, aspect) {
            number = self.signals[number as usize].next;
        }
        Some(number)
    }

    fn readers(&self, first: u32) -> impl Iterator<Item = u32> {
        let edge = |number: u32| self.edges.get(number as usize);
        std::iter::successors(edge(first), move |it| edge(it.next)).map(|it| it.reader())
    }
}

impl Graph {
    /// All readers of an instance, whether of its whole value or of a key.
    pub(super) fn readers(&self, number: u32) -> impl Iterator<Item = u32> {
        let (instance, edges) = (&self.instances[number as usize], &self.edges);
        let signal = |number: u32| edges.signals.get(number as usize);
        let keyed = std::iter::successors(signal(instance.keys), move |it| signal(it.next));
        [instance.readers]
            .into_iter()
            .chain(keyed.map(|it| it.readers))
            .flat_map(|first| edges.readers(first))
    }

    /// The instance that an edge leads to, if it is not to a node or a name, and the reader's next edge.
    #[inline]
    pub(crate) fn follow(&self, edge: u32) -> (Option<u32>, u32) {
        let found = self.edges.edges[edge as usize];
        let (source, next_read) = (found.source, found.next_read(edge));
        if source & SIGNAL == 0 {
            return (Some(source), next_read);
        }
        match self.edges.signals[(source ^ SIGNAL) as usize].what {
            Read::Keyed(instance, _) => (Some(instance), next_read),
            _ => (None, next_read),
        }
    }

    /// The readers of a name outside the trees.
    pub(crate) fn readers_of_name(&self, name: &str) -> impl Iterator<Item = u32> {
        let first = self.edges.of_names.get(name).map_or(NONE, |&it| self.edges.signals[it as usize].readers);
        self.edges.readers(first)
    }

    /// Whether anything reads a side of a node that has no [bit](Aspect::bit).
    pub(crate) fn has_signal(&self, node: u32, aspect: Aspect) -> bool {
        self.edges.of_node(node, aspect).is_some()
    }

    pub(crate) fn fire_node(&mut self, node: u32, aspect: Aspect) {
        self.fire(self.edges.of_node(node, aspect));
        let mut number = self.first_instance(NodeRef::new(Space::Source, node as usize));
        while let Some(&Instance { aspects, link, .. }) = self.instances.get(number as usize) {
            if aspects & aspect.bit() != 0 {
                self.disturb(number, Status::Dirty, NONE);
            }
            number = link;
        }
    }

    pub(crate) fn fire_name(&mut self, name: &str) {
        self.fire(self.edges.of_names.get(name).copied());
    }

    fn fire(&mut self, signal: Option<u32>) {
        if let Some(signal) = signal {
            self.dirty_readers(self.edges.signals[signal as usize].readers);
        }
    }

    fn dirty_readers(&mut self, mut edge: u32) {
        while let Some(&found) = self.edges.edges.get(edge as usize) {
            self.disturb(found.reader(), Status::Dirty, NONE);
            edge = found.next;
        }
    }

    /// Makes the readers of an instance dirty. Of those by key it spares all but those of `keys`, if these
    /// are known, and those of its status if it had a value and has one still.
    pub(crate) fn announce_change(&mut self, number: u32, keeps_status: bool, keys: Option<&[Value]>) {
        self.dirty_readers(self.instances[number as usize].readers);
        if let Some(keys) = keys {
            keys.iter().for_each(|key| self.fire(self.edges.of_keys.get(&(number, key_hash(key))).copied()));
            return;
        }
        let mut signal = self.instances[number as usize].keys;
        while let Some(&Signal { what, readers, next, .. }) = self.edges.signals.get(signal as usize) {
            if !keeps_status || what != Read::Keyed(number, STATUS) {
                self.dirty_readers(readers);
            }
            signal = next;
        }
    }

    pub(crate) fn is_read_by_key(&self, number: u32) -> bool {
        self.instances[number as usize].keys != NONE
    }

    /// Replaces an instance's edges. They are kept in the order of reading.
    pub(crate) fn set_reads(&mut self, reader: u32, reads: &[Read], names: &[Str]) {
        self.remove_reads(reader);
        let instance = &mut self.instances[reader as usize];
        let is_led_to = instance.subject.space() == Space::Source && !instance.has_arguments();
        let (own, end) =
            (if is_led_to { instance.subject.index() as u32 } else { NONE }, self.edges.edges.len());
        instance.aspects = 0;
        for &read in reads {
            if let Read::Node(node, aspect) = read
                && node == own
                && aspect.bit() != 0
            {
                self.instances[reader as usize].aspects |= aspect.bit();
                continue;
            }
            let source = self.source_of(read, names);
            let next = *self.first_reader(source);
            // All edges of this reader are made here, so one that it has already comes first in its list.
            if self.edges.edges.get(next as usize).is_some_and(|edge| edge.reader == reader) {
                continue;
            }
            self.edges.edges.push(Edge { source, reader, previous: NONE, next });
            self.put_first(self.edges.edges.len() as u32 - 1);
        }
        let Some(last) = self.edges.edges[end..].last_mut() else { return };
        last.reader |= LAST;
        self.instances[reader as usize].reads = self.settle_run(end);
    }

    /// Makes an edge the first among the readers of its source, before its `next`.
    #[inline]
    fn put_first(&mut self, number: u32) {
        let Edge { source, next, .. } = self.edges.edges[number as usize];
        *self.first_reader(source) = number;
        if let Some(next) = self.edges.edges.get_mut(next as usize) {
            next.previous = number;
        }
    }

    /// Moves the run that has just been made at the end to a vacant place, if one fits, and gives its start.
    fn settle_run(&mut self, end: usize) -> u32 {
        let Edges { edges, vacant_runs, .. } = &mut self.edges;
        let len = (edges.len() - end) as u32;
        let Some(start) = vacant_runs.get_mut(&room(len)).and_then(Vec::pop) else {
            edges.resize(end + room(len) as usize, edges[end]);
            return end as u32;
        };
        edges.copy_within(end.., start as usize);
        edges.truncate(end);
        (start..start + len).for_each(|number| self.put_first(number));
        start
    }

    pub(super) fn remove_reads(&mut self, reader: u32) {
        let start = std::mem::replace(&mut self.instances[reader as usize].reads, NONE);
        let (mut number, mut len) = (start, 0);
        while let Some(&edge) = self.edges.edges.get(number as usize) {
            self.detach(number);
            (number, len) = (edge.next_read(number), len + 1);
        }
        if len > 0 {
            self.edges.vacant_runs.entry(room(len)).or_default().push(start);
        }
    }

    /// Cuts the edges to an instance, whose readers must be dirty.
    pub(super) fn remove_readers(&mut self, number: u32) {
        while self.instances[number as usize].readers != NONE {
            self.detach(self.instances[number as usize].readers);
        }
        while let Some(signal) = self.edges.signals.get(self.instances[number as usize].keys as usize) {
            self.detach(signal.readers);
        }
    }

    /// Takes an edge out of its source's readers.
    fn detach(&mut self, edge: u32) {
        let Edge { source, previous, next, .. } = self.edges.edges[edge as usize];
        if source == NONE {
            return;
        }
        self.edges.edges[edge as usize].source = NONE;
        if let Some(next) = self.edges.edges.get_mut(next as usize) {
            next.previous = previous;
        }
        match self.edges.edges.get_mut(previous as usize) {
            Some(previous) => previous.next = next,
            None => *self.first_reader(source) = next,
        }
        match (previous, next, source & SIGNAL) {
            (NONE, NONE, 0) => self.list_if_unread(source),
            (NONE, NONE, _) => self.remove_signal(source ^ SIGNAL),
            _ => {}
        }
    }

    #[inline]
    fn first_reader(&mut self, source: u32) -> &mut u32 {
        if source & SIGNAL == 0 {
            &mut self.instances[source as usize].readers
        } else {
            &mut self.edges.signals[(source ^ SIGNAL) as usize].readers
        }
    }

    #[inline]
    fn source_of(&mut self, read: Read, names: &[Str]) -> u32 {
        let known = match read {
            Read::Instance(number) => return number,
            Read::Node(node, aspect) => self.edges.of_node(node, aspect),
            Read::Name(index) => self.edges.of_names.get(&names[index as usize]).copied(),
            Read::Keyed(number, key) => self.edges.of_keys.get(&(number, key)).copied(),
        };
        SIGNAL | known.unwrap_or_else(|| self.add_signal(read, names))
    }

    fn add_signal(&mut self, what: Read, names: &[Str]) -> u32 {
        let signal = Signal { what, readers: NONE, previous: NONE, next: NONE };
        let number = store(&mut self.edges.signals, &mut self.edges.vacant_signals, signal);
        match what {
            Read::Node(node, _) => {
                self.edges.of_nodes.resize(self.edges.of_nodes.len().max(node as usize + 1), NONE);
            }
            Read::Keyed(instance, key) => _ = self.edges.of_keys.insert((instance, key), number),
            Read::Name(index) => {
                self.edges.of_names.insert(names[index as usize].clone(), number);
                self.edges.names.insert(number, names[index as usize].clone());
            }
            Read::Instance(_) => {}
        }
        let next = self.first_signal(what).map_or(NONE, |first| std::mem::replace(first, number));
        self.edges.signals[number as usize].next = next;
        if let Some(next) = self.edges.signals.get_mut(next as usize) {
            next.previous = number;
        }
        number
    }

    fn remove_signal(&mut self, number: u32) {
        let Signal { what, previous, next, .. } = self.edges.signals[number as usize];
        self.edges.vacant_signals.push(number);
        if let Some(next) = self.edges.signals.get_mut(next as usize) {
            next.previous = previous;
        }
        if let Some(previous) = self.edges.signals.get_mut(previous as usize) {
            previous.next = next;
        } else if let Some(first) = self.first_signal(what) {
            *first = next;
        }
        if let Read::Keyed(instance, key) = what {
            self.edges.of_keys.remove(&(instance, key));
            self.list_if_unread(instance);
        } else if let Read::Name(_) = what
            && let Some(name) = self.edges.names.remove(&number)
        {
            self.edges.of_names.remove(&name);
        }
    }

    /// The start of the list that a signal of a node or an instance is in.
    fn first_signal(&mut self, what: Read) -> Option<&mut u32> {
        match what {
            Read::Node(node, _) => Some(&mut self.edges.of_nodes[node as usize]),
            Read::Keyed(instance, _) => Some(&mut self.instances[instance as usize].keys),
            Read::Name(_) | Read::Instance(_) => None,
        }
    }
}
