//! Resolves written types and aliases.

use rustc_hash::FxHashMap;

use super::report::{counted, suggestion};
use super::{Findings, Names, deeper};
use crate::TokenClass;
use crate::ast::expr::{Name, TypeExpr, TypeKind};
use crate::model::{Child, Model, Multiplicity, NodeType, NonterminalId, ProductionId, Span, Type};

const BUILT_IN_TYPES: &[&str] =
    &["Bool", "Int", "Rat", "Str", "Token", "Node", "List", "Set", "Map", "Tree", "Index"];

/// Aliases and `let`s can double a type at every step, so its parts are counted.
const MAX_TYPE_PARTS: usize = 500;

pub(crate) fn resolve_type(model: &Model, names: &Names, findings: &mut Findings, ty: &TypeExpr) -> Type {
    Resolver { model, names, findings }.resolve(ty)
}

/// Adds the aliases, which may use each other in any order, to [`Names::types`].
pub(crate) fn define_aliases(
    model: &Model,
    names: &mut Names,
    findings: &mut Findings,
    aliases: &[(&Name, &TypeExpr)],
) {
    let mut pending: FxHashMap<&str, (&Name, &TypeExpr)> = FxHashMap::default();
    for &(name, ty) in aliases {
        pending.entry(&name.text).or_insert((name, ty));
    }
    for (name, _) in aliases {
        let mut stack: Vec<_> = pending.remove(name.text.as_str()).into_iter().collect();
        while let Some(&(name, ty)) = stack.last() {
            let mut used = Vec::new();
            names_within(ty, &mut used);
            if let Some(next) = used.iter().find_map(|it| pending.remove(it.text.as_str())) {
                stack.push(next);
                continue;
            }
            let resolved = match used.iter().find(|it| stack.iter().any(|(open, _)| open.text == it.text)) {
                Some(again) => {
                    let message = format!("the type `{}` is defined by itself", again.text);
                    let problem = findings.error("type-cycle", again.span, message);
                    problem.notes.push("only a record or an enum may contain itself".into());
                    Type::Never
                }
                None => resolve_type(model, names, findings, ty),
            };
            names.types.entry(name.text.clone()).or_insert((resolved, name.span));
            stack.pop();
        }
    }
}

fn names_within<'a>(ty: &'a TypeExpr, found: &mut Vec<&'a Name>) {
    match &ty.kind {
        TypeKind::Named(name, arguments) => {
            found.push(name);
            arguments.iter().for_each(|it| names_within(it, found));
        }
        TypeKind::Production(name, _) => found.push(name),
        TypeKind::Range(..) => {}
        TypeKind::Option(inner) => names_within(inner, found),
        TypeKind::Tuple(parts) => parts.iter().for_each(|it| names_within(it, found)),
    }
}

/// The type, or `Never` and an error if it has grown beyond reason.
pub(super) fn bounded(findings: &mut Findings, ty: Type, span: Span) -> Type {
    fn parts(ty: &Type) -> usize {
        1 + match ty {
            Type::Option(inner) | Type::List(inner) | Type::Set(inner) | Type::Index(inner, _) => {
                parts(inner)
            }
            Type::Map(key, value) => parts(key) + parts(value),
            Type::Tuple(all) => all.iter().map(parts).sum(),
            _ => 0,
        }
    }
    if parts(&ty) <= MAX_TYPE_PARTS {
        return ty;
    }
    findings.error("limit", span, format!("this type has more than {MAX_TYPE_PARTS} parts; use a record"));
    Type::Never
}

pub(super) struct Resolver<'a> {
    pub(super) model: &'a Model,
    pub(super) names: &'a Names,
    pub(super) findings: &'a mut Findings,
}

