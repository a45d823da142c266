//! Reference spinors: massless momenta outside conservation that a value does not depend on.

use itertools::Itertools;

use crate::expr::{Atom, AtomId, Poly, Store, Sym};

/// The massless momenta in the brackets of a sum.
pub fn labels(store: &Store, sum: &Poly) -> Vec<Sym> {
    let ends = |id: AtomId| match *store.atom(id) {
        Atom::Bracket(_, a, b) => Some([a, b]),
        _ => None,
    };
    let held = store
        .sums_in(sum)
        .flat_map(Poly::distinct_atoms)
        .filter_map(ends)
        .flatten();
    held.unique()
        .filter(|&own| store.is_massless(own))
        .collect()
}

/// The sum with another momentum in the brackets of one. `None` if a denominator then vanishes.
pub fn replaced(store: &mut Store, sum: &Poly, reference: Sym, by: Sym) -> Option<Poly> {
    let bracket = |store: &mut Store, id: AtomId| match *store.atom(id) {
        Atom::Bracket(hand, a, b) if a == reference => Ok(Some(store.bracket(hand, by, b))),
        Atom::Bracket(hand, a, b) if b == reference => Ok(Some(store.bracket(hand, a, by))),
        _ => Ok(None),
    };
    let after = store.deep(sum, &mut |store, poly| store.map_atoms(poly, bracket));
    after.ok().map(|after| store.ungroup(after))
}
