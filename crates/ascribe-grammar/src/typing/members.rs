//! Resolves bare names, and the members of values: children, attributes and fields.

use super::Context;
use super::Typer;
use super::builtins::{builtin, function_named, functions};
use super::convert::required;
use super::expressions::{arm, none, typed};
use super::report::{poison, suggestion};
use crate::TokenClass;
use crate::ast::expr::{self as ast, Argument, Name};
use crate::model::{
    AttributeId, AttributeKind, Builtin, Expr, ExprKind, NodeType, Pattern, ProductionId, Slot, Span, Type,
};

/// Whether the expression is `a?.b`, or more members after that.
fn is_optional_chain(mut expr: &ast::Expr) -> bool {
    while let ast::ExprKind::Member { receiver, optional, .. } = &expr.kind {
        if *optional {
            return true;
        }
        expr = receiver;
    }
    false
}

impl<'a> Typer<'a> {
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
        let constants = self.names.functions.iter().filter(|(_, id)| self.names.constants.contains(id));
        let members = self.own_node().into_iter().flat_map(|node| self.member_names(node));
        variables
            .chain(locals)
            .chain(members.map(|it| -> &str { it }))
            .chain(constants.map(|(name, _)| name.as_str()))
    }

    pub(super) fn name(&mut self, name: &Name, hint: Option<&Type>) -> Expr {
        let (text, span) = (name.text.as_str(), name.span);
        if let Some(&(id, bound)) = self.scope.iter().rfind(|(id, _)| self.variables[*id].name == text) {
            self.mention_variable(span, id, bound);
            return typed(ExprKind::Variable(id), self.variables[id].ty.clone(), span);
        }
        if let Some(id) = self.locals.iter().position(|it| it.name == text) {
            let Some(ty) = self.locals[id].ty.clone() else {
                self.awaited.get_or_insert((id, span));
                return poison(span);
            };
            let description = format!("let {text}: {}", self.model.type_name(&ty));
            self.mention(span, TokenClass::Variable, Some(self.locals[id].span), description);
            return typed(ExprKind::Local(id), ty, span);
        }
        if let Some(node) = self.own_node() {
            let this = self.this_or_root("self", span);
            if let Some(slots) = self.label_slots(node, text) {
                return self.child(this, &slots, name, span);
            }
            if let Some(attribute) = self.attribute_on(node, text) {
                return self.attribute(this, attribute, name, None, span);
            }
        }
        if let Some(&id) = self.names.functions.get(text).filter(|id| self.names.constants.contains(id)) {
            return self.function(id, name, &[], span);
        }
        if let Some(variant) = self.bare_variant(name, &[], hint, span) {
            return variant;
        }
        self.unknown_name(name)
    }

    pub(super) fn unknown_name(&mut self, name: &Name) -> Expr {
        let text = name.text.as_str();
        if let (Some(node), Some(_)) = (self.own_node(), self.model.attribute_named(text)) {
            return self.missing_member(node, name);
        }
        let variants = self.model.enums.iter().flat_map(|it| &it.variants).map(|it| &it.name);
        let global =
            variants.chain(self.names.functions.keys()).chain(self.names.types.keys()).map(String::as_str);
        let advice = if self.names.functions.contains_key(text) || function_named(text).is_some() {
            Some(format!("`{text}` is a function; call it as `{text}(...)`"))
        } else if self.names.types.contains_key(text) {
            Some(format!("`{text}` is a type, not a value"))
        } else if self.model.attribute_named(text).is_some() {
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
        match (&value.ty, arguments) {
            (Type::Never, _) => value,
            (&Type::Node(node), _) => {
                let attribute = self.attribute_on(node, text);
                let takes_arguments =
                    attribute.is_some_and(|id| !self.model.attributes[id].parameters.is_empty());
                match (attribute, self.label_slots(node, text), arguments) {
                    (_, _, Some(arguments)) if text == "path" && !takes_arguments => {
                        self.method(value, name, arguments, hint, span)
                    }
                    (Some(attribute), ..) => self.attribute(value, attribute, name, arguments, span),
                    (None, Some(slots), None) => self.child(value, &slots, name, span),
                    (None, Some(_), Some(_)) => self.fail(
                        "arguments",
                        name.span,
                        format!("`{text}` is a child and takes no arguments"),
                    ),
                    (None, None, _) => self.missing_member(node, name),
                }
            }
            (Type::Option(inner), _) if text != "unwrap" => {
                let message =
                    format!("cannot read `{text}` of {}, which may be `none`", self.type_name(&value.ty));
                let advice =
                    (**inner != Type::Never).then(|| format!("write `?.{text}`, or `.unwrap().{text}`"));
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
        self.mention(name.span, TokenClass::Field, Some(definition), self.typed_name(&record.fields[at]));
        Some(at)
    }

    /// The productions that a node of the type can have; none for `Node`.
    fn productions_of(&self, node: NodeType) -> Vec<ProductionId> {
        match node {
            NodeType::Any => Vec::new(),
            NodeType::Nonterminal(id) => self.model.nonterminals[id].productions.clone(),
            NodeType::Production(id) => vec![id],
        }
    }

    fn slot_of(&self, production: ProductionId, label: &str) -> Option<Slot> {
        self.model.productions[production].children.iter().position(|it| it.label == label)
    }

    /// Where each production of the type has the label, if all do.
    fn label_slots(&self, node: NodeType, label: &str) -> Option<Vec<(ProductionId, Slot)>> {
        let slots = self.productions_of(node).into_iter().map(|id| Some((id, self.slot_of(id, label)?)));
        slots.collect::<Option<Vec<_>>>().filter(|it| !it.is_empty())
    }

    fn has_attribute(&self, node: NodeType, attribute: AttributeId) -> bool {
        let model = self.model;
        let Some(nonterminal) = model.nonterminal_of(node) else {
            let mut in_text =
                (0..model.nonterminals.len()).filter(|id| model.nonterminals[*id].module.is_none());
            return in_text.clone().next().is_some() && in_text.all(|id| model.has_attribute(id, attribute));
        };
        let productions = self.productions_of(node);
        let on_each =
            productions.iter().all(|id| self.names.production_attributes.contains(&(*id, attribute)));
        model.has_attribute(nonterminal, attribute) || (on_each && !productions.is_empty())
    }

    /// The attribute of that name, if every node of the type has it.
    pub(super) fn attribute_on(&self, node: NodeType, name: &str) -> Option<AttributeId> {
        (0..self.model.attributes.len())
            .find(|id| self.model.attributes[*id].name == name && self.has_attribute(node, *id))
    }

    fn member_names(&self, node: NodeType) -> Vec<&'a str> {
        let model = self.model;
        let children =
            self.productions_of(node).first().map_or(&[][..], |id| &model.productions[*id].children);
        let labels =
            children.iter().map(|it| it.label.as_str()).filter(|it| self.label_slots(node, it).is_some());
        let attributes = model.attributes.iter().enumerate().filter(|(id, _)| self.has_attribute(node, *id));
        labels.chain(attributes.map(|(_, it)| it.name.as_str())).collect()
    }

    fn missing_member(&mut self, node: NodeType, name: &Name) -> Expr {
        let (model, text) = (self.model, name.text.as_str());
        let attribute = model.attribute_named(text);
        let has_it = |id: &ProductionId| {
            self.slot_of(*id, text).is_some() || self.attribute_on(NodeType::Production(*id), text).is_some()
        };
        let owner = self.productions_of(node).into_iter().find(has_it).map(|id| &model.productions[id].name);
        let advice = match (owner, attribute) {
            (Some(owner), _) => {
                Some(format!("`{owner}` has it; narrow the node with `as {owner}` or `match`"))
            }
            (None, Some(_)) => None,
            (None, None) => suggestion(text, self.member_names(node)),
        };
        let what = if attribute.is_some() { "attribute" } else { "child or attribute" };
        let message = format!("`{}` has no {what} `{text}`", model.type_name(&Type::Node(node)));
        let problem = self.findings.error("unknown-member", name.span, message);
        problem.notes.extend(advice);
        problem
            .related
            .extend(attribute.map(|id| (model.attributes[id].span, "declared here, on other nodes".into())));
        poison(name.span)
    }

    /// Reads a label from whichever of the productions the node has.
    fn child(&mut self, node: Expr, slots: &[(ProductionId, Slot)], name: &Name, span: Span) -> Expr {
        let model = self.model;
        let declared =
            |(production, slot): (ProductionId, Slot)| &model.productions[production].children[slot];
        let read = |node, at @ (production, slot)| {
            typed(
                ExprKind::Child { node: Box::new(node), production, slot },
                model.child_type(declared(at)),
                span,
            )
        };
        let child = if let [only] = slots {
            read(node, *only)
        } else {
            let mut types = slots.iter().map(|at| model.child_type(declared(*at)));
            if types.try_fold(Type::Never, |joined, ty| model.join(&joined, &ty)).is_none() {
                let message = format!(
                    "`{}` has different types in the productions of {}",
                    name.text,
                    self.type_name(&node.ty)
                );
                return self.fail("type-mismatch", name.span, message);
            }
            let arms = slots.iter().map(|&(production, slot)| {
                let (id, narrowed) = self.temporary(&model.production_type(production), node.span);
                arm(
                    Pattern::Node(NodeType::Production(production), Some(id)),
                    read(narrowed, (production, slot)),
                )
            });
            let arms = arms.collect();
            self.matching(node, arms, None, span)
        };
        let description = format!("{}: {}", name.text, model.type_name(&child.ty));
        self.mention(name.span, TokenClass::Label, Some(declared(slots[0]).span), description);
        child
    }

    pub(super) fn attribute(
        &mut self,
        node: Expr,
        attribute: AttributeId,
        name: &Name,
        arguments: Option<&[Argument]>,
        span: Span,
    ) -> Expr {
        let declared = &self.model.attributes[attribute];
        let keyword = match declared.kind {
            AttributeKind::Synthesized => "syn",
            AttributeKind::Inherited => "inh",
            AttributeKind::Collected | AttributeKind::Sent => "collect",
            AttributeKind::Relational => "rel",
        };
        let parameters = if declared.parameters.is_empty() {
            String::new()
        } else {
            self.parameter_list(&declared.parameters)
        };
        let description =
            format!("{keyword} {}{parameters}: {}", declared.name, self.model.type_name(&declared.ty));
        self.mention(name.span, TokenClass::Attribute, Some(declared.span), description);
        let types: Vec<_> = declared.parameters.iter().map(|it| it.ty.clone()).collect();
        let arguments = self.arguments(name, arguments.unwrap_or_default(), &types);
        typed(ExprKind::Attribute { node: Box::new(node), attribute, arguments }, declared.ty.clone(), span)
    }
}
