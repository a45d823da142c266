//! Brackets into the chains and invariants that a reader expects: sᵢⱼₖ and ⟨i|j+k|l].

use itertools::Itertools;

use super::weyl::Weyl;
use crate::expr::{Atom, AtomId, Coeff, Hand, Mono, Poly, Result, Slot, Store, Sym};

/// Closes each sum that is one invariant or one chain, and each pair of brackets that is one.
pub fn compose(store: &mut Store, poly: &Poly) -> Result<Poly> {
    let sums = store.deep(poly, &mut |store, poly| {
        Ok(invariant(store, poly)
            .or_else(|| chain(store, poly))
            .unwrap_or_else(|| poly.clone()))
    })?;
    store.deep(&sums, &mut |store, poly| {
        store.map_terms(poly, |store, mono| pairs(store, mono).map(Some))
    })
}

fn ends(store: &Store, id: AtomId, hand: Hand) -> Option<[Sym; 2]> {
    if let Atom::Bracket(its_hand, i, j) = *store.atom(id) {
        (its_hand == hand).then_some([i, j])
    } else {
        None
    }
}

/// The labels of the angle and of the square bracket, if a term is just these two.
fn angle_and_square(store: &Store, mono: &Mono) -> Option<[[Sym; 2]; 2]> {
    let [(a, 1), (b, 1)] = *mono.factors() else {
        return None;
    };
    [(a, b), (b, a)].into_iter().find_map(|(angle, square)| {
        Some([
            ends(store, angle, Hand::Angle)?,
            ends(store, square, Hand::Square)?,
        ])
    })
}

fn square_of(store: &mut Store, parts: impl IntoIterator<Item = (Sym, Poly)>) -> Option<Poly> {
    let slot = store.combine(parts)?.1;
    Some(store.build(Atom::Dot([slot, slot])))
}

fn invariant(store: &mut Store, poly: &Poly) -> Option<Poly> {
    let pairs = poly
        .terms()
        .iter()
        .map(|term| {
            angle_and_square(store, &term.0)
                .filter(|pair| pair[0] == pair[1])
                .map(|pair| pair[0])
        })
        .collect::<Option<Vec<_>>>()?;
    let legs = pairs.iter().flatten().copied().unique().collect_vec();
    let complete = legs.len() > 2
        && legs.iter().all(|&leg| !store.is_bold(leg))
        && 2 * pairs.len() == legs.len() * (legs.len() - 1)
        && poly.terms().iter().map(|term| &term.1).all_equal();
    complete
        .then(|| square_of(store, legs.into_iter().map(|leg| (leg, Poly::one()))))?
        .map(|square| square.scale(&-&poly.terms()[0].1))
}

/// c⟨ik⟩[kl] + … = ⟨i|ck+…|l].
fn chain(store: &mut Store, poly: &Poly) -> Option<Poly> {
    let terms = poly
        .terms()
        .iter()
        .map(|term| Some((angle_and_square(store, &term.0)?, &term.1)))
        .collect::<Option<Vec<_>>>()
        .filter(|all| all.len() > 1)?;
    let [angle, square] = terms[0].0;
    angle
        .into_iter()
        .cartesian_product(square)
        .find_map(|(i, l)| {
            let part = |&([angle, square], coeff): &([[Sym; 2]; 2], &Coeff)| {
                let k = angle[1 - angle.iter().position(|&leg| leg == i)?];
                (square == [k.min(l), k.max(l)] && !store.is_bold(k))
                    .then(|| (k, Poly::constant(coeff * &Coeff::sign((i > k) != (k > l)))))
            };
            let (factor, slot) =
                store.combine(terms.iter().map(part).collect::<Option<Vec<_>>>()?)?;
            Some(
                Weyl::chain(Hand::Angle, i, [slot], l)
                    .build(store)
                    .mul(&factor),
            )
        })
}

/// ⟨ij⟩[ji] = sᵢⱼ first, and then ⟨ik⟩[kl] = ⟨i|k|l], on either side of the line.
fn pairs(store: &mut Store, mono: &Mono) -> Result<Poly> {
    let (mut rest, mut closed) = (mono.clone(), Poly::one());
    for (shared, (a, b)) in [2, 1].into_iter().cartesian_product(
        mono.atoms()
            .collect_vec()
            .into_iter()
            .cartesian_product(mono.atoms().collect_vec()),
    ) {
        let Some((angle, square)) = ends(store, a, Hand::Angle).zip(ends(store, b, Hand::Square))
        else {
            continue;
        };
        let power = Mono::common([
            &Mono::atom(a, rest.exponent(a)),
            &Mono::atom(a, rest.exponent(b)),
        ])
        .exponent(a);
        let common = angle
            .into_iter()
            .filter(|leg| square.contains(leg))
            .collect_vec();
        if power == 0 || common.len() != shared || common.iter().any(|&leg| store.is_bold(leg)) {
            continue;
        }
        let (k, other) = (common[0], |pair: [Sym; 2]| {
            pair[usize::from(pair[0] == common[0])]
        });
        let (i, l) = (other(angle), other(square));
        let whole = square_of(store, [i, k].map(|leg| (leg, Poly::one()))).filter(|_| shared == 2);
        let whole =
            whole.unwrap_or_else(|| Weyl::chain(Hand::Angle, i, [Slot::Vector(k)], l).build(store));
        closed = closed.mul(&store.power(whole.scale(&Coeff::sign((i > k) != (k > l))), power)?);
        rest = rest.div(&Mono::from_iter([(a, power), (b, power)]));
    }
    Ok(closed.times(&rest, &Coeff::ONE))
}
