//! Types the built-in functions, and the methods that take closures.

use super::Typer;
use super::convert::{is_open, required};
use super::expressions::{arm, typed};
use super::patterns::bare_name;
use super::report::{counted, poison};
use crate::TokenClass;
use crate::ast::expr::{self as ast, Argument, Name};
use crate::model::{Builtin, Closure, Expr, ExprKind, NodeType, Pattern, Span, Type};

/// Each with its number of arguments.
pub(super) const FUNCTIONS: &[(&str, Builtin, usize)] = &[
    ("pow", Builtin::Pow, 2),
    ("div", Builtin::Div, 2),
    ("abs", Builtin::Abs, 1),
    ("floor", Builtin::Floor, 1),
    ("least", Builtin::Least, 2),
    ("greatest", Builtin::Greatest, 2),
    ("range", Builtin::Range, 2),
    ("fail", Builtin::Fail, 1),
    ("unknown", Builtin::Unknown, 0),
    ("known", Builtin::Known, 1),
    ("copy", Builtin::Copy, 1),
    ("document", Builtin::Document, 1),
    ("documents", Builtin::Documents, 0),
];

/// How often one `fold` may widen the type of its start, and how often all those of one body may.
const MAX_WIDENINGS: usize = 6;
const MAX_WIDENINGS_IN_BODY: usize = 500;

pub(super) fn function_named(name: &str) -> Option<(Builtin, usize)> {
    FUNCTIONS.iter().find(|it| it.0 == name).map(|it| (it.1, it.2))
}

pub(super) fn builtin(op: Builtin, arguments: Vec<Expr>, ty: Type, span: Span) -> Expr {
    typed(ExprKind::Builtin { op, arguments, closures: Vec::new() }, ty, span)
}

