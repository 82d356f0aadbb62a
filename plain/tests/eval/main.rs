//! The interpreter, through the plain evaluator.

mod attributes;
mod circular;
mod expressions;
mod fixtures;
mod summaries;
mod support;
mod trees;
