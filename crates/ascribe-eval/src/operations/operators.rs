//! Binary operators and conversions.

use super::collections::len;
use super::strings::within_bytes;
use super::{Evaluation, mistyped, within_elements};
use crate::Host;
use ascribe_grammar::model::{BinaryOp, Type};
use ascribe_value::number::Operation;
use ascribe_value::{Fault, Outcome, Set, Value, number};

impl<H: Host> Evaluation<'_, H> {
    /// An operator that needs the values of both its operands, other than `==` and `in`.
    #[inline]
    pub fn operate(&mut self, op: BinaryOp, left: &Value, right: &Value, is_rational: bool) -> Outcome {
        let small = match (op, left, right) {
            (BinaryOp::Add, Value::Int(left), Value::Int(right)) => left.checked_add(*right),
            (BinaryOp::Subtract, Value::Int(left), Value::Int(right)) => left.checked_sub(*right),
            (BinaryOp::Less, Value::Int(left), Value::Int(right)) => return Ok(Value::Bool(left < right)),
            _ => None,
        };
        small.map_or_else(|| self.operate_on_any(op, left, right, is_rational), |small| Ok(Value::Int(small)))
    }

    fn operate_on_any(&mut self, op: BinaryOp, left: &Value, right: &Value, is_rational: bool) -> Outcome {
        let value = match (op, left, right) {
            (BinaryOp::Add, Value::Int(_) | Value::Big(_) | Value::Rat(_), _) => {
                return self.calculate(Operation::Add, left, right);
            }
            (BinaryOp::Less, ..) => Value::Bool(left < right),
            (BinaryOp::LessEqual, ..) => Value::Bool(left <= right),
            (BinaryOp::Greater, ..) => Value::Bool(left > right),
            (BinaryOp::GreaterEqual, ..) => Value::Bool(left >= right),
            (BinaryOp::Add, ..) => add(left, right)?,
            (BinaryOp::Subtract, Value::Set(left), Value::Set(right)) => Value::Set(left.without(right)),
            (BinaryOp::Subtract, Value::Map(left), Value::Set(right)) => Value::Map(left.without(right)),
            (BinaryOp::Subtract, ..) => return self.calculate(Operation::Subtract, left, right),
            (BinaryOp::Multiply, ..) => return self.calculate(Operation::Multiply, left, right),
            (BinaryOp::Divide, ..) => return self.calculate(Operation::Divide, left, right),
            (BinaryOp::Remainder, ..) => return self.calculate(Operation::Remainder, left, right),
            (BinaryOp::Power, ..) => match number::power(left, right)? {
                Value::Rat(_) if !is_rational => {
                    return Err(Fault::failed("a negative power is no integer; `pow` gives a `Rat`"));
                }
                power => power,
            },
            (BinaryOp::Intersect, Value::Set(left), Value::Set(right)) => {
                Value::Set(left.intersection(right))
            }
            _ => return Err(mistyped("a set")),
        };
        match value {
            Value::Bool(_) if matches!(left, Value::Rat(_)) => self.charge_for(left)?,
            Value::Bool(_) | Value::Int(_) | Value::List(_) => {}
            // Collections share their parts, so the smaller one decides the cost.
            Value::Set(_) | Value::Map(_) => self.charge(len(left).min(len(right)) / 2)?,
            _ => self.charge_for(&value)?,
        }
        Ok(value)
    }

    /// The operator `in`.
    #[inline]
    pub fn contains(&mut self, collection: &Value, element: &Value) -> Result<bool, Fault> {
        match (collection, element) {
            (Value::Set(set), _) => Ok(set.contains(element)),
            (Value::Map(map), _) => Ok(map.contains(element)),
            (Value::List(list), _) => {
                self.charge(list.len() / 16).map(|()| list.iter().any(|item| item == element))
            }
            (Value::Str(text), Value::Str(part)) => {
                self.charge_for(collection).map(|()| text.contains(part.as_str()))
            }
            _ => Err(mistyped("a collection or a string")),
        }
    }
}

