//! Exact rationals that stay in machine words until they overflow.

use std::{
    fmt,
    ops::{Add, Div, Mul, Neg},
};

use num_bigint::BigInt;
use num_integer::Integer;
use num_rational::BigRational;
use num_traits::{Signed, ToPrimitive};

/// A rational in lowest terms. It is `Big` only if it does not fit `Small`, so equal numbers
/// are equal values. The order is an arbitrary fixed one, not that of the number line.
#[derive(Clone, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Coeff {
    Small(i64, u32),
    Big(Box<BigRational>),
}

impl Coeff {
    pub const ZERO: Coeff = Coeff::Small(0, 1);
    pub const ONE: Coeff = Coeff::Small(1, 1);

    /// `numerator / denominator`, for a positive denominator.
    pub fn ratio(numerator: i128, denominator: i128) -> Coeff {
        let common = match (i64::try_from(numerator), i64::try_from(denominator)) {
            (_, Ok(1)) => 1,
            (Ok(n), Ok(d)) => n.unsigned_abs().gcd(&d.unsigned_abs()).into(),
            _ => numerator.gcd(&denominator),
        };
        let (n, d) = if common == 1 {
            (numerator, denominator)
        } else {
            (numerator / common, denominator / common)
        };
        match (i64::try_from(n), u32::try_from(d)) {
            (Ok(n), Ok(d)) if n != i64::MIN => Coeff::Small(n, d),
            _ => Coeff::Big(Box::new(BigRational::new_raw(n.into(), d.into()))),
        }
    }

    /// −1 if `negative`, else 1.
    pub fn sign(negative: bool) -> Coeff {
        Coeff::Small(if negative { -1 } else { 1 }, 1)
    }

    pub fn to_big(&self) -> BigRational {
        match self {
            Coeff::Small(n, d) => BigRational::new_raw((*n).into(), (*d).into()),
            Coeff::Big(big) => (**big).clone(),
        }
    }

    pub fn to_f64(&self) -> Option<f64> {
        num_traits::ToPrimitive::to_f64(&self.to_big())
    }

    pub fn to_integer(&self) -> Option<i64> {
        match self {
            Coeff::Small(n, 1) => Some(*n),
            _ => None,
        }
    }

    pub fn is_zero(&self) -> bool {
        matches!(self, Coeff::Small(0, _))
    }

    pub fn is_one(&self) -> bool {
        matches!(self, Coeff::Small(1, 1))
    }

    /// The digits of the numerator and of the denominator. A factor of one is not written.
    pub fn digits(&self) -> u64 {
        let small = |n: u64| if n < 2 { 0 } else { u64::from(n.ilog10()) + 1 };
        match self {
            Coeff::Small(above, below) => small(above.unsigned_abs()) + small((*below).into()),
            Coeff::Big(big) => {
                let parts = [big.numer(), big.denom()].map(|part| part.magnitude().to_string());
                let written = parts.iter().filter(|part| *part != "1");
                written.map(|part| part.len() as u64).sum()
            }
        }
    }

    pub fn is_negative(&self) -> bool {
        match self {
            Coeff::Small(n, _) => *n < 0,
            Coeff::Big(big) => big.is_negative(),
        }
    }

    pub fn abs(&self) -> Coeff {
        if self.is_negative() {
            -self
        } else {
            self.clone()
        }
    }

    /// Numerator and denominator.
    pub fn parts(&self) -> (Coeff, Coeff) {
        match self {
            Coeff::Small(n, d) => ((*n).into(), i64::from(*d).into()),
            Coeff::Big(big) => (big.numer().clone().into(), big.denom().clone().into()),
        }
    }

    /// Bits in the larger of numerator and denominator, not counting the leading one.
    pub fn bits(&self) -> u64 {
        match self {
            Coeff::Small(n, d) => n.unsigned_abs().max((*d).into()).ilog2().into(),
            Coeff::Big(big) => big.numer().bits().max(big.denom().bits()) - 1,
        }
    }

    /// The power. Zero has no negative ones.
    pub fn pow(&self, exponent: i32) -> Coeff {
        match (self, exponent) {
            (_, 1) | (Coeff::Small(1, 1), _) => self.clone(),
            (_, -1) => &Coeff::ONE / self,
            (Coeff::Small(-1, 1), _) => Coeff::sign(exponent % 2 != 0),
            _ => self.to_big().pow(exponent).into(),
        }
    }

