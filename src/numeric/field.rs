//! Arithmetic that expressions can be evaluated in.

use std::fmt::Debug;

use num_bigint::BigInt;
use num_integer::Integer;
use num_traits::ToPrimitive;

use super::scramble;
use crate::expr::Coeff;

/// A field with a square root of −1. The value holds the modulus, the elements do not.
pub trait Field: Copy {
    type El: Copy + PartialEq + Debug;

    fn int(&self, n: i64) -> Self::El;
    fn imaginary(&self) -> Self::El;
    fn add(&self, a: Self::El, b: Self::El) -> Self::El;
    fn sub(&self, a: Self::El, b: Self::El) -> Self::El;
    fn mul(&self, a: Self::El, b: Self::El) -> Self::El;
    /// `None` for zero.
    fn inv(&self, a: Self::El) -> Option<Self::El>;
    /// The element that random bits stand for.
    fn random(&self, bits: u64) -> Self::El;
    /// A number that tells elements apart.
    fn bits(&self, a: Self::El) -> u64;

    /// A square root of a positive integer. Where none is given, it counts as a symbol.
    fn sqrt(&self, _: i64) -> Option<Self::El> {
        None
    }

    /// The same for any element, in a field where nearly all have one.
    fn root(&self, _: Self::El) -> Option<Self::El> {
        None
    }

    fn zero(&self) -> Self::El {
        self.int(0)
    }

    fn one(&self) -> Self::El {
        self.int(1)
    }

    fn neg(&self, a: Self::El) -> Self::El {
        self.sub(self.zero(), a)
    }

    fn div(&self, a: Self::El, b: Self::El) -> Option<Self::El> {
        Some(self.mul(a, self.inv(b)?))
    }

    /// a·b − c·d.
    fn cross(&self, a: Self::El, b: Self::El, c: Self::El, d: Self::El) -> Self::El {
        self.sub(self.mul(a, b), self.mul(c, d))
    }

    fn sum(&self, all: impl IntoIterator<Item = Self::El>) -> Self::El {
        all.into_iter()
            .fold(self.zero(), |total, next| self.add(total, next))
    }

    #[inline]
    fn pow(&self, base: Self::El, exponent: u64) -> Self::El {
        let Some(top) = exponent.checked_ilog2() else {
            return self.one();
        };
        (0..top).rev().fold(base, |so_far, bit| {
            let square = self.mul(so_far, so_far);
            if exponent >> bit & 1 == 1 {
                self.mul(square, base)
            } else {
                square
            }
        })
    }

    fn big(&self, n: &BigInt) -> Self::El {
        let (sign, digits) = n.to_u32_digits();
        let value = digits.iter().rev().fold(self.zero(), |high, &low| {
            self.add(self.mul(high, self.int(1 << 32)), self.int(low.into()))
        });
        if sign == num_bigint::Sign::Minus {
            self.neg(value)
        } else {
            value
        }
    }

    fn rational(&self, number: &Coeff) -> Option<Self::El> {
        match number {
            Coeff::Small(n, 1) => Some(self.int(*n)),
            Coeff::Small(n, d) => self.div(self.int(*n), self.int((*d).into())),
            Coeff::Big(big) => self.div(self.big(big.numer()), self.big(big.denom())),
        }
    }
}

/// The integers modulo an odd number below 2⁶³, in Montgomery form.
#[derive(Clone, Copy, Debug)]
pub struct Prime {
    modulus: u64,
    /// The inverse of the modulus, modulo 2⁶⁴.
    inverse: u64,
    /// 2⁶⁴ and 2¹²⁸, reduced.
    one: u64,
    square: u64,
    imaginary: u64,
}

impl Prime {
    /// The field, if the modulus is a prime of the form 4k + 1 below 2⁶³.
    pub fn new(modulus: u64) -> Option<Prime> {
        (modulus % 4 == 1).then(|| Prime::of_any_form(modulus))?
    }

