//! Makes up values of a type, alters them and shrinks them.

use ascribe_grammar::model::{Model, Type};
use ascribe_value::{Str, Value, number};
use fastrand::Rng;

use crate::choices::Choices;

const LONGEST_COLLECTION: usize = 8;
/// How deeply values nest. It ends the generation of a type that has no finite value.
const DEEPEST: usize = 24;

pub(crate) struct Values<'a> {
    model: &'a Model,
    /// The simplest first.
    integers: Vec<i64>,
    strings: Vec<Str>,
}

impl<'a> Values<'a> {
    /// `mentioned` are the integers in the grammar's text, near which its conditions change.
    pub(crate) fn new(model: &'a Model, mentioned: &[i64], strings: Vec<Str>) -> Self {
        let near = mentioned.iter().flat_map(|&it| [it, it.saturating_sub(1), it.saturating_add(1)]);
        let larger = near.chain(4..=20).chain([63, 100, 255, 1000]).flat_map(|it| [it, it.saturating_neg()]);
        Values {
            model,
            integers: distinct([0, 1, 2, -1, 3, -2, -3].into_iter().chain(larger)),
            strings: distinct(strings),
        }
    }

    pub(crate) fn generate(&self, ty: &Type, choices: &mut Choices<'_>) -> Option<Value> {
        self.generate_at(ty, choices, 0)
    }

    fn generate_at(&self, ty: &Type, choices: &mut Choices<'_>, depth: usize) -> Option<Value> {
        let integer =
            |choices: &mut Choices<'_>| Value::Int(self.integers[choices.rank(self.integers.len())]);
        let (tag, types) = match ty {
            _ if depth > DEEPEST => return None,
            Type::Bool => return Some(Value::Bool(choices.pick(2) == 1)),
            Type::Int => return Some(integer(choices)),
            Type::Range(low, high) => {
                let within = self.integers.iter().copied().filter(|it| (low..=high).contains(&it));
                let all = distinct(
                    (*low..=*high).take(2).chain([*high]).chain(within).chain((*low..=*high).take(64)),
                );
                return all.get(choices.rank(all.len())).map(|&it| Value::Int(it));
            }
            Type::Rat => return number::divide(&integer(choices), &Value::count(choices.rank(8) + 1)).ok(),
            Type::Str => return self.strings.get(choices.rank(self.strings.len())).cloned().map(Value::Str),
            Type::Option(_) if choices.pick(2) == 0 => return Some(Value::None),
            Type::Option(inner) => return self.generate_at(inner, choices, depth + 1),
            Type::List(_) | Type::Set(_) | Type::Map(..) => {
                (0, vec![element_type(ty)?; choices.rank(LONGEST_COLLECTION)])
            }
            Type::Tuple(_) | Type::Record(_) => (0, field_types(self.model, ty, 0)),
            Type::Enum(id) => {
                let variants = &self.model.enums[*id].variants;
                let mut order: Vec<usize> = (0..variants.len()).collect();
                let recurs = |part: &Type| self.model.type_contains(part, &|it| it == ty);
                let is_finite = |part: &Type| element_type(part).is_some() || matches!(part, Type::Option(_));
                order.sort_by_key(|&tag| variants[tag].payload.iter().any(|it| recurs(it) && !is_finite(it)));
                let tag = *order.get(choices.pick(order.len()))?;
                (tag, field_types(self.model, ty, tag))
            }
            _ => return None,
        };
        let parts = types.iter().map(|part| self.generate_at(part, choices, depth + 1));
        Some(assemble(self.model, ty, tag, parts.collect::<Option<_>>()?))
    }

    pub(crate) fn random(&self, ty: &Type, random: &mut Rng) -> Option<Value> {
        let fuel = random.usize(1..16);
        self.generate(ty, &mut Choices::random(random, fuel))
    }

    /// The value with one small change.
    pub(crate) fn mutate(&self, value: &Value, ty: &Type, random: &mut Rng) -> Option<Value> {
        let ty = content(ty);
        if matches!(ty, Type::Int | Type::Rat) && !value.is_none() {
            return number::add(value, &Value::Int([-2, -1, 1, 2][random.usize(..4)])).ok();
        }
        let (tag, mut parts, types) = self.disassemble(value, ty);
        if parts.is_empty() {
            return self.random(ty, random);
        }
        let (here, there) = (random.usize(..parts.len()), random.usize(..parts.len()));
        match (element_type(ty), random.u8(..5)) {
            (_, 0 | 1) if types[here] == types[there] && here != there => parts.swap(here, there),
            (Some(_), 2) => drop(parts.remove(here)),
            (Some(element), 3) => parts.insert(here + random.usize(..2), self.random(&element, random)?),
            _ => parts[here] = self.mutate(&parts[here], &types[here], random)?,
        }
        Some(assemble(self.model, ty, tag, parts))
    }

    /// A list with each pair of neighbours exchanged in turn.
    pub(crate) fn reorderings(&self, value: &Value) -> Vec<Value> {
        let Value::List(list) = value else { return Vec::new() };
        let exchanged = |index: usize| {
            let mut items: Vec<Value> = list.iter().cloned().collect();
            items.swap(index - 1, index);
            Value::list(items)
        };
        (1..list.len()).map(exchanged).collect()
    }

