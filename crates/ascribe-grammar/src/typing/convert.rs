//! Which types stand for which, and the conversions between them.

use super::Typer;
use super::expressions::none;
use super::report::poison;
use crate::model::{Expr, ExprKind, Model, NodeType, Type};

/// The type without its option.
pub(super) fn required(ty: &Type) -> &Type {
    match ty {
        Type::Option(inner) => inner,
        _ => ty,
    }
}

pub(super) fn is_integer(ty: &Type) -> bool {
    matches!(ty, Type::Int | Type::Range(..))
}

/// Whether a part of the type is still open, as in that of `[]`, or was lost to an error.
pub(super) fn is_open(ty: &Type) -> bool {
    match ty {
        Type::Never => true,
        Type::Option(inner) | Type::List(inner) | Type::Set(inner) | Type::Index(inner, _) => is_open(inner),
        Type::Map(key, value) => is_open(key) || is_open(value),
        Type::Tuple(parts) => parts.iter().any(is_open),
        _ => false,
    }
}

impl Model {
    /// Whether a value of type `from` may stand where `to` is wanted.
    pub(crate) fn fits(&self, from: &Type, to: &Type) -> bool {
        match (from, to) {
            (Type::Never, _) => true,
            (_, Type::Option(to)) => self.fits(required(from), to),
            (Type::Int | Type::Range(..), Type::Int | Type::Range(..) | Type::Rat) => true,
            (Type::Node(from), Type::Node(to)) => self.is_within(*from, *to),
            (Type::Node(from), Type::Tree(to)) => self.nonterminal_of(*from) == Some(*to),
            (Type::List(from), Type::List(to)) | (Type::Set(from), Type::Set(to)) => self.fits(from, to),
            (Type::Map(key, value), Type::Map(to_key, to_value)) => {
                self.fits(key, to_key) && self.fits(value, to_value)
            }
            (Type::Tuple(from), Type::Tuple(to)) => {
                from.len() == to.len() && from.iter().zip(to).all(|(from, to)| self.fits(from, to))
            }
            _ => from == to,
        }
    }

    /// Whether every node of `inner` is one of `outer`.
    pub(super) fn is_within(&self, inner: NodeType, outer: NodeType) -> bool {
        match outer {
            NodeType::Any => true,
            NodeType::Nonterminal(id) => self.nonterminal_of(inner) == Some(id),
            NodeType::Production(_) => inner == outer,
        }
    }

    /// The narrowest type that holds all values of both.
    pub(super) fn join(&self, left: &Type, right: &Type) -> Option<Type> {
        Some(match (left, right) {
            _ if left == right => left.clone(),
            (Type::Never, other) | (other, Type::Never) => other.clone(),
            (Type::Option(_), _) | (_, Type::Option(_)) => {
                self.join(required(left), required(right))?.optional()
            }
            _ if is_integer(left) && is_integer(right) => Type::Int,
            (Type::Rat, other) | (other, Type::Rat) if is_integer(other) => Type::Rat,
            (Type::Node(left), Type::Node(right)) => Type::Node(match self.nonterminal_of(*left) {
                Some(id) if self.nonterminal_of(*right) == Some(id) => NodeType::Nonterminal(id),
                _ => NodeType::Any,
            }),
            (tree @ Type::Tree(_), other) | (other, tree @ Type::Tree(_)) if self.fits(other, tree) => {
                tree.clone()
            }
            (Type::List(left), Type::List(right)) => self.join(left, right)?.list(),
            (Type::Set(left), Type::Set(right)) => self.join(left, right)?.set(),
            (Type::Map(key, value), Type::Map(other_key, other_value)) => {
                self.join(key, other_key)?.map_to(self.join(value, other_value)?)
            }
            (Type::Tuple(left), Type::Tuple(right)) if left.len() == right.len() => Type::Tuple(
                left.iter().zip(right).map(|(left, right)| self.join(left, right)).collect::<Option<_>>()?,
            ),
            _ => return None,
        })
    }
}

