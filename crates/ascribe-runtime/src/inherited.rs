//! The way up from a node, past the copies, to the equation that defines its inherited attribute.

use crate::Evaluator;
use crate::routes::{Route, Step};
use crate::rule::Rule;
use ascribe_grammar::model::{AttributeId, ProductionId};
use ascribe_value::{Fault, NodeRef, Value};

/// How a node gets an inherited attribute from its parent.
pub(super) struct Handed {
    pub(super) parent: NodeRef,
    pub(super) production: ProductionId,
    pub(super) route: Route,
}

/// Where the way ends. An equation is named by its member; see [`crate::Plan::members`].
#[derive(Clone, Copy)]
pub(super) enum Definer {
    /// At a node with an instance of its own: an item whose equation names it, or a root.
    Child(NodeRef),
    /// At an equation that gives one value to all children in a slot.
    Parent(NodeRef, usize),
    Constant(usize),
}

impl Definer {
    /// The value of a unit's [`Rule::Definer`].
    pub(super) fn to_value(self) -> Value {
        match self {
            Definer::Child(node) => Value::Node(node),
            Definer::Parent(parent, member) => Value::Token(parent, member as u32),
            Definer::Constant(member) => Value::count(member),
        }
    }

    fn of(value: &Value) -> Result<Definer, Fault> {
        match *value {
            Value::Node(node) => Ok(Definer::Child(node)),
            Value::Token(parent, member) => Ok(Definer::Parent(parent, member as usize)),
            Value::Int(member) => Ok(Definer::Constant(member as usize)),
            _ => Err(Fault::Unknown),
        }
    }
}

impl Evaluator<'_, '_> {
    /// `None` at a root.
    #[inline]
    pub(super) fn handed(&mut self, node: NodeRef, attribute: AttributeId) -> Result<Option<Handed>, Fault> {
        let Some((parent, slot)) = self.owner(node) else { return Ok(None) };
        let production = self.kind(parent).production.ok_or(Fault::Unknown)?;
        Ok(Some(Handed { parent, production, route: self.plan.routes.of_slot(production, slot, attribute) }))
    }

    /// A unit has an instance for this, which bounds the walk.
    #[inline]
    pub(super) fn definer(&mut self, mut node: NodeRef, attribute: AttributeId) -> Result<Definer, Fault> {
        while let Some(Handed { parent, production, route }) = self.handed(node, attribute)? {
            let member = || self.plan.productions[production].members + route.equation().unwrap_or(0);
            match route.step {
                Step::CopyOfParent if self.forest.shape(parent).is_unit => {
                    return Definer::of(self.context.borrow(Rule::Definer(attribute).key(parent)).0?);
                }
                Step::CopyOfParent => node = parent,
                Step::OfParent => return Ok(Definer::Parent(parent, member())),
                Step::Constant => return Ok(Definer::Constant(member())),
                _ => break,
            }
        }
        Ok(Definer::Child(node))
    }
}
