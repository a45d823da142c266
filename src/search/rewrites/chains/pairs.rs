//! The only factors that a paper joins: those that are each other's conjugates.

use itertools::Itertools;
use ordered_float::OrderedFloat;

use super::pieces::split;
use crate::{
    cost::Prices,
    expr::{Atom, AtomId, Coeff, Hand, Invariant, Mono, Poly, Result, Store},
    passes::as_letter,
};

/// ⟨12⟩\[21\] → s₁₂ and (a + ib)(a − ib) → a² + b², wherever that is shorter.
pub fn join(store: &mut Store, prices: &mut Prices, poly: &Poly) -> Result<Poly> {
    let apart = split(store, poly)?;
    let letters = store.map_atoms(&apart, |store, id| Ok(as_letter(store, id)))?;
    store.map_terms(&letters, |store, mono| {
        let mut product = Poly::term(mono.clone(), Coeff::ONE);
        for [&(a, of_a), &(b, of_b)] in mono.factors().iter().array_combinations() {
            let power = Mono::common([&Mono::atom(a, of_a), &Mono::atom(a, of_b)]).exponent(a);
            if power != 0
                && let Some(both) = product_of(store, a, b)
            {
                let without = Mono::from_iter([(a, -power), (b, -power)]);
                let both = store.group(both);
                let joined = product
                    .mul(&store.power(both, power)?)
                    .times(&without, &Coeff::ONE);
                product = std::cmp::min_by_key(product, joined, |choice| {
                    OrderedFloat(prices.poly(store, choice))
                });
            }
        }
        Ok(Some(product))
    })
}

/// The product of two atoms as one factor, if they are conjugates.
fn product_of(store: &mut Store, a: AtomId, b: AtomId) -> Option<Poly> {
    match (store.atom(a), store.atom(b)) {
        (&Atom::Bracket(hand, i, j), other) => {
            let is_pair = *other == Atom::Bracket(Hand::other(hand), i, j);
            (is_pair && store.is_massless(i) && store.is_massless(j)).then_some(())?;
            let (legs, _) = store.slot_of(&[(i, false), (j, false)])?;
            Some(
                store
                    .invariant(Invariant::Square, &[legs])
                    .scale(&Coeff::from(-1)),
            )
        }
        (Atom::Group(_), Atom::Group(_)) => {
            let [real, imaginary] = complex_parts(store, a)?;
            let [other_real, other_imaginary] = complex_parts(store, b)?;
            let sign = [Coeff::ONE, Coeff::from(-1)].into_iter().find(|sign| {
                real.scale(sign) == other_real && imaginary.scale(&-sign) == other_imaginary
            })?;
            let [real, imaginary] = [real, imaginary].map(|part| store.power(part, 2).ok());
            Some(real?.sub(&imaginary?).scale(&sign))
        }
        _ => None,
    }
}

/// The terms of a group without i, and those with it, if there are any.
fn complex_parts(store: &mut Store, group: AtomId) -> Option<[Poly; 2]> {
    let holds_i = |store: &Store, id: AtomId| {
        let whole = Poly::atom(id);
        let mut atoms = store.sums_in(&whole).flat_map(Poly::atoms);
        atoms.any(|id| id == AtomId::IMAGINARY)
    };
    holds_i(store, group).then_some(())?;
    let sum = store.expand(&Poly::atom(group), &holds_i).ok()?;
    let (real, imaginary): (Vec<_>, Vec<_>) =
        (sum.into_iter()).partition(|term| term.0.exponent(AtomId::IMAGINARY) == 0);
    Some([real.into(), imaginary.into()])
}
