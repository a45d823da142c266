//! All products of plain letters with a given grade.

use std::rc::Rc;

use super::problem::Problem;
use super::work;
use crate::{
    expr::{Atom, Hand, Map},
    fit::{
        grade::{Grade, Grading},
        product::{Product, product_of},
    },
};

/// The most products of one grade, and the most steps to find them in.
const MOST: usize = 1500;
const MOST_STEPS: u64 = 200_000;

pub struct Filler {
    legs: usize,
    /// The letter of each bracket, by hand and legs.
    brackets: Map<(Hand, usize, usize), u16>,
    /// Masses, and brackets, chains and dot products with vectors that are not massless.
    others: Vec<usize>,
    /// For each free vector and each bold one, its leg if it is massless.
    free: Vec<Option<usize>>,
    known: Map<Grade, Rc<Vec<Product>>>,
    steps: u64,
}

impl Filler {
    pub fn new(problem: &Problem, grading: &Grading) -> Filler {
        let leg = |sym| grading.massless.binary_search(sym).ok();
        let (mut brackets, mut others) = (Map::default(), Vec::new());
        for (at, letter) in problem
            .letters
            .iter()
            .enumerate()
            .filter(|letter| !letter.1.is_sum())
        {
            match letter.poly.atoms().next().map(|id| problem.store.atom(id)) {
                Some(Atom::Bracket(hand, i, j)) if leg(i).and(leg(j)).is_some() => {
                    brackets.extend(leg(i).zip(leg(j)).map(|(i, j)| ((*hand, i, j), at as u16)))
                }
                _ => others.extend((letter.grade[0] > 0).then_some(at)),
            }
        }
        Filler {
            legs: grading.massless.len(),
            brackets,
            others,
            free: grading.free.iter().chain(&grading.bold).map(leg).collect(),
            known: Map::default(),
            steps: 0,
        }
    }

    /// How many angle and square brackets the grade takes, if they can carry its weights.
    fn counts(&self, grade: &Grade) -> Option<[i64; 2]> {
        let (mut totals, mut largest) = ([0; 2], [0; 2]);
        for &weight in &grade[1..=self.legs] {
            totals = [totals[0] + weight.max(0), totals[1] - weight.min(0)];
            largest = [largest[0].max(weight), largest[1].max(-weight)];
        }
        let fourfold = 2 * grade[0] + totals[0] - totals[1];
        let counts = [fourfold / 4, grade[0] - fourfold / 4];
        (2 * grade[0] >= totals[0] + totals[1]
            && counts[0] >= largest[0]
            && counts[1] >= largest[1]
            && (fourfold % 4 == 0 || !self.others.is_empty()))
        .then_some(counts)
    }

    /// A quick test that every grade passes which has a product.
    pub fn is_possible(&self, grade: &Grade) -> bool {
        let weights = grade[1..=self.legs]
            .iter()
            .map(|weight| weight.abs())
            .sum::<i64>();
        grade[1 + self.legs..].iter().all(|&degree| degree >= 0)
            && if self.others.is_empty() {
                self.counts(grade).is_some()
            } else {
                2 * grade[0] >= weights
            }
    }

    pub fn fillings(
        &mut self,
        problem: &Problem,
        grade: &Grade,
        work: &mut u64,
    ) -> Rc<Vec<Product>> {
        if !self.known.contains_key(grade) {
            let mut found = Vec::new();
            self.steps = 0;
            self.with_others(problem, grade, 0, &mut Vec::new(), &mut found);
            *work += work::fillings(self.steps, found.len());
            self.known.insert(grade.clone(), Rc::new(found));
        }
        self.known[grade].clone()
    }

    fn is_done(&mut self, found: usize) -> bool {
        self.steps += 1;
        found >= MOST || self.steps > MOST_STEPS
    }

