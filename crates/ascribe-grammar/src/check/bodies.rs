//! The blocks of productions: labels, computed children, `let`s, checks and contributions.

use rustc_hash::{FxHashMap, FxHashSet};

use super::Checker;
use crate::ast::expr::{Expr, Name};
use crate::ast::{self, StatementKind};
use crate::model::{
    self, AttributeId, AttributeKind, Body, Check, Child, Contribution, ExprKind, Multiplicity, NodeType,
    NonterminalId, ProductionId, Span, Type,
};
use crate::typing::{self, Context, Let};
use crate::{TokenClass, limits};

impl<'a> Checker<'a> {
    /// Completes every production's children, which any expression may read.
    pub(super) fn attach_blocks(&mut self) {
        for (path, block) in &self.items.production_extensions {
            match self.extended_production(path) {
                Some(id) => self.add_block(id, block),
                // The equations that it brings would be missed.
                None => self.lost.extend(block.statements.iter().filter_map(|it| match &it.kind {
                    StatementKind::Equation(equation) => Some(equation.attribute.text.clone()),
                    _ => None,
                })),
            }
        }
        for id in 0..self.model.productions.len() {
            for statement in self.sources[id].statements.clone() {
                match &statement.kind {
                    StatementKind::Tree(label, name, value) => {
                        let nonterminal = self.nonterminal(name);
                        self.attach_tree(id, &label.text, label.span, nonterminal, value);
                    }
                    StatementKind::Forward(keyword, value) => {
                        let production = &mut self.model.productions[id];
                        let (slot, nonterminal) = (production.children.len(), production.nonterminal);
                        if self.attach_tree(id, "forward", *keyword, Some(nonterminal), value) {
                            self.model.productions[id].forward = Some(slot);
                        }
                    }
                    _ => {}
                }
            }
            self.complete_labels(id);
        }
    }

    fn attach_tree(
        &mut self,
        id: ProductionId,
        label: &str,
        span: Span,
        nonterminal: Option<NonterminalId>,
        value: &'a Expr,
    ) -> bool {
        let is_module = nonterminal.is_some_and(|it| self.model.nonterminals[it].module.is_some());
        if is_module {
            self.error("module", span, "a module cannot be built as a tree");
        }
        if is_module || nonterminal.is_none() {
            self.lost.insert(label.to_owned());
            self.sources[id].incomplete = true;
            return false;
        }
        let children = &mut self.model.productions[id].children;
        self.sources[id].trees.push((children.len(), value));
        // The tree is checked later; until then, this marks the child as computed.
        let expr = model::Expr { kind: ExprKind::None, ty: Type::Never, span };
        let computed = Some(Body { variables: Vec::new(), expr });
        children.push(Child {
            label: label.to_owned(),
            span,
            nonterminal,
            multiplicity: Multiplicity::One,
            computed,
        });
        true
    }

