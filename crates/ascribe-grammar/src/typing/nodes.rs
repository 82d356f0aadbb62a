//! Resolves the members of nodes: children, trees with parameters, and attributes.

use super::Typer;
use super::builtins::builtin;
use super::expressions::{arm, typed};
use super::methods::has_method;
use super::report::{poison, suggestion};
use crate::TokenClass;
use crate::ast::expr::{Argument, Name};
use crate::model::{AttributeId, Builtin, Expr, ExprKind, NodeType, Pattern, ProductionId, Slot, Span, Type};
use crate::scopes::{ambiguity, bare};

impl<'a> Typer<'a> {
    /// `value.name` or `value.name(arguments)`, where the value is of the type `node`.
    pub(super) fn member_of_node(
        &mut self,
        value: Expr,
        node: NodeType,
        name: &Name,
        arguments: Option<&[Argument]>,
        span: Span,
    ) -> Expr {
        let attribute = self.attribute_on(node, name);
        let takes_arguments = attribute.is_some_and(|id| !self.model.attributes[id].parameters.is_empty());
        match (attribute, self.label_slots(node, &name.text), arguments) {
            (_, _, Some(arguments)) if name.text == "path" && !takes_arguments => {
                self.method(value, name, arguments, None, span)
            }
            (Some(attribute), ..) => self.attribute(value, attribute, name, arguments, span),
            (None, Some(slots), _) if self.has_parameters(&slots) => {
                self.attach(value, &slots, name, arguments.unwrap_or_default(), span)
            }
            (None, _, Some(arguments)) if has_method(&value.ty, &name.text) => {
                self.method(value, name, arguments, None, span)
            }
            (None, Some(slots), None) => self.child_or_narrower(value, &slots, name, span),
            (None, Some(_), Some(_)) => self.fail(
                "arguments",
                name.span,
                format!("`{}` is a child and takes no arguments", name.text),
            ),
            (None, None, _) => match self.narrowed(&value) {
                Some(value @ Expr { ty: Type::Node(narrower), .. }) if narrower != node => {
                    self.member_of_node(value, narrower, name, arguments, span)
                }
                _ if has_method(&value.ty, &name.text) => self.missing_method(&value.ty, name),
                _ => self.missing_member(node, name),
            },
        }
    }

    pub(super) fn has_parameters(&self, slots: &[(ProductionId, Slot)]) -> bool {
        slots.iter().any(|&(id, slot)| !self.model.productions[id].children[slot].parameters.is_empty())
    }

    /// The node that a tree with parameters has for these arguments.
    pub(super) fn attach(
        &mut self,
        node: Expr,
        slots: &[(ProductionId, Slot)],
        name: &Name,
        arguments: &[Argument],
        span: Span,
    ) -> Expr {
        let &[(production, slot)] = slots else {
            let message = format!("each production has its own `{}`; narrow the node to one", name.text);
            return self.fail("ambiguous", name.span, message);
        };
        let child = &self.model.productions[production].children[slot];
        let ty = child.nonterminal.map_or(Type::Never, |it| Type::Node(NodeType::Nonterminal(it)));
        let description = self.model.spell_tree(child);
        self.mention(name.span, TokenClass::Label, Some(child.span), description);
        let arguments = ExprKind::Tuple(self.arguments_for(name, arguments, &child.parameters));
        let types = Type::Tuple(child.parameters.iter().map(|it| it.ty.clone()).collect());
        let slot = typed(ExprKind::Int(slot.into()), Type::Int, name.span);
        builtin(Builtin::Attach, vec![node, slot, typed(arguments, types, span)], ty, span)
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
    pub(super) fn label_slots(&self, node: NodeType, label: &str) -> Option<Vec<(ProductionId, Slot)>> {
        let slots = self.productions_of(node).into_iter().map(|id| Some((id, self.slot_of(id, label)?)));
        slots.collect::<Option<Vec<_>>>().filter(|it| !it.is_empty())
    }

    fn has_attribute(&self, node: NodeType, attribute: AttributeId) -> bool {
        let model = self.model;
        let Some(nonterminal) = model.nonterminal_of(node) else {
            let mut in_text = (0..model.nonterminals.len())
                .filter(|&id| model.nonterminals[id].module.is_none() && !model.is_workspace(id));
            return in_text.clone().next().is_some() && in_text.all(|id| model.has_attribute(id, attribute));
        };
        let productions = self.productions_of(node);
        let on_each =
            productions.iter().all(|id| self.names.production_attributes.contains(&(*id, attribute)));
        model.has_attribute(nonterminal, attribute) || (on_each && !productions.is_empty())
    }

    /// The attributes that the name can mean, and that every node of the type has.
    fn attributes_on(&self, node: NodeType, name: &Name) -> Vec<AttributeId> {
        let mut named = self.names.attributes_named(name);
        named.retain(|id| self.has_attribute(node, *id));
        named
    }

    /// The first of them. [`Self::attribute`] reports if there are more.
    pub(super) fn attribute_on(&self, node: NodeType, name: &Name) -> Option<AttributeId> {
        self.attributes_on(node, name).first().copied()
    }

    pub(super) fn member_names(&self, node: NodeType) -> Vec<&'a str> {
        let model = self.model;
        let children =
            self.productions_of(node).first().map_or(&[][..], |id| &model.productions[*id].children);
        let labels =
            children.iter().map(|it| it.label.as_str()).filter(|it| self.label_slots(node, it).is_some());
        let attributes = model.attributes.iter().enumerate().filter(|(id, _)| self.has_attribute(node, *id));
        labels.chain(attributes.map(|(_, it)| bare(&it.name))).collect()
    }

