//! Values whose type is known only when the program runs.

use crate::data::Epoch;
use crate::{Data, Error, Grammar, Node};
use ascribe_grammar::model::{Model, Type};
use ascribe_json::Parsed as Json;
use ascribe_value::{Value as Raw, number};

/// A value of any type of the grammar language.
///
/// [`Snapshot::show`](crate::Snapshot::show) and [`Snapshot::json`](crate::Snapshot::json) print one.
#[derive(Clone, Debug)]
pub struct Value {
    raw: Raw,
    /// `None` for a value made from a Rust one.
    pub(crate) ty: Option<(Grammar, Type)>,
    /// `None` for a value that holds no nodes.
    epoch: Option<Epoch>,
}

/// The outermost layer of a [`Value`].
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum View {
    /// `none`.
    None,
    /// A `Bool`.
    Bool(bool),
    /// A whole number that fits 64 bits.
    Int(i64),
    /// Any other number, in decimal digits, as a fraction in lowest terms if it is not whole.
    Number(String),
    /// A `Str`.
    Str(String),
    /// A reference to a node.
    Node(Node),
    /// The elements of a list or a set. A set of nodes is in no particular order.
    Items(Vec<Value>),
    /// The entries of a map.
    Entries(Vec<(Value, Value)>),
    /// The parts of a tuple.
    Tuple(Vec<Value>),
    /// The fields of a record, by name.
    Record(Vec<(String, Value)>),
    /// The name of a variant, and its payload.
    Variant(String, Vec<Value>),
    /// A token, a tree, an index or a host value.
    Other,
}

impl Value {
    /// The value of a Rust value, or an error if it holds a node, which only typed handles can pass.
    pub fn new(data: &impl Data) -> Result<Value, Error> {
        let raw = data.to_raw(Epoch::NONE).ok_or_else(|| Error::Invalid("the value holds a node".into()))?;
        Ok(Value { raw, ty: None, epoch: None })
    }

    /// The value as a Rust type, if it fits.
    pub fn to<T: Data>(&self) -> Option<T> {
        T::from_raw(&self.raw, self.epoch.unwrap_or(Epoch::NONE))
    }

    /// Takes the value apart by one layer.
    pub fn view(&self) -> View {
        let part = |raw: &Raw, ty: Option<&Type>| Value {
            raw: raw.clone(),
            ty: self.ty.as_ref().zip(ty).map(|((grammar, _), ty)| (grammar.clone(), ty.clone())),
            epoch: self.epoch,
        };
        let known = self.ty.as_ref().map(|(grammar, ty)| (grammar.model(), present(ty)));
        let (element, target) = match known {
            Some((_, Type::List(element) | Type::Set(element))) => (Some(&**element), None),
            Some((_, Type::Map(key, value))) => (Some(&**key), Some(&**value)),
            _ => (None, None),
        };
        match &self.raw {
            Raw::None => View::None,
            Raw::Bool(value) => View::Bool(*value),
            Raw::Int(value) => View::Int(*value),
            Raw::Big(value) => View::Number(value.to_string()),
            Raw::Rat(value) => View::Number(value.to_string()),
            Raw::Str(value) => View::Str(value.to_string()),
            Raw::Node(_) if matches!(known, Some((_, Type::Tree(_)))) => View::Other,
            Raw::Node(_) => self.to().map_or(View::Other, View::Node),
            Raw::List(list) => View::Items(list.iter().map(|item| part(item, element)).collect()),
            Raw::Set(set) => View::Items(set.keys().map(|item| part(item, element)).collect()),
            Raw::Map(map) => View::Entries(
                map.iter().map(|(key, value)| (part(key, element), part(value, target))).collect(),
            ),
            compound @ (Raw::Compound(_) | Raw::Bare(_)) => {
                let tag = compound.tag().unwrap_or_default();
                let types = known.and_then(|(model, ty)| field_types(model, ty, tag));
                let ty = |index: usize| types.as_ref().and_then(|types| types.get(index).copied());
                let fields = compound.fields().iter().enumerate().map(|(index, raw)| part(raw, ty(index)));
                match known {
                    Some((model, Type::Record(id))) => View::Record(
                        model.records[*id].fields.iter().map(|it| it.name.clone()).zip(fields).collect(),
                    ),
                    Some((model, Type::Enum(id))) => {
                        View::Variant(model.enums[*id].variants[tag].name.clone(), fields.collect())
                    }
                    Some((_, Type::Tree(_))) => View::Other,
                    _ => View::Tuple(fields.collect()),
                }
            }
            Raw::Token(..) | Raw::Index(..) | Raw::Opaque(_) => View::Other,
        }
    }

    pub(crate) fn typed(grammar: &Grammar, ty: &Type, raw: Raw, epoch: Epoch) -> Value {
        let epoch = grammar.model().holds_nodes(ty).then_some(epoch);
        Value { raw, ty: Some((grammar.clone(), ty.clone())), epoch }
    }

    pub(crate) fn holds_nodes(&self) -> bool {
        self.epoch.is_some()
    }

    /// The value itself, unless it holds nodes of another epoch.
    pub(crate) fn raw_in(&self, epoch: Epoch) -> Option<Raw> {
        self.epoch.is_none_or(|own| own == epoch).then(|| self.raw.clone())
    }

    pub(crate) fn parse(grammar: &Grammar, ty: &Type, text: &str) -> Result<Value, Error> {
        let model = grammar.model();
        let raw = Json::of(text).and_then(|json| from_json(model, ty, &json));
        let raw = raw.or_else(|| from_json(model, ty, &Json::String(text.to_owned())));
        let raw = raw
            .ok_or_else(|| Error::Invalid(format!("`{text}` is no value of type {}", model.type_name(ty))))?;
        Ok(Value { raw, ty: Some((grammar.clone(), ty.clone())), epoch: None })
    }
}

