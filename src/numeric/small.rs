//! A prime field that fits vector lanes, and Laurent series over it.

use super::{Field, Prime};

/// Below 2²⁹, so that 63 products can be added up in a word before they are reduced.
pub const P: u32 = 536_800_001;
const IMAGINARY: u32 = 64_421_404;

/// Plain residues modulo [`P`].
#[derive(Clone, Copy, Debug)]
pub struct Small;

impl Field for Small {
    type El = u32;

    fn int(&self, n: i64) -> u32 {
        n.rem_euclid(P.into()) as u32
    }

    fn imaginary(&self) -> u32 {
        IMAGINARY
    }

    #[inline(always)]
    fn add(&self, a: u32, b: u32) -> u32 {
        (a + b).min((a + b).wrapping_sub(P))
    }

    #[inline(always)]
    fn sub(&self, a: u32, b: u32) -> u32 {
        a.wrapping_sub(b).min(a.wrapping_sub(b).wrapping_add(P))
    }

    #[inline(always)]
    fn mul(&self, a: u32, b: u32) -> u32 {
        (u64::from(a) * u64::from(b) % u64::from(P)) as u32
    }

    fn inv(&self, a: u32) -> Option<u32> {
        inverse(a, P)
    }

    fn random(&self, bits: u64) -> u32 {
        (bits % u64::from(P)) as u32
    }

    fn bits(&self, a: u32) -> u64 {
        a.into()
    }
}

/// 1/a modulo a prime below 2³¹.
pub fn inverse(a: u32, prime: u32) -> Option<u32> {
    let (mut r, mut s) = ([prime, a], [0i32, 1]);
    while r[1] > 1 {
        let quotient = r[0] / r[1];
        (r, s) = (
            [r[1], r[0] - quotient * r[1]],
            [s[1], s[0] - quotient as i32 * s[1]],
        );
    }
    (r[1] == 1).then(|| s[1].rem_euclid(prime as i32) as u32)
}

/// The fields that fit vector lanes, from that of [`P`] down.
pub fn fields() -> impl Iterator<Item = Prime> {
    (0..=u64::from(P)).rev().filter_map(Prime::new)
}

/// The most coefficients that a series holds.
pub const LONGEST: usize = 14;

/// The order that stands for an exact zero.
pub(super) const INFINITE: i32 = 1 << 28;

/// ε^order (c₀ + c₁ε + …), with `known` coefficients of which the first is not zero.
/// With none known, it is zero as far as that order.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Laurent {
    pub order: i32,
    known: u32,
    coeffs: [u32; LONGEST],
}

impl Laurent {
    /// ε^order times the series with these coefficients, of which the first may be zero.
    pub(super) fn new(order: i32, known: impl ExactSizeIterator<Item = u32>) -> Laurent {
        let (end, mut coeffs) = (order + known.len() as i32, [0; LONGEST]);
        let significant = coeffs.iter_mut().zip(known.skip_while(|&coeff| coeff == 0));
        let known = significant.map(|(place, coeff)| *place = coeff).count();
        Laurent {
            order: end - known as i32,
            known: known as u32,
            coeffs,
        }
    }

    /// `None` past what is known.
    pub fn coeff(&self, order: i32) -> Option<u32> {
        if order < self.order {
            Some(0)
        } else {
            self.coeffs[..self.known as usize]
                .get((order - self.order) as usize)
                .copied()
        }
    }

    pub fn leading(&self) -> u32 {
        if self.known == 0 { 0 } else { self.coeffs[0] }
    }
}

/// Series in ε over [`Small`], cut off after this many coefficients.
#[derive(Clone, Copy, Debug)]
pub struct Series(pub usize);

impl Series {
    /// a + bε.
    pub fn linear(&self, a: u32, b: u32) -> Laurent {
        let mut coeffs = [0; LONGEST];
        (coeffs[0], coeffs[1]) = if a == 0 { (b, 0) } else { (a, b) };
        match (a, b) {
            (0, 0) => Laurent {
                order: INFINITE,
                known: 0,
                coeffs,
            },
            _ => Laurent {
                order: i32::from(a == 0),
                known: self.0 as u32,
                coeffs,
            },
        }
    }
}

impl Field for Series {
    type El = Laurent;

    fn int(&self, n: i64) -> Laurent {
        self.linear(Small.int(n), 0)
    }

    fn imaginary(&self) -> Laurent {
        self.linear(IMAGINARY, 0)
    }

    #[inline]
    fn add(&self, a: Laurent, b: Laurent) -> Laurent {
        let (mut sum, high) = if a.order <= b.order { (a, b) } else { (b, a) };
        let shift = (high.order - sum.order) as usize;
        let known = (sum.known as usize).min(shift + high.known as usize);
        for at in shift..known {
            sum.coeffs[at] = Small.add(sum.coeffs[at], high.coeffs[at - shift]);
        }
        let cancelled = sum.coeffs[..known]
            .iter()
            .take_while(|&&coeff| coeff == 0)
            .count();
        if cancelled > 0 {
            sum.coeffs.copy_within(cancelled..known, 0);
        }
        Laurent {
            order: sum.order + cancelled as i32,
            known: (known - cancelled) as u32,
            ..sum
        }
    }

    #[inline]
    fn sub(&self, a: Laurent, b: Laurent) -> Laurent {
        self.add(
            a,
            Laurent {
                coeffs: b.coeffs.map(|coeff| Small.sub(0, coeff)),
                ..b
            },
        )
    }

    #[inline]
    fn mul(&self, a: Laurent, b: Laurent) -> Laurent {
        let (known, mut coeffs) = (a.known.min(b.known), [0; LONGEST]);
        for (at, coeff) in coeffs.iter_mut().enumerate().take(known as usize) {
            *coeff = ((0..=at)
                .map(|lower| u64::from(a.coeffs[lower]) * u64::from(b.coeffs[at - lower]))
                .sum::<u64>()
                % u64::from(P)) as u32;
        }
        Laurent {
            order: (a.order + b.order).clamp(-INFINITE, INFINITE),
            known,
            coeffs,
        }
    }

    fn inv(&self, a: Laurent) -> Option<Laurent> {
        let mut coeffs = [Small.inv(a.leading())?; LONGEST];
        for at in 1..a.known as usize {
            coeffs[at] = Small.mul(
                Small.neg(coeffs[0]),
                Small.sum((1..=at).map(|lower| Small.mul(a.coeffs[lower], coeffs[at - lower]))),
            );
        }
        Some(Laurent {
            order: -a.order,
            known: a.known,
            coeffs,
        })
    }

    fn random(&self, bits: u64) -> Laurent {
        self.linear(Small.random(bits), 0)
    }

    fn bits(&self, a: Laurent) -> u64 {
        a.leading().into()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn cancellation_costs_known_coefficients() {
        let f = Series(4);
        // 1/(1−ε) − 1 − ε = ε² + ε³ + …
        let rest = f.sub(f.inv(f.linear(1, P - 1)).unwrap(), f.linear(1, 1));
        assert_eq!(
            [1, 2, 3, 4].map(|order| rest.coeff(order)),
            [Some(0), Some(1), Some(1), None]
        );
        assert_eq!(f.inv(rest).unwrap().coeff(-1), Some(P - 1));
        assert_eq!(Small.mul(IMAGINARY, IMAGINARY), P - 1);
    }
}
