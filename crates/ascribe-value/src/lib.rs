//! Internal to Ascribe: the values of attributes, and the faults that stand in their place.

mod arithmetic;
mod bits;
mod compound;
mod fault;
mod hash;
pub mod limits;
mod list;
pub mod number;
mod numerals;
mod sorted;
mod storage;
mod text;
mod value;

pub use compound::Compound;
pub use fault::{Failure, Fault, Outcome};
pub use list::List;
pub use sorted::{Map, Payload, Set, Sorted};
pub use text::Str;
pub use value::{NodeRef, Opaque, Space, Value};

/// Runs one level of a recursion whose depth the input decides.
#[inline]
pub fn recurse<T>(level: impl FnOnce() -> T) -> T {
    stacker::maybe_grow(96 << 10, 4 << 20, level)
}
