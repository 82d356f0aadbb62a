//! A finished schema, as the engine's rules.

use super::context::{Abandoned, misuse};
use super::input::Table;
use super::node::holds_node;
use super::{Attribute, Context, Stop, fingerprint};
use crate::data::Epoch;
use ascribe_engine::{Key, Rules};
use ascribe_value::{Fault, NodeRef, Outcome, Space, Value};
use std::any::Any;
use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};

pub(super) const FOREIGN: &str = "an attribute or input is from another schema";

pub(super) type Equation = Box<dyn Fn(&mut Context<'_, '_>, NodeRef, &Value) -> Outcome + Send + Sync>;

/// See [`super::index::select`].
type Select = fn(Option<&Value>, &dyn Any) -> Value;

#[derive(Default)]
pub(super) struct Declared {
    pub(super) name: String,
    pub(super) equation: Option<Equation>,
    pub(super) per_subtree: bool,
    pub(super) is_gathered: bool,
    /// Present for an index, which has one instance for all arguments.
    pub(super) select: Option<Select>,
}

pub(super) struct Equations {
    pub(super) schema: Epoch,
    /// By their rules, from 1 on.
    pub(super) attributes: Vec<Declared>,
    pub(super) inputs: Vec<Table>,
    pub(super) epoch: Epoch,
    /// If not, an equation that is given up gets a [`Stop`] from every read, and its result is discarded.
    pub(super) may_unwind: bool,
}

impl Equations {
    pub(super) fn declared<T, A>(&self, attribute: Attribute<T, A>) -> Result<&Declared, Stop> {
        self.of_rule(attribute.rule)
            .filter(|_| attribute.schema == self.schema)
            .ok_or_else(|| Stop::new(FOREIGN))
    }

    fn of_rule(&self, rule: u32) -> Option<&Declared> {
        self.attributes.get((rule as usize).checked_sub(1)?)
    }

    pub(super) fn name(&self, key: &Key) -> &str {
        self.of_rule(key.rule).map_or("", |it| &it.name)
    }

    pub(super) fn is_gathered(&self, key: &Key) -> bool {
        self.of_rule(key.rule).is_some_and(|it| it.is_gathered)
    }

    /// Hands an instance of a node over to that of its shape. No node may cross here, in either direction
    /// (`a_misuse_of_per_subtree_is_an_error`).
    fn ask_subtree(&self, context: &mut ascribe_engine::Context<'_>, key: &Key) -> Outcome {
        if holds_node(&key.arguments, Space::Source) {
            return Err(misuse(self.name(key), "its argument holds a node"));
        }
        let subject = context.shape(key.subject);
        let value = context.fetch(Key { subject, ..key.clone() })?;
        if holds_node(&value, Space::Shape) {
            return Err(misuse(self.name(key), "its value holds a node"));
        }
        Ok(value)
    }
}

impl Rules for Equations {
    fn execute(&self, inner: &mut ascribe_engine::Context<'_>, key: &Key) -> Outcome {
        if key.rule == fingerprint::RULE {
            return fingerprint::execute(inner, key.subject);
        }
        let declared = self.of_rule(key.rule).ok_or(Fault::Unknown)?;
        if declared.per_subtree && key.subject.space() == Space::Source {
            return self.ask_subtree(inner, key);
        }
        let mut context = Context { inner, equations: self, running: Some(key), fatal: None };
        let equation = declared.equation.as_ref().ok_or(Fault::Unknown)?;
        match catch_unwind(AssertUnwindSafe(|| equation(&mut context, key.subject, &key.arguments))) {
            Ok(outcome) => context.fatal.map_or(outcome, Err),
            Err(payload) if payload.is::<Abandoned>() => Err(Fault::Abandoned),
            Err(payload) => resume_unwind(payload),
        }
    }
}

#[cfg(test)]
mod tests {
    use crate::trees::{Context, Schema};
    use ascribe_engine::Engine;
    use rowan::{GreenNode, SyntaxKind};
    use std::sync::Arc;
    use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

    /// A chain of 3,000 executions is given up twice, at a depth of 1,000 each.
    #[test]
    fn without_unwinding_what_an_abandoned_equation_returns_is_discarded() {
        let (mut schema, stops) = (Schema::new(), Arc::new(AtomicUsize::new(0)));
        let (count, seen) = (schema.declare_with::<u32, u32>("count"), stops.clone());
        schema.define(count, move |context, node, &left| {
            if left == 0 {
                return Ok(0);
            }
            let below = context.get_with(node, count, left - 1);
            if below.is_err() {
                seen.fetch_add(1, Relaxed);
                assert_eq!(context.get_with(node, count, 0), below);
            }
            Ok(below.unwrap_or(1_000_000) + 1)
        });
        let (layout, mut equations) = schema.finish().unwrap();
        equations.may_unwind = false;
        let mut engine = Engine::new(layout, equations);
        let document = engine.change(|change, _| change.open(&GreenNode::new(SyntaxKind(0), [])));
        let answer = engine.view().ask(|inner, equations| {
            let mut context = Context { inner, equations, running: None, fatal: None };
            let root = context.root(document).unwrap();
            context.get_with(root, count, 2999)
        });
        assert_eq!((answer, stops.load(Relaxed)), (Ok(Ok(2999)), 2000));
    }
}
