//! The local search: a long sum of products of letters, made shorter by relations of three terms.
//!
//! It starts from the sum's own terms, so it needs no ansatz, and its work grows in step with their
//! number. Two methods take turns. `anneal` minimises the marks themselves, but sees only gains that
//! are a few steps away. `relax` minimises a convex stand-in, and so finds far ones.

mod anneal;
mod dictionary;
mod filter;
mod product;
mod relations;
mod relax;
mod spelling;
mod tariff;
mod windows;

use fastrand::Rng;
use itertools::Itertools;
use rayon::prelude::*;

use super::{coefficients::Coefficients, gave_up::GaveUp, sparse::Settings};
use crate::expr::{Coeff, Map, Poly, Store};
pub use dictionary::Dictionary;
use product::{Product, Terms};
pub use spelling::{Spelt, spell};

/// A sum with fewer terms than this is not relaxed, since annealing has seen all near it.
const FEW_TERMS: usize = 20;
/// The most terms that are relaxed together. Their numbers are then found from one dense system.
const RELAXED_TOGETHER: usize = 1600;
/// The turns at the default effort. They end sooner if one leaves more than this share of the price.
const MOST_TURNS: u64 = 3;
const WORTH_A_TURN: f32 = 0.85;

/// The shortest sum that is reached from these terms. The caller must confirm it.
pub fn shorten(
    store: &mut Store,
    spelt: Spelt,
    coefficients: &mut Coefficients,
    settings: &Settings,
) -> Result<Poly, GaveUp> {
    let Spelt { dictionary, terms } = spelt;
    let mut search = Search {
        floor: floor(&dictionary, &terms),
        dictionary: &dictionary,
        settings,
        rng: Rng::with_seed(settings.seed),
    };
    let mut best = search.anneal(terms);
    for _ in 0..settings.effort.scale(MOST_TURNS) {
        let Some(relaxed) = search.relax(store, coefficients, &best) else {
            break;
        };
        let next = search.anneal(relaxed);
        let share = search.price(&next) / search.price(&best);
        if share < 1.0 {
            best = next;
        }
        if share > WORTH_A_TURN {
            break;
        }
    }
    dictionary.poly(store, &best).ok_or(GaveUp::Undefined)
}

/// The lowest power of each letter. No term may get a worse pole than some term has already.
fn floor(dictionary: &Dictionary, terms: &Terms) -> Vec<i16> {
    let mut floor = vec![0; dictionary.letters.len()];
    for &(letter, power) in terms.iter().flat_map(|term| &term.0) {
        let lowest = &mut floor[usize::from(letter)];
        *lowest = power.min(*lowest);
    }
    floor
}

struct Search<'a> {
    dictionary: &'a Dictionary,
    floor: Vec<i16>,
    settings: &'a Settings,
    rng: Rng,
}

impl Search<'_> {
    fn price(&self, terms: &Terms) -> f32 {
        tariff::Tariff::new(&self.dictionary.letters, &self.floor, terms, relax::SHARING).sum(terms)
    }

    fn anneal(&mut self, terms: Terms) -> Terms {
        anneal::anneal(
            self.dictionary,
            &self.floor,
            terms,
            self.settings,
            &mut self.rng,
        )
    }

    /// The same value with fewer terms, if the relaxation finds that for some window.
    fn relax(
        &mut self,
        store: &mut Store,
        coefficients: &mut Coefficients,
        terms: &Terms,
    ) -> Option<Terms> {
        if terms.len() < FEW_TERMS {
            return None;
        }
        let windows = windows::cut(terms.clone(), RELAXED_TOGETHER, &mut self.rng);
        let support =
            |window: &Terms| relax::support(self.dictionary, &self.floor, window, self.settings);
        let supports: Vec<_> = windows.par_iter().map(support).collect();
        let mut exact = |(window, support): (&Terms, Option<Vec<Product>>)| {
            self.in_support(store, coefficients, window, support?)
        };
        let shorter = windows.iter().zip(supports).map(&mut exact).collect_vec();
        shorter.iter().any(Option::is_some).then(|| {
            let each = shorter.into_iter().zip(windows);
            each.flat_map(|(shorter, window)| shorter.unwrap_or(window))
                .collect()
        })
    }

    /// The sum of some terms as a combination of other products, if it has fewer terms that way.
    fn in_support(
        &self,
        store: &mut Store,
        coefficients: &mut Coefficients,
        terms: &Terms,
        support: Vec<Product>,
    ) -> Option<Terms> {
        let value = self.dictionary.poly(store, terms)?;
        let units = support
            .into_iter()
            .map(|product| (product, Coeff::ONE))
            .collect_vec();
        let spelt = self.dictionary.in_atoms(store, &units)?;
        let monos = spelt.iter().map(|term| term.0.clone()).collect_vec();
        let sum = coefficients
            .combination(store, &value, &monos, &self.settings.control)
            .ok()?;
        let known: Map<_, _> = spelt
            .into_iter()
            .zip(units)
            .map(|((mono, unit), (product, _))| (mono, (product, unit)))
            .collect();
        let term = |(mono, number): &(_, Coeff)| {
            known
                .get(mono)
                .map(|(product, unit)| (product.clone(), number / unit))
        };
        sum.terms()
            .iter()
            .map(term)
            .collect::<Option<Terms>>()
            .filter(|own| own.len() < terms.len())
    }
}

#[cfg(test)]
mod tests;
