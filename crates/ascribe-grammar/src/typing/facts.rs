//! What a condition shows about options and nodes, where it holds and where it fails, for [`super::narrowing`].
//!
//! A fact is about a spelling. Expressions are pure, so two that are spelled alike, with the same variables, have
//! one value. `narrowing_reaches_only_where_the_condition_holds` is the test.

use super::expressions::typed;
use super::members::is_optional_chain;
use super::{Typer, deeper};
use crate::ast::expr::{self as ast, Argument, ExprKind as Written, PatternKind, StrPart};
use crate::model::{BinaryOp, Expr, ExprKind, NodeType, Pattern, Type};

/// That an expression is not `none`, and perhaps that it is a node of some type.
#[derive(Clone, PartialEq)]
pub(crate) struct Fact {
    /// The expression, as [`Typer::subject`] spells it.
    pub(super) subject: String,
    pub(super) node: Option<NodeType>,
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

    /// What it shows that an arm without a guard was not chosen: `none`, or `(none, _)` against a tuple.
    pub(super) fn facts_of_passed_arm(&mut self, value: &ast::Expr, pattern: &ast::Pattern) -> Vec<Fact> {
        match (&value.kind, &pattern.kind) {
            (_, PatternKind::None) => self.facts_of_value(value, None),
            (_, PatternKind::Or(choices)) => {
                choices.iter().flat_map(|it| self.facts_of_passed_arm(value, it)).collect()
            }
            (Written::Tuple(values), PatternKind::Tuple(parts)) => {
                let tested =
                    values.iter().zip(parts).filter(|it| !matches!(it.1.kind, PatternKind::Wildcard));
                match tested.collect::<Vec<_>>()[..] {
                    [(value, part)] => self.facts_of_passed_arm(value, part),
                    _ => Vec::new(),
                }
            }
            _ => Vec::new(),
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
    pub(super) fn subject(&self, expr: &ast::Expr) -> Option<String> {
        let listed = |arguments: &[Argument]| {
            let spelled: Option<Vec<_>> = arguments
                .iter()
                .map(|it| {
                    Some(format!("{:?}{}", it.label.as_ref().map(|it| &it.text), self.subject(&it.value)?))
                })
                .collect();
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
}
