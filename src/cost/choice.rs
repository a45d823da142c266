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
    /// Fewest marks among the shapes that a paper would print: each pole in sight, no fraction in a
    /// denominator, and fractions at most two deep.
    Paper,
}

impl Cost {
    pub(crate) const NAMED: [(&str, Cost); 6] = [
        ("size", Cost::Size),
        ("paper", Cost::Paper),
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
            Cost::Paper => Shape::Paper,
            _ => Shape::Nested,
        }
    }

    /// Whether it counts the marks on the page, so that chains and invariants stay closed.
    pub(crate) fn counts_marks(&self) -> bool {
        matches!(self, Cost::Length | Cost::Paper)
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
