//! The value of flat terms at a point.

use smallvec::SmallVec;

use super::{
    Draw, Field, Motion, Point, Seeded, digest,
    point::{Momentum, bracket},
    scramble,
};
use crate::expr::{Arg, Atom, AtomId, Coeff, Map, Mono, Poly, Slot, Store};

/// Values may be large, so room for the brackets of a few legs is made at once.
const ROOM: usize = 40;

/// A point with the values that were worked out at it. A value is `None` where it divides by zero.
#[derive(Clone, Debug)]
pub struct Evaluator<F: Field, D = Seeded> {
    pub point: Point<F, D>,
    /// For atoms and their inverses in turn, how many of `known` there were once it had joined them.
    places: Vec<u32>,
    known: Vec<F::El>,
    denominators: Map<u32, F::El>,
    /// The group or atom that was last found to be zero in a denominator.
    pub pole: Option<AtomId>,
}

impl<F: Field, D: Draw<F>> Evaluator<F, D> {
    pub fn new(point: Point<F, D>) -> Self {
        Evaluator {
            point,
            places: Vec::new(),
            known: Vec::new(),
            denominators: Map::default(),
            pole: None,
        }
    }

    pub fn poly(&mut self, store: &Store, poly: &Poly) -> Option<F::El> {
        let f = self.point.field;
        let has_index = |id: AtomId| !store.facts(id).indices.is_empty();
        // The terms are sorted, so each starts much like the last. These are the products of the
        // first one, two and more factors of that.
        let (mut last, mut products) = (&[][..], SmallVec::<[F::El; 16]>::new());
        let mut total = f.zero();
        for (mono, coeff) in poly.terms() {
            let factors = mono.factors();
            let shared = factors.iter().zip(last).take_while(|(a, b)| a == b).count();
            let value = if factors[shared..].iter().any(|factor| has_index(factor.0)) {
                self.mono(store, mono)?
            } else {
                products.truncate(shared);
                for &(id, power) in &factors[shared..] {
                    let factor = f.pow(
                        self.factor(store, id, power < 0)?,
                        power.unsigned_abs().into(),
                    );
                    products.push(
                        products
                            .last()
                            .map_or(factor, |&so_far| f.mul(so_far, factor)),
                    );
                }
                last = factors;
                products.last().copied().unwrap_or(f.one())
            };
            total = match coeff {
                Coeff::Small(1, 1) => f.add(total, value),
                Coeff::Small(-1, 1) => f.sub(total, value),
                _ => f.add(total, f.mul(self.coeff(coeff)?, value)),
            };
        }
        Some(total)
    }

    pub fn coeff(&mut self, coeff: &Coeff) -> Option<F::El> {
        let f = self.point.field;
        let &Coeff::Small(numerator, denominator @ 2..) = coeff else {
            return f.rational(coeff);
        };
        let inverse = match self.denominators.entry(denominator) {
            std::collections::hash_map::Entry::Occupied(known) => *known.get(),
            std::collections::hash_map::Entry::Vacant(place) => {
                *place.insert(f.inv(f.int(denominator.into()))?)
            }
        };
        Some(f.mul(f.int(numerator), inverse))
    }

    pub fn mono(&mut self, store: &Store, mono: &Mono) -> Option<F::El> {
        let f = self.point.field;
        let (mut value, mut tensors) = (f.one(), Vec::new());
        for &(id, power) in mono.factors() {
            if power > 0 && !store.facts(id).indices.is_empty() {
                tensors.extend(std::iter::repeat_n(store.atom(id), power as usize));
            } else {
                value = f.mul(
                    value,
                    f.pow(
                        self.factor(store, id, power < 0)?,
                        power.unsigned_abs().into(),
                    ),
                );
            }
        }
        if tensors.is_empty() {
            Some(value)
        } else {
            Some(f.mul(value, self.contract(store, &tensors)?))
        }
    }

    pub fn atom(&mut self, store: &Store, id: AtomId) -> Option<F::El> {
        self.factor(store, id, false)
    }

    #[inline]
    fn factor(&mut self, store: &Store, id: AtomId, inverted: bool) -> Option<F::El> {
        let at = 2 * id.index() + usize::from(inverted);
        match self.places.get(at) {
            Some(&place @ 1..) => Some(self.known[place as usize - 1]),
            _ => self
                .work_out(store, id, inverted)
                .inspect(|&value| self.keep(at, value)),
        }
    }

    /// Gives an atom its value, as for a function that only the caller knows.
    pub fn assume(&mut self, id: AtomId, value: F::El) {
        self.keep(2 * id.index(), value);
    }

    #[inline]
    fn keep(&mut self, at: usize, value: F::El) {
        self.known.reserve(ROOM.saturating_sub(self.known.len()));
        self.known.push(value);
        if self.places.len() <= at {
            self.places.resize((at + 1).max(2 * ROOM), 0);
        }
        self.places[at] = self.known.len() as u32;
    }

    fn work_out(&mut self, store: &Store, id: AtomId, inverted: bool) -> Option<F::El> {
        let f = self.point.field;
        if inverted {
            let inverse = f.inv(self.atom(store, id)?);
            self.pole = if inverse.is_none() {
                Some(id)
            } else {
                self.pole
            };
            return inverse;
        }
        if let Some(root) = store.radicand(id).and_then(|radicand| f.sqrt(radicand)) {
            return Some(root);
        }
        if let Some(radicand) = store.under_root(id)
            && let Some(root) = f.root(self.poly(store, radicand)?)
        {
            return Some(root);
        }
        match store.atom(id) {
            Atom::Symbol(sym) => Some(self.point.symbol(store.name(*sym))),
            Atom::Bracket(hand, i, j) => Some(bracket(
                &f,
                *hand,
                self.point.momentum(*i)?.spinors[*hand as usize],
                self.point.momentum(*j)?.spinors[*hand as usize],
            )),
            Atom::Group(inner) => self.poly(store, inner),
            Atom::Function(name, args) => {
                let mut key = digest(&(store.name(*name), args.len()));
                for arg in args {
                    let values = match arg {
                        Arg::Scalar(inner) => vec![self.poly(store, inner)?],
                        Arg::Slot(slot) => self
                            .vector(store, *slot)
                            .map(|vector| [&vector.four[..], &vector.extra].concat())?,
                    };
                    key = values
                        .into_iter()
                        .fold(key, |key, value| scramble(key ^ f.bits(value)));
                }
                Some(self.point.draw.coordinate(&f, key, Motion::Still))
            }
            Atom::Invariant(invariant, slots) => self.invariant(store, *invariant, slots),
            tensor => match tensor.as_chain() {
                Some((bra, _, ket))
                    if store.facts(id).indices.is_empty() && bra.rho == 0 && ket.rho == 0 =>
                {
                    self.chain(store, [bra, ket], &tensor.slots())
                }
                _ => self.contract(store, &[tensor]),
            },
        }
    }

    /// The vector in a slot. For an index it is the random one that it meets if it is free.
    pub(super) fn vector(&mut self, store: &Store, slot: Slot) -> Option<Momentum<F>> {
        let f = self.point.field;
        match slot {
            Slot::Vector(sym) => self.point.momentum(sym).cloned(),
            Slot::Index(sym) => Some(self.point.any_vector(store, sym, true)),
            Slot::Sum(_) => store.parts(slot).iter().try_fold(
                Momentum::general(&f, [f.zero(); 4]),
                |mut total, (sym, factor)| {
                    total.add(&f, self.poly(store, factor)?, self.point.momentum(*sym)?);
                    Some(total)
                },
            ),
        }
    }
}
