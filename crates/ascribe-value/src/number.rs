//! Exact arithmetic, quick on small integers.

use crate::arithmetic::Arithmetic;
pub use crate::arithmetic::Meter;
pub use crate::bits::{bit_and, bit_not, bit_or, bit_xor, shift_left, shift_right};
use crate::limits::NUMBER_BITS;
pub use crate::numerals::{parse, parse_in, parse_rational};
use crate::{Fault, Outcome, Value};
pub use num_bigint::BigInt;
use num_integer::Integer;
pub use num_rational::BigRational;
use num_traits::{Signed, ToPrimitive, Zero};
use std::cmp::Ordering;
use std::sync::Arc;

pub fn from_integer(integer: BigInt) -> Value {
    integer.to_i64().map_or_else(|| Value::Big(Arc::new(integer)), Value::Int)
}

pub fn from_rational(rational: BigRational) -> Value {
    if rational.is_integer() { from_integer(rational.into_raw().0) } else { Value::Rat(Arc::new(rational)) }
}

pub fn to_integer(value: &Value) -> Option<BigInt> {
    match value {
        Value::Int(small) => Some((*small).into()),
        Value::Big(big) => Some((**big).clone()),
        _ => None,
    }
}

pub fn to_rational(value: &Value) -> Option<BigRational> {
    match value {
        Value::Rat(rational) => Some((**rational).clone()),
        _ => to_integer(value).map(BigRational::from_integer),
    }
}

pub(crate) fn compare(a: &Value, b: &Value) -> Option<Ordering> {
    let (a, b) = (to_rational(a)?, to_rational(b)?);
    // `BigRational::cmp` recurses once for each term of a continued fraction.
    Some((a.numer() * b.denom()).cmp(&(b.numer() * a.denom())))
}

pub(crate) fn too_large() -> Fault {
    Fault::failed(format!("the number is larger than the limit of {NUMBER_BITS} bits"))
}

pub(crate) fn bounded(rational: BigRational) -> Outcome {
    if rational.numer().bits().max(rational.denom().bits()) > NUMBER_BITS {
        return Err(too_large());
    }
    Ok(from_rational(rational))
}

fn rational(value: &Value) -> Result<BigRational, Fault> {
    to_rational(value).ok_or_else(|| Fault::failed("expected a number"))
}

fn nonzero(divisor: &Value) -> Result<(), Fault> {
    if *divisor == Value::Int(0) { Err(Fault::failed("division by zero")) } else { Ok(()) }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Operation {
    Add,
    Subtract,
    Multiply,
    Divide,
    /// The quotient, rounded down.
    Quotient,
    /// The remainder, with the sign of the divisor.
    Remainder,
}

/// Applies an operation in the narrowest arithmetic that holds its operands and result.
#[inline]
pub fn operate(operation: Operation, a: &Value, b: &Value, meter: &mut Meter<'_>) -> Outcome {
    let small = match (operation, a, b) {
        (Operation::Add, Value::Int(a), Value::Int(b)) => a.checked_add(*b),
        (Operation::Subtract, Value::Int(a), Value::Int(b)) => a.checked_sub(*b),
        (Operation::Multiply, Value::Int(a), Value::Int(b)) => a.checked_mul(*b),
        (_, _, Value::Int(0 | -1)) => None,
        (Operation::Quotient, Value::Int(a), Value::Int(b)) => Some(Integer::div_floor(a, b)),
        (Operation::Remainder, Value::Int(a), Value::Int(b)) => Some(a.mod_floor(b)),
        _ => None,
    };
    small.map_or_else(|| operate_on_large(operation, a, b, Arithmetic(meter)), |small| Ok(Value::Int(small)))
}

fn operate_on_large(
    operation: Operation,
    a: &Value,
    b: &Value,
    mut arithmetic: Arithmetic<'_, '_>,
) -> Outcome {
    if matches!(operation, Operation::Divide | Operation::Quotient | Operation::Remainder) {
        nonzero(b)?;
    }
    if let Some((a, b)) = to_integer(a).zip(to_integer(b)).filter(|_| operation != Operation::Divide) {
        return bounded(BigRational::from_integer(match operation {
            Operation::Add => a + b,
            Operation::Subtract => a - b,
            Operation::Multiply => arithmetic.times(&a, &b)?,
            Operation::Remainder => arithmetic.over(&a, &b)?.1,
            Operation::Quotient | Operation::Divide => arithmetic.over(&a, &b)?.0,
        }));
    }
    let (a, b) = (rational(a)?, rational(b)?);
    bounded(match operation {
        Operation::Add => arithmetic.sum(&a, &b)?,
        Operation::Subtract => arithmetic.sum(&a, &-b)?,
        Operation::Multiply => arithmetic.product(&a, &b)?,
        Operation::Divide => arithmetic.product(&a, &b.recip())?,
        Operation::Quotient => arithmetic.product(&a, &b.recip())?.floor(),
        Operation::Remainder => {
            let whole = arithmetic.product(&a, &b.recip())?.floor();
            let taken = arithmetic.product(&whole, &b)?;
            arithmetic.sum(&a, &-taken)?
        }
    })
}

pub fn add(a: &Value, b: &Value) -> Outcome {
    operate(Operation::Add, a, b, &mut |_| Ok(()))
}

pub fn subtract(a: &Value, b: &Value) -> Outcome {
    operate(Operation::Subtract, a, b, &mut |_| Ok(()))
}

pub fn multiply(a: &Value, b: &Value) -> Outcome {
    operate(Operation::Multiply, a, b, &mut |_| Ok(()))
}

pub fn divide(a: &Value, b: &Value) -> Outcome {
    operate(Operation::Divide, a, b, &mut |_| Ok(()))
}

pub fn quotient(a: &Value, b: &Value) -> Outcome {
    operate(Operation::Quotient, a, b, &mut |_| Ok(()))
}

pub fn remainder(a: &Value, b: &Value) -> Outcome {
    operate(Operation::Remainder, a, b, &mut |_| Ok(()))
}

pub fn floor(value: &Value) -> Outcome {
    Ok(from_rational(rational(value)?.floor()))
}

pub fn power(base: &Value, exponent: &Value) -> Outcome {
    if let (Value::Int(base), Value::Int(exponent)) = (base, exponent)
        && let Some(result) = u32::try_from(*exponent).ok().and_then(|exponent| base.checked_pow(exponent))
    {
        return Ok(Value::Int(result));
    }
    let exponent = rational(exponent)?.to_integer();
    if exponent.is_negative() {
        nonzero(base)?;
    }
    let base = rational(base)?;
    let bits = base.numer().bits().max(base.denom().bits());
    if bits <= 1 {
        // Powers of 0, 1 and -1 depend only on whether the exponent is zero, odd or even.
        let reduced = if exponent.is_zero() { 0 } else { 1 + i32::from(exponent.is_even()) };
        return bounded(base.pow(reduced));
    }
    match exponent.to_i32() {
        Some(exponent) if (bits - 1) * u64::from(exponent.unsigned_abs()) <= NUMBER_BITS => {
            bounded(base.pow(exponent))
        }
        _ => Err(too_large()),
    }
}
