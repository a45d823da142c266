//! The rational solution of a linear system, from its solutions modulo several primes.

use num_bigint::BigInt;
use num_integer::Integer;
use num_rational::BigRational;
use num_traits::{One, Signed, Zero};

use super::{Field, Prime};
use crate::expr::Coeff;

/// A quotient of more bits than this in Euclid's algorithm marks a rational. Chance gives one in
/// about 2⁻¹⁴ of the steps, which `accept` must catch.
const MARGIN_BITS: u64 = 14;

/// Up to this many primes, rationals are tried after each. Euclid's algorithm takes quadratic time, so
/// from there on they are tried only as the length doubles.
const FEW_PRIMES: usize = 8;

/// Takes the solutions in one field after another, until `accept` makes a result of the rationals
/// that they stand for. It gives `None` if the solutions run out first.
pub fn lift<T, E>(
    solutions: impl IntoIterator<Item = Result<(Prime, Vec<u64>), E>>,
    mut accept: impl FnMut(Vec<Coeff>) -> Option<T>,
) -> Result<Option<T>, E> {
    let mut residues = None;
    for (primes, solution) in (1usize..).zip(solutions) {
        let (field, solution) = solution?;
        let residues = residues.get_or_insert_with(|| Residues::new(solution.len()));
        residues.extend(&field, &solution);
        if (primes <= FEW_PRIMES || primes.is_power_of_two())
            && let Some(result) = residues.rationals().and_then(&mut accept)
        {
            return Ok(Some(result));
        }
    }
    Ok(None)
}

/// Numbers modulo a product of primes.
pub struct Residues {
    pub modulus: BigInt,
    all: Vec<BigInt>,
}

impl Residues {
    pub fn new(count: usize) -> Residues {
        Residues {
            modulus: BigInt::one(),
            all: vec![BigInt::zero(); count],
        }
    }

    /// Takes in the same numbers modulo another prime, by the Chinese remainder theorem.
    pub fn extend(&mut self, f: &Prime, elements: &[u64]) {
        let Some(inverse) = f.inv(f.big(&self.modulus)) else {
            return;
        };
        for (residue, &element) in self.all.iter_mut().zip(elements) {
            let step = f.mul(f.sub(element, f.big(residue)), inverse);
            *residue += &self.modulus * f.residue(step);
        }
        self.modulus *= f.modulus();
    }

    /// The rationals, if each is so short that chance is unlikely.
    pub fn rationals(&self) -> Option<Vec<Coeff>> {
        let rational = |residue| {
            self.rational(residue, MARGIN_BITS)
                .map(|found| found.1.into())
        };
        self.all.iter().map(rational).collect()
    }

    /// Rationals over one denominator, which may fill nearly all of the modulus. They may well be chance.
    pub fn guess(&self) -> Option<Vec<Coeff>> {
        const SPARE_BITS: u64 = 4;
        let fits = |number: &BigInt| number.bits() + SPARE_BITS <= self.modulus.bits();
        let (half, mut denominator) = (&self.modulus >> 1, BigInt::one());
        while fits(&denominator) {
            let times = |residue| (residue * &denominator + &half) % &self.modulus - &half;
            let numerators: Vec<BigInt> = self.all.iter().map(times).collect();
            if numerators.iter().all(fits) {
                let ratio = |above| BigRational::new(above, denominator.clone()).into();
                return Some(numerators.into_iter().map(ratio).collect());
            }
            let candidates = numerators
                .iter()
                .filter_map(|above| self.rational(&above.abs(), 0));
            let fractions = candidates.filter(|found| !found.1.is_integer());
            denominator *= fractions.max_by_key(|found| found.0)?.1.denom();
        }
        None
    }

    /// Monagan's maximal quotient reconstruction: the rational stands before the largest quotient in
    /// Euclid's algorithm. That must have more bits than the margin, and they come with the rational.
    fn rational(&self, residue: &BigInt, margin: u64) -> Option<(u64, BigRational)> {
        let mut remainders = [self.modulus.clone(), residue.clone()];
        let mut cofactors = [BigInt::zero(), BigInt::one()];
        let mut largest = margin;
        let mut found = residue.is_zero().then(|| (BigInt::zero(), BigInt::one()));
        while !remainders[1].is_zero() && remainders[0].bits() > largest {
            let (quotient, remainder) = remainders[0].div_rem(&remainders[1]);
            if quotient.bits() > largest {
                largest = quotient.bits();
                found = Some((remainders[1].clone(), cofactors[1].clone()));
            }
            remainders[0] = remainder;
            cofactors[0] -= quotient * &cofactors[1];
            remainders.swap(0, 1);
            cofactors.swap(0, 1);
        }
        found.map(|(above, below)| (largest, BigRational::new(above, below)))
    }
}

/// Whether [`Residues::rationals`] would take this number from its residue.
pub fn is_short(number: &Coeff, modulus: &BigInt) -> bool {
    let number = number.to_big();
    (number.numer().abs() * number.denom()) << MARGIN_BITS < *modulus
}
