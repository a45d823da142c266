//! Replacements, series, trees, cuts and limits.

mod physics;
mod properties;
mod usage;

use itertools::Itertools;

use crate::common::{Run, spinegg};

fn run(command: &str, text: &str) -> Run {
    let arguments = command.split_whitespace().collect_vec();
    spinegg(&[&arguments[..], &["-e", text]].concat(), "")
}

/// The result, after a check that covered all operations.
#[track_caller]
fn checked(command: &str, text: &str) -> String {
    let run = run(command, text);
    let is_whole = run.err.contains("check passed") && !run.err.contains("from after");
    assert!(run.status == 0 && is_whole, "{text}: {}", run.err);
    run.out
        .rsplit('=')
        .next()
        .unwrap()
        .trim()
        .trim_end_matches(';')
        .into()
}

#[track_caller]
fn assert_equal(flags: &str, left: &str, right: &str) {
    let flags = flags.split_whitespace().collect_vec();
    let run = spinegg(&[&["equal"], &flags[..], &["--", left, right]].concat(), "");
    assert_eq!(run.status, 0, "{left} against {right}: {}", run.err);
}
