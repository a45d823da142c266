//! Conjugates, sums over orderings and polarisation vectors.

use itertools::Itertools;
use num_complex::Complex64;
use proptest::prelude::*;
use spinegg::{Expression, Kinematics};

use crate::common::{config, printed, run_examples, spinegg};

/// The input has the value of the other text, which holds no operation, also after it is simplified.
#[track_caller]
pub fn means(input: &str, flags: &[&str], expected: &str) {
    let result = printed(&[&["simplify", "-e", input], flags].concat());
    let result = result.rsplit('=').next().unwrap().trim_end_matches(';');
    let run = spinegg(&[&["equal"], flags, &["--", result, expected]].concat(), "");
    assert_eq!(run.status, 0, "{input} gave {result}: {}", run.err);
}

#[track_caller]
pub fn is_refused(input: &str, flags: &[&str], reason: &str) {
    let run = spinegg(&[&["simplify", "-e", input], flags].concat(), "");
    assert!(
        run.status == 2 && run.err.contains(reason),
        "{input}: {}{}",
        run.out,
        run.err
    );
}

#[test]
fn the_examples_of_the_manual_hold() {
    assert_eq!(run_examples(include_str!("../../docs/operations.md")), 6);
}

#[test]
fn a_conjugate_is_read_in_each_spelling() {
    for input in [
        "<12>/[34] + c.c.",
        "⟨12⟩/[34] + (c.c.)",
        r"\frac{\langle 12\rangle}{[34]} + \text{c.c.}",
        r"\frac{\langle 12\rangle}{[34]} + {\rm c.c.}\,.",
        r"\left(\frac{\langle 12\rangle}{[34]} + c.c.\right)",
        r"\frac{\langle 12\rangle}{[34]} + \mathrm{Conj}\left(\frac{\langle 12\rangle}{[34]}\right)",
        "Spaa[1,2]/Spbb[3,4] + Conj[Spaa[1,2]/Spbb[3,4]]",
        "ab(1,2)/sb(3,4) + Conj(ab(1,2)/sb(3,4))",
        "Spa2(k1,k2)/Spb2(k3,k4) + Conj(Spa2(k1,k2)/Spb2(k3,k4))",
    ] {
        means(input, &[], "<12>/[34] + [21]/<43>");
    }
    means("x<12> + i[13] - c.c.", &[], "x<12> + i[13] - x[21] + i<31>");
    means(
        r"2\left|\langle 1|2|3]\right|^2 |[12]|^{-4}",
        &[],
        "2s_23/s_12",
    );
    means(r"|\mathcal{M}|^2 = |\langle 12\rangle|^2", &[], "s_12");
}

#[test]
fn lines_and_indices_are_conjugated() {
    means("|Spab(k1,mu,k2)*Spab(k3,mu,k4)|^2", &[], "4s_13*s_24");
    means("|Spab(k1,mu,k2)|^2", &[], "-2s_12");
    means(
        "Conj(UbarSpa(k1)*Sm(k2)*Gamma5*Sm(k3)*USpa(k4))",
        &[],
        "-[43]<32>[21]",
    );
    means(
        "Conj(trL*ProjPlus*Sm(k1)*Sm(k2)*Sm(k3)*Sm(k4)*trR)",
        &["-n", "5"],
        "<12>[23]<34>[41]",
    );
}

#[test]
fn the_conjugate_of_a_function_stays_opaque() {
    means("Conj(Conj(L(s_12))<12>)", &[], "L(s_12)*[21]");
    for input in [
        "Conj(L(x))*<12>",
        r"\mathrm{Conj}(B_0(s_{12}))\langle 12\rangle",
        "Conj[Log[x]] Spaa[1,2]",
        "Conj(sqrt(x))*ab(1,2)",
        r"e^{i\phi} - \text{c.c.}",
        r"|\mathcal{M}|^2",
        "Conj(I*<12>)",
    ] {
        assert!(
            printed(&["simplify", "-e", input]).contains("Conj"),
            "{input}"
        );
    }
    assert!(
        spinegg(&["eval", "-e", "|<12>|^2", "-n", "4"], "")
            .err
            .contains("negative energy")
    );
}

#[test]
fn a_conjugate_that_is_not_known_is_refused() {
    is_refused("|<12>|", &[], "even power");
    assert_eq!(
        spinegg(&["eval", "-e", "|g*<12>|^2", "--set", "g=1+2i"], "").status,
        2
    );
    is_refused("|<12>|^3", &[], "even power");
    is_refused("Conj(T*<12>)", &["--noncommuting", "T"], "matrix");
    is_refused(r"|\langle 1|\slashed{\epsilon}_3|2]|^2", &[], "complex");
    is_refused("a = i<12>; b = Conj(a);", &[], "--only");
}

