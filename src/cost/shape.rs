//! The shapes that costs ask of a result.

use itertools::Itertools;

use super::{depth, prices::Prices};
use crate::{
    expr::{AtomId, Poly, Result, Store},
    passes::in_factors,
};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Shape {
    /// Any, so common factors can come out.
    Nested,
    /// Terms that all have the same sums in the denominator, and none in the numerator.
    Flat,
    /// Terms whose only sums in a numerator are short ones, such as ⟨1|2+3|4].
    Fractions,
    /// Nested, with fractions at most two deep and never in a denominator, and with no letter that is a product.
    Paper,
}

impl Shape {
    /// The size of the longest sum that counts as a factor of a simple fraction: that of an
    /// invariant of four legs.
    pub const SHORT_SUM: u64 = 12;

    /// Whether common factors may come out.
    pub fn is_nested(self) -> bool {
        matches!(self, Shape::Nested | Shape::Paper)
    }

    /// How many fractions may stand inside each other.
    pub fn deepest(self) -> u8 {
        if self == Shape::Paper { 2 } else { u8::MAX }
    }

    /// Whether [`Shape::impose`] has nothing to change.
    pub fn fits(self, store: &Store, prices: &mut Prices, poly: &Poly) -> bool {
        let mut factors = poly.terms().iter().flat_map(|term| term.0.factors());
        let is_closed = |id: AtomId| store.as_group(id).is_some() && !store.facts(id).loose;
        match self {
            Shape::Nested => true,
            Shape::Paper => {
                store.fraction_depth(poly) <= self.deepest() && !prices.hides_factors(store, poly)
            }
            Shape::Fractions => {
                !factors.any(|&(id, power)| power > 0 && is_closed(id) && is_long(store, id))
            }
            Shape::Flat => {
                let mut sums = poly
                    .terms()
                    .iter()
                    .map(|term| term.0.filter(|id, _| is_closed(id)));
                let is_plain = |&(id, power): &(AtomId, i32)| power < 0 && !is_nested(store, id);
                match sums.all_equal_value() {
                    Ok(shared) => shared.factors().iter().all(is_plain),
                    Err(_) => poly.is_zero(),
                }
            }
        }
    }

    /// The sum with as much multiplied out as the shape asks.
    pub fn impose(self, store: &mut Store, prices: &mut Prices, poly: Poly) -> Result<Poly> {
        match self {
            Shape::Nested => Ok(poly),
            Shape::Paper => {
                let apart = in_factors(store, &poly)?;
                depth::limit(store, prices, &apart, self.deepest())
            }
            Shape::Flat => store.over_common_denominator(&poly),
            Shape::Fractions => store.expand(&poly, &is_long),
        }
    }
}

/// Whether a group holds a denominator or another group.
fn is_nested(store: &Store, id: AtomId) -> bool {
    let terms = store.as_group(id).into_iter().flat_map(Poly::terms);
    let mut factors = terms.flat_map(|term| term.0.factors());
    factors.any(|&(id, power)| power < 0 || store.as_group(id).is_some())
}

fn is_long(store: &Store, id: AtomId) -> bool {
    let facts = store.facts(id);
    facts.kinematic && !facts.loose && (facts.size > Shape::SHORT_SUM || is_nested(store, id))
}
