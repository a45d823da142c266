//! A long sum, cut into windows of terms that are alike.

use fastrand::Rng;
use ordered_float::OrderedFloat;

use crate::{fit::product::Terms, numeric::scramble, shorten::images::Images};

/// Terms with the same poles are the likeliest to combine, so a pole weighs more than a zero.
const WEIGHT_OF_POLES: f32 = 5.0;

/// Halves the terms along random directions in the space of powers, until no window has more than `most`.
pub fn cut(mut terms: Terms, most: usize, images: &Images, rng: &mut Rng) -> Vec<Terms> {
    if terms.len() <= most {
        return vec![terms];
    }
    // Every other cut puts the images of a term with it.
    let (salt, joins_images) = (rng.u64(..), rng.bool());
    let weight = |&(letter, power): &(u16, i16)| {
        let letter = images
            .orbit(letter)
            .filter(|_| joins_images)
            .min()
            .unwrap_or(letter);
        let uniform = (scramble(salt ^ u64::from(letter)) >> 48) as f32 / 65536.0 - 0.5;
        // The cube lets a few letters decide.
        uniform.powi(3) * f32::from(power) * if power < 0 { WEIGHT_OF_POLES } else { 1.0 }
    };
    terms.sort_by_cached_key(|term| OrderedFloat(term.0.iter().map(weight).sum::<f32>()));
    let second = terms.split_off(terms.len() / 2);
    [terms, second]
        .into_iter()
        .flat_map(|half| cut(half, most, images, rng))
        .collect()
}

#[cfg(test)]
mod tests {
    use itertools::Itertools;

    use super::*;
    use crate::{expr::Coeff, fit::product::Product};

    #[test]
    fn windows_hold_each_term_once() {
        let term = |at: u16| {
            (
                Product::from_slice(&[(at % 7, 1), (7 + at, -1)]),
                Coeff::ONE,
            )
        };
        let terms = (0..100).map(term).collect_vec();
        let windows = cut(
            terms.clone(),
            30,
            &Images::default(),
            &mut Rng::with_seed(0),
        );
        assert_eq!(windows.iter().map(Vec::len).collect_vec(), [25; 4]);
        assert!(
            windows
                .concat()
                .into_iter()
                .sorted()
                .eq(terms.into_iter().sorted())
        );
    }
}