#[test]
fn orderings_are_summed() {
    means(
        "CyclicSum(<12>[23],2,3,4)",
        &[],
        "<12>[23] + <13>[34] + <14>[42]",
    );
    means(
        "PermutationSum(x*<12>,2,3,4)",
        &[],
        "2x<12> + 2x<13> + 2x<14>",
    );
    means(
        "CyclicSum(Spa2(p1,p2),2,3)",
        &[],
        "Spa2(p1,p2) + Spa2(p1,p3)",
    );
    means("CyclicSum[Spaa[1,2],{2,3}]", &[], "<12> + <13>");
    means("<13>/[23] + x - (1<->2)", &[], "<13>/[23] - <23>/[13]");
    means(
        "⟨13⟩[25] + (1 ↔ 2, 3 ↔ 4) + y",
        &[],
        "<13>[25] + <24>[15] + y",
    );
    means(
        "(<13> + (1<->2)) + (3<->4)",
        &[],
        "<13> + <23> + <14> + <24>",
    );
    means(
        "CyclicSum(L(s_12)*<14>,1,3)",
        &[],
        "L(s_12)*<14> + L(s_23)*<34>",
    );
    means(
        r"\langle 1|K_{23}|5] p_1\cdot p_4 + (1\leftrightarrow 2)",
        &["-n", "6"],
        "<1|2+3|5]s_14/2 + <2|1+3|5]s_24/2",
    );
    means(
        "CyclicSum(Spa2(a,b)*f(a),a,c)",
        &[],
        "Spa2(a,b)*f(a) + Spa2(c,b)*f(c)",
    );
}

#[test]
fn an_unclear_or_huge_sum_is_refused() {
    is_refused("<13> + (1<->2) + (3<->4)", &[], "parentheses");
    is_refused("<13>[24] + (12<->34)", &[], "one label or several");
    is_refused("<12><34> + cyclic", &[], "CyclicSum");
    for opaque in ["x2", "A(1,2)", "m_3", "t"] {
        is_refused(
            &format!("CyclicSum({opaque}*<12>,2,3)"),
            &[],
            "may depend on the labels",
        );
    }
    is_refused("CyclicSum(<12>,2,2)", &[], "different labels");
    is_refused(
        "PermutationSum(<12>,1,2,3,4,5,6,7,8,9,10,11,12,13,14,15,16,17,18,19,20,21,22)",
        &[],
        "limit",
    );
}

#[test]
fn a_polarisation_vector_is_its_current_in_every_slot() {
    let currents = [
        ("EpsPlus(k1,k2)", "Spab(k2,mu,k1)/(sqrt(2)*Spa2(k2,k1))"),
        ("EpsMinus(k1,k2)", "(-Spba(k2,mu,k1)/(sqrt(2)*Spb2(k2,k1)))"),
    ];
    let hosts = [
        "d4(#,k3)",
        "Spab(k3,#,k4)",
        "Spba(k3,#,k4)",
        "Spaa(k3,k4,#,k5)",
        "Spbb(k3,#,k4,k5)",
        "e_(k3,#,k4,k5)",
        "UbarSpa(k3)*Sm(#)*USpb(k4)",
        "trL*Sm(#)*Sm(k3)*trR",
        "Spaa(k3,EpsMinus(k4,k5),#,k6)",
    ];
    for ((vector, current), host) in currents.into_iter().cartesian_product(hosts) {
        means(
            &host.replace('#', vector),
            &["--massless", "k3,k4,k5"],
            &format!("{}*{current}", host.replace('#', "mu")),
        );
    }
}

#[test]
fn polarisation_vectors_have_their_usual_products() {
    for input in [
        "EpsPlus(1,2)·EpsMinus(1,3)",
        "EpsPlus[1,2].EpsMinus[1,3]",
        "EpsPlus(k1,k2).Conj(EpsPlus(k1,k2))",
    ] {
        means(input, &[], "-1");
    }
    means(
        "(2*EpsPlus(k1,k2) + k3).(EpsMinus(k1,k2) + k1) - k3.EpsMinus(k1,k2)",
        &[],
        "k1.k3 - 2",
    );
    means("√2<1|EpsPlus(3,4)|2]", &[], "2<14>[32]/<43>");
    is_refused("EpsPlus(k1,k2)*Spa2(k1,k2)", &[], "is a vector");
    is_refused("EpsPlus(k1,k2).k1", &["--massive", "k1=m"], "massless");
    is_refused("EpsPlus(k1,k1).k2", &[], "reference");
}

fn value(text: &str) -> Complex64 {
    let momentum = |leg: u8| {
        let [x, y, z] = [1.0, 2.3, 3.7].map(|own| (own * f64::from(leg * leg)).sin());
        (leg.to_string(), [(x * x + y * y + z * z).sqrt(), x, y, z])
    };
    let (expression, legs) = (
        text.parse::<Expression>().unwrap(),
        Kinematics::new().massless(["1", "2", "3", "4", "5"]),
    );
    expression
        .evaluate(&legs, &[(1..=5).map(momentum).collect()], &[])
        .unwrap()[0]
}

proptest! {
    #![proptest_config(config(60))]

    #[test]
    fn conj_is_the_complex_conjugate_at_positive_energies(
        terms in proptest::collection::vec(proptest::collection::vec(prop::sample::select(&[
            "<12>", "[34]", "i", "√2", "<1|2+3|4]", "[1|2|3|5]", "s_123", "tr5(1,2,3,4)", "tr_+(1,2,3,5)",
            "(1/<25>)", "EpsPlus(1,2).k3", "<4|EpsMinus(2,5)|1]", "(<13> + 2)^2",
        ][..]), 1..4), 1..4),
    ) {
        let text = terms.iter().map(|own| own.join("*")).join(" + ") + " + <12>";
        let (own, conjugate) = (value(&text), value(&format!("Conj({text})")));
        prop_assert!((own.conj() - conjugate).norm() <= 1e-9 * own.norm());
    }
}
