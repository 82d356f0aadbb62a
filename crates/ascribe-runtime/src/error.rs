//! Why a call gave no answer.

use ascribe_engine::Halt;

/// Why a call gave no answer.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The workspace changed after the snapshot was taken, or the snapshot was cancelled.
    #[error("the question was cancelled")]
    Cancelled,
    /// The value depends on `unknown()`, or on something that was lost to a syntax error.
    #[error("the value is unknown: it depends on `unknown()`, or on a part that the text lacks")]
    Unknown,
    /// An equation failed, or depends on itself.
    #[error("{0}")]
    Evaluation(String),
    /// A document or an evaluation is past a limit, which the message names.
    #[error("{0}")]
    Limit(String),
    /// A host function panicked with this message. Nothing of the failed evaluation is kept.
    #[error("a host function panicked: {0}")]
    Panicked(String),
    /// The call was wrong, as the message says, and changed nothing.
    #[error("{0}")]
    Invalid(String),
}

pub fn halted(halt: Halt) -> Error {
    match halt {
        Halt::Cancelled => Error::Cancelled,
        Halt::Panicked(message) => Error::Panicked(message),
        Halt::TooDeep => Error::Limit(format!(
            "more than {} attribute instances wait for one another, which is the limit; \
             look for an attribute that recurs without end",
            ascribe_engine::NESTED_INSTANCES
        )),
        Halt::Runaways(message) => Error::Limit(format!(
            "{message}; another evaluation was on its way to a limit too, so the checks were given up"
        )),
    }
}
