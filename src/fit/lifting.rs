//! Rationals from their residues modulo several primes.

use num_bigint::BigInt;
use num_integer::Integer;
use num_rational::BigRational;
use num_traits::{One, Zero};

use crate::{
    expr::Coeff,
    numeric::{Field, Prime},
};

/// A quotient of more bits than this in Euclid's algorithm marks a rational. Chance gives one in
/// about 2⁻¹⁴ of the steps, and the witness catches those.
const MARGIN_BITS: u64 = 14;

/// Numbers modulo a product of primes.
pub struct Residues {
    modulus: BigInt,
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

    pub fn bits(&self) -> u64 {
        self.modulus.bits()
    }

    pub fn rationals(&self) -> Option<Vec<Coeff>> {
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
