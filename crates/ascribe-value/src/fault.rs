//! What an evaluation gives when it gives no value.

use crate::{NodeRef, Value};
use std::sync::Arc;

pub type Outcome = Result<Value, Fault>;

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Fault {
    /// Something that the equation read was lost to a syntax error.
    Unknown,
    Failed(Arc<Failure>),
    /// The evaluation waits for the numbered instance, which is on a cycle or waits for one.
    ///
    /// No equation can catch this, so each instance waits for exactly one other, whichever was
    /// asked first, and following the numbers always finds the same cycle.
    Cycle(u32),
    /// The host has given the evaluation up, and will not look at its result. No equation can catch this.
    Abandoned,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Failure {
    pub message: String,
    /// The node whose equation failed.
    pub node: Option<NodeRef>,
    /// The file, start and end of the expression that failed.
    pub source: Option<[u32; 3]>,
    /// Whether the evaluation ran until a limit on its time or depth stopped it.
    pub is_runaway: bool,
}

impl Fault {
    /// A failure that its catcher has yet to [`locate`](Self::locate).
    #[cold]
    pub fn failed(message: impl Into<String>) -> Fault {
        Fault::Failed(Arc::new(Failure {
            message: message.into(),
            node: None,
            source: None,
            is_runaway: false,
        }))
    }

    /// The same, for an evaluation that a limit on its time or depth has stopped.
    #[cold]
    pub fn runaway(message: String) -> Fault {
        Fault::Failed(Arc::new(Failure { message, node: None, source: None, is_runaway: true }))
    }

    /// Fills in the parts of a failure's place that are still open.
    #[cold]
    pub fn locate(mut self, node: Option<NodeRef>, source: Option<[u32; 3]>) -> Fault {
        if let Fault::Failed(failure) = &mut self
            && (failure.node.is_none() || failure.source.is_none())
        {
            let failure = Arc::make_mut(failure);
            failure.node = failure.node.or(node);
            failure.source = failure.source.or(source);
        }
        self
    }
}
