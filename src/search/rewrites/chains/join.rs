//! The pieces of a product, joined into as few chains as can be.
//!
//! By |k⟩\[k| = Π₊k̸, an angle end and a square end of one massless momentum join, which saves two
//! marks. Any pairing of the ends gives chains and closed loops. Exchanging partners then puts
//! each loop into a chain that passes it, as in Hierholzer's way to find an Euler path.

use itertools::Itertools;
use ordered_float::OrderedFloat;

use super::pieces::{as_chain, letter, pieces};
use crate::{
    cost::{Cost, Prices},
    expr::{Coeff, Hand, Mono, Poly, Result, Slot, Store, Sym, limits},
    passes::{Weyl, as_letter},
};

/// A piece to a higher power than this is shorter as a power than as so many copies in chains.
const MOST_COPIES: i32 = 4;

pub fn join(store: &mut Store, prices: &mut Prices, poly: &Poly) -> Result<Poly> {
    let letters = store.map_atoms(poly, |store, id| Ok(as_letter(store, id)))?;
    store.map_terms(&letters, |store, mono| {
        let [above, below] = [1, -1].map(|side| {
            let on_side = mono.filter(|_, power| power.signum() == side).pow(side);
            shortest(store, prices, &on_side)
        });
        Ok(Some(above.mul(&store.power(below, -1)?)))
    })
}

/// Each denominator that is a sum of single chains, as that: `⟨2|3|5+6|1|2] - ⟨3|4|5+6|1|3]`. The sum is the pole,
/// so those chains hide none.
pub fn join_poles(store: &mut Store, poly: &Poly) -> Result<Poly> {
    let mut prices = Prices::new(&Cost::Length);
    let mut in_chains = |store: &mut Store, pole: &Poly| {
        let joined = join(store, &mut prices, pole).ok()?;
        let mut chains = Vec::new();
        for (mono, coeff) in joined.terms() {
            let (&[(id, 1)], true) = (mono.factors(), coeff.abs().is_one()) else {
                return None;
            };
            chains.extend(as_chain(store, id)?.canonical(store).scale(coeff));
        }
        let chains = Poly::from(chains);
        let is_shorter = prices.poly(store, &chains) < prices.poly(store, pole) - Prices::GAIN;
        (is_shorter && chains.len() > 1).then(|| store.group(chains))
    };
    store.deep(poly, &mut |store, poly| {
        store.map_terms(poly, |store, mono| {
            let below = mono.filter(|_, power| power < 0);
            let joined = store.map_atoms(&Poly::term(below.clone(), Coeff::ONE), |store, id| {
                let pole = store.as_group(id).cloned();
                Ok(pole.and_then(|pole| in_chains(store, &pole)))
            })?;
            Ok(Some(joined.times(&mono.div(&below), &Coeff::ONE)))
        })
    })
}

/// A product with positive powers, in its shortest joining.
fn shortest(store: &mut Store, prices: &mut Prices, mono: &Mono) -> Poly {
    let (mut all, mut rest) = (Vec::new(), Vec::new());
    for &(id, power) in mono.factors() {
        match pieces(store, id) {
            Some(of_atom) => all.extend(of_atom.into_iter().map(|piece| (piece, power))),
            None => rest.push((id, power)),
        }
    }
    let mut best = Poly::term(mono.clone(), Coeff::ONE);
    if all
        .iter()
        .map(|piece| piece.0.slots.len() + 1)
        .sum::<usize>()
        * MOST_COPIES as usize
        > limits::LINE_LENGTH
    {
        return best;
    }
    let powers = all.iter().map(|piece| piece.1.min(MOST_COPIES + 1));
    for copies in powers
        .filter(|&power| power <= MOST_COPIES)
        .chain([1])
        .sorted()
        .dedup()
    {
        let mut product = Poly::term(rest.iter().copied().collect(), Coeff::ONE);
        for (power, layer) in layers(&all, copies) {
            for (chain, is_negative) in Joints::new(store, &layer).chains() {
                let letter = letter(store, &chain).scale(&Coeff::sign(is_negative));
                product = product.mul(&store.power(letter, power).unwrap_or_default());
            }
        }
        best = std::cmp::min_by_key(best, product, |candidate| {
            OrderedFloat(prices.poly(store, candidate))
        });
    }
    best
}

