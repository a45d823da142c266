//! What FORM does to a term by itself, as far as the expressions of a program need it.

use itertools::Itertools;

use super::{Arg, Atom, Coeff, Error, Item, Map, Mono, Poly, Result, Slot, Store, Sym};

/// The name of FORM's own denominator, which `1/(x+y)` makes. It is a function that never cancels, and does not commute.
pub const RECIPROCAL: &str = "1/";

/// The index of `p(mu)`.
fn component(atom: &Atom) -> Option<Sym> {
    match *atom {
        Atom::Dot([Slot::Vector(_) | Slot::Sum(_), Slot::Index(index)]) => Some(index),
        _ => None,
    }
}

impl Store {
    /// With no sum left in parentheses or in a slot.
    pub fn multiplied_out(&mut self, poly: &Poly) -> Result<Poly> {
        let plain = self.deep(poly, &mut |store, poly| {
            store.map_atoms(poly, Store::expand_slots)
        })?;
        self.expand(&plain, &|_, _| true)
    }

    /// One over this. Numbers, symbols and dot products are inverted, and all else goes into [`RECIPROCAL`].
    pub fn reciprocal(&mut self, base: &Poly) -> Result<Poly> {
        let base = self
            .multiplied_out(base)
            .and_then(|flat| self.contract(&flat))?;
        if base
            .atoms()
            .any(|id| self.facts(id).loose || !self.facts(id).indices.is_empty())
        {
            return Err(Error::new(
                "a denominator that holds an index, a matrix or another 1/(…) is not supported",
            ));
        }
        let plain = base.as_term().map_or(Poly::one(), |(mono, coeff)| {
            Poly::term(
                mono.filter(|id, _| matches!(self.atom(id), Atom::Symbol(_) | Atom::Dot(_))),
                coeff.clone(),
            )
        });
        let inverse = self.power(if base.is_zero() { Poly::ZERO } else { plain }, -1)?;
        let rest = base.mul(&inverse);
        if rest == Poly::one() {
            return Ok(inverse);
        }
        let function = Atom::Function(self.sym(&RECIPROCAL.into()), vec![Arg::Scalar(rest)]);
        let item = Item::Function(self.intern(function));
        Ok(self.word(smallvec::smallvec![item]).mul(&inverse))
    }

    /// Sums the indices that stand on two vectors and nowhere else in their term. FORM pairs vectors in the order in
    /// which they are written, so these pairs stay together when the factor is taken several times.
    pub fn pair_within(&mut self, factor: &Poly) -> Result<Poly> {
        self.map_terms(factor, |store, mono| {
            let (atoms, _) = store.pick(mono, |_, id| !store.facts(id).indices.is_empty());
            let on_vectors = atoms.iter().filter_map(component).counts();
            let all = store.indices_of(mono).into_iter().counts();
            let is_pair = |index: &Sym| on_vectors[index] == 2 && all[index] == 2;
            let pairs =
                mono.filter(|id, _| component(store.atom(id)).is_some_and(|index| is_pair(&index)));
            let paired = on_vectors.keys().copied().filter(is_pair);
            store
                .program
                .iter_mut()
                .for_each(|program| program.paired.extend(paired.clone()));
            Ok(store
                .contract_term(&pairs)?
                .map(|dots| dots.times(&mono.div(&pairs), &Coeff::ONE)))
        })
    }

    fn indices_of(&self, mono: &Mono) -> Vec<Sym> {
        mono.factors()
            .iter()
            .flat_map(|&(id, power)| self.facts(id).indices.repeat(power.max(0) as usize))
            .collect()
    }

