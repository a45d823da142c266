//! Letters as products of pieces: chains that hold no massless momentum by itself.

use smallvec::{SmallVec, smallvec};

use crate::{
    expr::{Atom, AtomId, Coeff, Hand, Invariant, Poly, Result, Slot, Store, Sym},
    passes::{Slots, Weyl},
};

pub type Pieces = SmallVec<[Weyl; 4]>;

pub fn light(store: &Store, slot: Slot) -> Option<Sym> {
    match slot {
        Slot::Vector(vector) if store.is_massless(vector) => Some(vector),
        _ => None,
    }
}

/// The atom as one chain. A trace is one if it holds a massless momentum: tr(Π₊ k̸ Γ) = \[k|Γ|k⟩.
pub fn as_chain(store: &Store, id: AtomId) -> Option<Weyl> {
    let slots: Slots = match store.atom(id) {
        Atom::Invariant(Invariant::Trace, slots) => slots.iter().copied().collect(),
        Atom::Invariant(Invariant::Square, slots) => match store.vectors_in(slots[0])[..] {
            [i, j] if store.is_massless(i) && store.is_massless(j) => {
                [i, j].map(Slot::Vector).into_iter().collect()
            }
            _ => return None,
        },
        _ if !store.facts(id).indices.is_empty() => return None,
        other => return Weyl::of(other).filter(|chain| chain.ends.is_some()),
    };
    let (at, k) = (0..slots.len()).find_map(|at| Some((at, light(store, slots[at])?)))?;
    let around = slots[at + 1..].iter().chain(&slots[..at]).copied();
    Some(Weyl::chain(Hand::Angle.after(at + 1), k, around, k))
}

/// The pieces whose product is the atom, if it is a bracket or a chain.
pub fn pieces(store: &Store, id: AtomId) -> Option<Pieces> {
    let chain = as_chain(store, id)?;
    let [bra, ket] = chain.ends?;
    let mut all: Pieces = smallvec![Weyl::chain(chain.hand, bra, [], ket)];
    for (at, &slot) in chain.slots.iter().enumerate() {
        let last = all.last_mut()?;
        match light(store, slot) {
            Some(k) => {
                last.ends = Some([last.ends?[0], k]);
                all.push(Weyl::chain(chain.hand.after(at + 1), k, [], ket));
            }
            None => last.slots.push(slot),
        }
    }
    Some(all)
}

/// A chain as a letter. One that ends at its first spinor is shorter as a trace or an invariant.
pub fn letter(store: &mut Store, chain: &Weyl) -> Poly {
    let is_loop = |&[bra, ket]: &[Sym; 2]| {
        bra == ket && store.is_massless(bra) && chain.hand != chain.last_hand()
    };
    let Some([k, _]) = chain
        .ends
        .filter(is_loop)
        .filter(|_| !chain.vanishes(store))
    else {
        return chain.canonical(store);
    };
    if let [only] = chain.slots[..]
        && let Some(j) = light(store, only)
        && let Some((pair, _)) = store.slot_of(&[(k, false), (j, false)])
    {
        return store.invariant(Invariant::Square, &[pair]);
    }
    let mut slots: Slots = chain
        .slots
        .iter()
        .copied()
        .chain([Slot::Vector(k)])
        .collect();
    slots.rotate_right(chain.hand as usize);
    match store.can_spell(Invariant::Trace, &slots) {
        true => store.invariant(Invariant::Trace, &slots),
        false => chain.canonical(store),
    }
}

/// Each letter as the product of its pieces. The trace of two other vectors becomes their dot
/// product, which is what the identities match.
pub fn split(store: &mut Store, poly: &Poly) -> Result<Poly> {
    store.map_atoms(poly, |store, id| {
        if !store.facts(id).closed {
            return Ok(None);
        }
        Ok(match (pieces(store, id), store.atom(id)) {
            (Some(all), _) => Some(all.iter().fold(Poly::one(), |product, piece| {
                product.mul(&piece.canonical(store))
            })),
            (None, Atom::Invariant(Invariant::Trace, slots)) => match slots[..] {
                [p @ Slot::Vector(_), q @ Slot::Vector(_)] => {
                    Some(store.build(Atom::Dot([p, q])).scale(&Coeff::from(2)))
                }
                _ => None,
            },
            _ => None,
        })
    })
}
