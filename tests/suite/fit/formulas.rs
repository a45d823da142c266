//! What is found from values, from how many, and what is refused.

use std::sync::atomic::{AtomicI64, Ordering};

use proptest::prelude::*;
use serde_json::json;
use spinegg::Job;

use super::residue::{Function, Point, Residue, fit};
use crate::common::{config, file};

const FIVE: &str = r#"{"legs": 5, "cost": "size"}"#;
const SIX: &str = r#"{"legs": 6, "cost": "size"}"#;
const ONE_PRIME: &str = r#"{"prime": 2147483629}"#;

/// Returns the count of values.
fn assert_found(
    options: [&str; 2],
    expected: &str,
    function: &(dyn Fn(&Point) -> Residue + Sync),
) -> usize {
    let (formulas, asked) = fit(options, 1, &|at| vec![function(at)]).unwrap();
    let is_equal = Job::from_json(options[0])
        .unwrap()
        .equal(&formulas[0], expected);
    assert!(is_equal.unwrap(), "{formulas:?} is not {expected}");
    asked
}

fn refusal(options: [&str; 2], function: Function) -> String {
    fit(options, 1, function).unwrap_err()
}

const SPLIT_NMHV: &str =
    "(<3|1+2|6]^3/(<34><45>[12][61]*s_345) - <1|2+3|4]^3/(<56><61>[23][34]*s_234))/<5|6+1|2]";

fn split_nmhv(at: &Point) -> Residue {
    let chain = |i, [a, b]: [usize; 2], j| at.ab(i, a) * at.sb(a, j) + at.ab(i, b) * at.sb(b, j);
    let s = |a, b, c| at.s(a, b) + at.s(b, c) + at.s(a, c);
    let first = chain(3, [1, 2], 6).pow(3)
        / (at.ab(3, 4) * at.ab(4, 5) * at.sb(1, 2) * at.sb(6, 1) * s(3, 4, 5));
    let second = chain(1, [2, 3], 4).pow(3)
        / (at.ab(5, 6) * at.ab(6, 1) * at.sb(2, 3) * at.sb(3, 4) * s(2, 3, 4));
    (first - second) / chain(5, [6, 1], 2)
}

#[test]
fn a_tree_takes_few_values_in_any_field() {
    // These are of the form 4k + 3, and the second is the largest that is allowed.
    for primes in [
        "{}",
        r#"{"prime": 2147483647}"#,
        r#"{"prime": 9223372036854775783}"#,
    ] {
        assert!(assert_found([SIX, primes], SPLIT_NMHV, &split_nmhv) < 100);
    }
}

#[test]
fn the_formula_does_not_depend_on_the_copies() {
    let with = |width| {
        fit([SIX, "{}"], width, &|at| vec![split_nmhv(at)])
            .unwrap()
            .0
    };
    assert_eq!(with(1), with(7));
}

