//! Contracts, and the rule that a `spec` attribute is a function of the subtree alone.

use rustc_hash::FxHashSet;

use super::Checker;
use crate::model::{
    AttributeId, AttributeKind, Clause, Expr, ExprKind, FunctionId, LocalId, Model, ProductionId, Slot, Span,
    Type,
};
use crate::typing::Context;

impl Checker<'_> {
    pub(super) fn check_contracts(&mut self) {
        let mut clause_names = vec![[Vec::new(), Vec::new()]; self.model.nonterminals.len()];
        for (name, clauses) in &self.items.contracts {
            let Some(id) = self.nonterminal(name) else { continue };
            for written in clauses {
                clause_names[id][usize::from(written.requires)].extend(&written.name);
                let condition = self.body(Context::Nonterminal(id), &[], &written.condition, &Type::Bool);
                let clause = Clause { name: written.name.as_ref().map(|it| it.text.clone()), condition };
                let nonterminal = &mut self.model.nonterminals[id];
                if written.requires { &mut nonterminal.requires } else { &mut nonterminal.ensures }
                    .push(clause);
            }
        }
        clause_names.into_iter().flatten().for_each(|names| self.expect_distinct("clause", names));
    }

    pub(super) fn check_specifications(&mut self) {
        for (id, attribute) in self.model.attributes.iter().enumerate().filter(|(_, it)| it.specification) {
            if let Some(span) = read_of_context(&self.model, id) {
                let message =
                    format!("the `spec` attribute `{}` must depend on the subtree alone", attribute.name);
                let problem = self.findings.error("specification", attribute.span, message);
                problem.related.push((span, "it depends on this, which comes from outside".into()));
            }
        }
    }
}

/// Something that has expressions of its own.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Definition {
    Attribute(AttributeId),
    Function(FunctionId),
    Local(ProductionId, LocalId),
    Tree(ProductionId, Slot),
}

/// A place where the attribute, or what it reads, looks outside the subtree. Other `spec` attributes
/// answer for themselves.
fn read_of_context(model: &Model, attribute: AttributeId) -> Option<Span> {
    let (mut pending, mut seen) = (vec![Definition::Attribute(attribute)], FxHashSet::default());
    let mut found = None;
    while let Some(definition) = pending.pop().filter(|_| found.is_none()) {
        if !seen.insert(definition) {
            continue;
        }
        for (production, expr) in expressions(model, definition) {
            expr.walk(&mut |expr| match expr.kind {
                ExprKind::Attribute { attribute, .. } => match model.attributes[attribute].kind {
                    _ if model.attributes[attribute].specification => {}
                    AttributeKind::Synthesized | AttributeKind::Collected => {
                        pending.push(Definition::Attribute(attribute))
                    }
                    _ => found = found.or(Some(expr.span)),
                },
                ExprKind::Root => found = found.or(Some(expr.span)),
                ExprKind::Builtin { op, .. } if op.description().reads.beyond_arguments() => {
                    found = found.or(Some(expr.span));
                }
                ExprKind::Call(id, _) => pending.push(Definition::Function(id)),
                ExprKind::Local(id) => pending.extend(production.map(|it| Definition::Local(it, id))),
                ExprKind::Child { production, slot, .. } => pending.push(Definition::Tree(production, slot)),
                _ => {}
            });
        }
    }
    found
}

/// Each with the production whose `let`s it may read.
fn expressions(model: &Model, definition: Definition) -> Vec<(Option<ProductionId>, &Expr)> {
    match definition {
        Definition::Function(id) => model.functions[id].body.iter().map(|it| (None, &it.expr)).collect(),
        Definition::Local(id, local) => vec![(Some(id), &model.productions[id].locals[local].body.expr)],
        Definition::Tree(id, slot) => {
            model.productions[id].children[slot].computed.iter().map(|it| (Some(id), &it.expr)).collect()
        }
        Definition::Attribute(attribute) => (model.productions.iter().enumerate())
            .flat_map(|(id, production)| {
                let equation = production.equation(None, attribute).map(|it| &it.body.expr);
                let contributions =
                    production.contributions.iter().filter(move |it| it.attribute == attribute);
                equation
                    .into_iter()
                    .chain(contributions.flat_map(|it| it.exprs()))
                    .map(move |it| (Some(id), it))
            })
            .collect(),
    }
}