    fn lets(&self, id: ProductionId) -> Vec<Let<'a>> {
        let lets = self.sources[id].statements.iter().filter_map(|statement| match &statement.kind {
            StatementKind::Let(name, ty, value) => {
                Some(Let { name, ty: ty.as_ref(), value, extent: statement.extent })
            }
            _ => None,
        });
        lets.collect()
    }

    /// Reports labels and `let`s of one name, and labels the children that have none.
    fn complete_labels(&mut self, id: ProductionId) {
        let mut children = std::mem::take(&mut self.model.productions[id].children);
        let mut taken: FxHashMap<String, Span> = FxHashMap::default();
        let labels = children.iter().filter(|it| !it.label.is_empty()).map(|it| (&it.label, it.span));
        for (name, span) in labels.chain(self.lets(id).iter().map(|it| (&it.name.text, it.name.span))) {
            let first = *taken.entry(name.clone()).or_insert(span);
            if first != span {
                self.duplicate(&format!("`{name}`"), span, first);
                self.sources[id].incomplete = true;
                self.lost.insert(name.clone());
            }
        }
        let mut numbers: FxHashMap<String, usize> = FxHashMap::default();
        for child in &mut children {
            if !child.label.is_empty() {
                self.mention_child(child.span, child);
                continue;
            }
            let stem =
                child.nonterminal.map_or("tokens".into(), |it| snake_case(&self.model.nonterminals[it].name));
            let number = numbers.entry(stem.clone()).or_default();
            let hides_attribute =
                |name: &str| self.attributes.get(name).is_some_and(|it| self.production_has(id, *it));
            while child.label.is_empty() || taken.contains_key(&child.label) || hides_attribute(&child.label)
            {
                *number += 1;
                child.label = if *number == 1 { stem.clone() } else { format!("{stem}{number}") };
            }
            taken.insert(child.label.clone(), child.span);
        }
        self.model.productions[id].children = children;
    }

    pub(super) fn mention_child(&mut self, span: Span, child: &Child) {
        let description = format!("{}: {}", child.label, self.model.type_name(&self.model.child_type(child)));
        self.mention(span, TokenClass::Label, child.span, description);
    }

    pub(super) fn check_productions(&mut self) {
        let (mut used_defaults, mut equations) = (FxHashSet::default(), 0);
        for id in 0..self.model.productions.len() {
            if !self.within_child_limit(id) {
                continue;
            }
            let variables = self.inner_variables(id);
            equations += variables.len();
            if equations > limits::EQUATIONS {
                let message =
                    format!("the grammar needs more than the limit of {} equations", limits::EQUATIONS);
                self.error("limit", self.model.productions[id].span, message);
                return;
            }
            let lets = self.lets(id);
            self.model.productions[id].locals =
                typing::check_locals(&self.model, &self.names, &mut self.findings, id, &lets);
            self.check_condition(id);
            for (slot, value) in self.sources[id].trees.clone() {
                let ty =
                    self.model.productions[id].children[slot].nonterminal.map_or(Type::Never, Type::Tree);
                let tree = self.body(Context::Production(id), &[], value, &ty);
                self.model.productions[id].children[slot].computed = Some(tree);
            }
            if self.sources[id].external {
                self.call_host(id);
            }
            for statement in self.sources[id].statements.clone() {
                match &statement.kind {
                    StatementKind::Equation(equation) => self.check_equation(id, equation, statement.extent),
                    StatementKind::Check(check) => self.check_check(id, check, statement.extent),
                    StatementKind::Contribution(it) => self.check_contribution(id, it, statement.extent),
                    StatementKind::Relate(condition) => {
                        let body = self.body(Context::Production(id), &[], condition, &Type::Bool);
                        self.model.productions[id].relations.push(body);
                    }
                    StatementKind::Let(..) | StatementKind::Tree(..) | StatementKind::Forward(..) => {}
                }
            }
            self.check_replaced_collections(id);
            self.thread_chains(id);
            self.imply_equations(id, variables, &mut used_defaults);
        }
        self.check_unused_defaults(&used_defaults);
    }

    fn check_check(&mut self, id: ProductionId, written: &ast::Check, extent: Span) {
        let code = &written.code;
        if code.text.is_empty() || code.text.contains(|it: char| it.is_whitespace() || it.is_control()) {
            self.error("check-code", code.span, "a code is one word, such as \"undefined-name\"");
        }
        let mut typer = self.typer(Context::Production(id));
        let check = Check {
            over: written.each.as_ref().map(|(variable, over)| typer.each(variable, over)),
            condition: typer.check(&written.condition, &Type::Bool),
            severity: written.severity,
            code: code.text.clone(),
            place: written.place.as_ref().map(|it| typer.place(it)),
            message: typer.check(&written.message, &Type::Str),
            related: written
                .notes
                .iter()
                .map(|(at, text)| (typer.place(at), typer.check(text, &Type::Str)))
                .collect(),
            variables: typer.into_variables(),
            extent,
        };
        self.model.productions[id].checks.push(check);
    }

    fn check_contribution(&mut self, id: ProductionId, written: &ast::Contribution, extent: Span) {
        let Some(attribute) = self.collection(&written.attribute, written.target.is_some()) else { return };
        let ty = self.model.attributes[attribute].ty.clone();
        let mut typer = self.typer(Context::Production(id));
        let contribution = Contribution {
            attribute,
            over: written.each.as_ref().map(|(variable, over)| typer.each(variable, over)),
            condition: written.condition.as_ref().map(|it| typer.check(it, &Type::Bool)),
            target: written.target.as_ref().map(|it| typer.infer(it)),
            value: match written.whole {
                true => typer.check(&written.value, &ty),
                false => typer.element_of_collection(&written.value, &ty),
            },
            variables: typer.into_variables(),
            extent,
        };
        if let Some(target) = &contribution.target {
            self.check_target(target, attribute, &written.attribute);
        }
        self.model.productions[id].contributions.push(contribution);
    }

    fn collection(&mut self, name: &Name, has_target: bool) -> Option<AttributeId> {
        let (id, text) = (self.attribute(name)?, &name.text);
        let message = match (self.model.attributes[id].kind, has_target) {
            (AttributeKind::Collected, false) | (AttributeKind::Sent, true) => {
                // Any other type was reported at the declaration.
                let ty = &self.model.attributes[id].ty;
                return matches!(ty, Type::List(_) | Type::Set(_) | Type::Map(..) | Type::Int).then_some(id);
            }
            (AttributeKind::Collected, true) => {
                format!("`{text}` is gathered from the subtree; write `{text} += ...`")
            }
            (AttributeKind::Sent, false) => {
                format!("`{text}` goes to a named node; write `NODE.{text} += ...`")
            }
            _ => format!("`{text}` is not a collection; declare it with `collect`"),
        };
        self.error("contribution", name.span, message);
        None
    }

    fn check_target(&mut self, target: &model::Expr, attribute: AttributeId, name: &Name) {
        let ty = if let Type::Option(inner) = &target.ty { inner } else { &target.ty };
        let has = |it| self.model.has_attribute(it, attribute);
        let fits = match ty {
            Type::Never => true,
            Type::Node(NodeType::Any) => (0..self.model.syntax.nonterminals.len()).all(has),
            Type::Node(node) => self.model.nonterminal_of(*node).is_some_and(has),
            _ => {
                self.error(
                    "type-mismatch",
                    target.span,
                    format!("expected a node, found {}", self.model.type_name(ty)),
                );
                return;
            }
        };
        if !fits {
            let message = format!("`{}` has no collection `{}`", self.model.type_name(ty), name.text);
            self.unknown("unknown-attribute", name, message, None);
        }
    }

    /// Reports contributions that an equation of the same production would throw away.
    fn check_replaced_collections(&mut self, id: ProductionId) {
        let production = &self.model.productions[id];
        for contribution in &production.contributions {
            if let Some(equation) = production.equation(None, contribution.attribute) {
                let message =
                    format!("this never reaches `{}`", self.model.attributes[contribution.attribute].name);
                let problem = self.findings.error("contribution", contribution.extent, message);
                problem
                    .related
                    .push((equation.extent, "this equation replaces all that is gathered here".into()));
            }
        }
    }
}

fn snake_case(name: &str) -> String {
    let mut snake = String::new();
    let mut after_lower = false;
    for character in name.chars() {
        if character.is_ascii_uppercase() && after_lower {
            snake.push('_');
        }
        after_lower = character.is_ascii_lowercase() || character.is_ascii_digit();
        snake.push(character.to_ascii_lowercase());
    }
    snake
}
