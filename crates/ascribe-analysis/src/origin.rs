//! Which nodes a value can hold, as far as its expression shows.

use crate::graph::Via;
use ascribe_grammar::model::{Builtin, Model, Slot, Type};

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Origin {
    NoNode,
    This,
    Child(Slot, Via, Precision),
    Elsewhere,
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Precision {
    /// Some of the nodes named, in any arrangement.
    Loose,
    /// Some of them, in the order of the text.
    Ordered,
    /// All of them.
    Exact,
}

impl Origin {
    /// A value about which only the type is known.
    pub(crate) fn of_type(model: &Model, ty: &Type) -> Origin {
        let holds_nodes = match ty {
            Type::Bool | Type::Int | Type::Rat | Type::Str | Type::Token => false,
            Type::Option(inner) | Type::List(inner) | Type::Set(inner) => {
                return Origin::of_type(model, inner);
            }
            Type::Node(_) => true,
            _ => model.holds_nodes(ty),
        };
        if holds_nodes { Origin::Elsewhere } else { Origin::NoNode }
    }

    pub(crate) fn at_most(self, limit: Precision) -> Origin {
        match self {
            Origin::Child(slot, via, precision) => Origin::Child(slot, via, precision.min(limit)),
            other => other,
        }
    }

    pub(crate) fn is_exact(self) -> bool {
        matches!(self, Origin::This | Origin::Child(_, _, Precision::Exact))
    }

    /// A value made of both, or chosen between them.
    pub(crate) fn join(self, other: Origin) -> Origin {
        match (self, other) {
            (Origin::NoNode, only) | (only, Origin::NoNode) => only.at_most(Precision::Loose),
            (Origin::Child(slot, via, _), Origin::Child(other_slot, other_via, _)) if slot == other_slot => {
                let via = match (via, other_via) {
                    _ if via == other_via => via,
                    _ if via.is_earlier() && other_via.is_earlier() => Via::Before,
                    _ if via.is_later() && other_via.is_later() => Via::After,
                    _ => Via::Any,
                };
                Origin::Child(slot, via, Precision::Loose)
            }
            _ => Origin::Elsewhere,
        }
    }

    /// The result of a built-in function, from its arguments and the results of its closures.
    pub(crate) fn of_builtin(op: Builtin, arguments: &[Origin], closures: Origin) -> Origin {
        use Builtin as B;
        let receiver = arguments.first().copied().unwrap_or(Origin::Elsewhere);
        if let Origin::Child(slot, via, precision) = receiver {
            let is_exact = precision == Precision::Exact;
            let is_around_item = via == Via::Any
                && precision >= Precision::Ordered
                && matches!(arguments.get(1), Some(&Origin::Child(other, Via::Direct, _)) if other == slot);
            let narrowed = match (op, via) {
                (B::Previous, _) if is_around_item && is_exact => Some(Via::Previous),
                (B::Next, _) if is_around_item && is_exact => Some(Via::Next),
                (B::Before | B::Previous | B::IndexBefore, _) if is_around_item => Some(Via::Before),
                (B::After | B::Next | B::IndexAfter, _) if is_around_item => Some(Via::After),
                (B::First, Via::Any) if is_exact => Some(Via::First),
                (B::Last, Via::Any) if is_exact => Some(Via::Last),
                (B::Last, Via::Before) if is_exact => Some(Via::Previous),
                (B::First, Via::After) if is_exact => Some(Via::Next),
                _ => None,
            };
            if let Some(via) = narrowed {
                return Origin::Child(slot, via, precision);
            }
        }
        match op {
            B::Unwrap | B::Known => receiver,
            B::Filter | B::Slice | B::Before | B::After | B::IndexBy | B::IndexByEach | B::IndexAll => {
                receiver.at_most(Precision::Ordered)
            }
            B::Find | B::FindLast | B::Previous | B::Next | B::SortBy => receiver.at_most(Precision::Loose),
            B::IndexFirst | B::IndexLast | B::IndexBefore | B::IndexAfter => {
                receiver.at_most(Precision::Loose)
            }
            B::Map | B::FilterMap | B::FlatMap | B::Union | B::Unbound => closures,
            B::Document | B::Documents | B::Copy | B::Attach | B::ArgumentsOf => Origin::Elsewhere,
            _ => arguments.iter().fold(closures, |joined, &argument| joined.join(argument)),
        }
    }
}
