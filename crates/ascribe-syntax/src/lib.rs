//! Internal to Ascribe: the lexer, the LR tables and the incremental parser that builds rowan trees.

pub mod spec;
