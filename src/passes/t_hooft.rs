//! `tHooftAlgebra`: the (n−4)-dimensional part of the algebra.

use smallvec::SmallVec;

use super::{
    metrics::contract_metrics,
    trace::Wick,
    weyl::{Slots, chiral_weights, segments},
};
use crate::expr::{
    Atom, Coeff, Error, Hand, Item, Items, Map, Mono, Poly, Result, Slot, Space, Store,
};

/// d = d4 + dEps, for each metric that cannot be contracted.
pub fn split_metrics(store: &mut Store, poly: &Poly) -> Result<Poly> {
    let contracted = contract_metrics(store, poly)?;
    store.map_atoms(&contracted, |store, id| {
        let Atom::Metric(Space::Full, pair) = *store.atom(id) else {
            return Ok(None);
        };
        let [four, extra] =
            [Space::Four, Space::Extra].map(|space| store.build(Atom::Metric(space, pair)));
        Ok(Some(four.add(&extra)))
    })
}

/// Leaves four-dimensional matrices, a projector at most at the start of each line, and `dEps`.
pub fn t_hooft_algebra(store: &mut Store, poly: &Poly) -> Result<Poly> {
    let contracted = contract_metrics(store, poly)?;
    let mut splitter = Splitter {
        wick: Wick::new(|pair| Atom::Metric(Space::Extra, pair)),
        traces: Map::default(),
    };
    let mut done: Map<Mono, Poly> = Map::default();
    let reduced = store.map_terms(&contracted, |store, mono| {
        let Some(word) = store.word_of(mono) else {
            return Ok(None);
        };
        let tensors = mono.filter(|id, _| id == word || !store.facts(id).indices.is_empty());
        if !done.contains_key(&tensors) {
            let items: Items = store.atom(word).items().into();
            done.insert(
                tensors.clone(),
                splitter.word(store, &items, &tensors.filter(|id, _| id != word))?,
            );
        }
        Ok(Some(done[&tensors].times(&mono.div(&tensors), &Coeff::ONE)))
    })?;
    contract_metrics(store, &reduced)
}

struct Splitter {
    wick: Wick,
    /// The extra-dimensional matrices of each line, and the product of their traces.
    traces: Map<Vec<Slots>, Poly>,
}

impl Splitter {
    /// Sums over which matrices are extra-dimensional. The two places of an index agree on that,
    /// so the terms in which they differ, which vanish, are never formed.
    fn word(&mut self, store: &mut Store, items: &[Item], others: &Mono) -> Result<Poly> {
        let mut fixed: Map<Slot, Space> = Map::default();
        for id in others.atoms() {
            let space = match store.atom(id) {
                Atom::Metric(space, _) => *space,
                Atom::Line(_) | Atom::Epsilon(_) => Space::Four,
                _ => Space::Full,
            };
            fixed.extend(
                store
                    .facts(id)
                    .indices
                    .iter()
                    .filter(|_| space != Space::Full)
                    .map(|&index| (Slot::Index(index), space)),
            );
        }
        for item in items {
            if let Item::Gamma(space @ (Space::Four | Space::Extra), index @ Slot::Index(_)) = *item
                && fixed
                    .insert(index, space)
                    .is_some_and(|other| other != space)
            {
                return Ok(Poly::ZERO);
            }
        }
        let mut items: Items = items.into();
        let mut open: Vec<(Slot, SmallVec<[usize; 2]>)> = Vec::new();
        for (at, item) in items.iter_mut().enumerate() {
            let Item::Gamma(space @ Space::Full, slot) = item else {
                continue;
            };
            match (
                fixed.get(slot),
                open.iter_mut()
                    .find(|unit| unit.0 == *slot && slot.index().is_some()),
            ) {
                (Some(known), _) => *space = *known,
                (None, Some(unit)) => unit.1.push(at),
                (None, None) => open.push((*slot, smallvec::smallvec![at])),
            }
        }
        Store::check_expansion(1 << open.len().min(60))?;
        let mut terms = Vec::new();
        for choice in 0..1usize << open.len() {
            for (bit, &at) in open
                .iter()
                .enumerate()
                .flat_map(|(bit, unit)| unit.1.iter().map(move |at| (bit, at)))
            {
                items[at] = Item::Gamma(
                    if choice >> bit & 1 == 1 {
                        Space::Extra
                    } else {
                        Space::Four
                    },
                    open[bit].0,
                );
            }
            if segments(&items)
                .all(|line| line.iter().filter(|item| is_extra(item)).count() % 2 == 0)
            {
                terms.extend(
                    self.separated(store, &items)?
                        .terms_times(others, &Coeff::ONE),
                );
            }
        }
        Ok(terms.into())
    }

