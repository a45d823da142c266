//! `spinegg amplitude`: the Standard Model against MadGraph and the literature, and other models.

mod models;
mod standard_model;

use itertools::Itertools;
use serde_json::Value;

use crate::common::{file, printed, spinegg};

fn rows(point: &Value, sign: impl Fn(usize) -> f64) -> String {
    let row = |(leg, momentum): (usize, &Value)| {
        momentum
            .as_array()
            .unwrap()
            .iter()
            .map(|part| sign(leg) * part.as_f64().unwrap())
            .join(" ")
    };
    point
        .as_array()
        .unwrap()
        .iter()
        .enumerate()
        .map(row)
        .join("\n")
}

/// |M|² at one point.
fn square(args: &[&str], point: &Value) -> f64 {
    let (_folder, path) = file("momenta", rows(point, |_| 1.0));
    printed(&[&["amplitude", "--momenta", &path], args].concat())
        .parse()
        .unwrap()
}

fn refusal(args: &[&str]) -> String {
    let run = spinegg(&[&["amplitude"], args].concat(), "");
    assert_eq!((run.status, run.out.as_str()), (2, ""), "{args:?}");
    run.err
}

fn assert_close(value: f64, expected: f64, what: &str) {
    assert!(
        (value / expected - 1.0).abs() < 1e-9,
        "{what}: {value} for {expected}"
    );
}
