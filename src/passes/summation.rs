//! The sums over repeated indices that FORM does unasked.

use itertools::Itertools;

use crate::expr::{Atom, Coeff, Error, Item, Map, Mono, Poly, Result, Set, Slot, Store, Sym};

/// What the sums so far have met.
#[derive(Default)]
pub struct Summation {
    /// The indices that were summed inside single factors, and so must not be summed between them.
    pub paired: Set<Sym>,
    /// Whether `d_(mu,mu)` was met.
    pub traced_metric: bool,
}

/// The index of `p(mu)`.
fn component(atom: &Atom) -> Option<Sym> {
    match *atom {
        Atom::Dot([Slot::Vector(_) | Slot::Sum(_), Slot::Index(index)]) => Some(index),
        _ => None,
    }
}

impl Summation {
    /// Sums the indices that stand on two vectors and nowhere else in their term. FORM pairs vectors in the order in
    /// which they are written, so these pairs stay together when the factor is taken several times.
    pub fn pair_within(&mut self, store: &mut Store, factor: &Poly) -> Result<Poly> {
        store.map_terms(factor, |store, mono| {
            let (atoms, _) = store.pick(mono, |_, id| !store.facts(id).indices.is_empty());
            let on_vectors = atoms.iter().filter_map(component).counts();
            let all = indices_of(store, mono).into_iter().counts();
            let is_pair = |index: &Sym| on_vectors[index] == 2 && all[index] == 2;
            let pairs =
                mono.filter(|id, _| component(store.atom(id)).is_some_and(|index| is_pair(&index)));
            self.paired
                .extend(on_vectors.keys().copied().filter(is_pair));
            Ok(self
                .contract_term(store, &pairs)?
                .map(|dots| dots.times(&mono.div(&pairs), &Coeff::ONE)))
        })
    }

    /// Contracts `p(mu)` and `d_(mu,nu)`, as FORM does unasked.
    pub fn contract(&mut self, store: &mut Store, poly: &Poly) -> Result<Poly> {
        let mut done: Map<Mono, Option<Poly>> = Map::default();
        store.map_terms(poly, |store, mono| {
            let is_indexed = |id, power| power > 0 && !store.facts(id).indices.is_empty();
            if !mono
                .factors()
                .iter()
                .any(|&(id, power)| is_indexed(id, power) && matches!(store.atom(id), Atom::Dot(_)))
            {
                return Ok(None);
            }
            let tensors = mono.filter(is_indexed);
            if !done.contains_key(&tensors) {
                let summed = match split_before_functions(store, &tensors)? {
                    Some(split) => Some(self.contract(store, &split)?),
                    None => self
                        .check_pairing(store, &tensors)
                        .and_then(|()| self.contract_term(store, &tensors))?,
                };
                done.insert(tensors.clone(), summed);
            }
            Ok(done[&tensors]
                .as_ref()
                .map(|sum| sum.times(&mono.div(&tensors), &Coeff::ONE)))
        })
    }

    /// Refuses a term in which the order of writing decides what is summed with what, since terms do not keep that order.
    fn check_pairing(&self, store: &Store, mono: &Mono) -> Result<()> {
        for (index, count) in indices_of(store, mono).into_iter().counts() {
            let holders = mono.filter(|id, _| store.facts(id).indices.contains(&index));
            let dots = holders.filter(|id, _| matches!(store.atom(id), Atom::Dot(_)));
            let on_dots = indices_of(store, &dots)
                .into_iter()
                .filter(|&other| other == index)
                .count();
            let are_vectors = dots.atoms().all(|id| component(store.atom(id)).is_some());
            let is_clear = match (on_dots, count - on_dots) {
                (0, _) => true,
                _ if self.paired.contains(&index) => false,
                _ if count <= 2 => true,
                (_, others) => {
                    are_vectors
                        && (on_dots == 2 || dots.factors().len() == 1)
                        && (on_dots % 2 == 0 || others <= 1)
                }
            };
            if !is_clear {
                let name = store.name(index);
                return Err(Error::new(format!(
                    "the index {name} stands more than twice in a term: give each pair its own name"
                )));
            }
        }
        Ok(())
    }

    fn contract_term(&mut self, store: &mut Store, mono: &Mono) -> Result<Option<Poly>> {
        const DIMENSION: i64 = 4;
        let (mut atoms, _) = store.pick(mono, |_, _| true);
        let (count, mut coeff) = (atoms.len(), Coeff::ONE);
        loop {
            let is_trace =
                |atom: &Atom| matches!(atom, Atom::Dot([a @ Slot::Index(_), b]) if a == b);
            if let Some(at) = atoms.iter().position(is_trace) {
                self.traced_metric = true;
                coeff = &coeff * &DIMENSION.into();
                atoms.remove(at);
                continue;
            }
            // Vectors and metrics meet each other before they enter functions, then those that commute, and ε last.
            atoms.sort_by_key(|atom| {
                (
                    !matches!(atom, Atom::Dot(_)),
                    matches!(atom, Atom::Epsilon(_)),
                    matches!(atom, Atom::Word(_)),
                )
            });
            let Some((dot, other, merged)) = next_contraction(store, &atoms) else {
                break;
            };
            atoms[other] = merged;
            atoms.remove(dot);
        }
        Ok((atoms.len() < count).then(|| store.assemble(atoms, &Mono::default(), coeff)))
    }
}

fn indices_of(store: &Store, mono: &Mono) -> Vec<Sym> {
    mono.factors()
        .iter()
        .flat_map(|&(id, power)| store.facts(id).indices.repeat(power.max(0) as usize))
        .collect()
}

/// The term with its sums of vectors multiplied out, if one could otherwise enter a function whole.
fn split_before_functions(store: &mut Store, mono: &Mono) -> Result<Option<Poly>> {
    let is_sum = |atom: &Atom| matches!(atom, Atom::Dot([Slot::Sum(_), _]));
    let is_function = |atom: &Atom| {
        matches!(atom, Atom::Function(..))
            || atom
                .items()
                .iter()
                .any(|item| matches!(item, Item::Function(_)))
    };
    if !mono.atoms().any(|id| is_sum(store.atom(id)))
        || !mono.atoms().any(|id| is_function(store.atom(id)))
    {
        return Ok(None);
    }
    let term = Poly::term(mono.clone(), Coeff::ONE);
    store
        .map_atoms(&term, |store, id| {
            if is_sum(store.atom(id)) {
                store.expand_slots(id)
            } else {
                Ok(None)
            }
        })
        .map(Some)
}

/// The place of a vector or metric, the place of a factor that shares an index with it, and what that factor becomes.
fn next_contraction(store: &mut Store, atoms: &[Atom]) -> Option<(usize, usize, Atom)> {
    for (other, dot) in (0..atoms.len())
        .cartesian_product(0..atoms.len())
        .filter(|pair| pair.0 != pair.1)
    {
        let Atom::Dot([a, b]) = atoms[dot] else {
            continue;
        };
        for [index, far] in [[a, b], [b, a]]
            .into_iter()
            .filter(|pair| pair[0].index().is_some())
        {
            let mut found = false;
            let mut once = |slot| {
                if slot == index && !std::mem::replace(&mut found, true) {
                    far
                } else {
                    slot
                }
            };
            let merged = store.replace_slots(&atoms[other], &mut once);
            if found {
                return Some((dot, other, merged));
            }
        }
    }
    None
}
