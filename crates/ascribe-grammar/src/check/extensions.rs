//! Changing productions from outside: `extend` blocks, and the equations that they `override`.
//!
//! An override takes the place of the equation, and `super` is [a copy of that](crate::typing::Replaced). So one that
//! nothing reads can cause no cycle and no work (`an_override_replaces_or_wraps_an_equation`).

use super::Checker;
use super::equations::Defined;
use crate::ast::{self, Extended, StatementKind};
use crate::model::{AttributeKind, Equation, Multiplicity, NodeType, ProductionId, Replaced, Severity, Span};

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
            if extended.len() > 1 || extended.iter().any(|it| it.1) {
                self.model.shared_statements.extend(block.statements.iter().map(|it| it.extent));
            }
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

    /// Applies the overrides of the written equations that start a chain, before it is threaded from them, and gives
    /// the others. One that names the item replaces what enters each item, and so must wait for that.
    pub(super) fn override_chain_starts(
        &mut self,
        id: ProductionId,
        overrides: Vec<Override<'a>>,
    ) -> Vec<Override<'a>> {
        let (mut starts, mut others): (Vec<_>, Vec<Override<'_>>) = (Vec::new(), Vec::new());
        for it in overrides {
            let is_start = self.model.attributes[it.defined.attribute].chain.is_some()
                && it.written.item.is_none()
                && self.model.productions[id].equation(it.defined.child, it.defined.attribute).is_some()
                && others.iter().all(|other| other.defined != it.defined);
            if is_start { starts.push(it) } else { others.push(it) }
        }
        self.replace_equations(id, &starts);
        others
    }

    /// Comes after the equations have been implied.
    pub(super) fn apply_overrides(&mut self, id: ProductionId, mut overrides: Vec<Override<'a>>) {
        overrides.retain(|it| self.can_override(id, it));
        self.replace_equations(id, &overrides);
    }

    /// Reports why not, unless the variable has been reported for lacking an equation.
    fn can_override(
        &mut self,
        id: ProductionId,
        Override { written, extent, defined }: &Override<'_>,
    ) -> bool {
        let (production, declared) = (&self.model.productions[id], &self.model.attributes[defined.attribute]);
        let has_equation = production.equation(defined.child, defined.attribute).is_some();
        let is_list = |slot: usize| {
            matches!(production.children[slot].multiplicity, Multiplicity::List | Multiplicity::OptionalList)
                && production.children[slot].parameters.is_empty()
        };
        let (message, note) = if declared.kind == AttributeKind::Collected && !has_equation {
            let message =
                format!("`{}` gathers `{}`, and has no equation to override", production.name, declared.name);
            (message, "define it without `override`")
        } else if declared.chain.is_some() && defined.child.is_some_and(is_list) && written.item.is_none() {
            let note = "override the equation of each item, as in `override items[item].count_in = ...;`";
            ("the chain passes from item to item of this list".to_owned(), note)
        } else {
            return has_equation;
        };
        self.error("override", *extent, message).notes.push(note.into());
        false
    }

    fn replace_equations(&mut self, id: ProductionId, overrides: &[Override<'_>]) {
        for (at, &Override { written, extent, defined }) in overrides.iter().enumerate() {
            let is_defined = |it: &Equation| it.child == defined.child && it.attribute == defined.attribute;
            let equations = &self.model.productions[id].equations;
            let Some(position) = equations.iter().position(is_defined) else { continue };
            let old = equations[position].clone();
            let (equation, is_read) = self.equation(id, written, defined, extent, Some(&old));
            let follows_override = overrides[..at].iter().any(|it| it.defined == defined);
            let is_last = overrides[at + 1..].iter().all(|it| it.defined != defined);
            if follows_override && is_last && !is_read && !self.names.scopes.sees(extent, old.extent) {
                let message = "this discards the override of a file that it does not import";
                let problem = self.error("override", extent, message);
                problem.severity = Severity::Warning;
                problem.related.push((old.extent, "the discarded override".into()));
                problem
                    .notes
                    .push("read `super`, or override the equation again in the importing file".into());
            }
            let production = &mut self.model.productions[id];
            production.equations[position] = equation;
            production.replaced.push(Replaced { equation: old, is_read });
        }
    }
}
