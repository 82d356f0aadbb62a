//! Narrowing: after `x != none` or `x is Expr.Use`, `x` may be used at the narrower type.
//!
//! A condition gives [facts](Fact) for where it holds and for where it fails. An expression that a fact is about
//! still gets its declared type, and the narrower one is only noted beside it. That is taken up where the declared
//! type would be an error, and nowhere else. So `x != none && x.f` loads, and `x?.f`, `x ?? y` and `x.unwrap()` mean
//! there what they mean anywhere (`narrowing_changes_nothing_that_loads_without_it`).
//!
//! In the model, a narrowed expression is `x.unwrap()` or `(x as Expr.Use).unwrap()`. That cannot fail, since
//! expressions are pure: two that are spelled alike, with the same variables, have one value.

use super::builtins::builtin;
use super::convert::required;
use super::expressions::typed;
use super::members::is_optional_chain;
use super::{Typer, deeper};
use crate::ast::expr::{self as ast, Argument, ExprKind as Written, Name, StrPart};
use crate::model::{Arm, BinaryOp, Builtin, Closure, Expr, ExprKind, NodeType, Pattern, Span, Type};

/// That an expression is not `none`, and perhaps that it is a node of some type.
#[derive(Clone, PartialEq)]
pub(crate) struct Fact {
    /// The expression, as [`Typer::subject`] spells it.
    subject: String,
    node: Option<NodeType>,
}

/// What the value of a condition shows.
#[derive(Default)]
pub(crate) struct Facts {
    pub(crate) when_true: Vec<Fact>,
    pub(crate) when_false: Vec<Fact>,
}

impl Facts {
    fn negated(self) -> Facts {
        Facts { when_true: self.when_false, when_false: self.when_true }
    }

    fn and(mut self, other: Facts) -> Facts {
        self.when_true.extend(other.when_true);
        self.when_false.retain(|it| other.when_false.contains(it));
        self
    }
}