/// The pieces by their power. One with a power up to `copies` stands that often with power one.
fn layers(all: &[(Weyl, i32)], copies: i32) -> Vec<(i32, Vec<&Weyl>)> {
    let spread = all
        .iter()
        .flat_map(|(piece, power)| match *power <= copies {
            true => std::iter::repeat_n((1, piece), *power as usize),
            false => std::iter::repeat_n((*power, piece), 1),
        });
    let sorted = spread.sorted_by_key(|piece| piece.0).collect_vec();
    let layer = |same: &[(i32, _)]| (same[0].0, same.iter().map(|piece| piece.1).collect());
    sorted.chunk_by(|a, b| a.0 == b.0).map(layer).collect()
}

/// End 2i is the bra of piece i, and end 2i + 1 its ket.
struct Joints<'a> {
    pieces: &'a [&'a Weyl],
    /// The spinor at each end that can join.
    spinors: Vec<Option<(Sym, Hand)>>,
    partners: Vec<Option<usize>>,
}

impl<'a> Joints<'a> {
    fn new(store: &Store, pieces: &'a [&'a Weyl]) -> Self {
        let ends = |piece: &&Weyl| {
            let (labels, hands) = (piece.ends, [piece.hand, piece.last_hand()]);
            [0, 1].map(|at| Some((labels?[at], hands[at])).filter(|end| store.is_massless(end.0)))
        };
        let spinors = pieces.iter().flat_map(ends).collect_vec();
        let mut joints = Joints {
            pieces,
            partners: vec![None; spinors.len()],
            spinors,
        };
        for [a, b] in (0..joints.spinors.len()).array_combinations() {
            let are_free = joints.partners[a].is_none() && joints.partners[b].is_none();
            let opposite = joints.spinors[a].map(|(k, hand)| (k, hand.other()));
            if are_free && opposite.is_some() && opposite == joints.spinors[b] {
                joints.pair(a, Some(b));
            }
        }
        while let Some((inner, other)) = joints.loose_loop() {
            let [first, second] = [inner, other].map(|end| joints.partners[end]);
            joints.pair(inner, second);
            joints.pair(other, first);
        }
        joints
    }

    fn pair(&mut self, end: usize, partner: Option<usize>) {
        self.partners[end] = partner;
        if let Some(partner) = partner {
            self.partners[partner] = Some(end);
        }
    }

    /// The ends at which a walk from this one enters each piece.
    fn walk(&self, start: usize) -> impl Iterator<Item = usize> {
        std::iter::successors(Some(start), move |end| {
            self.partners[end ^ 1].filter(|&next| next != start)
        })
    }

    /// An end in a closed loop, and an end with the same spinor outside that loop.
    fn loose_loop(&self) -> Option<(usize, usize)> {
        (0..self.spinors.len()).step_by(2).find_map(|start| {
            let entered = self.walk(start).collect_vec();
            self.partners[entered.last()? ^ 1]?;
            let outside = (0..self.spinors.len())
                .filter(|end| entered.iter().all(|inner| inner / 2 != end / 2));
            let inside = entered.iter().flat_map(|&end| [end, end ^ 1]);
            inside
                .cartesian_product(outside)
                .find(|&(inner, other)| self.spinors[inner] == self.spinors[other])
        })
    }

    /// Each chain, and whether it is minus the product of its pieces.
    fn chains(&self) -> Vec<(Weyl, bool)> {
        let (mut is_used, mut all) = (vec![false; self.pieces.len()], Vec::new());
        let ends = 0..self.partners.len();
        for start in ends
            .clone()
            .filter(|&end| self.partners[end].is_none())
            .chain(ends)
        {
            if is_used[start / 2] {
                continue;
            }
            let oriented = |end: usize| {
                is_used[end / 2] = true;
                let piece = self.pieces[end / 2];
                if end.is_multiple_of(2) {
                    (piece.clone(), false)
                } else {
                    piece.reversed()
                }
            };
            let joined = |(left, a): (Weyl, bool), (right, b): (Weyl, bool)| {
                (concatenate(&left, &right), a != b)
            };
            all.extend(self.walk(start).map(oriented).reduce(joined));
        }
        all
    }
}

/// ⟨i|A|k⟩\[k|B|j\] = ⟨i|A k̸ B|j\].
pub fn concatenate(left: &Weyl, right: &Weyl) -> Weyl {
    let joint = left.ends.map(|[_, k]| Slot::Vector(k));
    Weyl {
        hand: left.hand,
        ends: left
            .ends
            .zip(right.ends)
            .map(|(left, right)| [left[0], right[1]]),
        slots: left
            .slots
            .iter()
            .copied()
            .chain(joint)
            .chain(right.slots.iter().copied())
            .collect(),
    }
}
