//! Random values for the inputs of a routine, and random spinors for its legs.

use itertools::Itertools;

use super::{
    assumptions::Conservation,
    formula::{Leg, Table},
};
use crate::{
    expr::{Hand, Map},
    numeric::{Field, Momentum, digest, wedge, with_total},
};

/// λ and λ̃.
type Spinors<F> = [[<F as Field>::El; 2]; 2];

/// One over the angle between two legs that are nearly collinear.
const CLOSENESS: i64 = 10_000;

pub struct Point<'a, F: Field> {
    pub field: F,
    seed: u64,
    conservation: &'a Conservation,
    /// The keys of two legs that are nearly collinear.
    collinear: Option<[u64; 2]>,
    spinors: Map<u64, Spinors<F>>,
}

impl<'a, F: Field> Point<'a, F> {
    pub fn new(
        field: F,
        seed: u64,
        conservation: &'a Conservation,
        collinear: Option<[u64; 2]>,
    ) -> Self {
        Point {
            field,
            seed,
            conservation,
            collinear,
            spinors: Map::default(),
        }
    }

    pub fn drawn(&self, key: u64) -> F::El {
        self.field
            .random(crate::numeric::scramble(digest(&(self.seed, key))))
    }

    pub fn bracket(&mut self, table: Table, legs: [&Leg; 2]) -> F::El {
        let (field, [i, j]) = (self.field, legs.map(|leg| self.of_leg(leg)));
        match table {
            Table::Angle => wedge(&field, i[0], j[0]),
            Table::Square => wedge(&field, i[1], j[1]),
            Table::Invariant => field.mul(wedge(&field, i[0], j[0]), wedge(&field, j[1], i[1])),
        }
    }

    fn of_leg(&mut self, leg: &Leg) -> Spinors<F> {
        if let Some(family) = leg.family.filter(|_| !self.spinors.contains_key(&leg.key)) {
            self.conserve(family);
        }
        let known = self.spinors.get(&leg.key).copied();
        let spinors = known.unwrap_or_else(|| self.free(leg.key));
        *self.spinors.entry(leg.key).or_insert(spinors)
    }

    fn free(&self, key: u64) -> Spinors<F> {
        let field = self.field;
        let part = |hand: usize, at: usize| {
            let of = |key: u64| self.drawn(digest(&(key, hand, at)));
            match self.collinear.filter(|pair| pair[1] == key) {
                Some([other, _]) => field.add(field.mul(field.int(CLOSENESS), of(other)), of(key)),
                None => field.mul(field.int(CLOSENESS), of(key)),
            }
        };
        let unit = field.inv(field.int(CLOSENESS)).unwrap_or(field.one());
        [0, 1].map(|hand| [0, 1].map(|at| field.mul(unit, part(hand, at))))
    }

    /// Solves Σ ±λλ̃ = 0 for two of the λ̃.
    fn conserve(&mut self, family: u64) {
        let field = self.field;
        let signs = self
            .conservation
            .0
            .iter()
            .map(|member| field.int(if member.1 { -1 } else { 1 }));
        let keyed = signs
            .enumerate()
            .map(|(at, sign)| (Leg::conserved_key(family, at), sign));
        let all = keyed
            .sorted_by_key(|member| self.collinear.is_some_and(|pair| pair.contains(&member.0)))
            .map(|(key, sign)| (key, sign, self.free(key)))
            .collect_vec();
        self.spinors
            .extend(all.iter().map(|member| (member.0, member.2)));
        let [(first, sign, x), (second, other_sign, y), ref rest @ ..] = all[..] else {
            return;
        };
        let mut total = Momentum::general(&field, [field.zero(); 4]);
        for &(_, of_leg, spinors) in rest {
            let factor = field.neg(field.mul(sign, of_leg));
            total.add(&field, factor, &Momentum::massless(&field, spinors));
        }
        let solved = with_total(&field, Hand::Square, [x, y], sign != other_sign, total.four);
        let degenerate = [x, y].map(|[angle, _]| [angle, [field.zero(); 2]]);
        (self.spinors).extend(
            [first, second]
                .into_iter()
                .zip(solved.unwrap_or(degenerate)),
        );
    }
}
