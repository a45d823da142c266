//! The costs that a user can choose.

use super::{
    shape::Shape,
    weights::{NodeCost, Weights},
};
use crate::expr::Error;

/// What the search makes small.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub enum Cost {
    /// Fewest brackets as written.
    #[default]
    Size,
    /// Fewest brackets in one expanded numerator over one denominator.
    Flat,
    /// Fewest brackets in a sum of simple fractions: products of brackets and of short sums of them.
    Fractions,
    /// Fewest arithmetic operations, with shared parts counted once and a division as four.
    Ops,
    /// Fewest marks on the page, as [`Expression::length`](crate::Expression::length) counts.
    Length,
    /// Weights of one's own, from [`Cost::custom`].
    Custom(Weights),
}

impl Cost {
    pub(crate) const NAMED: [(&str, Cost); 5] = [
        ("size", Cost::Size),
        ("length", Cost::Length),
        ("flat", Cost::Flat),
        ("fractions", Cost::Fractions),
        ("ops", Cost::Ops),
    ];

    /// The cost that adds up a weight for each node. That fails if one is negative or not finite.
    pub fn custom(weights: &impl NodeCost) -> Result<Cost, Error> {
        Weights::of(weights).map(Cost::Custom)
    }

    pub(crate) fn shape(&self) -> Shape {
        match self {
            Cost::Flat => Shape::Flat,
            Cost::Fractions => Shape::Fractions,
            _ => Shape::Nested,
        }
    }
}

impl std::str::FromStr for Cost {
    type Err = Error;

    fn from_str(name: &str) -> Result<Cost, Error> {
        let found = Cost::NAMED
            .into_iter()
            .find(|known| known.0 == name)
            .map(|known| known.1);
        found.ok_or_else(|| {
            Error::new(format!(
                "`{name}` is no cost: choose from {}",
                Cost::NAMED.map(|known| known.0).join(", ")
            ))
        })
    }
}
