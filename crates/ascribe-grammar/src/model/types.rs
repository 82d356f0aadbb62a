//! The types of the grammar language.

use super::{Model, NonterminalId, ProductionId, Span};

/// An index into [`Model::records`].
pub type RecordId = usize;
/// An index into [`Model::enums`].
pub type EnumId = usize;

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Type {
    /// Has no values: the element of `[]`, the content of `none`, the result of `fail`.
    Never,
    Bool,
    Int,
    /// The integers between two bounds, both included.
    Range(i64, i64),
    Rat,
    Str,
    Token,
    Node(NodeType),
    /// A tree that an equation built, not yet attached anywhere.
    Tree(NonterminalId),
    /// Never holds another option.
    Option(Box<Type>),
    Tuple(Vec<Type>),
    List(Box<Type>),
    Set(Box<Type>),
    Map(Box<Type>, Box<Type>),
    /// The items of a child list by key.
    Index(Box<Type>, NonterminalId),
    Record(RecordId),
    Enum(EnumId),
    /// An index into [`Model::host_types`].
    Host(usize),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum NodeType {
    Any,
    Nonterminal(NonterminalId),
    /// Only for a nonterminal that has several.
    Production(ProductionId),
}

#[derive(Clone, Debug)]
pub struct Variable {
    pub name: String,
    pub ty: Type,
}

#[derive(Clone, Debug)]
pub struct Record {
    pub name: String,
    pub span: Span,
    pub fields: Vec<Variable>,
}

#[derive(Clone, Debug)]
pub struct Enum {
    pub name: String,
    pub span: Span,
    pub variants: Vec<Variant>,
    /// Equal values are one value in memory.
    pub shared: bool,
}

#[derive(Clone, Debug)]
pub struct Variant {
    pub name: String,
    pub payload: Vec<Type>,
}

impl Model {
    /// Whether `test` holds for `ty` or any type within it.
    pub fn type_contains(&self, ty: &Type, test: &dyn Fn(&Type) -> bool) -> bool {
        let mut seen: Vec<&Type> = Vec::new();
        let mut pending = vec![ty];
        while let Some(ty) = pending.pop() {
            if test(ty) {
                return true;
            }
            match ty {
                Type::Option(inner) | Type::List(inner) | Type::Set(inner) => pending.push(inner),
                Type::Map(key, value) => pending.extend([&**key, &**value]),
                Type::Tuple(parts) => pending.extend(parts),
                Type::Record(_) | Type::Enum(_) if seen.contains(&ty) => {}
                Type::Record(id) => {
                    seen.push(ty);
                    pending.extend(self.records[*id].fields.iter().map(|field| &field.ty));
                }
                Type::Enum(id) => {
                    seen.push(ty);
                    pending.extend(self.enums[*id].variants.iter().flat_map(|variant| &variant.payload));
                }
                _ => {}
            }
        }
        false
    }

    /// Whether a value of the type can point into a document.
    pub fn holds_nodes(&self, ty: &Type) -> bool {
        self.type_contains(ty, &|ty| {
            matches!(ty, Type::Node(_) | Type::Token | Type::Tree(_) | Type::Index(..))
        })
    }

    /// The nonterminal of every node of this type, if they share one.
    pub fn nonterminal_of(&self, node: NodeType) -> Option<NonterminalId> {
        match node {
            NodeType::Any => None,
            NodeType::Nonterminal(id) => Some(id),
            NodeType::Production(id) => Some(self.productions[id].nonterminal),
        }
    }

    /// The type as a grammar spells it.
    pub fn type_name(&self, ty: &Type) -> String {
        let name = |ty| self.type_name(ty);
        match ty {
            Type::Never => "_".into(),
            Type::Bool => "Bool".into(),
            Type::Int => "Int".into(),
            Type::Range(low, high) => format!("{low}..{high}"),
            Type::Rat => "Rat".into(),
            Type::Str => "Str".into(),
            Type::Token => "Token".into(),
            Type::Node(NodeType::Any) => "Node".into(),
            Type::Node(NodeType::Nonterminal(id)) => self.nonterminals[*id].name.clone(),
            Type::Node(NodeType::Production(id)) => self.productions[*id].name.clone(),
            Type::Tree(id) => format!("Tree<{}>", self.nonterminals[*id].name),
            Type::Option(inner) => format!("{}?", name(inner)),
            Type::Tuple(parts) => format!("({})", parts.iter().map(name).collect::<Vec<_>>().join(", ")),
            Type::List(inner) => format!("List<{}>", name(inner)),
            Type::Set(inner) => format!("Set<{}>", name(inner)),
            Type::Map(key, value) => format!("Map<{}, {}>", name(key), name(value)),
            Type::Index(key, id) => format!("Index<{}, {}>", name(key), self.nonterminals[*id].name),
            Type::Record(id) => self.records[*id].name.clone(),
            Type::Enum(id) => self.enums[*id].name.clone(),
            Type::Host(id) => self.host_types[*id].clone(),
        }
    }
}
