//! What an equation reads the tree and other attributes through.

use super::schema::Equations;
use super::{Attribute, Output};
use crate::data::Epoch;
use ascribe_engine::Part;
use ascribe_value::{Fault, NodeRef, Space};
use rowan::SyntaxKind;
use std::hash::Hash;

/// A node. Take it from the context or snapshot that is to be asked about it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Node {
    pub(super) raw: NodeRef,
    epoch: Epoch,
    kind: SyntaxKind,
}

impl Node {
    /// Its kind, which never changes.
    pub fn kind(self) -> SyntaxKind {
        self.kind
    }
}

/// Why an equation has no value: it or one that it read failed, or it depends on itself.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Stop(pub(super) Fault);

impl Stop {
    /// A failure, which reaches the asker as [`Error::Evaluation`](crate::Error::Evaluation).
    pub fn new(message: impl Into<String>) -> Stop {
        Stop(Fault::failed(message))
    }
}

/// Unwinds an equation that the engine has given up. As a [`Stop`], the equation could take it for an answer.
pub(super) struct Abandoned;

/// The tree and the attributes, for one run of an equation. It notes all that is read.
pub struct Context<'a, 'c> {
    pub(super) inner: &'a mut ascribe_engine::Context<'c>,
    pub(super) equations: &'a Equations,
    /// No equation can recover from a cycle: the result would depend on what was asked first.
    pub(super) cycle: Option<Fault>,
}

impl<'c> Context<'_, 'c> {
    /// The value of a node's attribute.
    pub fn get<T: Output>(&mut self, node: Node, attribute: Attribute<T>) -> Result<T, Stop> {
        self.get_with(node, attribute, ())
    }

    /// The value of a node's attribute for an argument.
    pub fn get_with<T: Output, A: Output + Hash>(
        &mut self,
        node: Node,
        attribute: Attribute<T, A>,
        argument: A,
    ) -> Result<T, Stop> {
        if let Some(cycle) = &self.cycle {
            return Err(Stop(cycle.clone()));
        }
        let node = self.raw(node).ok_or_else(|| Stop::new("the node is not from this snapshot"))?;
        let outcome = self.inner.fetch(self.equations.key(node, attribute, argument)?);
        if matches!(outcome, Err(Fault::Abandoned)) {
            std::panic::resume_unwind(Box::new(Abandoned));
        }
        self.cycle = outcome.as_ref().err().filter(|fault| matches!(fault, Fault::Cycle(_))).cloned();
        outcome.and_then(|value| value.downcast().cloned().ok_or(Fault::Unknown)).map_err(Stop)
    }

    /// The parent of a node.
    pub fn parent(&mut self, node: Node) -> Option<Node> {
        let node = self.raw(node).filter(|node| node.space() == Space::Source)?;
        self.inner.parent(node).map(|parent| self.handle(parent))
    }

    /// The child nodes of a node, in order.
    pub fn children(&mut self, node: Node) -> Vec<Node> {
        let Some(node) = self.raw(node) else { return Vec::new() };
        self.inner.children(node).map(|child| self.handle(child)).collect()
    }

    /// The kinds and texts of the tokens directly in a node, in order and without trivia.
    pub fn tokens(&mut self, node: Node) -> Vec<(SyntaxKind, &'c str)> {
        let Some(node) = self.raw(node) else { return Vec::new() };
        let (forest, _) = (self.inner.forest(), self.inner.children(node));
        let parts = (0..).map_while(|index| forest.part(node, index));
        parts
            .filter_map(
                |part| if let Part::Token(kind, text) = part { Some((kind, text.as_str())) } else { None },
            )
            .collect()
    }

    pub(super) fn handle(&self, raw: NodeRef) -> Node {
        Node { raw, epoch: self.equations.epoch, kind: self.inner.forest().shape(raw).kind }
    }

    pub(super) fn raw(&self, node: Node) -> Option<NodeRef> {
        (node.epoch == self.equations.epoch && self.inner.forest().is_live(node.raw)).then_some(node.raw)
    }
}
