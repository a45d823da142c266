//! Rational coefficients from values, with as many primes as they need.

use num_bigint::BigInt;
use num_integer::Integer;
use num_rational::BigRational;
use num_traits::{One, Zero};

use super::gave_up::GaveUp;
use crate::{
    control::Control,
    expr::{Coeff, Mono, Poly, Store, limits},
    numeric::{Field, Prime, Sampler, linear::echelon, scramble},
};

/// A quotient of more bits than this in Euclid's algorithm marks a rational. Chance gives one in
/// about 2⁻¹⁴ of the steps, and the witness catches those.
const MARGIN_BITS: u64 = 14;

pub struct Coefficients {
    /// The first field that is solved in. Further ones follow from its prime.
    first: Sampler,
    /// Points in a field that is never solved in.
    witness: Sampler,
}

impl Coefficients {
    pub fn new(sampler: &Sampler) -> Coefficients {
        Coefficients {
            first: sampler.clone(),
            witness: Sampler::new(scramble(sampler.field.modulus())),
        }
    }

    /// Whether two sums agree at a point of the witness.
    pub fn confirm(&mut self, store: &Store, value: &Poly, proposal: &Poly) -> bool {
        let point = self.witness.sample(store, &[value]);
        point.is_ok_and(|mut at| at.poly(store, value) == at.poly(store, proposal))
    }

    /// The value as a combination of these products, confirmed by the witness.
    pub fn combine(
        &mut self,
        store: &Store,
        value: &Poly,
        products: &[Mono],
        control: &Control,
    ) -> Result<Poly, GaveUp> {
        let terms = self.combination(store, value, products, control)?;
        Ok(store.ungroup(terms))
    }

    /// The same with each product as it was given. Of dependent products, the earlier ones are used.
    pub fn combination(
        &mut self,
        store: &Store,
        value: &Poly,
        products: &[Mono],
        control: &Control,
    ) -> Result<Poly, GaveUp> {
        // An overall number, however long, needs no primes.
        let content = value.content();
        let unit = content.pow(-1);
        let mut residues = Residues::new(products.len());
        let mut sampler = self.first.clone();
        for primes in 1u64.. {
            let solution = solve(store, value, &unit, products, &mut sampler)?;
            residues.extend(&sampler.field, &solution);
            // Euclid's algorithm takes quadratic time, so it is tried only as the length doubles.
            if let Some(coeffs) = primes
                .is_power_of_two()
                .then(|| residues.rationals())
                .flatten()
            {
                let terms = products.iter().cloned().zip(coeffs).collect::<Poly>();
                let proposal = terms.scale(&content);
                if self.confirm(store, value, &proposal) {
                    return Ok(proposal);
                }
            }
            if control.is_stopped() {
                return Err(GaveUp::Stopped);
            }
            // A numerator and a denominator at the limit, and room to double.
            if residues.modulus.bits() > 4 * limits::NUMBER_BITS {
                break;
            }
            sampler = Sampler::new(scramble(!sampler.field.modulus()));
        }
        Err(GaveUp::LongNumbers)
    }
}

/// The coefficients of `unit` times the value, in one field. There is one more equation than
/// unknowns, so that products that do not span the value show at once.
fn solve(
    store: &Store,
    value: &Poly,
    unit: &Coeff,
    products: &[Mono],
    sampler: &mut Sampler,
) -> Result<Vec<u64>, GaveUp> {
    let f = sampler.field;
    let mut row = || {
        let mut at = sampler.sample(store, &[value]).ok()?;
        let mut row: Vec<u64> = products
            .iter()
            .map(|product| at.mono(store, product))
            .collect::<Option<_>>()?;
        row.push(f.mul(at.poly(store, value)?, f.rational(unit)?));
        Some(row)
    };
    let rows = (0..=products.len()).map(|_| row()).collect::<Option<_>>();
    let mut rows = rows.ok_or(GaveUp::Undefined)?;
    let pivots = echelon(&f, &mut rows);
    let mut coeffs = vec![0; products.len()];
    for (pivot, row) in pivots.into_iter().zip(rows) {
        *coeffs.get_mut(pivot).ok_or(GaveUp::Refuted)? = row[products.len()];
    }
    Ok(coeffs)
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

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::Sums;

    #[test]
    fn coefficients_of_any_length_come_back() {
        let long = "7^300/3^200";
        let mut sums = Sums::at(0);
        let value = sums.read(&format!("{long}*(<12><34> + <14><23>) + <12><34>"));
        let wanted = sums.read(&format!("{long}*<13><24> + <12><34>"));
        let products: Vec<Mono> = wanted.terms().iter().map(|term| term.0.clone()).collect();
        let mut coefficients = Coefficients::new(&Sampler::new(1));
        let mut combine =
            |products| coefficients.combine(&sums.store, &value, products, &Control::default());
        assert_eq!(combine(&products), Ok(wanted));
        assert_eq!(combine(&products[..1]), Err(GaveUp::Refuted));
    }
}
