//! What a higher effort adds under the cost that counts marks.

use fastrand::Rng;
use itertools::Itertools;
use serde_json::{Value, json};
use spinegg::{Expression, Kinematics, equal};

use crate::common::output;

/// A sum at five points whose terms are far from independent, so that it has many short forms.
fn redundant(seed: u64) -> String {
    let rng = &mut Rng::with_seed(seed);
    let pairs = (1..=5).array_combinations::<2>().collect_vec();
    let mut term = || {
        let invariants = [(); 2].map(|()| pairs[rng.usize(..pairs.len())]);
        let invariants = invariants.map(|[i, j]| format!("s_{i}{j}")).join("*");
        format!("{}*⟨1|{}|2]*{invariants}", rng.u32(1..4), rng.u32(3..=5))
    };
    (0..20).map(|_| term()).join(" + ")
}

fn answers(inputs: &[String], effort: &str) -> Vec<Value> {
    let flags = ["--cost", "length", "--to", "unicode", "--explain"];
    let args = [&["batch", "-", "-n", "5", "--effort", effort][..], &flags].concat();
    let records = inputs.iter().map(|own| json!({"input": own})).join("\n");
    let answer = |line| serde_json::from_str(line).unwrap();
    output(&args, records).lines().map(answer).collect()
}

/// Each step must have the value of the input, and the last must be the result.
fn check_derivation(input: &str, answer: &Value) {
    let input: Expression = input.parse().unwrap();
    for step in steps(answer) {
        let form = step["expr"].as_str().unwrap().parse().unwrap();
        assert!(
            equal(&input, &form, &Kinematics::legs(5)).unwrap(),
            "{step}"
        );
    }
    assert_eq!(steps(answer).last().unwrap()["expr"], answer["output"]);
    assert_eq!(answer["length_in"], input.length().unwrap());
}

fn steps(answer: &Value) -> &[Value] {
    answer["steps"].as_array().unwrap()
}

#[test]
fn a_higher_effort_ends_shorter_and_goes_on_from_its_own_results() {
    let inputs = (0..6).map(redundant).collect_vec();
    let [default, higher] = ["1", "2"].map(|effort| answers(&inputs, effort));

    let length = |answer: &Value| answer["length_out"].as_i64().unwrap();
    let gains = default.iter().zip(&higher);
    let gains = gains.map(|(a, b)| length(a) - length(b)).collect_vec();
    assert!(gains.iter().all(|&gain| gain >= 0), "{gains:?}");
    assert!(gains.iter().any(|&gain| gain > 0), "{gains:?}");

    for (input, answer) in inputs.iter().zip(&higher) {
        check_derivation(input, answer);
    }
    let local_searches = |answer| {
        let rules = steps(answer).iter().map(|step| &step["rule"]);
        rules.filter(|&rule| rule == "local-search").count()
    };
    assert!(higher.iter().any(|answer| local_searches(answer) > 1));
}