    /// Values that are a step simpler.
    pub(crate) fn shrink(&self, value: &Value, ty: &Type) -> Vec<Value> {
        let mut simpler: Vec<Value> = self.generate(ty, &mut Choices::scripted(&[])).into_iter().collect();
        let ty = content(ty);
        match (value, ty) {
            (Value::Int(it), _) => {
                let fits = |it: &i64| !matches!(ty, Type::Range(low, high) if it < low || it > high);
                let steps = (1..64).map(|shift| it - it / (1_i64 << shift.min(62))).chain([it - it.signum()]);
                simpler.extend(
                    distinct(steps.chain([it.saturating_abs()])).into_iter().filter(fits).map(Value::Int),
                );
            }
            (Value::Big(_), _) => simpler.extend(number::quotient(value, &Value::Int(1 << 16))),
            (Value::Rat(_), _) => simpler.extend(number::floor(value)),
            (Value::Str(_), _) => simpler.extend(self.strings.iter().take(3).cloned().map(Value::Str)),
            _ => {}
        }
        let (tag, parts, types) = self.disassemble(value, ty);
        for (index, part) in parts.iter().enumerate() {
            let with = |middle: &[Value]| {
                assemble(self.model, ty, tag, [&parts[..index], middle, &parts[index + 1..]].concat())
            };
            simpler.extend(element_type(ty).map(|_| with(&[])));
            simpler.extend((types[index] == *ty).then(|| part.clone()));
            simpler.extend(self.shrink(part, &types[index]).into_iter().map(|it| with(&[it])));
        }
        simpler.retain(|it| size(it) < size(value));
        simpler
    }

    /// The tag, the parts and their types. The parts of a map are pairs.
    fn disassemble(&self, value: &Value, ty: &Type) -> (usize, Vec<Value>, Vec<Type>) {
        let parts: Vec<Value> = match value {
            _ if let Some(tag) = value.tag() => {
                return (tag, value.fields().to_vec(), field_types(self.model, ty, tag));
            }
            Value::List(list) => list.iter().cloned().collect(),
            Value::Set(set) => set.keys().cloned().collect(),
            Value::Map(map) => {
                map.iter().map(|(key, value)| Value::tuple([key.clone(), value.clone()])).collect()
            }
            _ => Vec::new(),
        };
        let types = vec![element_type(ty).unwrap_or(Type::Never); parts.len()];
        (0, parts, types)
    }
}

/// What shrinking lowers.
pub(crate) fn size(value: &Value) -> u64 {
    fn total<'a>(parts: impl Iterator<Item = &'a Value>) -> u64 {
        parts.map(|part| size(part).saturating_add(4)).fold(0, u64::saturating_add)
    }
    match value {
        Value::Bool(it) => u64::from(*it),
        Value::Int(it) => it.unsigned_abs().min(1 << 40) * 2 + u64::from(*it < 0) + 1,
        Value::Big(it) => (1 << 42) + it.bits(),
        Value::Rat(_) => number::floor(value).map_or(0, |it| size(&it)) + 4,
        Value::Str(it) => it.len() as u64 + 1,
        _ if let Some(tag) = value.tag() => total(value.fields().iter()).saturating_add(tag as u64),
        Value::List(it) => total(it.iter()),
        Value::Set(it) => total(it.keys()),
        Value::Map(it) => total(it.iter().flat_map(|(key, value)| [key, value])),
        _ => 0,
    }
}

pub(crate) fn distinct<T: Clone + Eq + std::hash::Hash>(items: impl IntoIterator<Item = T>) -> Vec<T> {
    let mut seen = rustc_hash::FxHashSet::default();
    items.into_iter().filter(|item| seen.insert(item.clone())).collect()
}

fn content(ty: &Type) -> &Type {
    if let Type::Option(inner) = ty { inner } else { ty }
}

fn element_type(ty: &Type) -> Option<Type> {
    match ty {
        Type::List(element) | Type::Set(element) => Some((**element).clone()),
        Type::Map(key, value) => Some(Type::Tuple(vec![(**key).clone(), (**value).clone()])),
        _ => None,
    }
}

/// Of a tuple, a record or the variant `tag`.
pub(crate) fn field_types(model: &Model, ty: &Type, tag: usize) -> Vec<Type> {
    match ty {
        Type::Tuple(parts) => parts.clone(),
        Type::Record(id) => model.records[*id].fields.iter().map(|field| field.ty.clone()).collect(),
        Type::Enum(id) => model.enums[*id].variants[tag].payload.clone(),
        _ => Vec::new(),
    }
}

pub(crate) fn assemble(model: &Model, ty: &Type, tag: usize, parts: Vec<Value>) -> Value {
    match ty {
        Type::List(_) => Value::list(parts),
        Type::Set(_) => Value::Set(parts.into_iter().collect()),
        Type::Map(..) => {
            Value::Map(parts.iter().map(|it| (it.fields()[0].clone(), it.fields()[1].clone())).collect())
        }
        Type::Enum(id) if model.enums[*id].shared => Value::shared(tag, parts),
        _ => Value::compound(tag, parts),
    }
}
