//! `Schouten`, `ASchouten` and `BSchouten`.

use itertools::Itertools;

use crate::expr::{Atom, Coeff, Error, Hand, Mono, Poly, Result, Store, Sym};

/// Applies one of the three forms to the brackets of one hand for as long as it matches:
///
/// - `p₁, p₂, q₁, q₂`: ⟨p₁p₂⟩⟨q₁q₂⟩ → ⟨p₁q₂⟩⟨q₁p₂⟩ + ⟨p₁q₁⟩⟨p₂q₂⟩;
/// - `p₁, p₂, q`: the same with any q₂;
/// - `q`: ⟨qa⟩/(⟨qb⟩⟨qc⟩) → ⟨ba⟩/(⟨qb⟩⟨bc⟩) − ⟨ca⟩/(⟨qc⟩⟨bc⟩).
pub fn schouten(store: &mut Store, poly: &Poly, hand: Hand, vectors: &[Sym]) -> Result<Poly> {
    if !matches!(vectors.len(), 1 | 3 | 4) {
        return Err(Error::new("Schouten takes one, three or four vectors"));
    }
    let mut current = poly.clone();
    loop {
        let mut changed = false;
        current = store.map_terms(&current, |store, mono| {
            let Some(labels) = matched(store, mono, hand, vectors) else {
                return Ok(None);
            };
            changed = true;
            // Both forms multiply the term by 1 = (⟨il⟩⟨kj⟩ + ⟨ik⟩⟨jl⟩)/(⟨ij⟩⟨kl⟩).
            let mut pair = |[a, b, c, d]: [usize; 4]| {
                store
                    .bracket(hand, labels[a], labels[b])
                    .mul(&store.bracket(hand, labels[c], labels[d]))
            };
            let (below, above) = (
                pair([0, 1, 2, 3]),
                pair([0, 3, 2, 1]).add(&pair([0, 2, 1, 3])),
            );
            Ok(Some(
                above.mul(&store.power(below, -1)?).times(mono, &Coeff::ONE),
            ))
        })?;
        if !changed {
            return Ok(current);
        }
    }
}

/// Four distinct momenta i, j, k, l for which ⟨ij⟩⟨kl⟩ is to be replaced.
fn matched(store: &Store, mono: &Mono, hand: Hand, vectors: &[Sym]) -> Option<[Sym; 4]> {
    let partners = |leg: Sym, sign: i32| {
        mono.factors()
            .iter()
            .filter(move |factor| factor.1.signum() == sign)
            .filter_map(move |factor| match *store.atom(factor.0) {
                Atom::Bracket(kind, i, j) if kind == hand && (i == leg || j == leg) => {
                    Some(if i == leg { j } else { i })
                }
                _ => None,
            })
    };
    match *vectors {
        [q] => partners(q, 1)
            .next()
            .zip(partners(q, -1).next_tuple())
            .map(|(a, (b, c))| [q, a, b, c]),
        [p1, p2, q1, ref last @ ..] if partners(p1, 1).contains(&p2) => partners(q1, 1)
            .filter(|q2| last.iter().all(|wanted| wanted == q2))
            .map(|q2| [p1, p2, q1, q2])
            .find(|four| four.iter().all_unique()),
        _ => None,
    }
}
