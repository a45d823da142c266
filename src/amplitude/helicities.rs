//! The states of the legs, and the reference spinors of their polarisation vectors.

use itertools::Itertools;

use super::{model::Spin, recursion::Species};
use crate::expr::{Error, Hand, Result};

/// For each leg, the hand of its spinor, which is square for a positive helicity. A massive leg and a scalar have none.
#[derive(Clone, PartialEq, Eq, Hash)]
pub struct Helicities(pub Vec<Option<Hand>>);

/// The reference spinor of a massless vector k.
#[derive(Clone, Copy)]
pub enum Reference {
    /// That of this leg.
    Leg(usize),
    /// p̸ times the spinor of k, for this massive leg p.
    Through(usize),
}

impl Species {
    pub fn has_helicity(&self) -> bool {
        self.mass.is_none() && self.spin != Spin::Scalar
    }

    pub fn is_gauge_boson(&self) -> bool {
        self.mass.is_none() && self.spin == Spin::Vector
    }

    pub fn spin_states(&self) -> usize {
        self.spin as usize + 1 - usize::from(self.is_gauge_boson())
    }
}

impl Helicities {
    pub fn all(legs: &[Species]) -> Vec<Helicities> {
        let choices = |leg: &Species| {
            if leg.has_helicity() {
                Hand::BOTH.map(Some).into()
            } else {
                vec![None]
            }
        };
        legs.iter()
            .map(choices)
            .multi_cartesian_product()
            .map(Helicities)
            .collect()
    }

    pub fn read(text: &str, legs: &[Species]) -> Result<Helicities> {
        let (all, text) = (Helicities::all(legs), text.replace('−', "-"));
        let example = all[0].to_string();
        all.into_iter().find(|helicities| helicities.to_string() == text).ok_or_else(|| {
            Error::new(format!("--helicities takes + or - for each leg, and . for a massive one or a scalar, as in {example}"))
        })
    }

    /// The massless leg that makes most terms vanish: a vector of the other helicity, if there is one.
    pub fn reference(&self, leg: usize, legs: &[Species]) -> Reference {
        let others = (0..legs.len()).filter(|&other| other != leg);
        let rank = |&other: &usize| {
            (
                self.0[other] == self.0[leg],
                legs[other].spin != Spin::Vector,
            )
        };
        let massless = others
            .clone()
            .filter(|&other| legs[other].mass.is_none())
            .min_by_key(rank);
        massless.map_or(Reference::Through((leg + 1) % legs.len()), Reference::Leg)
    }
}

impl std::fmt::Display for Helicities {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        let mark = |hand: &Option<Hand>| hand.map_or('.', |hand| ['-', '+'][hand as usize]);
        f.write_str(&self.0.iter().map(mark).collect::<String>())
    }
}
