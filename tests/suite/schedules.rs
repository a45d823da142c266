//! Schedules, as a user writes them.

use proptest::prelude::*;
use serde_json::{Value, json};
use spinegg::{Cost, Kinematics, Rules, Schedule, Simplified, Simplifier, Stop, equal};

use crate::common::{config, file, output, run_examples, spinegg};

const IDENTITIES: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/examples/identities.schedule");
const DEFAULT: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/rules/default.schedule");

/// Schouten's identity makes it <13>[12] - <35>[52].
const BOTH: &str = "<12><34>[12]/<24> + <14><23>[12]/<24> - <35>[52]";

fn under(schedule: &str, text: &str, kinematics: &Kinematics) -> Simplified {
    let simplifier = Simplifier::new().schedule(Schedule::read("mine", schedule).unwrap());
    (simplifier.simplify(&text.parse().unwrap(), kinematics)).unwrap()
}

fn applied(result: &Simplified) -> Vec<&str> {
    let rules = result.statistics().rules.iter();
    let applied = rules.filter(|rule| rule.applications > 0);
    applied.map(|rule| rule.name.as_str()).collect()
}

#[test]
fn the_manual_runs_as_typed() {
    assert_eq!(run_examples(include_str!("../../docs/schedules.md")), 1);
}

#[test]
fn the_example_applies_only_schouten_and_conservation() {
    let schedule = include_str!("../../examples/identities.schedule");
    let result = under(schedule, BOTH, &Kinematics::legs(5));
    assert_eq!(result.size(), 2, "{result}");
    let is_identity = |name: &&str| {
        let groups = ["schouten", "partial-fraction", "anticommute", "momentum"];
        groups.iter().any(|start| name.starts_with(start))
    };
    assert!(
        applied(&result).iter().all(is_identity),
        "{:?}",
        applied(&result)
    );
    let args = [
        "simplify",
        "-n",
        "5",
        "--cost",
        "flat",
        "--schedule",
        IDENTITIES,
    ];
    assert_eq!(output(&args, "<12>[23] + <14>[43]"), "<15>[35]");
}

#[test]
fn the_default_file_is_what_runs() {
    let cases = output(&["scramble", "-n", "5", "--count", "4"], "");
    let args = ["rules", "compare", "-", "--json", "--scheduler", "guided"];
    let schedules = ["--schedule", DEFAULT, "--schedule", IDENTITIES];
    let report = output(&[&args[..], &schedules].concat(), cases);
    let sets = &serde_json::from_str::<Value>(&report).unwrap()["sets"];
    assert_eq!(
        [0, 1, 2].map(|at| &sets[at]["name"]),
        ["guided", DEFAULT, IDENTITIES]
    );
    assert_eq!(sets[0]["cases"], sets[1]["cases"]);
    assert_ne!(sets[0]["work"], sets[2]["work"]);
}

#[test]
fn each_stage_goes_on_from_the_one_before() {
    let one_for_each = "x*<12><34> + x*<14><23> + y*<12>[23] + y*<14>[43]";
    let size = |schedule: &str| under(schedule, one_for_each, &Kinematics::legs(5)).size();
    let first = "(guided (walk terms schouten))";
    let second = "(guided (walk terms momentum))";
    assert_eq!([size(first), size(second)], [6, 6]);
    assert_eq!(size(&format!("{first} {second}")), 4);
}

#[test]
fn a_repeat_goes_on_while_it_gains() {
    let two_moves = "<12>^2<34><56> + <12><16><25><34> + <12><14><23><56> + <14><16><23><25>";
    let run = |schedule: &str| under(schedule, two_moves, &Kinematics::new());
    let once = "(saturate simple schouten :iterations 1)";
    assert_eq!(run(once).statistics().stop, Stop::IterationLimit);
    assert!(run(once).size() > 4);
    assert_eq!(run(&format!("(repeat {once})")).size(), 4);
}

#[test]
fn a_rule_that_is_left_out_stays_out() {
    let schedule = Schedule::read("mine", "(saturate simple schouten) (guided factors)").unwrap();
    let rules = Rules::default().without("schouten").unwrap();
    let simplifier =
        (Simplifier::new().schedule(schedule)).rules(rules.without("factors").unwrap());
    let result = simplifier.simplify(&"<12><34> + <14><23>".parse().unwrap(), &Kinematics::new());
    assert_eq!(result.unwrap().size(), 4);
}

