//! The Rust types of the grammar's types, and the declarations of its records and enums.

use crate::code::{commas, documented, literal};
use crate::names::Names;
use crate::unit::Unit;
use ascribe_grammar::model::{AttributeId, Model, Type, Variable};

/// The longest tuple for which Rust derives comparisons.
pub(crate) const MAX_TUPLE: usize = 12;

/// By record and by enum: its name, and those of its fields or variants.
pub(crate) struct TypeNames {
    pub(crate) records: Vec<(String, Vec<String>)>,
    pub(crate) enums: Vec<(String, Vec<String>)>,
}

impl TypeNames {
    pub(crate) fn new(model: &Model, names: &mut Names) -> TypeNames {
        let mut types = TypeNames { records: Vec::new(), enums: Vec::new() };
        for record in &model.records {
            let mut members = Names::members();
            let fields = record.fields.iter().map(|it| members.value(&it.name));
            types.records.push((names.capitalised(&record.name), fields.collect()));
        }
        for declared in &model.enums {
            let mut members = Names::members();
            let variants = declared.variants.iter().map(|it| members.capitalised(&it.name));
            types.enums.push((names.capitalised(&declared.name), variants.collect()));
        }
        types
    }
}

impl Unit<'_> {
    pub(crate) fn ty(&self, ty: &Type) -> String {
        let lifetime = || if self.model.holds_nodes(ty) { "<'t>" } else { "" };
        match ty {
            Type::Never => "Never".into(),
            Type::Bool => "bool".into(),
            Type::Int | Type::Range(..) => "Int".into(),
            Type::Rat => "Rat".into(),
            Type::Str => "Str".into(),
            Type::Token => "Token<'t>".into(),
            // No expression that gives a tree is translated, so this is only ever a declaration.
            Type::Node(_) | Type::Tree(_) => "Node<'t>".into(),
            Type::Option(inner) => format!("Option<{}>", self.ty(inner)),
            Type::Tuple(parts) => {
                format!("({})", parts.iter().map(|it| self.ty(it) + ",").collect::<String>())
            }
            Type::List(inner) => format!("List<{}>", self.ty(inner)),
            Type::Set(inner) => format!("Set<{}>", self.ty(inner)),
            Type::Map(key, value) => format!("Map<{}, {}>", self.ty(key), self.ty(value)),
            Type::Index(key, _) => format!("Index<'t, {}>", self.ty(key)),
            Type::Record(id) => format!("{}{}", self.types.records[*id].0, lifetime()),
            Type::Enum(id) => format!("{}{}", self.types.enums[*id].0, lifetime()),
            Type::Host(_) => "Extern".into(),
        }
    }

    pub(crate) fn is_copy(&self, ty: &Type) -> bool {
        match ty {
            Type::Never | Type::Bool | Type::Token | Type::Node(_) | Type::Tree(_) => true,
            Type::Option(inner) => self.is_copy(inner),
            Type::Tuple(parts) => parts.iter().all(|it| self.is_copy(it)),
            Type::Enum(id) => self.model.enums[*id].variants.iter().all(|it| it.payload.is_empty()),
            _ => false,
        }
    }

    /// Small values are passed as they are, and others by reference.
    pub(crate) fn parameter_type(&self, ty: &Type) -> String {
        format!("{}{}", if self.is_copy(ty) { "" } else { "&" }, self.ty(ty))
    }

    pub(crate) fn outcome(&self, attribute: AttributeId) -> String {
        format!("Outcome<{}>", self.ty(&self.model.attributes[attribute].ty))
    }

    /// How a procedure takes an inherited attribute: as an outcome, or as a function of its parameters.
    pub(crate) fn input_type(&self, attribute: AttributeId) -> String {
        let types = |all: &[Variable]| commas(all.iter().map(|it| self.parameter_type(&it.ty)));
        match &self.model.attributes[attribute].parameters[..] {
            [] => format!("&{}", self.outcome(attribute)),
            parameters => format!("&dyn Fn({}) -> {}", types(parameters), self.outcome(attribute)),
        }
    }

    /// Whether a field of this type leads back to the record or enum that has it.
    pub(crate) fn is_boxed(&self, owner: &Type, field: &Type) -> bool {
        matches!(owner, Type::Record(_) | Type::Enum(_)) && self.model.type_contains(field, &|it| it == owner)
    }

    pub(crate) fn variant_path(&self, id: usize, variant: usize) -> String {
        format!("{}::{}", self.types.enums[id].0, self.types.enums[id].1[variant])
    }

    pub(crate) fn type_declarations(&self) -> String {
        let field = |owner: &Type, ty: &Type| {
            if self.is_boxed(owner, ty) { format!("Boxed<{}>", self.ty(ty)) } else { self.ty(ty) }
        };
        let mut text = String::new();
        for (id, record) in self.model.records.iter().enumerate() {
            let (owner, fields) = (Type::Record(id), || record.fields.iter().zip(&self.types.records[id].1));
            let declared =
                commas(fields().map(|(it, name)| format!("pub {name}: {}", field(&owner, &it.ty))));
            let shown = commas(fields().map(|(it, name)| format!("({}, &self.{name})", literal(&it.name))));
            text += &self.declaration(
                &owner,
                "struct",
                &declared,
                &format!("out.record({}, &[{shown}]);", literal(&record.name)),
            );
        }
        for (id, declared) in self.model.enums.iter().enumerate() {
            let owner = Type::Enum(id);
            let (mut variants, mut arms) = (String::new(), String::new());
            for (variant, name) in declared.variants.iter().zip(&self.types.enums[id].1) {
                let parts = commas((0..variant.payload.len()).map(|it| format!("part_{it}")));
                let wrapped =
                    |inner: &str| if inner.is_empty() { String::new() } else { format!("({inner})") };
                variants += &format!(
                    "{name}{},",
                    wrapped(&commas(variant.payload.iter().map(|it| field(&owner, it))))
                );
                arms += &format!(
                    "Self::{name}{} => out.variant({}, &[{parts}]),",
                    wrapped(&parts),
                    literal(&variant.name)
                );
            }
            let write = if arms.is_empty() {
                "match *self {}".to_owned()
            } else {
                format!("match self {{ {arms} }}")
            };
            text += &self.declaration(&owner, "enum", &variants, &write);
        }
        text
    }

    fn declaration(&self, ty: &Type, keyword: &str, members: &str, write: &str) -> String {
        let (name, copy) = (self.ty(ty), if self.is_copy(ty) { "Copy," } else { "" });
        let doc = documented(&format!("The grammar's `{}`.", self.model.type_name(ty)));
        format!(
            "{doc} #[derive(Clone, {copy} Debug, PartialEq, Eq, PartialOrd, Ord, Hash)] pub {keyword} {name} {{ {members} }}
            impl Data for {} {{ fn write(&self, out: &mut Writer) {{ {write} }} }}",
            name.replace("'t", "'_")
        )
    }
}
