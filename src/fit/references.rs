//! Reference spinors: massless momenta outside conservation that a value does not depend on.

use itertools::Itertools;

use crate::{
    expr::{AtomId, Poly, Store, Sym},
    passes::Weyl,
};

/// The massless momenta at the ends of the brackets and chains of a sum.
pub fn labels(store: &Store, sum: &Poly) -> Vec<Sym> {
    let atoms = store.sums_in(sum).flat_map(Poly::distinct_atoms);
    let ends = atoms
        .filter_map(|id| Weyl::of(store.atom(id))?.ends)
        .flatten();
    ends.unique()
        .filter(|&own| store.is_massless(own))
        .collect()
}

/// The sum with the spinors of another momentum for those of one. `None` if a denominator then vanishes.
pub fn replaced(store: &mut Store, sum: &Poly, reference: Sym, by: Sym) -> Option<Poly> {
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
