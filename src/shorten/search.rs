//! The order in which the methods take turns on one sum.

use std::ops::RangeInclusive;

use fastrand::Rng;

use super::{anneal, exact, refit, relax, space::Space, spelling::Spelt};
use crate::{
    expr::{Poly, SignedImage, Store},
    fit::{GaveUp, Settings, product::Terms},
};

/// A sum with fewer terms is left to annealing.
const LEAST_REFITTED: usize = 60;
/// A refit that leaves more than this share of the price may anneal worse than the sum as it came.
const FAR_CHEAPER: f32 = 0.6;
/// The terms of a sum that is relaxed. Annealing has seen all near a shorter one. For a longer one,
/// the least norm that is in reach belongs to no short sum.
pub const RELAXED: RangeInclusive<usize> = 20..=600;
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
    let Spelt { relations, terms } = spelt;
    let rng = &mut Rng::with_seed(settings.seed);
    let (first, second) = starts(terms, |terms| {
        Space::new(store, &relations, lines, terms, settings)
    });
    let mut search = |(space, terms)| {
        let found = anneal_and_relax(&space, terms, rng);
        (space, found)
    };
    let (first, second) = (search(first), second.map(search));
    let (space, terms) = second
        .filter(|refitted| price(refitted) < price(&first))
        .unwrap_or(first);
    let nested = anneal::nested(&space, terms, rng);
    nested.poly(store, &relations).ok_or(GaveUp::Undefined)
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
        Some(refitted) if price(&refitted) < FAR_CHEAPER * price(&given) => (refitted, None),
        Some(refitted) if price(&refitted) < price(&given) => (given, Some(refitted)),
        _ => (given, None),
    }
}

fn anneal_and_relax(space: &Space, terms: Terms, rng: &mut Rng) -> Terms {
    let mut best = anneal::flat(space, terms, rng);
    for _ in 0..space.settings.effort.scale(MOST_TURNS) {
        let Some(relaxed) = relaxed(space, &best) else {
            break;
        };
        let next = anneal::flat(space, relaxed, rng);
        let share = space.price(&next) / space.price(&best);
        if share < 1.0 {
            best = next;
        }
        if share > WORTH_A_TURN {
            break;
        }
    }
    best
}

/// The same value with fewer terms, if the relaxation finds that.
pub fn relaxed(space: &Space, terms: &Terms) -> Option<Terms> {
    let mut support = RELAXED
        .contains(&terms.len())
        .then(|| relax::support(space, terms))??;
    // These make up for small terms that the relaxation has lost.
    support.extend(terms.iter().map(|term| term.0.clone()));
    let found = exact::in_support(space, terms, support)?;
    (found.len() < terms.len()).then(|| space.images.collect(found))
}