    /// The same for any odd prime. One of the form 4k + 3 has no i, and is only for what holds none.
    pub fn of_any_form(modulus: u64) -> Option<Prime> {
        const WITNESSES: [u64; 12] = [2, 3, 5, 7, 11, 13, 17, 19, 23, 29, 31, 37];
        if modulus.is_multiple_of(2)
            || modulus < 5
            || modulus >> 63 != 0
            || WITNESSES
                .iter()
                .any(|&w| modulus != w && modulus.is_multiple_of(w))
        {
            return None;
        }
        let inverse = (0..6).fold(1u64, |x, _| {
            x.wrapping_mul(2u64.wrapping_sub(modulus.wrapping_mul(x)))
        });
        let one = ((1u128 << 64) % u128::from(modulus)) as u64;
        let square = (u128::from(one) * u128::from(one) % u128::from(modulus)) as u64;
        let mut field = Prime {
            modulus,
            inverse,
            one,
            square,
            imaginary: 0,
        };
        // Miller–Rabin with these witnesses is exact below 2⁶⁴.
        let (twos, minus_one) = ((modulus - 1).trailing_zeros(), field.neg(one));
        let passes = |witness: u64| {
            let first = field.pow(field.int(witness as i64), (modulus - 1) >> twos);
            first == one
                || std::iter::successors(Some(first), |&x| Some(field.mul(x, x)))
                    .take(twos as usize)
                    .any(|x| x == minus_one)
        };
        WITNESSES
            .into_iter()
            .all(|witness| witness == modulus || passes(witness))
            .then_some(())?;
        if modulus % 4 == 1 {
            field.imaginary = (2..)
                .map(|n| field.pow(field.int(n), (modulus - 1) / 4))
                .find(|&root| field.mul(root, root) == minus_one)?;
        }
        Some(field)
    }

    /// A prime between 2⁶¹ and 2⁶² that the seed picks.
    pub fn random(seed: u64) -> Prime {
        let candidates =
            (0u64..).map(|attempt| (scramble(seed.wrapping_add(attempt)) >> 3 | 1 << 61) & !3 | 1);
        candidates
            .into_iter()
            .find_map(Prime::new)
            .expect("primes do not run out")
    }

    pub fn modulus(&self) -> u64 {
        self.modulus
    }

    /// The element as an integer from zero up to the modulus.
    pub fn residue(&self, a: u64) -> u64 {
        self.mul(a, 1)
    }

    /// The rational with this residue, if there is one so short that chance is ruled out.
    pub fn reconstruct(&self, a: u64) -> Option<Coeff> {
        let (mut r, mut s) = (
            [i128::from(self.modulus), self.residue(a).into()],
            [0i128, 1],
        );
        while r[1] != 0 && (r[1] * s[1]).abs() >= i128::from(self.modulus >> 14) {
            let quotient = r[0] / r[1];
            (r, s) = (
                [r[1], r[0] - quotient * r[1]],
                [s[1], s[0] - quotient * s[1]],
            );
        }
        (r[1] != 0 || a == 0).then(|| Coeff::ratio(r[1] * s[1].signum(), s[1].abs()))
    }

    /// Zero does not count as one.
    pub fn is_square(&self, a: u64) -> bool {
        self.pow(a, self.modulus / 2) == self.one
    }

    /// Cipolla's algorithm: with w = a² − n no square, (a + √w)^((p+1)/2) is a root of n.
    pub fn root_of_square(&self, n: u64) -> Option<u64> {
        self.is_square(n).then_some(())?;
        let (a, w) = (0..)
            .map(|a| (self.int(a), self.sub(self.int(a * a), n)))
            .find(|pair| pair.1 != 0 && !self.is_square(pair.1))?;
        let times = |x: [u64; 2], y: [u64; 2]| {
            [
                self.add(self.mul(x[0], y[0]), self.mul(w, self.mul(x[1], y[1]))),
                self.add(self.mul(x[0], y[1]), self.mul(x[1], y[0])),
            ]
        };
        let exponent = self.modulus / 2 + 1;
        let step = |power: [u64; 2], bit: u32| {
            times(
                times(power, power),
                if exponent >> bit & 1 == 1 {
                    [a, self.one]
                } else {
                    [self.one, 0]
                },
            )
        };
        Some((0..64).rev().fold([self.one, 0], step)[0])
    }