#[test]
fn four_legs_have_quotients_with_no_poles() {
    let four = [r#"{"legs": 4}"#, "{}"];
    assert_found(four, "<12>/[34]", &|at| at.ab(1, 2) / at.sb(3, 4));
    assert_found(four, "[12]^3*(s_12 + 3*s_13)/(<34>^3*s_14)", &|at| {
        at.sb(1, 2).pow(3) * (at.s(1, 2) + at.number(3) * at.s(1, 3))
            / (at.ab(3, 4).pow(3) * at.s(1, 4))
    });
}

#[test]
fn legs_may_be_incoming_or_free() {
    let function =
        |at: &Point| (at.s(1, 3) + at.number(2) * at.s(2, 4)) / (at.ab(1, 5) * at.sb(2, 3).pow(2));
    for kinematics in [
        r#"{"conserve": "k1+k2=k3+k4+k5"}"#,
        r#"{"massless": "1,2,3,4,5"}"#,
    ] {
        assert_found(
            [kinematics, "{}"],
            "(<13>[31] + 2*<24>[42])/(<15>[23]^2)",
            &function,
        );
    }
}

#[test]
fn massive_legs_have_bold_spinors_and_a_mass() {
    let tops = [r#"{"legs": 4, "massive": "3=m,4=m"}"#, "{}"];
    let mass = |at: &Point| at.entry(&at.0["masses"]["m"]);
    assert_found(tops, "m*[12]<34>/(<12><1|3|1])", &|at| {
        mass(at) * at.sb(1, 2) * at.ab(3, 4) / (at.ab(1, 2) * at.chain(1, 3, 1))
    });
    assert_found(
        tops,
        "<1|3|2]*(<13>[24] + 2*<14>[23])/(m*(s_12 - m^2))",
        &|at| {
            let spinors = at.ab(1, 3) * at.sb(2, 4) + at.number(2) * at.ab(1, 4) * at.sb(2, 3);
            at.chain(1, 3, 2) * spinors / (mass(at) * (at.s(1, 2) - mass(at).pow(2)))
        },
    );
}

#[test]
fn a_pole_that_is_no_letter_is_named_with_its_degree_and_can_be_given() {
    let function =
        |at: &Point| at.ab(1, 2) / (at.s(1, 2) + at.number(2) * at.s(2, 3)) / at.sb(4, 5);
    assert!(
        refusal([FIVE, "{}"], &|at| vec![function(at)])
            .contains("no letter: that part of its denominator has degree 2")
    );
    let letters = r#"{"letters": "s_14 - 5*s_25, Spa2(k1,k3)*(2*k1.k2 + 4*k2.k3)"}"#;
    assert_found([FIVE, letters], "<12>/((s_12 + 2*s_23)[45])", &function);
    for (letter, reason) in [
        ("s_12 + <12>", "one weight"),
        ("s_12 + x", "one weight"),
        ("<16>", "6"),
    ] {
        assert!(
            refusal([FIVE, &json!({"letters": letter}).to_string()], &|_| vec![]).contains(reason),
            "{letter}"
        );
    }
}

#[test]
fn long_numbers_take_more_primes_or_say_so() {
    let function =
        |at: &Point| at.number(7).pow(60) / at.number(3).pow(50) * at.s(1, 2) + at.s(3, 4);
    assert_found([FIVE, "{}"], "7^60/3^50*s_12 + s_34", &function);
    assert!(
        refusal([FIVE, ONE_PRIME], &|at| vec![function(at)]).contains("more primes are needed")
    );
    let shorter = |at: &Point| at.number(123_456_789_123) / at.number(7) * at.s(1, 2);
    assert!(refusal([FIVE, ONE_PRIME], &|at| vec![shorter(at)]).contains("more primes are needed"));
    assert_found(
        [FIVE, r#"{"prime": [2147483629, 2147483647]}"#],
        "123456789123/7*s_12",
        &shorter,
    );
}

#[test]
fn one_prime_is_enough_where_only_the_common_denominator_is_long() {
    let expected = "355/113*s_12/s_34 + 22/7*s_23/s_45 + s_13/(101*s_15)";
    assert_found([FIVE, ONE_PRIME], expected, &|at| {
        let ratio = |above, below| at.number(above) / at.number(below);
        ratio(355, 113) * at.s(1, 2) / at.s(3, 4)
            + ratio(22, 7) * at.s(2, 3) / at.s(4, 5)
            + ratio(1, 101) * at.s(1, 3) / at.s(1, 5)
    });
}

#[test]
fn of_several_values_the_simplest_are_fitted_and_the_rest_are_combinations() {
    let values = |at: &Point| {
        let (a, b) = (at.s(1, 2) / at.s(3, 4), at.s(2, 3) / at.s(4, 5));
        vec![
            a + at.number(3) * b,
            a,
            at.number(0),
            at.number(2) * b,
            at.ab(1, 2),
        ]
    };
    let (formulas, asked) = fit([r#"{"legs": 5}"#, "{}"], 1, &values).unwrap();
    assert_eq!(
        formulas,
        ["s_12/s_34", "2*s_23/s_45", "<12>", "F2 + 3/2*F4", "0"]
    );
    assert!(asked < 25);
}

#[test]
fn points_without_a_value_are_passed_over() {
    let calls = AtomicI64::new(0);
    let sometimes = |at: &Point| {
        Vec::from_iter((calls.fetch_add(1, Ordering::Relaxed) % 7 > 0).then(|| split_nmhv(at)))
    };
    let (formulas, _) = fit([SIX, "{}"], 1, &sometimes).unwrap();
    assert!(
        Job::from_json(SIX)
            .unwrap()
            .equal(&formulas[0], SPLIT_NMHV)
            .unwrap()
    );
}

#[test]
fn what_is_no_rational_function_is_refused() {
    let noise = |at: &Point| {
        at.number(3)
            .pow(u128::from(at.0["angle"][0][0].as_u64().unwrap()))
    };
    assert!(refusal([FIVE, "{}"], &|at| vec![noise(at)]).contains("no rational function"));
    assert!(refusal([FIVE, "{}"], &|at| vec![at.ab(1, 2) + at.sb(1, 2)]).contains("one weight"));
    // The sign of a square root has the right weights, and so has a ratio of components.
    let sign =
        |at: &Point| (at.s(1, 2) / at.s(2, 3)).pow(u128::from(at.0["prime"].as_u64().unwrap()) / 2);
    assert!(
        refusal([FIVE, "{}"], &|at| vec![sign(at) * at.s(1, 2) + at.s(3, 4)])
            .contains("no rational function")
    );
    let slope = |at: &Point| at.entry(&at.0["angle"][0][0]) / at.entry(&at.0["angle"][0][1]);
    assert!(refusal([FIVE, "{}"], &|at| vec![slope(at)]).contains("no letter"));
}

#[test]
fn one_wrong_value_anywhere_gives_no_wrong_formula() {
    let function = |at: &Point| at.s(1, 2) / at.s(3, 4) + at.number(5) * at.s(1, 3) / at.s(2, 5);
    let (right, asked) = fit([FIVE, ONE_PRIME], 1, &|at| vec![function(at)]).unwrap();
    for wrong in 0..asked as i64 {
        let calls = AtomicI64::new(0);
        let faulty = |at: &Point| {
            vec![function(at) + at.number((calls.fetch_add(1, Ordering::Relaxed) == wrong).into())]
        };
        assert!(
            fit([FIVE, ONE_PRIME], 1, &faulty).map_or(true, |found| found.0 == right),
            "{wrong}"
        );
    }
}

#[test]
fn a_run_goes_on_from_its_samples_and_a_second_asks_for_nothing() {
    let (_folder, path) = file("tree.samples", "");
    let run = |most: usize, width: usize| {
        let options = json!({"samples": path, "max_samples": most}).to_string();
        fit([SIX, &options], width, &|at| vec![split_nmhv(at)])
    };
    let (formulas, asked) = fit([SIX, "{}"], 1, &|at| vec![split_nmhv(at)]).unwrap();
    assert!(run(30, 1).unwrap_err().contains("--max-samples allows 30"));
    // As if it had been killed in the middle of the last line.
    let text = std::fs::read_to_string(&path).unwrap();
    std::fs::write(&path, &text[..text.len() - 9]).unwrap();
    assert_eq!(run(1000, 1).unwrap(), (formulas.clone(), asked - 29));
    assert_eq!(run(0, 5).unwrap(), (formulas, 0));
}

#[test]
fn samples_of_the_first_version_open_whole() {
    let (_folder, path) = file("v1.samples", include_str!("../../samples/v1/fit.samples"));
    let function = |at: &Point| vec![at.number(3) * at.ab(1, 2) / at.sb(3, 4)];
    let options = json!({"samples": path, "prime": 2147483629}).to_string();
    assert_eq!(
        fit([FIVE, &options], 1, &function).unwrap(),
        (vec!["3*<12>/[34]".to_string()], 1)
    );
}

proptest! {
    #![proptest_config(config(12))]

    #[test]
    fn sums_of_ratios_of_invariants_come_back(terms in prop::collection::vec((-9..9i128, prop::array::uniform4(0..10usize)), 1..4)) {
        let pair = |at: usize| (at % 5 + 1, (at % 5 + 1 + at / 5) % 5 + 1);
        let name = |at: usize| format!("s_{}{}", pair(at).0, pair(at).1);
        let texts = terms.iter().map(|(number, [a, b, c, d])| format!("({number})*{}*{}/({}*{})", name(*a), name(*b), name(*c), name(*d)));
        assert_found([FIVE, "{}"], &texts.collect::<Vec<_>>().join(" + "), &|at| {
            let s = |place: usize| at.s(pair(place).0, pair(place).1);
            let each = terms.iter().map(|&(number, [a, b, c, d])| at.number(number) * s(a) * s(b) / (s(c) * s(d)));
            each.fold(at.number(0), |sum, term| sum + term)
        });
    }
}
