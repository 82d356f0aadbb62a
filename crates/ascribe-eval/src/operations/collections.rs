//! The operations on lists, sets and maps that take no closure.

use super::builtins::{as_index, clamp};
use super::{Evaluation, mistyped};
use crate::survey::element_type;
use crate::{Host, display, order};
use ascribe_grammar::model::{Builtin, Type};
use ascribe_value::{Fault, List, Outcome, Set, Value, recurse};
use rustc_hash::FxHashSet;

/// The size of a collection, and 0 for any other value.
#[inline]
pub(super) fn len(value: &Value) -> usize {
    match value {
        Value::List(list) => list.len(),
        Value::Set(set) => set.len(),
        Value::Map(map) => map.len(),
        _ => 0,
    }
}

impl<H: Host> Evaluation<'_, H> {
    /// The elements of a list or set of type `ty`, or the keys of a map, in their visible order.
    pub fn elements(&mut self, collection: Value, ty: &Type) -> List {
        let element = element_type(ty);
        match collection {
            Value::List(list) => list,
            Value::Set(set) if self.program.holds_nodes(element) => self.by_place(set.keys()),
            Value::Map(map) if self.program.holds_nodes(element) => self.by_place(map.keys()),
            Value::Set(set) => set.keys().cloned().collect(),
            Value::Map(map) => map.keys().cloned().collect(),
            _ => List::default(),
        }
    }

    fn by_place<'v>(&mut self, values: impl Iterator<Item = &'v Value>) -> List {
        order::sorted(values, &mut |a, b| self.host.compare_places(a, b)).into_iter().cloned().collect()
    }

    pub(super) fn on_collection(
        &mut self,
        op: Builtin,
        collection: &Value,
        rest: &[Value],
        types: &[Type],
    ) -> Outcome {
        let ty = &types[0];
        let found = |value: Option<&Value>| value.cloned().unwrap_or_default();
        let singleton = |key: &Value| Set::of_one(key.clone());
        Ok(match (op, collection, rest) {
            (Builtin::Len, ..) => Value::count(len(collection)),
            (Builtin::IsEmpty, ..) => Value::Bool(len(collection) == 0),
            (Builtin::Get, Value::List(list), [index]) => found(as_index(index).and_then(|it| list.get(it))),
            (Builtin::At, Value::List(list), [index]) => {
                as_index(index).and_then(|it| list.get(it)).ok_or_else(|| no_item(index))?.clone()
            }
            (Builtin::Get, Value::Map(map), [key]) => found(map.get(key)),
            (Builtin::At, Value::Map(map), [key]) => {
                map.get(key).ok_or_else(|| self.no_key(key, element_type(ty)))?.clone()
            }
            (Builtin::First, Value::List(list), []) => found(list.get(0)),
            (Builtin::Last, Value::List(list), []) => found(list.get(list.len().wrapping_sub(1))),
            (Builtin::First, Value::Set(set), []) if !self.program.holds_nodes(ty) => {
                found(set.keys().next())
            }
            (Builtin::Last, Value::Set(set), []) if !self.program.holds_nodes(ty) => {
                found(set.keys().next_back())
            }
            (Builtin::Slice, Value::List(list), [from, to]) => {
                let from = clamp(from, list.len());
                Value::List(list.slice(from..clamp(to, list.len()).max(from)))
            }
            (Builtin::StartsWith, Value::List(list), [Value::List(start)]) => {
                self.charge(start.len() / 16)?;
                Value::Bool(list.iter().take(start.len()).eq(start.iter()))
            }
            (
                Builtin::Position | Builtin::Before | Builtin::After | Builtin::Previous | Builtin::Next,
                Value::List(list),
                [item],
            ) => {
                self.charge(list.len() / 16)?;
                around(op, list, item)
            }
            (Builtin::Insert, Value::Set(set), [key]) => Value::Set(set.insert(key.clone(), ())),
            (Builtin::Insert, Value::Map(map), [key, value]) => {
                Value::Map(map.insert(key.clone(), value.clone()))
            }
            (Builtin::Remove, Value::Set(set), [key]) => Value::Set(set.without(&singleton(key))),
            (Builtin::Remove, Value::Map(map), [key]) => Value::Map(map.without(&singleton(key))),
            (Builtin::ToSet, Value::Set(_), []) => collection.clone(),
            _ => {
                self.charge_for(collection)?;
                return self.on_all_elements(op, collection, rest, types);
            }
        })
    }

    fn on_all_elements(
        &mut self,
        op: Builtin,
        collection: &Value,
        rest: &[Value],
        types: &[Type],
    ) -> Outcome {
        match (op, collection, rest) {
            (Builtin::IsSubset, Value::Set(set), [Value::Set(other)]) => {
                return Ok(set.keys().all(|key| other.contains(key)).into());
            }
            (Builtin::Keys, Value::Map(map), []) => return Ok(Value::Set(map.keys().cloned().collect())),
            _ => {}
        }
        let ty = &types[0];
        let list = self.elements(collection.clone(), ty);
        let items = list.iter().cloned();
        Ok(match (op, collection, rest) {
            (Builtin::First, ..) => list.iter().next().cloned().unwrap_or_default(),
            (Builtin::Last, ..) => list.iter().next_back().cloned().unwrap_or_default(),
            (Builtin::ToList, ..) => Value::List(list.clone()),
            (Builtin::ToSet, ..) => Value::Set(items.collect()),
            (Builtin::ToMap, ..) => {
                let pairs = list.iter().filter_map(|pair| pair.fields().first_chunk().cloned());
                Value::Map(pairs.map(|[key, value]| (key, value)).collect())
            }
            (Builtin::Reverse, ..) => Value::list(items.rev()),
            (Builtin::Sort, ..) => Value::List(self.by_place(list.iter())),
            (Builtin::Unique, ..) => Value::list(unique(&list)),
            (Builtin::Enumerate, ..) => {
                Value::list(items.enumerate().map(|(index, item)| Value::tuple([Value::count(index), item])))
            }
            (Builtin::Zip, _, [other]) => {
                let other = self.elements(other.clone(), &types[1]);
                Value::list(items.zip(other.iter()).map(|(left, right)| Value::tuple([left, right.clone()])))
            }
            (Builtin::Join, _, [Value::Str(separator)]) => {
                let mut text = String::new();
                for (index, item) in list.iter().enumerate() {
                    text.push_str(if index == 0 { "" } else { separator });
                    self.append(&mut text, item, element_type(ty))?;
                }
                self.charge(text.len() / 16)?;
                Value::Str(text.into())
            }
            (Builtin::Values, Value::Map(map), []) => {
                Value::list(list.iter().filter_map(|key| map.get(key).cloned()))
            }
            (Builtin::Entries, Value::Map(map), []) => Value::list(
                list.iter().filter_map(|key| Some(Value::tuple([key.clone(), map.get(key)?.clone()]))),
            ),
            _ => return Err(mistyped("a collection")),
        })
    }

    #[cold]
    fn no_key(&self, key: &Value, ty: &Type) -> Fault {
        match display::excerpt(&self.program.model, key, ty) {
            Some(key) => Fault::failed(format!("the map has no key {key}")),
            None => Fault::failed("the map has no such key"),
        }
    }

    pub(super) fn subvalues(&mut self, value: &Value, ty: &Type) -> Outcome {
        let mut found = Subvalues { wanted: ty, seen: FxHashSet::default(), in_order: Vec::new() };
        self.find_subvalues(value, ty, &mut found)?;
        Ok(Value::list(found.in_order))
    }

    fn find_subvalues<'t>(
        &mut self,
        value: &Value,
        ty: &Type,
        found: &mut Subvalues<'t>,
    ) -> Result<(), Fault> {
        self.charge(1)?;
        let model = &self.program.model;
        let parts: Vec<(Value, &Type)> = match (ty, value) {
            (_, Value::None) => return Ok(()),
            (Type::Option(inner), _) => return self.find_subvalues(value, inner, found),
            (Type::Enum(id), _) if let Some(tag) = value.tag() => {
                if !found.seen.insert((*id, value.clone())) {
                    return Ok(());
                }
                let payload = &model.enums[*id].variants[tag].payload;
                value.fields().iter().cloned().zip(payload).collect()
            }
            (Type::Record(id), _) => value
                .fields()
                .iter()
                .cloned()
                .zip(model.records[*id].fields.iter().map(|it| &it.ty))
                .collect(),
            (Type::Tuple(types), _) => value.fields().iter().cloned().zip(types).collect(),
            (Type::List(inner) | Type::Set(inner), _) => {
                self.elements(value.clone(), ty).iter().map(|item| (item.clone(), &**inner)).collect()
            }
            (Type::Map(keys, values), Value::Map(map)) => (self.elements(value.clone(), ty).iter())
                .flat_map(|key| [(key.clone(), &**keys), (map.get(key).cloned().unwrap_or_default(), values)])
                .collect(),
            _ => return Ok(()),
        };
        recurse(|| parts.iter().try_for_each(|(part, ty)| self.find_subvalues(part, ty, found)))?;
        if ty == found.wanted {
            found.in_order.push(value.clone());
        }
        Ok(())
    }
}

