//! The blocks of productions: labels, computed children, `let`s, checks and contributions.

use rustc_hash::{FxHashMap, FxHashSet};

use super::{Checker, bind};
use crate::ast::expr::{Expr, Name};
use crate::ast::{self, StatementKind};
use crate::model::{
    self, AttributeId, AttributeKind, Body, Child, Contribution, Equation, ExprKind, Multiplicity, NodeType,
    NonterminalId, Origin, ProductionId, Span, Type,
};
use crate::typing::{self, Context, Let};
use crate::{TokenClass, limits};

impl<'a> Checker<'a> {
    /// Completes every production's children, which any expression may read.
    pub(super) fn attach_blocks(&mut self) {
        self.add_extensions();
        for id in 0..self.model.productions.len() {
            for statement in self.sources[id].statements.clone() {
                match &statement.kind {
                    StatementKind::Let(written) if !written.parameters.is_empty() => {
                        let parameters = self.variables("parameter", &written.parameters);
                        let Name { text, span } = written.name.clone();
                        let attribute =
                            self.add_private_attribute(text, span, statement.extent, parameters, Type::Never);
                        self.names.let_attributes.entry(id).or_default().extend(attribute);
                    }
                    StatementKind::Tree(ast::Tree { label, parameters, nonterminal, value }) => {
                        let nonterminal = self.nonterminal(nonterminal);
                        self.attach_tree(id, label, parameters, nonterminal, value);
                    }
                    StatementKind::Forward(keyword, value) => {
                        let production = &mut self.model.productions[id];
                        let (slot, nonterminal) = (production.children.len(), production.nonterminal);
                        let label = Name { text: "forward".into(), span: *keyword };
                        if self.attach_tree(id, &label, &[], Some(nonterminal), value) {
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
        &Name { text: ref label, span }: &Name,
        written: &'a [ast::Typed],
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
        let parameters = self.variables("parameter", written);
        for (parameter, written) in parameters.iter().zip(written) {
            self.findings.require_key(&parameter.ty, written.ty.span);
        }
        let children = &mut self.model.productions[id].children;
        self.sources[id].trees.push((children.len(), written, value));
        // The tree is checked later; until then, this marks the child as computed.
        let expr = model::Expr { kind: ExprKind::None, ty: Type::Never, span };
        let computed = Some(Body { variables: Vec::new(), expr });
        children.push(Child {
            label: label.to_owned(),
            span,
            nonterminal,
            multiplicity: if parameters.is_empty() { Multiplicity::One } else { Multiplicity::List },
            computed,
            parameters,
        });
        true
    }

    fn lets(&self, id: ProductionId) -> Vec<Let<'a>> {
        let mut attributes = self.names.let_attributes.get(&id).into_iter().flatten();
        let lets = self.sources[id].statements.iter().filter_map(|statement| {
            let StatementKind::Let(written) = &statement.kind else { return None };
            let attribute = if written.parameters.is_empty() { None } else { Some(*attributes.next()?) };
            Some(Let { written, extent: statement.extent, attribute })
        });
        lets.collect()
    }

    fn check_lets(&mut self, id: ProductionId) {
        let lets = self.lets(id);
        let checked = typing::check_locals(&self.model, &self.names, &mut self.findings, id, &lets);
        let production = &mut self.model.productions[id];
        for (local, Let { attribute, extent, .. }) in checked.into_iter().zip(lets) {
            let Some(attribute) = attribute else {
                production.locals.push(local);
                continue;
            };
            self.model.attributes[attribute].ty = local.body.expr.ty.clone();
            let (body, origin) = (local.body, Origin::Written);
            production.equations.push(Equation {
                child: None,
                attribute,
                binds_item: false,
                body,
                origin,
                extent,
            });
        }
    }

    /// Reports labels and `let`s of one name, and labels the children that have none.
    fn complete_labels(&mut self, id: ProductionId) {
        let mut children = std::mem::take(&mut self.model.productions[id].children);
        let mut taken: FxHashMap<String, Span> = FxHashMap::default();
        let labels = children.iter().filter(|it| !it.label.is_empty()).map(|it| (&it.label, it.span));
        for (name, span) in
            labels.chain(self.lets(id).iter().map(|it| (&it.written.name.text, it.written.name.span)))
        {
            let first = *taken.entry(name.clone()).or_insert(span);
            if first != span {
                self.duplicate(&format!("`{name}`"), span, first);
                self.sources[id].incomplete = true;
                self.lost.insert(name.clone());
            }
        }
        let mut numbers: FxHashMap<String, usize> = FxHashMap::default();
        for child in &mut children {
            if self.model.is_workspace_production(id) {
                break;
            }
            if !child.label.is_empty() {
                self.mention_child(child.span, child);
                continue;
            }
            let stem =
                child.nonterminal.map_or("tokens".into(), |it| snake_case(&self.model.nonterminals[it].name));
            let number = numbers.entry(stem.clone()).or_default();
            let hides_attribute = |name: &str| {
                self.names.attributes.get(name).into_iter().flatten().any(|it| self.production_has(id, it.1))
            };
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
        let description = if child.nonterminal.is_some() && !child.parameters.is_empty() {
            self.model.spell_tree(child)
        } else {
            format!("{}: {}", child.label, self.model.type_name(&self.model.child_type(child)))
        };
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
            self.check_lets(id);
            self.check_condition(id);
            for (slot, parameters, value) in self.sources[id].trees.clone() {
                let child = &self.model.productions[id].children[slot];
                let parameters = bind(parameters.iter().map(|it| &it.name), &child.parameters);
                let ty = child.nonterminal.map_or(Type::Never, Type::Tree);
                let tree = self.body(Context::Production(id), &parameters, value, &ty);
                self.model.productions[id].children[slot].computed = Some(tree);
            }
            if self.sources[id].external {
                self.call_host(id);
            }
            self.check_equations(id);
            for statement in self.sources[id].statements.clone() {
                match &statement.kind {
                    StatementKind::Equation(_) | StatementKind::Override(_) => {}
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
            let overrides = self.overrides(id);
            let overrides = self.override_chain_starts(id, overrides);
            if !self.model.is_workspace_production(id) {
                self.thread_chains(id);
            }
            self.imply_equations(id, variables, &mut used_defaults);
            self.apply_overrides(id, overrides);
        }
        self.check_unused_defaults(&used_defaults);
    }

    fn check_contribution(&mut self, id: ProductionId, written: &ast::Contribution, extent: Span) {
        let Some(attribute) = self.collection(&written.attribute, written.target.is_some()) else { return };
        let ty = self.model.attributes[attribute].ty.clone();
        let mut typer = self.typer(Context::Production(id));
        let over = written.each.as_ref().map(|(variable, over)| typer.each(variable, over));
        let (condition, facts) = written.condition.as_ref().map(|it| typer.condition(it)).unzip();
        let (target, value) = typer.assuming(&facts.unwrap_or_default().when_true, |typer| {
            let target = written.target.as_ref().map(|it| typer.target(it));
            let value = match written.whole {
                true => typer.check(&written.value, &ty),
                false => typer.element_of_collection(&written.value, &ty),
            };
            (target, value)
        });
        let variables = typer.into_variables();
        let contribution = Contribution { attribute, variables, over, condition, target, value, extent };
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
