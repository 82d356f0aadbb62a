//! Types patterns and the expressions that use them: `match`, `is` and `as`.

use super::builtins::builtin;
use super::convert::required;
use super::coverage::{Coverage, coverage};
use super::expressions::{arm, none, typed};
use super::reachability::reached_arms;
use super::report::{counted, poison, suggestion};
use super::{Typer, deeper};
use crate::TokenClass;
use crate::ast::expr::{self as ast, Name, PatternKind};
use crate::model::{Arm, Builtin, EnumId, Expr, ExprKind, NodeType, Pattern, Span, Type};

/// The name of a pattern that is nothing but a name.
pub(super) fn bare_name(pattern: &ast::Pattern) -> Option<&Name> {
    match &pattern.kind {
        PatternKind::Path { qualifier: None, name, payload: None, binding: None } => Some(name),
        _ => None,
    }
}

impl Typer<'_> {
    pub(super) fn match_arms(
        &mut self,
        value: &ast::Expr,
        arms: &[ast::Arm],
        hint: Option<&Type>,
        span: Span,
    ) -> Expr {
        let (written, value) = (value, self.infer(value));
        let mut heads = vec![(Pattern::Wildcard, None); arms.len()];
        let mut sound = true;
        // Each fact with the arm after which it holds.
        let mut passed = Vec::new();
        for (at, arm) in arms.iter().enumerate().filter(|it| it.1.guard.is_none()) {
            for fact in self.facts_of_passed_arm(written, &arm.pattern) {
                if passed.iter().all(|(_, known)| *known != fact) {
                    passed.push((at, fact));
                }
            }
        }
        let takes_none =
            |arm: &ast::Arm| matches!(arm.pattern.kind, PatternKind::None) && arm.guard.is_none();
        let none_arm = arms.iter().position(takes_none);
        let bodies: Vec<_> = arms.iter().map(|arm| &arm.body).collect();
        let bodies = self.infer_siblings(&bodies, hint, |typer, at, hint| {
            let (outer, mark) = (typer.scope.len(), typer.findings.mark());
            let pattern = typer.whole_pattern(&arms[at].pattern, &value.ty);
            sound &= !typer.findings.failed_since(mark);
            // The facts are about the matched expression, whose names those of the pattern may hide.
            let bound = typer.scope.split_off(outer);
            let mut facts = typer.facts_of_pattern(written, &pattern).when_true;
            facts.extend(passed.iter().filter(|it| it.0 < at).map(|it| it.1.clone()));
            if let (Pattern::Bind(_), &[(_, name)]) = (&pattern, &bound[..]) {
                let ty = if none_arm.is_some_and(|it| it < at) { required(&value.ty) } else { &value.ty };
                typer.set_narrower(name, &value.ty, ty.clone());
            }
            typer.scope.extend(bound);
            let guard = arms[at].guard.as_ref().map(|guard| typer.assuming(&facts, |it| it.condition(guard)));
            let (guard, shown) = guard.unzip();
            facts.extend(shown.into_iter().flat_map(|it| it.when_true));
            heads[at] = (pattern, guard);
            let body = typer.assuming(&facts, |it| it.infer_towards(&arms[at].body, hint));
            typer.scope.truncate(outer);
            body
        });
        let places = arms.iter().map(|arm| arm.pattern.span);
        let mut arms: Vec<_> = heads
            .into_iter()
            .zip(bodies)
            .map(|((pattern, guard), body)| Arm { pattern, guard, body })
            .collect();
        if sound {
            for (is_reached, place) in reached_arms(self.model, &arms, &value.ty).into_iter().zip(places) {
                let message = "this arm is never chosen: those before it take all that it matches";
                self.findings.warn_unless(is_reached, "unreachable-arm", place, || message.into());
            }
            self.complete_arms(&value, &mut arms, Span { end: value.span.end, ..span });
        }
        self.matching(value, arms, hint, span)
    }

    /// Reports a value that the arms leave out, unless a condition around the match has ruled it out.
    fn complete_arms(&mut self, value: &Expr, arms: &mut Vec<Arm>, span: Span) {
        let mut patterns: Vec<_> =
            arms.iter().filter(|arm| arm.guard.is_none()).map(|arm| &arm.pattern).collect();
        let Some(narrowed) = self.narrowed(value).filter(|it| !matches!(it.ty, Type::Option(_))) else {
            return self.require_coverage("this match", &patterns, &value.ty, span);
        };
        if matches!(coverage(self.model, &patterns, &value.ty), Coverage::Complete) {
            return;
        }
        if matches!(value.ty, Type::Option(_)) {
            patterns.push(&Pattern::None);
            self.require_coverage("this match", &patterns, &narrowed.ty.optional(), span);
        } else {
            self.require_coverage("this match", &patterns, &narrowed.ty, span);
        }
        let message = typed(ExprKind::Str("a condition has ruled this value out".into()), Type::Str, span);
        arms.push(arm(Pattern::Wildcard, builtin(Builtin::Fail, vec![message], Type::Never, span)));
    }

    pub(super) fn is(&mut self, value: &ast::Expr, pattern: &ast::Pattern, span: Span) -> Expr {
        let value = self.infer(value);
        let outer = self.scope.len();
        let pattern = self.pattern(pattern, &value.ty);
        // The names stay in scope after the error, so that their uses are not reported as well.
        if let Some(&(_, bound)) = self.scope.get(outer) {
            self.fail("invalid-pattern", bound, "`is` binds no names; write `_`, or use `match`");
        }
        let answer = |pattern, answer| arm(pattern, typed(ExprKind::Bool(answer), Type::Bool, span));
        self.matching(value, vec![answer(pattern, true), answer(Pattern::Wildcard, false)], None, span)
    }

    pub(super) fn cast(&mut self, value: &ast::Expr, written: &ast::TypeExpr, span: Span) -> Expr {
        let value = self.infer(value);
        let ty = self.resolver().resolve(written);
        let Some(node) = self.node_test(&ty, required(&value.ty), written.span) else {
            return if value.ty == Type::Never { value } else { poison(span) };
        };
        self.cast_to(value, node, span)
    }

    /// The value if it is a node of the type, or else `none`.
    pub(super) fn cast_to(&mut self, value: Expr, node: NodeType, span: Span) -> Expr {
        let (id, narrowed) = self.temporary(&Type::Node(node), span);
        let mut pattern = Pattern::Node(node, Some(id));
        if matches!(value.ty, Type::Option(_)) {
            pattern = Pattern::Some(Box::new(pattern));
        }
        self.matching(value, vec![arm(pattern, narrowed), arm(Pattern::Wildcard, none(span))], None, span)
    }

    /// The pattern of a `let` or of a closure's parameter, which must match every value.
    pub(super) fn irrefutable(&mut self, written: &ast::Pattern, ty: &Type) -> Pattern {
        if let Some(name) = bare_name(written) {
            return Pattern::Bind(self.declare(name, ty.clone()));
        }
        let mark = self.findings.mark();
        let pattern = self.whole_pattern(written, ty);
        if !self.findings.failed_since(mark) {
            self.require_coverage("this pattern", &[&pattern], ty, written.span);
        }
        pattern
    }

    fn require_coverage(&mut self, subject: &str, patterns: &[&Pattern], ty: &Type, span: Span) {
        let message = match coverage(self.model, patterns, ty) {
            Coverage::Complete => return,
            Coverage::Misses(value) => format!("{subject} does not cover `{value}`"),
            Coverage::TooComplex => format!("{subject} has too many cases to check; end it with `_`"),
        };
        self.fail("not-exhaustive", span, message);
    }

    fn whole_pattern(&mut self, written: &ast::Pattern, ty: &Type) -> Pattern {
        let outer = self.scope.len();
        let pattern = self.pattern(written, ty);
        let mut seen = rustc_hash::FxHashSet::default();
        if let Some(&(id, span)) =
            self.scope[outer..].iter().find(|(id, _)| !seen.insert(&self.variables[*id].name))
        {
            let message = format!("this pattern binds `{}` twice", self.variables[id].name);
            self.fail("invalid-pattern", span, message);
        }
        pattern
    }

    /// Checks a pattern against values of type `ty`, and brings its names into scope.
    fn pattern(&mut self, written: &ast::Pattern, ty: &Type) -> Pattern {
        if let Some(name) = bare_name(written).filter(|name| !self.names_a_case(name, required(ty))) {
            return Pattern::Bind(self.declare(name, ty.clone()));
        }
        deeper(|| match (&written.kind, ty) {
            (PatternKind::Wildcard, _) => Pattern::Wildcard,
            (PatternKind::Or(choices), _) => {
                let outer = self.scope.len();
                let choices = choices.iter().map(|it| self.pattern(it, ty)).collect();
                if let Some(&(_, bound)) = self.scope.get(outer) {
                    self.fail("invalid-pattern", bound, "the alternatives of `|` cannot bind names");
                }
                Pattern::Or(choices)
            }
            (PatternKind::None, Type::Option(_)) => Pattern::None,
            (PatternKind::Some(inner), Type::Option(ty)) => Pattern::Some(Box::new(self.pattern(inner, ty))),
            (_, Type::Option(ty)) => Pattern::Some(Box::new(self.pattern(written, ty))),
            (PatternKind::Bool(value), Type::Bool) => Pattern::Bool(*value),
            (PatternKind::Str(value), Type::Str) => Pattern::Str(value.clone()),
            (PatternKind::Int(value), Type::Int | Type::Range(..)) => {
                self.convert(typed(ExprKind::Int(value.clone()), Type::Int, written.span), ty);
                Pattern::Int(value.clone())
            }
            (PatternKind::Tuple(parts), Type::Tuple(types)) if parts.len() == types.len() => {
                Pattern::Tuple(parts.iter().zip(types).map(|(part, ty)| self.pattern(part, ty)).collect())
            }
            (PatternKind::Path { qualifier, name, payload, binding: None }, Type::Enum(id)) => {
                let payload = payload.as_deref().unwrap_or_default();
                self.variant_pattern(*id, qualifier.as_ref(), name, payload)
                    .unwrap_or_else(|| self.salvage(written))
            }
            (PatternKind::Path { qualifier, name, payload: None, binding }, Type::Node(_)) => {
                let tested = match qualifier {
                    Some(qualifier) => self
                        .resolver()
                        .production(qualifier, name)
                        .map_or(Type::Never, |id| self.model.production_type(id)),
                    None => self.resolver().named(name, &[]),
                };
                match self.node_test(&tested, ty, written.span) {
                    Some(node) => {
                        Pattern::Node(node, binding.as_ref().map(|name| self.declare(name, tested)))
                    }
                    None => self.salvage(written),
                }
            }
            (_, Type::Never) => self.salvage(written),
            _ => {
                self.fail(
                    "type-mismatch",
                    written.span,
                    format!("this pattern cannot match {}", self.type_name(ty)),
                );
                self.salvage(written)
            }
        })
    }

    /// Whether a bare name in a pattern tests a value of the type, and does not bind it. A capital counts
    /// as a test, or a misspelt variant would match everything.
    fn names_a_case(&self, name: &Name, ty: &Type) -> bool {
        let capital = name.text.starts_with(char::is_uppercase);
        match ty {
            Type::Enum(id) => capital || self.model.enums[*id].variants.iter().any(|it| it.name == name.text),
            Type::Node(_) => capital || matches!(self.names.types.get(&name.text), Some((Type::Node(_), _))),
            _ => capital,
        }
    }

    /// Declares the names of a pattern that matches nothing, so that their uses go unreported.
    fn salvage(&mut self, written: &ast::Pattern) -> Pattern {
        let parts = match &written.kind {
            PatternKind::Some(inner) => std::slice::from_ref(&**inner),
            PatternKind::Tuple(parts) | PatternKind::Path { payload: Some(parts), .. } => parts,
            PatternKind::Path { binding: Some(name), .. } => {
                return Pattern::Bind(self.declare(name, Type::Never));
            }
            _ => &[],
        };
        for part in parts {
            self.pattern(part, &Type::Never);
        }
        Pattern::Wildcard
    }

    fn variant_pattern(
        &mut self,
        id: EnumId,
        qualifier: Option<&Name>,
        name: &Name,
        payload: &[ast::Pattern],
    ) -> Option<Pattern> {
        let declared = &self.model.enums[id];
        if let Some(qualifier) = qualifier {
            let named = self.resolver().named(qualifier, &[]);
            if named != Type::Enum(id) {
                self.mismatch(&Expr { ty: named, ..poison(qualifier.span) }, &declared.name);
                return None;
            }
        }
        let variant = self.variant_of(id, name)?;
        let types = &declared.variants[variant].payload;
        if types.len() != payload.len() {
            let message =
                format!("`{}` holds {}, found {}", name.text, counted(types.len(), "value"), payload.len());
            self.fail("arguments", name.span, message);
            return None;
        }
        let payload = payload.iter().zip(types).map(|(part, ty)| self.pattern(part, ty)).collect();
        Some(Pattern::Variant { id, variant, payload })
    }

    /// The number of an enum's variant.
    pub(super) fn variant_of(&mut self, id: EnumId, name: &Name) -> Option<usize> {
        let declared = &self.model.enums[id];
        let Some(variant) = declared.variants.iter().position(|it| it.name == name.text) else {
            self.fail(
                "unknown-name",
                name.span,
                format!("`{}` has no variant `{}`", declared.name, name.text),
            );
            self.note(suggestion(&name.text, declared.variants.iter().map(|it| it.name.as_str())));
            return None;
        };
        let mut description = format!("{}.{}", declared.name, name.text);
        let payload = &declared.variants[variant].payload;
        if !payload.is_empty() {
            description += &self.model.type_name(&Type::Tuple(payload.clone()));
        }
        let definition = self.names.part(declared.span, variant);
        self.mention(name.span, TokenClass::Variant, Some(definition), description);
        Some(variant)
    }

    /// The node type `tested`, if a value of type `ty` can have it. In a shared block it can in another production.
    fn node_test(&mut self, tested: &Type, ty: &Type, span: Span) -> Option<NodeType> {
        let message = match (tested, ty) {
            (Type::Never, _) | (Type::Node(_), Type::Never) => return None,
            (&Type::Node(tested), &Type::Node(node))
                if self.model.is_within(tested, node)
                    || self.model.is_within(node, tested)
                    || self.model.is_shared(span) =>
            {
                return Some(tested);
            }
            (Type::Node(_), _) => {
                format!("a value of type {} is never of type {}", self.type_name(ty), self.type_name(tested))
            }
            _ => format!("expected a nonterminal or a production, found {}", self.type_name(tested)),
        };
        self.fail("type-mismatch", span, message);
        None
    }
}
