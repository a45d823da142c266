//! Schedulers, limits, statistics and extraction, as a user meets them.

use proptest::prelude::*;
use serde_json::Value;
use spinegg::{Cost, Kinematics, Rules, Scheduler, Simplified, Simplifier, Stop};

use crate::common::{config, file, output, spinegg};

const SCHEDULERS: [Scheduler; 3] = [Scheduler::Guided, Scheduler::Backoff, Scheduler::Simple];

/// <13><15><24><26>, after Schouten's identity on each of its halves.
const TWO_MOVES_AWAY: &str =
    "<12>^2<34><56> + <12><16><25><34> + <12><14><23><56> + <14><16><23><25>";

fn rewriting(scheduler: Scheduler) -> Simplifier {
    Simplifier::new()
        .rules(Rules::default().without("computed").unwrap())
        .scheduler(scheduler)
}

fn simplified(simplifier: Simplifier, text: &str, kinematics: &Kinematics) -> Simplified {
    simplifier
        .simplify(&text.parse().unwrap(), kinematics)
        .unwrap()
}

#[test]
fn only_a_scheduler_that_applies_every_match_reports_saturation() {
    for (scheduler, stop) in
        SCHEDULERS
            .into_iter()
            .zip([Stop::NoCheaperForm, Stop::Saturated, Stop::Saturated])
    {
        let result = simplified(
            rewriting(scheduler),
            "<12><34> + <14><23>",
            &Kinematics::new(),
        );
        assert_eq!(
            (result.to_string(), result.statistics().stop),
            ("<13><24>".into(), stop)
        );
    }
}

#[test]
fn each_limit_is_kept_and_named() {
    for scheduler in SCHEDULERS {
        let run = |simplifier| simplified(simplifier, TWO_MOVES_AWAY, &Kinematics::legs(6));
        let once = run(rewriting(scheduler).iteration_limit(1));
        assert_eq!(
            (once.statistics().stop, once.statistics().iterations.len()),
            (Stop::IterationLimit, 2)
        );

        let limit = once.statistics().iterations[0].nodes + 5;
        let small = run(rewriting(scheduler).node_limit(limit));
        assert_eq!(small.statistics().stop, Stop::NodeLimit);
        assert!((limit..limit + 20).contains(&small.statistics().last().nodes));

        let hurried = run(rewriting(scheduler).time_limit(std::time::Duration::ZERO));
        assert_eq!(
            (hurried.statistics().stop, hurried.size()),
            (Stop::TimeLimit, hurried.size_before())
        );
    }
}

#[test]
fn contractions_and_the_split_of_dimensions_are_rewrites_under_every_scheduler() {
    let text = "Spab(k1,mu,k2)*d(mu,nu)*Spab(k3,nu,k4)*dEps(rho,rho)";
    let expected = output(&["simplify", "-e", text], "");
    for scheduler in SCHEDULERS.map(|own| own.to_string()) {
        let run = spinegg(
            &[
                "simplify",
                "-e",
                text,
                "--passes",
                "minimal",
                "--explain",
                "--without",
                "computed",
                "--scheduler",
                &scheduler,
            ],
            "",
        );
        assert_eq!(run.out.trim_end(), expected);
        assert!(
            run.err.contains("chisholm-lines") && run.err.contains("extra-trace"),
            "{}",
            run.err
        );
    }
}

#[test]
fn extraction_combines_what_no_rule_wrote_together() {
    let text = "(<12><34> + <14><23>)/([12][34] + [14][23])";
    let rules = Rules::default()
        .without("computed")
        .unwrap()
        .without("algebra")
        .unwrap();
    let once = Simplifier::new()
        .rules(rules)
        .scheduler(Scheduler::Simple)
        .iteration_limit(1);
    let result = simplified(once, text, &Kinematics::new());
    assert_eq!(result.to_string(), "<13><24>/([13][24])");
    assert!(result.statistics().extraction_gained);
}

