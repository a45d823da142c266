//! The letters, other than brackets, that a kinematics gives.

use itertools::Itertools;

use crate::{
    expr::{Atom, Coeff, Hand, Invariant, Mono, Poly, Role, Slot, Space, Store, Sym, Vocabulary},
    passes::{Weyl, as_letter, opened},
};

/// With more legs than this, the only letters are brackets and what the input holds.
const COMPOSITE_UP_TO: usize = 10;
/// Beyond these, listing the letters of vectors would take longer than most searches.
const MOST_CHAINS: usize = 300;
const MOST_VECTORS: usize = 12;

/// Whether the letters hold atoms that a store does not know from the start.
pub fn needs_atoms(store: &Store) -> bool {
    store.vocabulary > Vocabulary::Brackets || !vectors(store).is_empty()
}

/// At four massless points, distinct brackets vanish together.
pub fn is_four_point(store: &Store) -> bool {
    store.conserved.len() == 4 && store.conserved.iter().all(|leg| store.is_massless(leg.0))
}

/// At four points, a product of brackets with no little-group weight as one of s, t and u, if those can be written.
/// The power of s₁₂ is the order at ⟨12⟩ = \[34\] = 0.
pub fn in_invariants(store: &mut Store, product: &Mono, weights: &[i64]) -> Option<Mono> {
    (is_four_point(store) && weights.iter().all(|&weight| weight == 0)).then_some(())?;
    let mut invariants = Mono::default();
    for &(id, power) in product.factors() {
        let Atom::Bracket(hand, i, j) = *store.atom(id) else {
            return None;
        };
        let is_in = |leg: &(Sym, i8)| [i, j].contains(&leg.0);
        let (pair, others): (Vec<_>, Vec<_>) = store.conserved.iter().copied().partition(is_in);
        let [(first, a), (other, b)] = if hand == Hand::Angle { pair } else { others }[..] else {
            return None;
        };
        if first == store.conserved[0].0 {
            let (slot, _) = store.slot_of(&[(first, false), (other, a != b)])?;
            store.can_spell(Invariant::Square, &[slot]).then_some(())?;
            let invariant = store.invariant(Invariant::Square, &[slot]);
            invariants = invariants.mul(&invariant.as_term()?.0.pow(power));
        }
    }
    Some(invariants)
}

/// Each letter, with whether it is rare. It is closed if the vocabulary has it, and else opened.
pub fn list(store: &mut Store) -> Vec<(Poly, bool)> {
    let is_leg = |sym: &Sym| {
        store.is_massless(*sym)
            || (store.conserved.iter().any(|leg| leg.0 == *sym) && is_massive(store, *sym))
    };
    let legs = store
        .with_role(Role::is_vector)
        .into_iter()
        .filter(is_leg)
        .collect_vec();
    let mut catalogue = Catalogue {
        massless: store.with_role(|role| *role == Role::Massless),
        store,
        all: Vec::new(),
    };
    if legs.len() <= COMPOSITE_UP_TO {
        catalogue.chains(&legs);
        catalogue.invariants(&legs);
        catalogue.grams();
        catalogue.bold_chains(&legs);
    }
    catalogue.of_vectors();
    catalogue.all
}

/// P² for each sum P of legs.
fn squares(store: &mut Store) -> Vec<Poly> {
    let legs = store.conserved.clone();
    let widths = (2..=legs.len() / 2).filter(|_| legs.len() <= COMPOSITE_UP_TO);
    let of_legs = |inner: Vec<&(Sym, i8)>| {
        let signed = inner.iter().map(|leg| (leg.0, leg.1 < 0)).collect_vec();
        let (sum, _) = store.slot_of(&signed)?;
        Some(square(store, sum))
    };
    widths
        .flat_map(|width| legs.iter().combinations(width))
        .filter_map(of_legs)
        .collect()
}

/// P² − m² for each sum P of legs and each mass.
pub fn propagators(store: &mut Store) -> Vec<Poly> {
    let masses = store.masses().unique().map(Poly::atom).collect_vec();
    let pairs = squares(store).into_iter().cartesian_product(&masses);
    pairs
        .map(|(square, mass)| square.sub(&mass.mul(mass)))
        .collect()
}

fn square(store: &mut Store, sum: Slot) -> Poly {
    match store.added(sum) {
        Some(_) => store.invariant(Invariant::Square, &[sum]),
        None => store.build(Atom::Dot([sum, sum])),
    }
}

fn is_massive(store: &Store, sym: Sym) -> bool {
    matches!(store.role(sym), Some(Role::Massive(_)))
}

