//! The sum of some parts, which is patched when a few of them are replaced.
//!
//! A patched set or map shares most of its tree with the last, so that whoever compares the two, or patches
//! a sum of which it is a part, also pays only for the change.

use ascribe_value::{Fault, List, Outcome, Payload, Sorted, Value, limits::ELEMENTS, number};
use rustc_hash::FxHashMap;
use smallvec::SmallVec;
use std::ops::Range;

/// Joins parts that are in the order of the text.
pub(crate) type Join<'a> = dyn Fn(&[Value]) -> Outcome + 'a;

/// Up to so many parts are simply looked through.
const FEW: usize = 32;

/// Making a smaller set afresh is as quick as patching it.
const LARGE: usize = 256;

pub(super) struct Joined {
    pub(super) parts: SmallVec<[Value; 1]>,
    pub(super) value: Value,
    /// For many sets or maps, once one has changed, how many of them have each key.
    counts: Option<Box<Counts>>,
}

#[derive(Default)]
struct Counts(FxHashMap<Value, usize>);

fn len(value: &Value) -> usize {
    match value {
        Value::List(list) => list.len(),
        Value::Set(set) => set.len(),
        Value::Map(map) => map.len(),
        // It stands for a list of one node.
        Value::Node(_) => 1,
        _ => 0,
    }
}

impl Joined {
    pub(super) fn is_worth_keeping(parts: &[Value]) -> bool {
        matches!(parts, [Value::Set(_) | Value::Map(_), _, ..])
            && parts.iter().map(len).sum::<usize>() >= LARGE
    }

    pub(super) fn new(parts: SmallVec<[Value; 1]>, join: &Join<'_>) -> Result<Joined, Fault> {
        Ok(Joined { value: join(&parts)?, parts, counts: None })
    }

    /// Takes a new list of parts, most of which are the old ones.
    pub(super) fn replace(&mut self, parts: &[Value], join: &Join<'_>) -> Result<(), Fault> {
        let is_same = |(old, new): &(&Value, &Value)| old.is_same(new) || (len(old) < FEW && old == new);
        let head = self.parts.iter().zip(parts).take_while(is_same).count();
        let tail =
            self.parts[head..].iter().rev().zip(parts[head..].iter().rev()).take_while(is_same).count();
        self.splice(head..self.parts.len() - tail, &parts[head..parts.len() - tail], join)
    }

    /// Puts other parts in place of a range of them.
    pub(super) fn splice(
        &mut self,
        range: Range<usize>,
        added: &[Value],
        join: &Join<'_>,
    ) -> Result<(), Fault> {
        let start = range.start;
        let removed: SmallVec<[Value; 2]> = self.parts.drain(range).collect();
        self.parts.insert_many(start, added.iter().cloned());
        let patched = match self.value.clone() {
            _ if removed.len() + added.len() > FEW => None,
            Value::List(list) => self.patch_list(&list, start, &removed, added).map(Value::List),
            Value::Set(set) => {
                let keys =
                    |part: &Value| if let Value::Set(set) = part { set.clone() } else { Sorted::default() };
                self.patch_sorted(&set, &removed, added, keys).map(Value::Set)
            }
            Value::Map(map) => {
                let keys =
                    |part: &Value| if let Value::Map(map) = part { map.clone() } else { Sorted::default() };
                self.patch_sorted(&map, &removed, added, keys).map(Value::Map)
            }
            Value::Node(_) => None,
            sum => {
                let rest = removed.iter().try_fold(sum, |sum, part| number::subtract(&sum, part));
                rest.and_then(|rest| added.iter().try_fold(rest, |sum, part| number::add(&sum, part))).ok()
            }
        };
        self.value = match patched.filter(|value| len(value) <= ELEMENTS) {
            Some(value) => value,
            None => {
                self.counts = None;
                join(&self.parts)?
            }
        };
        Ok(())
    }

    fn patch_list(&self, list: &List, start: usize, removed: &[Value], added: &[Value]) -> Option<List> {
        let total = |parts: &[Value]| parts.iter().map(len).sum::<usize>();
        // No part of a table is empty, so with as many items as parts each has one.
        let has_single_items = list.len() + added.len() == self.parts.len() + removed.len();
        let offset = if has_single_items { start } else { total(&self.parts[..start]) };
        let items: List = added.iter().flat_map(crate::items).collect();
        (self.parts.len() > FEW).then(|| list.splice(offset..offset + total(removed), &items))
    }

