//! Simulated annealing: rounds of falling temperature, each on new windows, side by side.

mod window;

use fastrand::Rng;
use rayon::prelude::*;

use super::{dictionary::Dictionary, product::Terms, tariff::Tariff, windows};
use crate::{fit::sparse::Settings, numeric::scramble};
use window::Window;

/// Temperatures, in marks. The last round only goes downhill.
const HOT: f32 = 3.0;
const COLD: f32 = 0.6;
const FROZEN: f32 = 0.01;
const ROUNDS: u64 = 40;
/// The steps of all rounds at the default effort: for each term, and at most.
const STEPS_FOR_EACH_TERM: u64 = 3000;
const MOST_STEPS: u64 = 20_000_000;
/// A step compares one term with all others of its window.
const WINDOW: usize = 500;
/// See [`Tariff::new`].
const SHARING: f32 = 0.45;

pub fn anneal(
    dictionary: &Dictionary,
    floor: &[i16],
    mut terms: Terms,
    settings: &Settings,
    rng: &mut Rng,
) -> Terms {
    let tariff = |terms: &Terms| Tariff::new(&dictionary.letters, floor, terms, SHARING);
    let falling = (0..ROUNDS).map(|round| HOT + (COLD - HOT) * round as f32 / ROUNDS as f32);
    for temperature in falling
        .chain([FROZEN])
        .take_while(|_| !settings.control.is_stopped())
    {
        let for_each_term = STEPS_FOR_EACH_TERM.min(MOST_STEPS / (terms.len() as u64 + 1));
        let (seed, steps) = (rng.u64(..), settings.effort.scale(for_each_term) / ROUNDS);
        let run = |(at, own): (usize, Terms)| {
            let (steps, tariff) = (own.len() as u64 * steps, tariff(&own));
            let mut window = Window::new(
                &dictionary.relations,
                &tariff,
                own,
                scramble(seed ^ at as u64),
            );
            window.run(steps, temperature);
            window.into_terms()
        };
        let all: Terms = windows::cut(terms, WINDOW, rng)
            .into_par_iter()
            .enumerate()
            .flat_map_iter(run)
            .collect();
        // Two windows may have made the same product.
        terms = Window::new(&dictionary.relations, &tariff(&all), all, 0).into_terms();
    }
    terms
}
