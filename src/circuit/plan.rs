//! A graph of additions, multiplications and divisions, and its flops.

use smallvec::SmallVec;

use crate::{
    circuit::flops::{Flops, Operation, Sort},
    expr::{AtomId, Coeff},
    numeric::Field,
};

/// The result of a step.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Operand {
    pub step: u32,
    /// It is a divisor in a product, and negated anywhere else.
    pub is_flipped: bool,
}

impl Operand {
    pub fn of(step: usize) -> Operand {
        Operand {
            step: step as u32,
            is_flipped: false,
        }
    }

    pub fn index(self) -> usize {
        self.step as usize
    }

    pub fn flipped(self, flips: bool) -> Operand {
        Operand {
            is_flipped: self.is_flipped != flips,
            ..self
        }
    }
}

pub type Operands = SmallVec<[Operand; 4]>;

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Step {
    /// With its argument, if it has one.
    Input(AtomId, Operands),
    /// It is not negative.
    Number(Coeff),
    Sum(Operands),
    Product(Operands),
}

impl Step {
    pub fn operands(&self) -> &[Operand] {
        match self {
            Step::Number(_) => &[],
            Step::Input(_, all) | Step::Sum(all) | Step::Product(all) => all,
        }
    }

    pub(super) fn operands_mut(&mut self) -> Option<&mut Operands> {
        match self {
            Step::Number(_) => None,
            Step::Input(_, all) | Step::Sum(all) | Step::Product(all) => Some(all),
        }
    }
}

/// The steps are in no order, and some may be unused.
#[derive(Default)]
pub struct Plan {
    pub steps: Vec<Step>,
    pub sorts: Vec<Sort>,
    pub results: Vec<Operand>,
}

impl Plan {
    pub(super) fn push(&mut self, step: Step, sort: Sort) -> Operand {
        self.steps.push(step);
        self.sorts.push(sort);
        Operand::of(self.steps.len() - 1)
    }

    pub fn sort(&self, operand: Operand) -> Sort {
        self.sorts[operand.index()]
    }

    pub(super) fn sort_of(&self, operands: &[Operand]) -> Sort {
        Sort::of_all(operands.iter().map(|&operand| self.sort(operand)))
    }

    /// How often each step is needed for the results.
    pub fn uses(&self) -> Vec<u32> {
        let (mut uses, mut pending) = (vec![0; self.steps.len()], self.results.clone());
        while let Some(operand) = pending.pop() {
            uses[operand.index()] += 1;
            if uses[operand.index()] == 1 {
                pending.extend(self.steps[operand.index()].operands());
            }
        }
        uses
    }

    /// The steps that the results need, each after its operands.
    pub fn order(&self) -> Vec<usize> {
        let (mut order, mut is_seen) = (Vec::new(), vec![false; self.steps.len()]);
        let results = self.results.iter().rev();
        let mut pending: Vec<_> = results.map(|result| (result.index(), false)).collect();
        while let Some((step, is_ready)) = pending.pop() {
            if is_ready {
                order.push(step);
            } else if !std::mem::replace(&mut is_seen[step], true) {
                pending.push((step, true));
                let operands = self.steps[step].operands().iter().rev();
                pending.extend(operands.map(|operand| (operand.index(), false)));
            }
        }
        order
    }

    /// The results in any field. `input` is given the values of its arguments, where they have one.
    pub fn run<F: Field>(
        &self,
        f: F,
        mut input: impl FnMut(AtomId, &[Option<F::El>]) -> Option<F::El>,
    ) -> Option<Vec<F::El>> {
        let mut values = vec![None; self.steps.len()];
        let signed = |values: &[Option<F::El>], term: &Operand| {
            values[term.index()].map(|value| if term.is_flipped { f.neg(value) } else { value })
        };
        for at in self.order() {
            let product = |factors: &Operands, are_divisors: bool| {
                let mut side = factors
                    .iter()
                    .filter(|factor| factor.is_flipped == are_divisors);
                side.try_fold(f.one(), |product, factor| {
                    Some(f.mul(product, values[factor.index()]?))
                })
            };
            values[at] = match &self.steps[at] {
                Step::Number(number) => f.rational(number),
                Step::Sum(terms) => terms.iter().try_fold(f.zero(), |sum, term| {
                    Some(f.add(sum, signed(&values, term)?))
                }),
                Step::Product(factors) => product(factors, false)
                    .zip(product(factors, true))
                    .and_then(|(above, below)| f.div(above, below)),
                Step::Input(id, arguments) => input(
                    *id,
                    &Vec::from_iter(arguments.iter().map(|argument| signed(&values, argument))),
                ),
            };
        }
        self.results
            .iter()
            .map(|result| signed(&values, result))
            .collect()
    }

    pub fn flops(&self, flops: &Flops) -> f64 {
        let steps = self.steps.iter().zip(&self.sorts).zip(self.uses());
        let needed = steps.filter(|((_, sort), uses)| *uses > 0 && !sort.is_constant);
        let of_step = |step: &Step| match step {
            Step::Sum(terms) => self.flops_of_sum(terms, flops),
            Step::Product(factors) => self.flops_of_product(factors, flops),
            _ => 0.0,
        };
        needed.map(|((step, _), _)| of_step(step)).sum()
    }

    /// The real terms are added first.
    fn flops_of_sum(&self, terms: &[Operand], flops: &Flops) -> f64 {
        let is_complex = |term: &&Operand| self.sort(**term).is_complex;
        let complex = terms.iter().filter(is_complex).count();
        flops.of_many(Operation::Sum, terms.len() - complex, complex)
    }

    /// It is worked out as reals / (real divisors) × complex factors / (complex divisors).
    pub(super) fn flops_of_product(&self, factors: &[Operand], flops: &Flops) -> f64 {
        let mut counts = [[0; 2]; 2];
        for &factor in factors {
            counts[usize::from(self.sort(factor).is_complex)][usize::from(factor.is_flipped)] += 1;
        }
        let [[real, real_below], [complex, complex_below]] = counts;
        let mut total = flops.of_many(Operation::Product, real.max(real_below.min(1)), complex);
        if real_below > 0 {
            total += flops.of_many(Operation::Product, real_below, 0);
            total += flops.of(Operation::Quotient, false, false);
        }
        if complex_below > 0 {
            total += flops.of_many(Operation::Product, 0, complex_below);
            total += flops.of(Operation::Quotient, complex > 0, true);
        }
        total
    }
}
