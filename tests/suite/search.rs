//! What the search promises: the value is kept, the cost never rises, and short forms are found.

use crate::common::{
    amplitudes::{gluons, loop_coefficient, mhv_vertices, scrambled},
    cases,
    oracle::Oracle,
};
use fastrand::Rng;
use proptest::prelude::*;
use spinegg::{Cost, Expression, Kinematics, Notation, Rules, Simplifier, simplify};

fn form(text: &str) -> Expression {
    Expression::read(text, Notation::Form).unwrap()
}

/// The result, once the oracle has agreed with it.
fn checked(simplifier: &Simplifier, text: &str, legs: usize) -> Expression {
    let result = simplifier
        .simplify(&form(text), &Kinematics::legs(legs))
        .unwrap();
    let mut oracle = Oracle::new(legs, 1);
    assert_eq!(
        oracle.value(text),
        oracle.value(&result.to_string()),
        "{result}"
    );
    result.expression().clone()
}

#[test]
fn feynman_rules_give_parke_and_taylor() {
    let (five, six) = (gluons(5, &[1, 3], 2), gluons(6, &[1, 4], 1));
    assert!(five.terms() > 100 && six.terms() > 1000);
    let result = checked(&Simplifier::new(), &five.to_string(), 5);
    assert_eq!(
        result.write(Notation::Ascii).unwrap(),
        "-1/2*<13>^4/(<12><15><23><34><45>)"
    );
    assert_eq!(checked(&Simplifier::new(), &six.to_string(), 6).size(), 10);
}

#[test]
fn amplitudes_with_one_negative_helicity_vanish() {
    assert_eq!(
        checked(&Simplifier::new(), &gluons(5, &[2], 1).to_string(), 5).to_string(),
        "0"
    );
}

#[test]
fn reference_spinor_drops_out() {
    let amplitude = gluons(5, &[1, 2], 0).to_string();
    assert!(
        amplitude.contains("k12")
            && !checked(&Simplifier::new(), &amplitude, 5)
                .to_string()
                .contains("k12")
    );
}

#[test]
fn spurious_poles_give_the_two_terms_of_bcfw() {
    let result = checked(&Simplifier::new(), &gluons(6, &[1, 2, 3], 1).to_string(), 6);
    assert!(result.size() <= 48, "{result}");
}

#[test]
fn a_shift_gives_the_three_terms_of_seven_gluons() {
    let result = checked(&Simplifier::new(), &mhv_vertices(7), 7);
    assert!(
        result.size() <= 105 && !result.to_string().contains("k12"),
        "{result}"
    );
}

#[test]
fn a_reference_spinor_goes_without_a_fit() {
    let without = |names: &[&str]| {
        let rules = names.iter().fold(Rules::none(), |rules, name| {
            rules
                .with("own.rules", &format!("(builtin {name})"))
                .unwrap()
        });
        let soft =
            "Spa2(k1,k12)/(Spa2(k1,k3)*Spa2(k3,k12)) - Spa2(k2,k12)/(Spa2(k2,k3)*Spa2(k3,k12))";
        checked(&Simplifier::new().rules(rules), soft, 6).to_string()
    };
    assert!(without(&[]).contains("k12"));
    assert!(!without(&["reference-spinors"]).contains("k12"));
}

#[test]
fn a_long_numerator_over_one_line_is_fitted() {
    let hidden = |i: usize| {
        let others = (4..=8).map(|k| format!("Spa2(k{i},k{k})*Spb2(k{k},k3)"));
        format!("({})", others.collect::<Vec<_>>().join("+"))
    };
    let text = format!(
        "({0}^5*{1}^4 + 2*{0}^4*{1}^5*Spa2(k1,k4)*Spb2(k4,k5)/(Spa2(k2,k4)*Spb2(k4,k5)))/Spa2(k1,k2)^9",
        hidden(1),
        hidden(2)
    );
    let result = checked(&Simplifier::new().cost(Cost::Flat), &text, 8);
    assert!(result.size() < 30, "{result}");
}

#[test]
fn conservation_holds_only_where_it_is_declared() {
    let size =
        |kinematics: Kinematics| simplify("<12>[24] + <13>[34]", &kinematics).unwrap().size();
    assert_eq!(
        [
            Kinematics::new(),
            Kinematics::legs(4),
            Kinematics::legs(5),
            Kinematics::new().conserve("k1+k2=k3+k4")
        ]
        .map(size),
        [4, 0, 2, 2]
    );
}

