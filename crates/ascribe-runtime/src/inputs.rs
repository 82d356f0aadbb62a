//! The values that the host has given to the grammar's inputs.
//!
//! An input is an attribute of the workspace, and only its equation reads the value here. So those who read one key
//! of it depend on that key alone (`an_input_disturbs_only_those_who_read_what_changed`).

use crate::{Evaluator, Runtime};
use ascribe_engine::Change;
use ascribe_grammar::model::AttributeId;
use ascribe_value::Value;

/// No path has this name.
fn signal(input: AttributeId) -> String {
    format!("./input/{input}")
}

impl Runtime {
    /// With `None`, the input has its default again.
    pub fn set_input(&mut self, change: &mut Change<'_>, input: AttributeId, value: Option<Value>) {
        match value {
            Some(value) => self.inputs.insert(input, value),
            None => self.inputs.remove(&input),
        };
        change.fire(&signal(input));
        self.after_change(change, None);
    }
}

impl Evaluator<'_, '_> {
    pub(crate) fn given_input(&mut self, input: AttributeId) -> Option<Value> {
        self.context.read_named(&signal(input));
        self.runtime.inputs.get(&input).cloned()
    }
}
