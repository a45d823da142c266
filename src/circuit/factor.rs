//! Horner's scheme, by flops: the factor that saves most is taken out of the terms that hold it.

use ordered_float::OrderedFloat;

use super::classes::Circuit;
use crate::{
    circuit::flops::{Flops, Operation},
    expr::{AtomId, Coeff, OrderedMap, Poly, Term},
    numeric::digest,
};

/// How far a seed may move the saving of a factor.
const NOISE: f64 = 0.6;
/// The part of a division that a divisor is taken to cost beyond a factor. Most are shared.
const SHARE_OF_DIVISION: f64 = 0.1;

#[derive(Clone, PartialEq, Eq, Hash)]
enum Factor {
    Class { id: AtomId, is_below: bool },
    Number(Coeff),
}

impl Factor {
    fn divides(&self, (mono, coeff): &Term) -> bool {
        match self {
            Factor::Class { id, is_below: true } => mono.exponent(*id) < 0,
            Factor::Class { id, .. } => mono.exponent(*id) > 0,
            Factor::Number(size) => coeff.abs() == *size,
        }
    }
}

/// The operands of a term. Its constants count as one real.
#[derive(Clone, Copy)]
struct Tally {
    real: usize,
    complex: usize,
    constants: usize,
}

impl Tally {
    fn of(circuit: &Circuit, (mono, coeff): &Term) -> Tally {
        let mut tally = Tally {
            real: 0,
            complex: 0,
            constants: usize::from(!coeff.abs().is_one()),
        };
        for &(id, power) in mono.factors() {
            *tally.count_of(circuit, id) += power.unsigned_abs() as usize;
        }
        tally
    }

    fn count_of(&mut self, circuit: &Circuit, id: AtomId) -> &mut usize {
        let sort = circuit.class(id).sort;
        match (sort.is_complex, sort.is_constant) {
            (true, _) => &mut self.complex,
            (false, true) => &mut self.constants,
            (false, false) => &mut self.real,
        }
    }

    fn flops(self, flops: &Flops) -> f64 {
        let real = self.real + self.constants.min(1);
        flops.of_many(Operation::Product, real, self.complex)
    }
}

/// What taking one factor out would save.
#[derive(Default)]
struct Saving {
    terms: usize,
    in_terms: f64,
    leaves_complex: bool,
}

impl Circuit {
    fn is_complex(&self, factor: &Factor) -> bool {
        matches!(factor, Factor::Class { id, .. } if self.class(*id).sort.is_complex)
    }

    /// An estimate of the flops of a sum, without those of the classes in it.
    pub(super) fn own_flops(&self, sum: &Poly, flops: &Flops) -> f64 {
        let (mut total, mut complex) = (0.0, 0);
        for term in sum.terms() {
            let tally = Tally::of(self, term);
            complex += tally.complex.min(1);
            total += tally.flops(flops);
            let divisors = term.0.factors().iter().filter(|factor| factor.1 < 0);
            total += divisors
                .map(|factor| self.division(factor.0, flops))
                .sum::<f64>();
        }
        total + flops.of_many(Operation::Sum, sum.len() - complex, complex)
    }

    fn division(&self, id: AtomId, flops: &Flops) -> f64 {
        SHARE_OF_DIVISION * flops.of(Operation::Quotient, false, self.class(id).sort.is_complex)
    }

    /// The sum with its factors taken out. What they leave are classes. The seed 0 is purely greedy.
    pub(super) fn factored(&mut self, sum: &Poly, flops: &Flops, seed: u64) -> Poly {
        let mut sum = sum.clone();
        while let Some(factor) = self.best_factor(&sum, flops, seed) {
            let (with, mut rest): (Vec<_>, Vec<_>) =
                sum.into_iter().partition(|term| factor.divides(term));
            rest.push(self.term(&with.into()));
            sum = rest.into();
        }
        sum
    }

    fn best_factor(&self, sum: &Poly, flops: &Flops, seed: u64) -> Option<Factor> {
        let gain = |(factor, saving): (Factor, Saving)| {
            let is_complex = self.is_complex(&factor);
            let price = flops.of(Operation::Product, is_complex, saving.leaves_complex);
            let noise = digest(&(seed, &factor, sum.len())) as f64 / u64::MAX as f64;
            let weight = if seed == 0 { 1.0 } else { 1.0 - NOISE * noise };
            ((saving.in_terms - price) * weight, factor)
        };
        let savings = self.savings(sum, flops).into_iter();
        let gains = savings.filter(|candidate| candidate.1.terms > 1).map(gain);
        let best = gains.max_by_key(|candidate| OrderedFloat(candidate.0));
        best.filter(|candidate| candidate.0 > 0.0)
            .map(|candidate| candidate.1)
    }

    fn savings(&self, sum: &Poly, flops: &Flops) -> OrderedMap<Factor, Saving> {
        let mut savings = OrderedMap::<Factor, Saving>::default();
        for term in sum.terms() {
            let whole = Tally::of(self, term);
            let mut note = |factor: Factor, rest: Tally, extra: f64| {
                let saving = savings.entry(factor).or_default();
                saving.terms += 1;
                saving.in_terms += whole.flops(flops) - rest.flops(flops) + extra;
                saving.leaves_complex |= rest.complex > 0;
            };
            for &(id, power) in term.0.factors() {
                let (mut rest, is_below) = (whole, power < 0);
                *rest.count_of(self, id) -= 1;
                let extra = if is_below {
                    self.division(id, flops)
                } else {
                    0.0
                };
                note(Factor::Class { id, is_below }, rest, extra);
            }
            if !term.1.abs().is_one() {
                let constants = whole.constants - 1;
                note(
                    Factor::Number(term.1.abs()),
                    Tally { constants, ..whole },
                    0.0,
                );
            }
        }
        savings
    }
}
