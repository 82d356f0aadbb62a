//! The limits that keep tables small.

/// The values of one `rel` attribute.
pub(crate) const DOMAIN_VALUES: u64 = 1 << 16;
/// The combinations of the values of all `rel` attributes of one nonterminal.
pub(crate) const NONTERMINAL_ROWS: u64 = 1 << 20;
/// The partial solutions that the joins of one node may try.
pub(crate) const JOIN_ROWS: usize = 1 << 22;
