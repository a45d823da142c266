//! Rewrites that are found from values. They propose forms to the e-graph, which takes those whose
//! values agree, and a prime of their own confirms every number that they reconstruct.

mod anatomy;
mod equal_values;
mod fit;
mod grade;
mod letters;

pub use grade::Grading;
pub use letters::{Alphabet, vector_letters};

use super::{
    Search,
    graph::{Forms, Verdict},
    rules::Builtin,
};
use crate::expr::{Coeff, Mono, OrderedMap, Poly};

impl Search<'_> {
    /// Adds a proposal to the class of `value`, if it is equal to it.
    fn propose(&mut self, value: &Poly, proposal: Poly, rule: Builtin) -> Option<Poly> {
        let store = &self.graph.analysis.store;
        let mut witness = self.witness.sample(store, &[value]).ok()?;
        let equal = witness.poly(store, value) == witness.poly(store, &proposal)
            && self.graph.equate(value, &proposal, rule.name()) == Verdict::Equal;
        equal.then(|| self.stats.applied(self.rules.position(rule)))?;
        Some(proposal)
    }

    /// Zero, if that is the value.
    pub(super) fn as_zero(&mut self, value: &Poly) -> Option<Poly> {
        let vanishes = self.rules.has(Builtin::EqualValues)
            && self.graph.analysis.of(value)?.iter().all(|&own| own == 0);
        if vanishes {
            self.propose(value, Poly::ZERO, Builtin::EqualValues)
        } else {
            None
        }
    }

    /// The cheapest product of letters with this value, or else, if `fit` is set, short sums of them.
    pub(super) fn in_letters(&mut self, value: &Poly, fit: bool) -> Vec<Poly> {
        let (factors, fit) = (
            self.rules.has(Builtin::Factors),
            fit && self.rules.has(Builtin::SparseFit),
        );
        let clock = self.stats.start();
        let Some(anatomy) = ((factors || fit) && !self.budget.control.is_stopped())
            .then(|| self.anatomy(value))
            .flatten()
        else {
            return Vec::new();
        };
        let product = anatomy.product(&mut self.graph.analysis.store);
        self.stats.matched(
            self.rules.position(Builtin::Factors),
            usize::from(product.is_some()),
            clock,
        );
        let rule = if factors {
            Builtin::Factors
        } else {
            Builtin::SparseFit
        };
        if let Some(product) =
            product.and_then(|product| self.with_coefficients(value, vec![product], rule))
        {
            return vec![product];
        }
        let clock = self.stats.start();
        let sums = if fit {
            self.as_sums(value, &anatomy)
        } else {
            Vec::new()
        };
        self.stats
            .matched(self.rules.position(Builtin::SparseFit), sums.len(), clock);
        sums
    }

    /// The letters of the true denominator with their orders, and whether those are all.
    pub fn poles(&mut self, value: &Poly) -> (Vec<(Poly, i32)>, bool) {
        let (mut poles, mut complete) = (OrderedMap::<Poly, i32>::default(), true);
        let (_, parts) = self.parts(value);
        for (spectators, part) in parts {
            if self.as_zero(&part).is_some() {
                continue;
            }
            let store = &self.graph.analysis.store;
            let mixed = spectators
                .factors()
                .iter()
                .filter(|factor| factor.1 < 0 && store.facts(factor.0).kinematic);
            let mut own: Vec<(Poly, i32)> =
                mixed.map(|&(id, power)| (Poly::atom(id), power)).collect();
            let anatomy = self.anatomy(&part);
            complete &= anatomy
                .as_ref()
                .is_some_and(|anatomy| !anatomy.unexplained[1]);
            own.extend(anatomy.iter().flat_map(|anatomy| {
                anatomy
                    .letters
                    .iter()
                    .map(|letter| letter.poly.clone())
                    .zip(anatomy.powers().powers)
            }));
            for (letter, power) in own.into_iter().filter(|pole| pole.1 < 0) {
                poles
                    .entry(letter.scale(&letter.content().pow(-1)))
                    .and_modify(|order| *order = (-power).max(*order))
                    .or_insert(-power);
            }
        }
        (poles.into_iter().collect(), complete)
    }

    /// The value as a combination of these products, with rational coefficients.
    fn with_coefficients(
        &mut self,
        value: &Poly,
        products: Vec<Mono>,
        rule: Builtin,
    ) -> Option<Poly> {
        let store = &self.graph.analysis.store;
        let f = self.solver.field;
        let mut rows = Vec::new();
        for _ in 0..products.len() {
            let mut at = self.solver.sample(store, &[value]).ok()?;
            let mut row = products
                .iter()
                .map(|product| at.mono(store, product))
                .collect::<Option<Vec<_>>>()?;
            row.push(at.poly(store, value)?);
            rows.push(row);
        }
        let pivots = crate::numeric::linear::echelon(&f, &mut rows);
        let term = |(&pivot, row): (&usize, &Vec<u64>)| {
            Some((
                products.get(pivot)?.clone(),
                f.reconstruct(*row.last()?).unwrap_or(Coeff::ZERO),
            ))
        };
        let proposal = pivots
            .iter()
            .zip(&rows)
            .map(term)
            .collect::<Option<Poly>>()?;
        self.propose(value, store.ungroup(proposal), rule)
    }
}
