//! A long sum, cut into windows of terms that are alike.

use fastrand::Rng;
use ordered_float::OrderedFloat;

use super::product::Terms;
use crate::numeric::scramble;

/// Terms with the same poles are the likeliest to combine, so a pole weighs more than a zero.
const WEIGHT_OF_POLES: f32 = 5.0;

/// Halves the terms along random directions in the space of powers, until no window has more than `most`.
pub fn cut(mut terms: Terms, most: usize, rng: &mut Rng) -> Vec<Terms> {
    if terms.len() <= most {
        return vec![terms];
    }
    let salt = rng.u64(..);
    let weight = |&(letter, power): &(u16, i16)| {
        let uniform = (scramble(salt ^ u64::from(letter)) >> 48) as f32 / 65536.0 - 0.5;
        // The cube lets a few letters decide.
        uniform.powi(3) * f32::from(power) * if power < 0 { WEIGHT_OF_POLES } else { 1.0 }
    };
    terms.sort_by_cached_key(|term| OrderedFloat(term.0.iter().map(weight).sum::<f32>()));
    let second = terms.split_off(terms.len() / 2);
    [terms, second]
        .into_iter()
        .flat_map(|half| cut(half, most, rng))
        .collect()
}
