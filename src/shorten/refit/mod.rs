//! A sum fitted again over its own denominators, by products that grow no faster than its value.
//!
//! Numerators from an ansatz hold much that cancels only between fractions, or between images. Under
//! a shift of two spinors, such terms outgrow the value. Those that do not are far fewer, so one
//! linear system holds them for all fractions at once.

mod denominators;
mod growth;

use itertools::Itertools;

use super::{exact, space::Space};
use crate::{
    expr::{OrderedSet, Set},
    fit::{
        ansatz::{Numerators, Ranks},
        product::{Product, Terms, quotient},
    },
};

/// The multiplications of all eliminations, at the default effort.
const WORK: u64 = 240_000_000_000;
/// The fractions over the widest denominators: for each term of the sum, and at most.
const LISTED_FOR_EACH_TERM: usize = 20;
const MOST_LISTED: usize = 30_000;
/// Those over parts of denominators add no values, only shorter forms. They make the list this many times as long.
const WITH_PARTS: usize = 4;
/// A system with more unknowns than this for each term has a solution that is no shorter.
const UNKNOWNS_FOR_EACH_TERM: usize = 3;

/// The same value in products of slow growth. `None` if its terms are those already, or if those
/// are too many, or do not span it.
pub fn refit(space: &Space, terms: &Terms) -> Option<Terms> {
    let growth = growth::of_sum(space, terms)?;
    let products = terms.iter().map(|term| &term.0);
    let (slow, fast): (Vec<_>, Vec<_>) = products.partition(|product| growth.is_slow(product));
    let model = *fast.first()?;
    let (letters, settings) = (&space.relations.letters, space.settings);
    let work = settings.effort.scale(WORK);
    let mut ranks = Ranks::new(space.store, letters, &settings.control, work);
    let mut numerators = Numerators::new(letters, &growth, &mut ranks)?;
    let widest = denominators::widest(space.relations, &fast)?;
    let most = MOST_LISTED.min(LISTED_FOR_EACH_TERM * terms.len());
    let listed = fractions(&mut numerators, &widest, model, most)?;
    let all = slow.iter().copied().cloned().chain(listed);
    let mut candidates = all.unique().collect_vec();

    // The solution uses the earliest: a high pole only for what no lower one can give.
    let given: Set<&Product> = slow.into_iter().collect();
    candidates.sort_by_cached_key(|product| {
        let depth = space.relations.dimension(&denominators::of(product));
        (depth, !given.contains(product), growth.total(product))
    });
    for below in &widest {
        drop_dependent(&mut candidates, below, &mut ranks)?;
    }
    (candidates.len() <= UNKNOWNS_FOR_EACH_TERM * terms.len()).then_some(())?;
    ranks.spend((candidates.len() as u64).pow(3))?;
    exact::in_support(space, terms, candidates)
}

/// The fractions over the widest denominators, and over their parts for as long as there is room.
fn fractions(
    numerators: &mut Numerators,
    widest: &[Product],
    model: &Product,
    most: usize,
) -> Option<Vec<Product>> {
    let mut all = OrderedSet::default();
    let mut add = |below: &Product| {
        let above = numerators.over(below, model)?;
        all.extend(above.iter().map(|numerator| quotient(numerator, below)));
        Some(all.len())
    };
    let mut needed = 0;
    for below in widest {
        needed = add(below).filter(|&count| count <= most)?;
    }
    for below in denominators::parts(widest) {
        if add(&below).is_none_or(|count| count > WITH_PARTS * needed) {
            break;
        }
    }
    Some(all.into_iter().collect())
}

/// Of the candidates within one denominator, keeps those that earlier ones do not span. These small
/// systems do not change the solution of the whole one, but take most of its unknowns away.
fn drop_dependent(candidates: &mut Vec<Product>, below: &Product, ranks: &mut Ranks) -> Option<()> {
    let is_within = |product: &Product| denominators::divides(&denominators::of(product), below);
    let within = candidates
        .iter()
        .filter(|product| is_within(product))
        .collect_vec();
    let mut is_kept = ranks.independent(&within)?.into_iter();
    candidates.retain(|product| !is_within(product) || is_kept.next() == Some(true));
    Some(())
}
