//! Values against simple models of them.

use ascribe_value::{Fault, List, Map, Outcome, Set, Str, Value, number};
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

/// Written out, it would have 2^200 leaves.
fn doubled(leaf: &str) -> Value {
    (0..200).fold(Value::shared(0, [Value::str(leaf)]), |inner, _| Value::shared(1, [inner.clone(), inner]))
}

#[test]
fn equal_shared_values_are_one_value() {
    assert!(
        matches!((doubled("a"), doubled("a")), (Value::Compound(a), Value::Compound(b)) if Arc::ptr_eq(&a, &b))
    );
    assert!(doubled("a") < doubled("b"));
}

#[test]
fn shared_values_of_two_threads_compare_quickly() {
    let elsewhere = |leaf: &'static str| std::thread::spawn(|| doubled(leaf)).join().unwrap();
    assert!(doubled("a") == elsewhere("a"));
    assert!(doubled("a").cmp(&elsewhere("a")).is_eq());
    assert!(doubled("a") < elsewhere("b"));
}

#[test]
fn strings_order_as_their_bytes() {
    let rng = &mut fastrand::Rng::with_seed(1);
    let mut text = || -> String {
        let start = "a".repeat(rng.usize(..2) * 12);
        start.chars().chain((0..rng.usize(..5)).map(|_| ['\0', 'a', 'b', 'é'][rng.usize(..4)])).collect()
    };
    for _ in 0..20_000 {
        let (a, b) = (text(), text());
        let (ours, theirs) = (Str::new(&a), Str::from(b.clone()));
        assert_eq!((ours.as_str(), ours.cmp(&theirs), ours == theirs), (&*a, a.cmp(&b), a == b));
        assert_eq!(Value::Str(ours).hash_code() == Value::Str(theirs).hash_code(), a == b);
    }
}

#[test]
fn collections_that_differ_anywhere_hash_apart() {
    let items =
        |number: i64| (0..40).map(move |at| Value::Int(at * 10_000 + if at == 20 { number } else { 0 }));
    let bits = |number: i64| (0..13).map(move |bit| Value::Int(number >> bit & 1));
    let kinds: [&dyn Fn(i64) -> Value; 4] = [
        &|number| Value::list(items(number)),
        &|number| Value::list(bits(number)),
        &|number| Value::Set(items(number).collect()),
        &|number| Value::Map((0..).map(Value::Int).zip(items(number)).collect()),
    ];
    for kind in kinds {
        let hashes: std::collections::BTreeSet<_> =
            (0..8000).map(|number| kind(number).hash_code()).collect();
        assert_eq!(hashes.len(), 8000);
    }
}

#[test]
fn a_changed_collection_hashes_as_a_fresh_one() {
    let rng = &mut fastrand::Rng::with_seed(2);
    let mut list: List = (0..600).map(Value::Int).collect();
    let mut map: Map = (0..600).map(|key| (Value::Int(key), Value::None)).collect();
    for _ in 0..400 {
        let few: List = (0..rng.usize(..90)).map(|_| Value::Int(rng.i64(0..900))).collect();
        let at = rng.usize(..40);
        list = match rng.u8(..8) {
            0 => list.splice(at..at + 2, &few),
            1 | 2 => list.concat(&few),
            3 => few.concat(&list),
            _ if list.len() < 200 => list.concat(&list),
            _ => list.slice(at..list.len() - rng.usize(..40)),
        };
        assert_eq!(Value::List(list.clone()).hash_code(), Value::list(list.iter().cloned()).hash_code());
        map = map.patched([(Value::Int(rng.i64(0..900)), few.get(20).cloned())]);
        if rng.u8(..9) == 0 {
            map = map.insert(Value::Int(7), Value::List(list.splice(1..2, &few)));
        }
        let fresh = map.iter().map(|(key, value)| (key.clone(), value.clone())).collect();
        assert_eq!(Value::Map(map.clone()).hash_code(), Value::Map(fresh).hash_code());
    }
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
