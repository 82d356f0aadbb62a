//! What a rule reads through, so that its dependencies are known.

mod at_once;
mod budget;
mod frozen;
mod tree;

pub use tree::Part;

use crate::database::Database;
use crate::engine::World;
use crate::frozen::Frozen;
use crate::graph::{Flags, Read, STATUS, key_hash};
use crate::update::{Reached, Stopped, Updater};
use crate::{Forest, Key};
use ascribe_value::{Fault, NodeRef, Outcome, Space, Str, Value};
use rustc_hash::FxHashSet;
use smallvec::SmallVec;
use std::any::Any;

/// The steps that an execution and a read count for, beside those that the rule reports.
const EXECUTION_STEPS: u64 = 8;
const READ_STEPS: u64 = 2;

/// An instance that is to be executed.
pub(crate) struct Job {
    pub(crate) number: u32,
    pub(crate) key: Key,
    /// How many executions, with this one, may be postponed.
    pub(crate) depth: usize,
    pub(crate) most_steps: u64,
    pub(crate) is_dead: bool,
}

/// What an execution read and cost.
#[derive(Default)]
pub(crate) struct Run {
    pub(crate) reads: SmallVec<[Read; 8]>,
    pub(crate) names: Vec<Str>,
    pub(crate) steps: u64,
    /// The steps that the allowance of speculation has not been told of.
    pub(crate) unspent_steps: u64,
}

impl Job {
    pub(crate) fn perform(self, database: &Database) -> (Outcome, Run) {
        let _span =
            tracing::trace_span!("execute", rule = self.key.rule, subject = ?self.key.subject).entered();
        let mut context = Context::new(database);
        (context.running, context.depth, context.most_steps) =
            (Some(self.number), self.depth, self.most_steps);
        context.run.unspent_steps = EXECUTION_STEPS;
        let rules = &context.world.rules;
        let outcome = if self.is_dead { Err(Fault::Unknown) } else { rules.execute(&mut context, &self.key) };
        context.run.steps += context.run.unspent_steps;
        (outcome, context.run)
    }
}

/// Names a read of an instance, for [`Context::narrow`].
pub type ReadMark = usize;

#[derive(Clone, Copy)]
struct Recent<'a> {
    subject: NodeRef,
    rule: u32,
    number: u32,
    value: &'a Value,
}

/// The reads of one execution, or of a question outside any.
///
/// Either may be given up at any read. That and all later reads then give [`Fault::Abandoned`], and its result is not
/// looked at. Nothing is unwound, so this works with `panic = "abort"` too.
pub struct Context<'a> {
    database: &'a Database,
    world: &'a World,
    running: Option<u32>,
    depth: usize,
    most_steps: u64,
    is_abandoned: bool,
    run: Run,
    /// The unit whose whole region this execution depends on.
    covered: Option<NodeRef>,
    /// Some nodes whose places it depends on through that of a node below them.
    climbed: SmallVec<[u32; 8]>,
    /// Its last reads of sets and maps, which are often asked again for another key.
    recent: [Option<Recent<'a>>; 2],
    /// Present in a question to a frozen engine, whose executions all use this one context.
    frozen: Option<&'a Frozen>,
    /// Present within [`Context::at_once`], whose executions all use this one context too.
    local: Option<Box<at_once::Local<'a>>>,
    is_shared: bool,
    /// How many frozen executions are within one another.
    nesting: usize,
    /// The hashes of the deeply nested instances that such a question is within.
    deep: FxHashSet<u64>,
    /// How many instances such a question has executed.
    pub(crate) executed: u64,
}

impl<'a> Context<'a> {
    pub(crate) fn new(database: &'a Database) -> Context<'a> {
        Context {
            database,
            world: &database.question().world,
            running: None,
            depth: 0,
            most_steps: u64::MAX,
            is_abandoned: false,
            run: Run::default(),
            covered: None,
            climbed: SmallVec::new(),
            recent: [None; 2],
            frozen: None,
            local: None,
            is_shared: false,
            nesting: 0,
            deep: FxHashSet::default(),
            executed: 0,
        }
    }

    pub(crate) fn of_frozen(database: &'a Database, frozen: &'a Frozen, is_shared: bool) -> Context<'a> {
        Context { frozen: Some(frozen), is_shared, ..Context::new(database) }
    }

