//! Gives each form of expression its type: literals and control flow here, the rest in its own module.

use super::convert::required;
use super::facts::Facts;
use super::patterns::bare_name;
use super::report::poison;
use super::types::{Resolver, bounded};
use super::{Typer, deeper};
use crate::ast::expr::{self as ast, ExprKind as Written, PatternKind, StrPart};
use crate::model::{Arm, BinaryOp, Expr, ExprKind, Pattern, Span, Type};

pub(super) fn typed(kind: ExprKind, ty: Type, span: Span) -> Expr {
    Expr { kind, ty, span }
}

pub(super) fn none(span: Span) -> Expr {
    typed(ExprKind::None, Type::Never.optional(), span)
}

pub(super) fn arm(pattern: Pattern, body: Expr) -> Arm {
    Arm { pattern, guard: None, body }
}

impl Typer<'_> {
    /// The expression at its own type. The hint only settles what has no type by itself: `{}`, and a
    /// variant that several enums have.
    pub(crate) fn infer_towards(&mut self, expr: &ast::Expr, hint: Option<&Type>) -> Expr {
        let mut found = deeper(|| self.infer_form(expr, hint));
        found.ty = bounded(self.findings, found.ty, expr.span);
        self.note_narrower(expr, &found);
        found
    }

    fn infer_form(&mut self, expr: &ast::Expr, hint: Option<&Type>) -> Expr {
        let span = expr.span;
        let shape = hint.map(required);
        match &expr.kind {
            Written::None => none(span),
            Written::Bool(value) => typed(ExprKind::Bool(*value), Type::Bool, span),
            Written::Int(value) => typed(ExprKind::Int(value.clone()), Type::Int, span),
            Written::Str(parts) => self.string(parts, span),
            Written::Regex(_) => {
                self.fail("misplaced", span, "only `matches` and `captures` take a regular expression")
            }
            Written::Closure(..) => {
                self.fail("misplaced", span, "only the operations on lists and sets take a closure")
            }
            Written::This => self.this_or_root("self", span),
            Written::Root => self.this_or_root("root", span),
            Written::Name(name) => self.name(name, hint),
            Written::Call(name, arguments) => self.call(name, arguments, hint, span),
            Written::Member { receiver, optional, name, arguments } => {
                self.member(receiver, *optional, name, arguments.as_deref(), hint, span)
            }
            Written::At(collection, key) => self.at(collection, key, span),
            Written::Tuple(parts) => {
                let hints = if let Some(Type::Tuple(hints)) = shape { hints.as_slice() } else { &[] };
                let parts: Vec<_> =
                    (0..).zip(parts).map(|(at, it)| self.infer_towards(it, hints.get(at))).collect();
                let ty = Type::Tuple(parts.iter().map(|it| it.ty.clone()).collect());
                typed(ExprKind::Tuple(parts), ty, span)
            }
            Written::List(items) => {
                let hint = if let Some(Type::List(item)) = shape { Some(&**item) } else { None };
                let (items, ty) = self.alike(&items.iter().collect::<Vec<_>>(), hint);
                typed(ExprKind::List(items), ty.list(), span)
            }
            Written::Set(items) if items.is_empty() && matches!(shape, Some(Type::Map(..))) => {
                self.map(&[], shape, span)
            }
            Written::Set(items) => {
                let hint = if let Some(Type::Set(item)) = shape { Some(&**item) } else { None };
                let (items, ty) = self.alike(&items.iter().collect::<Vec<_>>(), hint);
                self.findings.require_key(&ty, span);
                typed(ExprKind::Set(items), ty.set(), span)
            }
            Written::Map(entries) => self.map(entries, shape, span),
            Written::Record(name, fields) => self.record(name, fields, span),
            Written::Not(_) | Written::Binary(BinaryOp::And | BinaryOp::Or | BinaryOp::Implies, ..) => {
                self.condition(expr).0
            }
            Written::Negate(inner) => self.negate(inner, span),
            Written::Binary(op, left, right) => self.binary(*op, left, right, hint, span),
            Written::Is(value, pattern) => self.is(value, pattern, span),
            Written::As(value, ty) => self.cast(value, ty, span),
            Written::If(condition, then, otherwise) => {
                self.conditional(condition, then, otherwise.as_deref(), hint, span)
            }
            Written::Match(value, arms) => self.match_arms(value, arms, hint, span),
            Written::Let { pattern, ty, value, body } => {
                let value = match (ty.as_ref().map(|ty| self.resolver().resolve(ty)), bare_name(pattern)) {
                    (Some(ty), _) => self.check(value, &ty),
                    (None, Some(name)) => self.infer_bound(value, name),
                    (None, None) if matches!(pattern.kind, PatternKind::Tuple(_)) => {
                        self.infer_present(value)
                    }
                    (None, None) => self.infer(value),
                };
                let outer = self.scope.len();
                let pattern = self.irrefutable(pattern, &value.ty);
                let body = self.infer_towards(body, hint);
                self.scope.truncate(outer);
                self.matching(value, vec![arm(pattern, body)], None, span)
            }
        }
    }

    fn conditional(
        &mut self,
        condition: &ast::Expr,
        then: &ast::Expr,
        otherwise: Option<&ast::Expr>,
        hint: Option<&Type>,
        span: Span,
    ) -> Expr {
        let (condition, Facts { when_true, when_false }) = self.condition(condition);
        let (mut then, mut otherwise) = match otherwise {
            Some(otherwise) => {
                let (branches, facts) = ([then, otherwise], [when_true, when_false]);
                let mut found = self.infer_siblings(&branches, hint, |typer, at, hint| {
                    typer.assuming(&facts[at], |typer| typer.infer_towards(branches[at], hint))
                });
                let otherwise = found.swap_remove(1);
                (found.swap_remove(0), otherwise)
            }
            None => (self.assuming(&when_true, |typer| typer.infer_towards(then, hint)), none(span)),
        };
        let ty = self.unify(&mut [&mut then, &mut otherwise], hint);
        typed(ExprKind::If(Box::new(condition), Box::new(then), Box::new(otherwise)), ty, span)
    }

    /// The `x` of `+= x`, written out as a value of the type `collection` with that one element.
    pub(crate) fn element_of_collection(&mut self, expr: &ast::Expr, collection: &Type) -> Expr {
        let span = expr.span;
        let kind = match (collection, &expr.kind) {
            (Type::List(item), _) => ExprKind::List(vec![self.check(expr, item)]),
            (Type::Set(item), _) => ExprKind::Set(vec![self.check(expr, item)]),
            (Type::Map(key, value), Written::Tuple(pair)) if pair.len() == 2 => {
                ExprKind::Map(vec![(self.check(&pair[0], key), self.check(&pair[1], value))])
            }
            (Type::Map(key, value), _) => {
                let pair = self.check(expr, &Type::Tuple(vec![(**key).clone(), (**value).clone()]));
                let [(key_id, key), (value_id, value)] = [key, value].map(|ty| self.temporary(ty, span));
                let entry = typed(ExprKind::Map(vec![(key, value)]), collection.clone(), span);
                let pattern = Pattern::Tuple(vec![Pattern::Bind(key_id), Pattern::Bind(value_id)]);
                ExprKind::Match(Box::new(pair), vec![arm(pattern, entry)])
            }
            _ => return self.check(expr, collection),
        };
        typed(kind, collection.clone(), span)
    }

    pub(super) fn resolver(&mut self) -> Resolver<'_> {
        Resolver { model: self.model, names: self.names, findings: self.findings }
    }

    /// A new hidden variable, and the expression that reads it.
    pub(super) fn temporary(&mut self, ty: &Type, span: Span) -> (usize, Expr) {
        let id = self.declare_hidden("_", ty.clone());
        (id, typed(ExprKind::Variable(id), ty.clone(), span))
    }

    /// A match whose arms are brought to one type.
    pub(super) fn matching(
        &mut self,
        value: Expr,
        mut arms: Vec<Arm>,
        hint: Option<&Type>,
        span: Span,
    ) -> Expr {
        let ty = self.unify(&mut arms.iter_mut().map(|arm| &mut arm.body).collect::<Vec<_>>(), hint);
        typed(ExprKind::Match(Box::new(value), arms), ty, span)
    }

    /// Whether the expression is better checked after its siblings, whose type then serves as its hint.
    pub(super) fn needs_hint(&self, expr: &ast::Expr) -> bool {
        match &expr.kind {
            Written::Set(items) if items.is_empty() => true,
            Written::Set(items) | Written::List(items) => {
                !items.is_empty() && items.iter().all(|it| self.needs_hint(it))
            }
            Written::Name(name) => !self.is_value(&name.text) && self.variants_named(&name.text).len() > 1,
            Written::Call(name, _) => self.variants_named(&name.text).len() > 1,
            _ => false,
        }
    }

    /// Infers expressions that are meant to have one type, each through `infer` with the best hint there is.
    pub(super) fn infer_siblings(
        &mut self,
        siblings: &[&ast::Expr],
        hint: Option<&Type>,
        mut infer: impl FnMut(&mut Self, usize, Option<&Type>) -> Expr,
    ) -> Vec<Expr> {
        let mut order: Vec<usize> = (0..siblings.len()).collect();
        order.sort_by_cached_key(|at| self.needs_hint(siblings[*at]));
        let mut found: Vec<Expr> = siblings.iter().map(|it| poison(it.span)).collect();
        let mut seen = Type::Never;
        for at in order {
            let useful = hint.filter(|it| *required(it) != Type::Never);
            found[at] = infer(self, at, useful.or(Some(&seen)));
            seen = self.model.join(&seen, &found[at].ty).unwrap_or(seen);
        }
        found
    }

    pub(super) fn infer_pair(
        &mut self,
        left: &ast::Expr,
        right: &ast::Expr,
        hint: Option<&Type>,
    ) -> (Expr, Expr) {
        let pair = [left, right];
        let mut found =
            self.infer_siblings(&pair, hint, |typer, at, hint| typer.infer_towards(pair[at], hint));
        let right = found.swap_remove(1);
        (found.swap_remove(0), right)
    }

    /// The expressions at their common type.
    fn alike(&mut self, items: &[&ast::Expr], hint: Option<&Type>) -> (Vec<Expr>, Type) {
        let mut found =
            self.infer_siblings(items, hint, |typer, at, hint| typer.infer_towards(items[at], hint));
        let ty = self.unify(&mut found.iter_mut().collect::<Vec<_>>(), hint);
        (found, ty)
    }

    fn map(&mut self, entries: &[(ast::Expr, ast::Expr)], hint: Option<&Type>, span: Span) -> Expr {
        let hints = if let Some(Type::Map(key, value)) = hint { Some((&**key, &**value)) } else { None };
        let (key_hint, value_hint) = hints.unzip();
        let (keys, values): (Vec<_>, Vec<_>) = entries.iter().map(|(key, value)| (key, value)).unzip();
        let (keys, key) = self.alike(&keys, key_hint);
        let (values, value) = self.alike(&values, value_hint);
        self.findings.require_key(&key, span);
        typed(ExprKind::Map(keys.into_iter().zip(values).collect()), key.map_to(value), span)
    }

    fn string(&mut self, parts: &[StrPart], span: Span) -> Expr {
        let kind = match parts {
            [] => ExprKind::Str(String::new()),
            [StrPart::Text(text)] => ExprKind::Str(text.clone()),
            _ => ExprKind::Interpolate(parts.iter().map(|part| self.string_part(part, span)).collect()),
        };
        typed(kind, Type::Str, span)
    }

    fn string_part(&mut self, part: &StrPart, span: Span) -> Expr {
        match part {
            StrPart::Text(text) => typed(ExprKind::Str(text.clone()), Type::Str, span),
            StrPart::Expr(expr) => {
                let value = self.infer(expr);
                self.require_showable(&value.ty, value.span);
                value
            }
        }
    }

    pub(super) fn require_showable(&mut self, ty: &Type, span: Span) {
        if self.model.holds_nodes(ty) {
            self.fail("not-showable", span, format!("a string cannot show {}", self.type_name(ty)));
            self.note(match required(ty) {
                Type::Token => "the text of a token is its `.text`".to_owned(),
                _ => "nodes, tokens and trees have no text form; show one of their attributes".to_owned(),
            });
        }
    }
}
