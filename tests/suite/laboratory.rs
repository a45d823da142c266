//! Checking, comparing and discovering rules, and reading derivations.

use serde_json::Value;

use crate::common::{file, oracle::Oracle, output, spinegg};

#[test]
fn the_built_in_rules_are_true_and_one_wrong_sign_is_caught() {
    assert!(output(&["rules", "check"], "").contains("ok      chisholm-lines"));
    for (text, right, wrong, name) in [
        (
            include_str!("../../rules/schouten.rules"),
            "(Spa2 ?j ?l)",
            "(Spa2 ?l ?j)",
            "schouten-angle",
        ),
        (
            include_str!("../../rules/momentum.rules"),
            "(d ?Q ?Q)",
            "(- (d ?Q ?Q))",
            "momentum-squared",
        ),
        (
            include_str!("../../rules/chisholm.rules"),
            "(sign ?A... ?B...)",
            "(sign ?A...)",
            "chisholm-lines",
        ),
        (
            include_str!("../../rules/dimension.rules"),
            "(- (chain (square ?k) ?R* ?y))",
            "(chain (square ?k) ?R* ?y)",
            "gamma5-square",
        ),
    ] {
        let (_folder, path) = file("wrong.rules", text.replacen(right, wrong, 1));
        let run = spinegg(&["rules", "check", &path], "");
        assert!(
            run.status == 1
                && run.err.contains(&format!("{name} is false"))
                && run.err.contains("wrong.rules:"),
            "{name}: {}",
            run.err
        );
    }
}

#[test]
fn a_faulty_rule_points_at_its_place() {
    for (text, place, message) in [
        (
            "; a remark\n(identity a (Spa2 ?i ?j) 0",
            ":2:1",
            "never closed",
        ),
        (
            "(rewrite a (Spa2 ?i ?j) (Spa2 ?i ?k))",
            ":1:34",
            "?k is not bound",
        ),
        ("(rewrite a (Spa2 ?i ?i) 0)", ":1:10", "never match"),
        ("(rewrite a (Spa2 ?i) 0)", ":1:12", "two"),
    ] {
        let (_folder, path) = file("faulty.rules", text);
        let run = spinegg(&["rules", "check", &path], "");
        assert!(
            run.status == 2 && run.err.contains(place) && run.err.contains(message),
            "{text}: {}",
            run.err
        );
    }
}

#[test]
fn what_is_discovered_is_true_and_loads() {
    let found = output(&["rules", "discover", "-n", "5"], "");
    assert!(
        [
            "by schouten-angle",
            "by momentum.",
            "<12>[12] + <13>[13] + <23>[23] - <45>[45] = 0"
        ]
        .iter()
        .all(|mark| found.contains(mark)),
        "{found}"
    );
    let (_folder, path) = file("found.rules", found);
    output(&["rules", "check", &path], "");
    let size = |legs| {
        output(
            &[
                "simplify",
                "-e",
                "s_12+s_13+s_23",
                "-n",
                legs,
                "--cost=size",
                "--no-default-rules",
                "--rules",
                &path,
            ],
            "",
        )
        .matches('<')
        .count()
    };
    assert_eq!([size("5"), size("6")], [1, 3]);
}

#[test]
fn every_step_of_a_derivation_equals_the_input() {
    let (records, mut oracle) = (
        output(&["scramble", "--count", "20"], ""),
        Oracle::new(5, 1),
    );
    for (record, answer) in records.lines().zip(
        output(
            &["batch", "-", "--explain", "--without", "computed"],
            &records,
        )
        .lines(),
    ) {
        let [record, answer] =
            [record, answer].map(|line| serde_json::from_str::<Value>(line).unwrap());
        let (value, steps) = (
            oracle.value(record["target"].as_str().unwrap()),
            answer["steps"].as_array().unwrap(),
        );
        assert!(
            steps
                .iter()
                .all(|step| oracle.value(step["expr"].as_str().unwrap()) == value
                    && step["rule"].is_string())
        );
        assert_eq!(steps.last().unwrap()["expr"], answer["output"]);
    }
    assert!(
        spinegg(&["simplify", "-e", "<12><34>+<14><23>", "--explain"], "")
            .err
            .contains("factors (checked numerically)")
    );
}

#[test]
fn stats_picture_and_cost_file() {
    let ((_one, dot), (_other, cost)) = (
        file("graph.dot", ""),
        file("mine.cost", "(square 5) ; dear"),
    );
    let run = spinegg(
        &[
            "simplify",
            "-e",
            "[23]/[34]",
            "-n",
            "4",
            "--stats",
            "--dot",
            &dot,
            "--cost-file",
            &cost,
        ],
        "",
    );
    assert_eq!(run.out, "<14>/<12>\n");
    assert!(
        run.err.contains("applications")
            && run.err.contains("stopped by")
            && std::fs::read_to_string(dot).unwrap().contains("⟨14⟩")
    );
}

#[test]
fn users_text_stays_text_in_the_page() {
    let (_folder, page) = file("page.html", "");
    let record = r#"{"id": "<script>x</script>", "input": "<12><34>+<14><23>"}"#;
    let table = output(
        &[
            "rules",
            "compare",
            "-",
            "--without",
            "computed",
            "--ablate",
            "--json",
            "--html",
            &page,
        ],
        record,
    );
    let losers = serde_json::from_str::<Value>(&table).unwrap()["sets"]
        .as_array()
        .unwrap()
        .iter()
        .filter(|set| set["losses"] == 1)
        .map(|set| set["name"].clone())
        .collect::<Vec<_>>();
    assert_eq!(losers, ["-schouten-angle"]);
    let html = std::fs::read_to_string(page).unwrap();
    assert!(
        html.contains("&lt;script&gt;") && !html.contains("<script") && html.contains("<polyline")
    );
}

/// Runs the shell blocks of the manual's experiment, and finds each line of the blocks after them in what they print.
#[test]
#[cfg(unix)]
fn the_worked_experiment_goes_as_the_manual_says() {
    let manual = include_str!("../../docs/rules.md");
    let experiment = manual
        .split("## A worked experiment")
        .nth(1)
        .unwrap()
        .split("\n## ")
        .next()
        .unwrap();
    assert!(crate::common::run_examples(experiment) >= 3);
}
