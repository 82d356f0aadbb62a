//! Bounds on a grammar's text, which keep loading quick and the stack shallow.

/// Bytes in one file.
pub(crate) const FILE_BYTES: usize = 4 << 20;
/// Files in one grammar, imports included.
pub(crate) const FILES: usize = 256;
/// The height of an expression, a pattern, a type or a group of elements.
pub(crate) const NESTING: usize = 200;
/// Digits in one number.
pub(crate) const DIGITS: usize = 4096;
/// Syntax errors in one file, after which the rest is not read.
pub(crate) const SYNTAX_ERRORS: usize = 100;
/// Children of one production.
pub(crate) const CHILDREN: usize = 200;
/// Attributes of one grammar.
pub(crate) const ATTRIBUTES: usize = 1024;
/// Equations of one grammar, implied ones included.
pub(crate) const EQUATIONS: usize = 200_000;
/// Instances of generic functions in one grammar.
pub(crate) const INSTANCES: usize = 4096;
/// Expressions that `super` stands for in one equation, and how deeply they may nest.
pub(crate) const REPLACED_SIZE: usize = 50_000;
pub(crate) const REPLACED_DEPTH: usize = 500;
/// Bytes of the automaton of a regular expression in `matches`.
pub(crate) const REGEX_BYTES: usize = 10 << 20;

/// The modes of the lexer, each of which has an automaton.
pub(crate) const MODES: usize = 64;
