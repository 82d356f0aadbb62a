//! Instances by name: those that failed, those on a cycle, and those that ran.

use super::Evaluator;
use super::plan::Form;
use super::rule::Rule;
use crate::{Error, Execution};
use ascribe_engine::{Cycles, Key, Offsets};
use ascribe_eval::Host;
use ascribe_grammar::model::AttributeKind;
use ascribe_value::{Fault, NodeRef, Space, Value};
use rustc_hash::FxHashMap;

/// The most instances of a cycle that are listed.
const LISTED: usize = 20;

/// The cycles that one question has met, with their messages.
#[derive(Default)]
pub(super) struct KnownCycles {
    cycles: Cycles,
    messages: FxHashMap<usize, String>,
}

impl<'a> Evaluator<'a, '_> {
    /// The name of the attribute, `let` or tree that a key stands for.
    fn name(&self, key: &Key) -> Option<&'a str> {
        let model = &self.program.model;
        let member =
            |member: usize| (&model.productions[self.plan.members[member].0], self.plan.members[member].1);
        Some(match Rule::of(key.rule) {
            Rule::Attribute(attribute) => &model.attributes[attribute].name,
            Rule::Inherited(it) => &model.attributes[member(it).0.equations[member(it).1].attribute].name,
            Rule::Local(it) => &member(it).0.locals[member(it).1].name,
            Rule::Trees(it) => &member(it).0.children[member(it).1].label,
            _ => return None,
        })
    }

    /// The same, with the child that it is handed to.
    fn full_name(&self, key: &Key) -> Option<String> {
        let name = self.name(key)?;
        let Rule::Inherited(member) = Rule::of(key.rule) else { return Some(name.to_owned()) };
        let (production, index) = self.plan.members[member];
        let production = &self.program.model.productions[production];
        Some(format!("{}.{name}", production.children[production.equations[index].child?].label))
    }

    /// Whether the instance exists only because a unit starts at its node, which may differ between
    /// two ways to the same text.
    fn is_incidental(&mut self, key: &Key) -> bool {
        let Rule::Attribute(attribute) = Rule::of(key.rule) else { return false };
        match self.production(key.subject).ok().and_then(|it| self.plan.equation(it, None, attribute)) {
            Some((_, form)) => form != Form::Computed,
            None => self.program.model.attributes[attribute].kind == AttributeKind::Collected,
        }
    }

    /// What went wrong, and the places that had a part in it.
    pub(super) fn explain_fault(
        &mut self,
        fault: &Fault,
        known: &mut KnownCycles,
    ) -> (String, Vec<(Value, String)>) {
        match fault {
            Fault::Unknown => (Error::Unknown.to_string(), Vec::new()),
            Fault::Failed(failure) => {
                let node = failure.node.filter(|node| node.space() != Space::Shape);
                let notes = node.map(|node| (Value::Node(node), "it failed".to_owned()));
                (self.program.failure_message(failure), notes.into_iter().collect())
            }
            Fault::Cycle(start) => {
                let (cycle, keys) = known.cycles.follow(self.context, *start);
                let describe = || ascribe_eval::cycle_message(keys.clone().filter_map(|key| self.name(key)));
                let message = known.messages.entry(cycle).or_insert_with(describe).clone();
                let note = |key: &Key| {
                    let name = self.full_name(key).filter(|_| !self.is_incidental(key))?;
                    Some((Value::Node(key.subject), format!("`{name}` is on the cycle")))
                };
                (message, keys.filter_map(note).take(LISTED).collect())
            }
        }
    }

    pub(crate) fn error(&mut self, fault: &Fault) -> Error {
        if *fault == Fault::Unknown {
            return Error::Unknown;
        }
        let (mut message, notes) = self.explain_fault(fault, &mut KnownCycles::default());
        let mut offsets = Offsets::default();
        for (place, note) in notes {
            let place = self.describe(&place, &mut offsets);
            if !place.path.is_empty() {
                message += &format!("; {note} at the {} at {}:{}", place.kind, place.line, place.column);
            }
        }
        Error::Evaluation(message)
    }

    pub(crate) fn executions(&mut self) -> Vec<Execution> {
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
                Space::Source if self.is_shared(key.subject, Rule::of(key.rule)) => return None,
                _ => key.subject,
            };
            let is_shown = self.exists(node)
                && (node.space() == Space::Derived || self.kind(node).nonterminal.is_some());
            let name = self.full_name(&key).filter(|name| is_shown && !name.contains('$'))?;
            Some(Execution { node: self.runtime.handle(node), name, arguments: key.arguments })
        };
        keys.into_iter().filter_map(execution).collect()
    }
}
