//! Generated cases of all kinds, against an evaluation that shares no code with the search.
//! `SPINEGG_CASES=100000 cargo test --release soundness` runs more of them.

use crate::common::{cases, oracle::Oracle};
use rayon::prelude::*;
use spinegg::{Cost, Expression, Notation, Passes, Rules, Simplifier};

#[test]
fn every_result_has_the_value_of_its_input() {
    let rules_alone = Simplifier::new()
        .passes(Passes::Minimal)
        .rules(Rules::default().without("computed").unwrap());
    let simplifiers = [
        Simplifier::new(),
        rules_alone,
        Simplifier::new().cost(Cost::Flat),
        Simplifier::new().cost(Cost::Fractions),
        Simplifier::new().cost(Cost::Ops),
        Simplifier::new().cost(Cost::Length),
        Simplifier::new().cost(Cost::Paper),
    ];
    check_cases(count(), &simplifiers.map(|simplifier| simplifier.effort(0)));
}

#[test]
fn a_result_keeps_its_value_when_it_is_searched_again() {
    let simplifier = Simplifier::new().cost(Cost::Length).effort(2);
    check_cases(count() / 20, &[simplifier]);
}

fn count() -> u64 {
    std::env::var("SPINEGG_CASES").map_or(400, |count| count.parse().unwrap())
}

/// The simplifiers take turns.
fn check_cases(count: u64, simplifiers: &[Simplifier]) {
    let check = |seed: u64| {
        let case = cases::any(seed);
        let input = Expression::read(&case.text, Notation::Form).unwrap();
        let result = match simplifiers[seed as usize % simplifiers.len()]
            .simplify(&input, &case.kinematics())
        {
            Ok(result) => result.to_string(),
            Err(error) => return Some(format!("{seed}: {case:?}: {error}")),
        };
        let mut oracle = Oracle::with_bold(case.conserved, case.conserves_bold, seed);
        let unreduced = ["Sm", "USp", "trL", "mu0", "mu1"]
            .iter()
            .any(|name| result.contains(name));
        (unreduced || oracle.value(&case.text) != oracle.value(&result))
            .then(|| format!("{seed}: {case:?} gave {result}"))
    };
    let faults: Vec<String> = (0..count).into_par_iter().filter_map(check).collect();
    assert!(
        faults.is_empty(),
        "{} of {count} failed:\n{}",
        faults.len(),
        faults[..faults.len().min(8)].join("\n")
    );
}

#[test]
fn the_oracle_keeps_the_conventions_and_can_tell_a_difference() {
    let mut oracle = Oracle::new(5, 3);
    for (left, right, equal) in [
        ("2*k1.k2", "Spa2(k1,k2)*Spb2(k2,k1)", true),
        (
            "Spab(k1,mu,k2)*Spab(k3,mu,k4)",
            "2*Spa2(k1,k3)*Spb2(k4,k2)",
            true,
        ),
        (
            "4*e_(k1,k2,k3,k4)",
            "Spba(k1,k2,k3,k4,k1)-Spab(k1,k2,k3,k4,k1)",
            true,
        ),
        ("Spab(k1,k2+k3+k4,k5)", "0", true),
        ("P.P + dEps(mu,mu)", "m^2 - 2*eps", true),
        ("UbarSpa(k2)*(Sm(P)-m)*USpb(P,+1)", "0", true),
        ("Spab(k1,B,B) + M*Spa2(k1,B)", "B.B - M^2", true),
        ("Spba(k1,B,B)", "-M*Spb2(k1,B)", true),
        ("Spab(k1,B,k2)", "Spa2(k1,B)*Spb2(B,k2)", false),
        ("Spab(k1,k2+k3,k5)", "0", false),
        ("Q.Q", "d4(Q,Q)", false),
    ] {
        assert_eq!(
            oracle.value(left) == oracle.value(right),
            equal,
            "{left} against {right}"
        );
    }
}
