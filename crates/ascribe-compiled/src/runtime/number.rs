//! Exact numbers: a machine integer where one will do, and the engine's arithmetic otherwise.

use super::fault::within_elements;
use super::{Fault, List, Outcome, Str};
use ascribe_value::{Value, number};
use std::cmp::Ordering;
use std::fmt;
use std::hash::{Hash, Hasher};
use std::sync::Arc;

/// An unbounded integer.
pub type Int = Number<false>;
/// A rational number.
pub type Rat = Number<true>;

/// An [`Int`] or a [`Rat`].
#[derive(Clone, PartialEq, Eq, Hash)]
pub struct Number<const RATIONAL: bool>(Repr);

#[derive(Clone, PartialEq, Eq, Hash)]
enum Repr {
    Small(i64),
    Large(Arc<Large>),
}

/// Compared out of line, so that a comparison of small numbers stays small.
#[derive(Eq)]
struct Large(Value);

impl PartialEq for Large {
    #[cold]
    #[inline(never)]
    fn eq(&self, other: &Large) -> bool {
        self.0 == other.0
    }
}

impl Hash for Large {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.0.hash(state);
    }
}

type Exact = fn(&Value, &Value) -> ascribe_value::Outcome;

impl<const RATIONAL: bool> Number<RATIONAL> {
    #[inline]
    pub const fn new(value: i64) -> Self {
        Number(Repr::Small(value))
    }

    /// The number, if it is an integer that fits.
    #[inline]
    pub fn to_i64(&self) -> Option<i64> {
        if let Repr::Small(small) = self.0 { Some(small) } else { None }
    }

    pub(super) fn of(outcome: ascribe_value::Outcome) -> Outcome<Self> {
        Ok(match outcome.map_err(Fault::of)? {
            Value::Int(small) => Number::new(small),
            large => Number(Repr::Large(Arc::new(Large(large)))),
        })
    }

    /// From a text's number, or `none`.
    pub(super) fn parsed(outcome: ascribe_value::Outcome) -> Outcome<Option<Self>> {
        if matches!(outcome, Ok(Value::None)) { Ok(None) } else { Self::of(outcome).map(Some) }
    }

    pub(super) fn value(&self) -> Value {
        match &self.0 {
            Repr::Small(small) => Value::Int(*small),
            Repr::Large(large) => large.0.clone(),
        }
    }

    #[inline(always)]
    fn apply(
        &self,
        other: &Self,
        small: impl FnOnce(i64, i64) -> Option<i64>,
        exact: Exact,
    ) -> Outcome<Self> {
        match self.to_i64().zip(other.to_i64()).and_then(|(a, b)| small(a, b)) {
            Some(result) => Ok(Number::new(result)),
            None => self.exactly(other, exact),
        }
    }

    #[inline(never)]
    fn exactly<const OTHER: bool>(&self, other: &Number<OTHER>, exact: Exact) -> Outcome<Self> {
        Number::of(exact(&self.value(), &other.value()))
    }

    #[inline]
    pub fn plus(&self, other: &Self) -> Outcome<Self> {
        self.apply(other, i64::checked_add, number::add)
    }

    #[inline]
    pub fn minus(&self, other: &Self) -> Outcome<Self> {
        self.apply(other, i64::checked_sub, number::subtract)
    }

    #[inline]
    pub fn times(&self, other: &Self) -> Outcome<Self> {
        self.apply(other, i64::checked_mul, number::multiply)
    }

    #[inline]
    pub fn negated(&self) -> Outcome<Self> {
        Number::new(0).minus(self)
    }

    pub fn abs(&self) -> Outcome<Self> {
        if *self < Number::new(0) { self.negated() } else { Ok(self.clone()) }
    }

    pub fn pow(&self, exponent: &Int) -> Outcome<Self> {
        let power = self.exactly(exponent, number::power)?;
        if !RATIONAL && matches!(power.value(), Value::Rat(_)) {
            return Err(Fault::failed("a negative power is no integer; `pow` gives a `Rat`"));
        }
        Ok(power)
    }
}

