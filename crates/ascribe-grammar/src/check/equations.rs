//! Written equations: each defines one inner variable of its production, and no other equation does.

use super::{Checker, bind};
use crate::ast::{self, StatementKind};
use crate::model::{
    Arm, AttributeId, AttributeKind, Builtin, Equation, Expr, ExprKind, Multiplicity, NodeType, Origin,
    Pattern, ProductionId, Slot, Span, Type,
};
use crate::typing::{Context, Replaced, Typer, counted, suggestion};

/// An inner variable of a production.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) struct Defined {
    pub(super) child: Option<Slot>,
    pub(super) attribute: AttributeId,
}

impl Checker<'_> {
    /// An equation for all productions of a nonterminal gives way to a production's own.
    pub(super) fn check_equations(&mut self, id: ProductionId) {
        let mut statements = self.sources[id].statements.clone();
        statements.sort_by_key(|it| self.sources[id].general.contains(&it.extent));
        for &ast::Statement { ref kind, extent } in statements {
            let StatementKind::Equation(written) = kind else { continue };
            let Some(defined) = self.defined_variable(id, written) else {
                // It was meant for some variable, which now has no equation.
                self.sources[id].incomplete = true;
                continue;
            };
            let first =
                self.model.productions[id].equation(defined.child, defined.attribute).map(|it| it.extent);
            let general = &self.sources[id].general;
            if general.contains(&extent) && first.is_some_and(|it| !general.contains(&it)) {
                continue;
            }
            let (equation, _) = self.equation(id, written, defined, extent, None);
            let Some(first) = first else {
                self.model.productions[id].equations.push(equation);
                continue;
            };
            let message =
                format!("`{}` has two equations", self.variable_name(id, defined.child, defined.attribute));
            let problem = self.error("duplicate-equation", extent, message);
            problem.related.push((first, "the first equation".to_owned()));
            if first.file != extent.file {
                problem.notes.push("to replace it, write `override` before this one".into());
            }
        }
    }

    /// Also tells whether it reads the equation that it replaces.
    pub(super) fn equation(
        &mut self,
        id: ProductionId,
        written: &ast::Equation,
        Defined { child, attribute }: Defined,
        extent: Span,
        replaced: Option<&Equation>,
    ) -> (Equation, bool) {
        let ast::Equation { parameters, item, child_parameters, value, .. } = written;
        self.expect_distinct("parameter", parameters.iter().chain(item).chain(child_parameters));
        let (declared, production) = (&self.model.attributes[attribute], &self.model.productions[id]);
        let inheriting = child.map(|slot| &production.children[slot]);
        let node = inheriting.and_then(|it| it.nonterminal).map_or(NodeType::Any, NodeType::Nonterminal);
        let mut typer = Typer::new(&self.model, &self.names, &mut self.findings, Context::Production(id));
        typer.replaced = replaced.map(|equation| Replaced { equation, copied: 0 });
        for (name, ty) in bind(parameters, &declared.parameters) {
            typer.declare(name, ty);
        }
        let is_needed = !child_parameters.is_empty() || replaced.is_some_and(|it| it.binds_item);
        let item = match item {
            Some(name) => Some(typer.declare(name, Type::Node(node))),
            None => is_needed.then(|| typer.declare_hidden("item", Type::Node(node))),
        };
        let named = bind(child_parameters, inheriting.map_or(&[], |it| &it.parameters));
        let bound: Vec<_> =
            named.iter().map(|(name, ty)| Pattern::Bind(typer.declare(name, ty.clone()))).collect();
        let mut expr = typer.check(value, &declared.ty);
        if let Some(item) = item.filter(|_| !bound.is_empty()) {
            let (ty, span) = (expr.ty.clone(), expr.span);
            let item = Expr { kind: ExprKind::Variable(item), ty: Type::Node(node), span };
            let kind =
                ExprKind::Builtin { op: Builtin::ArgumentsOf, arguments: vec![item], closures: Vec::new() };
            let arguments = Expr { kind, ty: Type::Tuple(named.into_iter().map(|it| it.1).collect()), span };
            let arm = Arm { pattern: Pattern::Tuple(bound), guard: None, body: expr };
            expr = Expr { kind: ExprKind::Match(Box::new(arguments), vec![arm]), ty, span };
        }
        let reads_replaced = typer.replaced.as_ref().is_some_and(|it| it.copied > 0);
        let (body, binds_item) = (typer.finish(expr), item.is_some());
        (Equation { child, attribute, binds_item, body, origin: Origin::Written, extent }, reads_replaced)
    }

    /// `attribute` or `child.attribute`.
    pub(super) fn variable_name(
        &self,
        id: ProductionId,
        child: Option<Slot>,
        attribute: AttributeId,
    ) -> String {
        let name = &self.model.attributes[attribute].name;
        child.map_or(name.clone(), |slot| {
            format!("{}.{name}", self.model.productions[id].children[slot].label)
        })
    }

    pub(super) fn defined_variable(&mut self, id: ProductionId, written: &ast::Equation) -> Option<Defined> {
        let child = match &written.child {
            Some(label) => Some(self.inheriting_child(id, label, written)?),
            None => None,
        };
        let name = &written.attribute;
        let host = child.and_then(|slot| self.model.productions[id].children[slot].nonterminal);
        let is_here = |this: &Self, attribute| {
            host.map_or(this.production_has(id, attribute), |it| this.model.has_attribute(it, attribute))
        };
        let is_let =
            |it: &&ast::Statement| matches!(&it.kind, StatementKind::Let(it) if it.name.text == name.text);
        if child.is_none()
            && self.names.attributes_named(name).is_empty()
            && self.sources[id].statements.iter().any(is_let)
        {
            let message = format!("`{}` is a `let`, which has one value and cannot be overridden", name.text);
            self.error("equation", name.span, message).notes.push("make it an attribute, with `syn`".into());
            return None;
        }
        let attribute = self.attribute_among(name, is_here)?;
        let production = &self.model.productions[id];
        if !is_here(self, attribute) {
            let host = &self.model.nonterminals[host.unwrap_or(production.nonterminal)].name;
            let hint = format!("add `{host}` to the list after `on` in its declaration");
            self.unknown(
                "unknown-attribute",
                name,
                format!("`{host}` has no attribute `{}`", name.text),
                Some(hint),
            );
            return None;
        }
        let declared = &self.model.attributes[attribute];
        let fault = match (declared.kind, child) {
            (AttributeKind::Synthesized | AttributeKind::Collected, None)
            | (AttributeKind::Inherited, Some(_)) => None,
            (AttributeKind::Inherited, None) => Some("is inherited, so the parent's production defines it"),
            (AttributeKind::Synthesized | AttributeKind::Collected, Some(_)) => {
                Some("is synthesized, so the child's own productions define it")
            }
            (AttributeKind::Sent, _) => Some("takes only contributions, with `+=`"),
            (AttributeKind::Relational, _) => Some("has no direction; constrain it with `relate`"),
        };
        let related = (declared.span, "declared here".to_owned());
        let (code, message) = match (fault, declared.parameters.len(), written.parameters.len()) {
            (Some(fault), ..) => ("direction", format!("`{}` {fault}", name.text)),
            (None, wanted, found) if wanted != found => {
                ("arity", format!("`{}` takes {}, found {found}", name.text, counted(wanted, "parameter")))
            }
            _ => return Some(Defined { child, attribute }),
        };
        self.error(code, name.span, message).related.push(related);
        None
    }

    fn inheriting_child(
        &mut self,
        id: ProductionId,
        label: &ast::expr::Name,
        written: &ast::Equation,
    ) -> Option<Slot> {
        let (production, text) = (&self.model.productions[id], &label.text);
        let Some(slot) = production.children.iter().position(|it| it.label == *text) else {
            let hint = suggestion(text, production.children.iter().map(|it| it.label.as_str()));
            self.unknown(
                "unknown-child",
                label,
                format!("`{}` has no child `{text}`", production.name),
                hint,
            );
            return None;
        };
        let child = production.children[slot].clone();
        self.mention_child(label.span, &child);
        let (names_item, named) = (written.item.is_some(), written.child_parameters.len());
        let message = match child.multiplicity {
            _ if named > 0 && named != child.parameters.len() => {
                format!("`{text}` takes {}, found {named}", counted(child.parameters.len(), "parameter"))
            }
            _ if child.nonterminal.is_none() => format!("`{text}` is a token, and has no attributes"),
            Multiplicity::One | Multiplicity::Optional if names_item => {
                format!("`{text}` is not a list, and has no items")
            }
            _ => return Some(slot),
        };
        self.error("equation", label.span, message);
        None
    }
}
