//! The wording of evaluation errors.

use crate::Program;
use crate::limits::{DERIVED_DEPTH, NESTED_INSTANCES};
use ascribe_grammar::model::{Origin, Production, Span};
use ascribe_value::Failure;

impl Program {
    /// The cause, then the equation and its production, then their line in the grammar.
    pub fn failure_message(&self, failure: &Failure) -> String {
        let Some([file, start, end]) = failure.source else { return failure.message.clone() };
        let mut message = failure.message.clone();
        if let Some(owner) = self.owner_of(Span { file, start, end }) {
            message += &format!(", in {owner}");
        }
        if let Some(file) = self.model.files.get(file as usize) {
            let line = file.position(start).line;
            let name = file.path.rsplit(std::path::is_separator).next().unwrap_or_default();
            message += &format!(" ({name}:{line})");
        }
        message
    }

    fn owner_of(&self, span: Span) -> Option<String> {
        let model = &self.model;
        let mut rules = model.productions.iter().filter_map(|it| Some((self.rule(it, span)?, &it.name)));
        // A block may extend several productions.
        let rule = rules.next().map(|(rule, production)| match rules.next() {
            None => format!("{rule} of {production}"),
            Some(_) => rule,
        });
        let function = || model.functions.iter().find(|it| it.extent.contains(span)).map(|it| &it.name);
        let attribute = || model.attributes.iter().find(|it| it.extent.contains(span)).map(|it| &it.name);
        let production =
            || model.productions.iter().find(|it| it.extent.contains(span)).map(|it| it.name.clone());
        rule.or_else(|| function().map(|name| format!("`{name}`")))
            .or_else(|| attribute().map(|name| format!("the declaration of `{name}`")))
            .or_else(production)
    }

    fn rule(&self, production: &Production, span: Span) -> Option<String> {
        let name = |attribute: usize| &self.model.attributes[attribute].name;
        let mut equations =
            production.equations.iter().chain(production.replaced.iter().map(|it| &it.equation));
        if let Some(it) = equations.find(|it| it.origin == Origin::Written && it.extent.contains(span)) {
            let child =
                it.child.map(|slot| format!("{}.", production.children[slot].label)).unwrap_or_default();
            return Some(format!("the equation for `{child}{}`", name(it.attribute)));
        }
        let local = production.locals.iter().find(|it| it.extent.contains(span));
        let mut trees = production.children.iter();
        let tree = trees.find(|it| it.computed.as_ref().is_some_and(|body| body.expr.span.contains(span)));
        let contribution = production.contributions.iter().find(|it| it.extent.contains(span));
        let check = production.checks.iter().find(|it| it.extent.contains(span));
        (local.map(|it| format!("the equation for `{}`", it.name)))
            .or_else(|| tree.map(|it| format!("the tree `{}`", it.label)))
            .or_else(|| contribution.map(|it| format!("a contribution to `{}`", name(it.attribute))))
            .or_else(|| check.map(|it| format!("the check `{}`", it.code)))
    }
}

/// For a cycle that is not declared, given the names of what is on it, in any order.
pub fn cycle_message<'a>(names: impl IntoIterator<Item = &'a str>) -> String {
    let mut names: Vec<_> = names.into_iter().map(|name| format!("`{name}`")).collect();
    names.sort();
    names.dedup();
    let subject = match names.split_last() {
        Some((last, others)) if !others.is_empty() => {
            format!("{} and {last} depend on each other", others.join(", "))
        }
        Some((only, _)) => format!("{only} depends on itself"),
        None => "an attribute depends on itself".to_owned(),
    };
    format!("{subject} in a cycle that is not declared `circular`")
}

pub fn nested_instances_message() -> String {
    format!("attributes wait for one another deeper than the limit of {NESTED_INSTANCES} instances")
}

pub fn derived_depth_message() -> String {
    format!("built trees and modules nest deeper than the limit of {DERIVED_DEPTH} nodes")
}