#[test]
fn a_shared_part_is_paid_for_once() {
    let args = [
        "simplify",
        "-e",
        "A*<1|2+3|4] + B/<1|5+6|4]",
        "-n",
        "6",
        "--cost",
        "ops",
        "--to",
        "c",
    ];
    assert!(output(&args, "").contains("; 6 operations"));
}

#[test]
fn the_fit_finds_coefficients_longer_than_one_prime() {
    let number = "123456789012345678901234567890123456789/1000000007";
    let text =
        format!("{number}*(<12>[23] + <14>[43])/<15> + (<12>[24] + <13>[34])*[35]/(<15>[45])");
    let fit_alone = Rules::default()
        .without("schouten")
        .unwrap()
        .without("momentum")
        .unwrap();
    let result = simplified(
        Simplifier::new().rules(fit_alone),
        &text,
        &Kinematics::legs(5),
    );
    assert_eq!(
        result.to_string(),
        "123456789012345678901234567891123456796/1000000007*[35]"
    );
}

#[test]
fn stats_show_each_iteration_and_why_a_fit_gave_up() {
    let run = spinegg(
        &[
            "simplify",
            "-e",
            "<12>[23] + 3*<14>[43]",
            "-n",
            "5",
            "--stats",
        ],
        "",
    );
    let rows: Vec<Vec<&str>> = run
        .err
        .lines()
        .map(|line| line.split_whitespace().collect())
        .collect();
    assert_eq!(
        rows[0],
        ["iteration", "e-nodes", "e-classes", "best", "size"]
    );
    assert_eq!([rows[1][0], rows[2][0], rows[1][3]], ["0", "1", "4"]);
    assert!(
        run.err
            .contains("factors gave up on 1 class: a zero is no known letter"),
        "{}",
        run.err
    );
    assert!(run.err.contains("stopped by: no cheaper form"));
}

#[test]
fn schedulers_are_compared_like_rule_sets() {
    let cases = output(
        &["scramble", "-n", "5", "--count", "3", "--identities", "1"],
        "",
    );
    let (_folder, page) = file("report.html", "");
    let args = [
        "rules",
        "compare",
        "-",
        "--without",
        "computed",
        "--effort",
        "0",
        "--json",
        "--html",
        &page,
    ];
    let json = output(
        &[&args[..], &["--scheduler", "guided,simple"]].concat(),
        &cases,
    );
    let sets = &serde_json::from_str::<Value>(&json).unwrap()["sets"];
    assert_eq!([&sets[0]["name"], &sets[1]["name"]], ["guided", "simple"]);
    assert!(sets[1]["work"].as_u64() > sets[0]["work"].as_u64());
    let iterations = sets[1]["cases"][0]["iterations"].as_array().unwrap();
    assert!(iterations[1]["nodes"].as_u64() > iterations[0]["nodes"].as_u64());
    let page = std::fs::read_to_string(page).unwrap();
    assert!(page.contains("e-nodes against iteration") && page.contains("cost against iteration"));

    let run = spinegg(
        &["simplify", "-e", "<12>", "--scheduler", "guided,simple"],
        "",
    );
    assert!(
        run.status == 2 && run.err.contains("rules compare"),
        "{}",
        run.err
    );
}

proptest! {
    #![proptest_config(config(24))]

    /// Each result has passed the check, or `simplify` fails.
    #[test]
    fn no_scheduler_and_no_limit_makes_a_result_longer(
        seed in 0..1000u32,
        scheduler in prop::sample::select(&SCHEDULERS[..]),
        cost in prop::sample::select(vec![Cost::Size, Cost::Flat]),
        nodes in 0..400usize,
    ) {
        let case = output(&["scramble", "-n", "5", "--count", "1", "--seed", &seed.to_string()], "");
        let case: Value = serde_json::from_str(&case).unwrap();
        let simplifier = Simplifier::new().cost(cost).scheduler(scheduler).node_limit(nodes);
        let result = simplified(simplifier, case["input"].as_str().unwrap(), &Kinematics::legs(5));
        prop_assert!(result.size() <= result.size_before());
    }
}
