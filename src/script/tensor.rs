//! `ToTensor`: a vector out of the places that it stands in.

use super::calls::{build, expose};
use crate::expr::{Arg, Atom, AtomId, Coeff, Error, Item, Name, Poly, Result, Role, Slot, Store, Sym};

/// Whether this is the name of an index that [`to_tensor`] made up. FORM calls them the same.
pub fn is_dummy(name: &str) -> bool {
    name.ends_with("_?")
}

/// Each occurrence of the vector becomes an argument of the tensor: in dot products, in tensors,
/// and, with `functions`, in other functions too.
pub fn to_tensor(store: &mut Store, poly: &Poly, vector: Sym, tensor: &Name, functions: bool) -> Result<Poly> {
    let own = Slot::Vector(vector);
    let holds = |store: &Store, id: AtomId| {
        let inner = store.atom(id).items().iter().filter_map(|item| if let Item::Function(id) = item { Some(*id) } else { None });
        inner.chain([id]).map(|id| store.atom(id)).any(|atom| {
            let is_tensor = store.is_linear(atom) && atom.as_chain().is_none() && !matches!(atom, Atom::Link(..));
            (functions || is_tensor) && atom.slots().into_iter().any(|slot| store.vectors_in(slot).contains(&vector))
        })
    };
    let exposed = expose(store, poly, true, &|store, id, below| !below && holds(store, id))?;
    store.map_terms(&exposed, |store, mono| {
        let is_own_spinor = |atom: &Atom| match *atom {
            Atom::Bracket(_, i, j) => i == vector || j == vector,
            _ => {
                atom.items().iter().any(|item| matches!(item, Item::Bra(spinor) | Item::Ket(spinor) if spinor.momentum == vector))
            }
        };
        if functions && !store.pick(mono, |atom, _| is_own_spinor(atom)).0.is_empty() {
            return Err(Error::new(format!(
                "{} has a spinor here, which cannot take an index: call SpClose first",
                store.name(vector)
            )));
        }
        let (atoms, rest) = store.pick(mono, |_, id| holds(store, id));
        let used: Vec<Sym> = mono.atoms().flat_map(|id| store.facts(id).indices.clone()).collect();
        let wanted: usize = atoms.iter().map(|atom| 2 + atom.slots().len() + atom.items().len()).sum();
        let numbered = (1..).map(|number| store.declare(&format!("N{number}_?").as_str().into(), Role::Index));
        let mut fresh: Vec<Sym> = numbered.filter(|index| !used.contains(index)).take(4 * wanted).collect();
        fresh.reverse();
        let (mut args, mut dummies, mut kept) = (Vec::new(), Vec::new(), Vec::new());
        let mut dummy = |times: usize| {
            let index = fresh.pop().map_or(own, Slot::Index);
            dummies.extend(std::iter::repeat_n(index, times));
            index
        };
        for atom in atoms {
            match atom {
                Atom::Dot([a, b]) if a == b => _ = dummy(2),
                Atom::Dot([a, b]) => args.push(if a == own { b } else { a }),
                _ => kept.push(store.replace_slots(&atom, &mut |slot| if slot == own { dummy(1) } else { slot })),
            }
        }
        if args.is_empty() && dummies.is_empty() {
            return Ok(None);
        }
        let (rest, tensor) = (
            store.assemble(kept, &rest, Coeff::ONE),
            build(store, tensor, args.into_iter().chain(dummies).map(Arg::Slot).collect())?,
        );
        store.product(&rest, &tensor).map(Some)
    })
}
