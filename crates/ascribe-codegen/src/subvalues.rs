//! The walks behind `subvalues()`.

use crate::code::{Code, commas, function};
use crate::unit::{Item, Unit};
use ascribe_grammar::model::{EnumId, Type};

impl Unit<'_> {
    /// A function that visits the values of the enum `wanted` within a record or enum of type `ty`.
    pub(crate) fn walk(&mut self, name: &str, wanted: EnumId, ty: &Type) -> String {
        let model = self.model;
        let mut field = |name: String, is_borrowed: bool, field: &Type| {
            let value = if is_borrowed { Code::Borrowed(name) } else { Code::Place(name) };
            let value =
                if self.is_boxed(ty, field) { Code::Place(format!("*{}", value.place())) } else { value };
            self.visit(wanted, &value, field, 0)
        };
        let parts = match *ty {
            Type::Enum(id) => {
                let visits = |payload: &[Type]| {
                    payload
                        .iter()
                        .enumerate()
                        .map(|(index, ty)| field(format!("part_{index}"), true, ty))
                        .collect()
                };
                let visits: Vec<String> =
                    model.enums[id].variants.iter().map(|it| &it.payload[..]).map(visits).collect();
                let arm = |(variant, visits): (usize, &String)| {
                    let parts = commas(
                        (0..model.enums[id].variants[variant].payload.len()).map(|it| format!("part_{it}")),
                    );
                    let parts = if parts.is_empty() { parts } else { format!("({parts})") };
                    format!("{}{parts} => {{ {visits} }}", self.variant_path(id, variant))
                };
                format!("match value {{ {} }}", visits.iter().enumerate().map(arm).collect::<String>())
            }
            Type::Record(id) => {
                let mut members = crate::names::Names::members();
                model.records[id]
                    .fields
                    .iter()
                    .map(|it| field(format!("value.{}", members.value(&it.name)), false, &it.ty))
                    .collect()
            }
            _ => String::new(),
        };
        let body = if *ty == Type::Enum(wanted) {
            format!("found.visit(value, |found| {{ {parts} }});")
        } else {
            format!("descend(|| {{ {parts} }});")
        };
        function(
            &format!("fn {name}"),
            &format!(
                "(value: &{}, found: &mut Subvalues<{}>) {{ {body} }}",
                self.ty(ty),
                self.ty(&Type::Enum(wanted))
            ),
        )
    }

    fn visit(&mut self, wanted: EnumId, value: &Code, ty: &Type, depth: usize) -> String {
        if !self.model.type_contains(ty, &|it| *it == Type::Enum(wanted)) {
            return String::new();
        }
        let (receiver, inner) = (value.receiver(), format!("inner_{depth}"));
        let mut within = |ty: &Type, code: Code| self.visit(wanted, &code, ty, depth + 1);
        match ty {
            Type::Option(ty) => format!(
                "if let Some({inner}) = {} {{ {} }}",
                value.reference(),
                within(ty, Code::Borrowed(inner.clone()))
            ),
            Type::List(ty) | Type::Set(ty) => format!(
                "for {inner} in {receiver}.iter() {{ {} }}",
                within(ty, Code::Borrowed(inner.clone()))
            ),
            Type::Map(key, entry) => {
                let visits = within(key, Code::Borrowed(format!("{inner}.0")))
                    + &within(entry, Code::Borrowed(format!("{inner}.1")));
                format!("for {inner} in {receiver}.iter() {{ {visits} }}")
            }
            Type::Tuple(parts) => parts
                .iter()
                .enumerate()
                .map(|(index, ty)| within(ty, Code::Place(format!("{receiver}.{index}"))))
                .collect(),
            _ => format!("{}({}, found);", self.request(Item::Walk(wanted, ty.clone())), value.reference()),
        }
    }
}