    /// Works out anew the keys in which the removed and the added parts differ.
    fn patch_sorted<V: Payload>(
        &mut self,
        whole: &Sorted<V>,
        removed: &[Value],
        added: &[Value],
        open: impl Fn(&Value) -> Sorted<V>,
    ) -> Option<Sorted<V>> {
        let (removed, added): (Vec<_>, Vec<_>) =
            (removed.iter().map(&open).collect(), added.iter().map(&open).collect());
        let (empty, mut keys) = (Sorted::default(), Vec::new());
        for index in 0..removed.len().max(added.len()) {
            keys.extend(
                removed.get(index).unwrap_or(&empty).changed_keys(added.get(index).unwrap_or(&empty)),
            );
        }
        keys.sort_unstable();
        keys.dedup();
        if keys.len() > FEW + whole.len() / 8 {
            return None;
        }
        let having =
            |parts: &[Sorted<V>], key: &Value| parts.iter().filter(|part| part.contains(key)).count();
        if let Some(Counts(counts)) = self.counts.as_deref_mut() {
            for key in &keys {
                let count = counts.remove(key).unwrap_or(0) + having(&added, key) - having(&removed, key);
                counts.extend((count > 0).then(|| (key.clone(), count)));
            }
        } else if self.parts.len() > FEW {
            let Counts(counts) = &mut **self.counts.insert(Box::default());
            for part in self.parts.iter().map(&open) {
                part.keys().for_each(|key| *counts.entry(key.clone()).or_default() += 1);
            }
        }
        let is_set = matches!(self.value, Value::Set(_));
        let entry = |key: &Value| {
            let last_added = || added.iter().rev().find_map(|part| part.get(key).cloned());
            match self.counts.as_ref().map(|counts| counts.0.get(key).copied().unwrap_or(0)) {
                Some(0) => None,
                Some(count) if count == having(&added, key) => last_added(),
                Some(_) if is_set => whole.get(key).cloned(),
                // Of the parts that have a key, the last decides.
                _ => self.parts.iter().rev().find_map(|part| open(part).get(key).cloned()),
            }
        };
        Some(whole.patched(keys.iter().map(|key| (key.clone(), entry(key)))))
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use fastrand::Rng;

    fn join(parts: &[Value]) -> Outcome {
        Ok(parts[1..].iter().fold(parts[0].clone(), |sum, part| match (sum, part) {
            (Value::List(a), Value::List(b)) => Value::list(a.iter().chain(b.iter()).cloned()),
            (Value::Set(a), Value::Set(b)) => Value::Set(a.keys().chain(b.keys()).cloned().collect()),
            (Value::Map(a), Value::Map(b)) => Value::Map(a.merge(b, |_, later| later.clone())),
            (a, b) => number::add(&a, b).unwrap(),
        }))
    }

    #[test]
    fn a_patched_sum_equals_a_fresh_one() {
        for seed in 0..32 {
            let rng = &mut Rng::with_seed(seed);
            let (size, count) = [(1, 100), (3, 300), (200, 12), (900, 4)][seed as usize / 4 % 4];
            let part = |rng: &mut Rng| {
                let numbers: Vec<_> =
                    (0..rng.usize(1..=size)).map(|_| Value::Int(rng.i64(..2000) % 2000)).collect();
                match seed % 4 {
                    0 => Value::list(numbers),
                    1 => Value::Set(numbers.into_iter().collect()),
                    2 => {
                        Value::Map(numbers.into_iter().map(|key| (key, Value::Int(rng.i64(0..3)))).collect())
                    }
                    _ => numbers[0].clone(),
                }
            };
            let mut parts: Vec<_> = (0..count).map(|_| part(rng)).collect();
            let mut joined = Joined::new(parts.iter().cloned().collect(), &join).unwrap();
            for step in 0..30 {
                let (at, key) = (rng.usize(..parts.len()), Value::Int(rng.i64(-2000..2000)));
                match (rng.u8(..4), &parts[at]) {
                    (0, _) if parts.len() > 2 => drop(parts.remove(at)),
                    (1, Value::Set(set)) => parts[at] = Value::Set(set.insert(key, ())),
                    (1, Value::Map(map)) => parts[at] = Value::Map(map.insert(key, Value::Int(7))),
                    (2, _) => parts[at] = part(rng),
                    _ => parts.insert(at, part(rng)),
                }
                let before = joined.value.clone();
                joined.replace(&parts, &join).unwrap();
                let fresh = join(&parts).unwrap();
                assert!(joined.value == fresh, "seed {seed}, step {step}");
                assert_eq!(before == joined.value, before == fresh);
                assert_eq!(before.changed_keys(&joined.value), before.changed_keys(&fresh));
            }
        }
    }
}
