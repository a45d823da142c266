//! `SpOpen`: chains into brackets.

use super::{spinney::Manner, weyl::Weyl};
use crate::expr::{Atom, Item, Map, Poly, Result, Slot, Space, Store, Sym};

/// Opens chains at the `light` vectors, by k̸ = |k⟩[k| + |k]⟨k|. A sum of momenta in a chain
/// becomes one factor in parentheses.
///
/// A chain with nothing to open is tested for zero, unless it is to be left as it is.
pub fn open(
    store: &mut Store,
    poly: &Poly,
    light: &[Sym],
    manner: Manner,
    leaves_closed: bool,
) -> Result<Poly> {
    let mut opener = Opener {
        light,
        manner,
        known: Map::default(),
    };
    let is_left = |inner: &[Item]| {
        let stays = |slot: Slot| {
            slot.index().is_some()
                || matches!(slot, Slot::Vector(vector) if !light.contains(&vector))
        };
        leaves_closed && !inner.is_empty() && inner.iter().filter_map(|item| item.slot()).all(stays)
    };
    store.map_atoms(poly, |store, id| {
        match (store.atom(id).as_chain(), Weyl::of(store.atom(id))) {
            (Some((_, inner, _)), _) if is_left(inner) => Ok(None),
            (Some(_), Some(chain)) => opener.chain(store, &chain).map(Some),
            (Some(_), None) => Ok(Some(Poly::ZERO)),
            (None, _) => Ok(None),
        }
    })
}

struct Opener<'a> {
    light: &'a [Sym],
    manner: Manner,
    known: Map<Weyl, Poly>,
}

impl Opener<'_> {
    fn chain(&mut self, store: &mut Store, chain: &Weyl) -> Result<Poly> {
        if let Some(known) = self.known.get(chain) {
            return Ok(known.clone());
        }
        let opened = self.work_out(store, chain)?;
        Store::check_expansion(opened.len().max(self.known.len()))?;
        self.known.insert(chain.clone(), opened.clone());
        Ok(opened)
    }

    fn work_out(&mut self, store: &mut Store, chain: &Weyl) -> Result<Poly> {
        let (Some([bra, ket]), false) = (chain.ends, chain.vanishes(store)) else {
            return Ok(Poly::ZERO);
        };
        let slots = &chain.slots;
        let plain = slots.iter().enumerate().find_map(|(at, slot)| {
            if let Slot::Vector(k) = slot {
                self.light.contains(k).then_some((at, *k))
            } else {
                None
            }
        });
        if let Some((at, k)) = plain {
            let left = self.chain(
                store,
                &Weyl::chain(chain.hand, bra, slots[..at].iter().copied(), k),
            )?;
            let right = self.chain(
                store,
                &Weyl::chain(
                    chain.hand.after(at + 1),
                    k,
                    slots[at + 1..].iter().copied(),
                    ket,
                ),
            )?;
            return store.product(&left, &right);
        }
        let sums = (0..slots.len()).filter(|&at| matches!(slots[at], Slot::Sum(_)));
        if let Some(at) = sums.min_by_key(|&at| (2 * at + 1).abs_diff(slots.len())) {
            let sum = chain.split(store, at, |store, part| self.chain(store, &part))?;
            return Ok(if slots.iter().any(|slot| slot.index().is_some()) {
                sum
            } else {
                store.group(store.ungroup(sum))
            });
        }
        if slots.is_empty() {
            return Ok(store.bracket(chain.hand, bra, ket));
        }
        if self.manner == Manner::Spinney {
            return Ok(chain.build(store));
        }
        if let Some(at) = slots
            .windows(2)
            .position(|pair| pair[0] == pair[1] && pair[0].index().is_none())
        {
            let square = store.build(Atom::Metric(Space::Four, [slots[at]; 2]));
            return Ok(self
                .chain(store, &chain.spliced(at..at + 2, []))?
                .mul(&square));
        }
        Ok(chain.canonical(store))
    }
}
