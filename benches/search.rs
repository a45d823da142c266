//! The search on the kinds of input that it is made for.

use divan::Bencher;
use fastrand::Rng;
use itertools::Itertools;
use spinegg::{Cost, Simplifier};

use crate::{common::amplitudes, measure::measure};

#[divan::bench(args = [4, 5, 6], sample_count = 3)]
fn scrambled(bencher: Bencher, legs: usize) {
    let rng = &mut Rng::with_seed(1);
    let inputs = (0..100)
        .map(|_| amplitudes::scrambled(rng, legs, 3).0.to_string())
        .collect_vec();
    let name = format!("scrambled, {legs} points");
    measure(
        bencher,
        &name,
        &Simplifier::new().cost(Cost::Flat),
        legs,
        &inputs,
    );
}

#[divan::bench(args = [5, 6], sample_count = 3)]
fn loop_coefficients(bencher: Bencher, legs: usize) {
    let rng = &mut Rng::with_seed(1);
    let inputs = (0..20)
        .map(|_| amplitudes::loop_coefficient(rng, legs, 3).0)
        .collect_vec();
    let name = format!("loop coefficient, {legs} points");
    measure(bencher, &name, &Simplifier::new(), legs, &inputs);
}

#[divan::bench(args = ["-+-++", "-++-++", "---+++", "-+-+-+"], sample_count = 3)]
fn gluons(bencher: Bencher, helicities: &str) {
    let negative = helicities
        .match_indices('-')
        .map(|(at, _)| at + 1)
        .collect_vec();
    // The reference momentum of each leg is that of the leg this many places on.
    let shift = if helicities == "-+-+-+" { 1 } else { 2 };
    let amplitude = amplitudes::gluons(helicities.len(), &negative, shift);
    let name = format!("gluons {helicities}, {} terms", amplitude.terms());
    measure(
        bencher,
        &name,
        &Simplifier::new(),
        helicities.len(),
        &[amplitude.to_string()],
    );
}
