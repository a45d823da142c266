//! The built-in model. The numbers in `madgraph.jsonl` are those of MadGraph5_aMC@NLO 3.5.7 (Alwall et al., arXiv:1405.0301), with its model `sm`.

use itertools::Itertools;
use serde_json::Value;

use super::{assert_close, refusal, rows, square};
use crate::common::{file, printed, run_examples, spinegg};

/// Each has the arguments of the command, a point, and the value there.
fn records() -> impl Iterator<Item = (Vec<String>, Value, f64)> {
    include_str!("../../samples/madgraph.jsonl")
        .lines()
        .map(|line| {
            let record: Value = serde_json::from_str(line).unwrap();
            let args = record["args"]
                .as_array()
                .unwrap()
                .iter()
                .map(|arg| arg.as_str().unwrap().into());
            (
                args.collect(),
                record["point"].clone(),
                record["value"].as_f64().unwrap(),
            )
        })
}

fn json(args: &[&str]) -> Value {
    serde_json::from_str(&printed(&[&["amplitude", "--json"], args].concat())).unwrap()
}

#[test]
fn the_examples_of_the_manual_hold() {
    let text = include_str!("../../../docs/amplitudes.md");
    assert_eq!(run_examples(&text[..text.find("```python").unwrap()]), 2);
}

#[test]
fn the_squares_are_madgraphs() {
    for (args, point, expected) in records() {
        assert_close(
            square(&args.iter().map(String::as_str).collect_vec(), &point),
            expected,
            &args[0],
        );
    }
}

#[test]
fn the_printed_formulas_square_to_madgraphs_numbers() {
    let wanted = [
        "g g > t t~",
        "e+ e- > w+ w-",
        "e+ e- > z h",
        "u u~ > e+ e- g",
        "g g > t t~ g",
        "g g > t t~ h",
    ];
    let mut count = 0;
    for (args, point, expected) in records().filter(|record| wanted.contains(&&*record.0[0])) {
        let found = json(
            &[
                args.iter().map(String::as_str).collect_vec(),
                vec!["--to", "form"],
            ]
            .concat(),
        );
        let amplitudes = found["amplitudes"].as_array().unwrap();
        let pairs = amplitudes
            .iter()
            .cartesian_product(amplitudes)
            .filter(|(a, b)| a["helicities"] == b["helicities"]);
        let term = |(a, b): (&Value, &Value)| {
            let entry = &found["colour_matrix"][a["colour"].as_u64().unwrap() as usize]
                [b["colour"].as_u64().unwrap() as usize];
            let [entry, a, b] =
                [entry, &a["formula"], &b["formula"]].map(|text| text.as_str().unwrap());
            format!("({entry})*SpinSum(({a})*Conj({b}))")
        };
        let (_folder, sum) = file(
            "sum.txt",
            format!(
                "{}*({})",
                found["average"].as_str().unwrap(),
                pairs.map(term).join(" + ")
            ),
        );
        // Both incoming legs are bosons or both are fermions, so their negative energies bring no sign.
        let values = found["parameters"]
            .as_object()
            .unwrap()
            .iter()
            .map(|(name, value)| format!("\n{name} = {value}"))
            .join("");
        let (_folder, momenta) = file(
            "point.txt",
            rows(&point, |leg| if leg < 2 { -1.0 } else { 1.0 }) + &values,
        );
        let legs = found["legs"].as_array().unwrap();
        let mass = |leg: &Value| {
            [("t", "MT"), ("w", "MW"), ("z", "MZ"), ("h", "MH")]
                .into_iter()
                .find(|known| leg.as_str().unwrap().starts_with(known.0))
        };
        let massive = legs
            .iter()
            .enumerate()
            .filter_map(|(at, leg)| Some(format!("--massive=k{}={}", at + 1, mass(leg)?.1)));
        let flags = massive.chain([format!("-n{}", legs.len())]).collect_vec();
        let value = printed(
            &[
                vec!["eval", &sum, "--momenta", &momenta],
                flags.iter().map(String::as_str).collect(),
            ]
            .concat(),
        );
        assert_close(
            value
                .trim()
                .replace('j', "i")
                .parse::<num_complex::Complex64>()
                .unwrap()
                .re,
            expected,
            &args[0],
        );
        count += 1;
    }
    assert_eq!(count, wanted.len());
}

/// The formulas that follow from no other.
fn formulas(args: &[&str]) -> Vec<String> {
    let found = json(args);
    let own = found["amplitudes"]
        .as_array()
        .unwrap()
        .iter()
        .filter(|entry| entry.get("follows_from").is_none());
    own.map(|entry| entry["formula"].as_str().unwrap().into())
        .collect()
}

#[test]
fn mhv_amplitudes_are_one_product() {
    for process in ["g g > g g g", "u u~ > g g g", "u u~ > d d~ g"] {
        let all = formulas(&[process, "--cost", "size"]);
        assert!(
            all.iter()
                .all(|formula| !formula.contains(" + ") && !formula.contains(" - ")),
            "{all:?}"
        );
    }
}

