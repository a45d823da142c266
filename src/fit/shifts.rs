//! A value as the sum of its residues under a shift of two spinors, as in the recursion of Britto,
//! Cachazo, Feng and Witten (hep-th/0501052).
//!
//! The shift |i⟩ → |i⟩ + z|j⟩, |j\] → |j\] − z|i\] keeps conservation. If the value vanishes at
//! large z, it is a sum with one term for each pole that moves. The zeros and spurious poles of that
//! term are chains through the momentum P of the pole, which no fixed list holds at many legs.

use itertools::Itertools;

use crate::{
    expr::{Atom, AtomId, Coeff, Hand, Mono, Poly, Result, Store, Sym},
    numeric::{Evaluator, Field, Prime},
    passes::opened,
};

#[derive(Clone, Copy)]
pub struct Shift {
    pub i: Sym,
    pub j: Sym,
}

impl Shift {
    /// A sum of brackets and groups, at some z.
    fn at(self, store: &mut Store, poly: &Poly, z: &Poly) -> Option<Poly> {
        let shifted = |store: &mut Store, id: AtomId| {
            let Atom::Bracket(hand, a, b) = *store.atom(id) else {
                return Ok(None);
            };
            let (from, to) = if hand == Hand::Angle {
                (self.i, self.j)
            } else {
                (self.j, self.i)
            };
            if ![a, b].contains(&from) {
                return Ok(None);
            }
            let [a, b] = [a, b].map(|leg| if leg == from { to } else { leg });
            let slope = store
                .bracket(hand, a, b)
                .scale(&Coeff::sign(hand == Hand::Square));
            Ok(Some(store.group(Poly::atom(id).add(&slope.mul(z)))))
        };
        store
            .deep(poly, &mut |store, poly| store.map_atoms(poly, shifted))
            .ok()
    }

    /// The derivative of a letter that is linear in z.
    pub fn slope(self, store: &mut Store, letter: &Poly) -> Option<Poly> {
        let moved = self.at(store, letter, &Poly::one())?;
        Some(store.expand(&moved, &|_, _| true).ok()?.sub(letter))
    }

    /// The term of one simple pole. `None` if some term of the sum has a higher one there.
    pub fn term(
        self,
        store: &mut Store,
        sum: &Poly,
        pole: &Poly,
        at: &mut Evaluator<Prime>,
    ) -> Option<Poly> {
        let (f, own) = (at.point.field, at.poly(store, pole)?);
        // Conservation gives a pole several spellings.
        let multiple = |id: AtomId| Some((id, f.reconstruct(f.div(at.atom(store, id)?, own)?)?));
        let spellings = sum
            .distinct_atoms()
            .into_iter()
            .filter_map(multiple)
            .collect_vec();
        let mut residues = Vec::new();
        for (mono, number) in sum.terms() {
            let (mut rest, mut number, mut order) = (mono.clone(), number.clone(), 0);
            for (id, multiple) in &spellings {
                let power = mono.exponent(*id);
                rest = rest.filter(|own, _| own != *id);
                (number, order) = (&number * &multiple.pow(power), order + power);
            }
            match order {
                0.. => {}
                -1 => residues.push((rest, number)),
                _ => return None,
            }
        }
        let slope = self.slope(store, pole)?;
        let z = store
            .group(pole.scale(&Coeff::from(-1)))
            .mul(&store.power(slope, -1).ok()?);
        let residue = self.at(store, &residues.into(), &z)?;
        Some(residue.mul(&store.power(pole.clone(), -1).ok()?))
    }

    /// ⟨k|P|i\], ⟨j|P|k\], ⟨j|P|P−i|k⟩ and \[i|P|P+j|k\] for each leg k, with the fewest terms.
    pub fn chains(self, store: &mut Store, legs: &[Sym], pole: &Poly) -> Vec<Poly> {
        let Shift { i, j } = self;
        let in_pole = |leg: &Sym| {
            pole.atoms()
                .any(|id| matches!(store.atom(id), Atom::Bracket(_, a, b) if a == leg || b == leg))
        };
        let through = legs
            .iter()
            .copied()
            .filter(|leg| in_pole(leg) == in_pole(&i))
            .collect_vec();
        let less = through
            .iter()
            .copied()
            .filter(|&leg| leg != i)
            .collect_vec();
        let more = through.iter().copied().chain([j]).collect_vec();
        let mut all = Vec::new();
        for &k in legs {
            let kinds: [(Hand, Sym, &[&[Sym]], Sym); 4] = [
                (Hand::Angle, k, &[&through], i),
                (Hand::Angle, j, &[&through], k),
                (Hand::Angle, j, &[&through, &less], k),
                (Hand::Square, i, &[&through, &more], k),
            ];
            for (hand, bra, sums, ket) in kinds {
                let other = |sum: &[Sym]| {
                    legs.iter()
                        .copied()
                        .filter(|leg| !sum.contains(leg))
                        .collect_vec()
                };
                let spellings = sums
                    .iter()
                    .map(|sum| [sum.to_vec(), other(sum)])
                    .multi_cartesian_product();
                let chains = spellings.map(|sums| chain(store, hand, bra, &sums, ket));
                all.extend(chains.min_by_key(Poly::len).filter(|own| own.len() > 1));
            }
        }
        let primitive = |own: Poly| own.times(&own.common_factor().pow(-1), &own.content().pow(-1));
        all.into_iter().map(primitive).unique().collect()
    }
}

/// A sum with its letters opened, and with no fraction inside parentheses above the line.
pub fn in_brackets(store: &mut Store, poly: &Poly) -> Result<Poly> {
    let open = |store: &mut Store, id: AtomId| match store.facts(id).closed {
        true => opened(store, id).map(|own| Some(store.group(own))),
        false => Ok(None),
    };
    let open = store.deep(poly, &mut |store, poly| store.map_atoms(poly, open))?;
    let has_fraction = |store: &Store, id: AtomId| {
        let inner = Poly::atom(id);
        let mut terms = store.sums_in(&inner).flat_map(Poly::terms);
        terms.any(|term| term.0.factors().iter().any(|factor| factor.1 < 0))
    };
    let flat = store.expand(&open, &has_fraction)?;
    Ok(store.ungroup(flat))
}

/// A chain through sums of massless momenta, in brackets.
fn chain(store: &mut Store, hand: Hand, bra: Sym, sums: &[Vec<Sym>], ket: Sym) -> Poly {
    let Some((first, rest)) = sums.split_first() else {
        return store.bracket(hand, bra, ket);
    };
    let through = |&leg: &Sym| {
        store
            .bracket(hand, bra, leg)
            .mul(&chain(store, hand.other(), leg, rest, ket))
    };
    first
        .iter()
        .flat_map(through)
        .collect::<Vec<(Mono, Coeff)>>()
        .into()
}
