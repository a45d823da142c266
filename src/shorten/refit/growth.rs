//! How fast the letters and a value grow when two spinors are shifted far.
//!
//! A [`Shift`] keeps pᵢ + pⱼ. What depends on the two legs
//! mostly through that sum, as on the corner of a triangle, grows slowly with z.

use itertools::Itertools;
use rayon::prelude::*;
use smallvec::SmallVec;

use crate::{
    expr::{Role, Shift, Sym},
    fit::product::{Terms, degree},
    numeric::{Field, Point, Prime, Sampler, scramble, slice::interpolate},
    shorten::{exact::numbers_in, sample::Sample, space::Space},
};

/// The points that a letter may need, and the value.
const LETTER_POINTS: usize = 24;
const VALUE_POINTS: usize = 200;
/// Each pair of legs is tried, so there cannot be many.
const MOST_LEGS: usize = 8;

/// The leading powers of z. Each pair of legs has two in a row, one for each direction of its shift.
pub type Degrees = SmallVec<[i32; 8]>;

pub struct Growth {
    pub letters: Vec<Degrees>,
    /// Of the sum with its images.
    pub value: Degrees,
}

/// The degrees under the shift of one pair, in one direction.
#[derive(Clone)]
struct Along {
    letters: Vec<i32>,
    value: i32,
}

impl Growth {
    /// For as many disjoint pairs of legs as there are: those under which the terms outgrow their sum most.
    pub fn new(space: &Space, terms: &Terms) -> Option<Growth> {
        let legs = space.store.with_role(|role| *role == Role::Massless);
        (legs.len() <= MOST_LEGS).then_some(())?;
        let start = Sampler::new(space.settings.seed).sample(space.store, &[]);
        let start = start.ok()?.point;
        let along = |[i, j]: [Sym; 2]| Along::new(space, terms, &start, [i, j]);
        let pairs = legs.into_iter().array_combinations::<2>().collect_vec();
        let pairs: Vec<_> = pairs
            .into_par_iter()
            .filter_map(|pair| Some((pair, along(pair)?)))
            .collect();
        let excesses = pairs
            .iter()
            .map(|pair| (pair.0, pair.1.total_excess(terms)));
        let mut shifts = Vec::new();
        for at in heaviest_matching(&excesses.collect_vec(), 0, &mut Vec::new()).1 {
            let ([i, j], forth) = &pairs[at];
            shifts.extend([forth.clone(), along([*j, *i])?]);
        }
        let letter = |at: usize| shifts.iter().map(|shift| shift.letters[at]).collect();
        Some(Growth {
            letters: (0..space.relations.letters.len()).map(letter).collect(),
            value: shifts.iter().map(|shift| shift.value).collect(),
        })
    }

    pub fn of(&self, product: &[(u16, i16)]) -> Degrees {
        let under = |shift: usize| degree(product, |letter| self.letters[letter][shift]);
        (0..self.value.len()).map(under).collect()
    }

    pub fn total(&self, product: &[(u16, i16)]) -> i32 {
        self.of(product).into_iter().sum()
    }

    /// Whether a product grows no faster than the value, under any of the shifts.
    pub fn is_slow(&self, product: &[(u16, i16)]) -> bool {
        let mut each = self.of(product).into_iter().zip(&self.value);
        each.all(|(degree, &most)| degree <= most)
    }
}

impl Along {
    fn new(space: &Space, terms: &Terms, start: &Point<Prime>, legs: [Sym; 2]) -> Option<Along> {
        let (f, store) = (start.field, space.store);
        let shift = Shift::new(store, legs)?;
        let all = (0..space.relations.letters.len() as u16).collect_vec();
        let numbers = numbers_in(&f, terms)?;
        let sample = |at: usize| {
            let z = f.random(scramble(at as u64));
            let point = start.shifted(shift, z)?;
            Some((
                z,
                Sample::at(store, space.relations, &all, space.lines, point)?,
            ))
        };
        let first: Vec<_> = (0..LETTER_POINTS).map(sample).collect::<Option<_>>()?;
        let letter = |letter: usize| {
            leading_power(&f, LETTER_POINTS, |at| {
                Some([first[at].0, first[at].1.letters[letter][0]])
            })
        };
        Some(Along {
            letters: (0..all.len()).map(letter).collect::<Option<_>>()?,
            value: leading_power(&f, VALUE_POINTS, |at| {
                sample(at).map(|(z, sample)| [z, sample.sum(terms, &numbers)])
            })?,
        })
    }

    fn total_excess(&self, terms: &Terms) -> i64 {
        let each = terms
            .iter()
            .map(|term| degree(&term.0, |letter| self.letters[letter]));
        each.map(|degree| i64::from(degree - self.value)).sum()
    }
}

/// The most pairs from `first` on that share no leg with each other or with those taken, and of
/// those the heaviest. It returns their count and weight, and their places.
fn heaviest_matching(
    pairs: &[([Sym; 2], i64)],
    first: usize,
    taken: &mut Vec<Sym>,
) -> ((usize, i64), Vec<usize>) {
    let mut best = ((0, 0), Vec::new());
    for (at, (legs, weight)) in pairs.iter().enumerate().skip(first) {
        if legs.iter().all(|leg| !taken.contains(leg)) {
            taken.extend(legs);
            let ((count, rest), mut places) = heaviest_matching(pairs, at + 1, taken);
            taken.truncate(taken.len() - legs.len());
            places.push(at);
            best = best.max(((count + 1, rest + weight), places));
        }
    }
    best
}

fn leading_power(
    f: &Prime,
    most: usize,
    sample: impl FnMut(usize) -> Option<[u64; 2]>,
) -> Option<i32> {
    let [zeros, poles] = interpolate(f, most, sample)?;
    Some(zeros.degree() as i32 - poles.degree() as i32)
}
