//! Products and substitutions that keep the order of matrices.

use super::{
    Atom, AtomId, Coeff, Error, Item, Items, Map, Mono, OrderedSet, Poly, Result, Slot, Store,
    Term, limits,
};

/// Merges like terms whenever enough have piled up, and refuses a sum that grows past the limit or takes too long.
#[derive(Default)]
struct Pile {
    terms: Vec<Term>,
    merged: usize,
    /// The terms that came since the clock was last read.
    untimed: usize,
}

impl Pile {
    fn extend(&mut self, terms: impl IntoIterator<Item = Term>, store: &Store) -> Result<()> {
        /// So many terms take well under a millisecond. A shorter sum is finished even after the time is up.
        const TERMS_FOR_EACH_LOOK: usize = 500;
        let before = self.terms.len();
        self.terms.extend(terms);
        self.untimed += self.terms.len() - before;
        if self.untimed > TERMS_FOR_EACH_LOOK {
            self.untimed = 0;
            store.check_not_stopped()?;
        }
        if self.terms.len() > 2 * self.merged + (1 << 16) {
            self.terms = Poly::from(std::mem::take(&mut self.terms))
                .into_iter()
                .collect();
            self.merged = self.terms.len();
            Store::check_expansion(self.merged)?;
        }
        Ok(())
    }
}

impl Store {
    pub fn check_expansion(terms: usize) -> Result<()> {
        if terms > limits::TERMS {
            return Err(Error::new(format!(
                "this would expand to more than {} terms, which is the limit",
                limits::TERMS
            )));
        }
        Ok(())
    }

    pub fn check_not_stopped(&self) -> Result<()> {
        match self.control.is_stopped() {
            true => Err(Error::stopped("the Dirac algebra was done")),
            false => Ok(()),
        }
    }

    /// The non-commuting part of a term.
    pub fn word_of(&self, mono: &Mono) -> Option<AtomId> {
        mono.atoms()
            .find(|&id| self.facts(id).loose && matches!(self.atom(id), Atom::Word(_)))
    }

    /// The product, multiplied out, with the left factor's matrices first.
    pub fn product(&mut self, left: &Poly, right: &Poly) -> Result<Poly> {
        Store::check_expansion(left.len().saturating_mul(right.len()) / 4)?;
        let right_words: Vec<_> = right
            .terms()
            .iter()
            .map(|term| self.word_of(&term.0))
            .collect();
        let mut pile = Pile::default();
        for (mono, coeff) in left.terms() {
            let Some(first) = self.word_of(mono) else {
                pile.extend(right.terms_times(mono, coeff), self)?;
                continue;
            };
            for (term, second) in right.terms().iter().zip(&right_words) {
                let (mono, coeff) = (mono.mul(&term.0), coeff * &term.1);
                let Some(second) = *second else {
                    pile.extend([(mono, coeff)], self)?;
                    continue;
                };
                let items: Items = self
                    .atom(first)
                    .items()
                    .iter()
                    .chain(self.atom(second).items())
                    .copied()
                    .collect();
                if items
                    .split(|item| item.closes())
                    .any(|line| line.len() > limits::LINE_LENGTH)
                {
                    return Err(Error::new(format!(
                        "a line may hold at most {} matrices",
                        limits::LINE_LENGTH
                    )));
                }
                let (word, rest) = (
                    self.word(items),
                    mono.filter(|id, _| id != first && id != second),
                );
                pile.extend(word.terms_times(&rest, &coeff), self)?;
            }
        }
        Ok(pile.terms.into())
    }

    pub fn product_of(&mut self, factors: impl IntoIterator<Item = Poly>) -> Result<Poly> {
        factors
            .into_iter()
            .try_fold(Poly::one(), |so_far, factor| self.product(&so_far, &factor))
    }

    /// Replaces each term's monomial by a sum.
    pub fn map_terms(
        &mut self,
        poly: &Poly,
        mut replace: impl FnMut(&mut Store, &Mono) -> Result<Option<Poly>>,
    ) -> Result<Poly> {
        let mut pile = Pile::default();
        for (mono, coeff) in poly.terms() {
            match replace(self, mono)? {
                Some(sum) => {
                    pile.extend(sum.into_iter().map(|term| (term.0, &term.1 * coeff)), self)?
                }
                None => pile.extend([(mono.clone(), coeff.clone())], self)?,
            }
        }
        Ok(pile.terms.into())
    }

