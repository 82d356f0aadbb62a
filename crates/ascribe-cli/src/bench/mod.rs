//! The parts of the benchmark: where to edit, the edits, their statistics and the plot.

pub(crate) mod outline;
pub(crate) mod plot;
pub(crate) mod profile;
pub(crate) mod streams;
pub(crate) mod summary;