/// Those that are neither massless nor decomposed.
fn vectors(store: &Store) -> Vec<Sym> {
    let mut all = store.with_role(|role| role.is_vector() && *role != Role::Massless);
    all.retain(|vector| {
        !store
            .decompositions
            .iter()
            .any(|split| split.heavy == *vector)
    });
    all
}

struct Catalogue<'a> {
    store: &'a mut Store,
    massless: Vec<Sym>,
    all: Vec<(Poly, bool)>,
}

impl Catalogue<'_> {
    /// The sum of some legs, each with the sign that conservation gives it.
    fn sum(&mut self, legs: &[Sym]) -> Slot {
        let is_incoming = |leg: Sym| self.store.conserved.contains(&(leg, -1));
        let signed = legs
            .iter()
            .map(|&leg| (leg, is_incoming(leg)))
            .collect_vec();
        self.store
            .slot_of(&signed)
            .map_or(Slot::Vector(legs[0]), |sum| sum.0)
    }

    fn add_sum(&mut self, closed: Poly, is_rare: bool) {
        let Some(id) = closed.atoms().next() else {
            return;
        };
        let is_spelt = match self.store.atom(id) {
            Atom::Invariant(kind, slots) => self.store.can_spell(*kind, slots),
            _ => self.store.vocabulary > Vocabulary::Brackets,
        };
        let letter = match (is_spelt, self.store.atom(id)) {
            (true, Atom::Dot(_)) => as_letter(self.store, id).or_else(|| self.flat(closed)),
            (true, _) => Some(Poly::atom(id)),
            _ => self.flat(closed),
        };
        self.all.extend(letter.map(|poly| (poly, is_rare)));
    }

    /// A letter as a sum of products of brackets, unless it is only one.
    fn flat(&mut self, closed: Poly) -> Option<Poly> {
        let open = self
            .store
            .map_atoms(&closed, |store, id| opened(store, id).map(Some))
            .ok()?;
        let flat = self.store.expand(&open, &|_, _| true).ok()?;
        let squares = |store: &mut Store, id| {
            Ok(match *store.atom(id) {
                Atom::Dot([p, q]) if p == q => Some(store.invariant(Invariant::Square, &[p])),
                _ => None,
            })
        };
        self.store
            .map_atoms(&flat, squares)
            .ok()
            .filter(|sum| sum.len() > 1)
    }

    fn add_chain(&mut self, hand: Hand, [i, l]: [Sym; 2], sums: &[&[Sym]], is_rare: bool) {
        let slots = sums.iter().map(|legs| self.sum(legs)).collect_vec();
        let chain = Weyl::chain(hand, i, slots, l).canonical(self.store);
        self.add_sum(chain, is_rare);
    }

    /// ⟨i|j+k|l\], ⟨i|j+k|i\] and longer chains.
    fn chains(&mut self, legs: &[Sym]) {
        let (count, massless) = (legs.len(), self.massless.clone());
        for (&i, &l) in massless.iter().cartesian_product(&massless) {
            let between = legs
                .iter()
                .copied()
                .filter(|k| ![i, l].contains(k))
                .collect_vec();
            // Below eight legs, conservation turns three momenta into two. From ten on there are too many.
            let widest = if (8..10).contains(&count) { 3 } else { 2 };
            for inner in (2..=widest).flat_map(|width| between.iter().copied().combinations(width))
            {
                self.add_chain(Hand::Angle, [i, l], &[&inner], inner.len() > 2);
            }
            for [&j, &k] in between
                .iter()
                .array_combinations()
                .filter(|_| count == 4 && i == l)
            {
                let [plus, minus] = [j, k].map(|leg| self.store.conserved.contains(&(leg, -1)));
                if let Some((slot, _)) = self.store.slot_of(&[(j, plus), (k, !minus)]) {
                    let difference = Weyl::chain(Hand::Angle, i, [slot], i).canonical(self.store);
                    self.add_sum(difference, false);
                }
            }
            let has_two_sums = (6..=7).contains(&count) && i <= l;
            for first in between
                .iter()
                .copied()
                .combinations(2)
                .filter(|_| has_two_sums)
            {
                let others = between.iter().copied().filter(|k| !first.contains(k));
                for (second, hand) in others.combinations(2).cartesian_product(Hand::BOTH) {
                    self.add_chain(hand, [i, l], &[&first, &second], true);
                }
            }
        }
    }

    /// ⟨𝐩|j+k|l\] and its kin.
    fn bold_chains(&mut self, legs: &[Sym]) {
        let ends = self
            .massless
            .iter()
            .chain(&self.store.bold)
            .copied()
            .collect_vec();
        for (&i, &l) in ends.iter().cartesian_product(&ends) {
            let is_bold = self.store.is_bold(i) || self.store.is_bold(l);
            let between = legs
                .iter()
                .copied()
                .filter(|k| is_bold && ![i, l].contains(k));
            for inner in between.combinations(2) {
                self.add_chain(Hand::Angle, [i, l], &[&inner], true);
            }
        }
    }

    /// sᵢⱼₖ and longer invariants, sᵢⱼ of two massive legs, and tr₅.
    fn invariants(&mut self, legs: &[Sym]) {
        let has_complements = !(self.store.mixes_degrees && self.store.conserved.is_empty());
        let widths = 2..=(legs.len() / (1 + usize::from(has_complements))).max(3);
        for inner in widths.flat_map(|width| legs.iter().copied().combinations(width)) {
            if inner.len() > 2 || inner.iter().any(|&leg| is_massive(self.store, leg)) {
                let sum = self.sum(&inner);
                let square = square(self.store, sum);
                self.add_sum(square, false);
            }
        }
        for four in legs
            .iter()
            .map(|&leg| Slot::Vector(leg))
            .array_combinations::<4>()
        {
            let trace = self.store.invariant(Invariant::Trace5, &four);
            self.add_sum(trace, true);
        }
    }

    /// Δ of each triangle whose corners are all massive.
    fn grams(&mut self) {
        /// Beyond this, there are hundreds of triangles.
        const MOST_LEGS: usize = 7;
        let legs = self.store.conserved.iter().map(|leg| leg.0).collect_vec();
        if self.store.vocabulary < Vocabulary::Grams || legs.len() > MOST_LEGS {
            return;
        }
        for choice in legs.iter().map(|_| 0..3).multi_cartesian_product() {
            let corners = [0, 1, 2].map(|corner| {
                legs.iter()
                    .zip(&choice)
                    .filter(|placed| *placed.1 == corner)
                    .map(|placed| *placed.0)
                    .collect_vec()
            });
            let has_mass = |corner: &Vec<Sym>| {
                corner.len() > 1 || corner.iter().any(|&leg| is_massive(self.store, leg))
            };
            if corners.is_sorted() && corners.iter().all(has_mass) {
                let slots = corners.map(|corner| self.sum(&corner));
                if self.store.can_spell(Invariant::Gram, &slots) {
                    let gram = self.store.invariant(Invariant::Gram, &slots);
                    self.all.push((gram, true));
                }
            }
        }
    }

    /// ⟨i|P|j\], ⟨i|P|Q|j⟩ and P·Q for the vectors that are not massless.
    fn of_vectors(&mut self) {
        let (vectors, store) = (vectors(self.store), &mut *self.store);
        let ends = self
            .massless
            .iter()
            .chain(&store.bold)
            .copied()
            .collect_vec();
        if vectors.len() * ends.len().pow(2) > MOST_CHAINS || vectors.len() > MOST_VECTORS {
            return;
        }
        let mut all = Vec::new();
        for (at, &p) in vectors.iter().enumerate() {
            // Next to its own spinor, a momentum is its mass.
            for (&i, &j) in ends
                .iter()
                .cartesian_product(&ends)
                .filter(|pair| ![*pair.0, *pair.1].contains(&p))
            {
                all.push(Weyl::chain(Hand::Angle, i, [Slot::Vector(p)], j).canonical(store));
            }
            for &q in vectors[at..]
                .iter()
                .filter(|&&q| q != p || !is_massive(store, p))
                .collect_vec()
            {
                all.push(store.build(Atom::Metric(Space::Four, [p, q].map(Slot::Vector))));
            }
        }
        let is_leg = |vector: &Sym| {
            is_massive(store, *vector) && store.conserved.iter().any(|leg| leg.0 == *vector)
        };
        let legs = vectors
            .iter()
            .copied()
            .filter(is_leg)
            .map(Slot::Vector)
            .collect_vec();
        for (pair, hand) in legs
            .into_iter()
            .array_combinations::<2>()
            .cartesian_product(Hand::BOTH)
        {
            for (&i, &j) in self.massless.iter().cartesian_product(&self.massless) {
                all.push(Weyl::chain(hand, i, pair, j).canonical(store));
            }
        }
        let unsigned = |letter: Poly| letter.scale(&Coeff::sign(letter.content().is_negative()));
        self.all
            .extend(all.into_iter().map(|letter| (unsigned(letter), false)));
    }
}
