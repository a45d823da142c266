//! How time and memory grow with an input that is ten times as long.

use divan::Bencher;
use fastrand::Rng;
use itertools::Itertools;
use spinegg::Simplifier;

use crate::{
    common::amplitudes::{Sum, gluons, loop_coefficient, scrambled},
    measure::measure,
};

/// A sum of groups, each with a coefficient function of its own.
#[divan::bench(args = [30, 300], sample_count = 3)]
fn groups(bencher: Bencher, count: usize) {
    let rng = &mut Rng::with_seed(2);
    let group = |at: usize| {
        let inner = if at.is_multiple_of(2) {
            scrambled(rng, 5, 2).0.to_string()
        } else {
            loop_coefficient(rng, 5, 2).0
        };
        format!("C({at})*({inner})")
    };
    let text = (0..count).map(group).join("+");
    measure(
        bencher,
        &format!("{count} groups"),
        &Simplifier::new(),
        5,
        &[text],
    );
}

/// One amplitude in five gauges, again and again, each time with another power of a spectator bracket.
#[divan::bench(args = [4_000, 40_000], sample_count = 1)]
fn terms(bencher: Bencher, at_least: usize) {
    let gauges = (1..=5).map(|shift| gluons(6, &[1, 4], shift)).collect_vec();
    let mut count = 0;
    let text = (gauges.iter().cycle().zip(1..40))
        .map(|(gauge, power)| gauge.times(&Sum::bracket(0, 7, 8, power)))
        .take_while(|part| (count < at_least).then(|| count += part.terms()).is_some())
        .join("");
    measure(
        bencher,
        &format!("{count} terms"),
        &Simplifier::new(),
        6,
        &[text],
    );
}
