//! Finds and types the methods of strings, collections, indexes, options and enums.

use regex_automata::meta::Regex;

use super::Typer;
use super::builtins::builtin;
use super::convert::is_open;
use super::expressions::typed;
use super::report::{poison, suggestion};
use crate::ast::expr::{self as ast, Argument, Name};
use crate::limits::REGEX_BYTES;
use crate::model::{Builtin, Expr, ExprKind, NodeType, Span, Type};

/// A method's name, what it runs, and its number of arguments.
type Method = (&'static str, Builtin, usize);

const SIZED: &[Method] = &[("len", Builtin::Len, 0), ("is_empty", Builtin::IsEmpty, 0)];
const STRING: &[Method] = &[
    ("slice", Builtin::Slice, 2),
    ("starts_with", Builtin::StartsWith, 1),
    ("ends_with", Builtin::EndsWith, 1),
    ("lower", Builtin::Lower, 0),
    ("upper", Builtin::Upper, 0),
    ("trim", Builtin::Trim, 0),
    ("chars", Builtin::Chars, 0),
    ("split", Builtin::Split, 1),
    ("replace", Builtin::Replace, 2),
    ("to_int", Builtin::ToInt, 0),
];
const LIST: &[Method] = &[
    ("get", Builtin::Get, 1),
    ("slice", Builtin::Slice, 2),
    ("position", Builtin::Position, 1),
    ("starts_with", Builtin::StartsWith, 1),
    ("reverse", Builtin::Reverse, 0),
    ("sort", Builtin::Sort, 0),
    ("unique", Builtin::Unique, 0),
    ("enumerate", Builtin::Enumerate, 0),
    ("zip", Builtin::Zip, 1),
    ("to_set", Builtin::ToSet, 0),
    ("to_map", Builtin::ToMap, 0),
    ("before", Builtin::Before, 1),
    ("after", Builtin::After, 1),
    ("previous", Builtin::Previous, 1),
    ("next", Builtin::Next, 1),
];
const SET: &[Method] = &[
    ("insert", Builtin::Insert, 1),
    ("remove", Builtin::Remove, 1),
    ("is_subset", Builtin::IsSubset, 1),
    ("to_list", Builtin::ToList, 0),
];
const SEQUENCE: &[Method] =
    &[("first", Builtin::First, 0), ("last", Builtin::Last, 0), ("join", Builtin::Join, 1)];
const WITH_CLOSURES: &[Method] = &[
    ("map", Builtin::Map, 1),
    ("filter", Builtin::Filter, 1),
    ("filter_map", Builtin::FilterMap, 1),
    ("flat_map", Builtin::FlatMap, 1),
    ("sort_by", Builtin::SortBy, 1),
    ("find", Builtin::Find, 1),
    ("find_last", Builtin::FindLast, 1),
    ("any", Builtin::Any, 1),
    ("all", Builtin::All, 1),
    ("count", Builtin::Count, 1),
    ("sum", Builtin::Sum, 1),
    ("min", Builtin::Min, 1),
    ("max", Builtin::Max, 1),
    ("union", Builtin::Union, 1),
    ("unbound", Builtin::Unbound, 2),
    ("fold", Builtin::Fold, 2),
    ("index_by", Builtin::IndexBy, 1),
    ("index_by_each", Builtin::IndexByEach, 1),
];
const MAP: &[Method] = &[
    ("get", Builtin::Get, 1),
    ("insert", Builtin::Insert, 2),
    ("remove", Builtin::Remove, 1),
    ("keys", Builtin::Keys, 0),
    ("values", Builtin::Values, 0),
    ("entries", Builtin::Entries, 0),
];
const INDEX: &[Method] = &[
    ("first", Builtin::IndexFirst, 1),
    ("last", Builtin::IndexLast, 1),
    ("all", Builtin::IndexAll, 1),
    ("before", Builtin::IndexBefore, 2),
    ("after", Builtin::IndexAfter, 2),
];

fn methods_of(ty: &Type) -> impl Iterator<Item = &'static Method> + use<> {
    let groups: &[&[Method]] = match ty {
        Type::Str => &[SIZED, STRING],
        Type::List(_) => &[SIZED, LIST, SEQUENCE, WITH_CLOSURES],
        Type::Set(_) => &[SIZED, SET, SEQUENCE, WITH_CLOSURES],
        Type::Map(..) => &[SIZED, MAP],
        Type::Index(..) => &[INDEX],
        Type::Option(_) => &[&[("unwrap", Builtin::Unwrap, 0)]],
        Type::Node(_) => &[&[("path", Builtin::Path, 0)]],
        Type::Enum(_) => &[&[("subvalues", Builtin::Subvalues, 0)]],
        _ => &[],
    };
    groups.iter().copied().flatten()
}

