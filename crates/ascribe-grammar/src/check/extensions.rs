//! Changing productions from outside: `extend` blocks, and the equations that they `override`.
//!
//! An overridden equation that `super` reads becomes that of a private attribute of the production. One that
//! nothing reads is dropped, so it can cause no cycle and no work (`an_override_replaces_or_wraps_an_equation`).

use super::Checker;
use super::equations::Defined;
use crate::ast::{self, Extended, StatementKind};
use crate::model::{
    AttributeKind, Equation, ExprKind, Multiplicity, NodeType, Origin, ProductionId, Severity, Span,
};
use crate::scopes::bare;
use crate::typing::Replaced;

/// An `override`, with the variable that it defines.
pub(super) struct Override<'a> {
    written: &'a ast::Equation,
    extent: Span,
    defined: Defined,
}

impl<'a> Checker<'a> {
    pub(super) fn add_extensions(&mut self) {
        for (targets, block) in &self.items.production_extensions {
            // A production that is named twice gets the block once, and is general only if it is never named itself.
            let mut extended: Vec<(ProductionId, bool)> = Vec::new();
            for target in targets {
                let Some((ids, is_general)) = self.extended_productions(target) else {
                    // The equations that it brings would be missed.
                    self.lost.extend(block.statements.iter().filter_map(|it| match &it.kind {
                        StatementKind::Equation(equation) => Some(equation.attribute.text.clone()),
                        _ => None,
                    }));
                    continue;
                };
                extended.extend(ids.into_iter().map(|id| (id, is_general)));
            }
            extended.sort_unstable();
            extended.dedup_by_key(|it| it.0);
            for (id, is_general) in extended {
                self.add_block(id, block);
                if is_general {
                    self.sources[id].general.extend(block.statements.iter().map(|it| it.extent));
                }
            }
        }
    }

    /// The productions that a name after `extend` stands for, and whether it stands for all of a nonterminal's.
    fn extended_productions(&mut self, target: &Extended) -> Option<(Vec<ProductionId>, bool)> {
        let (nonterminal, is_all) = match target {
            Extended::All(name) => (self.nonterminal(name)?, true),
            Extended::Path(path) => match self.node_type(path)? {
                NodeType::Production(id) => return Some((vec![id], false)),
                node => (self.model.nonterminal_of(node)?, false),
            },
        };
        let (name, ids) =
            (&self.model.nonterminals[nonterminal].name, &self.model.nonterminals[nonterminal].productions);
        // A production without a variant keeps its name when its nonterminal gains others.
        let unnamed = format!("{name}.{name}");
        match ids.iter().find(|id| ids.len() == 1 || self.model.productions[**id].name == unnamed) {
            Some(&id) if !is_all => Some((vec![id], false)),
            _ => Some((ids.clone(), true)),
        }
    }

    /// In the order of the imports.
    pub(super) fn overrides(&mut self, id: ProductionId) -> Vec<Override<'a>> {
        let mut overrides = Vec::new();
        for statement in self.sources[id].statements.clone() {
            if let StatementKind::Override(written) = &statement.kind
                && let Some(defined) = self.defined_variable(id, written)
            {
                overrides.push(Override { written, extent: statement.extent, defined });
            }
        }
        overrides
    }

    /// Applies the overrides of the equations that the production has so far, and gives the others.
    pub(super) fn apply_overrides(
        &mut self,
        id: ProductionId,
        overrides: Vec<Override<'a>>,
    ) -> Vec<Override<'a>> {
        let production = &self.model.productions[id];
        let (ready, waiting): (Vec<_>, Vec<_>) = (overrides.into_iter())
            .partition(|it| production.equation(it.defined.child, it.defined.attribute).is_some());
        for (at, it) in ready.iter().enumerate() {
            let reads_replaced = self.apply_override(id, it);
            let earlier = ready[..at].iter().rfind(|other| other.defined == it.defined);
            let is_last = ready[at + 1..].iter().all(|other| other.defined != it.defined);
            if let Some(earlier) =
                earlier.filter(|earlier| !self.names.scopes.sees(it.extent, earlier.extent))
                && is_last
                && !reads_replaced
            {
                let message = "this discards the override of a file that it does not import";
                let problem = self.error("override", it.extent, message);
                problem.severity = Severity::Warning;
                problem.related.push((earlier.extent, "the discarded override".into()));
                problem
                    .notes
                    .push("read `super`, or override the equation again in the importing file".into());
            }
        }
        waiting
    }

    /// Tells whether it reads `super`.
    fn apply_override(
        &mut self,
        id: ProductionId,
        Override { written, extent, defined }: &Override<'_>,
    ) -> bool {
        let production = &self.model.productions[id];
        let is_defined = |it: &Equation| it.child == defined.child && it.attribute == defined.attribute;
        let Some(position) = production.equations.iter().position(is_defined) else { return false };
        let (old, declared) =
            (production.equations[position].clone(), &self.model.attributes[defined.attribute]);
        let is_repeated =
            defined.child.is_some_and(|it| production.children[it].multiplicity != Multiplicity::One);
        if declared.chain.is_some() && is_repeated && old.origin != Origin::Written && written.item.is_none()
        {
            let message = "the chain passes through this child, which may be absent or a list";
            let note = "override the equation of each item, as in `override items[item].count_in = ...;`";
            self.error("override", *extent, message).notes.push(note.into());
            return true;
        }
        let label =
            defined.child.map(|slot| format!("{}_", production.children[slot].label)).unwrap_or_default();
        let (name, ty) = (format!("super_{label}{}", bare(&declared.name)), declared.ty.clone());
        let parameters =
            old.body.variables[..declared.parameters.len() + usize::from(old.binds_item)].to_vec();
        let Some(attribute) = self.add_private_attribute(name, old.extent, declared.extent, parameters, ty)
        else {
            return true;
        };
        let replaced = Replaced { attribute, binds_item: old.binds_item };
        let equation = self.equation(id, written, *defined, *extent, Some(replaced));
        let mut reads_replaced = false;
        equation.body.expr.walk(&mut |expr| {
            reads_replaced |=
                matches!(expr.kind, ExprKind::Attribute { attribute: read, .. } if read == attribute);
        });
        let equations = &mut self.model.productions[id].equations;
        equations[position] = equation;
        if reads_replaced {
            equations.push(Equation { child: None, attribute, binds_item: false, ..old });
        } else {
            self.model.attributes.pop();
        }
        reads_replaced
    }

    /// Reports the overrides of collections that are gathered. Any other variable without an equation has been
    /// reported as such.
    pub(super) fn refuse_overrides(&mut self, id: ProductionId, overrides: &[Override<'_>]) {
        for Override { extent, defined, .. } in overrides {
            let declared = &self.model.attributes[defined.attribute];
            if declared.kind == AttributeKind::Collected {
                let production = &self.model.productions[id].name;
                let message =
                    format!("`{production}` gathers `{}`, and has no equation to override", declared.name);
                self.error("override", *extent, message).notes.push("define it without `override`".into());
            }
        }
    }
}
