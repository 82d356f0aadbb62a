//! Explains a fault: the equation that failed, or the instances on a cycle.

use super::Evaluator;
use super::routes::Step;
use super::rule::Rule;
use crate::{Error, Related};
use ascribe_engine::{Cycles, Key, Offsets};
use ascribe_eval::Host;
use ascribe_grammar::model::AttributeKind;
use ascribe_value::{Fault, Space, Value};
use rustc_hash::FxHashMap;

/// The most instances of a cycle that are listed.
const LISTED: usize = 20;

/// The cycles that one question has met, with their messages.
#[derive(Default)]
pub(super) struct KnownCycles {
    cycles: Cycles,
    messages: FxHashMap<usize, String>,
}

impl Evaluator<'_, '_> {
    /// Whether the instance exists only because a unit starts at its node, or a look-up has not skipped it,
    /// which may differ between two ways to the same text.
    fn is_incidental(&mut self, key: &Key) -> bool {
        let attribute = match Rule::of(key.rule) {
            Rule::Attribute(attribute) => attribute,
            Rule::Inherited(member) => return self.program.passing.contains(&self.plan.members[member]),
            _ => return false,
        };
        if self.plan.has_skips[attribute] {
            let equation = self.parent(key.subject).and_then(|(parent, slot)| {
                let production = self.production(parent).ok()?;
                Some((production, self.plan.routes.of_slot(production, slot, attribute).equation()?))
            });
            return equation.is_some_and(|it| self.program.passing.contains(&it));
        }
        match self.production(key.subject) {
            Ok(production) => {
                !matches!(self.plan.routes.own(production, attribute).step, Step::Instance | Step::Inherited)
            }
            Err(_) => self.program.model.attributes[attribute].kind == AttributeKind::Collected,
        }
    }

    /// What went wrong, and the places that had a part in it.
    pub(super) fn explain_fault(
        &mut self,
        fault: &Fault,
        known: &mut KnownCycles,
    ) -> (String, Vec<(Value, String)>) {
        match fault {
            Fault::Unknown | Fault::Abandoned => (Error::Unknown.to_string(), Vec::new()),
            Fault::Failed(failure) => {
                let node = failure.node.filter(|node| node.space() != Space::Shape);
                let notes = node.map(|node| (Value::Node(node), "it failed".to_owned()));
                (self.program.failure_message(failure), notes.into_iter().collect())
            }
            Fault::Cycle(start) => {
                let language = &self.runtime.language;
                let (cycle, keys) = known.cycles.follow(self.context, *start);
                let describe = || {
                    ascribe_eval::cycle_message(keys.clone().filter_map(|key| language.member_name(key.rule)))
                };
                let message = known.messages.entry(cycle).or_insert_with(describe).clone();
                let note = |key: &Key| {
                    let name = language.full_name(key.rule).filter(|_| !self.is_incidental(key))?;
                    Some((Value::Node(key.subject), format!("`{name}` is on the cycle")))
                };
                (message, keys.filter_map(note).take(LISTED).collect())
            }
        }
    }

    /// The message of a fault, and its places in documents.
    pub fn places_of_fault(&mut self, fault: &Fault) -> (String, Vec<Related>) {
        let (message, notes) = self.explain_fault(fault, &mut KnownCycles::default());
        let placed = |(place, message)| {
            self.locate(&place).map(|(document, range)| Related { document, range, message })
        };
        (message, notes.into_iter().filter_map(placed).collect())
    }

    pub fn error(&mut self, fault: &Fault) -> Error {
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
}
