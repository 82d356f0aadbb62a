//! Values as text and as JSON.
//!
//! Both are strings, so that no depth of nesting matters to the caller. The only fault is a text
//! beyond the limit on strings, which a small value with much sharing can reach.

use crate::operations::within_bytes;
use crate::{COPY_TAG, order};
use ascribe_grammar::model::{Model, Type};
use ascribe_value::{Fault, Value, recurse};
use std::cmp::Ordering;
use std::fmt::{Display, Write};
use std::ops::Range;

/// Where a node or a token is.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Place {
    /// The name of a node's production, or of its nonterminal if it was lost; the text of a token.
    pub kind: String,
    pub path: String,
    pub range: Range<usize>,
    /// Of the start, from 1.
    pub line: usize,
    /// Of the start, from 1, in Unicode scalar values.
    pub column: usize,
}

/// Knows the nodes and tokens that values refer to.
pub trait Places {
    fn describe(&mut self, place: &Value) -> Place;

    /// As [`Host::compare_places`](crate::Host::compare_places).
    fn compare(&mut self, left: &Value, right: &Value) -> Ordering;
}

/// For values that hold no nodes.
#[derive(Clone, Copy, Debug)]
pub struct Nowhere;

impl Places for Nowhere {
    fn describe(&mut self, _: &Value) -> Place {
        Place::default()
    }

    fn compare(&mut self, left: &Value, right: &Value) -> Ordering {
        left.cmp(right)
    }
}

/// The value as a string shows it: like [`literal`], but a string alone stands without quotes.
pub fn text(model: &Model, value: &Value, ty: &Type, places: &mut dyn Places) -> Result<String, Fault> {
    match value {
        Value::Str(text) => Ok(text.to_string()),
        _ => literal(model, value, ty, places),
    }
}

/// The value on one line, as a grammar spells it. A node is `Expr.Use@3:7`.
pub fn literal(model: &Model, value: &Value, ty: &Type, places: &mut dyn Places) -> Result<String, Fault> {
    let mut writer = Writer { model, places, json: false, out: String::new(), enough: usize::MAX };
    writer.value(value, ty).map(|()| writer.out)
}

/// The value as JSON on one line.
///
/// A `Rat` is a string; a tuple, list or set an array; a record or a map from strings an object, and
/// any other map an array of pairs. A variant is its name, or `{"Name":[payload]}`. A node or token is
/// `{"kind","file","line","column","start","end"}`, and a built tree `{"Production":{children}}`.
pub fn json(model: &Model, value: &Value, ty: &Type, places: &mut dyn Places) -> Result<String, Fault> {
    let mut writer = Writer { model, places, json: true, out: String::new(), enough: usize::MAX };
    writer.value(value, ty).map(|()| writer.out)
}

/// At most `bytes` of [`literal`], and whether that is all of it.
pub fn start(
    model: &Model,
    value: &Value,
    ty: &Type,
    places: &mut dyn Places,
    bytes: usize,
) -> (String, bool) {
    let mut writer = Writer { model, places, json: false, out: String::new(), enough: bytes };
    let is_whole = writer.value(value, ty).is_ok() && writer.out.len() <= bytes;
    writer.out.truncate(writer.out.floor_char_boundary(bytes));
    (writer.out, is_whole)
}

/// The start of [`literal`], for a message; `None` if the value can hold nodes.
pub(crate) fn excerpt(model: &Model, value: &Value, ty: &Type) -> Option<String> {
    const BYTES: usize = 120;
    if model.holds_nodes(ty) {
        return None;
    }
    let (text, is_whole) = start(model, value, ty, &mut Nowhere, BYTES);
    Some(if is_whole { text } else { text + "..." })
}

/// Appends a string as JSON or the grammar language spells it.
pub fn push_quoted(out: &mut String, text: &str, json: bool) {
    out.push('"');
    for character in text.chars() {
        match character {
            '\n' => out.push_str("\\n"),
            '\r' => out.push_str("\\r"),
            '\t' => out.push_str("\\t"),
            '"' | '\\' => out.extend(['\\', character]),
            '{' | '}' if !json => out.extend(['\\', character]),
            _ if !character.is_control() => out.push(character),
            _ if json => out.push_str(&format!("\\u{:04x}", u32::from(character))),
            _ => out.extend(character.escape_unicode()),
        }
    }
    out.push('"');
}

struct Writer<'a> {
    model: &'a Model,
    places: &'a mut dyn Places,
    json: bool,
    out: String,
    /// The length at which the caller loses interest.
    enough: usize,
}

type Written = Result<(), Fault>;

