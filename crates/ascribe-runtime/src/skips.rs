//! Lets a look-up skip the scopes that do not know its name.
//!
//! `lookup(name)` has an instance for each name in each scope that it passes, so 4,000 different names under
//! 4,000 nested scopes would need millions. Where equations only [pass a name on](ascribe_eval::passing), a
//! *skip* says once for all names: from this node up to that one, only these names are known. Skips form a
//! skip list over the scopes, so a look-up takes logarithmically many. They pay only in a deep tree.
//!
//! `distinct_names_in_nested_scopes_cost_about_linear_work` is the test.

use crate::Evaluator;
use crate::inherited::{Definer, Handed};
use crate::rule::Rule;
use ascribe_eval::{BodyId, Equations};
use ascribe_grammar::model::AttributeId;
use ascribe_value::{Fault, Map, NodeRef, Outcome, Space, Value};
use std::hash::BuildHasher;

/// One node in four of each level is also of the next.
pub(super) const LEVELS: usize = 12;

/// A scope that knows more names than this is not skipped, because each would be copied for each item.
const MOST_NAMES: usize = 64;

/// The name that equals no other.
#[derive(Debug, PartialEq)]
struct Stranger;

/// An evaluation of an equation for the [`Stranger`].
pub(super) struct Trial {
    attribute: AttributeId,
    /// The names that it was compared with, or `None` if those are too many or cannot be told.
    names: Option<Vec<Value>>,
    is_passed_on: bool,
}

pub(super) fn is_stranger(value: &Value) -> bool {
    value.downcast::<Stranger>().is_some()
}

impl Trial {
    /// Whether the trial ends at this read, either because it passes the name on or because it cannot follow.
    pub(super) fn ends_at(&mut self, attribute: AttributeId, arguments: &[Value]) -> bool {
        self.is_passed_on = attribute == self.attribute;
        arguments.iter().any(is_stranger)
    }

    /// Notes a name, or those in a collection.
    pub(super) fn compared_with(&mut self, value: &Value) {
        let Some(names) = &mut self.names else { return };
        match value {
            Value::Str(_) => names.push(value.clone()),
            Value::List(list) => names.extend(list.iter().take(MOST_NAMES + 1).cloned()),
            Value::Set(set) => names.extend(set.keys().take(MOST_NAMES + 1).cloned()),
            Value::Map(map) => names.extend(map.keys().take(MOST_NAMES + 1).cloned()),
            _ => {}
        }
        self.names.take_if(|names| names.len() > MOST_NAMES);
    }

    pub(super) fn give_up(&mut self) {
        self.names = None;
    }
}

/// It follows from the node's number, on which no result depends.
fn level(node: NodeRef) -> usize {
    let hash = rustc_hash::FxBuildHasher.hash_one(rustc_hash::FxBuildHasher.hash_one(node.index()) >> 7);
    (hash.trailing_zeros() as usize / 2).min(LEVELS - 1)
}

/// A skip is a map with its names for keys, and its end under `none`.
fn end(skip: &Value) -> Option<NodeRef> {
    if let Value::Map(skip) = skip { skip.get(&Value::None)?.as_node() } else { None }
}

impl Evaluator<'_, '_> {
    /// A node at or above this one that has the same value for the name.
    pub(super) fn skip_scopes(
        &mut self,
        mut node: NodeRef,
        attribute: AttributeId,
        name: &Value,
    ) -> Result<NodeRef, Fault> {
        if node.space() != Space::Source || level(node) == 0 || !self.forest.is_deep(node) {
            return Ok(node);
        }
        let mut length = level(node);
        loop {
            let key = Rule::Skip(attribute * LEVELS + length).key(node);
            let skip = self.context.fetch_at(key.clone(), name)?;
            let knows_name = matches!(skip, Value::Map(names) if names.contains(name));
            match end(skip).filter(|_| !knows_name) {
                Some(end) => {
                    self.context.fetch_at(key, &Value::None)?;
                    (node, length) = (end, level(end));
                }
                None if length > 0 => length -= 1,
                None => return Ok(node),
            }
        }
    }

    /// The skip from a node to the next one of that level or more, or as far as any goes; or `none`.
    pub(super) fn skip(&mut self, mut node: NodeRef, attribute: AttributeId, length: usize) -> Outcome {
        if length == 0 {
            return Ok(self.skip_one(node, attribute).map_or(Value::None, Value::Map));
        }
        let mut parts = Vec::new();
        while parts.is_empty() || level(node) < length {
            let skip = self.fetch(node, Rule::Skip(attribute * LEVELS + level(node).min(length - 1)))?;
            let Some(end) = end(&skip) else { break };
            parts.push(skip);
            node = end;
        }
        Ok(ascribe_eval::add_all(&parts)?.unwrap_or_default())
    }

    fn skip_one(&mut self, node: NodeRef, attribute: AttributeId) -> Option<Map> {
        self.kind(node).production?;
        let (node, parent, (production, index)) = match self.definer(node, attribute).ok()? {
            Definer::Child(node) => {
                let Handed { parent, production, route } = self.handed(node, attribute).ok()??;
                (node, parent, (production, route.equation()?))
            }
            Definer::Parent(parent, member) => (node, parent, self.plan.members[member]),
            Definer::Constant(_) => return None,
        };
        let program = self.program;
        let equation = program
            .passing
            .contains(&(production, index))
            .then(|| &program.model.productions[production].equations[index])?;

        let arguments = [Value::opaque(Stranger), Value::Node(node)];
        self.trial = Some(Box::new(Trial { attribute, names: Some(Vec::new()), is_passed_on: false }));
        _ = program.body(
            self,
            parent,
            BodyId::Equation(production, index),
            &arguments[..1 + usize::from(equation.binds_item)],
        );
        let names = self.trial.take().filter(|trial| trial.is_passed_on)?.names?;
        Some(
            names
                .into_iter()
                .map(|name| (name, Value::None))
                .chain([(Value::None, Value::Node(parent))])
                .collect(),
        )
    }
}
