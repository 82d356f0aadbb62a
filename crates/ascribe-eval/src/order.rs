//! The order in which values are shown, which puts nodes by their place.

use ascribe_value::{Value, recurse};
use std::cmp::Ordering;

/// Orders two nodes or two tokens.
pub(crate) type ComparePlaces<'a> = dyn FnMut(&Value, &Value) -> Ordering + 'a;

pub fn compare(left: &Value, right: &Value, places: &mut ComparePlaces<'_>) -> Ordering {
    match (left, right) {
        (Value::Node(_), Value::Node(_)) | (Value::Token(..), Value::Token(..)) if left != right => {
            places(left, right)
        }
        (Value::Compound(a), Value::Compound(b)) if left != right => {
            a.tag().cmp(&b.tag()).then_with(|| compare_all(a.fields(), b.fields(), places))
        }
        (Value::List(a), Value::List(b)) => compare_all(a.iter(), b.iter(), places),
        (Value::Set(a), Value::Set(b)) => {
            compare_all(sorted(a.keys(), places), sorted(b.keys(), places), places)
        }
        (Value::Map(a), Value::Map(b)) => {
            let [a, b] = [a, b].map(|map| {
                sorted(map.keys(), places).into_iter().flat_map(|key| [key].into_iter().chain(map.get(key)))
            });
            compare_all(a, b, places)
        }
        (Value::Compound(_), Value::Compound(_)) => Ordering::Equal,
        _ => left.cmp(right),
    }
}

pub(crate) fn sorted<'a>(
    values: impl Iterator<Item = &'a Value>,
    places: &mut ComparePlaces<'_>,
) -> Vec<&'a Value> {
    let mut values: Vec<_> = values.collect();
    values.sort_by(|left, right| compare(left, right, places));
    values
}

fn compare_all<'a>(
    left: impl IntoIterator<Item = &'a Value>,
    right: impl IntoIterator<Item = &'a Value>,
    places: &mut ComparePlaces<'_>,
) -> Ordering {
    let (mut left, mut right) = (left.into_iter(), right.into_iter());
    loop {
        match (left.next(), right.next()) {
            (Some(a), Some(b)) => match recurse(|| compare(a, b, places)) {
                Ordering::Equal => {}
                order => return order,
            },
            (a, b) => return a.is_some().cmp(&b.is_some()),
        }
    }
}
