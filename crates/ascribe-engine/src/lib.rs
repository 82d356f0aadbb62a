//! Internal to Ascribe: node identity, hash-consed subtrees and incremental attribute instances.
//!
//! The engine is given rowan trees, a [`Layout`] of their kinds, and [`Rules`] that say how to
//! compute an instance. `docs/architecture.md` gives the design and its reasons.

mod align;
mod change;
mod context;
mod cycles;
mod database;
mod engine;
mod forest;
mod frozen;
mod generations;
mod graph;
mod layout;
mod nodes;
mod plant;
mod pool;
mod profile;
mod ranges;
mod reconcile;
mod shapes;
mod stored;
mod trivia;
mod update;
mod walk;

pub use align::{Item, align};
pub use change::{Change, Kept};
pub use context::{Context, Part, ReadMark};
pub use cycles::Cycles;
pub use engine::{Engine, Halt, View, Work};
pub use forest::{DocumentId, Forest};
pub use layout::{KindInfo, Layout, Role};
pub use profile::RuleCost;
pub use ranges::Offsets;
pub use shapes::Shape;
pub use trivia::Gap;
pub use update::NESTED_INSTANCES;

use ascribe_value::{NodeRef, Outcome, Value};
use std::any::Any;

/// Names an instance.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Key {
    /// An instance of a shape must read nothing but shapes: its result is kept for good.
    pub subject: NodeRef,
    /// Less than 2^31.
    pub rule: u32,
    pub arguments: Value,
}

impl Key {
    pub fn new(subject: NodeRef, rule: u32) -> Key {
        Key { subject, rule, arguments: Value::None }
    }

    /// Its high bits are the best.
    #[inline]
    pub(crate) fn hash_code(&self) -> u64 {
        let arguments = if self.arguments.is_none() { 0 } else { self.arguments.hash_code() };
        let subject = (self.subject.index() << 2) as u64 | self.subject.space() as u64;
        let sum = (subject << 32 | u64::from(self.rule)).wrapping_mul(0x9e37_79b9_7f4a_7c15) ^ arguments;
        (sum ^ sum >> 32).wrapping_mul(0xd6e8_feb8_6659_fd93)
    }
}

/// The meaning of instances, with whatever state their owner keeps beside the trees.
pub trait Rules: Any + Send + Sync {
    /// Must depend only on the key and on what it reads through the context.
    fn execute(&self, context: &mut Context<'_>, key: &Key) -> Outcome;

    /// Whether executions run code of the host, which may use salsa itself.
    fn calls_host(&self) -> bool {
        true
    }

    /// A hint that the instances of a rule read only those of rules with lower strata, or of the same.
    fn stratum(&self, _rule: u32) -> usize {
        0
    }

    /// Whether an instance may be read by some that did not find its subject through the trees, and so do not
    /// notice by themselves when that is gone.
    fn outlives_subject(&self, _rule: u32) -> bool {
        false
    }

    /// Whether the instances of a rule can do without the graph, in [`Context::at_once`].
    fn is_transient(&self, _rule: u32) -> bool {
        true
    }

    /// Whether a node that evaluation made has neither been forgotten nor lost its place in a document.
    fn derived_exists(&self, _node: NodeRef, _forest: &Forest) -> bool {
        false
    }

    /// Says that an instance has been dropped as garbage, with the state that it kept. The derived nodes
    /// that go with it are to be added to `gone`.
    fn forget(&mut self, _key: &Key, _state: Option<Box<dyn Any + Send>>, _gone: &mut Vec<NodeRef>) {}
}