/// The parameters and the result of a method without closures, where the receiver's type decides them.
fn signature(op: Builtin, receiver: &Type) -> Option<(Vec<Type>, Type)> {
    use Builtin as B;
    let same = receiver.clone();
    Some(match (op, receiver) {
        (B::Len, _) => (vec![], Type::Int),
        (B::IsEmpty, _) => (vec![], Type::Bool),
        (B::Slice, _) => (vec![Type::Int, Type::Int], same),
        (B::StartsWith | B::EndsWith | B::IsSubset, _) => (vec![same], Type::Bool),
        (B::Lower | B::Upper | B::Trim | B::Reverse | B::Sort | B::Unique, _) => (vec![], same),
        (B::Chars | B::Subvalues, _) => (vec![], same.list()),
        (B::Split, _) => (vec![Type::Str], Type::Str.list()),
        (B::Replace, _) => (vec![Type::Str, Type::Str], Type::Str),
        (B::ToInt, _) => (vec![], Type::Int.optional()),
        (B::Join, _) => (vec![Type::Str], Type::Str),
        (B::Path, _) => (vec![], Type::Str),
        (B::Unwrap, Type::Option(inner)) => (vec![], (**inner).clone()),
        (_, Type::List(item) | Type::Set(item)) => {
            let item = (**item).clone();
            match (op, &item) {
                (B::Get, _) => (vec![Type::Int], item.optional()),
                (B::First | B::Last, _) => (vec![], item.optional()),
                (B::Position, _) => (vec![item], Type::Int.optional()),
                (B::Before | B::After | B::Insert | B::Remove, _) => (vec![item], same),
                (B::Previous | B::Next, _) => (vec![item.clone()], item.optional()),
                (B::Enumerate, _) => (vec![], Type::Tuple(vec![Type::Int, item]).list()),
                (B::ToList, _) => (vec![], item.list()),
                (B::ToSet, _) => (vec![], item.set()),
                (B::ToMap, Type::Never) => (vec![], Type::Never.map_to(Type::Never)),
                (B::ToMap, Type::Tuple(pair)) if pair.len() == 2 => {
                    (vec![], pair[0].clone().map_to(pair[1].clone()))
                }
                _ => return None,
            }
        }
        (_, Type::Map(key, value)) => {
            let (key, value) = ((**key).clone(), (**value).clone());
            match op {
                B::Get => (vec![key], value.optional()),
                B::Insert => (vec![key, value], same),
                B::Remove => (vec![key], same),
                B::Keys => (vec![], key.set()),
                B::Values => (vec![], value.list()),
                _ => (vec![], Type::Tuple(vec![key, value]).list()),
            }
        }
        (_, Type::Index(key, nonterminal)) => {
            let (key, item) = ((**key).clone(), Type::Node(NodeType::Nonterminal(*nonterminal)));
            match op {
                B::IndexAll => (vec![key], item.list()),
                B::IndexFirst | B::IndexLast => (vec![key], item.optional()),
                _ => (vec![item.clone(), key], item.optional()),
            }
        }
        _ => return None,
    })
}

/// The type that a receiver would have if the arguments were its elements, keys, values or peers.
fn implied_receiver(op: Builtin, receiver: &Type, arguments: &[Expr]) -> Option<Type> {
    let first = arguments.first()?.ty.clone();
    match (op, receiver) {
        (Builtin::StartsWith | Builtin::IsSubset, _) => Some(first),
        (Builtin::Get | Builtin::Slice | Builtin::Join, Type::List(_) | Type::Set(_)) => None,
        (_, Type::List(_)) => Some(first.list()),
        (_, Type::Set(_)) => Some(first.set()),
        (_, Type::Map(..)) => Some(first.map_to(arguments.get(1).map_or(Type::Never, |it| it.ty.clone()))),
        _ => None,
    }
}

fn is_negative_literal(expr: &ast::Expr) -> bool {
    matches!(&expr.kind, ast::ExprKind::Negate(inner) if matches!(inner.kind, ast::ExprKind::Int(_)))
}

fn is_too_large(regex: &regex_syntax::hir::Hir) -> bool {
    let config = Regex::config().nfa_size_limit(Some(REGEX_BYTES));
    Regex::builder().configure(config).build_from_hir(regex).is_err()
}

