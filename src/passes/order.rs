//! `SpOrder`: matrices into a given order.

use crate::expr::{Atom, Item, Poly, Result, Slot, Store};

/// Sorts neighbouring matrices of the listed vectors and indices by a̸b̸ = 2 a·b − b̸a̸ and a̸a̸ = a·a.
pub fn order(store: &mut Store, poly: &Poly, listed: &[Slot]) -> Result<Poly> {
    let mut current = store.map_atoms(poly, |store, id| {
        if let Atom::Word(_) = store.atom(id) {
            store.expand_slots(id)
        } else {
            Ok(None)
        }
    })?;
    loop {
        let mut changed = false;
        current = store.map_atoms(&current, |store, id| {
            let Atom::Word(items) = store.atom(id).clone() else {
                return Ok(None);
            };
            let rank = |item: Item| listed.iter().position(|&slot| Some(slot) == item.slot());
            let misplaced = |pair: &[Item]| {
                pair[0] == pair[1] && rank(pair[0]).is_some()
                    || rank(pair[1]).is_some() && rank(pair[0]) > rank(pair[1])
            };
            let Some(at) = items.windows(2).position(misplaced) else {
                return Ok(None);
            };
            let (Item::Gamma(left, a), Item::Gamma(right, b)) = (items[at], items[at + 1]) else {
                return Ok(None);
            };
            changed = true;
            let metric = left
                .meet(right)
                .map_or(Poly::ZERO, |space| store.build(Atom::Metric(space, [a, b])));
            let shorter = store
                .word(
                    items[..at]
                        .iter()
                        .chain(&items[at + 2..])
                        .copied()
                        .collect(),
                )
                .mul(&metric);
            let mut swapped = items.clone();
            swapped.swap(at, at + 1);
            Ok(Some(if swapped == items {
                shorter
            } else {
                shorter.scale(&2.into()).sub(&store.word(swapped))
            }))
        })?;
        if !changed {
            return Ok(current);
        }
    }
}