    /// The greatest positive rational of which both are integer multiples.
    pub fn gcd(&self, other: &Coeff) -> Coeff {
        match (self, other) {
            (Coeff::Small(a, b), Coeff::Small(c, d)) => {
                Coeff::ratio(a.gcd(c).into(), u64::from(*b).lcm(&u64::from(*d)).into())
            }
            _ => {
                let (a, b) = (self.to_big(), other.to_big());
                BigRational::new(a.numer().gcd(b.numer()), a.denom().lcm(b.denom())).into()
            }
        }
    }
}

impl From<i64> for Coeff {
    fn from(n: i64) -> Self {
        Coeff::ratio(n.into(), 1)
    }
}

impl From<BigInt> for Coeff {
    fn from(n: BigInt) -> Self {
        BigRational::from_integer(n).into()
    }
}

impl From<BigRational> for Coeff {
    fn from(big: BigRational) -> Self {
        match (big.numer().to_i64(), big.denom().to_u32()) {
            (Some(n), Some(d)) if n != i64::MIN => Coeff::Small(n, d),
            _ => Coeff::Big(Box::new(big)),
        }
    }
}

impl Add for &Coeff {
    type Output = Coeff;

    fn add(self, other: &Coeff) -> Coeff {
        match (self, other) {
            (&Coeff::Small(a, b), &Coeff::Small(c, d)) => {
                let [a, b, c, d]: [i128; 4] = [a.into(), b.into(), c.into(), d.into()];
                if b == d {
                    Coeff::ratio(a + c, b)
                } else {
                    Coeff::ratio(a * d + c * b, b * d)
                }
            }
            _ => (self.to_big() + other.to_big()).into(),
        }
    }
}

impl Mul for &Coeff {
    type Output = Coeff;

    fn mul(self, other: &Coeff) -> Coeff {
        match (self, other) {
            (&Coeff::Small(a, b), &Coeff::Small(c, d)) => {
                Coeff::ratio(i128::from(a) * i128::from(c), i128::from(b) * i128::from(d))
            }
            _ => (self.to_big() * other.to_big()).into(),
        }
    }
}

impl Div for &Coeff {
    type Output = Coeff;

    fn div(self, other: &Coeff) -> Coeff {
        match (self, other) {
            (&Coeff::Small(a, b), &Coeff::Small(c, d)) if c != 0 => Coeff::ratio(
                i128::from(a * c.signum()) * i128::from(d),
                i128::from(b) * i128::from(c.abs()),
            ),
            _ => (self.to_big() / other.to_big()).into(),
        }
    }
}

impl Neg for &Coeff {
    type Output = Coeff;

    fn neg(self) -> Coeff {
        match self {
            Coeff::Small(n, d) => Coeff::Small(-n, *d),
            Coeff::Big(big) => (-&**big).into(),
        }
    }
}

impl fmt::Display for Coeff {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Coeff::Small(n, 1) => write!(f, "{n}"),
            Coeff::Small(n, d) => write!(f, "{n}/{d}"),
            Coeff::Big(big) => write!(f, "{big}"),
        }
    }
}

#[cfg(test)]
mod tests {
    use proptest::{prelude::*, test_runner::RngSeed};

    use super::*;

    fn coeff() -> impl Strategy<Value = Coeff> {
        let numerator = prop_oneof![-9i64..9, any::<i64>(), Just(i64::MIN), Just(i64::MAX)];
        (numerator, prop_oneof![1u64..9, 1..u64::MAX])
            .prop_map(|(n, d)| Coeff::ratio(n.into(), d.into()))
    }

    proptest! {
        #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), ..ProptestConfig::default() })]
        #[test]
        fn words_overflow_into_big_rationals(a in coeff(), b in coeff()) {
            prop_assert_eq!(&a + &b, (a.to_big() + b.to_big()).into());
            prop_assert_eq!(&a * &b, (a.to_big() * b.to_big()).into());
            prop_assert_eq!(-&a, (-a.to_big()).into());
            if !b.is_zero() {
                prop_assert_eq!(&a / &b, (a.to_big() / b.to_big()).into());
            }
        }
    }
}
