//! Simulated annealing: rounds of falling temperature, on windows side by side.

mod proposer;
mod rows;
mod window;
mod windows;

use fastrand::Rng;
use rayon::prelude::*;

use super::{
    nest::{Written, horner},
    space::Space,
};
use crate::{
    fit::product::{Product, Terms},
    numeric::scramble,
};
use window::Window;

const ROUNDS: u64 = 40;
/// The temperature of one more round, which only goes downhill.
const FROZEN: f32 = 0.01;
/// See [`super::tariff::Tariff::new`].
const SHARING: f32 = 0.45;

struct Schedule {
    /// Temperatures, in marks.
    hot: f32,
    cold: f32,
    /// The steps of all rounds at the default effort: for each term, and at most.
    steps_for_each_term: u64,
    most_steps: u64,
    /// A step compares one term with all others of its window.
    window: usize,
}

const FLAT: Schedule = Schedule {
    hot: 3.0,
    cold: 0.6,
    steps_for_each_term: 5000,
    most_steps: 16_000_000,
    window: 500,
};
const NESTED: Schedule = Schedule {
    hot: 3.2,
    cold: 0.5,
    steps_for_each_term: 5000,
    most_steps: 12_000_000,
    window: 700,
};

impl Schedule {
    fn temperatures(&self, space: &Space) -> impl Iterator<Item = f32> {
        let falling = (0..ROUNDS)
            .map(|round| self.hot + (self.cold - self.hot) * round as f32 / ROUNDS as f32);
        falling
            .chain([FROZEN])
            .take_while(|_| !space.settings.control.is_stopped())
    }

    /// For each term in each round.
    fn steps(&self, space: &Space, terms: &Terms) -> u64 {
        let in_all = self
            .steps_for_each_term
            .min(self.most_steps / (terms.len() as u64 + 1));
        space.settings.effort.scale(in_all) / ROUNDS
    }
}

/// Minimises the tariff. Each round has new windows.
pub fn flat(space: &Space, mut terms: Terms, rng: &mut Rng) -> Terms {
    for temperature in FLAT.temperatures(space) {
        let (seed, steps) = (rng.u64(..), FLAT.steps(space, &terms));
        let run = |(at, in_window): (usize, Terms)| {
            let (steps, tariff) = (
                in_window.len() as u64 * steps,
                space.tariff(&in_window, SHARING),
            );
            let mut window = Window::new(space, &tariff, in_window, scramble(seed ^ at as u64));
            window.run(steps, temperature);
            window.into_terms()
        };
        let windows = windows::cut(terms, FLAT.window, &space.images, rng);
        let all = windows.into_par_iter().enumerate().flat_map_iter(run);
        // Two windows may have made the same product.
        terms = space.images.collect(all.collect());
    }
    terms
}

/// Minimises the marks of the nested sum. A window is a stretch of the greedy Horner scheme.
pub fn nested(space: &Space, terms: Terms, rng: &mut Rng) -> Written {
    let items = terms.iter().map(|term| term.0.clone()).zip(0..).collect();
    let order = horner::order(&space.relations.letters, items);
    let (seed, steps) = (rng.u64(..), NESTED.steps(space, &terms));
    let run = |(at, rows): (usize, &[usize])| {
        let in_window: Terms = rows.iter().map(|&row| terms[row].clone()).collect();
        let (steps, tariff) = (
            in_window.len() as u64 * steps,
            space.tariff(&in_window, SHARING),
        );
        let mut window = Window::new(space, &tariff, in_window, scramble(seed ^ at as u64));
        window.nest();
        NESTED
            .temperatures(space)
            .for_each(|temperature| window.run(steps, temperature));
        window.into_written()
    };
    let count = terms.len().div_ceil(NESTED.window).max(1);
    let windows = order.par_chunks(terms.len().div_ceil(count).max(1));
    Written::Sum(
        Product::new(),
        windows.enumerate().filter_map(run).collect(),
    )
}
