//! The shifts under which the terms of a sum outgrow its value most.

use itertools::Itertools;
use rayon::prelude::*;

use crate::{
    expr::{Role, Shift, Sym},
    fit::{
        ansatz::{Along, Growth, heaviest_matching, leading_power},
        product::{Terms, degree},
    },
    numeric::{Field, Point, Prime, Sampler, scramble},
    shorten::{exact::numbers_in, sample::Sample, space::Space},
};

/// The points that the value may need.
const VALUE_POINTS: usize = 200;
/// Each pair of legs is tried, so there cannot be many.
const MOST_LEGS: usize = 8;

/// The growth of the sum with its images, for as many disjoint pairs of legs as there are.
pub fn of_sum(space: &Space, terms: &Terms) -> Option<Growth> {
    let legs = space.store.with_role(|role| *role == Role::Massless);
    (legs.len() <= MOST_LEGS).then_some(())?;
    let start = Sampler::new(space.settings.seed).sample(space.store, &[]);
    let start = start.ok()?.point;
    let along = |legs: [Sym; 2]| along(space, terms, &start, legs);
    let pairs = legs.into_iter().array_combinations::<2>().collect_vec();
    let pairs: Vec<_> = pairs
        .into_par_iter()
        .filter_map(|pair| Some((pair, along(pair)?)))
        .collect();
    let excesses = pairs
        .iter()
        .map(|pair| (pair.0, total_excess(&pair.1, terms)));
    let mut shifts = Vec::new();
    for at in heaviest_matching(&excesses.collect_vec()) {
        let ([i, j], forth) = &pairs[at];
        shifts.extend([forth.clone(), along([*j, *i])?]);
    }
    Some(Growth::new(space.relations.letters.len(), &shifts))
}

fn along(space: &Space, terms: &Terms, start: &Point<Prime>, legs: [Sym; 2]) -> Option<Along> {
    let (f, store) = (start.field, space.store);
    let shift = Shift::new(store, legs)?;
    let all = (0..space.relations.letters.len() as u16).collect_vec();
    let numbers = numbers_in(&f, terms)?;
    let value = leading_power(&f, VALUE_POINTS, |at| {
        let z = f.random(scramble(at as u64));
        let sample = Sample::at(
            store,
            space.relations,
            &all,
            space.lines,
            start.shifted(shift, z)?,
        )?;
        Some([z, sample.sum(terms, &numbers)])
    })?;
    Along::new(store, &space.relations.letters, start, shift, value)
}

fn total_excess(along: &Along, terms: &Terms) -> i64 {
    let each = terms
        .iter()
        .map(|term| degree(&term.0, |letter| along.letters[letter]));
    each.map(|degree| i64::from(degree - along.value)).sum()
}
