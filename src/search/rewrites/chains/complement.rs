//! Sums of momenta inside letters, made as short as conservation and the neighbouring spinors allow.

use std::collections::BTreeMap;

use super::pieces::{letter, light};
use crate::{
    expr::{Atom, AtomId, Coeff, Invariant, Poly, Result, Signed, Slot, Store, Sym},
    passes::Weyl,
};

pub fn shorten(store: &mut Store, poly: &Poly) -> Result<Poly> {
    store.map_atoms(poly, |store, id| {
        Ok(store
            .facts(id)
            .closed
            .then(|| shortened(store, id))
            .flatten())
    })
}

fn shortened(store: &mut Store, id: AtomId) -> Option<Poly> {
    let atom = store.atom(id).clone();
    let (mut slots, mut is_negative) = (atom.slots(), false);
    let ends = Weyl::of(&atom).and_then(|chain| chain.ends);
    if let Atom::Invariant(kind @ (Invariant::Square | Invariant::Gram), _) = atom {
        let shortest = shortest_sum(store, slots[0], &[]).filter(|_| kind == Invariant::Square)?;
        let (slot, _) = store.slot_of(&shortest)?;
        return store
            .can_spell(kind, &[slot])
            .then(|| store.invariant(kind, &[slot]));
    }
    for at in 0..slots.len() {
        // k̸k̸ = 0 for a massless k, so its neighbours may gain or lose any multiple of it.
        let ring = ends
            .map(|ends| ends.map(Slot::Vector))
            .unwrap_or([slots[slots.len() - 1], slots[0]]);
        let neighbours = [
            at.checked_sub(1).map_or(ring[0], |before| slots[before]),
            *slots.get(at + 1).unwrap_or(&ring[1]),
        ];
        let void: Vec<Sym> = neighbours
            .into_iter()
            .filter_map(|end| light(store, end))
            .collect();
        let shortest = shortest_sum(store, slots[at], &void)?;
        let Some((slot, is_minus)) = store.slot_of(&shortest) else {
            return Some(Poly::ZERO);
        };
        (slots[at], is_negative) = (slot, is_negative != is_minus);
    }
    let shorter = match atom {
        Atom::Invariant(kind, _) if store.can_spell(kind, &slots) => store.invariant(kind, &slots),
        _ => letter(
            store,
            &Weyl {
                slots: slots.into_iter().collect(),
                ..Weyl::of(&atom)?
            },
        ),
    };
    Some(shorter.scale(&Coeff::sign(is_negative)))
}

/// The fewest momenta that equal the slot, up to multiples of the `void` ones. Among equals, the
/// one with the first labels stands for all.
fn shortest_sum(store: &Store, slot: Slot, void: &[Sym]) -> Option<Signed> {
    let momenta = store.signed(slot)?;
    let with = |times: i8| {
        let mut total = BTreeMap::<Sym, i8>::new();
        let given = momenta
            .iter()
            .map(|&(leg, is_subtracted)| (leg, if is_subtracted { -1 } else { 1 }));
        for (leg, factor) in given.chain(store.conserved.iter().map(|leg| (leg.0, times * leg.1))) {
            *total.entry(leg).or_default() += factor;
        }
        total.retain(|leg, factor| *factor != 0 && !void.contains(leg));
        let signed = total
            .into_iter()
            .map(|(leg, factor)| (factor.abs() == 1).then_some((leg, factor < 0)));
        signed.collect::<Option<Signed>>()
    };
    let is_four = |all: &Signed| {
        all.iter()
            .all(|leg| store.is_four_dimensional(Slot::Vector(leg.0)))
    };
    let all = [0, 1, -1].into_iter().filter_map(with).filter(is_four);
    all.min_by_key(|all| (all.len(), all.clone()))
}
