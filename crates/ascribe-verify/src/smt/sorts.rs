//! The grammar's types as sorts. Options, tuples, records and enums become datatypes, in which `c2_1` is
//! the second constructor of sort 2 and `f2_1_0` its first field. An option's are `none` and then `some`.

use std::fmt::Write;

use ascribe_grammar::model::{Model, Type};

use crate::values::field_types;

pub(super) struct Sorts<'a> {
    model: &'a Model,
    datatypes: Vec<Type>,
}

/// The types of the fields of each constructor.
pub(super) fn constructors(model: &Model, ty: &Type) -> Vec<Vec<Type>> {
    match ty {
        Type::Option(inner) => vec![Vec::new(), vec![(**inner).clone()]],
        Type::Enum(id) => {
            (0..model.enums[*id].variants.len()).map(|tag| field_types(model, ty, tag)).collect()
        }
        _ => vec![field_types(model, ty, 0)],
    }
}

impl<'a> Sorts<'a> {
    pub(super) fn new(model: &'a Model) -> Self {
        Sorts { model, datatypes: Vec::new() }
    }

    pub(super) fn sort(&mut self, ty: &Type) -> Option<String> {
        Some(match ty {
            // `Never` is the content of `none`, where any sort will do.
            Type::Bool | Type::Never => "Bool".into(),
            Type::Int | Type::Range(..) => "Int".into(),
            Type::Rat => "Real".into(),
            _ => format!("D{}", self.datatype(ty)?),
        })
    }

    fn datatype(&mut self, ty: &Type) -> Option<usize> {
        if let Some(known) = self.datatypes.iter().position(|it| it == ty) {
            return Some(known);
        }
        let is_foreign = |ty: &Type| {
            matches!(ty, Type::Str | Type::List(_) | Type::Set(_) | Type::Map(..) | Type::Host(_))
        };
        if self.model.holds_nodes(ty) || self.model.type_contains(ty, &is_foreign) {
            return None;
        }
        self.datatypes.push(ty.clone());
        Some(self.datatypes.len() - 1)
    }

    pub(super) fn construct(&mut self, ty: &Type, tag: usize, fields: &[String]) -> Option<String> {
        let name = format!("c{}_{tag}", self.datatype(ty)?);
        Some(if fields.is_empty() { name } else { format!("({name} {})", fields.join(" ")) })
    }

    pub(super) fn is(&mut self, ty: &Type, tag: usize, term: &str) -> Option<String> {
        Some(format!("((_ is c{}_{tag}) {term})", self.datatype(ty)?))
    }

    pub(super) fn field(&mut self, ty: &Type, tag: usize, index: usize, term: &str) -> Option<String> {
        Some(format!("(f{}_{tag}_{index} {term})", self.datatype(ty)?))
    }

    /// Declares the datatypes in use, and those within them.
    pub(super) fn declarations(mut self) -> Option<String> {
        let (mut names, mut bodies) = (String::new(), String::new());
        let mut number = 0;
        while let Some(ty) = self.datatypes.get(number).cloned() {
            write!(names, "(D{number} 0)").ok()?;
            bodies.push('(');
            for (tag, fields) in constructors(self.model, &ty).iter().enumerate() {
                write!(bodies, "(c{number}_{tag}").ok()?;
                for (index, field) in fields.iter().enumerate() {
                    write!(bodies, " (f{number}_{tag}_{index} {})", self.sort(field)?).ok()?;
                }
                bodies.push(')');
            }
            bodies.push(')');
            number += 1;
        }
        Some(if number == 0 { String::new() } else { format!("(declare-datatypes ({names}) ({bodies}))\n") })
    }
}
