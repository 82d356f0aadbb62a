//! Every limit and tuning constant of the crate.

/// The memory that each stage of compiling the tokens' patterns may take, in bytes.
pub(crate) const MAX_LEXER_BYTES: usize = 8 << 20;
/// The plain rules into which one production or list may expand.
pub(crate) const MAX_VARIANTS: usize = 1024;
/// The plain rules and the kinds of a grammar; each is numbered in 16 bits.
/// A few of rowan's kinds are left for those who add nodes of their own.
pub(crate) const MAX_KINDS: usize = u16::MAX as usize - 4;
/// The states of an LR automaton.
pub(crate) const MAX_STATES: usize = 30_000;
/// The states of an LR automaton times the symbols of its grammar.
pub(crate) const MAX_TABLE_CELLS: usize = 32 << 20;
/// The reductions that the parser may make out of no text at all.
pub(crate) const MAX_EMPTY_REDUCTIONS: usize = 10_000;

/// The bytes past its end that a token is assumed to depend on. Tokens that look further are listed.
pub(crate) const LOOKAHEAD_BYTES: usize = 4;
/// The distance in bytes between the places at which the lexer remembers a fruitless scan.
pub(crate) const DEAD_END_SPACING: usize = 64;
/// The fewest and the most bytes that are lexed in one go, and not token by token.
pub(crate) const MIN_BATCH_BYTES: usize = 16;
pub(crate) const MAX_BATCH_BYTES: usize = 1024;

/// The tokens, and the nodes, that a parse remembers in order to share them.
pub(crate) const MAX_TOKEN_SLOTS: usize = 1 << 13;
pub(crate) const MAX_NODE_SLOTS: usize = 1 << 15;
/// The text of the longest node that is shared.
pub(crate) const MAX_SHARED_BYTES: usize = 128;

/// The text of the longest node that is dropped by recursion.
pub(crate) const SHALLOW_BYTES: usize = 64;

/// The most entries in a chunk of a list.
pub(crate) const MAX_CHUNK_ENTRIES: usize = 16;
/// The fewest entries in a chunk other than a list's root.
pub(crate) const MIN_CHUNK_ENTRIES: usize = 4;

/// The rival stacks that a fork may keep, and the forks that one of them may take at one token.
pub(crate) const MAX_BRANCHES: usize = 256;
pub(crate) const MAX_FORKS: usize = 1024;
/// More rival stacks than this are parked when they all have one top.
pub(crate) const MAX_UNPARKED_BRANCHES: usize = 3;
/// The usual number of forked stretches that a reparse moves as one.
pub(crate) const STRETCHES_IN_BLOCK: usize = 64;

/// The reductions that a reparse looks ahead for an error before it balances a list.
pub(crate) const FORESEEN_REDUCTIONS: usize = 8;
/// The repaired stacks that one recovery considers.
pub(crate) const MAX_REPAIRS: usize = 128;
/// Further ones that it considers if they insert nothing but closers.
pub(crate) const MAX_CLOSING_REPAIRS: usize = 384;
/// The tokens that one repair may skip.
pub(crate) const MAX_SKIPS: usize = 3;
/// The tokens before an error, on its line, between which a token may be missing.
pub(crate) const MAX_BACKUP_TOKENS: usize = 24;
/// The lines before an error that are tried as the place of a missing closer.
pub(crate) const MAX_CLOSER_LINES: usize = 16;
/// The headers that are tried for an indented block that has none.
pub(crate) const MAX_HEADERS: usize = 4;
/// The white space at the start of a line that recovery measures.
pub(crate) const MAX_INDENTATION_BYTES: usize = 256;
/// The parser actions that one round of recovery may spend on trying repairs.
pub(crate) const MAX_TRIAL_STEPS: usize = 10_000;
/// The tokens that must parse after a repair for it to be plausible.
pub(crate) const PLAUSIBLE_TOKENS: usize = 4;
/// The tokens after an error that decide between plausible repairs.
pub(crate) const TRIAL_TOKENS: usize = 32;
/// The tokens after a repair at which a further error is not reported.
pub(crate) const SILENT_TOKENS: usize = 3;

/// The characters of source text that a message quotes.
pub(crate) const MAX_QUOTED_CHARS: usize = 24;
/// The alternatives that a message names as expected.
pub(crate) const MAX_EXPECTED: usize = 5;
/// The tokens shown of an input that reaches a conflict.
pub(crate) const MAX_EXAMPLE_TOKENS: usize = 40;
/// The length in bytes after which a sample of a token heads for its end.
pub(crate) const SAMPLE_BYTES: usize = 10;
