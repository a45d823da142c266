//! Rational coefficients from values, with as many primes as they need.

use super::{gave_up::GaveUp, lifting::Residues};
use crate::{
    control::Control,
    expr::{Coeff, Mono, Poly, SignedImage, Store, limits},
    numeric::{Field, Sampler, linear::echelon, scramble},
};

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
        self.compare(store, value, proposal, &[]) == Some(true)
    }

    /// The same for two blocks, each with its images under these lines. `None` if one is not defined.
    pub fn compare(
        &mut self,
        store: &Store,
        value: &Poly,
        proposal: &Poly,
        lines: &[SignedImage],
    ) -> Option<bool> {
        let at = self.witness.sample(store, &[value]).ok()?;
        let [own, other] = [value, proposal].map(|block| at.point.with_images(store, block, lines));
        Some(own? == other?)
    }

    /// The value as a combination of these products, confirmed by the witness.
    pub fn combine(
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
                    return Ok(store.ungroup(proposal));
                }
            }
            if control.is_stopped() {
                return Err(GaveUp::Stopped);
            }
            // A numerator and a denominator at the limit, and room to double.
            if residues.bits() > 4 * limits::NUMBER_BITS {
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