    /// Contracts `p(mu)` and `d_(mu,nu)`, as FORM does unasked.
    pub fn contract(&mut self, poly: &Poly) -> Result<Poly> {
        let mut done: Map<Mono, Option<Poly>> = Map::default();
        self.map_terms(poly, |store, mono| {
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
                let summed = match store.split_before_functions(&tensors)? {
                    Some(split) => Some(store.contract(&split)?),
                    None => store
                        .check_pairing(&tensors)
                        .and_then(|()| store.contract_term(&tensors))?,
                };
                done.insert(tensors.clone(), summed);
            }
            Ok(done[&tensors]
                .as_ref()
                .map(|sum| sum.times(&mono.div(&tensors), &Coeff::ONE)))
        })
    }

    /// The term with its sums of vectors multiplied out, if one could otherwise enter a function whole.
    fn split_before_functions(&mut self, mono: &Mono) -> Result<Option<Poly>> {
        let is_sum = |atom: &Atom| matches!(atom, Atom::Dot([Slot::Sum(_), _]));
        let is_function = |atom: &Atom| {
            matches!(atom, Atom::Function(..))
                || atom
                    .items()
                    .iter()
                    .any(|item| matches!(item, Item::Function(_)))
        };
        if !mono.atoms().any(|id| is_sum(self.atom(id)))
            || !mono.atoms().any(|id| is_function(self.atom(id)))
        {
            return Ok(None);
        }
        let term = Poly::term(mono.clone(), Coeff::ONE);
        self.map_atoms(&term, |store, id| {
            if is_sum(store.atom(id)) {
                store.expand_slots(id)
            } else {
                Ok(None)
            }
        })
        .map(Some)
    }

    /// Refuses a term in which the order of writing decides what is summed with what, since terms do not keep that order.
    fn check_pairing(&self, mono: &Mono) -> Result<()> {
        let is_paired = |index: &Sym| {
            self.program
                .as_ref()
                .is_some_and(|program| program.paired.contains(index))
        };
        for (index, count) in self.indices_of(mono).into_iter().counts() {
            let holders = mono.filter(|id, _| self.facts(id).indices.contains(&index));
            let dots = holders.filter(|id, _| matches!(self.atom(id), Atom::Dot(_)));
            let on_dots = self
                .indices_of(&dots)
                .into_iter()
                .filter(|&other| other == index)
                .count();
            let are_vectors = dots.atoms().all(|id| component(self.atom(id)).is_some());
            let is_clear = match (on_dots, count - on_dots) {
                (0, _) => true,
                _ if is_paired(&index) => false,
                _ if count <= 2 => true,
                (_, others) => {
                    are_vectors
                        && (on_dots == 2 || dots.factors().len() == 1)
                        && (on_dots % 2 == 0 || others <= 1)
                }
            };
            if !is_clear {
                let name = self.name(index);
                return Err(Error::new(format!(
                    "the index {name} stands more than twice in a term: give each pair its own name"
                )));
            }
        }
        Ok(())
    }

    fn contract_term(&mut self, mono: &Mono) -> Result<Option<Poly>> {
        const DIMENSION: i64 = 4;
        let (mut atoms, _) = self.pick(mono, |_, _| true);
        let (count, mut coeff) = (atoms.len(), Coeff::ONE);
        loop {
            let is_trace =
                |atom: &Atom| matches!(atom, Atom::Dot([a @ Slot::Index(_), b]) if a == b);
            if let Some(at) = atoms.iter().position(is_trace) {
                self.program
                    .iter_mut()
                    .for_each(|program| program.traced_metric = true);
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
            let Some((dot, other, merged)) = self.next_contraction(&atoms) else {
                break;
            };
            atoms[other] = merged;
            atoms.remove(dot);
        }
        Ok((atoms.len() < count).then(|| self.assemble(atoms, &Mono::default(), coeff)))
    }

    /// The place of a vector or metric, the place of a factor that shares an index with it, and what that factor becomes.
    fn next_contraction(&mut self, atoms: &[Atom]) -> Option<(usize, usize, Atom)> {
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
                let merged = self.replace_slots(&atoms[other], &mut once);
                if found {
                    return Some((dot, other, merged));
                }
            }
        }
        None
    }
}
