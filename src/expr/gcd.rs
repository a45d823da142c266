//! Greatest common divisors of polynomials in atoms, by Euclid's algorithm in one atom at a time.

use super::{AtomId, Coeff, Mono, Poly};

/// No exponent may be negative, and i must not occur. Each method gives `None` once the work is spent.
pub struct Euclid {
    /// Products of two terms.
    pub work_left: usize,
}

fn degree(poly: &Poly, x: AtomId) -> i32 {
    poly.terms()
        .iter()
        .map(|term| term.0.exponent(x))
        .max()
        .unwrap_or(0)
}

fn coefficient(poly: &Poly, x: AtomId, power: i32) -> Poly {
    let terms = poly
        .terms()
        .iter()
        .filter(|term| term.0.exponent(x) == power);
    terms
        .map(|(mono, coeff)| (mono.filter(|id, _| id != x), coeff.clone()))
        .collect()
}

impl Euclid {
    fn product(&mut self, a: &Poly, b: &Poly) -> Option<Poly> {
        self.work_left = self.work_left.checked_sub(1 + a.len() * b.len())?;
        Some(a.mul(b))
    }

    /// Also `None` if there is a remainder.
    pub fn quotient(&mut self, above: &Poly, below: &Poly) -> Option<Poly> {
        let Some(x) = below.atoms().max() else {
            return Some(above.scale(&below.as_term()?.1.pow(-1)));
        };
        let (least, mut rest, mut quotient) = (degree(below, x), above.clone(), Poly::ZERO);
        while !rest.is_zero() {
            let highest = Some(degree(&rest, x)).filter(|&highest| highest >= least)?;
            let next = self.quotient(
                &coefficient(&rest, x, highest),
                &coefficient(below, x, least),
            )?;
            let next = next.times(&Mono::atom(x, highest - least), &Coeff::ONE);
            (rest, quotient) = (rest.sub(&self.product(&next, below)?), quotient.add(&next));
        }
        Some(quotient)
    }

    /// The divisor of all coefficients of the powers of x, and the polynomial without it.
    fn split(&mut self, poly: &Poly, x: AtomId) -> Option<(Poly, Poly)> {
        let mut powers: Vec<_> = poly.terms().iter().map(|term| term.0.exponent(x)).collect();
        powers.sort_unstable();
        powers.dedup();
        let mut coefficients = powers.into_iter().map(|power| coefficient(poly, x, power));
        let content = coefficients.try_fold(Poly::ZERO, |common, next| self.gcd(&common, &next))?;
        let rest = self.quotient(poly, &content)?;
        Some((content, rest.scale(&rest.content().pow(-1))))
    }

    /// Up to a number.
    pub fn gcd(&mut self, a: &Poly, b: &Poly) -> Option<Poly> {
        if a.is_zero() || b.is_zero() {
            return Some(a.add(b));
        }
        let Some((in_a, in_b)) = a.atoms().max().zip(b.atoms().max()) else {
            return Some(Poly::one());
        };
        let x = in_a.max(in_b);
        let ((of_a, mut a), (of_b, mut b)) = (self.split(a, x)?, self.split(b, x)?);
        while !b.is_zero() {
            let least = degree(&b, x);
            while !a.is_zero() && degree(&a, x) >= least {
                let highest = degree(&a, x);
                let leading =
                    coefficient(&a, x, highest).times(&Mono::atom(x, highest - least), &Coeff::ONE);
                a = self
                    .product(&a, &coefficient(&b, x, least))?
                    .sub(&self.product(&leading, &b)?);
            }
            let rest = if a.is_zero() { a } else { self.split(&a, x)?.1 };
            (a, b) = (b, rest);
        }
        let common = self.gcd(&of_a, &of_b)?;
        self.product(&a, &common)
    }
}
