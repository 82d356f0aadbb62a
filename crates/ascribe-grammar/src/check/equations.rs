//! Written equations: each defines one inner variable of its production, and no other equation does.

use super::{Checker, bind};
use crate::ast;
use crate::model::{
    AttributeId, AttributeKind, Equation, Multiplicity, NodeType, Origin, ProductionId, Slot, Span, Type,
};
use crate::typing::{Context, counted, suggestion};

impl Checker<'_> {
    pub(super) fn check_equation(&mut self, id: ProductionId, written: &ast::Equation, extent: Span) {
        let Some((child, attribute)) = self.defined_variable(id, written) else {
            // It was meant for some variable, which now has no equation.
            self.sources[id].incomplete = true;
            return;
        };
        self.expect_distinct("parameter", written.parameters.iter().chain(&written.item));
        let (declared, production) = (&self.model.attributes[attribute], &self.model.productions[id]);
        let (mut variables, ty) = (bind(&written.parameters, &declared.parameters), declared.ty.clone());
        let item = child.and_then(|slot| production.children[slot].nonterminal);
        variables.extend(written.item.as_ref().zip(item.map(|it| Type::Node(NodeType::Nonterminal(it)))));
        let body = self.body(Context::Production(id), &variables, &written.value, &ty);
        if let Some(first) = self.model.productions[id].equation(child, attribute) {
            let related = (first.extent, "the first equation".to_owned());
            let message = format!("`{}` has two equations", self.variable_name(id, child, attribute));
            self.error("duplicate-equation", extent, message).related.push(related);
            return;
        }
        let binds_item = written.item.is_some();
        let equation = Equation { child, attribute, binds_item, body, origin: Origin::Written, extent };
        self.model.productions[id].equations.push(equation);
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

    fn defined_variable(
        &mut self,
        id: ProductionId,
        written: &ast::Equation,
    ) -> Option<(Option<Slot>, AttributeId)> {
        let child = match &written.child {
            Some(label) => Some(self.inheriting_child(id, label, written.item.is_some())?),
            None => None,
        };
        let name = &written.attribute;
        let attribute = self.attribute(name)?;
        let production = &self.model.productions[id];
        let host = child.and_then(|slot| production.children[slot].nonterminal);
        if !host.map_or(self.production_has(id, attribute), |it| self.model.has_attribute(it, attribute)) {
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
            _ => return Some((child, attribute)),
        };
        self.error(code, name.span, message).related.push(related);
        None
    }

    fn inheriting_child(
        &mut self,
        id: ProductionId,
        label: &ast::expr::Name,
        names_item: bool,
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
        let message = match child.multiplicity {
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
