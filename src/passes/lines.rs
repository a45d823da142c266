//! A sum in the shape of a result file of antares: fractions with no fraction inside.

use super::weyl::Weyl;
use crate::expr::{AtomId, Coeff, Mono, Poly, Result, Role, Slot, Store, Sym};

/// Multiplies out each group that holds a denominator, or `i` in only some of its terms.
pub fn into_lines(store: &mut Store, poly: &Poly) -> Result<Poly> {
    store.deep(poly, &mut |store, poly| {
        let real = store.map_atoms(poly, |store, id| {
            let imaginary = Mono::atom(AtomId::IMAGINARY, 1);
            let inner = store
                .as_group(id)
                .filter(|sum| sum.common_factor().exponent(AtomId::IMAGINARY) == 1);
            let real = inner.map(|sum| sum.times(&imaginary, &Coeff::from(-1)));
            Ok(real.map(|sum| store.group(sum).times(&imaginary, &Coeff::ONE)))
        })?;
        store.expand(&real, &|store, id| {
            let mut factors = store
                .as_group(id)
                .into_iter()
                .flat_map(Poly::terms)
                .flat_map(|term| term.0.factors());
            factors.any(|&(id, power)| power < 0 || id == AtomId::IMAGINARY)
        })
    })
}

/// Leaves a mass only to even powers, by the Dirac equation read backwards, where that can be done.
pub fn without_odd_mass(store: &mut Store, poly: &Poly, leg: Sym) -> Result<Poly> {
    let Some(mass) = store.mass(leg).and_then(|mass| mass.atoms().next()) else {
        return Ok(poly.clone());
    };
    store.deep(poly, &mut |store, poly| {
        store.map_terms(poly, |store, mono| {
            let is_odd = mono.exponent(mass) % 2 != 0;
            Ok(is_odd
                .then(|| times_mass(store, &mono.div(&Mono::atom(mass, 1)), leg))
                .flatten())
        })
    })
}

/// m|𝐩⟩ = ∓p̸|𝐩\], on the first spinor of a leg with this mass.
fn times_mass(store: &mut Store, mono: &Mono, leg: Sym) -> Option<Poly> {
    let has_mass = |store: &Store, end: Sym| matches!(store.role(end), role @ Some(Role::Massive(_)) if role == store.role(leg));
    let mut above = mono.factors().iter().filter(|factor| factor.1 > 0);
    above.find_map(|&(id, _)| {
        let longer = match store.as_group(id).cloned() {
            Some(inner) => {
                let terms = inner
                    .terms()
                    .iter()
                    .map(|term| Some(times_mass(store, &term.0, leg)?.scale(&term.1)));
                let terms = terms.collect::<Option<Vec<_>>>()?;
                store.group(terms.into_iter().flatten().collect())
            }
            None => {
                let chain = Weyl::of(store.atom(id))?;
                let readings = [(chain.clone(), false), chain.reversed()];
                let ends_there = |piece: &(Weyl, bool)| {
                    piece.0.ends.is_some_and(|ends| has_mass(store, ends[1]))
                };
                let (mut chain, is_negative) = readings.into_iter().find(ends_there)?;
                chain.slots.push(Slot::Vector(chain.ends?[1]));
                let sign = &store.dirac_sign.coeff() * &Coeff::sign(is_negative);
                chain.canonical(store).scale(&sign)
            }
        };
        Some(longer.times(&mono.div(&Mono::atom(id, 1)), &Coeff::ONE))
    })
}
