//! Generated code gives what the engine gives, on random inputs, broken ones among them.

mod inputs;
mod modules;
mod support;
mod trees;
