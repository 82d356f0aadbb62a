//! Matches: a Rust `match` where Rust has the patterns, and otherwise tests tried one after another.

use crate::code::{Code, commas, literal};
use crate::expr::Scope;
use ascribe_grammar::model::{Arm, Expr, ExprKind, NodeType, Pattern, Type};

/// The start of a block in which part of a pattern has matched, and whether it can fail to.
struct Test(String, bool);

impl<'m> Scope<'_, 'm> {
    pub(crate) fn matching(&mut self, scrutinee: &'m Expr, arms: &'m [Arm], result: &Type) -> String {
        let ty = &scrutinee.ty;
        if *ty == Type::Never {
            return self.conversion(scrutinee, result).place();
        }
        let value = self.expr(scrutinee);
        if let [Arm { pattern, guard: None, body }] = arms
            && self.is_native(pattern, ty)
            && matches!(pattern, Pattern::Bind(_) | Pattern::Wildcard | Pattern::Tuple(_))
        {
            return format!(
                "{{ let {} = {}; {} }}",
                self.native(pattern, ty),
                value.reference(),
                self.owned(body)
            );
        }
        if !arms.iter().all(|arm| self.is_native(&arm.pattern, ty)) {
            return self.in_turn(&value, ty, arms, result);
        }
        let arm = |arm: &'m Arm| {
            let pattern = self.native(&arm.pattern, ty);
            let guard = arm.guard.as_ref().map(|it| format!("if {}", self.owned(it))).unwrap_or_default();
            format!("{pattern} {guard} => {},", self.owned(&arm.body))
        };
        let mut text: String = arms.iter().map(arm).collect();
        // The checker knows that `Never` has no values, and Rust does not.
        if self.unit.model.type_contains(ty, &|it| *it == Type::Never) {
            text += "_ => unknown()?";
        }
        format!("match {} {{ {text} }}", value.reference())
    }

    /// `node?.attribute ?? default` as one match, if `left` has that form.
    pub(crate) fn match_or(&mut self, left: &'m Expr, default: &'m Expr) -> Option<String> {
        let ExprKind::Match(scrutinee, arms) = &left.kind else { return None };
        let [Arm { pattern: pattern @ Pattern::Some(_), guard: None, body }, other] = &arms[..] else {
            return None;
        };
        let ExprKind::Convert(found) = &body.kind else { return None };
        let is_plain = matches!(other.body.kind, ExprKind::None)
            && found.ty == default.ty
            && !matches!(found.ty, Type::Option(_));
        (is_plain && self.is_native(pattern, &scrutinee.ty)).then(|| {
            let (value, pattern) = (self.expr(scrutinee).reference(), self.native(pattern, &scrutinee.ty));
            format!("match {value} {{ {pattern} => {}, _ => {} }}", self.owned(found), self.owned(default))
        })
    }

    /// The patterns directly within this one, each with its type.
    fn parts<'p>(&self, pattern: &'p Pattern, ty: &Type) -> Vec<(&'p Pattern, Type)> {
        match (pattern, ty) {
            (Pattern::Some(inner), Type::Option(ty)) => vec![(inner, (**ty).clone())],
            (Pattern::Tuple(parts), Type::Tuple(types)) => parts.iter().zip(types.iter().cloned()).collect(),
            (Pattern::Variant { id, variant, payload }, _) => payload
                .iter()
                .zip(self.unit.model.enums[*id].variants[*variant].payload.iter().cloned())
                .collect(),
            (Pattern::Or(alternatives), _) => alternatives.iter().map(|it| (it, ty.clone())).collect(),
            _ => Vec::new(),
        }
    }

    fn is_native(&self, pattern: &Pattern, ty: &Type) -> bool {
        let is_variant = matches!(pattern, Pattern::Variant { .. });
        !matches!(pattern, Pattern::Int(_) | Pattern::Str(_) | Pattern::Node(..))
            && self.parts(pattern, ty).iter().all(|(part, field)| {
                matches!(part, Pattern::Wildcard | Pattern::Bind(_))
                    || (!(is_variant && self.unit.is_boxed(ty, field)) && self.is_native(part, field))
            })
    }

    fn native(&mut self, pattern: &Pattern, ty: &Type) -> String {
        let mut parts = Vec::new();
        for (part, field) in self.parts(pattern, ty) {
            parts.push(self.native(part, &field));
            if let (Pattern::Bind(id), Pattern::Variant { .. }, true) =
                (part, pattern, self.unit.is_boxed(ty, &field))
            {
                self.variables[*id] = parts.last().map(|name| Code::Place(format!("**{name}")));
            }
        }
        match pattern {
            Pattern::Bind(id) => self.borrowed_variable(*id),
            Pattern::Or(_) => parts.join(" | "),
            _ => self.constructor(pattern, parts),
        }
    }

    fn constructor(&self, pattern: &Pattern, parts: Vec<String>) -> String {
        match pattern {
            Pattern::None => "None".to_owned(),
            Pattern::Bool(value) => value.to_string(),
            Pattern::Some(_) => format!("Some({})", commas(parts)),
            Pattern::Tuple(_) => format!("({})", parts.into_iter().map(|it| it + ",").collect::<String>()),
            Pattern::Variant { id, variant, .. } if parts.is_empty() => self.unit.variant_path(*id, *variant),
            Pattern::Variant { id, variant, .. } => {
                format!("{}({})", self.unit.variant_path(*id, *variant), commas(parts))
            }
            _ => "_".to_owned(),
        }
    }

    fn in_turn(&mut self, value: &Code, ty: &Type, arms: &'m [Arm], result: &Type) -> String {
        let (name, label) = (self.body_names.value("matched"), self.body_names.value("arms"));
        let mut text = format!("let {name} = {};", value.reference());
        let mut last = format!("unknown::<{}>()?", self.unit.ty(result));
        let mut breaks = false;
        for arm in arms {
            let mut tests = Vec::new();
            self.tests(&arm.pattern, ty, &Code::Borrowed(name.clone()), &mut tests);
            tests.extend(arm.guard.as_ref().map(|guard| Test(format!("if {}", self.owned(guard)), true)));
            let body = self.owned(&arm.body);
            if !tests.iter().any(|test| test.1) {
                last = nested(&tests, &body);
                break;
            }
            let arm = nested(&tests, &format!("break '{label} {body};"));
            text += &if tests[0].1 { arm } else { format!("{{ {arm} }}") };
            breaks = true;
        }
        format!("{}{{ {text} {last} }}", if breaks { format!("'{label}: ") } else { String::new() })
    }

    fn tests(&mut self, pattern: &Pattern, ty: &Type, value: &Code, tests: &mut Vec<Test>) {
        if let Pattern::Bind(id) | Pattern::Node(_, Some(id)) = pattern {
            tests.push(Test(format!("let {} = {};", self.borrowed_variable(*id), value.reference()), false));
        }
        if let Some(condition) = self.condition(pattern, ty, value) {
            return tests.push(Test(format!("if {condition}"), true));
        }
        let parts = self.parts(pattern, ty);
        let values: Vec<Code> = match pattern {
            Pattern::Tuple(_) => {
                (0..parts.len()).map(|it| Code::Place(format!("{}.{it}", value.receiver()))).collect()
            }
            Pattern::Some(_) | Pattern::Variant { .. } => {
                let names: Vec<String> = parts.iter().map(|_| self.body_names.value("part")).collect();
                let head =
                    format!("let {} = {}", self.constructor(pattern, names.clone()), value.reference());
                let is_sure = matches!(pattern, Pattern::Variant { id, .. } if self.unit.model.enums[*id].variants.len() == 1);
                tests.push(if is_sure { Test(head + ";", false) } else { Test(format!("if {head}"), true) });
                let code = |(name, (_, field)): (String, &(&Pattern, Type))| {
                    if self.unit.is_boxed(ty, field) {
                        Code::Place(format!("**{name}"))
                    } else {
                        Code::Borrowed(name)
                    }
                };
                names.into_iter().zip(&parts).map(code).collect()
            }
            _ => Vec::new(),
        };
        parts.iter().zip(&values).for_each(|((part, field), value)| self.tests(part, field, value, tests));
    }

    /// For a pattern that takes nothing apart, the condition under which it matches.
    fn condition(&mut self, pattern: &Pattern, ty: &Type, value: &Code) -> Option<String> {
        let receiver = value.receiver();
        Some(match pattern {
            Pattern::None => format!("{receiver}.is_none()"),
            Pattern::Bool(wanted) => format!("{}{}", if *wanted { "" } else { "!" }, value.place()),
            Pattern::Int(wanted) => {
                format!("{} == {}", value.place(), self.integer(&wanted.to_string(), ty).place())
            }
            Pattern::Str(wanted) => format!("{} == Str::new({})", value.place(), literal(wanted)),
            Pattern::Node(wanted, _) => {
                let known =
                    if let Type::Node(known) = ty { self.unit.model.nonterminal_of(*known) } else { None };
                if *wanted == NodeType::Any || known.map(NodeType::Nonterminal) == Some(*wanted) {
                    return None;
                }
                format!("{receiver}.is(&[{}])?", self.productions(*wanted))
            }
            Pattern::Or(alternatives) => {
                let alternative = |pattern: &Pattern| {
                    let mut tests = Vec::new();
                    self.tests(pattern, ty, value, &mut tests);
                    let step = |rest: String, test: &Test| match (test.1, test.0.strip_prefix("if ")) {
                        (true, Some(condition)) if rest == "true" && !condition.starts_with("let ") => {
                            format!("({condition})")
                        }
                        (true, _) => format!("({} {{ {rest} }} else {{ false }})", test.0),
                        (false, _) => format!("({{ {} {rest} }})", test.0),
                    };
                    tests.iter().rev().fold("true".to_owned(), step)
                };
                alternatives.iter().map(alternative).collect::<Vec<_>>().join(" || ")
            }
            _ => return None,
        })
    }
}

fn nested(tests: &[Test], innermost: &str) -> String {
    let wrap = |rest: String, Test(head, can_fail): &Test| {
        if *can_fail { format!("{head} {{ {rest} }}") } else { format!("{head} {rest}") }
    };
    tests.iter().rev().fold(innermost.to_owned(), wrap)
}
