//! The relabellings and parity flips under which a value is even or odd.

use itertools::Itertools;

use super::grade::Grading;
use crate::{
    expr::{Kinematics, Name, Poly, Role, Set, Store, Symmetry},
    numeric::{Field, Sampler},
};

/// A line has one digit for each leg.
const MOST_LEGS: usize = 9;
/// The factors that are evaluated, at all images of a point together.
const MOST_WORK: usize = 30_000_000;
/// Making the image of a point takes as long as evaluating so many factors.
const POINT_WORK: usize = 300;

/// The lines, without their signs, that keep the kinematics and take the little-group weights of
/// some term to those of another. If there are too many to try, the plainest ones are kept.
pub fn candidates(store: &Store, kinematics: &Kinematics, sum: &Poly) -> Vec<Symmetry> {
    let is_leg = |label: &usize| {
        kinematics
            .roles()
            .get(&Name::of_label(label))
            .is_some_and(Role::is_vector)
    };
    let count = kinematics
        .leg_count()
        .or((1..=MOST_LEGS).rfind(is_leg))
        .unwrap_or(0);
    if count > MOST_LEGS || !(1..=count).any(|label| is_leg(&label)) {
        return Vec::new();
    }
    let mut grading = Grading::new(store);
    let places = (1..=count).map(|label| {
        let leg = store.lookup(&Name::of_label(label))?;
        grading.massless.binary_search(&leg).ok()
    });
    let places = places.collect_vec();
    let weights = sum.terms().iter().map(|term| {
        let (grade, spectators) = grading.mono(store, &term.0);
        let is_known = !spectators.atoms().any(|id| store.facts(id).kinematic);
        is_known.then(|| {
            places
                .iter()
                .map(|at| at.map_or(0, |at| grade[1 + at]))
                .collect_vec()
        })
    });
    let weights: Option<Set<Vec<i64>>> = weights.collect();
    let keeps_weights = |line: &Symmetry, all: &Set<Vec<i64>>| {
        all.iter().any(|of_term| {
            let mut image = vec![0; count];
            for (&label, &weight) in line.labels.iter().zip(of_term) {
                image[usize::from(label) - 1] = if line.flipped { -weight } else { weight };
            }
            all.contains(&image)
        })
    };
    let lines = (1..=count as u8)
        .permutations(count)
        .cartesian_product([false, true]);
    let lines = lines.skip(1).map(|(labels, flipped)| Symmetry {
        labels,
        flipped,
        negative: false,
    });
    let fitting = lines.filter(|line| weights.as_ref().is_none_or(|all| keeps_weights(line, all)));
    let plainest = fitting.sorted_by_cached_key(|line| (breaks(line), line.flipped));
    let kept = plainest.filter(|line| line.preserves(kinematics));
    kept.take(MOST_WORK / (POINT_WORK + store.length(sum)))
        .collect()
}

/// How many neighbours in the cyclic order are torn apart. Rotations and reflections tear none.
fn breaks(line: &Symmetry) -> usize {
    let count = line.labels.len() as u8;
    let pairs = line.labels.iter().zip(line.labels.iter().cycle().skip(1));
    pairs
        .filter(|(a, b)| ![1, count - 1].contains(&a.abs_diff(**b)))
        .count()
}

/// Each line whose image of the sum is the sum itself.
pub fn of_value(
    store: &Store,
    kinematics: &Kinematics,
    sum: &Poly,
    sampler: &mut Sampler,
) -> Vec<Symmetry> {
    let Ok(mut at) = sampler.sample(store, &[sum]) else {
        return Vec::new();
    };
    let value = at
        .poly(store, sum)
        .filter(|&value| value != 0 && !store.has_unreduced(sum));
    let signed = |line: Symmetry| {
        let (value, image) = (value?, at.point.image(store, &line)?.poly(store, sum)?);
        let is_odd = image == at.point.field.neg(value);
        (is_odd || image == value).then(|| line.with_sign(is_odd, kinematics))
    };
    candidates(store, kinematics, sum)
        .into_iter()
        .filter_map(signed)
        .collect()
}

/// Whether these lines and the identity are closed under composition, signs apart. The lines of a
/// value are, unless there were too many to try.
pub fn is_group(lines: &[Symmetry]) -> bool {
    let known: Set<_> = lines
        .iter()
        .map(|line| (line.labels.clone(), line.flipped))
        .collect();
    lines
        .iter()
        .cartesian_product(lines)
        .all(|(first, second)| {
            let labels = first
                .labels
                .iter()
                .map(|&label| second.labels[usize::from(label) - 1])
                .collect_vec();
            let flipped = first.flipped != second.flipped;
            (labels.is_sorted() && !flipped) || known.contains(&(labels, flipped))
        })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_rotation_makes_a_group_only_with_its_square() {
        let line = |labels: [u8; 3]| Symmetry {
            labels: labels.into(),
            flipped: false,
            negative: false,
        };
        assert!(!is_group(&[line([2, 3, 1])]));
        assert!(is_group(&[line([2, 3, 1]), line([3, 1, 2])]));
    }
}
