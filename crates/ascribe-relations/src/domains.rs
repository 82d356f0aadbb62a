//! The values of the `rel` attributes, numbered in their order.

use ascribe_grammar::model::{AttributeId, AttributeKind, Model, NonterminalId, Problem, Type};
use ascribe_value::Value;

use crate::limits::{DOMAIN_VALUES, NONTERMINAL_ROWS};
use crate::problem;

/// The number of a value. Equal values have one code, whichever attribute holds them.
pub(crate) type Code = u32;

pub(crate) struct Domains {
    values: Vec<Value>,
    /// By attribute, ascending; empty for one that is no `rel` attribute.
    codes: Vec<Vec<Code>>,
    /// The `rel` attributes of each nonterminal, which are the columns of its tables.
    columns: Vec<Vec<AttributeId>>,
}

impl Domains {
    pub(crate) fn new(model: &Model) -> Result<Domains, Vec<Problem>> {
        let is_relational = |id: &AttributeId| model.attributes[*id].kind == AttributeKind::Relational;
        let mut problems = Vec::new();
        let mut listed = vec![Vec::new(); model.attributes.len()];
        for id in (0..model.attributes.len()).filter(is_relational) {
            let attribute = &model.attributes[id];
            let (name, ty) = (&attribute.name, model.type_name(&attribute.ty));
            match size(model, &attribute.ty) {
                Some(size) if size <= DOMAIN_VALUES => listed[id] = values(model, &attribute.ty),
                Some(_) => {
                    let message = format!("`{name}: {ty}` has more than the limit of {DOMAIN_VALUES} values");
                    problems.push(problem("limit", attribute.span, message, "narrow its type"));
                }
                None => {
                    let message = format!("the values of `{name}: {ty}` cannot be listed");
                    let note = "use `Bool`, a range, an enum without payloads, or an option of one";
                    problems.push(problem("relation", attribute.span, message, note));
                }
            }
        }
        let mut columns = Vec::new();
        for nonterminal in &model.nonterminals {
            let own: Vec<_> = nonterminal.attributes.iter().copied().filter(is_relational).collect();
            let rows = own.iter().fold(1_u64, |rows, &id| rows.saturating_mul(listed[id].len() as u64));
            if rows > NONTERMINAL_ROWS {
                let message = format!(
                    "the `rel` attributes of `{}` have more than the limit of {NONTERMINAL_ROWS} combinations",
                    nonterminal.name
                );
                let note = "narrow their types, or compute some of them by equations";
                problems.push(problem("limit", nonterminal.span, message, note));
            }
            columns.push(own);
        }
        let mut values = listed.concat();
        values.sort();
        values.dedup();
        let mut domains = Domains { values, codes: Vec::new(), columns };
        domains.codes =
            listed.iter().map(|it| it.iter().filter_map(|it| domains.code(it)).collect()).collect();
        if problems.is_empty() { Ok(domains) } else { Err(problems) }
    }

    pub(crate) fn of(&self, attribute: AttributeId) -> &[Code] {
        &self.codes[attribute]
    }

    pub(crate) fn columns(&self, nonterminal: NonterminalId) -> &[AttributeId] {
        &self.columns[nonterminal]
    }

    pub(crate) fn code(&self, value: &Value) -> Option<Code> {
        self.values.binary_search(value).ok().map(|index| index as Code)
    }

    pub(crate) fn value(&self, code: Code) -> &Value {
        &self.values[code as usize]
    }
}

fn size(model: &Model, ty: &Type) -> Option<u64> {
    match ty {
        Type::Bool => Some(2),
        Type::Range(low, high) => Some(high.abs_diff(*low).saturating_add(1)),
        Type::Option(inner) => Some(size(model, inner)?.saturating_add(1)),
        Type::Enum(id) => {
            let variants = &model.enums[*id].variants;
            variants.iter().all(|variant| variant.payload.is_empty()).then_some(variants.len() as u64)
        }
        _ => None,
    }
}

/// Ascending.
fn values(model: &Model, ty: &Type) -> Vec<Value> {
    match ty {
        Type::Bool => vec![false.into(), true.into()],
        Type::Range(low, high) => (*low..=*high).map(Value::Int).collect(),
        Type::Option(inner) => [Value::None].into_iter().chain(values(model, inner)).collect(),
        Type::Enum(id) => {
            let variant = |tag| match model.enums[*id].shared {
                true => Value::shared(tag, []),
                false => Value::compound(tag, []),
            };
            (0..model.enums[*id].variants.len()).map(variant).collect()
        }
        _ => Vec::new(),
    }
}