#[test]
fn each_nmhv_amplitude_of_six_gluons_has_at_most_three_terms() {
    let all = formulas(&["g g > g g g g", "--helicities=---+++"]);
    let terms = all
        .iter()
        .map(|formula| 1 + formula.matches(" + ").count() + formula.matches(" - ").count());
    assert_eq!(terms.collect_vec(), [2, 3, 3], "{all:?}");
}

#[test]
fn squares_are_those_of_the_textbooks() {
    // Ellis, Stirling and Webber, tables 7.1 and 10.2, with t = −s_13 and u = −s_14.
    let massless = ["--conserve", "k1+k2=k3+k4"];
    let tops = ["--conserve", "k1+k2=k3+k4", "--massive", "3=MT,4=MT"];
    for (process, flags, expected) in [
        (
            "u d > u d",
            &massless[..],
            "4/9*gs^4*(s_12^2 + s_14^2)/s_13^2",
        ),
        (
            "u u > u u",
            &massless,
            "gs^4*(2/9*((s_12^2 + s_14^2)/s_13^2 + (s_12^2 + s_13^2)/s_14^2) - 4/27*s_12^2/(s_13*s_14))",
        ),
        (
            "u u~ > t t~",
            &tops,
            "4/9*gs^4*((<1|3|1]^2 + <2|3|2]^2)/s_12^2 + 2*MT^2/s_12)",
        ),
    ] {
        let found = printed(&["amplitude", process, "--squared"]);
        assert!(!found.contains(['<', '[']), "{found}");
        assert_eq!(
            spinegg(&[&["equal"], flags, &["--", &found, expected]].concat(), "").status,
            0,
            "{found}"
        );
    }
}

#[test]
fn a_mass_of_zero_is_left_out_and_a_yukawa_mass_can_be_set_apart() {
    assert!(!printed(&["amplitude", "g g > b b~", "--set", "MB=0"]).contains("MB"));
    let decay = printed(&["amplitude", "h > b b~", "--set", "MB=0", "--set", "ymb=3"]);
    assert!(
        decay.contains("ymb") && decay.contains("A1(.--)") && !decay.contains("MB"),
        "{decay}"
    );
}

#[test]
fn a_time_limit_gives_checked_formulas() {
    let run = spinegg(&["amplitude", "g g > t t~", "--time-limit", "0"], "");
    assert!(
        run.status == 0 && run.out.contains("A1(-+..) =") && run.err.contains("stopped early"),
        "{}",
        run.err
    );
}

#[test]
fn each_bad_process_says_what_is_wrong() {
    for (args, reason) in [
        (&["u u > e+ e-"][..], "does not conserve charge"),
        (&["e+ e- > e+ mu-"], "does not conserve electron number"),
        (&["e+ e- > g a"], "does not conserve colour"),
        (&["g g > h h"], "no tree diagram"),
        (&["e+ e- > mu+ mu- QED=1"], "within these orders"),
        (&["p p > j j"], "p is no particle"),
        (&["g g g g"], "before its >"),
        (&["g g > t t~ NP=2"], "one of the orders QCD, QED"),
        (&["g g > w+ b w- b~"], "add --set WT=0"),
        (
            &["g g > g g", "--set", "MW=80"],
            "follows from other parameters",
        ),
        (&["g g > t t~", "--helicities=++++"], "as in --.."),
    ] {
        let error = refusal(args);
        assert!(error.contains(reason), "{args:?}: {error}");
    }
}

#[test]
fn a_particle_after_a_slash_is_in_no_propagator() {
    let qed = printed(&["amplitude", "e+ e- > mu+ mu- / z", "--squared"]);
    let expected = "2*ee^4*(s_13^2 + s_14^2)/s_12^2";
    assert_eq!(
        spinegg(
            &["equal", "--conserve", "k1+k2=k3+k4", "--", &qed, expected],
            ""
        )
        .status,
        0,
        "{qed}"
    );
}

#[test]
fn a_decay_that_the_masses_forbid_has_no_square() {
    for process in ["mu- > e- ve~ vm", "h > t t~"] {
        let run = spinegg(&["amplitude", process, "--squared"], "");
        assert!(
            run.status == 2 && run.err.contains("no phase space"),
            "{}",
            run.err
        );
    }
}

#[test]
fn a_bold_leg_over_a_mass_is_written_in_latex() {
    assert!(
        printed(&["amplitude", "g b > t w-", "--set=WT=0", "--to=latex"]).contains(r"\mathbf{3}")
    );
}

#[test]
fn a_leg_near_the_negative_z_axis_keeps_its_digits() {
    let decay = |angle: f64| {
        let [across, along] = [angle.sin(), angle.cos()].map(|part| 45.594 * part);
        let point = serde_json::json!([
            [91.188, 0, 0, 0],
            [45.594, across, 0, along],
            [45.594, -across, 0, -along]
        ]);
        square(&["z > e+ e-"], &point)
    };
    for angle in [1e-5, 1e-7, 1e-9] {
        assert_close(decay(angle), decay(1.0), "an isotropic decay");
    }
}

#[test]
fn a_propagator_and_its_conjugate_leave_no_i_in_a_square() {
    let square = printed(&["amplitude", "e+ e- > w+ w-", "--squared"]);
    assert!(square.contains("WZ^2") && !square.contains("1j"));
}