impl Typer<'_> {
    pub(super) fn method(
        &mut self,
        receiver: Expr,
        name: &Name,
        arguments: &[Argument],
        hint: Option<&Type>,
        span: Span,
    ) -> Expr {
        if receiver.ty == Type::Str && name.text == "matches" {
            return self.matches(receiver, name, arguments, span);
        }
        let Some(method @ &(_, op, count)) = methods_of(&receiver.ty).find(|it| it.0 == name.text) else {
            return self.missing_method(&receiver.ty, name);
        };
        if !self.expect_arguments(name, arguments, count) {
            return poison(span);
        }
        if op == Builtin::Slice && is_negative_literal(&arguments[1].value) {
            let message = "this slice is always empty; count from the end with `len() - 1`";
            return self.fail("arguments", arguments[1].value.span, message);
        }
        let call = match receiver.ty.clone() {
            Type::List(item) | Type::Set(item) if WITH_CLOSURES.contains(method) => {
                self.operation(op, receiver, &item, arguments, hint, span)
            }
            Type::List(item) if op == Builtin::Zip => self.zip(receiver, *item, &arguments[0].value, span),
            _ => self.plain_method(op, receiver, arguments, span),
        };
        let call = call.unwrap_or_else(|| poison(span));
        if let ExprKind::Builtin { arguments, .. } = &call.kind {
            self.mention_built_in(name, &arguments[1..], &call.ty);
        }
        call
    }

    fn plain_method(
        &mut self,
        op: Builtin,
        mut receiver: Expr,
        arguments: &[Argument],
        span: Span,
    ) -> Option<Expr> {
        let Some((parameters, _)) = signature(op, &receiver.ty) else {
            self.mismatch(&receiver, "a list of pairs");
            return None;
        };
        let found: Vec<_> = arguments
            .iter()
            .zip(&parameters)
            .map(|(it, ty)| self.infer_towards(&it.value, Some(ty)))
            .collect();
        // `{}.insert(1)` has no other way to learn its elements' type. A child list is never open.
        if is_open(&receiver.ty)
            && let Some(wider) =
                implied_receiver(op, &receiver.ty, &found).and_then(|it| self.model.join(&receiver.ty, &it))
        {
            receiver = self.convert(receiver, &wider);
        }
        let (parameters, ty) = signature(op, &receiver.ty)?;
        match (op, &ty) {
            (Builtin::Sort, Type::List(item)) => self.require_order(item, receiver.span, "a sort key"),
            (Builtin::Join, _) => {
                if let Type::List(item) | Type::Set(item) = &receiver.ty {
                    self.require_showable(item, receiver.span);
                }
            }
            (Builtin::Unique, Type::List(key))
            | (Builtin::ToSet | Builtin::ToMap | Builtin::Insert, Type::Set(key) | Type::Map(key, _)) => {
                self.findings.require_key(key, span);
            }
            _ => {}
        }
        let converted = found.into_iter().zip(&parameters).map(|(it, ty)| self.convert(it, ty));
        Some(builtin(op, [receiver].into_iter().chain(converted).collect(), ty, span))
    }

    fn zip(&mut self, receiver: Expr, item: Type, other: &ast::Expr, span: Span) -> Option<Expr> {
        let other = self.infer(other);
        match &other.ty {
            Type::List(second) => {
                let ty = Type::Tuple(vec![item, (**second).clone()]).list();
                Some(builtin(Builtin::Zip, vec![receiver, other], ty, span))
            }
            Type::Never => Some(other),
            _ => {
                self.mismatch(&other, "a list");
                None
            }
        }
    }

    fn matches(&mut self, text: Expr, name: &Name, arguments: &[Argument], span: Span) -> Expr {
        if !self.expect_arguments(name, arguments, 1) {
            return poison(span);
        }
        let written = &arguments[0].value;
        let ast::ExprKind::Regex(regex) = &written.kind else {
            return self.fail("arguments", written.span, "expected a regular expression, as in `/[a-z]+/`");
        };
        let cause = match regex_syntax::parse(regex) {
            Ok(parsed) if is_too_large(&parsed) => {
                let limit = REGEX_BYTES >> 20;
                let message = format!("this regular expression needs more than the limit of {limit} MiB");
                return self.fail("limit", written.span, message);
            }
            Ok(_) => None,
            Err(regex_syntax::Error::Parse(error)) => Some(error.kind().to_string()),
            Err(regex_syntax::Error::Translate(error)) => Some(error.kind().to_string()),
            Err(error) => Some(error.to_string()),
        };
        if let Some(cause) = cause {
            return self.fail("invalid-regex", written.span, format!("invalid regular expression: {cause}"));
        }
        self.mention_built_in(name, &[], &Type::Bool);
        let patterns = &mut self.findings.patterns;
        let id = patterns.iter().position(|it| it == regex).unwrap_or_else(|| {
            patterns.push(regex.clone());
            patterns.len() - 1
        });
        typed(ExprKind::Matches(Box::new(text), id), Type::Bool, span)
    }

    pub(super) fn missing_method(&mut self, ty: &Type, name: &Name) -> Expr {
        let text = name.text.as_str();
        let known: Vec<_> =
            methods_of(ty).map(|it| it.0).chain((*ty == Type::Str).then_some("matches")).collect();
        if known.contains(&text) {
            return self.fail(
                "unknown-member",
                name.span,
                format!("`{text}` is a method; call it as `{text}(...)`"),
            );
        }
        self.fail("unknown-member", name.span, format!("{} has no member `{text}`", self.type_name(ty)));
        self.note(match (ty, text) {
            (Type::Tree(_), _) => {
                Some("a tree has attributes once it is attached, with `tree` or `forward`".into())
            }
            (Type::Str | Type::List(_) | Type::Set(_) | Type::Map(..), "contains" | "contains_key") => {
                Some("write `x in collection`".into())
            }
            _ => suggestion(text, known),
        });
        poison(name.span)
    }
}
