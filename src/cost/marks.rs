//! The estimate of the length, for sums that are not yet written. `notation::length` is the exact count.

use itertools::Itertools;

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
}

impl Piece {
    pub fn new(store: &Store, factor: &Poly, marks: f64) -> Piece {
        let atom = (factor.as_term()).and_then(|term| term.0.atoms().exactly_one().ok());
        let mut ends = [0; 2];
        if let Some(chain) = atom.and_then(|id| Weyl::of(store.atom(id))) {
            let massless = store.with_role(|role| *role == Role::Massless);
            let legs = chain.ends.into_iter().flatten();
            for (leg, hand) in legs.zip([chain.hand, chain.last_hand()]) {
                let place = massless.iter().position(|&known| known == leg);
                ends[hand as usize] |= place
                    .and_then(|at| 1u32.checked_shl(at as u32))
                    .unwrap_or(0);
            }
        }
        Piece {
            marks: marks as f32,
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

/// The marks of a product, once its pieces are joined into chains.
#[inline]
pub fn of_product(factors: impl Iterator<Item = (Piece, i16)>) -> f32 {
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
