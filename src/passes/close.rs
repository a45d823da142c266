//! `SpClose`: brackets into chains.

use itertools::Itertools;

use super::weyl::Weyl;
use crate::expr::{Coeff, Poly, Result, Slot, Store, Sym};

/// Joins chains and brackets at the listed vectors, by |k⟩[k| = Π₊k̸. A chain that begins and ends
/// in a listed vector is broken up at another one, if it holds a `light` one.
pub fn close(store: &mut Store, poly: &Poly, listed: &[Sym], light: &[Sym]) -> Result<Poly> {
    store.map_terms(poly, |store, mono| {
        let (atoms, rest) = store.pick(mono, |atom, _| {
            Weyl::of(atom).is_some_and(|line| line.ends.is_some())
        });
        Store::check_expansion(atoms.len().saturating_pow(3))?;
        let mut chains: Vec<_> = atoms
            .into_iter()
            .filter_map(|atom| Some((Weyl::of(&atom)?, Some(atom))))
            .collect();
        let mut negative = false;
        while let Some((i, j, (joined, sign))) = (0..chains.len())
            .array_combinations()
            .find_map(|[i, j]| Some((i, j, join(&chains[i].0, &chains[j].0, listed)?)))
        {
            chains.remove(j);
            (chains[i], negative) = ((joined, None), negative != sign);
        }
        let mut product = Poly::term(rest, Coeff::sign(negative));
        for (chain, untouched) in chains {
            product = product.mul(&match (rotate(&chain, listed, light), untouched) {
                (None, Some(atom)) => store.build(atom),
                (rotated, _) => rotated.unwrap_or(chain).build(store),
            });
        }
        Ok(Some(product))
    })
}

fn join(left: &Weyl, right: &Weyl, listed: &[Sym]) -> Option<(Weyl, bool)> {
    let both_ways = |chain: &Weyl| [(chain.clone(), false), chain.reversed()];
    both_ways(left)
        .into_iter()
        .cartesian_product(both_ways(right))
        .find_map(|((left, a), (right, b))| {
            let ([bra, k], [same, ket]) = (left.ends?, right.ends?);
            let fits = k == same && listed.contains(&k) && left.last_hand() != right.hand;
            fits.then(|| {
                (
                    Weyl::chain(
                        left.hand,
                        bra,
                        left.slots
                            .into_iter()
                            .chain([Slot::Vector(k)])
                            .chain(right.slots),
                        ket,
                    ),
                    a != b,
                )
            })
        })
}

/// ⟨k|A q̸ B|k] is a trace, and so equal to the chain from q through B k̸ A to q.
fn rotate(chain: &Weyl, listed: &[Sym], light: &[Sym]) -> Option<Weyl> {
    let [k, _] = chain.ends.filter(|[bra, ket]| {
        bra == ket && listed.contains(bra) && chain.hand != chain.last_hand()
    })?;
    let (at, q) = chain
        .slots
        .iter()
        .enumerate()
        .find_map(|(at, slot)| match slot {
            Slot::Vector(q) if !listed.contains(q) && light.contains(q) => Some((at, *q)),
            _ => None,
        })?;
    let around = chain.slots[at + 1..]
        .iter()
        .copied()
        .chain([Slot::Vector(k)])
        .chain(chain.slots[..at].iter().copied());
    Some(Weyl::chain(chain.hand.after(at + 1), q, around, q))
}
