//! The shift |i⟩ → |i⟩ + z|j⟩, |j\] → |j\] − z|i\] of Britto, Cachazo, Feng and Witten (hep-th/0501052).

use super::{Atom, AtomId, Coeff, Hand, Poly, Result, Store, Sym};

/// It keeps two legs massless, and keeps conservation.
#[derive(Clone, Copy)]
pub struct Shift {
    pub i: Sym,
    pub j: Sym,
    /// Whether just one of the legs is incoming, which changes the sign of z for |j\].
    is_crossed: bool,
}

impl Shift {
    /// `None` if just one of the legs is conserved, or if there are several laws.
    pub fn new(store: &Store, [i, j]: [Sym; 2]) -> Option<Shift> {
        (store.laws().count() < 2).then_some(())?;
        let sign = |leg: Sym| store.conserved.iter().find(|conserved| conserved.0 == leg);
        let is_crossed = match [sign(i), sign(j)] {
            [Some(first), Some(second)] => first.1 != second.1,
            [None, None] => false,
            _ => return None,
        };
        Some(Shift { i, j, is_crossed })
    }

    /// The leg whose spinor of this hand moves, the leg that it moves along, and the sign of z.
    pub fn of_hand(self, hand: Hand) -> (Sym, Sym, Coeff) {
        match hand {
            Hand::Angle => (self.i, self.j, Coeff::ONE),
            Hand::Square => (self.j, self.i, Coeff::sign(!self.is_crossed)),
        }
    }

    /// A sum of brackets and groups, at some z.
    pub fn at(self, store: &mut Store, poly: &Poly, z: &Poly) -> Result<Poly> {
        let shifted = |store: &mut Store, id: AtomId| {
            let Atom::Bracket(hand, a, b) = *store.atom(id) else {
                return Ok(None);
            };
            let (moving, along, sign) = self.of_hand(hand);
            if ![a, b].contains(&moving) {
                return Ok(None);
            }
            let [a, b] = [a, b].map(|leg| if leg == moving { along } else { leg });
            let slope = store.bracket(hand, a, b).scale(&sign);
            Ok(Some(store.group(Poly::atom(id).add(&slope.mul(z)))))
        };
        store.deep(poly, &mut |store, poly| store.map_atoms(poly, shifted))
    }
}
