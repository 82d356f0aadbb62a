//! Contracts, at run time and as obligations.

mod dag;
mod obligations;
mod runtime;
mod solver;
mod soundness;
mod support;