/// The operator `+`.
pub fn add(left: &Value, right: &Value) -> Outcome {
    let sum = match (left, right) {
        (Value::Str(left), Value::Str(right)) => {
            within_bytes(left.len() + right.len())?;
            return Ok(Value::Str([left.as_str(), right].concat().into()));
        }
        (Value::List(left), Value::List(right)) => Value::List(left.concat(right)),
        (Value::Set(left), Value::Set(right)) => Value::Set(left.union(right)),
        (Value::Map(left), Value::Map(right)) => Value::Map(left.merge(right, |_, later| later.clone())),
        _ => return number::add(left, right),
    };
    within_elements(len(&sum)).map(|()| sum)
}

/// The sum of `parts` in their order, or `None` if there are none. Adding neighbours in pairs keeps
/// many small collections from being copied once for each.
pub fn add_all(parts: &[Value]) -> Result<Option<Value>, Fault> {
    match parts {
        [] | [_] => Ok(parts.first().cloned()),
        [left, right] => add(left, right).map(Some),
        [Value::Set(_), ..] if let Some(set) = union_of_small(parts) => Ok(Some(Value::Set(set))),
        _ => {
            let (left, right) = parts.split_at(parts.len() / 2);
            add_all(left)?.zip(add_all(right)?).map(|(left, right)| add(&left, &right)).transpose()
        }
    }
}

/// Joins sets that have few elements in all, with no sets in between.
fn union_of_small(parts: &[Value]) -> Option<Set> {
    const FEW: usize = 24;
    if parts.iter().map(len).sum::<usize>() > FEW {
        return None;
    }
    let (mut elements, mut count, mut largest) = ([&Value::None; FEW], 0, None::<&Set>);
    for part in parts {
        let Value::Set(set) = part else { return None };
        largest = largest.filter(|it| it.len() >= set.len()).or(Some(set));
        for element in set.keys() {
            if let Err(at) = elements[..count].binary_search(&element) {
                elements.copy_within(at..count, at + 1);
                elements[at] = element;
                count += 1;
            }
        }
    }
    let fresh = || Set::from_sorted(elements[..count].iter().map(|&it| (it.clone(), ())));
    Some(largest.filter(|it| it.len() == count).map_or_else(fresh, Set::clone))
}

pub fn check_ranges(value: &Value, ty: &Type) -> Result<(), Fault> {
    match (ty, value) {
        (Type::Range(low, high), Value::Int(found)) if (low..=high).contains(&found) => Ok(()),
        (Type::Range(low, high), Value::Int(found)) => {
            Err(Fault::failed(format!("{found} is outside the range {low}..{high}")))
        }
        (Type::Range(low, high), _) => {
            Err(Fault::failed(format!("the number is outside the range {low}..{high}")))
        }
        (Type::Option(inner), _) if !value.is_none() => check_ranges(value, inner),
        (Type::Tuple(parts), _) => {
            value.fields().iter().zip(parts).try_for_each(|(field, ty)| check_ranges(field, ty))
        }
        (Type::List(inner), Value::List(list)) => list.iter().try_for_each(|it| check_ranges(it, inner)),
        // The order of keys that hold nodes depends on earlier edits, so the message names no number.
        (Type::Set(inner), Value::Set(set)) => {
            set.keys().try_for_each(|it| check_ranges(it, inner)).map_err(|_| outside("an element"))
        }
        (Type::Map(key, inner), Value::Map(map)) => (map.iter())
            .try_for_each(|it| check_ranges(it.0, key).and_then(|()| check_ranges(it.1, inner)))
            .map_err(|_| outside("an entry")),
        _ => Ok(()),
    }
}

fn outside(part: &str) -> Fault {
    Fault::failed(format!("{part} has a number outside the range of its type"))
}
