//! Reference spinors: those of massless momenta outside conservation that a value does not depend on.

use itertools::Itertools;
use ordered_float::OrderedFloat;

use crate::{
    expr::{AtomId, Coeff, Hand, Poly, Slot, Store, Sym},
    fit::Fitter,
    passes::{Weyl, opened},
};

/// The sum without its reference spinors, each set to the leg that leaves least of it. `None` if it has none.
pub fn without_references(store: &mut Store, sum: &Poly, fitter: &mut Fitter) -> Option<Poly> {
    let mut best = None;
    for momentum in fitter.grading.free.clone() {
        if !store.is_massless(momentum) {
            continue;
        }
        let mut current = opened_at(store, best.as_ref().unwrap_or(sum), momentum)?;
        for hand in Hand::BOTH {
            if let Some(form) = without(store, &current, (momentum, hand), fitter) {
                current = best.insert(form).clone();
            }
        }
    }
    best
}

fn without(
    store: &mut Store,
    sum: &Poly,
    reference: (Sym, Hand),
    fitter: &mut Fitter,
) -> Option<Poly> {
    let all = spinors(store, sum);
    all.contains(&reference).then_some(())?;
    let legs = all.iter().map(|spinor| spinor.0).unique();
    let legs = legs.filter(|&leg| leg != reference.0).collect_vec();
    let mut forms = Vec::new();
    let mut try_out =
        |store: &mut Store, forms: &mut Vec<Poly>, through: Option<Slot>, leg: Sym| {
            let form = replaced(store, sum, reference, through, leg);
            let verdict = (form.as_ref())
                .and_then(|form| fitter.witness.compare_blocks(store, sum, form, &[]));
            forms.extend(form.filter(|_| verdict == Some(true)));
            (verdict != Some(false)).then_some(())
        };
    for &leg in &legs {
        try_out(store, &mut forms, None, leg)?;
    }
    // Each leg may stand with the reference in some denominator. Then |q⟩ becomes (a + b)|c].
    for [&a, &b, &c] in legs.iter().array_combinations() {
        if forms.is_empty() {
            let (through, _) = store.slot_of(&[(a, false), (b, false)])?;
            try_out(store, &mut forms, Some(through), c)?;
        }
    }
    let price = |form: &Poly| OrderedFloat(fitter.prices.poly(store, form));
    forms.into_iter().min_by_key(price)
}

/// The sum with each letter opened that has this momentum between its ends.
fn opened_at(store: &mut Store, sum: &Poly, momentum: Sym) -> Option<Poly> {
    let open = |store: &mut Store, id: AtomId| {
        let mut vectors = store
            .atom(id)
            .slots()
            .into_iter()
            .flat_map(|slot| store.vectors_in(slot));
        let holds = store.facts(id).closed && vectors.contains(&momentum);
        holds
            .then(|| opened(store, id).map(|open| store.group(open)))
            .transpose()
    };
    store
        .deep(sum, &mut |store, poly| store.map_atoms(poly, open))
        .ok()
}

/// The massless spinors at the ends of the brackets and chains of a sum.
fn spinors(store: &Store, sum: &Poly) -> Vec<(Sym, Hand)> {
    let atoms = store.sums_in(sum).flat_map(Poly::distinct_atoms);
    let chains = atoms.filter_map(|id| Weyl::of(store.atom(id)));
    let ends = chains.flat_map(|chain| {
        chain
            .ends
            .into_iter()
            .flatten()
            .zip([chain.hand, chain.last_hand()])
    });
    ends.unique()
        .filter(|end| store.is_massless(end.0))
        .collect()
}

/// The sum with the spinor of a leg in place of the reference, after that has gone through a
/// momentum if one is given. `None` if a denominator then vanishes.
fn replaced(
    store: &mut Store,
    sum: &Poly,
    reference: (Sym, Hand),
    through: Option<Slot>,
    leg: Sym,
) -> Option<Poly> {
    let each = |store: &mut Store, id: AtomId| {
        let Some((mut chain, [bra, ket])) =
            Weyl::of(store.atom(id)).and_then(|chain| Some((chain.clone(), chain.ends?)))
        else {
            return Ok(None);
        };
        let [at_bra, at_ket] =
            [(bra, chain.hand), (ket, chain.last_hand())].map(|end| end == reference);
        if !at_bra && !at_ket {
            return Ok(None);
        }
        chain.ends = Some([
            if at_bra { leg } else { bra },
            if at_ket { leg } else { ket },
        ]);
        let Some(through) = through else {
            return Ok(Some(chain.canonical(store)));
        };
        // The bra of P|c] is −[c|P.
        if at_bra {
            chain.hand = chain.hand.other();
            chain.slots.insert(0, through);
        }
        chain.slots.extend(at_ket.then_some(through));
        let longer = chain.build(store).scale(&Coeff::sign(at_bra));
        let open = store.map_atoms(&longer, |store, id| opened(store, id).map(Some))?;
        Ok(Some(store.group(open)))
    };
    let after = store.deep(sum, &mut |store, poly| store.map_atoms(poly, each));
    after.ok().map(|after| store.ungroup(after))
}
