//! Operations on large numbers that say what they cost before they do it.
//!
//! A step is about as long as one of the interpreter's. Reducing a fraction of a million bits takes many
//! seconds, so the greatest common divisor is found here, where it can be stopped on the way.

use crate::Fault;
use num_bigint::{BigInt, BigUint};
use num_integer::Integer;
use num_rational::BigRational;
use num_traits::{One, Signed, Zero};

/// Is told of steps before they are taken, and may refuse them.
pub type Meter<'a> = dyn FnMut(usize) -> Result<(), Fault> + 'a;

pub(crate) struct Arithmetic<'a, 'm>(pub(crate) &'a mut Meter<'m>);

fn words(number: &BigUint) -> usize {
    number.bits() as usize / 64
}

fn division_steps(a: &BigUint, b: &BigUint) -> usize {
    words(a) / 8 + words(a).saturating_sub(words(b)) * words(b) / 32
}

/// Divides a number that is not zero by two until it is odd, and gives how often.
fn make_odd(number: &mut BigUint) -> u64 {
    let twos = number.trailing_zeros().unwrap_or(0);
    *number >>= twos;
    twos
}

impl Arithmetic<'_, '_> {
    pub(crate) fn times(&mut self, a: &BigInt, b: &BigInt) -> Result<BigInt, Fault> {
        let (a_words, b_words) = (words(a.magnitude()), words(b.magnitude()));
        self.0((a_words + b_words) / 16 + a_words * b_words / 256).map(|()| a * b)
    }

    /// The quotient, rounded down, and the remainder.
    pub(crate) fn over(&mut self, a: &BigInt, b: &BigInt) -> Result<(BigInt, BigInt), Fault> {
        self.0(division_steps(a.magnitude(), b.magnitude())).map(|()| a.div_mod_floor(b))
    }

    fn gcd(&mut self, a: &BigInt, b: &BigInt) -> Result<BigInt, Fault> {
        if a.is_zero() || b.is_zero() {
            return Ok(a.abs() + b.abs());
        }
        let (mut a, mut b) = (a.magnitude().clone(), b.magnitude().clone());
        let twos = make_odd(&mut a).min(make_odd(&mut b));
        while !a.is_zero() {
            make_odd(&mut a);
            if a < b {
                std::mem::swap(&mut a, &mut b);
            }
            if b.is_one() || a.bits() > b.bits() + 32 {
                self.0(division_steps(&a, &b))?;
                a %= &b;
            } else {
                self.0(words(&a) / 32)?;
                a -= &b;
            }
        }
        Ok((b << twos).into())
    }

    /// Both, divided by their greatest common divisor, and that divisor.
    fn cancel(&mut self, a: &BigInt, b: &BigInt) -> Result<(BigInt, BigInt, BigInt), Fault> {
        let common = self.gcd(a, b)?;
        if common.is_one() {
            return Ok((a.clone(), b.clone(), common));
        }
        Ok((self.over(a, &common)?.0, self.over(b, &common)?.0, common))
    }

    /// Only a factor that the denominators share can cancel, so adding a small fraction to a large one is linear.
    pub(crate) fn sum(&mut self, a: &BigRational, b: &BigRational) -> Result<BigRational, Fault> {
        let (a_own, b_own, shared) = self.cancel(a.denom(), b.denom())?;
        let above = self.times(a.numer(), &b_own)? + self.times(b.numer(), &a_own)?;
        if above.is_zero() {
            return Ok(BigRational::zero());
        }
        let (above, shared, _) = self.cancel(&above, &shared)?;
        let own = self.times(&a_own, &b_own)?;
        Ok(BigRational::new_raw(above, self.times(&own, &shared)?))
    }

    pub(crate) fn product(&mut self, a: &BigRational, b: &BigRational) -> Result<BigRational, Fault> {
        let (a_above, b_below, _) = self.cancel(a.numer(), b.denom())?;
        let (b_above, a_below, _) = self.cancel(b.numer(), a.denom())?;
        Ok(BigRational::new_raw(self.times(&a_above, &b_above)?, self.times(&a_below, &b_below)?))
    }
}