    /// Σ aᵢbᵢ, with one reduction.
    pub fn dot(&self, a: &[u64], b: &[u64]) -> u64 {
        let (mut sum, mut carries) = (0u128, 0u64);
        for (&a, &b) in a.iter().zip(b) {
            let (next, has_carry) = sum.overflowing_add(u128::from(a) * u128::from(b));
            (sum, carries) = (next, carries + u64::from(has_carry));
        }
        let words = [
            (carries, self.square),
            ((sum >> 64) as u64, self.one),
            (sum as u64, 1),
        ];
        self.sum(words.map(|(word, weight)| self.mul(word, weight)))
    }

    /// Inverts every element but the zeros, for the price of one inversion.
    pub fn invert_all(&self, all: &mut [u64]) {
        let (mut running, mut before) = (self.one, Vec::with_capacity(all.len()));
        for &x in &*all {
            before.push(running);
            running = if x == 0 {
                running
            } else {
                self.mul(running, x)
            };
        }
        let mut inverse = self.inv(running).unwrap_or(0);
        for (x, before) in all.iter_mut().zip(before).rev().filter(|pair| *pair.0 != 0) {
            (*x, inverse) = (self.mul(inverse, before), self.mul(inverse, *x));
        }
    }
}

impl Field for Prime {
    type El = u64;

    #[inline]
    fn int(&self, n: i64) -> u64 {
        let magnitude = self.mul(n.unsigned_abs(), self.square);
        if n < 0 {
            self.neg(magnitude)
        } else {
            magnitude
        }
    }

    fn big(&self, n: &BigInt) -> u64 {
        self.int(n.mod_floor(&self.modulus.into()).to_i64().unwrap_or(0))
    }

    fn zero(&self) -> u64 {
        0
    }

    fn one(&self) -> u64 {
        self.one
    }

    fn imaginary(&self) -> u64 {
        self.imaginary
    }

    #[inline]
    fn add(&self, a: u64, b: u64) -> u64 {
        (a + b).min((a + b).wrapping_sub(self.modulus))
    }

    #[inline]
    fn sub(&self, a: u64, b: u64) -> u64 {
        let difference = a.wrapping_sub(b);
        difference.min(difference.wrapping_add(self.modulus))
    }

    #[inline]
    fn mul(&self, a: u64, b: u64) -> u64 {
        let product = u128::from(a) * u128::from(b);
        let correction =
            u128::from((product as u64).wrapping_mul(self.inverse)) * u128::from(self.modulus);
        self.sub((product >> 64) as u64, (correction >> 64) as u64)
    }

    fn inv(&self, a: u64) -> Option<u64> {
        let (mut r, mut s) = ([self.modulus, self.residue(a)], [0i64, 1]);
        while r[1] > 1 {
            let quotient = r[0] / r[1];
            (r, s) = (
                [r[1], r[0] - quotient * r[1]],
                [s[1], s[0] - quotient as i64 * s[1]],
            );
        }
        (r[1] == 1).then(|| self.int(s[1]))
    }

    fn sqrt(&self, n: i64) -> Option<u64> {
        self.root_of_square(self.int(n))
    }

    fn random(&self, bits: u64) -> u64 {
        self.mul(bits, self.one)
    }

    fn bits(&self, a: u64) -> u64 {
        a
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn composites_are_no_fields() {
        let primes: Vec<u64> = (0..60).filter(|&n| Prime::new(n).is_some()).collect();
        assert_eq!(primes, [5, 13, 17, 29, 37, 41, 53]);
        assert!(
            Prime::new(3_825_123_056_546_413_051 + 2).is_none()
                && Prime::new(41 * 61 * 101).is_none()
        );
    }

    #[test]
    fn half_of_all_numbers_have_roots() {
        let field = Prime::random(3);
        let roots: Vec<(i64, u64)> = (1..200).filter_map(|n| Some((n, field.sqrt(n)?))).collect();
        assert!(
            (70..130).contains(&roots.len())
                && roots
                    .iter()
                    .all(|&(n, root)| field.mul(root, root) == field.int(n))
        );
    }

    #[test]
    fn short_rationals_come_back_and_random_residues_do_not() {
        let field = Prime::random(7);
        for number in [Coeff::ratio(-355, 113), Coeff::ZERO, Coeff::from(1 << 40)] {
            assert_eq!(
                field.reconstruct(field.rational(&number).unwrap()),
                Some(number)
            );
        }
        assert!(
            (0..100)
                .filter(|&n| field.reconstruct(field.random(scramble(n))).is_some())
                .count()
                < 3
        );
    }
}
