//! Horner's scheme on the sums of a circuit, by flops.

use ordered_float::OrderedFloat;

use super::classes::Circuit;
use crate::{
    circuit::flops::{Flops, Operation},
    expr::{AtomId, Coeff, Poly, Term, horner},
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

fn factors((mono, coeff): &Term) -> impl Iterator<Item = Factor> {
    let class = |&(id, power): &(AtomId, i32)| Factor::Class {
        id,
        is_below: power < 0,
    };
    let number = (!coeff.abs().is_one()).then(|| Factor::Number(coeff.abs()));
    mono.factors().iter().map(class).chain(number)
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

impl Circuit {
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
        while let Some(places) = self.best_group(sum.terms(), flops, seed) {
            let mut rest = Vec::from_iter(sum);
            let with = horner::take(&mut rest, &places);
            rest.push(self.term(&with.into()));
            sum = rest.into();
        }
        sum
    }

    fn best_group(&self, terms: &[Term], flops: &Flops, seed: u64) -> Option<Vec<usize>> {
        let tallies: Vec<_> = terms.iter().map(|term| Tally::of(self, term)).collect();
        let gain = |factor: &Factor, places: &[usize]| {
            let noise = digest(&(seed, factor, terms.len())) as f64 / u64::MAX as f64;
            let weight = if seed == 0 { 1.0 } else { 1.0 - NOISE * noise };
            let saved = self.saving(factor, places.iter().map(|&place| tallies[place]), flops);
            (saved > 0.0).then_some(OrderedFloat(saved * weight))
        };
        horner::best(horner::choices(terms, factors, gain))
    }

    /// The flops that some terms lose with a factor, less those of multiplying their sum by it.
    fn saving(&self, factor: &Factor, terms: impl Iterator<Item = Tally>, flops: &Flops) -> f64 {
        let (mut saved, mut leaves_complex) = (0.0, false);
        for whole in terms {
            let (mut rest, mut division) = (whole, 0.0);
            match *factor {
                Factor::Class { id, is_below } => {
                    *rest.count_of(self, id) -= 1;
                    division = f64::from(is_below) * self.division(id, flops);
                }
                Factor::Number(_) => rest.constants -= 1,
            }
            saved += whole.flops(flops) - rest.flops(flops) + division;
            leaves_complex |= rest.complex > 0;
        }
        let is_complex =
            matches!(*factor, Factor::Class { id, .. } if self.class(id).sort.is_complex);
        saved - flops.of(Operation::Product, is_complex, leaves_complex)
    }
}