    /// Replaces atoms by sums and multiplies out. Each distinct atom is asked for once.
    /// In a denominator a sum stays whole.
    pub fn map_atoms(
        &mut self,
        poly: &Poly,
        mut replace: impl FnMut(&mut Store, AtomId) -> Result<Option<Poly>>,
    ) -> Result<Poly> {
        let mut images: Map<AtomId, Poly> = Map::default();
        for id in poly.distinct_atoms() {
            images.extend(replace(self, id)?.map(|image| (id, image)));
        }
        if images.is_empty() {
            return Ok(poly.clone());
        }
        let mut pile = Pile::default();
        for (mono, coeff) in poly.terms() {
            let replaced = || {
                mono.factors()
                    .iter()
                    .filter_map(|&(id, power)| images.get(&id).map(|image| (image, power)))
            };
            if replaced().any(|(image, power)| power > 0 && image.is_zero())
                && !replaced().any(|(image, power)| power < 0 && image.is_zero())
            {
                continue;
            }
            let mut factors: Vec<_> = replaced().collect();
            factors.sort_by_key(|factor| factor.0.len());
            let mut product = Poly::term(
                mono.filter(|id, _| !images.contains_key(&id)),
                coeff.clone(),
            );
            for (image, power) in factors {
                if power < 0
                    || (power > 1
                        && image.len() < 2
                        && !image.atoms().any(|id| !self.facts(id).indices.is_empty()))
                {
                    product = product.mul(&self.power(image.clone(), power)?);
                } else {
                    Store::check_expansion(multisets(image.len(), power as usize))?;
                    for _ in 0..power {
                        product = self.product(&product, image)?;
                    }
                }
            }
            pile.extend(product, self)?;
        }
        Ok(pile.terms.into())
    }

    /// Applies a transformation inside every group, innermost first, and then to the whole.
    pub fn deep(
        &mut self,
        poly: &Poly,
        transform: &mut dyn FnMut(&mut Store, &Poly) -> Result<Poly>,
    ) -> Result<Poly> {
        self.deep_once(poly, transform, &mut Map::default())
    }

    fn deep_once(
        &mut self,
        poly: &Poly,
        transform: &mut dyn FnMut(&mut Store, &Poly) -> Result<Poly>,
        done: &mut Map<AtomId, Option<Poly>>,
    ) -> Result<Poly> {
        let inside = self.map_atoms(poly, |store, id| {
            let Some(inner) = store.as_group(id) else {
                return Ok(None);
            };
            if !done.contains_key(&id) {
                let inner = inner.clone();
                let after = store.deep_once(&inner, transform, done)?;
                done.insert(id, (after != inner).then(|| store.group(after)));
            }
            Ok(done[&id].clone())
        })?;
        let whole = self.ungroup(inside);
        transform(self, &whole)
    }

    /// Opens parentheses that only a number stands in front of.
    pub fn ungroup(&self, poly: Poly) -> Poly {
        let bare = |mono: &Mono| {
            if let [(id, 1)] = *mono.factors() {
                self.as_group(id)
            } else {
                None
            }
        };
        if !poly.terms().iter().any(|term| bare(&term.0).is_some()) {
            return poly;
        }
        let open = |(mono, coeff): Term| {
            bare(&mono).map_or_else(
                || Poly::term(mono.clone(), coeff.clone()),
                |inner| self.ungroup(inner.scale(&coeff)),
            )
        };
        poly.into_iter().flat_map(open).collect()
    }

    /// Multiplies out the groups in a numerator that pass the test, and those inside them.
    pub fn expand(&mut self, poly: &Poly, test: &impl Fn(&Store, AtomId) -> bool) -> Result<Poly> {
        self.expand_once(poly, test, &mut Map::default())
    }

    fn expand_once(
        &mut self,
        poly: &Poly,
        test: &impl Fn(&Store, AtomId) -> bool,
        done: &mut Map<AtomId, Poly>,
    ) -> Result<Poly> {
        let mut pile = Pile::default();
        for (mono, coeff) in poly.terms() {
            let groups =
                mono.filter(|id, power| power > 0 && self.as_group(id).is_some() && test(self, id));
            let mut product = Poly::term(mono.div(&groups), coeff.clone());
            for &(id, power) in groups.factors() {
                if !done.contains_key(&id) {
                    let inner = self.as_group(id).cloned().unwrap_or_default();
                    let flat = self.expand_once(&inner, test, done)?;
                    done.insert(id, flat);
                }
                Store::check_expansion(
                    multisets(done[&id].len(), power as usize).max(power as usize * power as usize),
                )?;
                for _ in 0..power {
                    product = self.product(&product, &done[&id])?;
                }
            }
            pile.extend(product, self)?;
        }
        Ok(pile.terms.into())
    }

