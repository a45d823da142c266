//! Between closed letters and brackets.

use super::{pipeline::dirac_algebra, weyl::Weyl};
use crate::expr::{
    Atom, AtomId, Coeff, Invariant, Poly, Result, Slot, Store, lower::Lowering, raise,
};

/// An atom in brackets, and in chains and dot products that hold no massless momentum and no sum.
pub fn opened(store: &mut Store, id: AtomId) -> Result<Poly> {
    let tree = raise::atom(store, id);
    let lowered = Lowering::new(store).scalar(&tree)?;
    let open = dirac_algebra(store, &lowered)?;
    Ok(store.ungroup(open))
}

/// Each chain, dot product and ε tensor as a canonical letter of the store's vocabulary, or else
/// opened. The sum must have no index and no loose matrix.
pub fn as_letters(store: &mut Store, poly: &Poly) -> Result<Poly> {
    store.deep(poly, &mut |store, poly| {
        store.map_atoms(poly, |store, id| {
            let is_tensor = matches!(
                store.atom(id),
                Atom::Line(_) | Atom::Dot(_) | Atom::Metric(..) | Atom::Epsilon(_)
            );
            match as_letter(store, id) {
                None if is_tensor => opened(store, id).map(|open| Some(store.group(open))),
                letter => Ok(letter),
            }
        })
    })
}

/// The atom as a multiple of a letter, if the vocabulary has one for it.
pub fn as_letter(store: &mut Store, id: AtomId) -> Option<Poly> {
    let (invariant, slots, over) = match *store.atom(id) {
        Atom::Dot([a, b]) if a == b => (Invariant::Square, vec![a], 1),
        Atom::Dot([Slot::Vector(a), Slot::Vector(b)])
            if store.is_massless(a) && store.is_massless(b) =>
        {
            (
                Invariant::Square,
                vec![store.slot_of(&[(a, false), (b, false)])?.0],
                2,
            )
        }
        Atom::Dot(pair) => (Invariant::Trace, pair.to_vec(), 2),
        Atom::Epsilon(four) => (Invariant::Trace5, four.to_vec(), 4),
        ref other => {
            let chain = Weyl::of(other).filter(|weyl| weyl.ends.is_some())?;
            let is_plain = chain.slots.iter().all(|&slot| store.signed(slot).is_some());
            return is_plain.then(|| chain.canonical(store));
        }
    };
    let letter = store.can_spell(invariant, &slots);
    letter.then(|| {
        store
            .invariant(invariant, &slots)
            .scale(&Coeff::ratio(1, over))
    })
}
