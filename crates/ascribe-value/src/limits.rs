//! The limits on the size of one value.

/// Bits of an integer, or of a rational's numerator or denominator.
pub const NUMBER_BITS: u64 = 1 << 20;
/// Bytes of a string.
pub const STRING_BYTES: usize = 64 << 20;
/// Elements of a collection, and parts of a nested value that is not hash-consed.
pub const ELEMENTS: usize = 1 << 24;
