//! Square roots of expressions. Their squares are put in, and one whose sign does not matter drops out.

use crate::expr::{AtomId, Coeff, IsZero, Mono, Poly, ROOT, Result, Store};

/// The roots in a sum that are not those of primes, the innermost first.
fn roots_in(store: &Store, poly: &Poly) -> Vec<AtomId> {
    let is_root = |&id: &AtomId| store.under_root(id).is_some() && store.radicand(id).is_none();
    let mut all: Vec<_> = store
        .sums_in(poly)
        .flat_map(Poly::atoms)
        .filter(is_root)
        .collect();
    all.sort_unstable();
    all.dedup();
    all
}

pub fn has_roots(store: &Store, poly: &Poly) -> bool {
    store.lookup(&ROOT.into()).is_some() && !roots_in(store, poly).is_empty()
}

/// A root that stays is a symbol to the search. So all is equal as before, and no denominator is made rational in vain.
pub fn reduce_roots(store: &mut Store, poly: &Poly, is_zero: IsZero) -> Result<Poly> {
    let (mut current, mut done) = (poly.clone(), Vec::new());
    loop {
        let roots = roots_in(store, &current);
        let Some(&root) = roots.iter().rfind(|root| !done.contains(*root)) else {
            return Ok(current);
        };
        done.push(root);
        let radicand = store.under_root(root).cloned().unwrap_or_default();
        let is_twin = |other: &&AtomId| {
            let under = store.under_root(**other).filter(|_| **other < root);
            under.is_some_and(|under| is_zero(store, &under.sub(&radicand)))
        };
        current = match roots.iter().find(is_twin) {
            Some(&twin) => replaced(store, &current, root, |_, power| {
                Ok(Poly::term(Mono::atom(twin, power), Coeff::ONE))
            })?,
            None => {
                let lowest = replaced(store, &current, root, |store, power| {
                    let squares = store.power(radicand.clone(), power / 2)?;
                    Ok(squares.times(&Mono::atom(root, power % 2), &Coeff::ONE))
                })?;
                match store.split_at_root(&lowest, root, is_zero) {
                    Ok([even, odd]) if odd.is_zero() || is_zero(store, &odd) => even,
                    _ => lowest,
                }
            }
        };
    }
}

/// The sum with something else for each power of the root, at any depth.
fn replaced(
    store: &mut Store,
    poly: &Poly,
    root: AtomId,
    of_power: impl Fn(&mut Store, i32) -> Result<Poly>,
) -> Result<Poly> {
    store.deep(poly, &mut |store, sum| {
        let image = store.map_terms(sum, |store, mono| match mono.exponent(root) {
            0 => Ok(None),
            power => Ok(Some(
                of_power(store, power)?.times(&mono.filter(|id, _| id != root), &Coeff::ONE),
            )),
        })?;
        Ok(store.ungroup(image))
    })
}
