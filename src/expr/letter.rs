//! Chains of sums, invariants, traces and Gram determinants as single atoms.
//!
//! Each equals a sum of products of brackets. They are kept closed only where the cost can tell
//! the two apart.

use itertools::Itertools;
use smallvec::SmallVec;

use super::{Atom, Coeff, Invariant, Poly, Slot, Store, Sym, Vocabulary, sort_antisymmetric};

/// Momenta, in order, each with whether it is subtracted.
pub type Signed = SmallVec<[(Sym, bool); 6]>;

impl Store {
    /// The momenta of a slot, if it only adds and subtracts four-dimensional ones.
    pub fn signed(&self, slot: Slot) -> Option<Signed> {
        let sign = |(vector, factor): &(Sym, Poly)| {
            let number = factor.as_constant().filter(|value| value.abs().is_one())?;
            Some((*vector, number.is_negative()))
        };
        match slot {
            _ if !self.is_four_dimensional(slot) => None,
            Slot::Vector(vector) => Some(smallvec::smallvec![(vector, false)]),
            _ => self.parts(slot).iter().map(sign).collect(),
        }
    }

    /// The momenta of a slot that only adds them.
    pub fn added(&self, slot: Slot) -> Option<SmallVec<[Sym; 6]>> {
        let plain = |(vector, is_subtracted): (Sym, bool)| (!is_subtracted).then_some(vector);
        self.signed(slot)?.into_iter().map(plain).collect()
    }

    /// The slot with this sum, and whether it is minus the sum. `None` for zero.
    pub fn slot_of(&mut self, signed: &[(Sym, bool)]) -> Option<(Slot, bool)> {
        let part = |&(vector, sign): &(Sym, bool)| (vector, Poly::constant(Coeff::sign(sign)));
        let (factor, slot) = self.combine(signed.iter().map(part))?;
        Some((slot, factor.as_constant()?.is_negative()))
    }

    /// Whether the vocabulary has this invariant, for these slots.
    pub fn can_spell(&self, invariant: Invariant, slots: &[Slot]) -> bool {
        let is_digit = |leg: Sym| self.name(leg).label().is_some_and(|label| label.len() == 1);
        let are_legs = || {
            let is_of_legs = |all: Signed| all.iter().all(|part| is_digit(part.0));
            slots
                .iter()
                .all(|&slot| self.signed(slot).is_some_and(is_of_legs))
        };
        let are_added = || slots.iter().all(|&slot| self.added(slot).is_some());
        match invariant {
            Invariant::Square => self.vocabulary >= Vocabulary::Chains && are_added(),
            Invariant::Trace | Invariant::Trace5 => {
                self.vocabulary >= Vocabulary::Traces && are_legs()
            }
            Invariant::Gram => {
                let fits = self.vocabulary >= Vocabulary::Grams && (3..=5).contains(&slots.len());
                fits && are_legs() && are_added()
            }
        }
    }

    /// An invariant as a multiple of a canonical atom. The square of one leg is that of its mass.
    pub fn invariant(&mut self, invariant: Invariant, slots: &[Slot]) -> Poly {
        let mut slots = SmallVec::<[Slot; 4]>::from_slice(slots);
        let mut is_negative = false;
        match (invariant, &slots[..]) {
            (Invariant::Square, &[Slot::Vector(only)]) if self.is_massless(only) => {
                return Poly::ZERO;
            }
            (Invariant::Square, &[Slot::Vector(only)]) => {
                return match self.mass(only) {
                    Some(mass) => mass.mul(&mass),
                    None => self.build(Atom::Dot([Slot::Vector(only); 2])),
                };
            }
            (Invariant::Trace, _) => slots = least_reading(&slots),
            (Invariant::Trace5, _) => match sort_antisymmetric(&mut slots) {
                Some(is_odd) => is_negative = is_odd,
                None => return Poly::ZERO,
            },
            (Invariant::Gram, _) if self.is_partition(&slots) => {
                slots.sort_by_key(|&slot| self.vectors_in(slot));
            }
            _ => {}
        }
        let atom = self.intern(Atom::Invariant(invariant, slots));
        Poly::atom(atom).scale(&Coeff::sign(is_negative))
    }

    /// Whether these sums hold each conserved momentum once, and so add up to zero.
    fn is_partition(&self, slots: &[Slot]) -> bool {
        let legs = slots
            .iter()
            .flat_map(|&slot| self.vectors_in(slot))
            .sorted();
        self.conserved.iter().map(|leg| leg.1).all_equal()
            && legs.eq(self.conserved.iter().map(|leg| leg.0).sorted())
    }

    /// The legs at each corner in cyclic order, if the first of each is enough to name a triangle.
    pub fn consecutive_corners(&self, slots: &[Slot]) -> Option<Vec<Vec<Sym>>> {
        let count = self.conserved.len();
        let number = |leg: &Sym| self.name(*leg).label()?.parse::<usize>().ok();
        let run = |&slot: &Slot| {
            let mut legs = self.vectors_in(slot).to_vec();
            let follows =
                |pair: &[Sym]| number(&pair[0]).map(|value| value % count + 1) == number(&pair[1]);
            (0..legs.len()).find(|_| {
                legs.rotate_left(1);
                legs.windows(2).all(follows)
            })?;
            Some(legs)
        };
        let is_leg =
            |leg: &(Sym, i8)| number(&leg.0).is_some_and(|value| (1..=count).contains(&value));
        let is_triangle =
            slots.len() == 3 && self.is_partition(slots) && self.conserved.iter().all(is_leg);
        is_triangle.then(|| slots.iter().map(run).collect())?
    }
}

/// A chiral trace is the same from every second place on, and backwards.
fn least_reading(slots: &[Slot]) -> SmallVec<[Slot; 4]> {
    let backwards = slots.iter().rev().copied().collect_vec();
    let from = |all: &[Slot], at: usize| all[at..].iter().chain(&all[..at]).copied().collect();
    let readings = (0..slots.len()).step_by(2);
    let readings = readings.flat_map(|at| [from(slots, at), from(&backwards, at)]);
    readings.min().unwrap_or_default()
}