    /// Multiplies everything out, over the product of the sums in a denominator, each of which is
    /// multiplied out too.
    pub fn over_common_denominator(&mut self, poly: &Poly) -> Result<Poly> {
        let cleared = self.deep(poly, &mut |store, poly| {
            let below = poly
                .floor()
                .filter(|id, power| power < 0 && (store.as_group(id).is_some() || poly.len() > 1));
            let above = store.expand(&poly.times(&below.pow(-1), &Coeff::ONE), &|store, id| {
                !store.facts(id).loose
            })?;
            Ok(if below.is_one() {
                above
            } else {
                store.group(above).times(&below, &Coeff::ONE)
            })
        })?;
        self.expand(&cleared, &|store, id| !store.facts(id).loose)
    }

    /// The same terms as one numerator over one denominator.
    pub fn as_fraction(&mut self, flat: &Poly) -> Poly {
        let below = flat.floor().filter(|_, power| power < 0);
        if below.is_one() {
            flat.clone()
        } else {
            self.group(flat.times(&below.pow(-1), &Coeff::ONE))
                .times(&below, &Coeff::ONE)
        }
    }

    /// The groups in a sum, at any depth.
    pub fn groups_in(&self, poly: &Poly) -> Vec<AtomId> {
        let mut found: OrderedSet<AtomId> = poly
            .atoms()
            .filter(|&id| self.as_group(id).is_some())
            .collect();
        let mut next = 0;
        while let Some(inner) = found.get_index(next).and_then(|&id| self.as_group(id)) {
            found.extend(inner.atoms().filter(|&id| self.as_group(id).is_some()));
            next += 1;
        }
        found.into_iter().collect()
    }

    /// An upper bound on the number of terms that [`Store::expand`] gives.
    pub fn expanded_length(&self, poly: &Poly, test: &impl Fn(&Store, AtomId) -> bool) -> usize {
        let factor = |&(id, power): &(AtomId, i32)| match self.as_group(id) {
            Some(inner) if power > 0 && test(self, id) => {
                multisets(self.expanded_length(inner, test), power as usize)
            }
            _ => 1,
        };
        poly.terms()
            .iter()
            .map(|term| {
                term.0
                    .factors()
                    .iter()
                    .map(factor)
                    .fold(1, usize::saturating_mul)
            })
            .fold(0, usize::saturating_add)
    }

    /// The factors of a term that pass the test, each as often as its power says, and the rest.
    pub fn pick(&self, mono: &Mono, test: impl Fn(&Atom, AtomId) -> bool) -> (Vec<Atom>, Mono) {
        let picked = mono.filter(|id, power| power > 0 && test(self.atom(id), id));
        let repeated = picked
            .factors()
            .iter()
            .flat_map(|&(id, power)| std::iter::repeat_n(self.atom(id).clone(), power as usize));
        (repeated.collect(), mono.div(&picked))
    }

    /// The product of atoms of which at most one is a word, times a term.
    pub fn assemble(
        &mut self,
        atoms: impl IntoIterator<Item = Atom>,
        rest: &Mono,
        coeff: Coeff,
    ) -> Poly {
        atoms
            .into_iter()
            .fold(Poly::term(rest.clone(), coeff), |so_far, atom| match atom {
                Atom::Word(items) => so_far.mul(&self.word(items)),
                _ => so_far.mul(&self.build(atom)),
            })
    }

    /// As [`Atom::map_slots`], reaching also into the non-commuting functions of a word.
    pub fn replace_slots(&mut self, atom: &Atom, replace: &mut impl FnMut(Slot) -> Slot) -> Atom {
        let mut atom = atom.map_slots(&mut *replace);
        if let Atom::Word(items) = &mut atom {
            for item in items {
                if let Item::Function(id) = item {
                    *id = self.intern(self.atom(*id).map_slots(&mut *replace));
                }
            }
        }
        atom
    }
}

/// The number of terms in the `power`-th power of a sum of `terms` unrelated ones.
fn multisets(terms: usize, power: usize) -> usize {
    let steps = power.min(terms.saturating_sub(1));
    let top = (terms as u128 + power as u128).saturating_sub(1);
    let count = (0..steps as u128).try_fold(1u128, |count, k| {
        Some(count * (top - k) / (k + 1)).filter(|&next| next < 1 << 60)
    });
    count.map_or(usize::MAX, |count| count as usize)
}
