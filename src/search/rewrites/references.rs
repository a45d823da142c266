//! Reference spinors: massless momenta outside conservation that a value does not depend on.

use itertools::Itertools;
use ordered_float::OrderedFloat;

use crate::{
    expr::{AtomId, Poly, Store, Sym},
    fit::Fitter,
    passes::Weyl,
};

/// The sum without its reference spinors, each set to the momentum that leaves least of it.
pub fn without_references(store: &mut Store, sum: &Poly, fitter: &mut Fitter) -> Option<Poly> {
    let (all, grade) = (labels(store, sum), fitter.grading.poly(store, sum)?);
    let degrees = &grade[1 + fitter.grading.massless.len()..];
    let free = fitter.grading.free.iter().copied().zip(degrees);
    let references = free.filter(|(leg, degree)| **degree == 0 && all.contains(leg));
    let mut best = None;
    for (reference, _) in references.collect_vec() {
        let mut forms = Vec::new();
        for &by in all.iter().filter(|&&by| by != reference) {
            let Some(form) = replaced(store, best.as_ref().unwrap_or(sum), reference, by) else {
                continue;
            };
            match fitter.witness.compare_blocks(store, sum, &form, &[]) {
                Some(true) => forms.push(form),
                Some(false) => break,
                None => {}
            }
        }
        let price = |form: &Poly| OrderedFloat(fitter.prices.poly(store, form));
        best = forms.into_iter().min_by_key(price).or(best);
    }
    best
}

/// The massless momenta at the ends of the brackets and chains of a sum.
fn labels(store: &Store, sum: &Poly) -> Vec<Sym> {
    let atoms = store.sums_in(sum).flat_map(Poly::distinct_atoms);
    let ends = atoms
        .filter_map(|id| Weyl::of(store.atom(id))?.ends)
        .flatten();
    ends.unique()
        .filter(|&leg| store.is_massless(leg))
        .collect()
}

/// The sum with the spinors of another momentum for those of one. `None` if a denominator then vanishes.
fn replaced(store: &mut Store, sum: &Poly, reference: Sym, by: Sym) -> Option<Poly> {
    let chain = |store: &mut Store, id: AtomId| {
        let mut chain = Weyl::of(store.atom(id))?;
        let ends = chain.ends.filter(|ends| ends.contains(&reference))?;
        chain.ends = Some(ends.map(|end| if end == reference { by } else { end }));
        Some(chain.canonical(store))
    };
    let each = |store: &mut Store, id| Ok(chain(store, id));
    let after = store.deep(sum, &mut |store, poly| store.map_atoms(poly, each));
    after.ok().map(|after| store.ungroup(after))
}