    /// A word without n-dimensional matrices. Its extra-dimensional ones move to the end of
    /// their line and give their trace, and its projectors move to the front.
    fn separated(&mut self, store: &mut Store, items: &[Item]) -> Result<Poly> {
        let (mut words, mut rows) = (vec![(Items::new(), 1i8)], Vec::new());
        for line in segments(items) {
            let moves =
                |item: &Item| is_extra(item) || matches!(item, Item::Gamma5 | Item::Projector(_));
            if line.iter().any(|item| matches!(item, Item::Function(_))) && line.iter().any(moves) {
                return Err(Error::new(
                    "tHooftAlgebra cannot move matrices past a function that does not commute",
                ));
            }
            let (mut extra, mut sign) = (Slots::new(), 1);
            for item in line {
                extra.extend(item.slot().filter(|_| is_extra(item)));
                sign *= if item.is_four() && extra.len() % 2 == 1 {
                    -1
                } else {
                    1
                };
            }
            let fronts = fronts(line);
            let (head, body) = line.split_at(usize::from(line[0].opens()));
            let extend = |(word, so_far): &(Items, i8),
                          &(projector, weight): &(Option<Hand>, i8)| {
                let kept = body.iter().copied().filter(|item| !moves(item));
                (
                    word.iter()
                        .chain(head)
                        .copied()
                        .chain(projector.map(Item::Projector))
                        .chain(kept)
                        .collect(),
                    so_far * weight * sign,
                )
            };
            words = words
                .iter()
                .flat_map(|word| fronts.iter().map(|front| extend(word, front)))
                .collect();
            rows.extend((!extra.is_empty()).then_some(extra));
        }
        if words.is_empty() {
            return Ok(Poly::ZERO);
        }
        if !self.traces.contains_key(&rows) {
            let mut product = Poly::one();
            for row in &rows {
                let trace = self.wick.pairings(store, row)?;
                let both = store.product(&product, &trace)?;
                product = contract_metrics(store, &both)?;
            }
            self.traces.insert(rows.clone(), product);
        }
        let words: Poly = words
            .into_iter()
            .flat_map(|(word, sign)| store.word(word).scale(&i64::from(sign).into()))
            .collect();
        Ok(words.mul(&self.traces[&rows]))
    }
}

fn is_extra(item: &Item) -> bool {
    matches!(item, Item::Gamma(Space::Extra, _))
}

/// The projectors, with signs, that stand for all those of a line once they are at its front.
/// A massless bra takes them in. There are none if the line vanishes by chirality.
fn fronts(line: &[Item]) -> SmallVec<[(Option<Hand>, i8); 2]> {
    let weights = chiral_weights(line);
    let length = line.iter().filter(|item| item.is_four()).count();
    let known = !line.iter().any(|item| matches!(item, Item::Function(_)));
    let all = match (line[0], line[line.len() - 1]) {
        (Item::Bra(bra), Item::Ket(ket))
            if known && bra.rho == 0 && ket.rho == 0 && bra.hand.after(length) != ket.hand =>
        {
            vec![]
        }
        (Item::TraceOpen, Item::TraceClose) if known && length % 2 == 1 => vec![],
        (Item::Bra(bra), _) if bra.rho == 0 => vec![(None, weights[bra.hand as usize])],
        _ if weights[0] == weights[1] => vec![(None, weights[0])],
        _ => Hand::BOTH
            .map(|hand| (Some(hand), weights[hand as usize]))
            .into(),
    };
    all.into_iter().filter(|front| front.1 != 0).collect()
}
