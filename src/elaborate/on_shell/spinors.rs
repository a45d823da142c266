//! Spinors and vectors as linear combinations of those of the kinematics, with sums as their factors.

use std::collections::BTreeMap;

use itertools::Itertools;
use smallvec::SmallVec;

use crate::expr::{Hand, Poly, Slot, Sym};

/// Matrices on the spinor of a label. The first slot is next to the label.
#[derive(Clone, Debug, PartialEq)]
pub struct Path {
    pub label: Sym,
    pub slots: SmallVec<[Slot; 4]>,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Ket {
    pub hand: Hand,
    pub terms: Vec<(Poly, Path)>,
}

/// Adds a multiple of something to a linear combination.
fn add_term<T: PartialEq + Clone>(terms: &mut Vec<(Poly, T)>, factor: Poly, what: &T) {
    match terms.iter_mut().find(|term| term.1 == *what) {
        Some(term) => term.0 = term.0.add(&factor),
        None => terms.push((factor, what.clone())),
    }
    terms.retain(|term| !term.0.is_zero());
}

impl Ket {
    pub fn of(hand: Hand, label: Sym) -> Ket {
        let slots = SmallVec::new();
        Ket {
            hand,
            terms: vec![(Poly::one(), Path { label, slots })],
        }
    }

    pub fn zero(hand: Hand) -> Ket {
        Ket {
            hand,
            terms: Vec::new(),
        }
    }

    pub fn plus(mut self, factor: &Poly, other: &Ket) -> Ket {
        for (own, path) in &other.terms {
            add_term(&mut self.terms, own.mul(factor), path);
        }
        self
    }

    pub fn times(&self, factor: &Poly) -> Ket {
        Ket::zero(self.hand).plus(factor, self)
    }
}

/// The light-like vector |a⟩\[b|, or the two spinors of one.
pub type Dyad = [Ket; 2];

#[derive(Clone, Debug, Default)]
pub struct Vector {
    /// A name that has no role among these is a free index.
    pub plain: BTreeMap<Sym, Poly>,
    pub dyads: Vec<(Poly, Dyad)>,
}

impl Vector {
    pub fn of(name: Sym) -> Vector {
        Vector {
            plain: [(name, Poly::one())].into(),
            dyads: Vec::new(),
        }
    }

    pub fn dyad(spinors: Dyad) -> Vector {
        Vector {
            plain: BTreeMap::new(),
            dyads: vec![(Poly::one(), spinors)],
        }
    }

    /// The same multiplied out, so that the shifts of two momenta cancel in their sum.
    pub fn expanded_dyad([angle, square]: &Dyad, is_massless: impl Fn(Sym) -> bool) -> Vector {
        let pairs = angle.terms.iter().cartesian_product(&square.terms);
        pairs.fold(Vector::default(), |total, ((a, first), (b, second))| {
            let single = |hand: Hand, path: &Path| Ket {
                hand,
                terms: vec![(Poly::one(), path.clone())],
            };
            let term = match first == second && first.slots.is_empty() && is_massless(first.label) {
                true => Vector::of(first.label),
                false => Vector::dyad([single(Hand::Angle, first), single(Hand::Square, second)]),
            };
            total.plus(&a.mul(b), &term)
        })
    }

    pub fn plus(mut self, factor: &Poly, other: &Vector) -> Vector {
        for (&name, own) in &other.plain {
            let total = self.plain.entry(name).or_default();
            *total = total.add(&own.mul(factor));
        }
        self.plain.retain(|_, total| !total.is_zero());
        for (own, dyad) in &other.dyads {
            add_term(&mut self.dyads, own.mul(factor), dyad);
        }
        self
    }

    pub fn minus(self, other: &Vector) -> Vector {
        self.plus(&Poly::constant(-1), other)
    }

    pub fn times(&self, factor: &Poly) -> Vector {
        Vector::default().plus(factor, self)
    }

    pub fn without_dyads(&self) -> Vector {
        Vector {
            plain: self.plain.clone(),
            dyads: Vec::new(),
        }
    }
}

/// What a label stands for.
#[derive(Clone, Debug)]
pub struct Leg {
    pub momentum: Vector,
    /// `None` once the momentum alone has been replaced.
    pub spinors: Option<Dyad>,
}

impl Leg {
    pub fn of(label: Sym) -> Leg {
        Leg {
            momentum: Vector::of(label),
            spinors: Some(Hand::BOTH.map(|hand| Ket::of(hand, label))),
        }
    }
}