impl Resolver<'_> {
    pub(super) fn resolve(&mut self, ty: &TypeExpr) -> Type {
        let resolved = deeper(|| match &ty.kind {
            TypeKind::Named(name, arguments) => self.named(name, arguments),
            TypeKind::Production(nonterminal, variant) => match self.production(nonterminal, variant) {
                Some(id) => self.model.production_type(id),
                None => Type::Never,
            },
            TypeKind::Range(low, high) => match (i64::try_from(low), i64::try_from(high)) {
                (Ok(low), Ok(high)) if low <= high => Type::Range(low, high),
                (Ok(_), Ok(_)) => self.invalid(ty.span, format!("the range {low}..{high} is empty")),
                _ => self.invalid(ty.span, "the bounds of a range must fit in 64 bits".into()),
            },
            TypeKind::Option(inner) => self.resolve(inner).optional(),
            TypeKind::Tuple(parts) => Type::Tuple(parts.iter().map(|it| self.resolve(it)).collect()),
        });
        bounded(self.findings, resolved, ty.span)
    }

    pub(super) fn named(&mut self, name: &Name, arguments: &[TypeExpr]) -> Type {
        let text = name.text.as_str();
        if !BUILT_IN_TYPES.contains(&text) || arguments.is_empty() && self.names.types.contains_key(text) {
            let ty = self.declared(name);
            if arguments.is_empty() || ty == Type::Never {
                return ty;
            }
        } else {
            self.findings.mention(
                self.names,
                name.span,
                TokenClass::Type,
                None,
                format!("built-in type {text}"),
            );
        }
        match (text, arguments) {
            ("Bool", []) => Type::Bool,
            ("Int", []) => Type::Int,
            ("Rat", []) => Type::Rat,
            ("Str", []) => Type::Str,
            ("Token", []) => Type::Token,
            ("Node", []) => Type::Node(NodeType::Any),
            ("List", [item]) => self.resolve(item).list(),
            ("Set", [item]) => self.key(item).set(),
            ("Map", [key, value]) => self.key(key).map_to(self.resolve(value)),
            ("Tree", [node]) => self.nonterminal(node).map_or(Type::Never, Type::Tree),
            ("Index", [key, node]) => {
                let key = Box::new(self.key(key));
                self.nonterminal(node).map_or(Type::Never, |id| Type::Index(key, id))
            }
            _ => {
                let wanted = match text {
                    "List" | "Set" | "Tree" => 1,
                    "Map" | "Index" => 2,
                    _ => 0,
                };
                let wanted = counted(wanted, "type argument");
                self.invalid(name.span, format!("`{text}` takes {wanted}, found {}", arguments.len()))
            }
        }
    }

    fn declared(&mut self, name: &Name) -> Type {
        let Some((ty, definition)) = self.names.types.get(&name.text) else {
            let known = self.names.types.keys().map(String::as_str).chain(BUILT_IN_TYPES.iter().copied());
            let problem =
                self.findings.error("unknown-type", name.span, format!("unknown type `{}`", name.text));
            problem.notes.extend(suggestion(&name.text, known));
            return Type::Never;
        };
        let spelled = self.model.type_name(ty);
        let (mention, description) = match ty {
            Type::Record(id) if self.names.type_parameters.contains(id) => {
                (TokenClass::Type, format!("type parameter {spelled}"))
            }
            _ if spelled != name.text => (TokenClass::Type, format!("type {} = {spelled}", name.text)),
            Type::Node(_) => (TokenClass::Nonterminal, format!("nonterminal {spelled}")),
            Type::Record(_) => (TokenClass::Type, format!("record {spelled}")),
            Type::Enum(_) => (TokenClass::Type, format!("enum {spelled}")),
            _ => (TokenClass::Type, format!("extern type {spelled}")),
        };
        self.findings.mention(self.names, name.span, mention, Some(*definition), description);
        ty.clone()
    }

    /// The production `nonterminal.variant`.
    pub(super) fn production(&mut self, nonterminal: &Name, variant: &Name) -> Option<ProductionId> {
        let ty = self.named(nonterminal, &[]);
        let id = self.expect_nonterminal(&ty, nonterminal.span)?;
        let (model, nonterminal) = (self.model, &self.model.nonterminals[id]);
        let variant_of =
            |id: &ProductionId| model.productions[*id].name.rsplit('.').next().unwrap_or_default();
        let Some(&id) = nonterminal.productions.iter().find(|id| variant_of(id) == variant.text) else {
            let message = format!("`{}` has no production `{}`", nonterminal.name, variant.text);
            let problem = self.findings.error("unknown-name", variant.span, message);
            problem.notes.extend(suggestion(&variant.text, nonterminal.productions.iter().map(variant_of)));
            return None;
        };
        let production = &model.productions[id];
        let description = format!("production {}", production.name);
        self.findings.mention(
            self.names,
            variant.span,
            TokenClass::Production,
            Some(production.span),
            description,
        );
        Some(id)
    }

    fn nonterminal(&mut self, ty: &TypeExpr) -> Option<NonterminalId> {
        let resolved = self.resolve(ty);
        self.expect_nonterminal(&resolved, ty.span)
    }

    fn expect_nonterminal(&mut self, ty: &Type, span: Span) -> Option<NonterminalId> {
        match ty {
            Type::Node(NodeType::Nonterminal(id)) => return Some(*id),
            Type::Never => {}
            _ => {
                _ = self.invalid(span, format!("expected a nonterminal, found {}", self.model.type_name(ty)))
            }
        }
        None
    }

    fn key(&mut self, ty: &TypeExpr) -> Type {
        let key = self.resolve(ty);
        self.findings.require_key(&key, ty.span);
        key
    }

    fn invalid(&mut self, span: Span, message: String) -> Type {
        self.findings.error("invalid-type", span, message);
        Type::Never
    }
}

impl Model {
    /// The narrowest type of a production's nodes.
    pub fn production_type(&self, id: ProductionId) -> Type {
        let nonterminal = self.productions[id].nonterminal;
        Type::Node(match self.nonterminals[nonterminal].productions.len() {
            1 => NodeType::Nonterminal(nonterminal),
            _ => NodeType::Production(id),
        })
    }

    /// The type of a child's label.
    pub fn child_type(&self, child: &Child) -> Type {
        let item = child.nonterminal.map_or(Type::Token, |id| Type::Node(NodeType::Nonterminal(id)));
        item.repeated(child.multiplicity)
    }
}

impl Type {
    pub(crate) fn optional(self) -> Type {
        match self {
            Type::Option(_) => self,
            _ => Type::Option(Box::new(self)),
        }
    }

    pub(crate) fn list(self) -> Type {
        Type::List(Box::new(self))
    }

    pub(crate) fn set(self) -> Type {
        Type::Set(Box::new(self))
    }

    pub(super) fn map_to(self, value: Type) -> Type {
        Type::Map(Box::new(self), Box::new(value))
    }

    pub(super) fn repeated(self, multiplicity: Multiplicity) -> Type {
        match multiplicity {
            Multiplicity::One => self,
            Multiplicity::Optional => self.optional(),
            Multiplicity::List => self.list(),
            Multiplicity::OptionalList => self.list().optional(),
        }
    }
}
