//! Trees by recursion and by typed currents, and how the time of a residue grows.

use divan::Bencher;
use fastrand::Rng;
use itertools::Itertools;
use spinegg::{Expression, Job, Notation};

use crate::{
    common::on_shell::{currents, tree},
    measure::note,
};

/// One helicity configuration of each kind, up to rotation, reflection and parity.
#[divan::bench(args = [0b111, 0b1011, 0b10011, 0b10101], sample_count = 1)]
fn seven_gluons(bencher: Bencher, negative: usize) {
    let (job, text) = (
        Job::from_json(r#"{"legs": 7}"#).unwrap(),
        tree(&[1, 2, 3, 4, 5, 6, 7], negative),
    );
    bencher.bench_local(|| {
        note(format!(
            "{text}: lengths {:?}",
            job.simplify(&text).unwrap().lengths().unwrap()
        ))
    });
}

#[divan::bench(args = [0b11, 0b111, 0b1011, 0b10101], sample_count = 1)]
fn six_gluons_from_currents(bencher: Bencher, negative: usize) {
    let (job, text) = (
        Job::from_json(r#"{"legs": 6, "only": "A"}"#).unwrap(),
        currents(6, negative),
    );
    bencher.bench_local(|| {
        note(format!(
            "currents {negative:06b}: size {}",
            job.simplify(&text).unwrap().size()
        ))
    });
}

/// A double pole that each term has, beside a pole of its own. The search is left out.
#[divan::bench(args = [1_000, 10_000], sample_count = 3)]
fn residue(bencher: Bencher, terms: usize) {
    let rng = &mut Rng::with_seed(2);
    let term = |at: usize| {
        let [a, b, c] = [3..6, 6..10, 3..10].map(|labels| rng.usize(labels));
        format!("c{at}*<2{a}>^2[1{b}]/(<23>^2(<2{b}> + {at}*<{a}{b}>)[1{c}])")
    };
    let text = format!(
        "Residue(Shift({}, 1, 2, z), z, <23>/<13>)",
        (1..=terms).map(term).join(" + ")
    );
    bencher.bench_local(|| {
        text.parse::<Expression>()
            .unwrap()
            .write(Notation::Form)
            .unwrap()
    });
}