#[test]
fn a_record_may_name_its_schedule() {
    let (_folder, idle) = file("idle.schedule", "(guided)");
    let record = |options: Value| json!({"input": "<12><34> + <14><23>", "spinegg": options});
    let records = format!(
        "{}\n{}",
        record(json!({"schedule": idle})),
        record(json!({}))
    );
    let answers = output(&["batch", "-", "--scheduler", "simple"], records);
    let size = |line| serde_json::from_str::<Value>(line).unwrap()["size_out"].clone();
    assert_eq!(answers.lines().map(size).collect::<Vec<_>>(), [4, 2]);
}

#[test]
fn a_bad_schedule_gets_an_error_with_its_place() {
    for (text, place, words) in [
        ("(guided\n  expnad)", ":2:3", "no step is named expnad"),
        ("(guided schouten)", ":1:9", "(walk terms RULE…)"),
        ("(saturate backoff shouten)", ":1:19", "no group or rule"),
        ("(guided (walk terms shouten))", ":1:21", "no group or rule"),
        ("(saturate fast)", ":1:11", "backoff, simple"),
        ("(saturate simple :nodes)", ":1:18", "a number must follow"),
        ("(saturate simple :nodes -1)", ":1:25", "whole number"),
        (
            "(guided (if flat expand))",
            ":1:9",
            "(if CONDITION STEP STEP)",
        ),
        ("(guided (when small expand))", ":1:15", "no condition"),
        ("(guided (with :patients 3 expand))", ":1:15", ":patience"),
        ("(guided expand", ":1:1", "never closed"),
        ("(seq expand)", ":1:1", "expected a stage"),
        ("(define a expand)", ":1:1", "no stage"),
        ("(guided) (define expand)", ":1:18", "already"),
        (
            "(guided a) (define a (parts a))",
            ":1:20",
            "lead back to itself",
        ),
    ] {
        let (_folder, path) = file("bad.schedule", text);
        let run = spinegg(&["simplify", "-e", "<12>", "--schedule", &path], "");
        let is_told = run.err.contains(words) && run.err.contains(&format!("bad.schedule{place}"));
        assert!(run.status == 2 && is_told, "{text}: {}", run.err);
    }
}

fn steps() -> impl Strategy<Value = String> {
    let plain = [
        "expand",
        "common-factors",
        "factors",
        "sparse-fit",
        "equal-values",
        "local-search",
        "open-letters",
        "split-chains",
        "join-chains",
        "merge-chains",
        "reduce",
        "collect",
        "extract",
        "cheapest",
        "(walk terms)",
        "(walk flat)",
        "(walk factored)",
        "(drop computed)",
        "(drop nested)",
        "(prefer product)",
        "(everywhere expand)",
    ];
    let heads = [
        "seq",
        "fork",
        "also",
        "repeat",
        "improve",
        "parts",
        "groups all",
        "groups whole",
        "when (> atoms 9)",
        "unless zero",
        "with :work 1",
        "with :patience 2",
    ];
    let plain = prop::sample::select(plain.to_vec()).prop_map(String::from);
    plain.prop_recursive(3, 12, 4, move |inner| {
        (
            prop::sample::select(heads.to_vec()),
            prop::collection::vec(inner, 1..4),
        )
            .prop_map(|(head, steps)| format!("({head} {})", steps.join(" ")))
    })
}

proptest! {
    #![proptest_config(config(100))]

    #[test]
    fn no_schedule_changes_a_value_or_makes_a_sum_longer(
        steps in prop::collection::vec(steps(), 1..4),
        cost in prop::sample::select(vec![Cost::Size, Cost::Length, Cost::Flat, Cost::Fractions]),
    ) {
        let schedule = Schedule::read("random", &format!("(guided {})", steps.join(" "))).unwrap();
        let text = "x*<1|2+3|4]/(<12><34> + <14><23>) + y*(<12>[23] + <14>[43])*(<12>[21] + 2*<45>[54])";
        let (input, kinematics) = (text.parse().unwrap(), Kinematics::legs(5));
        let simplifier = Simplifier::new().effort(0).cost(cost.clone()).schedule(schedule);
        let result = simplifier.simplify(&input, &kinematics).unwrap();
        prop_assert!(equal(&input, result.expression(), &kinematics).unwrap());
        prop_assert!(cost != Cost::Size || result.size() <= result.size_before());
    }
}
