//! Numbers moved into and out of parentheses, to where they take the fewest digits.
//!
//! The algebra keeps coprime integers in each group, so that equal groups are one atom. That is
//! not always shortest: (1000a + 1000b + 7c)/1000 is a + b + 7/1000 c.

use itertools::Itertools;

use super::raised::{base_mut, factors_mut, put_number, take_number, terms_mut};
use crate::expr::{Coeff, Expr, Kind};

/// The coefficients of a sum that are tried as its unit.
const UNITS_TRIED: usize = 12;

/// Rescales each sum in parentheses, outermost first. The tree must have been raised from flat terms.
/// With `keeps_poles`, those in a denominator stay as they are.
pub fn shorten_numbers(sum: &mut Expr, keeps_poles: bool) {
    for term in terms_mut(sum) {
        let mut outside = take_number(term);
        for factor in factors_mut(term) {
            let (group, power) = base_mut(factor);
            if matches!(group.kind, Kind::Sum(_)) && (power > 0 || !keeps_poles) {
                outside = rescale(group, power, outside);
                shorten_numbers(group, keeps_poles);
            }
        }
        put_number(term, outside);
    }
}

/// Returns the number that then stands outside.
fn rescale(group: &mut Expr, power: i32, outside: Coeff) -> Coeff {
    let terms = terms_mut(group);
    let numbers = terms.iter_mut().map(take_number).collect_vec();
    let counts = numbers.iter().map(Coeff::abs).counts();
    let frequent = counts
        .iter()
        .sorted_by_key(|counted| (std::cmp::Reverse(counted.1), counted.0));
    let units = frequent.take(UNITS_TRIED).map(|counted| counted.0.pow(-1));
    let (above, below) = outside.abs().parts();
    let moved_in = [outside.abs(), above, below.pow(-1)].map(|part| part.pow(power.signum()));
    let left_outside = |scale: &Coeff| &outside / &scale.pow(power);
    let digits = |scale: &Coeff| {
        let inside = numbers.iter().map(|number| (number * scale).digits());
        inside.sum::<u64>() + left_outside(scale).digits()
    };
    let others = moved_in
        .into_iter()
        .chain(units)
        .filter(|_| power.abs() == 1);
    let scale = [Coeff::ONE]
        .into_iter()
        .chain(others)
        .min_by_key(digits)
        .unwrap_or(Coeff::ONE);
    for (term, number) in terms.iter_mut().zip(&numbers) {
        put_number(term, number * &scale);
    }
    left_outside(&scale)
}
