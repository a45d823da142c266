//! Rational coefficients from values, with as many primes as they need.

use super::{gave_up::GaveUp, hints, witness::Witness};
use crate::{
    control::Control,
    expr::{Coeff, Mono, Poly, Store, limits},
    numeric::{Evaluate, Field, Sampler, lift, linear::echelon, scramble},
};

/// Primes of over 61 bits for a numerator and a denominator at the limit, with room to double.
const MOST_PRIMES: usize = (4 * limits::NUMBER_BITS / 61) as usize;

/// The value as a combination of these products. It is solved in the field of `first`, and then in others.
pub fn combine(
    store: &Store,
    value: &dyn Evaluate,
    products: &[Mono],
    first: &Sampler,
    witness: &mut Witness,
    control: &Control,
) -> Result<Poly, GaveUp> {
    // An overall number, however long, needs no primes.
    let content = hints::content(value);
    let unit = content.pow(-1);
    let mut sampler = first.clone();
    let solutions = (0..MOST_PRIMES).map(|count| {
        if count > 0 {
            (!control.is_stopped())
                .then_some(())
                .ok_or(GaveUp::Stopped)?;
            sampler = Sampler::new(scramble(!sampler.field.modulus()));
        }
        Ok((
            sampler.field,
            solve(store, value, &unit, products, &mut sampler)?,
        ))
    });
    let found = lift(solutions, |numbers| {
        let terms: Poly = products.iter().cloned().zip(numbers).collect();
        Some(terms.scale(&content)).filter(|proposal| witness.confirms(store, value, proposal))
    })?;
    Ok(store.ungroup(found.ok_or(GaveUp::LongNumbers)?))
}

/// The coefficients of `unit` times the value, in one field. There is one more equation than
/// unknowns, so that products that do not span the value show at once.
fn solve(
    store: &Store,
    value: &dyn Evaluate,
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
        row.push(f.mul(value.at(store, &mut at)?, f.rational(unit)?));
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
        let (first, control) = (Sampler::new(1), Control::default());
        let mut witness = Witness::new(&first);
        let mut combine = |products| {
            combine(
                &sums.store,
                &value,
                products,
                &first,
                &mut witness,
                &control,
            )
        };
        assert_eq!(combine(&products), Ok(wanted));
        assert_eq!(combine(&products[..1]), Err(GaveUp::Refuted));
    }
}
