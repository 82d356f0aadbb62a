//! What a rule reads through, so that its dependencies are known.

use crate::database::{Db, InstanceInput, Question, SignalInput, Unwind, evaluate, unwind};
use crate::forest::source;
use crate::graph::{Aspect, Graph, Read, key_hash};
use crate::{Forest, Key};
use ascribe_value::{Fault, NodeRef, Outcome, SmolStr, Space, Value};
use parking_lot::Mutex;
use rowan::SyntaxKind;
use salsa::Durability;
use smallvec::SmallVec;
use std::sync::atomic::Ordering::Relaxed;

/// A child that is not trivia.
#[derive(Clone, Copy, Debug)]
pub enum Part<'a> {
    Node(NodeRef),
    Token(SyntaxKind, &'a SmolStr),
}

/// The reads of one execution, or of a question outside any.
pub struct Context<'a> {
    db: &'a dyn Db,
    pub(crate) question: &'a Question,
    in_query: bool,
    reads: SmallVec<[Read; 8]>,
    /// The unit whose whole region this execution depends on.
    covered: Option<NodeRef>,
    changed_keys: Option<Vec<Value>>,
    /// The last instances that were read by key. A region's checks ask the same few sets again and again.
    recent: SmallVec<[(Key, Option<u32>, &'a Value); 2]>,
}

impl<'a> Context<'a> {
    pub(crate) fn new(db: &'a dyn Db, in_query: bool) -> Context<'a> {
        Context {
            db,
            question: db.question(),
            in_query,
            reads: SmallVec::new(),
            covered: None,
            changed_keys: None,
            recent: SmallVec::new(),
        }
    }

    pub(crate) fn finish(mut self) -> (SmallVec<[Read; 8]>, Option<Vec<Value>>) {
        self.reads.sort_unstable();
        self.reads.dedup();
        (self.reads, self.changed_keys)
    }

    /// The trees, untracked: only for what cannot change, or cannot change the result.
    #[inline]
    pub fn forest(&self) -> &'a Forest {
        &self.question.world.forest
    }

    pub(crate) fn graph(&self) -> &'a Mutex<Graph> {
        &self.question.world.graph
    }

    /// The value of an instance.
    pub fn fetch(&mut self, key: Key) -> Outcome {
        let (tracked, outcome) = self.fetch_unnoted(key);
        self.reads.extend(tracked.map(Read::Instance));
        outcome.cloned()
    }

    /// The value of an instance, of which the reader uses only what is under one key.
    pub fn fetch_at(&mut self, key: Key, at: &Value) -> Outcome {
        let (tracked, outcome) = match self.recent.iter().find(|recent| recent.0 == key) {
            Some(&(_, tracked, value)) => (tracked, Ok(value)),
            None => {
                let (tracked, outcome) = self.fetch_unnoted(key.clone());
                if let Ok(value) = outcome {
                    self.recent.truncate(3);
                    self.recent.push((key, tracked, value));
                }
                (tracked, outcome)
            }
        };
        self.reads.extend(tracked.map(|tracked| Read::Keyed(tracked, key_hash(at))));
        outcome.cloned()
    }

    /// Says under which keys the running instance differs from its last run, if its value does not show it.
    pub fn announce_keys(&mut self, keys: Vec<Value>) {
        self.changed_keys = Some(keys);
    }

    /// Also gives the instance's number among the tracked ones, if the read is to be noted.
    fn fetch_unnoted(&mut self, key: Key) -> (Option<u32>, Result<&'a Value, Fault>) {
        let (number, input, tracked) =
            self.graph().lock().intern(key, |it| InstanceInput::create(self.db, it));
        let outcome = match self.evaluate(input) {
            Err(Fault::Cycle(_)) => Err(Fault::Cycle(number)),
            outcome => outcome.as_ref().map_err(Fault::clone),
        };
        (tracked.filter(|_| self.in_query), outcome)
    }

    pub(crate) fn evaluate(&self, input: InstanceInput) -> &'a Outcome {
        if self.question.cancelled.load(Relaxed) {
            unwind(Unwind::Cancelled);
        }
        let (db, stack) = (self.db, self.question.stack);
        stacker::maybe_grow(stack, (2 * stack).max(8 << 20), || evaluate(db, input))
    }

    /// One part of a node of a fixed number of parts, or of a shape.
    #[inline]
    pub fn part(&mut self, node: NodeRef, index: usize) -> Option<Part<'a>> {
        self.read(node, Aspect::part(index));
        self.forest().part(node, index)
    }

    /// Depends on all parts of a node, with the interest of each and whether it is a unit or large.
    #[inline]
    pub fn children(&mut self, node: NodeRef) -> impl DoubleEndedIterator<Item = NodeRef> + Clone + use<'a> {
        self.read(node, Aspect::OUTLINE);
        self.forest().children(node)
    }

    /// The parent, and the node's number among its parts. In a chunk, the number is not tracked.
    #[inline]
    pub fn place(&mut self, node: NodeRef) -> Option<(NodeRef, usize)> {
        let place = self.forest().place(node)?;
        if self.in_query && (self.covered == Some(node) || !self.is_covered(node)) {
            self.read_signal(node, Aspect::PLACE);
        }
        Some(place)
    }

    /// The parent, for a reader to whom the node's number there does not matter.
    pub fn parent(&mut self, node: NodeRef) -> Option<NodeRef> {
        let (parent, _) = self.forest().place(node)?;
        if self.in_query {
            self.read_signal(node, Aspect::PARENT);
        }
        Some(parent)
    }

    /// The shape of a node. This depends on its whole subtree.
    #[inline]
    pub fn shape(&mut self, node: NodeRef) -> NodeRef {
        if self.in_query && node.space() == Space::Source && !self.is_small_and_covered(node) {
            self.read_signal(node, Aspect::DEEP);
        }
        self.forest().shape_ref(node)
    }

    /// Depends on a unit's whole region at once, so that reading its nodes needs no signal each.
    pub fn cover(&mut self, unit: NodeRef) {
        self.read_signal(unit, Aspect::REGION);
        self.covered = Some(unit);
    }

    /// Whether the execution already depends on a node's whole subtree.
    #[inline]
    pub fn is_small_and_covered(&self, node: NodeRef) -> bool {
        self.covered.is_some() && !self.forest().shape(node).is_large && self.is_covered(node)
    }

    /// Depends on something outside the trees, which [`crate::Change::fire`] names too. `is_busy` says that
    /// most changes are to it.
    pub fn read_named(&mut self, name: &str, is_busy: bool) {
        if self.in_query {
            let durability = if is_busy { Durability::LOW } else { Durability::HIGH };
            let signal = self.graph().lock().named_signal(name, || SignalInput::create(self.db, durability));
            self.note(signal);
        }
    }

    #[inline]
    fn is_covered(&self, mut node: NodeRef) -> bool {
        let Some(unit) = self.covered else { return false };
        let forest = self.forest();
        while node != unit && !forest.is_unit(node) {
            node = source(forest.node(node).parent);
        }
        node == unit
    }

    #[inline]
    fn read(&mut self, node: NodeRef, aspect: Aspect) {
        if node.space() == Space::Source && self.in_query && !self.is_covered(node) {
            self.read_signal(node, aspect);
        }
    }

    fn read_signal(&mut self, node: NodeRef, aspect: Aspect) {
        // Salsa gives up the cut-off for a result whose durability falls. A large subtree changes with
        // any edit in it, so its signal starts as low as it would soon be.
        let is_busy = aspect == Aspect::DEEP && self.forest().shape(node).is_large;
        let durability = if is_busy { Durability::LOW } else { Durability::MEDIUM };
        let create = || SignalInput::create(self.db, durability);
        let signal = self.graph().lock().node_signal(node.index() as u32, aspect, create);
        self.note(signal);
    }

    fn note(&mut self, (number, input): (u32, SignalInput)) {
        input.tick(self.db);
        self.reads.push(Read::Signal(number));
    }

    /// Whether an instance, as it last ran, read this with [`Context::read_named`].
    pub fn is_read(&self, name: &str) -> bool {
        self.graph().lock().is_read(name, |key| self.forest().exists(key.subject))
    }

    /// The instances that ran since the last change, while [`crate::Engine::record`] is on.
    pub fn executed(&self) -> Vec<Key> {
        let graph = self.graph().lock();
        graph.log.iter().flatten().map(|&number| graph.instances[number as usize].key.clone()).collect()
    }
}