impl Writer<'_> {
    fn value(&mut self, value: &Value, ty: &Type) -> Written {
        if self.out.len() > self.enough {
            return Err(Fault::Unknown);
        }
        let ty = if let Type::Option(inner) = ty { inner } else { ty };
        let element = crate::survey::element_type(ty);
        match value {
            Value::None => self.put(if self.json { "null" } else { "none" }),
            Value::Bool(value) => self.put(value),
            Value::Int(value) => self.number(value, *ty == Type::Rat),
            Value::Big(value) => self.number(value, *ty == Type::Rat),
            Value::Rat(value) => self.number(value, true),
            Value::Str(text) => self.string(text),
            Value::Node(_) | Value::Token(..) => self.place(value),
            Value::Index(..) => self.name(&self.model.type_name(ty)),
            Value::Opaque(opaque) => self.name(&format!("{opaque:?}")),
            Value::Compound(_) | Value::Bare(_) => recurse(|| self.compound(value, ty))?,
            Value::List(list) => self.each("[]", list.iter(), |this, item| this.value(item, element))?,
            Value::Set(set) => {
                let keys = self.in_order(set.keys());
                self.each(if self.json { "[]" } else { "{}" }, keys, |this, key| this.value(key, element))?;
            }
            Value::Map(map) => {
                let values = if let Type::Map(_, values) = ty { values } else { &Type::Never };
                let as_pairs = self.json && !matches!(element, Type::Str | Type::Never);
                let keys = self.in_order(map.keys());
                self.each(if as_pairs { "[]" } else { "{}" }, keys, |this, key| {
                    let value = map.get(key).unwrap_or(&Value::None);
                    if as_pairs {
                        return this.fields("[]", [(key, element), (value, values)]);
                    }
                    this.value(key, element)?;
                    this.colon();
                    this.value(value, values)
                })?;
            }
        }
        within_bytes(self.out.len())
    }

    fn compound(&mut self, compound: &Value, ty: &Type) -> Written {
        let (model, tag, fields) = (self.model, compound.tag().unwrap_or_default(), compound.fields());
        let brackets = if self.json { "[]" } else { "()" };
        match ty {
            Type::Tuple(types) => self.fields(brackets, fields.iter().zip(types)),
            Type::Record(id) => {
                let record = &model.records[*id];
                if !self.json {
                    self.put(format_args!("{} ", record.name));
                }
                let brackets = if self.json { "{}" } else { "{  }" };
                self.each(brackets, record.fields.iter().zip(fields), |this, (field, value)| {
                    this.labelled(&field.name, value, &field.ty)
                })
            }
            Type::Enum(id) => {
                let variant = &model.enums[*id].variants[tag];
                if fields.is_empty() {
                    self.name(&variant.name);
                    return Ok(());
                }
                self.tagged(&variant.name, |this| this.fields(brackets, fields.iter().zip(&variant.payload)))
            }
            Type::Tree(_) if tag == COPY_TAG => {
                self.tagged("copy", |this| this.fields(brackets, fields.iter().zip([ty])))
            }
            Type::Tree(_) => {
                let production = &model.productions[tag];
                let children = production.children.iter().zip(&fields[..fields.len() - 1]);
                let trees = Type::List(Box::new(ty.clone()));
                self.tagged(&production.name, |this| {
                    this.each(if this.json { "{}" } else { "()" }, children, |this, (child, value)| {
                        let ty = if matches!(value, Value::List(_)) { &trees } else { ty };
                        this.labelled(&child.label, value, ty)
                    })
                })
            }
            _ => self.fields(brackets, fields.iter().map(|field| (field, &Type::Never))),
        }
    }

    fn in_order<'v>(&mut self, keys: impl Iterator<Item = &'v Value>) -> Vec<&'v Value> {
        order::sorted(keys, &mut |left, right| self.places.compare(left, right))
    }

    /// Writes the items between the two halves of `brackets`.
    fn each<T>(
        &mut self,
        brackets: &str,
        items: impl IntoIterator<Item = T>,
        mut write: impl FnMut(&mut Self, T) -> Written,
    ) -> Written {
        let (open, close) = brackets.split_at(brackets.len() / 2);
        self.put(open);
        for (index, item) in items.into_iter().enumerate() {
            if index > 0 {
                self.put(if self.json { "," } else { ", " });
            }
            write(self, item)?;
        }
        self.put(close);
        Ok(())
    }

    fn fields<'v>(
        &mut self,
        brackets: &str,
        fields: impl IntoIterator<Item = (&'v Value, &'v Type)>,
    ) -> Written {
        self.each(brackets, fields, |this, (value, ty)| this.value(value, ty))
    }

    fn labelled(&mut self, label: &str, value: &Value, ty: &Type) -> Written {
        self.name(label);
        self.colon();
        self.value(value, ty)
    }

    fn tagged(&mut self, tag: &str, content: impl FnOnce(&mut Self) -> Written) -> Written {
        if !self.json {
            self.put(tag);
            return content(self);
        }
        self.put('{');
        self.string(tag);
        self.colon();
        content(self).map(|()| self.put('}'))
    }

    fn place(&mut self, value: &Value) {
        let Place { kind, path, range, line, column } = self.places.describe(value);
        if self.json {
            self.put(r#"{"kind":"#);
            self.string(&kind);
            self.put(r#","file":"#);
            self.string(&path);
            let Range { start, end } = range;
            return self
                .put(format_args!(r#","line":{line},"column":{column},"start":{start},"end":{end}}}"#));
        }
        match value {
            Value::Token(..) => self.string(&kind),
            _ => self.put(kind),
        }
        self.put(format_args!("@{line}:{column}"));
    }

    fn number(&mut self, number: impl Display, rational: bool) {
        if self.json && rational { self.put(format_args!("\"{number}\"")) } else { self.put(number) }
    }

    fn name(&mut self, name: &str) {
        if self.json { self.string(name) } else { self.put(name) }
    }

    fn string(&mut self, text: &str) {
        push_quoted(&mut self.out, text, self.json);
    }

    fn colon(&mut self) {
        self.put(if self.json { ":" } else { ": " });
    }

    fn put(&mut self, text: impl Display) {
        // Writing to a string cannot fail.
        let _ = write!(self.out, "{text}");
    }
}