impl Rat {
    pub fn divided_by(&self, other: &Rat) -> Outcome<Rat> {
        self.exactly(other, number::divide)
    }

    pub fn floor(&self) -> Outcome<Int> {
        Int::of(number::floor(&self.value()))
    }
}

impl Int {
    #[inline]
    pub(super) fn count(count: usize) -> Int {
        Int::new(count as i64)
    }

    /// The integer nearest to this one from 0 to `most`.
    pub(super) fn clamped(&self, most: usize) -> usize {
        if *self < Int::new(0) { 0 } else { self.index().map_or(most, |index| index.min(most)) }
    }

    #[inline]
    pub(super) fn index(&self) -> Option<usize> {
        usize::try_from(self.to_i64()?).ok()
    }

    #[inline]
    pub fn to_rat(&self) -> Rat {
        Number(self.0.clone())
    }

    #[inline]
    pub fn div(&self, other: &Int) -> Outcome<Int> {
        self.apply(other, |a, b| (b > 0).then(|| a.div_euclid(b)), number::quotient)
    }

    #[inline]
    pub fn modulo(&self, other: &Int) -> Outcome<Int> {
        self.apply(other, |a, b| (b > 0).then(|| a.rem_euclid(b)), number::remainder)
    }

    pub fn bit_and(&self, other: &Int) -> Outcome<Int> {
        self.apply(other, |a, b| Some(a & b), number::bit_and)
    }

    pub fn bit_or(&self, other: &Int) -> Outcome<Int> {
        self.apply(other, |a, b| Some(a | b), number::bit_or)
    }

    pub fn bit_xor(&self, other: &Int) -> Outcome<Int> {
        self.apply(other, |a, b| Some(a ^ b), number::bit_xor)
    }

    pub fn bit_not(&self) -> Outcome<Int> {
        Int::of(number::bit_not(&self.value()))
    }

    pub fn shift_left(&self, count: &Int) -> Outcome<Int> {
        self.exactly(count, number::shift_left)
    }

    pub fn shift_right(&self, count: &Int) -> Outcome<Int> {
        self.exactly(count, number::shift_right)
    }

    pub fn to_char(&self) -> Option<Str> {
        let character = char::from_u32(self.to_i64()?.try_into().ok()?)?;
        Some(Str::new(character.encode_utf8(&mut [0; 4])))
    }

    pub fn range(&self, to: &Int) -> Outcome<List<Int>> {
        let count = to.minus(self)?.clamped(usize::MAX);
        within_elements(count)?;
        (0..count).map(|offset| self.plus(&Int::count(offset))).collect()
    }

    /// Enters the type `low..high`.
    pub fn within(&self, low: i64, high: i64) -> Outcome<Int> {
        match self.to_i64() {
            Some(found) if (low..=high).contains(&found) => Ok(self.clone()),
            Some(found) => Err(Fault::failed(format!("{found} is outside the range {low}..{high}"))),
            None => Err(Fault::failed(format!("the number is outside the range {low}..{high}"))),
        }
    }
}

impl<const RATIONAL: bool> Ord for Number<RATIONAL> {
    #[inline]
    fn cmp(&self, other: &Self) -> Ordering {
        match (&self.0, &other.0) {
            (Repr::Small(a), Repr::Small(b)) => a.cmp(b),
            _ => self.value().cmp(&other.value()),
        }
    }
}

impl<const RATIONAL: bool> PartialOrd for Number<RATIONAL> {
    #[inline]
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl<const RATIONAL: bool> fmt::Display for Number<RATIONAL> {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        if let Repr::Small(small) = self.0 {
            return small.fmt(out);
        }
        match self.value() {
            Value::Big(big) => big.fmt(out),
            Value::Rat(rational) => rational.fmt(out),
            _ => Ok(()),
        }
    }
}

impl<const RATIONAL: bool> fmt::Debug for Number<RATIONAL> {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, out)
    }
}
