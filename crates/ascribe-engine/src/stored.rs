//! An outcome in the room of a value, as each instance keeps it.

use ascribe_value::{Fault, Outcome, Value};

/// A fault is kept as an opaque value of a type that no one else has.
#[derive(PartialEq)]
pub(crate) struct Stored(Value);

#[derive(Debug, PartialEq)]
struct Faulty(Fault);

impl Stored {
    #[inline]
    pub(crate) fn new(outcome: Outcome) -> Stored {
        Stored(outcome.unwrap_or_else(|fault| Value::opaque(Faulty(fault))))
    }

    #[inline]
    pub(crate) fn get(&self) -> Result<&Value, Fault> {
        match self.0.downcast() {
            Some(Faulty(fault)) => Err(fault.clone()),
            None => Ok(&self.0),
        }
    }
}