impl PartialEq for Value {
    fn eq(&self, other: &Value) -> bool {
        self.raw == other.raw && self.epoch.zip(other.epoch).is_none_or(|(own, other)| own == other)
    }
}

fn present(ty: &Type) -> &Type {
    if let Type::Option(inner) = ty { inner } else { ty }
}

fn field_types<'a>(model: &'a Model, ty: &'a Type, tag: usize) -> Option<Vec<&'a Type>> {
    match ty {
        Type::Tuple(parts) if tag == 0 => Some(parts.iter().collect()),
        Type::Record(id) if tag == 0 => Some(model.records[*id].fields.iter().map(|it| &it.ty).collect()),
        Type::Enum(id) => Some(model.enums[*id].variants.get(tag)?.payload.iter().collect()),
        _ => None,
    }
}

/// Whether a value from outside has a type. `place` decides for the types that point into documents.
pub(crate) fn conforms(
    model: &Model,
    raw: &Raw,
    ty: &Type,
    place: &mut dyn FnMut(&Raw, &Type) -> bool,
) -> bool {
    let mut fits = |raw: &Raw, ty: &Type| ascribe_value::recurse(|| conforms(model, raw, ty, place));
    match (raw, ty) {
        (Raw::None, Type::Option(_)) | (Raw::Bool(_), Type::Bool) | (Raw::Str(_), Type::Str) => true,
        (_, Type::Option(inner)) => fits(raw, inner),
        (Raw::Int(_) | Raw::Big(_), Type::Int | Type::Rat) | (Raw::Rat(_), Type::Rat) => true,
        (Raw::Opaque(_), Type::Host(_)) => true,
        (Raw::Int(value), Type::Range(low, high)) => (low..=high).contains(&value),
        (Raw::List(list), Type::List(element)) => list.iter().all(|item| fits(item, element)),
        (Raw::Set(set), Type::Set(element)) => set.keys().all(|item| fits(item, element)),
        (Raw::Map(map), Type::Map(keys, values)) => {
            map.iter().all(|(key, value)| fits(key, keys) && fits(value, values))
        }
        (_, Type::Node(_) | Type::Token | Type::Tree(_) | Type::Index(..)) => place(raw, ty),
        _ if let Some(tag) = raw.tag() => field_types(model, ty, tag).is_some_and(|types| {
            types.len() == raw.fields().len() && raw.fields().iter().zip(types).all(|(raw, ty)| fits(raw, ty))
        }),
        _ => false,
    }
}

fn from_json(model: &Model, ty: &Type, json: &Json) -> Option<Raw> {
    let each = |ty: &Type, items: &[Json]| {
        items.iter().map(|it| from_json(model, ty, it)).collect::<Option<Vec<_>>>()
    };
    let compound = |tag: usize, fields: &[Json]| {
        let types = field_types(model, ty, tag).filter(|types| types.len() == fields.len())?;
        let fields: Vec<_> =
            types.into_iter().zip(fields).map(|(ty, it)| from_json(model, ty, it)).collect::<Option<_>>()?;
        Some(match ty {
            Type::Enum(id) if model.enums[*id].shared => Raw::shared(tag, fields),
            _ => Raw::compound(tag, fields),
        })
    };
    let integer = |text: &str| number::parse(text).ok().filter(|number| !number.is_none());
    let variant = |id: usize, name: &str| model.enums[id].variants.iter().position(|it| it.name == name);
    let raw = match (ty, json) {
        (Type::Option(_), Json::Null) => Raw::None,
        (Type::Option(inner), _) => from_json(model, inner, json)?,
        (Type::Bool, Json::Bool(value)) => Raw::Bool(*value),
        (Type::Str, Json::String(text)) => Raw::str(text),
        (Type::Int | Type::Range(..) | Type::Rat, Json::Number(digits)) => integer(digits.as_str())?,
        (Type::Rat, Json::String(text)) => match text.split_once('/') {
            Some((above, below)) => number::divide(&integer(above)?, &integer(below)?).ok()?,
            None => integer(text)?,
        },
        (Type::List(element), Json::Array(items)) => Raw::list(each(element, items)?),
        (Type::Set(element), Json::Array(items)) => Raw::Set(each(element, items)?.into_iter().collect()),
        (Type::Map(key, value), Json::Array(pairs)) => {
            let pairs = each(&Type::Tuple(vec![(**key).clone(), (**value).clone()]), pairs)?;
            Raw::Map(pairs.iter().map(|it| (it.fields()[0].clone(), it.fields()[1].clone())).collect())
        }
        (Type::Map(_, value), Json::Object(entries)) => {
            let entries = entries.iter().map(|(key, it)| Some((Raw::str(key), from_json(model, value, it)?)));
            Raw::Map(entries.collect::<Option<_>>()?)
        }
        (Type::Tuple(_), Json::Array(parts)) => compound(0, parts)?,
        (Type::Record(id), Json::Object(fields)) if fields.len() == model.records[*id].fields.len() => {
            let fields = model.records[*id].fields.iter().map(|it| fields.get(&it.name).cloned());
            compound(0, &fields.collect::<Option<Vec<_>>>()?)?
        }
        (Type::Enum(id), Json::String(name)) => compound(variant(*id, name)?, &[])?,
        (Type::Enum(id), Json::Object(entries)) if entries.len() == 1 => {
            let (name, payload) = entries.iter().next()?;
            let Json::Array(payload) = payload else { return None };
            compound(variant(*id, name)?, payload)?
        }
        _ => return None,
    };
    conforms(model, &raw, ty, &mut |_, _| false).then_some(raw)
}
