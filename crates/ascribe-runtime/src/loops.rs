//! `for item in items` before a check or a contribution, memoised per chunk of a long child list.

use crate::rule::Rule;
use crate::{Evaluator, Language};
use ascribe_eval::{ChildList, Finding, Loop};
use ascribe_grammar::model::{AttributeId, AttributeKind, ProductionId};
use ascribe_value::{Fault, NodeRef, Outcome, Space, Value};

fn ends_in_runaway(findings: &Value) -> bool {
    let Value::List(findings) = findings else { return false };
    findings.get(findings.len().wrapping_sub(1)).and_then(Value::downcast).is_some_and(Finding::is_runaway)
}

impl Language {
    /// The check or contribution that the number of a [`Rule::Loop`] stands for.
    fn loop_body(&self, number: usize) -> (ProductionId, Loop) {
        let (production, index) = self.plan.members[number / 2];
        (production, if number.is_multiple_of(2) { Loop::Check(index) } else { Loop::Contribution(index) })
    }

    /// The collection that such a loop contributes to, or `None` for a check.
    pub(super) fn loop_collection(&self, number: usize) -> Option<AttributeId> {
        let (production, Loop::Contribution(index)) = self.loop_body(number) else { return None };
        Some(self.program.model.productions[production].contributions[index].attribute)
    }
}

impl Evaluator<'_, '_> {
    /// `None` for a list that is best simply gone through.
    pub(super) fn over_chunks(&mut self, list: ChildList, body: Loop) -> Option<Outcome> {
        let top = self.top_chunk(list, false).filter(|_| list.owner.space() == Space::Source)?;
        if !self.forest.shape(top).is_large {
            return None;
        }
        let (members, top) = (self.plan.productions[list.production].members, self.top_chunk(list, true)?);
        let number = match body {
            Loop::Check(check) => 2 * (members + check),
            Loop::Contribution(contribution) => 2 * (members + contribution) + 1,
        };
        Some(self.context.fetch(Rule::Loop(number).key_with(top, &[Value::Node(list.owner)])))
    }

    /// What the items of a chunk give, as [`ascribe_eval::Program::loop_result`] joined. The list's owner is
    /// an argument, so that a chunk which moves within the list keeps its result.
    pub(super) fn run_loop(&mut self, chunk: NodeRef, number: usize, owner: &Value) -> Outcome {
        let (program, (production, body)) = (self.program, self.runtime.language.loop_body(number));
        let owner = owner.as_node().ok_or(Fault::Unknown)?;
        let mut parts = Vec::new();
        let (children, forest) = (self.context.children(chunk), self.forest);
        let key = |chunk| Rule::Loop(number).key_with(chunk, &[Value::Node(owner)]);
        let chunks = children.clone().filter(|&child| forest.shape(child).is_chunk);
        self.take_share(chunks, Rule::Loop(number), |this, chunk| this.context.fetch(key(chunk)).is_ok());
        for child in children {
            parts.push(if forest.shape(child).is_chunk {
                self.context.fetch(key(child))?
            } else {
                program.loop_result(self, owner, production, body, child)?
            });
            if parts.last().is_some_and(ends_in_runaway) {
                break;
            }
        }
        if let Some(attribute) = self.runtime.language.loop_collection(number)
            && program.model.attributes[attribute].kind == AttributeKind::Collected
        {
            return self.rejoin(&parts, &|parts| program.join_all(attribute, parts));
        }
        Ok(ascribe_eval::add_all(&parts)?.unwrap_or_else(|| Value::list([])))
    }
}