    fn with_others(
        &mut self,
        problem: &Problem,
        grade: &Grade,
        first: usize,
        chosen: &mut Vec<(u16, i16)>,
        found: &mut Vec<Product>,
    ) {
        if self.is_done(found.len()) || !self.is_possible(grade) {
            return;
        }
        let degrees = &grade[1 + self.legs..];
        let weights = &grade[1..=self.legs];
        let spare = 2 * grade[0] - weights.iter().map(|weight| weight.abs()).sum::<i64>();
        if self.counts(grade).is_some()
            && spare % 2 == 0
            && self
                .free
                .iter()
                .zip(degrees)
                .all(|(leg, &degree)| leg.is_some() || degree == 0)
        {
            // A leg has as many more spinors of one hand as its weight says, and any number of pairs.
            let fixed = |leg: usize| {
                self.free
                    .iter()
                    .position(|&known| known == Some(leg))
                    .map(|at| (degrees[at] - weights[leg].abs()) / 2)
            };
            let pairs: Vec<Option<i64>> = (0..self.legs).map(fixed).collect();
            let mut spinors = [1, -1].map(|sign| {
                weights
                    .iter()
                    .map(|weight| (sign * weight).max(0))
                    .collect()
            });
            self.with_pairs(&pairs, spare / 2, &mut spinors, chosen, found);
        }
        for at in first..self.others.len() {
            let rest = grade
                .iter()
                .zip(&problem.letters[self.others[at]].grade)
                .map(|(total, of_letter)| total - of_letter)
                .collect();
            chosen.push((self.others[at] as u16, 1));
            self.with_others(problem, &rest, at, chosen, found);
            chosen.pop();
        }
    }

    fn with_pairs(
        &mut self,
        fixed: &[Option<i64>],
        spare: i64,
        spinors: &mut [Vec<i64>; 2],
        chosen: &mut Vec<(u16, i16)>,
        found: &mut Vec<Product>,
    ) {
        let [wanted, rest @ ..] = fixed else {
            return if spare == 0 {
                self.with_brackets(0, (0, 0), spinors, chosen, found)
            };
        };
        let leg = self.legs - fixed.len();
        for pairs in wanted.map_or(if rest.is_empty() { spare } else { 0 }..=spare, |wanted| {
            wanted.max(0)..=wanted.min(spare)
        }) {
            spinors.iter_mut().for_each(|hand| hand[leg] += pairs);
            if !self.is_done(found.len()) {
                self.with_pairs(rest, spare - pairs, spinors, chosen, found);
            }
            spinors.iter_mut().for_each(|hand| hand[leg] -= pairs);
        }
    }

    /// Pairs up the spinors of one hand and then of the other, in brackets from `last` on.
    fn with_brackets(
        &mut self,
        hand: usize,
        last: (usize, usize),
        spinors: &mut [Vec<i64>; 2],
        chosen: &mut Vec<(u16, i16)>,
        found: &mut Vec<Product>,
    ) {
        let is_uneven =
            |counts: &Vec<i64>| 2 * counts.iter().max().unwrap_or(&0) > counts.iter().sum();
        if self.is_done(found.len()) || spinors.iter().any(is_uneven) {
            return;
        }
        let Some(i) = spinors[hand].iter().position(|&count| count > 0) else {
            return if hand == 0 {
                self.with_brackets(1, (0, 0), spinors, chosen, found)
            } else {
                found.push(product_of(chosen.iter().copied()))
            };
        };
        for j in (i + 1).max(if last.0 == i { last.1 } else { 0 })..self.legs {
            let Some(&letter) = self
                .brackets
                .get(&(Hand::BOTH[hand], i, j))
                .filter(|_| spinors[hand][j] > 0)
            else {
                continue;
            };
            [i, j].into_iter().for_each(|leg| spinors[hand][leg] -= 1);
            chosen.push((letter, 1));
            self.with_brackets(hand, (i, j), spinors, chosen, found);
            chosen.pop();
            [i, j].into_iter().for_each(|leg| spinors[hand][leg] += 1);
        }
    }
}
