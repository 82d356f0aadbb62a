//! Internal to Ascribe: node identity, hash-consed subtrees and incremental attribute instances.
//!
//! The engine is given rowan trees, a [`Layout`] of their kinds, and [`Rules`] that say how to
//! compute an instance. `docs/architecture.md` gives the design and its reasons.

mod align;
mod census;
mod change;
mod context;
mod cycles;
mod database;
mod engine;
mod forest;
mod graph;
mod layout;
mod propagate;
mod ranges;
mod reconcile;
mod shapes;
mod walk;

pub use change::{Change, Kept, Updated};
pub use context::{Context, Part};
pub use cycles::Cycles;
pub use database::NESTED_INSTANCES;
pub use engine::{Engine, Halt, View, Work};
pub use forest::{DocumentId, Forest};
pub use layout::{KindInfo, Layout, Role};
pub use ranges::Offsets;
pub use shapes::Shape;

use ascribe_value::{NodeRef, Outcome, Value};

/// Names an instance.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Key {
    /// An instance of a shape must read nothing but shapes: its result is kept for good.
    pub subject: NodeRef,
    pub rule: u32,
    pub arguments: Value,
}

impl Key {
    pub fn new(subject: NodeRef, rule: u32) -> Key {
        Key { subject, rule, arguments: Value::None }
    }
}

/// The meaning of instances, with whatever state their owner keeps beside the trees.
pub trait Rules: std::any::Any + Send + Sync {
    /// Must depend only on the key and on what it reads through the context.
    fn execute(&self, context: &mut Context<'_>, key: &Key) -> Outcome;

    /// Whether [`Context::outdated`] reports the instances of a rule. Nothing else may read them.
    fn is_watched(&self, _rule: u32) -> bool {
        false
    }

    /// Says that the engine has started afresh: every node has a new number, and no instance exists.
    fn rebuilt(&mut self);
}
