//! The interpreter, through the plain evaluator.

mod attributes;
mod circular;
mod expressions;
mod extensions;
mod fixtures;
mod narrowing;
mod summaries;
mod support;
mod trees;
