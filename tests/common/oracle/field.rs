//! Numbers modulo a prime.

use std::{
    hash::Hash,
    ops::{Add, Mul, Neg, Sub},
};

pub const P: u64 = 1_000_000_000_000_000_009;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct F(pub(super) u64);

impl Add for F {
    type Output = F;
    fn add(self, other: F) -> F {
        F((self.0 + other.0) % P)
    }
}

impl Neg for F {
    type Output = F;
    fn neg(self) -> F {
        F((P - self.0) % P)
    }
}

impl Sub for F {
    type Output = F;
    fn sub(self, other: F) -> F {
        F((self.0 + P - other.0) % P)
    }
}

impl Mul for F {
    type Output = F;
    fn mul(self, other: F) -> F {
        F((u128::from(self.0) * u128::from(other.0) % u128::from(P)) as u64)
    }
}

impl F {
    pub fn pow(self, exponent: u64) -> F {
        (0..64 - exponent.leading_zeros())
            .rev()
            .fold(F(1), |x, bit| {
                if exponent >> bit & 1 == 1 {
                    x * x * self
                } else {
                    x * x
                }
            })
    }

    pub fn inv(self) -> F {
        assert_ne!(self.0, 0, "division by zero");
        self.pow(P - 2)
    }
}

pub fn total(all: impl Iterator<Item = F>) -> F {
    all.fold(F(0), F::add)
}
