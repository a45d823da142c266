//! The grade of a value, from the powers of t that it gains as the spinors are scaled by t.

use std::iter::successors;

use itertools::Itertools;

use super::grade::{Grade, Grading};
use crate::{
    expr::{Store, Sym},
    numeric::{Derived, Evaluate, Evaluator, Field, Point, Prime, Sampler, scramble},
};

/// Twice the highest mass dimension that is looked for.
const HIGHEST_POWER: i64 = 400;

/// One value gives several weights, as the digits of its power of t. So they lie within ±40.
const BASE: i64 = 81;
const DIGITS: usize = 3;
const HIGHEST_NUMBER: i64 = BASE.pow(DIGITS as u32) / 2;

pub struct Scaling {
    field: Prime,
    t: u64,
    /// For each entry of a grade after the dimension, a vector and the powers of t for its two spinors and its components.
    entries: Vec<(Sym, [i64; 3])>,
}

impl Scaling {
    pub fn new(store: &Store, grading: &Grading, field: Prime) -> Scaling {
        let powers = |t: u64| successors(Some(t), move |&power| Some(field.mul(power, t)));
        let has_distinct_powers = |&t: &u64| {
            t != 0
                && !powers(t)
                    .take(2 * HIGHEST_NUMBER as usize)
                    .contains(&field.one())
        };
        let mut candidates = (1..100).map(|number| field.random(scramble(number)));
        let weights = grading.massless.iter().map(|&leg| (leg, [1, -1, 0]));
        let degree = |&vector: &Sym| (vector, [1, 1, 1 + i64::from(store.is_massless(vector))]);
        let bold = grading.bold.iter().map(|&leg| (leg, [1, 1, 0]));
        Scaling {
            field,
            t: candidates.find(has_distinct_powers).unwrap_or(0),
            entries: weights
                .chain(grading.free.iter().map(degree))
                .chain(bold)
                .collect(),
        }
    }

    fn t_to_the(&self, power: i64) -> u64 {
        let order = self.field.modulus() as i64 - 1;
        self.field.pow(self.t, power.rem_euclid(order) as u64)
    }

    /// The point itself, and then those whose values are compared with its own.
    pub fn points(
        &self,
        store: &Store,
        point: &Point<Prime>,
    ) -> Option<Vec<Point<Prime, Derived>>> {
        let whole = point.rescaled(
            store,
            |_| [1, 1, 2].map(|power| self.t_to_the(power)),
            self.t_to_the(2),
        );
        let of_entries = |entries: &[(Sym, [i64; 3])]| {
            let power = |vector: Sym, part: usize| {
                let digits = entries
                    .iter()
                    .map(|entry| if entry.0 == vector { entry.1[part] } else { 0 });
                digits.rfold(0, |higher, digit| higher * BASE + digit)
            };
            let factors = |vector| [0, 1, 2].map(|part| self.t_to_the(power(vector, part)));
            point.rescaled(store, factors, self.field.one())
        };
        let first = [Some(point.fixed(store)), whole];
        first
            .into_iter()
            .chain(self.entries.chunks(DIGITS).map(of_entries))
            .collect()
    }

    /// From the values at those points. `None` unless they differ by powers of t.
    pub fn grade(&self, values: &[u64]) -> Option<Grade> {
        let (&original, scaled) = values.split_first()?;
        let mut grade = Grade::from_elem(
            self.power(original, *scaled.first()?, HIGHEST_POWER)? / 2,
            1,
        );
        for (entries, &value) in self.entries.chunks(DIGITS).zip(&scaled[1..]) {
            let mut number = self.power(original, value, HIGHEST_NUMBER)?;
            for _ in entries {
                let digit = (number + BASE / 2).rem_euclid(BASE) - BASE / 2;
                grade.push(digit);
                number = (number - digit) / BASE;
            }
            (number == 0).then_some(())?;
        }
        Some(grade)
    }

    /// The power of t that takes one value to another.
    fn power(&self, from: u64, to: u64, highest: i64) -> Option<i64> {
        let steps = successors(Some([from, to]), |pair| {
            Some(pair.map(|value| self.field.mul(value, self.t)))
        });
        (0..=highest)
            .zip(steps)
            .find_map(|(power, [up, down])| match (up == to, down == from) {
                (true, _) => Some(power),
                (_, true) => Some(-power),
                _ => None,
            })
    }
}

/// `None` if the value is zero, or a sum of parts that differ in their grades.
pub fn grade(store: &Store, value: &dyn Evaluate, grading: &Grading) -> Option<Grade> {
    let point = Sampler::new(0).sample(store, &[value]).ok()?.point;
    let scaling = Scaling::new(store, grading, point.field);
    let at = |point| {
        value
            .at(store, &mut Evaluator::new(point))
            .filter(|&value| value != 0)
    };
    let values = scaling.points(store, &point)?.into_iter().map(at);
    scaling.grade(&values.collect::<Option<Vec<_>>>()?)
}
