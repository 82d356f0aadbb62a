//! The declarations that the transformation adds, under names that the grammar does not use.

use std::collections::BTreeSet;

use ascribe_grammar::model::{AttributeId, FunctionId, Model, Type};

pub(crate) struct Names<'m> {
    model: &'m Model,
    taken: BTreeSet<String>,
    domains: Vec<(Type, String)>,
    inverses: Vec<(FunctionId, String)>,
    pub(crate) declarations: Vec<String>,
}

impl<'m> Names<'m> {
    pub(crate) fn new(model: &'m Model) -> Names<'m> {
        let words = model.files.iter().flat_map(|file| file.text.split(|it| !is_in_word(it)));
        let labels = model.productions.iter().flat_map(|it| &it.children).map(|it| it.label.as_str());
        let taken = words.chain(labels).map(str::to_owned).collect();
        Names { model, taken, domains: Vec::new(), inverses: Vec::new(), declarations: Vec::new() }
    }

    /// A name for a variable of a closure, which other closures may have too.
    pub(crate) fn unused(&self, wish: &str) -> String {
        let wish = wish.replace(|it| !is_in_word(it), "_");
        let numbered = (2..).map(|number| format!("{wish}_{number}"));
        [wish.clone()].into_iter().chain(numbered).find(|it| !self.taken.contains(it)).unwrap_or_default()
    }

    pub(crate) fn claim(&mut self, wish: &str) -> String {
        let name = self.unused(wish);
        self.taken.insert(name.clone());
        name
    }

    /// The constant that holds all values of some attributes.
    pub(crate) fn domain(&mut self, attributes: &[AttributeId]) -> String {
        let ty = joint_type(self.model, attributes);
        if let Some((_, name)) = self.domains.iter().find(|it| it.0 == ty) {
            return name.clone();
        }
        let values = match attributes {
            [_] => values(self.model, &ty),
            _ => {
                let parts: Vec<_> =
                    (0..attributes.len()).map(|at| self.unused(&format!("part{at}"))).collect();
                let mut text = format!("[{}]", tuple(&parts));
                for (part, &attribute) in parts.iter().zip(attributes).rev() {
                    text = format!("{}.flat_map(|{part}| {text})", self.domain(&[attribute]));
                }
                text + ".to_set()"
            }
        };
        let name = self.claim(&format!("EVERY_{}", joint_name(self.model, attributes).to_uppercase()));
        self.declarations.push(format!("const {name}: Set<{}> = {values};", self.model.type_name(&ty)));
        self.domains.push((ty, name.clone()));
        name
    }

    /// An `inverse` cannot be called, so it is declared once more as a function.
    pub(crate) fn inverse(&mut self, id: FunctionId) -> String {
        if let Some((_, name)) = self.inverses.iter().find(|it| it.0 == id) {
            return name.clone();
        }
        let (model, function) = (self.model, &self.model.functions[id]);
        let name = self.claim(&function.name);
        let parameters = function.parameters.iter().enumerate().map(|(at, it)| {
            format!(
                "{}: {}",
                it.name,
                model.type_name(&if at == 0 { widened(&it.ty) } else { it.ty.clone() })
            )
        });
        let parameters = parameters.collect::<Vec<_>>().join(", ");
        let (_, body) = model.source(function.extent).split_once(')').unwrap_or_default();
        self.declarations
            .push(format!("fn {name}({parameters}): {}{body}", model.type_name(&function.result)));
        self.inverses.push((id, name.clone()));
        name
    }
}

fn is_in_word(character: char) -> bool {
    character.is_ascii_alphanumeric() || character == '_'
}

/// One part as it is, and several as a tuple.
pub(crate) fn tuple(parts: &[String]) -> String {
    if let [only] = parts { only.clone() } else { format!("({})", parts.join(", ")) }
}

pub(crate) fn joint_name(model: &Model, attributes: &[AttributeId]) -> String {
    attributes.iter().map(|&id| model.attributes[id].name.as_str()).collect::<Vec<_>>().join("_")
}

pub(crate) fn joint_type(model: &Model, attributes: &[AttributeId]) -> Type {
    match attributes {
        [only] => model.attributes[*only].ty.clone(),
        _ => Type::Tuple(attributes.iter().map(|&id| model.attributes[id].ty.clone()).collect()),
    }
}

/// With `Int` for each range. A legal set has this type, so that a number out of range is no error in it.
pub(crate) fn widened(ty: &Type) -> Type {
    match ty {
        Type::Range(..) => Type::Int,
        Type::Option(inner) => Type::Option(Box::new(widened(inner))),
        Type::Set(inner) => Type::Set(Box::new(widened(inner))),
        Type::Tuple(parts) => Type::Tuple(parts.iter().map(widened).collect()),
        other => other.clone(),
    }
}

/// The number of values of a type whose values can be listed.
pub(crate) fn size(model: &Model, ty: &Type) -> Option<u64> {
    match ty {
        Type::Bool => Some(2),
        Type::Range(low, high) => high.abs_diff(*low).checked_add(1),
        Type::Option(inner) => size(model, inner)?.checked_add(1),
        Type::Enum(id) if model.enums[*id].variants.iter().all(|it| it.payload.is_empty()) => {
            Some(model.enums[*id].variants.len() as u64)
        }
        _ => None,
    }
}

fn values(model: &Model, ty: &Type) -> String {
    match ty {
        Type::Range(low, high) => format!("range({low}, {}).to_set()", i128::from(*high) + 1),
        Type::Option(inner) => format!("{{none}} + {}", values(model, inner)),
        Type::Enum(id) => {
            let declared = &model.enums[*id];
            let variants: Vec<_> =
                declared.variants.iter().map(|it| format!("{}.{}", declared.name, it.name)).collect();
            format!("{{{}}}", variants.join(", "))
        }
        _ => "{false, true}".into(),
    }
}
