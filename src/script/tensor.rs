//! `ToTensor`: a vector out of the places that it stands in.

use super::{
    calls::{build, call_of, has_call, is_tensor},
    expose::expose,
    order,
};
use crate::expr::{
    Arg, Atom, AtomId, Coeff, Error, Item, Name, Poly, Result, Role, Slot, Store, Sym,
};

/// Whether this is the name of an index that [`to_tensor`] made up. FORM calls them the same.
pub fn is_dummy(name: &str) -> bool {
    name.ends_with("_?")
}

/// The factors in the order in which FORM takes a vector out of them: dot products, the word, functions, ε, and its square.
fn in_order(store: &mut Store, atoms: Vec<Atom>, vector: Slot) -> Result<Vec<Atom>> {
    let mut key = |atom: &Atom| {
        let id = store.intern(atom.clone());
        let (name, args) = call_of(store, id).unwrap_or_default();
        let ranks = order::key(store, &args, is_tensor(store, &name));
        match *atom {
            Atom::Dot([a, b]) if a == b => (4, None, None, ranks),
            Atom::Dot([a, b]) => (0, Some(if a == vector { b } else { a }), None, ranks),
            Atom::Word(_) => (1, None, None, ranks),
            _ => (
                if matches!(atom, Atom::Epsilon(_)) {
                    3
                } else {
                    2
                },
                None,
                store.lookup(&name),
                ranks,
            ),
        }
    };
    let mut keyed: Vec<_> = atoms.into_iter().map(|atom| (key(&atom), atom)).collect();
    keyed.sort_by(|a, b| a.0.cmp(&b.0));
    if keyed
        .windows(2)
        .any(|pair| pair[0].0 == pair[1].0 && pair[0].1 != pair[1].1)
    {
        return Err(order::unknown());
    }
    Ok(keyed.into_iter().map(|entry| entry.1).collect())
}

/// Each occurrence of the vector becomes an argument of the tensor: in dot products, in tensors,
/// and, with `functions`, in other functions too.
pub fn to_tensor(
    store: &mut Store,
    poly: &Poly,
    vector: Sym,
    tensor: &Name,
    functions: bool,
) -> Result<Poly> {
    let vector_slot = Slot::Vector(vector);
    let holds = |store: &Store, id: AtomId| {
        let inner = store.atom(id).items().iter().filter_map(|item| {
            if let Item::Function(id) = item {
                Some(*id)
            } else {
                None
            }
        });
        inner.chain([id]).map(|id| store.atom(id)).any(|atom| {
            let is_tensor = store.is_linear(atom)
                && atom.as_chain().is_none()
                && !matches!(atom, Atom::Link(..));
            (functions || is_tensor)
                && atom
                    .slots()
                    .into_iter()
                    .any(|slot| store.vectors_in(slot).contains(&vector))
        })
    };
    let is_own_spinor = |atom: &Atom| {
        match *atom {
        Atom::Bracket(_, i, j) => i == vector || j == vector,
        _ => atom.items().iter().any(|item| matches!(item, Item::Bra(spinor) | Item::Ket(spinor) if spinor.momentum == vector)),
    }
    };
    let is_seen = |store: &Store, id: AtomId| {
        holds(store, id) || (functions && is_own_spinor(store.atom(id)))
    };
    let exposed = expose(store, poly, true, &|store, id, below| {
        !below && (is_seen(store, id) || has_call(store, id, &|_, name| name == tensor))
    })?;
    store.map_terms(&exposed, |store, mono| {
        if functions && !store.pick(mono, |atom, _| is_own_spinor(atom)).0.is_empty() {
            return Err(Error::new(format!(
                "{} has a spinor here, which cannot take an index: call SpClose first",
                store.name(vector)
            )));
        }
        let (atoms, rest) = store.pick(mono, |_, id| holds(store, id));
        if !atoms.is_empty()
            && mono
                .atoms()
                .any(|id| has_call(store, id, &|_, name| name == tensor))
        {
            return Err(Error::new(format!(
                "ToTensor needs a tensor that is not yet in the term, and {tensor} is"
            )));
        }
        let atoms = in_order(store, atoms, vector_slot)?;
        let used: Vec<Sym> = mono
            .atoms()
            .flat_map(|id| store.facts(id).indices.clone())
            .collect();
        let wanted: usize = atoms
            .iter()
            .map(|atom| 2 + atom.slots().len() + atom.items().len())
            .sum();
        let numbered =
            (1..).map(|number| store.declare(&format!("N{number}_?").as_str().into(), Role::Index));
        let mut fresh: Vec<Sym> = numbered
            .filter(|index| !used.contains(index))
            .take(4 * wanted)
            .collect();
        fresh.reverse();
        let (mut args, mut dummies, mut kept) = (Vec::new(), Vec::new(), Vec::new());
        let mut dummy = |times: usize| {
            let index = fresh.pop().map_or(vector_slot, Slot::Index);
            dummies.extend(std::iter::repeat_n(index, times));
            index
        };
        for atom in atoms {
            match atom {
                Atom::Dot([a, b]) if a == b => _ = dummy(2),
                Atom::Dot([a, b]) => args.push(if a == vector_slot { b } else { a }),
                _ => kept.push(store.replace_slots(&atom, &mut |slot| {
                    if slot == vector_slot { dummy(1) } else { slot }
                })),
            }
        }
        if args.is_empty() && dummies.is_empty() {
            return Ok(None);
        }
        let (rest, tensor) = (
            store.assemble(kept, &rest, Coeff::ONE),
            build(
                store,
                tensor,
                args.into_iter().chain(dummies).map(Arg::Slot).collect(),
            )?,
        );
        store.product(&rest, &tensor).map(Some)
    })
}
