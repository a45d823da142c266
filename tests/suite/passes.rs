//! The procedures of the paper, as functions and as rules.

use fastrand::Rng;
use proptest::prelude::*;
use spinegg::{Error, Expression, Kinematics, Notation, Terms};

use crate::common::{cases, oracle::Oracle, output, spinegg};

fn terms(text: &str) -> Terms {
    Terms::new(
        &Expression::read(text, Notation::Form).unwrap(),
        &Kinematics::new(),
    )
    .unwrap()
}

type Procedure = fn(Terms) -> Result<Terms, Error>;

#[test]
fn each_procedure_gives_its_form_and_keeps_the_value() {
    let all: [(&str, Procedure, &str); 10] = [
        (
            "UbarSpa(k1)*Sm(mu)*Sm(mu2)*USpa(k2)",
            |own| own.t_hooft_algebra()?.sp_collect(),
            "Spa2|dEps(mu,mu2)",
        ),
        (
            "trL*ProjPlus*Sm4(k1)*Sm4(k2)*Sm4(k3)*Sm4(k4)*trR",
            |own| own.sp_trace4(&["k3"]),
            "Spba(k3,k4,k1,k2,k3)",
        ),
        (
            "Spab(k1,k2,k3,k2,k1)",
            |own| own.sp_open(&["k2", "k3"])?.sp_close(&["k1"]),
            "Spab(k2,k1,k2)|Spba(k2,k1,k2)",
        ),
        (
            "Spa2(k1,k2)*Spa2(k3,k4)",
            |own| own.schouten(&["k1", "k2", "k3", "k4"]),
            "Spa2(k1,k3)*Spa2(k2,k4)",
        ),
        (
            "Spb2(k1,k2)*Spb2(k3,k5)",
            |own| own.b_schouten(&["k1", "k2", "k3"]),
            "Spb2(k1,k5)*Spb2(k2,k3)",
        ),
        (
            "Spa2(k1,k2)/Spa2(k1,k3)/Spa2(k1,k4)",
            |own| own.a_schouten(&["k1"]),
            "/(Spa2(k1,k4)*Spa2(k3,k4))",
        ),
        (
            "Spaa(k1,k2,k3) + Spab(k1,k2,k3)",
            Terms::sp_clear,
            "Spab(k1,k2,k3)",
        ),
        (
            "trL*Sm4(k2)*Sm4(k1)*Sm4(k3)*Sm4(k4)*trR",
            |own| own.sp_order(&["k1", "k2"]),
            "Sm4(k1)*Sm4(k2)",
        ),
        (
            "Spab(k1,k2,k3)*Spbb(k1,k2,k4,k3)",
            |own| own.sp_tracify("k1", "k3", "k5"),
            "trL*ProjMinus",
        ),
        (
            "e_(k1,k2,k3,mu)*Spab(k4,mu,k5)",
            |own| own.sp_contract_levi_civita(&[]),
            "Spab(k4,k3,k2,k1,k5)",
        ),
    ];
    for (text, procedure, marks) in all {
        let (after, mut oracle) = (
            procedure(terms(text)).unwrap().to_string(),
            Oracle::new(0, 1),
        );
        assert!(
            marks.split('|').any(|mark| after.contains(mark)),
            "{text} gave {after}"
        );
        assert_eq!(
            oracle.value(text),
            oracle.value(&after),
            "{text} gave {after}"
        );
    }
    assert_eq!(
        terms("Spaa(k1,k2,k3)").sp_check().unwrap().to_string(),
        "SpERRORTOKEN(Spaa(k1,k2,k3))"
    );
}

#[test]
fn a_piece_against_the_flow_is_flipped() {
    let line = "NCContainer(UbarSpa(k2),a)*NCContainer(Sm(mu),b,a)*NCContainer(UbarSpb(P,+1),b)";
    assert_eq!(
        terms(line).remove_nc_container().unwrap().to_string(),
        "UbarSpb(P,1)*Sm(mu)*USpa(k2)"
    );
    assert!(
        terms(line)
            .remove_nc_container_nospflip()
            .unwrap()
            .to_string()
            .contains("SpFlip(UbarSpa(k2))")
    );
    let signed = |order: [&str; 2]| {
        terms("UbarSpa(k1)*USpa(k2)*trL*trR")
            .relative_sign(&order)
            .unwrap()
            .to_string()
            .starts_with('-')
    };
    assert!(signed(["k1", "k2"]) && !signed(["k2", "k1"]));
}

#[test]
fn under_minimal_passes_the_rules_do_the_work() {
    for (text, group, result) in [
        (
            "Spab(k1,mu,k2)*Spab(k3,mu,k4)",
            "chisholm",
            "-2*Spa2(k1,k3)*Spb2(k2,k4)",
        ),
        (
            "UbarSpa(k1)*Sm(mu)*Sm(mu)*USpa(k2)",
            "dimension",
            "2*(2 - eps)*Spa2(k1,k2)",
        ),
    ] {
        let flags = [
            "simplify",
            "-e",
            text,
            "--passes",
            "minimal",
            "--without",
            "computed",
        ];
        assert_eq!(output(&flags, ""), result);
        assert!(output(&[&flags[..], &["--without", group]].concat(), "").contains("mu"));
    }
}

#[test]
fn the_scheme_decides_on_eps_and_passes_can_be_watched() {
    let run = spinegg(
        &[
            "simplify",
            "-e",
            "UbarSpa(k1)*Sm(mu)*Sm(mu)*USpa(k2)",
            "--scheme",
            "fdh",
            "--show-passes",
        ],
        "",
    );
    assert_eq!(run.out, "4*Spa2(k1,k2)\n");
    assert!(
        run.err.contains("after tHooftAlgebra") && run.err.contains("after SpOpen"),
        "{}",
        run.err
    );
}

#[test]
fn indexed_pieces_find_their_order() {
    let indexed = "NCContainer(Sm(k3)+m,b,c)*NCContainer(USpb(k2),c)*NCContainer(UbarSpa(k1),b)*NCContainer(Sm(k1),x,y)*NCContainer(Sm(k2),y,x)";
    assert_eq!(
        output(&["equal", indexed, "4*k1.k2*Spab(k1,k3,k2)"], ""),
        "equal"
    );
}

proptest! {
    #![proptest_config(crate::common::config(60))]

    #[test]
    fn every_step_of_the_papers_pipeline_keeps_the_value(seed: u64) {
        let case = cases::dirac(&mut Rng::with_seed(seed), 2);
        let steps: [Procedure; 8] = [
            |own| own.light_cone_decomposition("P", "l", "k1", "m"),
            Terms::t_hooft_algebra,
            |own| own.sp_trace4(&["k1", "k2", "k3"]),
            Terms::sp_collect,
            Terms::sp_contract_metrics,
            |own| own.sp_contract_levi_civita(&["k4"]),
            Terms::sp_contract,
            |own| own.sp_open(&[]),
        ];
        let (mut oracle, input) = (Oracle::new(case.conserved, seed), Expression::read(&case.text, Notation::Form).unwrap());
        let (value, mut current) = (oracle.value(&case.text), Terms::new(&input, &case.kinematics()).unwrap());
        for (number, step) in steps.into_iter().enumerate() {
            current = step(current).unwrap();
            prop_assert_eq!(oracle.value(&current.to_string()), value, "step {} of {}", number, case.text);
        }
    }
}
