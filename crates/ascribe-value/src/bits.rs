//! Operations on the bits of integers, in two's complement of unbounded width.

use crate::limits::NUMBER_BITS;
use crate::number::{BigInt, BigRational, bounded, to_integer, too_large};
use crate::{Fault, Outcome, Value};
use num_traits::{Signed, ToPrimitive, Zero};

fn integer(value: &Value) -> Result<BigInt, Fault> {
    to_integer(value).ok_or_else(|| Fault::failed("expected an integer"))
}

fn result(integer: BigInt) -> Outcome {
    bounded(BigRational::from_integer(integer))
}

pub fn bit_and(a: &Value, b: &Value) -> Outcome {
    result(integer(a)? & integer(b)?)
}

pub fn bit_or(a: &Value, b: &Value) -> Outcome {
    result(integer(a)? | integer(b)?)
}

pub fn bit_xor(a: &Value, b: &Value) -> Outcome {
    result(integer(a)? ^ integer(b)?)
}

pub fn bit_not(value: &Value) -> Outcome {
    result(!integer(value)?)
}

/// A count of bits. Any beyond the limit of a number has the same effect as the first such.
fn distance(count: &Value) -> Result<u64, Fault> {
    let count = integer(count)?;
    if count.is_negative() {
        return Err(Fault::failed("a shift cannot be by a negative number of bits"));
    }
    Ok(count.to_u64().unwrap_or(u64::MAX).min(NUMBER_BITS + 1))
}

pub fn shift_left(value: &Value, count: &Value) -> Outcome {
    let (value, count) = (integer(value)?, distance(count)?);
    if !value.is_zero() && value.bits() + count > NUMBER_BITS {
        return Err(too_large());
    }
    result(value << count)
}

/// Rounds down.
pub fn shift_right(value: &Value, count: &Value) -> Outcome {
    result(integer(value)? >> distance(count)?)
}