impl Typer<'_> {
    pub(super) fn built_in_function(
        &mut self,
        op: Builtin,
        count: usize,
        name: &Name,
        arguments: &[Argument],
        hint: Option<&Type>,
        span: Span,
    ) -> Expr {
        if !self.expect_arguments(name, arguments, count) {
            return poison(span);
        }
        let start = self.start_type();
        let mut fixed = |types: &[Type], result| Some((self.arguments(name, arguments, types), result));
        let typing = match op {
            Builtin::Pow => fixed(&[Type::Rat, Type::Int], Type::Rat),
            Builtin::Div => fixed(&[Type::Int, Type::Int], Type::Int),
            Builtin::Floor => fixed(&[Type::Rat], Type::Int),
            Builtin::Range => fixed(&[Type::Int, Type::Int], Type::Int.list()),
            Builtin::Fail => fixed(&[Type::Str], Type::Never),
            Builtin::Unknown => fixed(&[], Type::Never),
            Builtin::Document => fixed(&[Type::Str], start.optional()),
            Builtin::Documents => fixed(&[], start.list()),
            Builtin::Least | Builtin::Greatest => self
                .ordered(&arguments[0].value, &arguments[1].value)
                .map(|(left, right, ty)| (vec![left, right], ty)),
            _ => {
                let argument = self.infer_towards(&arguments[0].value, hint);
                self.generic_function(op, argument).map(|(ty, argument)| (vec![argument], ty))
            }
        };
        let Some((arguments, ty)) = typing else { return poison(span) };
        self.mention_built_in(name, &arguments, &ty);
        builtin(op, arguments, ty, span)
    }

    /// `abs`, `known` and `copy`, whose result depends on the argument's type.
    fn generic_function(&mut self, op: Builtin, argument: Expr) -> Option<(Type, Expr)> {
        match (op, &argument.ty) {
            (Builtin::Abs, _) => Some(self.number(argument)).map(|it| (it.ty.clone(), it)),
            (Builtin::Known, ty) => Some((ty.clone().optional(), argument)),
            (_, Type::Never) => Some((Type::Never, argument)),
            (_, Type::Node(node)) if *node != NodeType::Any => {
                Some((Type::Tree(self.model.nonterminal_of(*node)?), argument))
            }
            _ => {
                self.mismatch(&argument, "a node of one nonterminal");
                None
            }
        }
    }

    pub(super) fn mention_built_in(&mut self, name: &Name, arguments: &[Expr], result: &Type) {
        let parameters: Vec<_> = arguments.iter().map(|it| self.model.type_name(&it.ty)).collect();
        let description =
            format!("built-in {}({}): {}", name.text, parameters.join(", "), self.model.type_name(result));
        self.mention(name.span, TokenClass::Function, None, description);
    }

    /// An operation with closures on a list or set of `item`. The number of arguments is right.
    pub(super) fn operation(
        &mut self,
        op: Builtin,
        receiver: Expr,
        item: &Type,
        arguments: &[Argument],
        hint: Option<&Type>,
        span: Span,
    ) -> Option<Expr> {
        if op == Builtin::Fold {
            let (start, step) = self.fold(item, &arguments[0].value, &arguments[1].value, hint)?;
            let ty = start.ty.clone();
            return Some(typed(
                ExprKind::Builtin { op, arguments: vec![receiver, start], closures: vec![step] },
                ty,
                span,
            ));
        }
        let body_hint = match (op, hint.map(required)) {
            (Builtin::Map | Builtin::FilterMap, Some(Type::List(item))) => Some(&**item),
            (Builtin::FlatMap | Builtin::Union | Builtin::Unbound, hint) => hint,
            _ => None,
        };
        let mut closures = Vec::new();
        for argument in arguments {
            closures.push(self.closure(&argument.value, &[item], body_hint)?);
        }
        for closure in &mut closures {
            let body = std::mem::replace(&mut closure.body, poison(span));
            closure.body = self.closure_result(op, body)?;
        }
        let result = self.unify(&mut closures.iter_mut().map(|it| &mut it.body).collect::<Vec<_>>(), None);
        let ty = match op {
            Builtin::Map => result.list(),
            Builtin::FilterMap => required(&result).clone().list(),
            Builtin::Filter | Builtin::SortBy => item.clone().list(),
            Builtin::Find | Builtin::FindLast => item.clone().optional(),
            Builtin::Count => Type::Int,
            Builtin::Min | Builtin::Max => result.optional(),
            Builtin::IndexBy | Builtin::IndexByEach => self.index_type(op, &receiver, &closures[0])?,
            _ => result,
        };
        Some(typed(ExprKind::Builtin { op, arguments: vec![receiver], closures }, ty, span))
    }

    /// A closure's body at the type that the operation demands.
    fn closure_result(&mut self, op: Builtin, body: Expr) -> Option<Expr> {
        let (empty, wanted) = match op {
            Builtin::Map | Builtin::IndexBy => return Some(body),
            Builtin::FilterMap => return Some(self.lift(body)),
            Builtin::Sum => return Some(self.number(body)),
            Builtin::Min | Builtin::Max => return Some(self.comparable(body)),
            Builtin::SortBy => {
                self.require_order(&body.ty, body.span, "a sort key");
                return Some(body);
            }
            Builtin::FlatMap => (Type::Never.list(), "a list"),
            Builtin::Union | Builtin::Unbound | Builtin::IndexByEach => (Type::Never.set(), "a set"),
            _ => return Some(self.convert(body, &Type::Bool)),
        };
        match (&body.ty, &empty) {
            (Type::List(_), Type::List(_)) | (Type::Set(_), Type::Set(_)) => Some(body),
            (Type::Never, _) => Some(self.convert(body, &empty)),
            _ => {
                self.mismatch(&body, wanted);
                None
            }
        }
    }

    /// Reports a type whose values have no order of their own, apart from any text.
    pub(super) fn require_order(&mut self, ty: &Type, span: Span, role: &str) {
        if self.model.holds_nodes(ty) || self.model.type_contains(ty, &|it| matches!(it, Type::Host(_))) {
            self.fail("invalid-key", span, format!("{} cannot be {role}", self.type_name(ty)));
            self.note(match required(ty) {
                Type::Token => "the text of a token is its `.text`".to_owned(),
                _ => "a key holds no nodes, tokens, trees or host values".to_owned(),
            });
        }
    }

    fn index_type(&mut self, op: Builtin, list: &Expr, closure: &Closure) -> Option<Type> {
        let nonterminal = match list.kind {
            ExprKind::Child { production, slot, .. } => {
                self.model.productions[production].children[slot].nonterminal
            }
            _ => None,
        };
        let Some(nonterminal) = nonterminal else {
            self.fail(
                "invalid-index",
                list.span,
                "only a child list of nodes, named by its label, can be indexed",
            );
            return None;
        };
        // Variables are numbered as they are declared, so those from outside come before the parameter.
        let mut outside = None;
        closure.body.walk(&mut |expr| match expr.kind {
            ExprKind::Variable(id) if id >= closure.parameters[0] => {}
            ExprKind::Variable(_) | ExprKind::This | ExprKind::Root | ExprKind::Local(_) => {
                outside = outside.or(Some(expr.span))
            }
            _ => {}
        });
        if let Some(span) = outside {
            self.fail("invalid-index", span, "the key of an index may use nothing but its item");
            self.note("make the key an attribute of the item".to_owned());
        }
        let key = match (op, &closure.body.ty) {
            (Builtin::IndexByEach, Type::Set(key)) => &**key,
            (_, key) => key,
        };
        let mark = self.findings.mark();
        self.require_order(key, closure.body.span, "the key of an index");
        (!self.findings.failed_since(mark)).then(|| Type::Index(Box::new(key.clone()), nonterminal))
    }

    /// Finds the type of the running value: that of the start, widened until the step's result fits it.
    fn fold(
        &mut self,
        item: &Type,
        start: &ast::Expr,
        step: &ast::Expr,
        hint: Option<&Type>,
    ) -> Option<(Expr, Closure)> {
        let mut start = self.infer_towards(start, hint);
        let mut ty = start.ty.clone();
        let mut may_be_map = matches!(&start.kind, ExprKind::Set(items) if items.is_empty());
        for round in 0.. {
            let (mark, variables) = (self.findings.mark(), self.variables.len());
            let mut closure =
                self.closure(step, &[&ty, item], if is_open(&ty) { hint.or(Some(&ty)) } else { Some(&ty) })?;
            let wider = self.model.join(&ty, &closure.body.ty);
            if std::mem::take(&mut may_be_map)
                && (wider.is_none() || self.findings.failed_since(mark))
                && self.folds_to_map(item, step)
            {
                ty = Type::Never.map_to(Type::Never);
                start = typed(ExprKind::Map(Vec::new()), ty.clone(), start.span);
            } else if let Some(wider) = wider.filter(|it| *it != ty) {
                ty = wider;
            } else {
                closure.body = self.convert(closure.body, &ty);
                return Some((self.convert(start, &ty), closure));
            }
            self.findings.rewind(mark);
            self.variables.truncate(variables);
            self.widenings += 1;
            if round >= MAX_WIDENINGS || self.widenings > MAX_WIDENINGS_IN_BODY {
                break;
            }
        }
        self.fail(
            "type-cycle",
            start.span,
            "cannot settle the type of this fold; give its start a type with `let`",
        );
        None
    }

    /// Whether a step that fails on `{}` as a set gives a map from `{}` as a map.
    fn folds_to_map(&mut self, item: &Type, step: &ast::Expr) -> bool {
        self.widenings += 1;
        let (mark, empty) = (self.findings.mark(), Type::Never.map_to(Type::Never));
        let tried = (self.widenings <= MAX_WIDENINGS_IN_BODY)
            .then(|| self.closure(step, &[&empty, item], Some(&empty)));
        self.findings.rewind(mark);
        tried.flatten().is_some_and(|it| matches!(it.body.ty, Type::Map(..)))
    }

    fn closure(&mut self, written: &ast::Expr, types: &[&Type], hint: Option<&Type>) -> Option<Closure> {
        let (patterns, body) = match &written.kind {
            ast::ExprKind::Closure(patterns, body) if patterns.len() == types.len() => (patterns, body),
            _ => {
                let example = if types.len() == 1 { "|x| ..." } else { "|sum, x| ..." };
                let message = format!(
                    "expected a closure with {}, as in `{example}`",
                    counted(types.len(), "parameter")
                );
                self.fail("arguments", written.span, message);
                return None;
            }
        };
        let outer = self.scope.len();
        let mut parameters = Vec::new();
        let mut unpacked = Vec::new();
        for (pattern, ty) in patterns.iter().zip(types) {
            if let Some(name) = bare_name(pattern) {
                parameters.push(self.declare(name, (*ty).clone()));
            } else {
                let (id, value) = self.temporary(ty, pattern.span);
                parameters.push(id);
                unpacked.push((value, self.irrefutable(pattern, ty)));
            }
        }
        let mut body = self.infer_towards(body, hint);
        self.scope.truncate(outer);
        for (value, pattern) in
            unpacked.into_iter().filter(|(_, pattern)| !matches!(pattern, Pattern::Wildcard))
        {
            let span = body.span;
            body = self.matching(value, vec![arm(pattern, body)], None, span);
        }
        Some(Closure { parameters, body, site: None, index: None })
    }
}