impl Typer<'_> {
    /// Checks a `Bool`, and gives what its value shows.
    pub(crate) fn condition(&mut self, expr: &ast::Expr) -> (Expr, Facts) {
        let (kind, facts) = match &expr.kind {
            Written::Not(inner) => {
                let (inner, facts) = deeper(|| self.condition(inner));
                (ExprKind::Not(Box::new(inner)), facts.negated())
            }
            Written::Binary(op @ (BinaryOp::And | BinaryOp::Or | BinaryOp::Implies), left, right) => {
                let (left, first) = deeper(|| self.condition(left));
                // `a || b` is `!(!a && !b)`, and `a implies b` is `!(a && !b)`.
                let first = if *op == BinaryOp::Or { first.negated() } else { first };
                let (right, second) = self.assuming(&first.when_true, |it| deeper(|| it.condition(right)));
                let facts = if *op == BinaryOp::And {
                    first.and(second)
                } else {
                    first.and(second.negated()).negated()
                };
                (ExprKind::Binary(*op, Box::new(left), Box::new(right)), facts)
            }
            _ => {
                let test = self.check(expr, &Type::Bool);
                let facts = self.facts_of_test(expr, &test);
                return (test, facts);
            }
        };
        (typed(kind, Type::Bool, expr.span), facts)
    }

    /// Checks something that is evaluated only where the facts hold.
    pub(crate) fn assuming<T>(&mut self, facts: &[Fact], check: impl FnOnce(&mut Self) -> T) -> T {
        let outer = self.facts.len();
        self.facts.extend_from_slice(facts);
        let checked = check(self);
        self.facts.truncate(outer);
        checked
    }

    fn facts_of_test(&mut self, written: &ast::Expr, test: &Expr) -> Facts {
        match (&written.kind, &test.kind) {
            (Written::Is(value, _), ExprKind::Match(_, arms)) => {
                self.facts_of_pattern(value, &arms[0].pattern)
            }
            (
                Written::Binary(_, first, second),
                ExprKind::Binary(op @ (BinaryOp::Equal | BinaryOp::NotEqual), left, right),
            ) => {
                let mut when_equal = Facts::default();
                for (side, other) in [(first, right.unconverted()), (second, left.unconverted())] {
                    if matches!(other.kind, ExprKind::None) {
                        when_equal.when_false.extend(self.facts_of_value(side, None));
                    } else if !matches!(other.ty, Type::Option(_)) {
                        when_equal.when_true.extend(self.facts_of_value(side, None));
                    }
                }
                if *op == BinaryOp::Equal { when_equal } else { when_equal.negated() }
            }
            _ => Facts::default(),
        }
    }

    /// What it shows that a value does or does not match a pattern.
    pub(super) fn facts_of_pattern(&mut self, value: &ast::Expr, pattern: &Pattern) -> Facts {
        match self.matched_type(pattern) {
            Some(Type::Node(node)) => {
                Facts { when_true: self.facts_of_value(value, Some(node)), ..Facts::default() }
            }
            Some(_) => Facts { when_true: self.facts_of_value(value, None), ..Facts::default() },
            None if matches!(pattern, Pattern::None) => {
                Facts { when_false: self.facts_of_value(value, None), ..Facts::default() }
            }
            None => Facts::default(),
        }
    }

    /// For a pattern that `none` does not match: the nodes that it matches, or any other type if it tests for none.
    fn matched_type(&self, pattern: &Pattern) -> Option<Type> {
        match pattern {
            Pattern::Node(node, _) => Some(Type::Node(*node)),
            Pattern::Some(inner) => self.matched_type(inner).or(Some(Type::Bool)),
            Pattern::Or(choices) => choices.iter().try_fold(Type::Never, |joined, choice| {
                self.model.join(&joined, &self.matched_type(choice)?).or(Some(Type::Bool))
            }),
            _ => None,
        }
    }

    /// What it shows that a value is not `none`. If `a?.b` or `a as T` is not, `a` is not either.
    pub(super) fn facts_of_value(&mut self, mut value: &ast::Expr, mut node: Option<NodeType>) -> Vec<Fact> {
        let mut facts = Vec::new();
        loop {
            facts.extend(self.subject(value).map(|subject| Fact { subject, node }));
            (value, node) = match &value.kind {
                Written::Member { receiver, .. } if is_optional_chain(value) => (receiver, None),
                Written::As(inner, ty) => match self.resolver().resolve(ty) {
                    Type::Node(node) => (inner, Some(node)),
                    _ => return facts,
                },
                _ => return facts,
            };
        }
    }

    /// A spelling that only expressions with one value share, for those that a fact can be about.
    fn subject(&self, expr: &ast::Expr) -> Option<String> {
        let listed = |arguments: &[Argument]| {
            let spelled: Option<Vec<_>> = arguments.iter().map(|it| self.subject(&it.value)).collect();
            Some(format!("({})", spelled?.join(",")))
        };
        deeper(|| match &expr.kind {
            Written::Name(name) => {
                Some(self.variable_named(&name.text).map_or(name.text.clone(), |(id, _)| format!("#{id}")))
            }
            Written::This | Written::Root | Written::None | Written::Bool(_) | Written::Int(_) => {
                Some(self.model.source(expr.span).to_owned())
            }
            Written::Str(parts) if parts.iter().all(|it| matches!(it, StrPart::Text(_))) => {
                Some(self.model.source(expr.span).to_owned())
            }
            Written::Regex(regex) => Some(format!("/{regex:?}")),
            Written::Call(name, arguments) => Some(name.text.clone() + &listed(arguments)?),
            Written::Member { receiver, name, arguments, .. } => {
                let arguments = arguments.as_deref().map_or(Some(String::new()), listed)?;
                Some(format!("{}.{}{arguments}", self.subject(receiver)?, name.text))
            }
            Written::At(collection, key) => {
                Some(format!("{}[{}]", self.subject(collection)?, self.subject(key)?))
            }
            Written::As(inner, ty) => {
                Some(format!("({} as {})", self.subject(inner)?, self.model.source(ty.span)))
            }
            Written::Binary(op, left, right) => {
                Some(format!("({} {op:?} {})", self.subject(left)?, self.subject(right)?))
            }
            _ => None,
        })
    }

    /// Notes the narrower type of an expression that has just been typed, if it has one.
    pub(super) fn note_narrower(&mut self, written: &ast::Expr, found: &Expr) {
        let bound = match (&written.kind, &found.kind) {
            (Written::Name(name), ExprKind::Variable(_)) => self.variable_named(&name.text).map(|it| it.1),
            (Written::Name(name), ExprKind::Local(_)) => {
                self.locals.iter().find(|it| it.name == name.text).map(|it| it.span)
            }
            _ => None,
        };
        let mut ty = bound.and_then(|it| self.findings.narrower.get(&it)).unwrap_or(&found.ty).clone();
        if !self.facts.is_empty()
            && matches!(ty, Type::Option(_) | Type::Node(_))
            && let Some(subject) = self.subject(written)
        {
            for fact in self.facts.iter().filter(|it| it.subject == subject) {
                ty = match (required(&ty), fact.node) {
                    (Type::Node(wide), Some(node)) if self.model.is_within(node, *wide) => Type::Node(node),
                    (present, _) => present.clone(),
                };
            }
        }
        self.set_narrower(written.span, &found.ty, ty);
    }

    fn set_narrower(&mut self, span: Span, declared: &Type, narrower: Type) {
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

    /// The expression with all narrowed that decides its type, unless there is nothing to narrow.
    pub(super) fn narrowed(&mut self, expr: &Expr) -> Option<Expr> {
        if self.findings.narrower.is_empty() {
            return None;
        }
        if let ExprKind::Convert(inner) = &expr.kind {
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
