//! Internal to Ascribe: what can be known of a grammar before it runs.
//!
//! [`Dependencies`] holds the graphs that everything else works from. `docs/inspect.md` defines the terms.

mod class;
mod dependencies;
mod digraph;
mod escapes;
mod exact;
mod graph;
mod lint;
mod origin;
mod reads;
mod report;
mod sample;
mod surroundings;
mod tree;
mod usage;

pub use class::{Class, Classification, RightToLeft};
pub use dependencies::{Dependencies, PossibleCycle};
pub use escapes::{Escape, Reason};
pub use exact::{Circularity, DEFAULT_BUDGET};
pub use graph::{Edge, ProductionGraph, Read, Variable, Via};
pub use lint::lint;
pub use report::{EquationSystem, Report};
pub use sample::Counterexample;

/// Whether one pass from left to right evaluates every attribute, reads through references aside.
pub fn is_l_attributed(model: &ascribe_grammar::model::Model) -> bool {
    Dependencies::new(model).is_l_attributed()
}
