//! Turns the type patterns of the table of built-ins into the types of one call.

use super::Typer;
use super::convert::required;
use crate::model::description::TypePattern;
use crate::model::{Expr, NodeType, Type};

impl Typer<'_> {
    /// The type that a pattern stands for, from those of the receiver and of the closures' bodies. Either is
    /// `Never` for a call without one.
    pub(super) fn instantiate(&self, pattern: &TypePattern, receiver: &Type, given: &Type) -> Type {
        let inner = |pattern| self.instantiate(pattern, receiver, given);
        match pattern {
            TypePattern::Never => Type::Never,
            TypePattern::Bool => Type::Bool,
            TypePattern::Int => Type::Int,
            TypePattern::Rat => Type::Rat,
            TypePattern::Str => Type::Str,
            TypePattern::Start => self.start_type(),
            TypePattern::Same => receiver.clone(),
            TypePattern::Item => item_of(receiver),
            TypePattern::Key => key_of(receiver),
            TypePattern::Given => given.clone(),
            TypePattern::GivenPresent => required(given).clone(),
            TypePattern::Optional(content) => inner(content).optional(),
            TypePattern::List(item) => inner(item).list(),
            TypePattern::Set(item) => inner(item).set(),
            TypePattern::Pair(first, second) => Type::Tuple(vec![inner(first), inner(second)]),
        }
    }

    pub(super) fn parameter_types(&self, parameters: &[TypePattern], receiver: &Type) -> Vec<Type> {
        parameters.iter().map(|pattern| self.instantiate(pattern, receiver, &Type::Never)).collect()
    }
}

pub(super) fn item_of(receiver: &Type) -> Type {
    match receiver {
        Type::List(item) | Type::Set(item) | Type::Map(_, item) | Type::Option(item) => (**item).clone(),
        Type::Index(_, nonterminal) => Type::Node(NodeType::Nonterminal(*nonterminal)),
        _ => Type::Never,
    }
}

/// The keys of a map or an index. The items of anything else are their own keys.
pub(super) fn key_of(receiver: &Type) -> Type {
    match receiver {
        Type::Map(key, _) | Type::Index(key, _) => (**key).clone(),
        _ => item_of(receiver),
    }
}

/// The type that a receiver would have if it were known from the arguments alone.
pub(super) fn implied_receiver(
    receiver: &Type,
    parameters: &[TypePattern],
    arguments: &[Expr],
) -> Option<Type> {
    let found = |wanted: TypePattern| {
        let position = parameters.iter().position(|it| *it == wanted)?;
        Some(arguments.get(position)?.ty.clone())
    };
    if let Some(same) = found(TypePattern::Same) {
        return Some(same);
    }
    match receiver {
        Type::List(_) => Some(found(TypePattern::Item)?.list()),
        Type::Set(_) => Some(found(TypePattern::Item)?.set()),
        Type::Map(..) => {
            Some(found(TypePattern::Key)?.map_to(found(TypePattern::Item).unwrap_or(Type::Never)))
        }
        _ => None,
    }
}
