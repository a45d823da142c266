//! The digits that old and new statements lose, at ordinary and at nearly collinear points.

use itertools::Itertools;
use num_complex::Complex64;

use super::{
    change::Change,
    doubled::{Doubled, rounded},
    machine::Machine,
};
use crate::{
    expr::OrderedSet,
    fortran::meaning::{Conservation, Formula, Point},
    numeric::{digest, real::Floats},
};

const ORDINARY_POINTS: usize = 3;
const MOST_COLLINEAR_POINTS: usize = 45;
/// A new form is clearly worse if its error is this many times the old one's, and leaves fewer than 12 digits.
const CLEARLY: f64 = 100.0;
const HARMLESS: f64 = 1e-12;

/// The numbers of the changes that are clearly worse at some point.
pub fn worse(changes: &[Change], conservation: &Conservation, seed: u64) -> Vec<usize> {
    let collinear = pairs(changes)
        .into_iter()
        .take(MOST_COLLINEAR_POINTS)
        .map(Some);
    let mut all = Vec::new();
    for (at, pair) in collinear.chain([None; ORDINARY_POINTS]).enumerate() {
        let mut point = Point::new(Doubled, digest(&(seed, at)), conservation, pair);
        let (precise, mut plain) = (
            Machine::new(Doubled, |number| number),
            Machine::new(Floats, rounded),
        );
        all.extend(changes.iter().positions(|change| {
            let [old, new] = [
                plain.value(change.old, &mut point),
                plain.run(change, &mut point),
            ];
            let truth = precise.value(change.old, &mut point).map(rounded);
            truth
                .zip(old)
                .is_some_and(|(truth, old)| is_worse(truth, old, new))
        }));
    }
    all.into_iter().sorted().dedup().collect()
}

fn is_worse(truth: Complex64, old: Complex64, new: Option<Complex64>) -> bool {
    let allowed = (CLEARLY * (old - truth).norm()).max(HARMLESS * truth.norm());
    let is_within = new.is_some_and(|new| (new - truth).norm() <= allowed);
    old.is_finite() && !is_within
}

/// The keys of each two legs that share a bracket.
fn pairs(changes: &[Change]) -> OrderedSet<[u64; 2]> {
    let mut pairs = OrderedSet::default();
    for change in changes {
        change.old.visit(&mut |part| {
            if let Formula::Bracket(_, legs) = part {
                let [i, j] = legs.each_ref().map(|leg| leg.key);
                pairs.insert([i.min(j), i.max(j)]);
            }
        });
    }
    pairs
}
