//! The convex relaxation: the sum with the least Σ price × |coefficient|, over the real numbers.
//!
//! A numerator from an ansatz has large coefficients that nearly cancel. This sum has no such
//! terms, and where a short form exists it is mostly that one (basis pursuit: Chen, Donoho and
//! Saunders, 1998). The products that are on offer grow in rounds. The last rounds make small
//! coefficients dearer, which drives them to zero (Candès, Wakin and Boyd, arXiv:0711.1612).

mod descent;
mod graph;

use super::space::{SHARING, Space};
use crate::fit::product::{Product, Terms};
use descent::descend;
use graph::Graph;

/// The new products of a round: for each term, at least, and at most at the default effort.
const GROWTH: usize = 14;
const LEAST_GROWTH: usize = 2000;
const MOST_GROWTH: u64 = 12_000;
/// The convex rounds at the default effort. They end sooner if one leaves more than this share of the norm.
const CONVEX_ROUNDS: u64 = 10;
const STALLED: f64 = 0.93;
/// If all of them leave more than this share, the sum had no terms that nearly cancel.
const WORTH_SHARPENING: f64 = 0.6;
/// In each round, a coefficient of this size pays half its price. The typical one is 1.
const CONVEX: f32 = 100.0;
const SHARPENING: [f32; 5] = [3.0, 1.2, 0.5, 0.25, 0.12];
/// The restarts of the descent in a round, and after the last.
const RESTARTS: usize = 10;
const LAST_RESTARTS: usize = 40;

/// Products that seem to span the sum with fewer terms, those with the largest coefficients first.
pub fn support(space: &Space, terms: &Terms) -> Option<Vec<Product>> {
    let (settings, tariff) = (space.settings, space.tariff(terms, SHARING));
    let mut graph = Graph::new(space, &tariff, terms)?;
    let most_growth = settings.effort.scale(MOST_GROWTH) as usize;
    let round = |graph: &mut Graph, half_price: f32| {
        graph.prune();
        graph.grow(
            (GROWTH * graph.terms().min(terms.len()))
                .max(LEAST_GROWTH)
                .min(most_growth),
        );
        descend(graph, half_price, RESTARTS);
        (!settings.control.is_stopped()).then(|| graph.norm())
    };
    let (at_start, mut norm) = (graph.norm(), f64::INFINITY);
    for _ in 0..settings.effort.scale(CONVEX_ROUNDS) {
        let before = std::mem::replace(&mut norm, round(&mut graph, CONVEX)?);
        if norm > STALLED * before {
            break;
        }
    }
    if norm > WORTH_SHARPENING * at_start {
        return None;
    }
    for half_price in SHARPENING {
        round(&mut graph, half_price)?;
    }
    descend(&mut graph, SHARPENING[SHARPENING.len() - 1], LAST_RESTARTS);
    (graph.terms() < terms.len()).then(|| graph.into_support())
}
