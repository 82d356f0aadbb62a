//! The limits that make every evaluation end.

/// Steps of one equation or check. A step is a call, one use of a closure, or a few elements or
/// bytes that an operation goes through.
pub const STEPS: usize = 20_000_000;
/// Calls of functions within one another, in one equation.
pub const CALL_DEPTH: usize = 100_000;
/// Attribute instances that wait for one another.
pub const NESTED_INSTANCES: usize = 500_000;
/// Built nodes and modules within one another.
pub const DERIVED_DEPTH: usize = 100_000;
/// Changes of one circular instance on the way to its fixpoint.
pub const FIXPOINT_ROUNDS: usize = 10_000;
/// Changes of all instances of one fixpoint, beyond [`FIXPOINT_CHANGES_EACH`] for each of them.
pub const FIXPOINT_CHANGES: usize = 500_000;
/// See [`FIXPOINT_CHANGES`].
pub const FIXPOINT_CHANGES_EACH: usize = 32;
/// Steps of all evaluations of one fixpoint after their first, beyond [`STEPS`], for each of its instances.
pub const FIXPOINT_STEPS_EACH: usize = 10_000;
/// An evaluation is near a limit once it has used one part in so many of it.
pub const NEAR: usize = 8;