struct Subvalues<'a> {
    wanted: &'a Type,
    seen: FxHashSet<(usize, Value)>,
    in_order: Vec<Value>,
}

fn unique(list: &List) -> impl Iterator<Item = Value> {
    let mut seen = FxHashSet::default();
    list.iter().filter(move |item| seen.insert(*item)).cloned()
}

/// The operations that start from the first occurrence of an item in a list.
fn around(op: Builtin, list: &List, item: &Value) -> Value {
    let found = |index: usize| list.get(index).cloned().unwrap_or_default();
    match (op, list.iter().position(|it| it == item)) {
        (Builtin::Before | Builtin::After, None) => Value::List(List::default()),
        (_, None) => Value::None,
        (Builtin::Before, Some(at)) => Value::List(list.slice(0..at)),
        (Builtin::After, Some(at)) => Value::List(list.slice(at + 1..list.len())),
        (Builtin::Previous, Some(at)) => found(at.wrapping_sub(1)),
        (Builtin::Next, Some(at)) => found(at + 1),
        (_, Some(at)) => Value::count(at),
    }
}

#[cold]
pub(crate) fn no_item(index: &Value) -> Fault {
    match index {
        Value::Int(index) => Fault::failed(format!("the list has no item at {index}")),
        _ => Fault::failed("the list has no item at so distant a position"),
    }
}