#[test]
fn masses_and_general_vectors_obey_their_identities() {
    let decay = Kinematics::new().massive("P", "m").conserve("P=k1+k2+k3");
    assert_eq!(
        simplify("s_12 + s_13 + s_23", &decay).unwrap().to_string(),
        "m^2"
    );
    assert_eq!(
        simplify("<1|P|2] - <13>[32]", &decay).unwrap().to_string(),
        "0"
    );
    let general = Kinematics::new().vectors(["Q"]);
    assert_eq!(
        simplify("<1|Q|2]<34> + <3|Q|2]<41>", &general)
            .unwrap()
            .to_string(),
        "-<13><4|Q|2]"
    );
    let heavy = Kinematics::new()
        .massive("P", "m")
        .massive("Q", "M")
        .massive("R", "m")
        .conserve("P+Q+R");
    assert_eq!(
        simplify("2*P.Q + 2*P.R", &heavy).unwrap().to_string(),
        "-2*m^2"
    );
}

#[test]
fn three_points_keep_both_branches() {
    let three = Kinematics::legs(3);
    assert_eq!(simplify("<12>[12]", &three).unwrap().to_string(), "0");
    assert_eq!(simplify("<12> + [12]", &three).unwrap().size(), 2);
    assert_eq!(simplify("<12>^3/(<23><31>)", &three).unwrap().size(), 5);
}

#[test]
fn numbers_and_powers_may_be_huge() {
    let huge = "10000000000000000000000000000000000000001/3";
    assert_eq!(
        simplify(&format!("{huge}*(<12><34>+<14><23>)"), &Kinematics::new())
            .unwrap()
            .to_string(),
        format!("{huge}*<13><24>")
    );
    assert_eq!(
        simplify("(<12><34>+<14><23>)^5000/<13>^5000", &Kinematics::new())
            .unwrap()
            .to_string(),
        "<24>^5000"
    );
}

#[test]
fn factoring_makes_up_no_denominator() {
    assert!(
        !simplify("(1 - 2*x + x^2)*<12> + (x - x^2)*<13>", &Kinematics::new())
            .unwrap()
            .to_string()
            .contains('/')
    );
}

#[test]
fn each_cost_has_its_shape() {
    let shaped = |cost: Cost| {
        Simplifier::new()
            .cost(cost)
            .simplify(
                &"<12>(<34>/<56> + [12]/[34])".parse().unwrap(),
                &Kinematics::new(),
            )
            .unwrap()
            .to_string()
    };
    assert_eq!(shaped(Cost::Size), "<12>(<34>/<56> + [12]/[34])");
    assert_eq!(shaped(Cost::Fractions), "<12><34>/<56> + <12>[12]/[34]");
    assert_eq!(
        shaped(Cost::Flat),
        "(<12><34>[34] + <12><56>[12])/(<56>[34])"
    );
}

#[test]
fn a_stopped_search_returns_a_checked_form() {
    let input = gluons(5, &[1, 3], 2).to_string();
    assert!(
        checked(
            &Simplifier::new().time_limit(std::time::Duration::ZERO),
            &input,
            5
        )
        .size()
            > 9
    );
}

proptest! {
    #![proptest_config(crate::common::config(40))]

    #[test]
    fn identities_alone_undo_scrambling(seed: u64, legs in 4usize..=6, identities in 1usize..=3) {
        let (input, target) = scrambled(&mut Rng::with_seed(seed), legs, identities);
        let simplifier = Simplifier::new().cost(Cost::Flat).rules(Rules::default().without("computed").unwrap());
        let as_it_is = Simplifier::new().cost(Cost::Flat).rules(Rules::none());
        prop_assert!(checked(&simplifier, &input.to_string(), legs).size() <= checked(&as_it_is, &target.to_string(), legs).size());
    }

    #[test]
    fn the_fit_finds_the_fractions_in_one_numerator(seed: u64, legs in 5usize..=6, fractions in 2usize..=3) {
        let (input, target) = loop_coefficient(&mut Rng::with_seed(seed), legs, fractions);
        prop_assert!(checked(&Simplifier::new(), &input, legs).size() <= form(&target).size());
    }

    #[test]
    fn the_size_never_rises(seed: u64) {
        let case = cases::Case { conserves_bold: false, text: cases::scalar(&mut Rng::with_seed(seed), 3), conserved: 0, decomposed: false };
        let result = Simplifier::new().simplify(&form(&case.text), &case.kinematics()).unwrap();
        prop_assert!(result.size() <= result.size_before());
    }
}
