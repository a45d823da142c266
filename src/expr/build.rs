//! Canonical atoms: signs are fixed and zeros dropped as an atom is built.

use super::{
    Atom, AtomId, Coeff, Error, Hand, Item, Items, Map, Mono, Poly, Result, Role, Slot, Space,
    Store, Sym, Term, limits,
};

/// Sorts, and tells whether that took an odd permutation. Two equal elements give `None`.
pub fn sort_antisymmetric<T: Ord>(all: &mut [T]) -> Option<bool> {
    let inversions: usize = (0..all.len())
        .map(|at| {
            all[..at]
                .iter()
                .filter(|earlier| **earlier > all[at])
                .count()
        })
        .sum();
    all.sort();
    all.windows(2)
        .all(|pair| pair[0] != pair[1])
        .then_some(inversions % 2 == 1)
}

impl Store {
    /// Any atom, as a multiple of a canonical one.
    pub fn build(&mut self, atom: Atom) -> Poly {
        match atom {
            Atom::Group(inner) => self.group(inner),
            _ => self.canonical(atom).map_or(Poly::ZERO, |(atom, negative)| {
                Poly::term(Mono::atom(self.intern(atom), 1), Coeff::sign(negative))
            }),
        }
    }

    pub fn bracket(&mut self, hand: Hand, i: Sym, j: Sym) -> Poly {
        self.build(Atom::Bracket(hand, i, j))
    }

    /// The canonical atom and whether it is minus the given one, or `None` for zero.
    fn canonical(&self, atom: Atom) -> Option<(Atom, bool)> {
        let sorted = |[a, b]: [Slot; 2]| [a.min(b), a.max(b)];
        let atom = match atom {
            Atom::Bracket(hand, i, j) => {
                return (i != j).then_some((Atom::Bracket(hand, i.min(j), i.max(j)), i > j));
            }
            Atom::Epsilon(mut slots) => {
                return sort_antisymmetric(&mut slots).map(|odd| (Atom::Epsilon(slots), odd));
            }
            Atom::Metric(space, pair)
                if pair.iter().any(|&slot| self.is_four_dimensional(slot)) =>
            {
                space.meet(Space::Four)?;
                if pair.iter().all(|slot| slot.index().is_none()) {
                    Atom::Dot(sorted(pair))
                } else {
                    Atom::Metric(Space::Four, sorted(pair))
                }
            }
            Atom::Metric(Space::Full, pair)
                if self.reduces_atoms && pair.iter().all(|slot| slot.index().is_none()) =>
            {
                Atom::Dot(sorted(pair))
            }
            Atom::Metric(space, pair) => Atom::Metric(space, sorted(pair)),
            Atom::Dot(pair) if self.reduces_atoms => {
                return self.canonical(Atom::Metric(Space::Full, pair));
            }
            Atom::Dot(pair) => Atom::Dot(sorted(pair)),
            Atom::Word(items) if self.reduces_atoms => Atom::Word(self.pruned(items)?),
            Atom::Line(items) if self.reduces_atoms => Atom::Line(self.pruned(items)?),
            other => other,
        };
        Some((atom, false))
    }

    /// Projects matrices of four-dimensional vectors, and drops what vanishes by chirality.
    fn pruned(&self, mut items: Items) -> Option<Items> {
        // What is known of the line being read: the hand that its far end must have, if the
        // matrices in between decide that, and the hand at the current place.
        let (mut end, mut here, mut count, mut in_trace) = (None, None, 0, false);
        for item in &mut items {
            match *item {
                Item::Gamma(space, slot) => {
                    let space = if self.is_four_dimensional(slot) {
                        space.meet(Space::Four)?
                    } else {
                        space
                    };
                    *item = Item::Gamma(space, slot);
                    count += 1;
                    here = here
                        .filter(|_| space != Space::Full)
                        .map(|hand: Hand| hand.after(usize::from(space == Space::Four)));
                }
                Item::Projector(hand) if here == Some(hand.other()) => return None,
                Item::Projector(hand) => here = Some(hand),
                Item::Bra(spinor) => {
                    end = (spinor.rho == 0).then_some(spinor.hand);
                    (here, count, in_trace) = (end, 0, false);
                }
                Item::TraceOpen => (end, here, count, in_trace) = (None, None, 0, true),
                Item::Ket(spinor)
                    if spinor.rho == 0
                        && [here, end.map(|hand| hand.after(count))]
                            .contains(&Some(spinor.hand.other())) =>
                {
                    return None;
                }
                Item::TraceClose if in_trace && count % 2 == 1 => return None,
                Item::Ket(_) | Item::TraceClose | Item::Function(_) => {
                    (end, here, in_trace) = (None, None, false)
                }
                Item::Gamma5 => {}
            }
        }
        Some(items)
    }

    /// Non-commuting objects in a row.
    pub fn word(&mut self, items: Items) -> Poly {
        if items.is_empty() {
            Poly::one()
        } else {
            self.build(Atom::Word(items))
        }
    }

