//! The degree of a numerator under the shift of each pair of legs, and the equations that follow from it for free.
//!
//! A degree takes a few values to find. It then holds at every point, and so fixes many unknowns.

use itertools::Itertools;

use super::samples::{Samples, Series};
use crate::{
    expr::{Mono, Result, Shift, Store},
    fit::{Grade, Grading},
    numeric::{Evaluator, Field, Point, Prime},
};

#[derive(Clone, Copy)]
pub struct Bound {
    pub shift: Shift,
    pub degree: usize,
    /// By how much the degree is higher in the other direction, which is the difference of the two weights.
    pub asymmetry: usize,
}

/// For each pair of massless legs, the direction in which a polynomial of this grade grows less. The degrees are yet zero.
pub fn of_grade(store: &Store, grade: &Grade) -> Vec<Bound> {
    let legs = Grading::new(store).massless.into_iter().zip(&grade[1..]);
    let pairs = legs.sorted_by_key(|leg| leg.1).array_combinations();
    let bound = |[(i, low), (j, high)]: [(_, &i64); 2]| {
        Some(Bound {
            shift: Shift::new(store, [i, j])?,
            degree: 0,
            asymmetry: low.abs_diff(*high) as usize,
        })
    };
    pairs.filter_map(bound).collect()
}

/// Finds the degrees of one value over its prefactor, side by side. None may pass `highest`.
pub fn measure(
    store: &Store,
    samples: &mut Samples,
    field: Prime,
    (index, prefactor): (usize, &Mono),
    highest: usize,
    bounds: &mut [Bound],
) -> Result<()> {
    // Each has the nodes and coefficients of its polynomial in Newton's form.
    let mut open = bounds
        .iter_mut()
        .map(|bound| (bound, Vec::<[u64; 2]>::new()))
        .collect_vec();
    for at in 0..highest + 2 {
        if open.is_empty() {
            break;
        }
        let series = open
            .iter()
            .map(|(bound, _)| Series::Shift([bound.shift.i, bound.shift.j]))
            .collect_vec();
        let ahead = (samples.black_box.width() / open.len()).clamp(1, highest + 2 - at) - 1;
        let mut taken = samples.each(store, field, &series, at, ahead)?.into_iter();
        open.retain_mut(|(bound, nodes)| {
            let next = taken.next().and_then(|sample| {
                let numerator = field.div(
                    sample.values[index],
                    Evaluator::new(sample.point.clone()).mono(store, prefactor)?,
                )?;
                let step = |rest, &[node, coeff]: &[u64; 2]| {
                    field.div(field.sub(rest, coeff), field.sub(sample.t, node))
                };
                Some([sample.t, nodes.iter().try_fold(numerator, step)?])
            });
            bound.degree = nodes.len().saturating_sub(1);
            nodes.extend(next);
            next.is_none_or(|[_, coeff]| coeff != 0)
        });
    }
    match open.is_empty() {
        true => Ok(()),
        false => Err(samples.no_formula(index)),
    }
}

impl Bound {
    /// For each numerator, its difference of one order more than the degree, from this point on. Their combination must vanish.
    pub fn differences(
        &self,
        store: &Store,
        start: &Point<Prime>,
        numerators: &[Mono],
    ) -> Option<Vec<u64>> {
        let (f, order) = (start.field, self.degree as i64 + 1);
        let (mut totals, mut binomial) = (vec![0; numerators.len()], f.one());
        for z in 0..=order {
            let mut at = Evaluator::new(start.shifted(self.shift, f.int(z))?);
            for (total, numerator) in totals.iter_mut().zip(numerators) {
                *total = f.add(*total, f.mul(binomial, at.mono(store, numerator)?));
            }
            binomial = f.div(f.mul(binomial, f.int(z - order)), f.int(z + 1))?;
        }
        Some(totals)
    }
}
