//! What an attribute is when it has no value.

use super::Str;
use std::fmt;
use std::sync::Arc;

/// The value of an attribute, or the reason why it has none.
pub type Outcome<T> = Result<T, Fault>;

/// Why an attribute has no value. It spreads to whatever reads the attribute.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Fault {
    /// It needs something that was lost to a syntax error, or `unknown()`.
    Unknown,
    /// An evaluation error.
    Failed(Arc<Failure>),
}

/// An evaluation error.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Failure {
    /// What went wrong.
    pub message: String,
    /// The grammar's file and line.
    pub place: Option<&'static str>,
}

impl Fault {
    /// An evaluation error with this message.
    #[cold]
    pub fn failed(message: impl Into<String>) -> Fault {
        Fault::Failed(Arc::new(Failure { message: message.into(), place: None }))
    }

    #[cold]
    pub(super) fn at(mut self, place: &'static str) -> Fault {
        if let Fault::Failed(failure) = &mut self
            && failure.place.is_none()
        {
            Arc::make_mut(failure).place = Some(place);
        }
        self
    }

    #[cold]
    pub(super) fn of(fault: ascribe_value::Fault) -> Fault {
        match fault {
            ascribe_value::Fault::Failed(failure) => Fault::failed(&failure.message),
            _ => Fault::Unknown,
        }
    }
}

impl fmt::Display for Fault {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Fault::Failed(failure) = self else { return out.write_str("the value is unknown") };
        out.write_str(&failure.message)?;
        failure.place.map_or(Ok(()), |place| write!(out, " ({place})"))
    }
}

impl std::error::Error for Fault {}

/// The element of `[]` and the content of `none`. No evaluation gives one.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
pub struct Never;

/// Evaluates an equation, and marks its errors with its place in the grammar.
#[inline(always)]
pub fn rule<T>(place: &'static str, equation: impl FnOnce() -> Outcome<T>) -> Outcome<T> {
    equation().map_err(|fault| fault.at(place))
}

/// `known(e)`.
#[inline(always)]
pub fn known<T>(value: impl FnOnce() -> Outcome<T>) -> Outcome<Option<T>> {
    match value() {
        Err(Fault::Unknown) => Ok(None),
        outcome => outcome.map(Some),
    }
}

/// `unknown()`.
pub fn unknown<T>() -> Outcome<T> {
    Err(Fault::Unknown)
}

/// `fail(message)`.
pub fn fail<T>(message: &Str) -> Outcome<T> {
    Err(Fault::failed(message.as_str()))
}

/// `option.unwrap()`.
#[inline]
pub fn present<T>(option: Option<T>) -> Outcome<T> {
    option.ok_or_else(|| Fault::failed("`unwrap` found `none`"))
}

/// Gives any type to an expression that never has a value.
pub fn absurd<T>(_: Never) -> Outcome<T> {
    unknown()
}

pub(super) fn within_elements(count: usize) -> Outcome<()> {
    const LIMIT: usize = ascribe_value::limits::ELEMENTS;
    if count > LIMIT {
        return Err(Fault::failed(format!("the value is larger than the limit of {LIMIT} elements")));
    }
    Ok(())
}
