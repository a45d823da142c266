//! Which amplitudes are not zero, and which follow from another by a relabelling or by parity. Values decide both.

use itertools::Itertools;

use super::{helicities::Helicities, recursion::Recursion, values::Values};
use crate::{
    expr::{Error, Map, Result, Set, Symmetry},
    numeric::{Evaluator, Field, Prime, Sampler},
};

pub struct Member {
    pub helicities: Helicities,
    pub colour: usize,
    /// The place of the member that it is an image of, unless it is the first of its orbit.
    pub origin: Option<(usize, Symmetry)>,
}

/// A point whose field has the square roots that the rules hold.
pub fn sampler(recursion: &Recursion, seed: u64) -> Sampler {
    let (store, factors) = (
        &recursion.rules.store,
        recursion.vertices.iter().map(|rule| &rule.coupling.value),
    );
    let roots = factors
        .flat_map(|factor| store.sums_in(factor))
        .flat_map(|sum| sum.atoms())
        .filter_map(|id| store.radicand(id));
    Sampler::with_roots(seed, &[2].into_iter().chain(roots).unique().collect_vec())
}

pub fn no_point() -> Error {
    Error::new("a propagator of this process is always on its pole")
}

/// For each structure of colour, whether any amplitude has it. The colour algebra leaves some whose terms cancel.
pub fn live_structures(recursion: &Recursion) -> Option<Vec<bool>> {
    let mut sampler = sampler(recursion, 0);
    let (f, mut at) = (
        sampler.field,
        sampler.sample(&recursion.rules.store, &[]).ok()?,
    );
    let amplitudes = Values::new(recursion, f)?.mixed_amplitudes(&mut at, || f.one())?;
    Some(amplitudes.into_iter().map(|value| value != 0).collect())
}

/// The amplitudes with these helicities that are not zero.
pub fn members(
    values: &Values<Prime>,
    at: &mut Evaluator<Prime>,
    wanted: &[Helicities],
) -> Result<Vec<Member>> {
    let (recursion, f) = (values.recursion, at.point.field);
    let (mut members, mut by_value) = (Vec::new(), Map::<u64, Vec<usize>>::default());
    for helicities in wanted {
        let amplitudes = values
            .waves(at, helicities)
            .and_then(|waves| values.amplitudes(at, waves));
        for (colour, value) in amplitudes
            .ok_or_else(no_point)?
            .into_iter()
            .enumerate()
            .filter(|amplitude| amplitude.1 != 0)
        {
            by_value.entry(value).or_default().push(members.len());
            members.push(Member {
                helicities: helicities.clone(),
                colour,
                origin: None,
            });
        }
    }
    let (mut is_placed, candidates) = (vec![false; members.len()], candidates(recursion));
    let mut images: Vec<_> = candidates
        .iter()
        .map(|symmetry| at.point.image(&recursion.rules.store, symmetry))
        .collect();
    for first in 0..members.len() {
        if std::mem::replace(&mut is_placed[first], true) {
            continue;
        }
        let (helicities, colour) = (members[first].helicities.clone(), members[first].colour);
        let open: Set<Helicities> = (first..members.len())
            .filter(|&at| !is_placed[at])
            .map(|at| members[at].helicities.clone())
            .collect();
        for (symmetry, image) in candidates.iter().zip(&mut images) {
            let Some(image) = image
                .as_mut()
                .filter(|_| open.contains(&image_of(&helicities, symmetry)))
            else {
                continue;
            };
            let value = values
                .waves(image, &helicities)
                .and_then(|waves| values.currents(image, waves)?.amplitude(colour));
            for (value, is_minus) in value
                .into_iter()
                .flat_map(|value| [(value, false), (f.neg(value), true)])
            {
                for &other in by_value.get(&value).into_iter().flatten() {
                    if !std::mem::replace(&mut is_placed[other], true) {
                        members[other].origin = Some((
                            first,
                            symmetry
                                .clone()
                                .with_sign(is_minus, &recursion.rules.kinematics),
                        ));
                    }
                }
            }
        }
    }
    Ok(members)
}

/// The relabellings among legs of one spin and mass, with or without parity. The plainest come first.
fn candidates(recursion: &Recursion) -> Vec<Symmetry> {
    let legs = &recursion.legs;
    let keeps_spins = |labels: &Vec<u8>| {
        labels
            .iter()
            .zip(legs)
            .all(|(&label, leg)| legs[usize::from(label) - 1].spin == leg.spin)
    };
    let orders = (1..=legs.len() as u8)
        .permutations(legs.len())
        .filter(keeps_spins);
    let all = orders
        .cartesian_product([false, true])
        .map(|(labels, flipped)| Symmetry {
            labels,
            flipped,
            negative: false,
        });
    let moved = |symmetry: &Symmetry| {
        symmetry
            .labels
            .iter()
            .zip(1..)
            .filter(|(label, place)| **label != *place)
            .count()
    };
    all.filter(|symmetry| symmetry.preserves(&recursion.rules.kinematics))
        .sorted_by_key(moved)
        .collect()
}

fn image_of(helicities: &Helicities, symmetry: &Symmetry) -> Helicities {
    let mut image = helicities.clone();
    for (hand, &label) in helicities.0.iter().zip(&symmetry.labels) {
        image.0[usize::from(label) - 1] = hand.map(|hand| hand.after(symmetry.flipped.into()));
    }
    image
}
