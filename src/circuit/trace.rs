//! A plan in real operations, recorded while code that is generic over its numbers runs.
//!
//! As in a [`Circuit`](super::Circuit), steps are found by their values at a point of a prime field. So what is equal on shell is
//! worked out once, also up to a sign or a conjugate, and what is zero there is never worked out.

use std::cell::RefCell;

use smallvec::smallvec;

use super::{Operand, Plan, Sort, Step};
use crate::{
    expr::{AtomId, Coeff, Map, OrderedSet},
    numeric::{Field, Prime, complex::Reals, digest},
};

/// A step that is no arithmetic.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Source {
    /// At this place among the E, px, py, pz of all momenta.
    Component(usize),
    Parameter(usize),
    /// Its argument, for which the caller knows a value in the prime field. It parts the functions from the rational rest.
    Coordinate(usize),
    Sqrt,
    Log,
    /// Of y and x.
    Atan2,
    /// Its second argument if the first is above zero, and else its third.
    IfPositive,
}

/// Doubles hold the integers up to here exactly.
const EXACT: i64 = 1 << 53;

pub struct Trace {
    pub field: Prime,
    steps: RefCell<Steps>,
}

#[derive(Default)]
struct Steps {
    plan: Plan,
    sources: OrderedSet<Source>,
    values: Vec<u64>,
    by_value: Map<u64, Operand>,
}

impl Trace {
    pub fn new(field: Prime) -> Trace {
        let trace = Trace {
            field,
            steps: RefCell::default(),
        };
        for n in 0..=2 {
            (&trace).integer(n);
        }
        trace
    }

    /// The steps so far, used or not.
    pub fn steps(&self) -> usize {
        self.steps.borrow().values.len()
    }

    pub(super) fn into_plan(self, results: Vec<Operand>) -> (Plan, Vec<Source>) {
        let Steps { plan, sources, .. } = self.steps.into_inner();
        (Plan { results, ..plan }, sources.into_iter().collect())
    }

    fn value(&self, operand: Operand) -> u64 {
        let value = self.steps.borrow().values[operand.index()];
        if operand.is_flipped {
            self.field.neg(value)
        } else {
            value
        }
    }

    /// A step that has this value already, or else the new one.
    fn find_or_push(&self, value: u64, step: impl FnOnce() -> Step) -> Operand {
        let known = self.steps.borrow().by_value.get(&value).copied();
        known.unwrap_or_else(|| self.push(value, step()))
    }

    fn push(&self, value: u64, step: Step) -> Operand {
        let steps = &mut *self.steps.borrow_mut();
        let sort = match step {
            Step::Input(id, _) if matches!(steps.sources[id.index()], Source::Component(_)) => {
                Sort::REAL
            }
            _ => steps.plan.sort_of(step.operands()),
        };
        let operand = steps.plan.push(step, sort);
        steps.values.push(value);
        steps.by_value.entry(value).or_insert(operand);
        steps
            .by_value
            .entry(self.field.neg(value))
            .or_insert(operand.flipped(true));
        operand
    }

    fn input(&self, source: Source, arguments: &[Operand]) -> Step {
        let (place, _) = self.steps.borrow_mut().sources.insert_full(source);
        Step::Input(AtomId(place as u32), arguments.into())
    }

    /// A step that no identity relates to any other.
    pub fn call(&self, source: Source, arguments: &[Operand]) -> Operand {
        let value = self.field.random(digest(&(source, arguments)));
        self.find_or_push(value, || self.input(source, arguments))
    }

    /// A step with this value at the point.
    pub fn with_value(&self, source: Source, arguments: &[Operand], value: u64) -> Operand {
        self.push(value, self.input(source, arguments))
    }
}

fn unsigned(operand: Operand) -> Operand {
    Operand::of(operand.index())
}

/// Signs stand outside of products, and no sum starts with one.
impl Reals for &Trace {
    type Real = Operand;

    fn integer(&self, n: i64) -> Operand {
        if n.unsigned_abs() > EXACT as u64 {
            let high = self.times(self.integer(n / EXACT), self.integer(EXACT));
            return self.plus(high, self.integer(n % EXACT));
        }
        let number = self.find_or_push(self.field.int(n.abs()), || {
            Step::Number(Coeff::from(n.abs()))
        });
        if n < 0 { self.negated(number) } else { number }
    }

    fn plus(&self, a: Operand, b: Operand) -> Operand {
        let (a, b) = if a.is_flipped { (b, a) } else { (a, b) };
        if a.is_flipped {
            return self.negated(self.plus(unsigned(a), unsigned(b)));
        }
        let value = self.field.add(self.value(a), self.value(b));
        self.find_or_push(value, || Step::Sum(smallvec![a, b]))
    }

    fn negated(&self, a: Operand) -> Operand {
        a.flipped(self.value(a) != 0)
    }

    fn times(&self, a: Operand, b: Operand) -> Operand {
        let (is_negative, [a, b]) = (a.is_flipped != b.is_flipped, [a, b].map(unsigned));
        let value = self.field.mul(self.value(a), self.value(b));
        self.find_or_push(value, || Step::Product(smallvec![a, b]))
            .flipped(is_negative && value != 0)
    }

    fn over(&self, a: Operand, b: Operand) -> Option<Operand> {
        let (is_negative, [a, b]) = (a.is_flipped != b.is_flipped, [a, b].map(unsigned));
        let value = self.field.div(self.value(a), self.value(b))?;
        let quotient = self.find_or_push(value, || Step::Product(smallvec![a, b.flipped(true)]));
        Some(quotient.flipped(is_negative && value != 0))
    }

    fn root_of_integer(&self, n: i64) -> Option<Operand> {
        let radicand = self.integer(n);
        Some(self.find_or_push(self.field.sqrt(n)?, || {
            self.input(Source::Sqrt, &[radicand])
        }))
    }
}
