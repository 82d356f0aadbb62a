//! Finds and types the methods of numbers, strings, collections, indexes, options, nodes and enums.

use regex_automata::meta::Regex;

use super::Typer;
use super::builtins::builtin;
use super::convert::is_open;
use super::expressions::typed;
use super::report::{poison, suggestion};
use super::signatures::{implied_receiver, item_of, key_of};
use crate::TokenClass;
use crate::ast::expr::{self as ast, Argument, Name};
use crate::limits::REGEX_BYTES;
use crate::model::description::{Call, Gives, MethodRule, Needs, Signature};
use crate::model::{Builtin, Expr, ExprKind, Span, Type};

/// The methods of a type, each with its number of arguments.
fn methods_of(ty: &Type) -> impl Iterator<Item = (Builtin, usize)> {
    Builtin::ALL.iter().filter_map(move |op| Some((*op, op.description().call.arguments_on(ty)?)))
}

pub(super) fn has_method(ty: &Type, name: &str) -> bool {
    methods_of(ty).any(|(op, _)| op.description().name == name)
}

/// The methods of a string that take a regular expression.
const WITH_REGEX: &[&str] = &["matches", "captures"];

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
        if receiver.ty == Type::Str && WITH_REGEX.contains(&name.text.as_str()) {
            return self.matches(receiver, name, arguments, span);
        }
        // `to_int` has two forms.
        let named = methods_of(&receiver.ty).filter(|(op, _)| op.description().name == name.text);
        let Some((op, count)) = named.min_by_key(|(_, count)| count.abs_diff(arguments.len())) else {
            return self.missing_method(&receiver.ty, name);
        };
        if !self.expect_arguments(name, arguments, count) {
            return poison(span);
        }
        if op == Builtin::Slice && is_negative_literal(&arguments[1].value) {
            let message = "this slice is always empty; count from the end with `len() - 1`";
            return self.fail("arguments", arguments[1].value.span, message);
        }
        let call = self.method_call(op, receiver, arguments, hint, span).unwrap_or_else(|| poison(span));
        if let ExprKind::Builtin { arguments, .. } = &call.kind {
            self.mention_built_in(name, &arguments[1..], &call.ty);
        }
        call
    }

    /// `op` is a method of the receiver, and the number of arguments is right.
    fn method_call(
        &mut self,
        op: Builtin,
        receiver: Expr,
        arguments: &[Argument],
        hint: Option<&Type>,
        span: Span,
    ) -> Option<Expr> {
        let mut values = Vec::new();
        let (closures, ty) = match &op.description().call {
            Call::Method(_) => return self.plain_method(op, receiver, arguments, span),
            Call::Operation(_, gives, result) => {
                self.operation(&receiver, *gives, result, arguments, hint)?
            }
            Call::SpecialMethod(rule, ..) => match rule {
                MethodRule::Zip => return self.zip(receiver, &arguments[0].value, span),
                MethodRule::ToMap => (Vec::new(), self.map_of_pairs(&receiver, span)?),
                MethodRule::IndexByKey => self.index(&receiver, Gives::Anything, arguments)?,
                MethodRule::IndexByKeys => self.index(&receiver, Gives::Set, arguments)?,
                MethodRule::Fold => {
                    let item = item_of(&receiver.ty);
                    let (start, step) = self.fold(&item, &arguments[0].value, &arguments[1].value, hint)?;
                    let ty = start.ty.clone();
                    values.push(start);
                    (vec![step], ty)
                }
            },
            Call::Function(..) | Call::SpecialFunction(..) | Call::Syntax => return None,
        };
        values.insert(0, receiver);
        Some(typed(ExprKind::Builtin { op, arguments: values, closures }, ty, span))
    }

    fn plain_method(
        &mut self,
        op: Builtin,
        mut receiver: Expr,
        arguments: &[Argument],
        span: Span,
    ) -> Option<Expr> {
        let Signature(_, patterns, result, needs) = op.description().call.signature_on(&receiver.ty)?;
        let parameters = self.parameter_types(patterns, &receiver.ty);
        let found: Vec<_> = arguments
            .iter()
            .zip(&parameters)
            .map(|(it, ty)| self.infer_towards(&it.value, Some(ty)))
            .collect();
        // `{}.insert(1)` has no other way to learn its elements' type. A child list is never open.
        if is_open(&receiver.ty)
            && let Some(wider) = implied_receiver(&receiver.ty, patterns, &found)
                .and_then(|it| self.model.join(&receiver.ty, &it))
        {
            receiver = self.convert(receiver, &wider);
        }
        let parameters = self.parameter_types(patterns, &receiver.ty);
        let ty = self.instantiate(result, &receiver.ty, &Type::Never);
        match needs {
            Needs::Nothing => {}
            Needs::Order => self.require_order(&key_of(&receiver.ty), receiver.span, "a sort key"),
            Needs::Text => self.require_showable(&key_of(&receiver.ty), receiver.span),
            Needs::Keys => self.findings.require_key(&key_of(&receiver.ty), span),
        }
        let converted = found.into_iter().zip(&parameters).map(|(it, ty)| self.convert(it, ty));
        Some(builtin(op, [receiver].into_iter().chain(converted).collect(), ty, span))
    }

    fn map_of_pairs(&mut self, list: &Expr, span: Span) -> Option<Type> {
        let (key, value) = match item_of(&list.ty) {
            Type::Never => (Type::Never, Type::Never),
            Type::Tuple(pair) if pair.len() == 2 => (pair[0].clone(), pair[1].clone()),
            _ => {
                self.mismatch(list, "a list of pairs");
                return None;
            }
        };
        self.findings.require_key(&key, span);
        Some(key.map_to(value))
    }

    fn zip(&mut self, receiver: Expr, other: &ast::Expr, span: Span) -> Option<Expr> {
        let other = self.infer_present(other);
        match &other.ty {
            Type::List(second) => {
                let ty = Type::Tuple(vec![item_of(&receiver.ty), (**second).clone()]).list();
                Some(builtin(Builtin::Zip, vec![receiver, other], ty, span))
            }
            Type::Never => Some(other),
            _ => {
                self.mismatch(&other, "a list");
                None
            }
        }
    }

    /// The number of a regular expression in the model, unless it is wrong.
    pub(crate) fn regex(&mut self, regex: &str, span: Span) -> Option<usize> {
        let cause = match regex_syntax::parse(regex) {
            Ok(parsed) if is_too_large(&parsed) => {
                let limit = REGEX_BYTES >> 20;
                self.fail(
                    "limit",
                    span,
                    format!("this regular expression needs more than the limit of {limit} MiB"),
                );
                return None;
            }
            Ok(_) => {
                let patterns = &mut self.findings.patterns;
                if !patterns.iter().any(|it| it == regex) {
                    patterns.push(regex.to_owned());
                }
                return patterns.iter().position(|it| it == regex);
            }
            Err(regex_syntax::Error::Parse(error)) => error.kind().to_string(),
            Err(regex_syntax::Error::Translate(error)) => error.kind().to_string(),
            Err(error) => error.to_string(),
        };
        self.fail("invalid-regex", span, format!("invalid regular expression: {cause}"));
        None
    }

    fn matches(&mut self, text: Expr, name: &Name, arguments: &[Argument], span: Span) -> Expr {
        if !self.expect_arguments(name, arguments, 1) {
            return poison(span);
        }
        let written = &arguments[0].value;
        let ast::ExprKind::Regex(regex) = &written.kind else {
            return self.fail("arguments", written.span, "expected a regular expression, as in `/[a-z]+/`");
        };
        let Some(id) = self.regex(regex, written.span) else { return poison(written.span) };
        let is_test = name.text == "matches";
        let ty = if is_test { Type::Bool } else { Type::Str.list().optional() };
        let description = format!("built-in {}(/regex/): {}", name.text, self.type_name(&ty));
        self.mention(name.span, TokenClass::Function, None, description);
        if is_test {
            return typed(ExprKind::Matches(Box::new(text), id), ty, span);
        }
        builtin(
            Builtin::Captures,
            vec![text, typed(ExprKind::Int(id.into()), Type::Int, written.span)],
            ty,
            span,
        )
    }

    pub(super) fn missing_method(&mut self, ty: &Type, name: &Name) -> Expr {
        let text = name.text.as_str();
        let known: Vec<_> = methods_of(ty)
            .map(|(op, _)| op.description().name)
            .chain(WITH_REGEX.iter().copied().filter(|_| *ty == Type::Str))
            .collect();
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