impl Typer<'_> {
    /// Wraps the expression in a conversion if its type is not `expected`, or reports that it cannot be.
    pub(crate) fn convert(&mut self, expr: Expr, expected: &Type) -> Expr {
        if expr.ty == *expected {
            return expr;
        }
        let (span, ty) = (expr.span, expected.clone());
        if !self.model.fits(&expr.ty, expected) {
            let expr = self.narrowed(&expr).unwrap_or(expr);
            if self.model.fits(&expr.ty, expected) {
                return self.convert(expr, expected);
            }
            self.report_misfit(&expr, expected);
            return Expr { ty, ..poison(span) };
        }
        let is_empty = match (&expr.kind, &expr.ty) {
            (ExprKind::None, Type::Option(_)) => true,
            (ExprKind::List(items) | ExprKind::Set(items), _) => {
                items.is_empty() && required(expected) == expected
            }
            (ExprKind::Map(entries), _) => entries.is_empty() && required(expected) == expected,
            _ => false,
        };
        if let (ExprKind::Int(value), Type::Range(low, high)) = (&expr.kind, required(expected))
            && !i64::try_from(value).is_ok_and(|it| (*low..=*high).contains(&it))
        {
            self.findings.error("out-of-range", span, format!("{value} is not within {low}..{high}"));
        }
        Expr { kind: if is_empty { expr.kind } else { ExprKind::Convert(Box::new(expr)) }, ty, span }
    }

    /// Reports at the innermost branch or element that is to blame.
    fn report_misfit(&mut self, mut expr: &Expr, mut expected: &Type) {
        // An open type that is demanded is what an earlier error left behind.
        if is_open(expected) && self.findings.has_errors() {
            return;
        }
        loop {
            let parts: Vec<(&Expr, &Type)> = match (&expr.kind, required(expected)) {
                (ExprKind::If(_, then, otherwise), _) if otherwise.span != expr.span => {
                    vec![(then, expected), (otherwise, expected)]
                }
                (ExprKind::Match(_, arms), _) if arms.iter().all(|arm| arm.body.span != expr.span) => {
                    arms.iter().map(|arm| (&arm.body, expected)).collect()
                }
                (ExprKind::List(items), Type::List(item)) | (ExprKind::Set(items), Type::Set(item)) => {
                    items.iter().map(|it| (it, &**item)).collect()
                }
                _ => Vec::new(),
            };
            let mut parts = parts.into_iter().map(|(part, ty)| (part.unconverted(), ty));
            let Some(culprit) = parts.find(|(part, ty)| !self.model.fits(&part.ty, ty)) else { break };
            (expr, expected) = culprit;
        }
        // A `none` has taken the type of its siblings, which is not what was written.
        let written = none(expr.span);
        let expr = if matches!(expr.kind, ExprKind::None) { &written } else { expr };
        self.mismatch(expr, &self.type_name(expected));
        let advice = match (&expr.ty, required(expected)) {
            (Type::Option(inner), _) if **inner != Type::Never && self.model.fits(inner, expected) => {
                "say what `none` becomes with `??` or `match`, or use `.unwrap()`"
            }
            (Type::Token, Type::Str) => "the text of a token is its `.text`",
            (Type::Rat, Type::Int) => "`/` gives a Rat; `div(a, b)` and `floor(x)` give an Int",
            (Type::Node(found), Type::Node(wanted)) if self.model.is_within(*wanted, *found) => {
                "narrow a node with `is`, `as` or `match`"
            }
            _ => return,
        };
        self.note(advice.to_owned());
    }

    /// Brings branches or elements to one type, and gives it. Where they have none, those that differ from
    /// the hint, or else from the ones before them, are reported.
    pub(super) fn unify(&mut self, parts: &mut [&mut Expr], hint: Option<&Type>) -> Type {
        let mut joined = Type::Never;
        let mut agree = true;
        for part in parts.iter() {
            match self.model.join(&joined, &part.ty) {
                Some(wider) => joined = wider,
                None => agree = false,
            }
        }
        let fitting_hint = hint.filter(|hint| parts.iter().any(|it| self.model.fits(&it.ty, hint)));
        let ty = fitting_hint.filter(|_| !agree).cloned().unwrap_or(joined);
        for part in parts {
            let found = std::mem::replace(&mut **part, poison(Default::default()));
            **part = self.convert(found, &ty);
        }
        if agree { ty } else { Type::Never }
    }

    /// The expression as an option.
    pub(super) fn lift(&mut self, expr: Expr) -> Expr {
        let ty = expr.ty.clone().optional();
        self.convert(expr, &ty)
    }

    /// The expression as an `Int` or a `Rat`.
    pub(super) fn number(&mut self, expr: Expr) -> Expr {
        let expr = self.present(expr);
        match expr.ty {
            Type::Rat => expr,
            Type::Never | Type::Int | Type::Range(..) => self.convert(expr, &Type::Int),
            _ => {
                self.mismatch(&expr, "a number");
                poison(expr.span)
            }
        }
    }

    /// The expression as something that `<` compares.
    pub(super) fn comparable(&mut self, expr: Expr) -> Expr {
        let expr = self.present(expr);
        match expr.ty {
            Type::Never | Type::Str | Type::Rat => expr,
            // Each instance is checked for it.
            Type::Record(id) if self.names.type_parameters.contains(&id) => expr,
            Type::Int | Type::Range(..) => self.convert(expr, &Type::Int),
            _ => {
                self.mismatch(&expr, "a number or a string");
                poison(expr.span)
            }
        }
    }
}
