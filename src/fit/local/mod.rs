//! The local search: a long sum of products of letters, made shorter by relations of three terms.
//!
//! It starts from the sum's own terms, or from their `refit` if that is cheaper, so it never gives up
//! whole. Two methods take turns. `anneal` minimises an estimate of the marks, but sees only gains
//! that are a few steps away. `relax` minimises a convex stand-in, and so finds far ones. Last,
//! `anneal` minimises the marks themselves, in a `nest` of common factors.

mod anneal;
mod block;
mod dictionary;
mod exact;
mod filter;
mod images;
mod nest;
mod product;
mod refit;
mod relations;
mod relax;
mod sample;
mod spelling;
mod tariff;

use std::ops::RangeInclusive;

use fastrand::Rng;

use super::{gave_up::GaveUp, sparse::Settings};
use crate::expr::{Poly, SignedImage, Store};
pub use dictionary::Dictionary;
use images::Images;
use product::Terms;
pub use spelling::{Spelt, spell};
use tariff::Tariff;

/// A sum with fewer terms is left to annealing.
const LEAST_REFITTED: usize = 60;
/// A refit that leaves more than this share of the price may anneal worse than the sum as it came.
const FAR_CHEAPER: f32 = 0.6;
/// The terms of a sum that is relaxed. Annealing has seen all near a shorter one. For a longer one,
/// the least norm that is in reach belongs to no short sum.
const RELAXED: RangeInclusive<usize> = 20..=600;
/// More terms than this lose more common factors by being spread over their images than they gain.
const MOST_AMONG_IMAGES: usize = 1200;
/// The turns at the default effort. They end sooner if one leaves more than this share of the price.
const MOST_TURNS: u64 = 3;
const WORTH_A_TURN: f32 = 0.85;

/// The shortest sum that is reached from these terms. It has the same value once the images under
/// the lines are added to both. The caller must confirm that.
pub fn shorten(
    store: &mut Store,
    spelt: Spelt,
    lines: &[SignedImage],
    settings: &Settings,
) -> Result<Poly, GaveUp> {
    let Spelt { dictionary, terms } = spelt;
    let rng = &mut Rng::with_seed(settings.seed);
    let (first, second) = starts(terms, |terms| {
        Space::new(store, &dictionary, lines, terms, settings)
    });
    let mut search = |(space, terms)| {
        let found = Space::search(&space, terms, rng);
        (space, found)
    };
    let (first, second) = (search(first), second.map(search));
    let (space, terms) = second
        .filter(|own| price(own) < price(&first))
        .unwrap_or(first);
    let nested = anneal::nested(&space, terms, rng);
    nested.poly(store, &dictionary).ok_or(GaveUp::Undefined)
}

/// A sum, with the space that it is searched in.
type Placed<'a> = (Space<'a>, Terms);

fn price((space, terms): &Placed) -> f32 {
    space.price(terms)
}

/// The sum as it came, its refit, or both.
fn starts<'a>(
    terms: Terms,
    in_space: impl Fn(Terms) -> Placed<'a>,
) -> (Placed<'a>, Option<Placed<'a>>) {
    let given = in_space(terms);
    let refitted = (given.1.len() >= LEAST_REFITTED).then(|| refit::refit(&given.0, &given.1));
    match refitted.flatten().map(in_space) {
        Some(own) if price(&own) < FAR_CHEAPER * price(&given) => (own, None),
        Some(own) if price(&own) < price(&given) => (given, Some(own)),
        _ => (given, None),
    }
}

/// The products that the terms of one sum may become.
struct Space<'a> {
    store: &'a Store,
    dictionary: &'a Dictionary,
    lines: &'a [SignedImage],
    images: Images,
    /// The lowest power of each letter. No term may get a worse pole than some term or image has already.
    floor: Vec<i16>,
    settings: &'a Settings,
}

impl<'a> Space<'a> {
    /// With the terms, of which those that are images of each other are added up.
    fn new(
        store: &'a Store,
        dictionary: &'a Dictionary,
        lines: &'a [SignedImage],
        terms: Terms,
        settings: &'a Settings,
    ) -> (Self, Terms) {
        let mut images = Images::new(store, dictionary, lines);
        let terms = images.collect(terms);
        if terms.len() > MOST_AMONG_IMAGES {
            images = Images::default();
        }
        let mut floor = vec![0; dictionary.letters.len()];
        for &(letter, power) in terms.iter().flat_map(|term| &term.0) {
            for image in images.orbit(letter) {
                let lowest = &mut floor[usize::from(image)];
                *lowest = power.min(*lowest);
            }
        }
        (
            Space {
                store,
                dictionary,
                lines,
                images,
                floor,
                settings,
            },
            terms,
        )
    }

    fn search(&self, terms: Terms, rng: &mut Rng) -> Terms {
        let mut best = anneal::flat(self, terms, rng);
        for _ in 0..self.settings.effort.scale(MOST_TURNS) {
            let Some(relaxed) = self.relax(&best) else {
                break;
            };
            let next = anneal::flat(self, relaxed, rng);
            let share = self.price(&next) / self.price(&best);
            if share < 1.0 {
                best = next;
            }
            if share > WORTH_A_TURN {
                break;
            }
        }
        best
    }

    fn tariff(&self, terms: &Terms, sharing: f32) -> Tariff {
        Tariff::new(&self.dictionary.letters, &self.floor, terms, sharing)
    }

    fn price(&self, terms: &Terms) -> f32 {
        self.tariff(terms, relax::SHARING).sum(terms)
    }

    /// The same value with fewer terms, if the relaxation finds that.
    fn relax(&self, terms: &Terms) -> Option<Terms> {
        let mut support = RELAXED
            .contains(&terms.len())
            .then(|| relax::support(self, terms))??;
        // These make up for small terms that the relaxation has lost.
        support.extend(terms.iter().map(|term| term.0.clone()));
        let found = exact::in_support(self, terms, support)?;
        (found.len() < terms.len()).then(|| self.images.collect(found))
    }
}

#[cfg(test)]
mod tests;
