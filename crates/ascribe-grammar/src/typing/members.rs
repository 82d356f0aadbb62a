//! Resolves bare names, and the members of values.

use super::builtins::{builtin, function_named, functions};
use super::convert::required;
use super::expressions::{arm, none, typed};
use super::report::{poison, suggestion};
use super::{Callee, Context, Typer};
use crate::TokenClass;
use crate::ast::expr::{self as ast, Argument, Name};
use crate::model::{AttributeKind, Builtin, Expr, ExprKind, NodeType, Pattern, Span, Type, VariableId};

/// Whether the expression is `a?.b`, or more members after that.
pub(super) fn is_optional_chain(mut expr: &ast::Expr) -> bool {
    while let ast::ExprKind::Member { receiver, optional, .. } = &expr.kind {
        if *optional {
            return true;
        }
        expr = receiver;
    }
    false
}

impl Typer<'_> {
    /// The type of `self`.
    pub(super) fn own_node(&self) -> Option<NodeType> {
        match self.context {
            Context::Function => None,
            Context::Production(id) => match self.model.production_type(id) {
                Type::Node(node) => Some(node),
                _ => None,
            },
            Context::Nonterminal(id) => Some(NodeType::Nonterminal(id)),
            Context::Default => Some(NodeType::Any),
        }
    }

    pub(super) fn this_or_root(&mut self, word: &str, span: Span) -> Expr {
        match self.own_node() {
            Some(node) if word == "self" => typed(ExprKind::This, Type::Node(node), span),
            Some(NodeType::Nonterminal(id)) if self.model.is_workspace(id) => {
                self.fail("misplaced", span, "the workspace has no `root`; its `documents` are the roots")
            }
            Some(_) => typed(ExprKind::Root, self.start_type(), span),
            None => self.fail(
                "misplaced",
                span,
                format!("there is no `{word}` here; pass the node as an argument"),
            ),
        }
    }

    pub(super) fn start_type(&self) -> Type {
        let exists = self.model.start < self.model.nonterminals.len();
        if exists { Type::Node(NodeType::Nonterminal(self.model.start)) } else { Type::Never }
    }

    /// Whether a bare name is a variable, a `let`, a child, an attribute or a constant.
    pub(super) fn is_value(&self, name: &str) -> bool {
        self.values_in_scope().any(|it| it == name)
    }

    fn values_in_scope(&self) -> impl Iterator<Item = &str> {
        let variables = self.scope.iter().map(|(id, _)| self.variables[*id].name.as_str());
        let locals = self.locals.iter().map(|it| it.name.as_str());
        let constants =
            self.names.functions.iter().filter(|(_, all)| all.iter().any(|it| self.is_constant(it.1)));
        let members = self.own_node().into_iter().flat_map(|node| self.member_names(node));
        variables
            .chain(locals)
            .chain(members.map(|it| -> &str { it }))
            .chain(constants.map(|(name, _)| name.as_str()))
    }

    fn is_constant(&self, callee: Callee) -> bool {
        matches!(callee, Callee::Function(id) if self.names.constants.contains(&id))
    }

    /// The innermost variable of that name, and where it is bound.
    pub(super) fn variable_named(&self, name: &str) -> Option<(VariableId, Span)> {
        self.scope.iter().copied().rfind(|(id, _)| self.variables[*id].name == name)
    }

    pub(super) fn name(&mut self, name: &Name, hint: Option<&Type>) -> Expr {
        let (text, span) = (name.text.as_str(), name.span);
        if let Some((id, bound)) = self.variable_named(text) {
            self.mention_variable(span, id, bound);
            return typed(ExprKind::Variable(id), self.variables[id].ty.clone(), span);
        }
        if let Some(replaced) = self.read_replaced(name, None, span) {
            return replaced;
        }
        if let Some(number) = self.locals.iter().position(|it| it.name == text) {
            return self.local(number, name, &[], span);
        }
        if let Some(node) = self.own_node() {
            let this = self.this_or_root("self", span);
            match self.label_slots(node, text) {
                Some(slots) if self.has_parameters(&slots) => {
                    return self.attach(this, &slots, name, &[], span);
                }
                Some(slots) => return self.child(this, &slots, name, span),
                None => {}
            }
            if let Some(attribute) = self.attribute_on(node, name) {
                return self.attribute(this, attribute, name, None, span);
            }
        }
        let mut constants = self.names.functions_named(name);
        constants.retain(|it| self.is_constant(*it));
        if !constants.is_empty() {
            return self.function(&constants, name, &[], hint, span);
        }
        if let Some(variant) = self.bare_variant(name, &[], hint, span) {
            return variant;
        }
        self.workspace_or_input(name).unwrap_or_else(|| self.unknown_name(name))
    }

    fn workspace_or_input(&mut self, name: &Name) -> Option<Expr> {
        let (model, span) = (self.model, name.span);
        let workspace = builtin(Builtin::Workspace, Vec::new(), model.workspace.as_ref()?.ty(), span);
        if let Some(input) =
            self.names.attributes_named(name).into_iter().find(|it| model.inputs().contains(it))
        {
            return Some(self.attribute(workspace, input, name, None, span));
        }
        if name.text != "workspace" {
            return None;
        }
        self.mention(span, TokenClass::Keyword, None, "workspace: the node above all documents".into());
        Some(workspace)
    }

    pub(super) fn unknown_name(&mut self, name: &Name) -> Expr {
        let text = name.text.as_str();
        let is_attribute = !self.names.attributes_named(name).is_empty();
        let workspace = self.model.workspace.as_ref().map(|it| NodeType::Nonterminal(it.nonterminal));
        let of_workspace = workspace.and_then(|it| self.attribute_on(it, name));
        if of_workspace.is_some_and(|id| self.model.attributes[id].kind != AttributeKind::Collected) {
            return self.fail(
                "misplaced",
                name.span,
                format!("`{text}` is the workspace's; write `workspace.{text}`"),
            );
        }
        if let Some(node) = self.own_node().filter(|_| is_attribute) {
            return self.missing_member(node, name);
        }
        let variants = self.model.enums.iter().flat_map(|it| &it.variants).map(|it| &it.name);
        let global =
            variants.chain(self.names.functions.keys()).chain(self.names.types.keys()).map(String::as_str);
        let advice = if !self.names.functions_named(name).is_empty() || function_named(text).is_some() {
            Some(format!("`{text}` is a function; call it as `{text}(...)`"))
        } else if self.names.types.contains_key(text) {
            Some(format!("`{text}` is a type, not a value"))
        } else if text == "super" {
            Some("`super` reads the replaced equation within an `override`".into())
        } else if let Some((grammar, bare)) = text.split_once("::") {
            Some(format!(
                "no grammar `{grammar}` here declares or imports an attribute or a function `{bare}`"
            ))
        } else if let Context::Production(id) = self.context
            && self.model.is_shared(name.span)
        {
            Some(format!(
                "the block also extends `{}`, which has no such child or `let`",
                self.model.productions[id].name
            ))
        } else if is_attribute {
            Some(format!("there is no `self` here; read the attribute of a node, as `node.{text}`"))
        } else {
            let built_in = functions().map(|op| op.description().name);
            suggestion(text, self.values_in_scope().chain(global).chain(built_in))
        };
        self.fail("unknown-name", name.span, format!("unknown name `{text}`"));
        self.note(advice);
        poison(name.span)
    }

    /// `receiver.name`, `receiver?.name`, or either with arguments.
    pub(super) fn member(
        &mut self,
        receiver: &ast::Expr,
        optional: bool,
        name: &Name,
        arguments: Option<&[Argument]>,
        hint: Option<&Type>,
        span: Span,
    ) -> Expr {
        if let ast::ExprKind::Name(qualifier) = &receiver.kind
            && !optional
            && let Some(value) = self.qualified(qualifier, name, arguments.unwrap_or_default(), span)
        {
            return value;
        }
        let value = self.infer(receiver);
        if optional {
            self.expect_option(&value, "?.");
        }
        // `none` passes through the rest of a chain, so `a?.b.c` is `a?.b?.c`.
        let passes_none = optional || (name.text != "unwrap" && is_optional_chain(receiver));
        if !(passes_none && matches!(value.ty, Type::Option(_))) {
            return self.member_of(value, name, arguments, hint, span);
        }
        let (id, present) = self.temporary(required(&value.ty), value.span);
        let member = self.member_of(present, name, arguments, hint, span);
        if member.ty == Type::Never && self.findings.has_errors() {
            return member;
        }
        let arms =
            vec![arm(Pattern::Some(Box::new(Pattern::Bind(id))), member), arm(Pattern::None, none(span))];
        self.matching(value, arms, None, span)
    }

    fn member_of(
        &mut self,
        value: Expr,
        name: &Name,
        arguments: Option<&[Argument]>,
        hint: Option<&Type>,
        span: Span,
    ) -> Expr {
        let text = name.text.as_str();
        let value = if text == "unwrap" { value } else { self.receiver(value) };
        match (&value.ty, arguments) {
            (Type::Never, _) => value,
            (&Type::Node(node), _) => self.member_of_node(value, node, name, arguments, span),
            (Type::Option(inner), _) if text != "unwrap" => {
                let message =
                    format!("cannot read `{text}` of {}, which may be `none`", self.type_name(&value.ty));
                let advice = (**inner != Type::Never)
                    .then(|| format!("write `?.{text}` or `.unwrap().{text}`, or test for `none` first"));
                self.fail("optional", name.span, message);
                self.note(advice);
                poison(span)
            }
            (Type::Token, None) if text == "text" => {
                self.mention(name.span, TokenClass::Field, None, "text: Str".into());
                builtin(Builtin::Text, vec![value], Type::Str, span)
            }
            (Type::Token, _) => {
                self.fail("unknown-member", name.span, "a token has only `.text`, without parentheses")
            }
            (&Type::Record(id), None) => match self.field_of(id, name) {
                Some(at) => typed(
                    ExprKind::Field(Box::new(value), at),
                    self.model.records[id].fields[at].ty.clone(),
                    span,
                ),
                None => poison(span),
            },
            (Type::Tuple(parts), None) => {
                match text.parse().ok().and_then(|at: usize| Some((at, parts.get(at)?.clone()))) {
                    Some((at, ty)) => typed(ExprKind::Field(Box::new(value), at), ty, span),
                    None => self.fail(
                        "unknown-member",
                        name.span,
                        format!("{} has no part `{text}`", self.type_name(&value.ty)),
                    ),
                }
            }
            (_, Some(arguments)) => self.method(value, name, arguments, hint, span),
            (ty, None) => self.missing_method(ty, name),
        }
    }

    /// The number of a record's field.
    pub(super) fn field_of(&mut self, id: usize, name: &Name) -> Option<usize> {
        let record = &self.model.records[id];
        let Some(at) = record.fields.iter().position(|it| it.name == name.text) else {
            self.fail("unknown-member", name.span, format!("`{}` has no field `{}`", record.name, name.text));
            self.note(suggestion(&name.text, record.fields.iter().map(|it| it.name.as_str())));
            return None;
        };
        let definition = self.names.part(record.span, at);
        self.mention(
            name.span,
            TokenClass::Field,
            Some(definition),
            self.model.typed_name(&record.fields[at]),
        );
        Some(at)
    }
}
