//! The rational solution of a linear system, from its solutions modulo several primes.

use num_bigint::BigInt;
use num_integer::Integer;
use num_rational::BigRational;
use num_traits::{One, Zero};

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
struct Residues {
    modulus: BigInt,
    all: Vec<BigInt>,
}

impl Residues {
    fn new(count: usize) -> Residues {
        Residues {
            modulus: BigInt::one(),
            all: vec![BigInt::zero(); count],
        }
    }

    /// Takes in the same numbers modulo another prime, by the Chinese remainder theorem.
    fn extend(&mut self, f: &Prime, elements: &[u64]) {
        let Some(inverse) = f.inv(f.big(&self.modulus)) else {
            return;
        };
        for (residue, &element) in self.all.iter_mut().zip(elements) {
            let step = f.mul(f.sub(element, f.big(residue)), inverse);
            *residue += &self.modulus * f.residue(step);
        }
        self.modulus *= f.modulus();
    }

    fn rationals(&self) -> Option<Vec<Coeff>> {
        self.all
            .iter()
            .map(|residue| self.rational(residue))
            .collect()
    }

    /// Monagan's maximal quotient reconstruction: the rational stands before the largest
    /// quotient in Euclid's algorithm.
    fn rational(&self, residue: &BigInt) -> Option<Coeff> {
        let mut remainders = [self.modulus.clone(), residue.clone()];
        let mut cofactors = [BigInt::zero(), BigInt::one()];
        let mut largest = MARGIN_BITS;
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
        found.map(|(above, below)| BigRational::new(above, below).into())
    }
}
