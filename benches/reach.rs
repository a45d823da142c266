//! How far the generator of `spinegg scramble` can be pushed.

use divan::Bencher;
use itertools::Itertools;
use spinegg::Expression;

use crate::{common::output, measure::note};

/// The arguments are the legs and the identities.
#[divan::bench(args = (5..=8).cartesian_product([3, 6, 10]), sample_count = 1)]
fn fifty_cases(bencher: Bencher, (legs, identities): (usize, usize)) {
    let command = format!("scramble -n {legs} --identities {identities} --count 50");
    let records = output(&command.split(' ').collect_vec(), "");
    let mut answers = String::new();
    bencher.bench_local(|| answers = output(&["batch", "-"], &records));
    let solved = (records.lines().zip(answers.lines()))
        .filter(|(record, answer)| size(answer, "output") <= size(record, "target"))
        .count();
    note(format!(
        "{legs} points, {identities:>2} identities: {solved}/50 no larger than their target"
    ));
}

fn size(line: &str, key: &str) -> u64 {
    let record: serde_json::Value = serde_json::from_str(line).unwrap();
    let expression: Expression = record[key].as_str().unwrap().parse().unwrap();
    expression.size()
}
