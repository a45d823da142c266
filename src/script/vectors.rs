//! `Id p = …` for a vector.

use super::{calls, expose::expose, semantics::Form};
use crate::expr::{Arg, Atom, Coeff, Item, Poly, Result, Slot, Store, Sym, lower::Lowering};

/// Replaces the vector by a sum of vectors with factors. FORM does so in tensors and dot products, but not in
/// functions or in a denominator.
pub fn replace(store: &mut Store, poly: &Poly, vector: Sym, parts: &[(Sym, Poly)]) -> Result<Poly> {
    let takes = |store: &Store, id| {
        let atom = store.atom(id);
        let functions = atom.items().iter().filter_map(|item| {
            if let Item::Function(id) = item {
                Some(store.atom(*id))
            } else {
                None
            }
        });
        let holds = |atom: &Atom| {
            store.is_linear(atom)
                && atom
                    .slots()
                    .into_iter()
                    .any(|slot| store.vectors_in(slot).contains(&vector))
        };
        !matches!(atom, Atom::Line(_) | Atom::Link(..)) && functions.chain([atom]).any(holds)
    };
    let exposed = expose(store, poly, false, &|store, id, below| {
        !below && takes(store, id)
    })?;
    store.map_terms(&exposed, |store, mono| {
        let taken = mono.filter(|id, power| power > 0 && takes(store, id));
        let replaced = store.map_atoms(&Poly::term(taken.clone(), Coeff::ONE), |store, id| {
            if !matches!(store.atom(id), Atom::Word(_)) {
                return store.substitute_vector(id, vector, parts);
            }
            calls::map_calls(
                store,
                &Poly::atom(id),
                &calls::is_tensor,
                &mut |store, (name, args)| {
                    let replace = |arg: Arg| match arg {
                        Arg::Slot(Slot::Vector(found)) if found == vector => {
                            let (factor, slot) = store
                                .combine(parts.to_vec())
                                .unwrap_or((Poly::ZERO, Slot::Vector(found)));
                            (factor, Arg::Slot(slot))
                        }
                        _ => (Poly::one(), arg),
                    };
                    let args = args.into_iter().map(replace).collect();
                    Lowering::under(&Form::default(), store).apply(&name, args)
                },
            )
            .map(Some)
        })?;
        Ok(Some(replaced.times(&mono.div(&taken), &Coeff::ONE)))
    })
}
