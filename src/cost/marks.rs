//! The estimate of the length, for sums that are not yet written. `notation::length` is the exact count.

use itertools::Itertools;

use super::Shape;
use crate::{
    expr::{Atom, Coeff, Invariant, Poly, Role, Slot, Store},
    passes::Weyl,
};

/// The digits of an exponent. Standing in a denominator is free.
pub fn of_power(power: i32) -> u64 {
    Coeff::from(i64::from(power)).digits()
}

/// One mark for the name or the pair of brackets, and one for each label.
pub fn of_atom(store: &Store, atom: &Atom) -> u64 {
    let labels = |slots: &[Slot]| -> u64 {
        slots
            .iter()
            .map(|&slot| store.vectors_in(slot).len().max(1) as u64)
            .sum()
    };
    1 + match atom {
        Atom::Symbol(_) | Atom::Group(_) => 0,
        Atom::Function(_, args) => args.len() as u64,
        Atom::Invariant(Invariant::Gram, slots) if store.consecutive_corners(slots).is_some() => 3,
        Atom::Invariant(_, slots) => labels(slots),
        // These are written as a fraction of a trace.
        Atom::Dot(_) | Atom::Metric(..) | Atom::Epsilon(_) => 1 + labels(&atom.slots()),
        _ => 2 + labels(&atom.slots()),
    }
}

/// A factor of a product.
#[derive(Clone, Copy, Debug)]
pub struct Piece {
    marks: f32,
    /// For each hand, the massless legs at which it may join a chain, as bits.
    ends: [u32; 2],
    /// For the hand of a bracket, its pair of massless legs, as a bit.
    pair: [u64; 2],
}

impl Piece {
    pub fn new(store: &Store, factor: &Poly, marks: f64) -> Piece {
        let atom = (factor.as_term()).and_then(|term| term.0.atoms().exactly_one().ok());
        let (mut ends, mut pair) = ([0u32; 2], [0; 2]);
        if let Some(chain) = atom.and_then(|id| Weyl::of(store.atom(id))) {
            let massless = store.with_role(|role| *role == Role::Massless);
            let legs = chain.ends.into_iter().flatten();
            for (leg, hand) in legs.zip([chain.hand, chain.last_hand()]) {
                let place = massless.iter().position(|&known| known == leg);
                ends[hand as usize] |= place
                    .and_then(|at| 1u32.checked_shl(at as u32))
                    .unwrap_or(0);
            }
            let legs = ends[chain.hand as usize];
            if chain.slots.is_empty() && legs.count_ones() == 2 {
                let (i, j) = (legs.trailing_zeros(), legs.ilog2());
                pair[chain.hand as usize] = 1u64.checked_shl(j * (j - 1) / 2 + i).unwrap_or(0);
            }
        }
        Piece {
            marks: marks as f32,
            pair,
            ends,
        }
    }
}

/// Two ends that meet become one label inside a chain.
const JOINT: f32 = 2.0;

/// The pieces that have one power, which is one or two, in the numerator or else in the denominator.
#[derive(Clone, Copy, Default)]
struct Layer {
    pieces: u32,
    /// For each hand, the legs that are an end at least once, and at least twice.
    ends: [[u32; 2]; 2],
}

impl Layer {
    #[inline]
    fn add(&mut self, ends: [u32; 2]) {
        self.pieces += u32::from(ends != [0; 2]);
        for (known, added) in self.ends.iter_mut().zip(ends) {
            known[1] |= known[0] & added;
            known[0] |= added;
        }
    }

    /// A closed loop needs the name of a trace. Joined squares share their exponent.
    #[inline]
    fn saving(&self, exponent_marks: f32) -> f32 {
        let [angle, square] = self.ends;
        let joints = (angle[0] & square[0]).count_ones() + (angle[1] & square[1]).count_ones();
        let is_loop = joints > 0 && joints >= self.pieces;
        joints as f32 * (JOINT + exponent_marks) - f32::from(is_loop) * (1.0 + exponent_marks)
    }
}

/// The marks of a product, once its pieces are joined as far as the shape allows.
#[inline]
pub fn of_product(shape: Shape, factors: impl Iterator<Item = (Piece, i16)>) -> f32 {
    match shape {
        Shape::Paper => in_invariants(factors),
        _ => in_chains(factors),
    }
}

/// ⟨12⟩\[21\] becomes s₁₂, which saves three marks, and one more of a common exponent. With powers that
/// differ by one it still saves a mark.
#[inline]
fn in_invariants(factors: impl Iterator<Item = (Piece, i16)>) -> f32 {
    // The pairs of legs by side, by power from one to three, and by hand.
    let (mut total, mut pairs) = (0.0, [[[0u64; 2]; 3]; 2]);
    for (piece, power) in factors.filter(|factor| factor.1 != 0) {
        let size = usize::from(power.unsigned_abs());
        total += piece.marks + f32::from(size > 1);
        if let Some([angle, square]) = pairs[usize::from(power < 0)].get_mut(size - 1) {
            (*angle, *square) = (*angle | piece.pair[0], *square | piece.pair[1]);
        }
    }
    let saving = |[first, second, third]: [[u64; 2]; 3]| {
        let powers = (second[0] & second[1]) | (third[0] & third[1]);
        let near = (second[0] & (first[1] | third[1])) | (second[1] & (first[0] | third[0]));
        3 * (first[0] & first[1]).count_ones() + 4 * powers.count_ones() + near.count_ones()
    };
    total - (saving(pairs[0]) + saving(pairs[1])) as f32
}

#[inline]
fn in_chains(factors: impl Iterator<Item = (Piece, i16)>) -> f32 {
    let (mut total, mut layers) = (0.0, [[Layer::default(); 2]; 2]);
    for (piece, power) in factors.filter(|factor| factor.1 != 0) {
        let size = usize::from(power.unsigned_abs());
        total += piece.marks + f32::from(size > 1);
        if let Some(layer) = layers[usize::from(power < 0)].get_mut(size - 1) {
            layer.add(piece.ends);
        }
    }
    let savings = layers
        .iter()
        .map(|[first, second]| first.saving(0.0) + second.saving(1.0));
    total - savings.sum::<f32>()
}
