//! Conjugates of bold spinors, and sums over their indices.

use proptest::prelude::*;

use crate::common::{Run, config, spinegg};

fn run(command: &str, texts: &[&str], sign: &str) -> Run {
    spinegg(
        &[
            &[command, "--massive", "3=m,4=M", "--dirac-sign", sign],
            texts,
        ]
        .concat(),
        "",
    )
}

#[test]
fn sums_give_the_known_traces() {
    for (text, expected) in [
        ("SpinSum(|<34>|^2)", "2*k3.k4"),
        ("SpinSum(|<34> + [34]|^2)", "4*k3.k4 - 4*m*M"),
        ("SpinSum(|<31>[32]|^2)", "2*k1.k3*k2.k3 + m^2*k1.k2"),
        // The three polarisations of a massive vector.
        ("SpinSum(|<3|1|3]|^2)/(2*m^2)", "k1.k3^2/m^2 - k1.k1"),
        ("SpinSum(<13>*Conj(<23>))", "<1|3|2]"),
    ] {
        assert_eq!(run("equal", &[text, expected], "minus").status, 0, "{text}");
    }
}

#[test]
fn a_conjugate_keeps_the_dirac_equation() {
    assert_eq!(
        run("equal", &["Conj(<1|3|3])", "Conj(-m*<13>)"], "minus").status,
        0
    );
    let alone = run("simplify", &["-e", "Conj(<13>[23]*[14])"], "minus");
    assert!(alone.err.ends_with("check passed\n"), "{}", alone.err);
}

#[test]
fn a_leg_beside_its_conjugate_needs_a_sum_with_as_many_of_each() {
    for (text, reason) in [
        ("|<13>|^2", "sum over it with SpinSum"),
        ("SpinSum(<13><23>*Conj(<13>))", "as many of each"),
        ("SpinSum(|1/<13>|^2)", "of a numerator"),
    ] {
        let run = run("simplify", &["-e", text], "minus");
        assert!(
            run.status == 2 && run.err.contains(reason),
            "{text}: {}",
            run.err
        );
    }
}

proptest! {
    #![proptest_config(config(24))]

    /// The check sums over explicit spinors.
    #[test]
    fn any_sum_passes_the_check(first in 0..6usize, second in 0..6usize, has_plus: bool) {
        let terms = ["<34>[31]", "[43]<32>", "<3|1|4]<31>", "[3|4|3><42>", "<3|4|1|3>[42]", "<13><23>[4|3|1>"];
        let text = format!("SpinSum({}*Conj({}))", terms[first], terms[second]);
        let run = run("simplify", &["-e", &text, "--effort", "0"], if has_plus { "plus" } else { "minus" });
        prop_assert!(run.err.ends_with("check passed\n"), "{text}: {}", run.err);
    }
}