    /// The sum as one factor, times its rational content.
    pub fn group(&mut self, inner: Poly) -> Poly {
        if inner.len() < 2 && !inner.terms().iter().any(|term| self.is_unreduced(&term.0)) {
            inner
        } else {
            self.enclose(inner)
        }
    }

    /// As [`Store::group`], but for a single term too.
    pub fn enclose(&mut self, inner: Poly) -> Poly {
        if inner.as_constant().is_some() {
            return inner;
        }
        let content = inner.content();
        let primitive = if content.is_one() {
            inner
        } else {
            inner.scale(&content.pow(-1))
        };
        Poly::term(Mono::atom(self.intern(Atom::Group(primitive)), 1), content)
    }

    /// A power of a closed expression, not expanded.
    pub fn power(&mut self, base: Poly, exponent: i32) -> Result<Poly> {
        if exponent == 1 {
            return Ok(base);
        }
        match self.group(base).as_term() {
            Some((_, coeff))
                if coeff.bits() * u64::from(exponent.unsigned_abs()) > limits::NUMBER_BITS =>
            {
                Err(Error::new(format!(
                    "this power gives a number of more than {} bits",
                    limits::NUMBER_BITS
                )))
            }
            Some((mono, coeff)) => Ok(Poly::term(
                mono.pow(exponent).within_limit()?,
                coeff.pow(exponent),
            )),
            None if exponent < 0 => Err(Error::new("this denominator is zero")),
            None => Ok(if exponent == 0 {
                Poly::one()
            } else {
                Poly::ZERO
            }),
        }
    }

    /// Whether the atom is linear in its slots. A program's plain functions and invariants are not.
    pub fn is_linear(&self, atom: &Atom) -> bool {
        !matches!(atom, Atom::Invariant(..))
            && !matches!(atom, Atom::Function(name, _) if !matches!(self.role(*name), Some(Role::Function { tensor: true, .. })))
    }

    /// The atom with each slot replaced by a sum of slots with factors, multiplied out.
    pub fn distribute(&mut self, atom: &Atom, choices: &[Vec<(Slot, Poly)>]) -> Result<Poly> {
        Store::check_expansion(choices.iter().map(Vec::len).fold(1, usize::saturating_mul))?;
        let mut terms = Vec::new();
        for choice in itertools::Itertools::multi_cartesian_product(choices.iter()) {
            let mut slots = choice.iter().map(|part| part.0);
            let built = self.build(atom.map_slots(|old| slots.next().unwrap_or(old)));
            terms.extend(
                choice
                    .iter()
                    .fold(built, |so_far, part| so_far.mul(&part.1)),
            );
        }
        Ok(terms.into())
    }

    /// The atom with every sum of vectors in it multiplied out, if it holds one.
    pub fn expand_slots(&mut self, id: AtomId) -> Result<Option<Poly>> {
        let (atom, slots) = (self.atom(id), self.atom(id).slots());
        if !self.is_linear(atom) || !slots.iter().any(|slot| matches!(slot, Slot::Sum(_))) {
            return Ok(None);
        }
        let choices = |slot: Slot| match slot {
            Slot::Sum(_) => self
                .parts(slot)
                .into_iter()
                .map(|(vector, factor)| (Slot::Vector(vector), factor))
                .collect(),
            _ => vec![(slot, Poly::one())],
        };
        let choices: Vec<_> = slots.into_iter().map(choices).collect();
        self.distribute(&atom.clone(), &choices).map(Some)
    }

    /// With no sum left in parentheses or in a slot.
    pub fn multiplied_out(&mut self, poly: &Poly) -> Result<Poly> {
        let plain = self.deep(poly, &mut |store, poly| {
            store.map_atoms(poly, Store::expand_slots)
        })?;
        self.expand(&plain, &|_, _| true)
    }

    /// Adds up terms. Matrices of vectors become one matrix of their sum, so that a product of
    /// propagators is not multiplied out over every momentum.
    pub fn sum(&mut self, terms: Vec<Term>) -> Poly {
        let mut slashed: Map<Atom, Vec<(Sym, Poly)>> = Map::default();
        let mut rest = Vec::with_capacity(terms.len());
        for (mono, coeff) in terms {
            if let [(id, 1)] = *mono.factors()
                && let [Item::Gamma(_, slot @ (Slot::Vector(_) | Slot::Sum(_)))] =
                    *self.atom(id).items()
            {
                let parts = self
                    .parts(slot)
                    .into_iter()
                    .map(|(vector, factor)| (vector, factor.scale(&coeff)));
                slashed
                    .entry(self.atom(id).map_slots(|_| Slot::Sum(0)))
                    .or_default()
                    .extend(parts);
            } else {
                rest.push((mono, coeff));
            }
        }
        for (shape, parts) in slashed {
            if let Some((factor, slot)) = self.combine(parts) {
                rest.extend(self.build(shape.map_slots(|_| slot)).mul(&factor));
            }
        }
        rest.into()
    }
}