    pub(super) fn missing_member(&mut self, node: NodeType, name: &Name) -> Expr {
        let (model, text) = (self.model, name.text.as_str());
        let attribute = self.names.attributes_named(name).first().copied();
        let has_it = |id: &ProductionId| {
            self.slot_of(*id, text).is_some() || self.attribute_on(NodeType::Production(*id), name).is_some()
        };
        let owner = self.productions_of(node).into_iter().find(has_it).map(|id| &model.productions[id].name);
        let advice = match (owner, attribute) {
            (Some(owner), _) => {
                Some(format!("`{owner}` has it; narrow the node with `is {owner}`, `as` or `match`"))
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

    /// The type that covers all these children, if there is one.
    fn common_child_type(&self, slots: &[(ProductionId, Slot)]) -> Option<Type> {
        let model = self.model;
        let mut types =
            slots.iter().map(|&(id, slot)| model.child_type(&model.productions[id].children[slot]));
        types.try_fold(Type::Never, |joined, ty| model.join(&joined, &ty))
    }

    /// Where the productions give a label different types, the node's narrowing decides as far as it must.
    fn child_or_narrower(
        &mut self,
        node: Expr,
        slots: &[(ProductionId, Slot)],
        name: &Name,
        span: Span,
    ) -> Expr {
        if let Some(&Type::Node(NodeType::Production(id))) = self.findings.narrower.get(&node.span)
            && let Some(own) = slots.iter().find(|it| it.0 == id)
        {
            if self.common_child_type(slots).is_some() {
                self.narrower_child = self.common_child_type(&[*own]).map(|ty| (span, ty));
            } else if let Some(narrowed) = self.narrowed(&node) {
                return self.child(narrowed, &[*own], name, span);
            }
        }
        self.child(node, slots, name, span)
    }

    /// Reads a label from whichever of the productions the node has.
    pub(super) fn child(
        &mut self,
        node: Expr,
        slots: &[(ProductionId, Slot)],
        name: &Name,
        span: Span,
    ) -> Expr {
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
            if self.common_child_type(slots).is_none() {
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
        if let Type::Node(ty) = node.ty
            && let meanings @ [_, _, ..] = &self.attributes_on(ty, name)[..]
        {
            let message = ambiguity(name, meanings.iter().map(|id| self.model.attributes[*id].name.as_str()));
            return self.fail("ambiguous", name.span, message);
        }
        let declared = &self.model.attributes[attribute];
        let description = self.model.spell_attribute(attribute);
        self.mention(name.span, TokenClass::Attribute, Some(declared.span), description);
        let arguments = self.arguments_for(name, arguments.unwrap_or_default(), &declared.parameters);
        typed(ExprKind::Attribute { node: Box::new(node), attribute, arguments }, declared.ty.clone(), span)
    }
}
