//! What instances and rules are called where authors see them.

use crate::rule::{Aggregate, Rule};
use crate::skips::LEVELS;
use crate::{Evaluator, Language};
use ascribe_engine::Key;
use ascribe_eval::SiteId;
use ascribe_value::{NodeRef, Space, Value};
use rustc_hash::FxHashMap;

impl Language {
    /// The name of the attribute, `let` or tree that a rule stands for.
    pub(crate) fn member_name(&self, rule: u32) -> Option<&str> {
        let model = &self.program.model;
        let member =
            |member: usize| (&model.productions[self.plan.members[member].0], self.plan.members[member].1);
        Some(match Rule::of(rule) {
            Rule::Attribute(attribute) => &model.attributes[attribute].name,
            Rule::Inherited(it) => &model.attributes[member(it).0.equations[member(it).1].attribute].name,
            Rule::Local(it) => &member(it).0.locals[member(it).1].name,
            Rule::Trees(it) => &member(it).0.children[member(it).1].label,
            _ => return None,
        })
    }

    /// The same, with the child that inherits it.
    pub(crate) fn full_name(&self, rule: u32) -> Option<String> {
        let name = self.member_name(rule)?;
        let Rule::Inherited(member) = Rule::of(rule) else { return Some(name.to_owned()) };
        let (production, index) = self.plan.members[member];
        let production = &self.program.model.productions[production];
        Some(format!("{}.{name}", production.children[production.equations[index].child?].label))
    }

    /// What in the grammar a rule's cost is due to. Several rules may serve one attribute.
    pub fn cost_name(&self, rule: u32) -> String {
        let (model, name) = (&self.program.model, self.member_name(rule).unwrap_or_default());
        match Rule::of(rule) {
            Rule::Attribute(_) | Rule::Inherited(_) => name.to_owned(),
            Rule::Local(member) => {
                format!("let {name} in {}", model.productions[self.plan.members[member].0].name)
            }
            Rule::Trees(member) => {
                format!("tree {name} in {}", model.productions[self.plan.members[member].0].name)
            }
            Rule::Definer(attribute) => model.attributes[attribute].name.clone(),
            Rule::Skip(number) => model.attributes[number / LEVELS].name.clone(),
            Rule::Loop(number) => match self.loop_collection(number) {
                Some(attribute) => model.attributes[attribute].name.clone(),
                None => "(checks)".to_owned(),
            },
            Rule::Place => "(places of built nodes)".to_owned(),
            Rule::Summary(site) | Rule::Keys(site) => self.site_name(site),
            Rule::Owner | Rule::Count => "(places in lists)".to_owned(),
            Rule::Text(_) => "(comments and source text)".to_owned(),
            Rule::Decompose => "(conditions of modules)".to_owned(),
            Rule::Region(aggregate) | Rule::Bundle(aggregate) | Rule::Table(aggregate) => match aggregate {
                Aggregate::Findings => "(checks)".to_owned(),
                Aggregate::Sent(attribute) => model.attributes[attribute].name.clone(),
                Aggregate::Index(site) => self.site_name(site),
            },
            Rule::Component(group) | Rule::Scope(group) | Rule::Cells(group) => {
                let names =
                    self.program.groups[group].attributes.iter().map(|&it| &*model.attributes[it].name);
                names.collect::<Vec<_>>().join(", ")
            }
        }
    }

    /// The list with the closure of an operation on it, as the grammar has them.
    fn site_name(&self, site: SiteId) -> String {
        let (model, site) = (&self.program.model, &self.program.sites[site]);
        let production = &model.productions[site.production];
        let closure =
            model.source(site.closures[0].body.span).split_whitespace().collect::<Vec<_>>().join(" ");
        format!("{} by {closure} in {}", production.children[site.slot].label, production.name)
    }
}

impl Evaluator<'_, '_> {
    /// The node, name and arguments of each attribute instance that ran since the last change.
    pub fn executions(&mut self) -> Vec<(NodeRef, String, Value)> {
        let (forest, keys) = (self.forest, self.context.executed());
        let mut nodes = FxHashMap::<NodeRef, NodeRef>::default();
        if keys.iter().any(|key| key.subject.space() == Space::Shape) {
            let roots = self.runtime.documents.all().filter_map(|document| forest.root(document));
            for node in roots.flat_map(|root| forest.descendants(root, |_| true)) {
                let known = nodes.entry(forest.shape_ref(node)).or_insert(node);
                *known = if forest.changed_at(node) > forest.changed_at(*known) { node } else { *known };
            }
        }
        let execution = |key: Key| {
            let node = match key.subject.space() {
                Space::Shape => *nodes.get(&key.subject)?,
                _ if !self.exists(key.subject) => return None,
                Space::Source if self.is_shared(key.subject, Rule::of(key.rule)) => return None,
                _ => key.subject,
            };
            let is_shown = node.space() == Space::Derived || self.kind(node).nonterminal.is_some();
            let name =
                self.runtime.language.full_name(key.rule).filter(|name| is_shown && !name.contains('$'))?;
            Some((node, name, key.arguments))
        };
        keys.into_iter().filter_map(execution).collect()
    }
}
