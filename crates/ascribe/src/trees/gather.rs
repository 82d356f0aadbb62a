//! Gathers what the nodes of a subtree contribute, with an instance only at each boundary.
//!
//! An instance for every node would cost more than it saves, and one for the file would run at every key. So an
//! instance walks down to the next units and chunks, evaluates the contributions on its way, and takes the lists of
//! those beyond. An edit runs one such walk for each boundary above it (`a_key_costs_the_same_under_a_wide_node`).

use super::chunks::CHUNK;
use super::gathered::{Builder, Gathered};
use super::{Context, Node, Output, Stop};
use ascribe_value::{Fault, NodeRef, Outcome, Value, recurse};
use rowan::SyntaxKind;

/// Which nodes contribute to a [gathered list](super::Schema::gather) or an [index](super::Schema::index).
#[derive(Clone, Debug)]
pub struct Sources {
    pub(super) kinds: Vec<SyntaxKind>,
    stops: Vec<SyntaxKind>,
    is_deep: bool,
}

impl Sources {
    /// The children of these kinds.
    pub fn children(kinds: impl IntoIterator<Item = SyntaxKind>) -> Sources {
        Sources { kinds: kinds.into_iter().collect(), stops: Vec::new(), is_deep: false }
    }

    /// The nodes of these kinds at any depth below the one that is asked.
    pub fn descendants(kinds: impl IntoIterator<Item = SyntaxKind>) -> Sources {
        Sources { is_deep: true, ..Sources::children(kinds) }
    }

    /// Leaves out what is within a descendant of these kinds, such as an inner scope. That may itself contribute.
    #[must_use]
    pub fn not_within(mut self, kinds: impl IntoIterator<Item = SyntaxKind>) -> Sources {
        self.stops.extend(kinds);
        self
    }

    fn enters(&self, kind: SyntaxKind) -> bool {
        kind == CHUNK || (self.is_deep && !self.stops.contains(&kind))
    }
}

/// A child of a unit with so many nodes is a boundary too, since a unit may have dozens of such children.
const HEAVY: u8 = 8;

/// The rule of one gathered attribute.
pub(super) struct Gather<F> {
    pub(super) rule: u32,
    /// The interest of the subtrees that may have a source.
    pub(super) interest: u32,
    pub(super) sources: Sources,
    pub(super) contribution: F,
}

impl<T: Output, F: Fn(&mut Context<'_, '_>, Node) -> Result<Vec<T>, Stop>> Gather<F> {
    pub(super) fn execute(&self, context: &mut Context<'_, '_>, node: NodeRef) -> Outcome {
        let mut list = Builder::new();
        self.walk(context, node, false, &mut list)?;
        Ok(Value::opaque(list.finish()))
    }

    /// `is_read` says that the execution depends on the whole subtree already.
    fn walk(
        &self,
        context: &mut Context<'_, '_>,
        node: NodeRef,
        is_read: bool,
        list: &mut Builder<T>,
    ) -> Result<(), Fault> {
        let forest = context.inner.forest();
        let own = forest.shape(node);
        if !is_read && own.is_large {
            _ = context.inner.children(node);
        } else if !is_read {
            context.inner.shape(node);
        }
        for child in forest.children(node) {
            let shape = forest.shape(child);
            if shape.interest & self.interest == 0 {
                continue;
            }
            if self.sources.kinds.contains(&shape.kind) {
                let child = context.handle(child);
                let items = (self.contribution)(context, child);
                context.go_on()?;
                list.add(items.map_err(|stop| stop.0)?);
            }
            if !self.sources.enters(shape.kind) {
                continue;
            }
            if shape.is_unit || shape.is_chunk || (own.is_unit && shape.weight >= HEAVY) {
                let inner = context.fetch(ascribe_engine::Key::new(child, self.rule))?;
                list.share(inner.downcast::<Gathered<T>>().ok_or(Fault::Unknown)?);
            } else {
                recurse(|| self.walk(context, child, !own.is_large, list))?;
            }
        }
        Ok(())
    }
}
