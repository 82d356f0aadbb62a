//! Reads numbers from text. A text that is no number gives `none`.

use crate::limits::NUMBER_BITS;
use crate::number::{self, BigInt, BigRational, Meter, Operation, bounded, too_large};
use crate::{Fault, Outcome, Value};

/// Decimal digits with an optional sign.
pub fn parse(text: &str) -> Outcome {
    integer(text, 10)
}

/// Digits of a radix from 2 to 36, in either case, with an optional sign.
pub fn parse_in(text: &str, radix: &Value) -> Outcome {
    match *radix {
        Value::Int(radix @ 2..=36) => integer(text, radix as u32),
        _ => Err(Fault::failed("a radix is from 2 to 36")),
    }
}

fn unsigned(text: &str) -> &str {
    text.strip_prefix(['-', '+']).unwrap_or(text)
}

fn integer(text: &str, radix: u32) -> Outcome {
    let digits = unsigned(text);
    if digits.is_empty() || !digits.chars().all(|digit| digit.is_digit(radix)) {
        return Ok(Value::None);
    }
    if let Ok(small) = i64::from_str_radix(text, radix) {
        return Ok(Value::Int(small));
    }
    if digits.len() as u64 * u64::from(radix.ilog2()) > NUMBER_BITS {
        return Err(too_large());
    }
    BigInt::parse_bytes(text.as_bytes(), radix)
        .map_or(Ok(Value::None), |it| bounded(BigRational::from_integer(it)))
}

/// A decimal such as `-1.5e3`, `.5` or `2.`, or a fraction such as `53/4`.
pub fn parse_rational(text: &str, meter: &mut Meter<'_>) -> Outcome {
    if let Some((above, below)) = text.split_once('/') {
        let (above, divisor) = (parse(above)?, parse(below)?);
        if above.is_none() || divisor <= Value::Int(0) || divisor.is_none() || unsigned(below) != below {
            return Ok(Value::None);
        }
        return number::operate(Operation::Divide, &above, &divisor, meter);
    }
    let (decimal, exponent) = text.split_once(['e', 'E']).unwrap_or((text, "0"));
    let (whole, fraction) = decimal.split_once('.').unwrap_or((decimal, ""));
    if unsigned(fraction) != fraction {
        return Ok(Value::None);
    }
    let (digits, exponent) = (parse(&format!("{whole}{fraction}"))?, parse(exponent)?);
    if digits.is_none() || exponent.is_none() {
        return Ok(Value::None);
    }
    if digits == Value::Int(0) {
        return Ok(digits);
    }
    let scale = number::power(&Value::Int(10), &number::subtract(&exponent, &Value::count(fraction.len()))?)?;
    number::operate(Operation::Multiply, &digits, &scale, meter)
}
