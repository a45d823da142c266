//! Files in version 1 of each format still open, whole.

use serde_json::Value;

use crate::common::output;

fn sample(name: &str) -> String {
    format!("{}/tests/samples/v1/{name}", env!("CARGO_MANIFEST_DIR"))
}

#[test]
fn a_rule_file_opens() {
    let (path, text) = (sample("all.rules"), include_str!("../samples/v1/all.rules"));
    let checked = output(&["rules", "check", &path, "--instances", "5"], "");
    assert_eq!(
        checked.lines().count(),
        text.lines().filter(|line| line.starts_with('(')).count()
    );
    assert_eq!(
        output(
            &["simplify", "--no-default-rules", "--rules", &path],
            "<12><34> + <14><23>"
        ),
        "<13><24>"
    );
}

#[test]
fn a_schedule_opens() {
    let schedule = sample("all.schedule");
    let args = ["simplify", "-n", "5", "--schedule", &schedule];
    assert_eq!(output(&args, "<12>[23] + <14>[43]"), "<15>[35]");
}

#[test]
fn a_cost_file_opens() {
    assert_eq!(
        output(
            &[
                "simplify",
                "-n",
                "4",
                "--cost-file",
                &sample("weights.cost")
            ],
            "[12]^2/([34]^2)"
        ),
        "<34>^2/<12>^2"
    );
}

#[test]
fn a_batch_file_gets_the_answers_that_it_got() {
    let answers = output(&["batch", &sample("records.jsonl")], "");
    let expected = include_str!("../samples/v1/answers.jsonl");
    assert_eq!(answers.lines().count(), expected.lines().count());
    for (answer, expected) in answers.lines().zip(expected.lines()) {
        let [answer, expected] =
            [answer, expected].map(|line| serde_json::from_str::<Value>(line).unwrap());
        assert!(
            expected
                .as_object()
                .unwrap()
                .iter()
                .all(|(key, value)| answer[key] == *value),
            "{answer} for {expected}"
        );
    }
}
