//! Values against simple models of them.

use ascribe_value::{Compound, Fault, List, Map, Outcome, Set, Value, number};
use std::collections::BTreeMap;
use std::sync::Arc;

fn parse(text: &str) -> Value {
    number::parse(text).unwrap()
}

fn message(outcome: Outcome) -> String {
    match outcome {
        Err(Fault::Failed(failure)) => failure.message.clone(),
        other => panic!("expected a failure, found {other:?}"),
    }
}

#[test]
fn integer_arithmetic_is_exact_around_the_ends_of_i64() {
    let (min, max) = (i128::from(i64::MIN), i128::from(i64::MAX));
    let samples = [min - 1, min, min + 1, -7, -2, -1, 0, 1, 2, 7, max, max + 1];
    let value = |number: i128| parse(&number.to_string());
    for (a, b) in samples.into_iter().flat_map(|a| samples.map(|b| (a, b))) {
        let (left, right) = (value(a), value(b));
        assert_eq!(number::add(&left, &right), Ok(value(a + b)));
        assert_eq!(number::subtract(&left, &right), Ok(value(a - b)));
        assert_eq!(number::multiply(&left, &right), Ok(value(a * b)));
        assert_eq!(left.cmp(&right), a.cmp(&b));
        if b != 0 {
            let remainder = (a % b + b) % b;
            assert_eq!(number::remainder(&left, &right), Ok(value(remainder)));
            assert_eq!(number::quotient(&left, &right), Ok(value((a - remainder) / b)));
        }
    }
}

#[test]
fn a_number_has_its_narrowest_form() {
    let half = number::divide(&Value::Int(-2), &Value::Int(-4)).unwrap();
    assert!(matches!(number::add(&half, &half), Ok(Value::Int(1))));
    assert!(Value::Int(0) < half && half < Value::Int(1));
    assert_eq!(number::power(&Value::Int(2), &Value::Int(-1)), Ok(half));
    assert_eq!([parse("+12"), parse("1_2"), parse("-")], [Value::Int(12), Value::None, Value::None]);
}

#[test]
fn impossible_arithmetic_is_a_failure() {
    let huge = parse("1000000000001");
    assert_eq!(message(number::divide(&huge, &Value::Int(0))), "division by zero");
    assert_eq!(message(number::power(&Value::Int(0), &Value::Int(-1))), "division by zero");
    assert!(message(number::power(&Value::Int(2), &huge)).contains("limit of 1048576 bits"));
    assert_eq!(number::power(&Value::Int(-1), &huge), Ok(Value::Int(-1)));
}

#[test]
fn lists_agree_with_vectors() {
    let mut random = fastrand::Rng::with_seed(1);
    let (mut list, mut model) = (List::default(), Vec::new());
    for _ in 0..600 {
        let longest = if random.bool() { 4 } else { 300 };
        let more: Vec<_> = (0..random.usize(..longest)).map(|_| Value::Int(random.i64(..))).collect();
        let other: List = more.iter().cloned().collect();
        (list, model) = match random.u8(..5) {
            0 | 1 => (list.concat(&other), [model, more].concat()),
            2 | 3 => (other.concat(&list), [more, model].concat()),
            _ => {
                let from = random.usize(..=model.len() / 3);
                let range = from..random.usize(from..=model.len());
                (list.slice(range.clone()), model[range].to_vec())
            }
        };
        assert!(list.iter().eq(&model) && list.iter().rev().eq(model.iter().rev()));
        assert_eq!(list.get(model.len() / 2), model.get(model.len() / 2));
        let (grown, flat) = (Value::List(list.clone()), Value::list(model.clone()));
        assert!(grown == flat && grown.hash_code() == flat.hash_code());
    }
}

#[test]
fn maps_agree_with_b_trees() {
    let mut random = fastrand::Rng::with_seed(2);
    let (mut map, mut model) = (Map::default(), BTreeMap::new());
    for _ in 0..400 {
        let longest = if random.u8(..8) == 0 { 900 } else { 6 };
        let more: Vec<_> =
            (0..random.usize(..longest)).map(|_| (random.i64(0..2000), random.i64(0..3))).collect();
        let entries = |entries: &BTreeMap<i64, i64>| -> Map {
            entries.iter().map(|(key, value)| (Value::Int(*key), Value::Int(*value))).collect()
        };
        let (more, old, old_model) = (BTreeMap::from_iter(more), map.clone(), model.clone());
        let later = |_: &Value, later: &Value| later.clone();
        match random.u8(..3) {
            0 => {
                map = map.merge(&entries(&more), later);
                model.extend(more);
            }
            1 => {
                map = entries(&more).merge(&map, later);
                model = more.into_iter().chain(model).collect();
            }
            _ => {
                map = map.without(&more.keys().copied().map(Value::Int).collect());
                model.retain(|key, _| !more.contains_key(key));
            }
        }
        assert_eq!(map, entries(&model));
        let changed = (0..2000).filter(|key| model.get(key) != old_model.get(key)).map(Value::Int).collect();
        assert_eq!(Value::Map(old).changed_keys(&Value::Map(map.clone())), Some(changed));
    }
}

#[test]
fn sets_are_sorted_and_distinct() {
    let set = |words: &str| words.split(' ').map(Value::str).collect::<Set>();
    assert!(set("b ab a b").keys().eq(&["a", "ab", "b"].map(Value::str)));
    assert_eq!(set("a b").union(&set("b c")), set("a b c"));
    assert_eq!(set("a b").intersection(&set("b c d")), set("b"));
}

#[test]
fn equal_shared_values_are_one_value() {
    let doubled = |leaf| {
        (0..200).fold(Compound::shared(0, [Value::str(leaf)].into()), |inner, _| {
            Compound::shared(1, [Value::Compound(inner.clone()), Value::Compound(inner)].into())
        })
    };
    assert!(Arc::ptr_eq(&doubled("a"), &doubled("a")));
    assert!(Value::Compound(doubled("a")) < Value::Compound(doubled("b")));
}

#[test]
fn deep_values_are_compared_and_dropped() {
    let nest = |leaf| (0..200_000).fold(Value::Int(leaf), |inner, _| Value::tuple([Value::list([inner])]));
    assert!(nest(1) == nest(1));
    assert!(nest(1) < nest(2));
}

#[test]
fn host_values_compare_by_type_and_content() {
    assert_eq!(Value::opaque(3_u8), Value::opaque(3_u8));
    assert_ne!(Value::opaque(3_u8), Value::opaque(3_u16));
    assert_eq!(Value::opaque(3_u8).downcast(), Some(&3_u8));
}
