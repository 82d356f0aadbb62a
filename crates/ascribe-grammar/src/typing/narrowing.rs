//! Narrowing: after `x != none` or `x is Expr.Use`, `x` may be used at the narrower type.
//!
//! A condition gives [facts](super::facts) for where it holds and for where it fails. An expression that a fact is about
//! still gets its declared type, and the narrower one is only noted beside it. That is taken up where the declared
//! type would be an error, and nowhere else. So `x != none && x.f` loads, and `x?.f`, `x ?? y` and `x.unwrap()` mean
//! there what they mean anywhere (`narrowing_changes_nothing_that_loads_without_it`).
//!
//! In the model, a narrowed expression is `x.unwrap()` or `(x as Expr.Use).unwrap()`. The fact says that it cannot fail.

use super::builtins::builtin;
use super::convert::required;
use super::expressions::typed;
use super::{Typer, deeper};
use crate::ast::expr::{self as ast, ExprKind as Written, Name};
use crate::model::{Arm, BinaryOp, Builtin, Closure, Expr, ExprKind, Span, Type};

impl Typer<'_> {
    /// Notes the narrower type of an expression that has just been typed, if it has one.
    pub(super) fn note_narrower(&mut self, written: &ast::Expr, found: &Expr) {
        let bound = match (&written.kind, &found.kind) {
            (Written::Name(name), ExprKind::Variable(_)) => self.variable_named(&name.text).map(|it| it.1),
            (Written::Name(name), ExprKind::Local(_)) => {
                self.locals.iter().find(|it| it.name == name.text).map(|it| it.span)
            }
            _ => None,
        };
        // After `?.`, the whole has another type than the child.
        let child = self
            .narrower_child
            .take()
            .filter(|it| it.0 == written.span && !matches!(found.ty, Type::Option(_)));
        let known = bound.and_then(|it| self.findings.narrower.get(&it)).or(child.as_ref().map(|it| &it.1));
        let mut ty = known.unwrap_or(&found.ty).clone();
        if !self.facts.is_empty()
            && matches!(ty, Type::Option(_) | Type::Node(_))
            && let Some(subject) = self.subject(written)
        {
            for fact in self.facts.iter().filter(|it| it.subject == subject) {
                ty = match (required(&ty), fact.node) {
                    (Type::Node(wide), Some(node)) if !self.model.is_within(*wide, node) => Type::Node(node),
                    (present, _) => present.clone(),
                };
            }
        }
        self.set_narrower(written.span, &found.ty, ty);
    }

    pub(super) fn set_narrower(&mut self, span: Span, declared: &Type, narrower: Type) {
        if narrower == *declared || narrower == Type::Never || !can_narrow(declared, &narrower) {
            self.findings.narrower.remove(&span);
        } else {
            self.findings.narrower.insert(span, narrower);
        }
    }

    /// The value of a `let` without a type. Its name can be narrowed as far as the value can.
    pub(super) fn infer_bound(&mut self, value: &ast::Expr, name: &Name) -> Expr {
        let value = self.infer(value);
        let variables = self.variables.len();
        let narrower = self.narrowed(&value).map_or(Type::Never, |it| it.ty);
        self.variables.truncate(variables);
        self.set_narrower(name.span, &value.ty, narrower);
        value
    }

    pub(super) fn infer_narrowest(&mut self, expr: &ast::Expr) -> Expr {
        let value = self.infer(expr);
        self.narrowed(&value).unwrap_or(value)
    }

    /// An expression for a place where an option would be an error.
    pub(super) fn infer_present(&mut self, expr: &ast::Expr) -> Expr {
        let value = self.infer(expr);
        self.present(value)
    }

    /// Narrows an option if it can.
    pub(super) fn present(&mut self, expr: Expr) -> Expr {
        if matches!(expr.ty, Type::Option(_)) { self.narrowed(&expr).unwrap_or(expr) } else { expr }
    }

    /// The same, but a node keeps its declared type, so that its members mean what they do after `?.`.
    pub(super) fn receiver(&mut self, expr: Expr) -> Expr {
        let (declared, span) = (required(&expr.ty).clone(), expr.span);
        let is_node = matches!(declared, Type::Node(_)) && declared != expr.ty;
        if is_node && self.findings.narrower.contains_key(&span) {
            return builtin(Builtin::Unwrap, vec![expr], declared, span);
        }
        self.present(expr)
    }

    /// The expression with all narrowed that decides its type, unless there is nothing to narrow.
    pub(super) fn narrowed(&mut self, expr: &Expr) -> Option<Expr> {
        if self.findings.narrower.is_empty() {
            return None;
        }
        // A conversion with a place of its own stands for `super`.
        if let ExprKind::Convert(inner) = &expr.kind
            && inner.span == expr.span
        {
            return self.narrowed(inner);
        }
        match self.findings.narrower.get(&expr.span).cloned() {
            Some(ty) if ty != expr.ty && can_narrow(&expr.ty, &ty) => Some(self.narrow(expr.clone(), ty)),
            Some(_) => None,
            None => deeper(|| self.narrowed_within(expr)),
        }
    }

    fn narrow(&mut self, mut expr: Expr, ty: Type) -> Expr {
        let span = expr.span;
        if let Type::Node(node) = ty
            && *required(&expr.ty) != ty
        {
            expr = self.cast_to(expr, node, span);
        }
        builtin(Builtin::Unwrap, vec![expr], ty, span)
    }

    /// Narrows the branches of a choice, or the parts of a collection.
    fn narrowed_within(&mut self, expr: &Expr) -> Option<Expr> {
        let (kind, ty) = match &expr.kind {
            ExprKind::If(condition, then, otherwise) => {
                let ([then, otherwise], ty) = self.narrowed_pair(then, otherwise)?;
                (ExprKind::If(condition.clone(), then, otherwise), ty)
            }
            ExprKind::Match(value, arms) => {
                let (bodies, ty) = self.narrowed_alike(arms.iter().map(|it| &it.body))?;
                let arm = |(arm, body): (&Arm, Expr)| Arm {
                    pattern: arm.pattern.clone(),
                    guard: arm.guard.clone(),
                    body,
                };
                (ExprKind::Match(value.clone(), arms.iter().zip(bodies).map(arm).collect()), ty)
            }
            ExprKind::Binary(BinaryOp::Add, left, right) => {
                let ([left, right], ty) = self.narrowed_pair(left, right)?;
                (ExprKind::Binary(BinaryOp::Add, left, right), ty)
            }
            ExprKind::Binary(BinaryOp::Coalesce, left, right) => {
                let (left, right) = (left.unconverted().clone(), self.narrowed(right)?);
                let ty = self.model.join(required(&left.ty), &right.ty)?;
                let (left, right) = (self.convert(left, &ty.clone().optional()), self.convert(right, &ty));
                (ExprKind::Binary(BinaryOp::Coalesce, Box::new(left), Box::new(right)), ty)
            }
            ExprKind::List(items) => {
                let (items, ty) = self.narrowed_alike(items)?;
                (ExprKind::List(items), ty.list())
            }
            ExprKind::Set(items) => {
                let (items, ty) = self.narrowed_alike(items)?;
                (ExprKind::Set(items), ty.set())
            }
            ExprKind::Map(entries) => {
                let parts = self.narrowed_each(entries.iter().flat_map(|(key, value)| [key, value]))?;
                let mut entries: Vec<_> = parts.chunks(2).map(|it| (it[0].clone(), it[1].clone())).collect();
                let (mut keys, mut values): (Vec<_>, Vec<_>) =
                    entries.iter_mut().map(|(key, value)| (key, value)).unzip();
                let ty = self.unify(&mut keys, None).map_to(self.unify(&mut values, None));
                (ExprKind::Map(entries), ty)
            }
            ExprKind::Tuple(parts) if matches!(expr.ty, Type::Tuple(_)) => {
                let parts = self.narrowed_each(parts)?;
                let ty = Type::Tuple(parts.iter().map(|it| it.ty.clone()).collect());
                (ExprKind::Tuple(parts), ty)
            }
            ExprKind::Builtin {
                op: op @ (Builtin::Map | Builtin::FlatMap | Builtin::Union),
                arguments,
                closures,
            } => {
                let body = self.narrowed(&closures[0].body)?;
                let ty = if *op == Builtin::Map { body.ty.clone().list() } else { body.ty.clone() };
                let closures = vec![Closure { body, ..closures[0].clone() }];
                (ExprKind::Builtin { op: *op, arguments: arguments.clone(), closures }, ty)
            }
            _ => return None,
        };
        Some(typed(kind, ty, expr.span))
    }

    /// Each part narrowed or else at its own type, if any can be narrowed.
    fn narrowed_each<'e>(&mut self, parts: impl IntoIterator<Item = &'e Expr>) -> Option<Vec<Expr>> {
        let tried: Vec<_> = parts.into_iter().map(|part| (part, self.narrowed(part))).collect();
        if tried.iter().all(|it| it.1.is_none()) {
            return None;
        }
        Some(
            tried.into_iter().map(|(part, narrowed)| narrowed.unwrap_or_else(|| at_own_type(part))).collect(),
        )
    }

    fn narrowed_alike<'e>(&mut self, parts: impl IntoIterator<Item = &'e Expr>) -> Option<(Vec<Expr>, Type)> {
        let mut parts = self.narrowed_each(parts)?;
        let ty = parts.iter().try_fold(Type::Never, |joined, it| self.model.join(&joined, &it.ty))?;
        self.unify(&mut parts.iter_mut().collect::<Vec<_>>(), None);
        Some((parts, ty))
    }

    fn narrowed_pair(&mut self, first: &Expr, second: &Expr) -> Option<([Box<Expr>; 2], Type)> {
        let (parts, ty) = self.narrowed_alike([first, second])?;
        Some((<[Expr; 2]>::try_from(parts).ok()?.map(Box::new), ty))
    }
}

/// Whether taking away `none` and testing a node lead from one type to the other.
fn can_narrow(from: &Type, to: &Type) -> bool {
    required(from) == to || matches!((required(from), to), (Type::Node(_), Type::Node(_)))
}

/// An expression as it was before it was brought to the type of its siblings.
fn at_own_type(expr: &Expr) -> Expr {
    let mut own = expr.unconverted().clone();
    match &own.kind {
        ExprKind::None if own.ty != Type::Never => own.ty = Type::Never.optional(),
        ExprKind::List(items) if items.is_empty() => own.ty = Type::Never.list(),
        ExprKind::Set(items) if items.is_empty() => own.ty = Type::Never.set(),
        ExprKind::Map(entries) if entries.is_empty() => own.ty = Type::Never.map_to(Type::Never),
        _ => {}
    }
    own
}