    /// The trees, untracked: only for what cannot change, or cannot change the result.
    #[inline]
    pub fn forest(&self) -> &'a Forest {
        &self.world.forest
    }

    /// Whether a read has failed for that reason. Nothing that was worked out since may be kept.
    pub fn is_abandoned(&self) -> bool {
        self.is_abandoned
    }

    /// Works on the locked graph, unless the execution has been given up.
    #[inline]
    fn with_graph<T>(
        &mut self,
        work: impl FnOnce(&mut Updater<'a>) -> Result<T, Stopped>,
    ) -> Result<T, Fault> {
        if !self.is_abandoned
            && let Ok(result) = work(&mut Updater::new(self.database))
        {
            return Ok(result);
        }
        Err(self.give_up())
    }

    /// The value of an instance.
    #[inline]
    pub fn fetch(&mut self, key: Key) -> Outcome {
        self.borrow(key).0.cloned()
    }

    /// The value of an instance, of which the reader uses only what is under one key.
    pub fn fetch_at(&mut self, key: Key, at: &Value) -> Result<&'a Value, Fault> {
        let (outcome, mark) = self.borrow(key);
        mark.inspect(|&mark| self.narrow(mark, at));
        outcome
    }

    /// Depends only on whether an instance has a value, and if not, on its fault.
    pub fn fetch_status(&mut self, key: Key) -> Result<(), Fault> {
        let (outcome, mark) = self.borrow(key);
        mark.inspect(|&mark| self.narrow_to(mark, STATUS));
        outcome.map(drop)
    }

    /// The value of an instance, for a reader that may learn later that it uses only one key of it.
    #[inline]
    pub fn borrow(&mut self, key: Key) -> (Result<&'a Value, Fault>, Option<ReadMark>) {
        match self.frozen {
            _ if self.local.is_some() => self.borrow_within_one(key),
            Some(frozen) => (self.borrow_frozen(frozen, key), None),
            None => self.borrow_live(key),
        }
    }

    #[inline(never)]
    fn borrow_live(&mut self, key: Key) -> (Result<&'a Value, Fault>, Option<ReadMark>) {
        let (subject, rule, is_plain) = (key.subject, key.rule, key.arguments.is_none());
        let is_same =
            |it: &&Recent<'a>| it.rule == rule && it.subject == subject && is_plain && !self.is_abandoned;
        if let Some(&Recent { number, value, .. }) = self.recent.iter().flatten().find(is_same) {
            return (Ok(value), Some(self.note_read_of(number)));
        }
        let (task, depth, is_running) = (self.database.question().task, self.depth, self.running.is_some());
        let found = self.with_graph(|updater| {
            let number = updater.graph.intern(key);
            let is_current =
                updater.graph.is_current(number) || updater.update(number, depth)? == Reached::Current;
            let graph = &mut *updater.graph;
            if is_running {
                graph.raise_floor(task, number);
            } else {
                graph.instances[number as usize].flags.insert(Flags::ASKED);
                graph.list_if_unread(number);
            }
            let instance = &graph.instances[number as usize];
            Ok((number, instance.query.filter(|_| is_current), instance.has_edges()))
        });
        let Ok((number, query, has_edges)) = found else { return (Err(Fault::Abandoned), None) };
        let outcome = match query.map(|query| self.database.memo(query).get()) {
            None | Some(Err(Fault::Cycle(_))) => Err(Fault::Cycle(number)),
            Some(outcome) => outcome,
        };
        if !is_running || !has_edges {
            self.run.unspent_steps += READ_STEPS;
            return (outcome, None);
        }
        if is_plain && let Ok(value @ (Value::Set(_) | Value::Map(_))) = outcome {
            self.recent = [Some(Recent { subject, rule, number, value }), self.recent[0]];
        }
        (outcome, Some(self.note_read_of(number)))
    }

    #[inline]
    fn note_read_of(&mut self, number: u32) -> ReadMark {
        self.run.unspent_steps += READ_STEPS;
        self.run.reads.push(Read::Instance(number));
        self.run.reads.len() - 1
    }

    /// Says that a read used only what is under one key of a set or map.
    pub fn narrow(&mut self, mark: ReadMark, key: &Value) {
        self.narrow_to(mark, key_hash(key));
    }

    fn narrow_to(&mut self, mark: ReadMark, key: u32) {
        if let Read::Instance(number) = self.run.reads[mark] {
            self.run.reads[mark] = Read::Keyed(number, key);
        }
    }

    /// Whether an instance is up to date without being asked for. This is no dependency.
    pub fn is_current(&mut self, key: &Key) -> bool {
        if let Some(frozen) = self.frozen {
            return frozen.get(key, key.hash_code()).is_some();
        }
        self.with_graph(|updater| updater.graph.find(key).map_or(Ok(false), |it| updater.is_current(it)))
            == Ok(true)
    }

    /// Brings an instance up to date, unless it waits for the running one. This is no dependency.
    pub fn prepare(&mut self, key: Key) -> Result<(), Fault> {
        if self.is_frozen() {
            _ = self.borrow(key);
            return if self.is_abandoned { Err(Fault::Abandoned) } else { Ok(()) };
        }
        let (task, depth) = (self.database.question().task, self.depth);
        self.with_graph(|updater| {
            let number = updater.graph.intern(key);
            if updater.graph.instances[number as usize].task != Some(task) {
                updater.update(number, depth)?;
                updater.graph.list_if_unread(number);
            }
            Ok(())
        })
    }

    /// Says that the result will not depend on what has been read so far.
    pub fn forget_reads(&mut self) {
        for read in std::mem::take(&mut self.run.reads) {
            if let Read::Instance(number) | Read::Keyed(number, _) = read {
                self.world.graph.lock().list_if_unread(number);
            }
        }
        self.covered = None;
        self.climbed.clear();
    }

    /// Whether what is read here will be known to the graph.
    pub fn keeps_reads(&self) -> bool {
        self.running.is_some()
    }

    /// Depends on something outside the trees, which [`crate::Change::fire`] names too.
    pub fn read_named(&mut self, name: &str) {
        if self.running.is_none() {
            return;
        }
        if self.run.names.last().is_none_or(|last| last != name) {
            self.run.names.push(name.into());
        }
        self.note(Read::Name(self.run.names.len() as u32 - 1));
    }

    #[inline]
    fn note(&mut self, read: Read) {
        if self.run.reads.last() != Some(&read) {
            self.run.reads.push(read);
        }
    }

    /// Takes what the running instance kept at its last run. That of a node which has just been edited takes
    /// what was kept for the shape that it had. A result must be the same with any state or none.
    pub fn take_state<T: Any>(&mut self) -> Option<Box<T>> {
        const SKIPPED_EDITS: usize = 16;
        let number = self.running.filter(|_| !self.is_frozen())?;
        let (graph, forest) = (&mut *self.world.graph.lock(), self.forest());
        let (key, own) = (graph.key(number), graph.states.remove(&number));
        if own.is_some() || key.subject.space() != Space::Source {
            return own?.downcast().ok();
        }
        let shapes =
            std::iter::successors(Some(forest.shape_ref(key.subject)), |&it| forest.shapes.predecessor(it));
        let of_shape =
            |subject| graph.find(&Key { subject, ..key.clone() }).filter(|it| graph.states.contains_key(it));
        let earlier = shapes.take(SKIPPED_EDITS).find_map(of_shape)?;
        graph.states.remove(&earlier)?.downcast().ok()
    }

    pub fn keep_state<T: Any + Send>(&mut self, state: Box<T>) {
        if let Some(number) = self.running.filter(|_| !self.is_frozen()) {
            self.world.graph.lock().states.insert(number, state);
        }
    }

    /// The value of an instance, which [`Context::outdated`] reports from now on unless the engine is frozen.
    pub fn watch(&mut self, key: Key) -> Outcome {
        let outcome = self.fetch(key.clone());
        if self.is_frozen() || self.is_abandoned {
            return outcome;
        }
        let mut graph = self.world.graph.lock();
        let number = graph.intern(key);
        graph.instances[number as usize].flags.insert(Flags::WATCHED);
        outcome
    }

    /// The watched instances that the changes since the last call may have altered. Every other one still
    /// has its last value.
    pub fn outdated(&mut self) -> Vec<Key> {
        let taken = self.with_graph(|updater| {
            updater.work_off_queue(u64::MAX)?;
            Ok(updater.graph.take_disturbed())
        });
        taken.unwrap_or_default()
    }

    /// Whether an instance, as it last ran, read this with [`Context::read_named`].
    pub fn is_read(&self, name: &str) -> bool {
        let graph = self.world.graph.lock();
        graph.readers_of_name(name).any(|reader| self.world.exists(graph.instances[reader as usize].subject))
    }

    /// The instances that ran since the last change, while [`crate::Engine::record`] is on.
    pub fn executed(&self) -> Vec<Key> {
        self.world.graph.lock().log.clone().unwrap_or_default()
    }

    /// The instance that a [`Fault::Cycle`] names, and the one that it waits for in its turn.
    pub(crate) fn waited_for(&mut self, number: u32) -> (Key, Option<u32>) {
        let key = self.world.graph.lock().key(number);
        let depth = self.depth;
        let query = self.with_graph(|updater| {
            updater.update(number, depth)?;
            Ok(updater.graph.instances[number as usize].query)
        });
        match query.ok().flatten().map(|query| self.database.memo(query).get()) {
            Some(Err(Fault::Cycle(next))) => (key, Some(next)),
            _ => (key, None),
        }
    }
}
