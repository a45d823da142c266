//! A sum fitted again over its own denominators, by products that grow no faster than its value.
//!
//! Numerators from an ansatz hold much that cancels only between fractions, or between images. Under
//! a shift of two spinors, such terms outgrow the value. Those that do not are far fewer, so one
//! linear system holds them for all fractions at once.

mod growth;
mod numerators;
mod ranks;

use itertools::Itertools;

use super::{
    Space, exact,
    product::{Product, Terms, common, quotient},
};
use crate::expr::Set;
use growth::Growth;
use numerators::Numerators;
use ranks::Ranks;

/// The multiplications of all eliminations, at the default effort.
const WORK: u64 = 160_000_000_000;
/// The candidates that are listed: for each term of the sum, and at most.
const LISTED_FOR_EACH_TERM: usize = 20;
const MOST_LISTED: usize = 60_000;
/// A system with more unknowns than this for each term has a solution that is no shorter.
const UNKNOWNS_FOR_EACH_TERM: usize = 3;

/// The same value in products of slow growth. `None` if its terms are those already, or if those
/// are too many, or do not span it.
pub fn refit(space: &Space, terms: &Terms) -> Option<Terms> {
    let growth = Growth::new(space, terms)?;
    let products = terms.iter().map(|term| &term.0);
    let (slow, fast): (Vec<_>, Vec<_>) = products.partition(|own| growth.is_slow(own));
    let model = *fast.first()?;
    let mut ranks = Ranks::new(space, space.settings.effort.scale(WORK));
    let mut numerators = Numerators::new(space, &growth, &mut ranks)?;
    let denominators = widest_denominators(space, &fast);

    let mut candidates = slow.iter().copied().cloned().collect_vec();
    for below in &denominators {
        let above = numerators.over(below, model)?;
        candidates.extend(above.iter().map(|own| quotient(own, below)));
        (candidates.len() <= MOST_LISTED).then_some(())?;
    }
    let mut candidates = candidates.into_iter().unique().collect_vec();
    (candidates.len() <= LISTED_FOR_EACH_TERM * terms.len()).then_some(())?;

    // The solution uses the earliest: a high pole only for what no lower one can give.
    let given: Set<&Product> = slow.into_iter().collect();
    candidates.sort_by_cached_key(|own| {
        let depth = space.dictionary.dimension(&denominator(own));
        (depth, !given.contains(own), growth.total(own))
    });
    for below in &denominators {
        drop_dependent(&mut candidates, below, &mut ranks)?;
    }
    (candidates.len() <= UNKNOWNS_FOR_EACH_TERM * terms.len()).then_some(())?;
    ranks.spend((candidates.len() as u64).pow(3))?;
    exact::in_support(space, terms, candidates)
}

fn denominator(product: &Product) -> Product {
    let below = product.iter().filter(|factor| factor.1 < 0);
    below.map(|factor| (factor.0, -factor.1)).collect()
}

fn divides(part: &Product, whole: &Product) -> bool {
    common(part, whole) == *part
}

/// Lowest dimension first. Those that only lack brackets of another are left out, since its numerators cancel these.
fn widest_denominators(space: &Space, products: &[&Product]) -> Vec<Product> {
    let dimension = |product: &[(u16, i16)]| space.dictionary.dimension(product);
    let is_bracket = |factor: &(u16, i16)| dimension(&[(factor.0, 1)]) == 1;
    let all = products.iter().map(|own| denominator(own)).unique();
    let mut widest = Vec::<Product>::new();
    for own in all.sorted_by_cached_key(|own| -dimension(own)) {
        let covers = |whole| divides(&own, whole) && quotient(whole, &own).iter().all(is_bracket);
        if !widest.iter().any(covers) {
            widest.push(own);
        }
    }
    widest.reverse();
    widest
}

/// Of the candidates within one denominator, keeps those that earlier ones do not span. These small
/// systems do not change the solution of the whole one, but leave it a quarter of its unknowns.
fn drop_dependent(candidates: &mut Vec<Product>, below: &Product, ranks: &mut Ranks) -> Option<()> {
    let is_within = |own: &Product| divides(&denominator(own), below);
    let within = candidates.iter().filter(|own| is_within(own)).collect_vec();
    let mut is_kept = ranks.independent(&within)?.into_iter();
    candidates.retain(|own| !is_within(own) || is_kept.next() == Some(true));
    Some(())
}
