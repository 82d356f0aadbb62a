//! Writes out the equations that a production leaves implied, and reports those that nothing implies.

use rustc_hash::FxHashSet;

use super::Checker;
use crate::model::{AttributeId, AttributeKind, Body, Equation, Multiplicity, Origin, ProductionId, Slot};
use crate::typing::Context;

impl Checker<'_> {
    /// Adds to `used_defaults` the synthesized attributes whose default has served.
    pub(super) fn imply_equations(
        &mut self,
        id: ProductionId,
        variables: Vec<(Option<Slot>, AttributeId)>,
        used_defaults: &mut FxHashSet<AttributeId>,
    ) {
        let defined: FxHashSet<_> =
            self.model.productions[id].equations.iter().map(|it| (it.child, it.attribute)).collect();
        for (child, attribute) in variables.into_iter().filter(|it| !defined.contains(it)) {
            let implied =
                if child.is_some() { self.inherited(id, attribute) } else { self.synthesized(id, attribute) };
            let Some((origin, body)) = implied else {
                self.report_missing(id, child, attribute);
                continue;
            };
            used_defaults.extend((origin == Origin::Default).then_some(attribute));
            let production = &mut self.model.productions[id];
            let extent = production.span;
            production.equations.push(Equation { child, attribute, binds_item: false, body, origin, extent });
        }
    }

    /// The synthesized attributes of the left side, and the inherited ones of each child.
    pub(super) fn inner_variables(&self, id: ProductionId) -> Vec<(Option<Slot>, AttributeId)> {
        let model = &self.model;
        let own = (0..model.attributes.len()).filter(|it| {
            model.attributes[*it].kind == AttributeKind::Synthesized && self.production_has(id, *it)
        });
        let mut variables: Vec<_> = own.map(|it| (None, it)).collect();
        if model.is_workspace_production(id) {
            return variables;
        }
        for (slot, child) in model.productions[id].children.iter().enumerate() {
            let attributes = child.nonterminal.iter().flat_map(|it| &model.nonterminals[*it].attributes);
            let inherited = attributes.filter(|it| model.attributes[**it].kind == AttributeKind::Inherited);
            variables.extend(inherited.map(|it| (Some(slot), *it)));
        }
        variables
    }

    /// Reads the attribute of a child, or of the left side.
    fn copy(&self, id: ProductionId, from: Option<Slot>, attribute: AttributeId) -> Body {
        let build = self.builder(id);
        let node = from.map_or_else(|| build.this(), |slot| build.child(slot));
        Body {
            variables: self.model.attributes[attribute].parameters.clone(),
            expr: build.read(node, attribute),
        }
    }

    fn inherited(&self, id: ProductionId, attribute: AttributeId) -> Option<(Origin, Body)> {
        if self.production_has(id, attribute) {
            return Some((Origin::Copy, self.copy(id, None, attribute)));
        }
        Some((Origin::Default, self.model.attributes[attribute].at_root.clone()?))
    }

    fn synthesized(&mut self, id: ProductionId, attribute: AttributeId) -> Option<(Origin, Body)> {
        let production = &self.model.productions[id];
        if production.forward.is_some() && self.model.has_attribute(production.nonterminal, attribute) {
            return Some((Origin::Forward, self.copy(id, production.forward, attribute)));
        }
        if let Some(body) = self.default(attribute, self.default_context(id, attribute)) {
            return Some((Origin::Default, body));
        }
        match self.children_with(id, attribute)[..] {
            [only] if self.model.productions[id].children[only].multiplicity == Multiplicity::One => {
                Some((Origin::Copy, self.copy(id, Some(only), attribute)))
            }
            _ => None,
        }
    }

    fn default_context(&self, id: ProductionId, attribute: AttributeId) -> Context {
        let nonterminal = self.model.productions[id].nonterminal;
        match self.model.has_attribute(nonterminal, attribute) {
            true => Context::Nonterminal(nonterminal),
            false => Context::Production(id),
        }
    }

    pub(super) fn children_with(&self, id: ProductionId, attribute: AttributeId) -> Vec<Slot> {
        let children = &self.model.productions[id].children;
        let has = |slot: &Slot| {
            children[*slot].parameters.is_empty()
                && children[*slot].nonterminal.is_some_and(|it| self.model.has_attribute(it, attribute))
        };
        (0..children.len()).filter(has).collect()
    }

    fn report_missing(&mut self, id: ProductionId, child: Option<Slot>, attribute: AttributeId) {
        let (production, declared) = (&self.model.productions[id], &self.model.attributes[attribute]);
        if self.sources[id].incomplete || self.lost.contains(&declared.name) {
            return;
        }
        let (name, variable) = (&declared.name, self.variable_name(id, child, attribute));
        let holders: Vec<_> =
            self.children_with(id, attribute).iter().map(|it| &production.children[*it].label).collect();
        let left_side = &self.model.nonterminals[production.nonterminal].name;
        let reason = match (child, &holders[..]) {
            (Some(_), _) => format!("`{left_side}` has no `{name}` to pass down"),
            (None, []) => format!("no child has a `{name}` to copy"),
            (None, [only]) => format!("`{only}` has it, but is optional or a list"),
            (None, [first, second, ..]) => {
                format!("both `{first}` and `{second}` have it, so neither is copied")
            }
        };
        let parameters: Vec<_> = declared.parameters.iter().map(|it| it.name.as_str()).collect();
        let parameters =
            if parameters.is_empty() { String::new() } else { format!("({})", parameters.join(", ")) };
        let span = child.map_or(production.span, |slot| production.children[slot].span);
        let message = format!("`{}` has no equation for `{variable}`", production.name);
        let problem = self.findings.error("missing-equation", span, message);
        problem.related.push((declared.span, "declared here".into()));
        problem.notes.push(format!("{reason}; add `{variable}{parameters} = ...;`"));
    }

    /// Checks the defaults that no production needs, each for the first one that could.
    pub(super) fn check_unused_defaults(&mut self, used_defaults: &FxHashSet<AttributeId>) {
        for attribute in 0..self.model.attributes.len() {
            if self.model.attributes[attribute].kind == AttributeKind::Synthesized
                && self.defaults.contains_key(&attribute)
                && !used_defaults.contains(&attribute)
                && let Some(id) =
                    (0..self.model.productions.len()).find(|it| self.production_has(*it, attribute))
            {
                self.default(attribute, self.default_context(id, attribute));
            }
        }
    }
}
