//! Types the built-in functions, and the methods that take closures.

use super::Typer;
use super::convert::{is_open, required};
use super::expressions::{arm, typed};
use super::patterns::bare_name;
use super::report::{counted, poison};
use super::signatures::item_of;
use crate::TokenClass;
use crate::ast::expr::{self as ast, Argument, Name};
use crate::model::description::{Call, FunctionRule, Gives, TypePattern};
use crate::model::{Builtin, Closure, DOCUMENTS_SLOT, Expr, ExprKind, NodeType, Pattern, Span, Type};

/// How often one `fold` may widen the type of its start, and how often all those of one body may.
const MAX_WIDENINGS: usize = 6;
const MAX_WIDENINGS_IN_BODY: usize = 500;

pub(super) fn functions() -> impl Iterator<Item = Builtin> {
    Builtin::ALL.iter().copied().filter(|op| op.description().call.is_function())
}

pub(super) fn function_named(name: &str) -> Option<Builtin> {
    functions().find(|op| op.description().name == name)
}

pub(super) fn builtin(op: Builtin, arguments: Vec<Expr>, ty: Type, span: Span) -> Expr {
    typed(ExprKind::Builtin { op, arguments, closures: Vec::new() }, ty, span)
}

impl Typer<'_> {
    pub(super) fn built_in_function(
        &mut self,
        op: Builtin,
        name: &Name,
        arguments: &[Argument],
        hint: Option<&Type>,
        span: Span,
    ) -> Expr {
        let typing = match &op.description().call {
            Call::Function(parameters, result)
                if self.expect_arguments(name, arguments, parameters.len()) =>
            {
                let types = self.parameter_types(parameters, &Type::Never);
                let ty = self.instantiate(result, &Type::Never, &Type::Never);
                Some((self.arguments(name, arguments, &types), ty))
            }
            Call::SpecialFunction(rule, count) if self.expect_arguments(name, arguments, *count) => {
                self.special_function(*rule, arguments, hint)
            }
            _ => None,
        };
        let Some((arguments, ty)) = typing else { return poison(span) };
        self.mention_built_in(name, &arguments, &ty);
        match &self.model.workspace {
            Some(workspace) if op == Builtin::Documents => {
                let node = Box::new(builtin(Builtin::Workspace, Vec::new(), workspace.ty(), span));
                typed(
                    ExprKind::Child { node, production: workspace.production, slot: DOCUMENTS_SLOT },
                    ty,
                    span,
                )
            }
            _ => builtin(op, arguments, ty, span),
        }
    }

    /// The arguments and the result of a function whose result depends on the arguments' types.
    fn special_function(
        &mut self,
        rule: FunctionRule,
        arguments: &[Argument],
        hint: Option<&Type>,
    ) -> Option<(Vec<Expr>, Type)> {
        let first = &arguments[0].value;
        match rule {
            FunctionRule::OneOfTwo => {
                let (left, right, ty) = self.ordered(first, &arguments[1].value)?;
                Some((vec![left, right], ty))
            }
            FunctionRule::SameNumber => {
                let argument = self.infer_towards(first, hint);
                let number = self.number(argument);
                let ty = number.ty.clone();
                Some((vec![number], ty))
            }
            FunctionRule::ToOption => {
                let argument = self.infer_towards(first, hint);
                let ty = argument.ty.clone().optional();
                Some((vec![argument], ty))
            }
            FunctionRule::ToTree => {
                let mut argument = self.infer_towards(first, hint);
                if matches!(argument.ty, Type::Option(_) | Type::Node(NodeType::Any)) {
                    argument = self.narrowed(&argument).unwrap_or(argument);
                }
                let ty = match argument.ty {
                    Type::Never => Type::Never,
                    Type::Node(node) if node != NodeType::Any => Type::Tree(self.model.nonterminal_of(node)?),
                    _ => {
                        self.mismatch(&argument, "a node of one nonterminal");
                        return None;
                    }
                };
                Some((vec![argument], ty))
            }
        }
    }

    pub(super) fn mention_built_in(&mut self, name: &Name, arguments: &[Expr], result: &Type) {
        let parameters: Vec<_> = arguments.iter().map(|it| self.model.type_name(&it.ty)).collect();
        let description =
            format!("built-in {}({}): {}", name.text, parameters.join(", "), self.model.type_name(result));
        self.mention(name.span, TokenClass::Function, None, description);
    }

    /// The closures and the result of an operation on a list or set.
    pub(super) fn operation(
        &mut self,
        receiver: &Expr,
        gives: Gives,
        result: &TypePattern,
        arguments: &[Argument],
        hint: Option<&Type>,
    ) -> Option<(Vec<Closure>, Type)> {
        let body_hint = match (result, hint.map(required)) {
            (TypePattern::List(TypePattern::Given | TypePattern::GivenPresent), Some(Type::List(item))) => {
                Some(&**item)
            }
            (TypePattern::Given, hint) if matches!(gives, Gives::List | Gives::Set) => hint,
            _ => None,
        };
        let item = item_of(&receiver.ty);
        let mut closures = Vec::new();
        for argument in arguments {
            closures.push(self.closure(&argument.value, &[&item], body_hint)?);
        }
        for closure in &mut closures {
            let body = std::mem::replace(&mut closure.body, poison(receiver.span));
            closure.body = self.closure_result(gives, body)?;
        }
        let given = self.unify(&mut closures.iter_mut().map(|it| &mut it.body).collect::<Vec<_>>(), None);
        Some((closures, self.instantiate(result, &receiver.ty, &given)))
    }

    /// A closure's body at the type that the operation demands.
    fn closure_result(&mut self, gives: Gives, body: Expr) -> Option<Expr> {
        let (empty, wanted) = match gives {
            Gives::Anything => return Some(body),
            Gives::Bool => return Some(self.convert(body, &Type::Bool)),
            Gives::Option => return Some(self.lift(body)),
            Gives::Number => return Some(self.number(body)),
            Gives::Comparable => return Some(self.comparable(body)),
            Gives::SortKey => {
                self.require_order(&body.ty, body.span, "a sort key");
                return Some(body);
            }
            Gives::List => (Type::Never.list(), "a list"),
            Gives::Set => (Type::Never.set(), "a set"),
        };
        let body = self.present(body);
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

    /// The closure and the type of an index. The closure gives a key, or with [`Gives::Set`] a set of them.
    pub(super) fn index(
        &mut self,
        list: &Expr,
        gives: Gives,
        arguments: &[Argument],
    ) -> Option<(Vec<Closure>, Type)> {
        let (closures, _) = self.operation(list, gives, &TypePattern::Never, arguments, None)?;
        let ty = self.index_type(gives, list, &closures[0])?;
        Some((closures, ty))
    }

    fn index_type(&mut self, gives: Gives, list: &Expr, closure: &Closure) -> Option<Type> {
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
        let key = match (gives, &closure.body.ty) {
            (Gives::Set, Type::Set(key)) => &**key,
            (_, key) => key,
        };
        let mark = self.findings.mark();
        self.require_order(key, closure.body.span, "the key of an index");
        (!self.findings.failed_since(mark)).then(|| Type::Index(Box::new(key.clone()), nonterminal))
    }

    /// Finds the type of the running value: that of the start, widened until the step's result fits it.
    pub(super) fn fold(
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
