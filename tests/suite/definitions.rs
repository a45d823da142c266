//! `--only`: one of several assignments, with the earlier ones put in.

use itertools::Itertools;
use proptest::{prelude::*, sample::select};

use crate::{
    common::{config, printed, spinegg},
    everyday::{is_refused, means},
};

#[test]
fn definitions_are_put_in_before_anything_is_assumed_of_them() {
    means(
        "a = i<12>; b = Conj(a); c = 1;",
        &["--only", "b"],
        "-i*[21]",
    );
    means(
        "P = k2 + k3; x = <1|P|4]; y = s_12; x = x + L(y);",
        &["--only", "x"],
        "<1|2+3|4] + L(s_12)",
    );
    means(
        "a = Spab(k1,mu,k2)*Spab(k3,mu,k4); b = a*a;",
        &["--only", "b"],
        "4<13>^2[42]^2",
    );
    means(
        "amp(1) = za(1,2)\namp(2) = amp(1)*zb(2,1)",
        &["--only", "amp(2)"],
        "s_12",
    );
    for opaque in ["e^{iA_2}", "A_2^*", r"A_2^\epsilon"] {
        is_refused(
            &format!(r"A_2 = \langle 13\rangle \\ B = {opaque}"),
            &["--only", "B"],
            "cannot be put into",
        );
    }
    is_refused("a = <12>; b = a;", &["--only", "c"], "there are a, b");
    is_refused(
        "f(x) = x*<12>; f(y) = y; b = f(2);",
        &["--only", "b"],
        "cannot be put into",
    );
}

#[test]
fn a_chain_of_definitions_does_not_blow_up() {
    // Written out, the last has more than 10^12 terms.
    let chain = (2..60)
        .map(|at| format!("x{at} = x{} + x{};", at - 1, at - 2))
        .join("\n");
    means(
        &format!("x0 = <12>; x1 = <34>; {chain}"),
        &["--only", "x59"],
        "591286729879<12> + 956722026041<34>",
    );
}

#[test]
fn the_feynman_rules_for_four_gluons_give_parke_and_taylor() {
    let rules = include_str!("../../examples/four-gluons.txt");
    means(
        rules,
        &["-n", "4", "--only", "A"],
        "i<12>^4/(<12><23><34><41>)",
    );
}

/// The result of a text in spinney's names, without its label.
fn result(input: &str, flags: &str) -> String {
    let flags = flags.split_whitespace().collect_vec();
    let text = printed(&[&["simplify", "--to", "form", "-e", input], &flags[..]].concat());
    text.rsplit("= ")
        .next()
        .unwrap()
        .trim_end_matches(';')
        .into()
}

#[test]
fn a_shared_definition_is_in_the_scheme() {
    assert_eq!(
        result("a = d(mu,mu); b = a + a;", "--only b --scheme fdh"),
        "8"
    );
}

#[test]
fn a_shared_definition_keeps_the_labels_that_an_exchange_takes_out_of_conservation() {
    means(
        "a = Spab(k1,mu,k1)*Spab(k2,mu,k2) - Spab(k3,mu,k3)*Spab(k4,mu,k4); b = a + a + (k4<->k5);",
        &["--only", "b", "-n", "4"],
        "8*k1.k2 - 8*k3.k5",
    );
}

#[test]
fn a_value_is_read_as_if_it_stood_there() {
    assert_eq!(result("n = 2; b = <12>^n;", "--only b"), "Spa2(k1,k2)^2");
    assert_eq!(result("x = 8; b = sqrt(x)*sqrt(2);", "--only b"), "4");
    assert_eq!(
        result("j = 3; b = Spa2(j,k1) + Spa2(k1,k3);", "--only b"),
        "0"
    );
    assert_eq!(
        result("i = 2; b = (i + 1j)<12>;", "--only b"),
        "(2 + i_)*Spa2(k1,k2)"
    );
    assert_eq!(
        result("MP[p1,p2] = s/2; b = MP[p1,p2]^2", "--only b"),
        "1/4*s^2"
    );
}

#[test]
fn a_vanishing_mass_makes_its_legs_light_like() {
    let flags = "--only A -n 4 --massive 3=m,4=m";
    assert_eq!(result("m = 0; A = s_13 - 2*k1.k3 + m;", flags), "0");
    assert_eq!(result("m = 0; A = k3.k3;", flags), "0");
}

#[test]
fn an_assignment_that_would_reach_only_some_places_is_refused() {
    for (input, flags) in [
        ("m = 173; A = s_13 - 2*k1.k3;", "-n 4 --massive 3=m,4=m"),
        ("m = 0; A = ⟨1|𝟑|𝟑];", "--massive 3=m"),
        ("m3 = 0; A = ⟨1|𝟑|𝟑];", ""),
        (
            "a = m; m = 0; A = a + <12>;",
            "--massive 3=m --decompose P,l,k1,m",
        ),
        ("s_12 = 0; A = s_12 + s_21;", ""),
        ("s_12 = 0; A = s_34;", "-n 4"),
        ("s_3 = 0; A = k3.k3 + <12>;", "--massive 3=m"),
        ("tr5_1234 = 0; A = tr5_1243;", ""),
        ("k4 = k1; A = s_23;", "-n 4"),
        ("p_1 = k_2; A = <13>;", "-n 4"),
        ("eps = 0; A = d(mu,mu);", ""),
        ("MP[p1,p2] = s/2; A = MP[p2,p1]", ""),
        ("es12 = 0\nA = spak1k2*spbk2k1", "--conserve k1+k2=k3+k4"),
    ] {
        let flags = flags
            .split_whitespace()
            .chain(["--only", "A"])
            .collect_vec();
        is_refused(input, &flags, "would not reach");
    }
}

#[test]
fn an_assignment_that_holds_anyway_or_reaches_all_is_taken() {
    assert_eq!(
        result(
            "s_12 = <12>[21]; k4 = -k1-k2-k3; A = s_12 - s_34;",
            "--only A -n 4"
        ),
        "0"
    );
    assert_eq!(
        result("s_12 = 3; A = s_12*<34>;", "--only A"),
        "3*Spa2(k3,k4)"
    );
    assert_eq!(
        result("eps = 2; A = eps*<34>;", "--only A"),
        "2*Spa2(k3,k4)"
    );
}

#[test]
fn an_assignment_that_may_reach_upwards_or_may_not_count_is_refused() {
    is_refused(
        "a = x Spaa[1,2]; x = 2; b = a",
        &["--only", "b"],
        "further down",
    );
    is_refused(
        "x = 1; a := x Spaa[1,2]; x = 2; b = a",
        &["--only", "b"],
        "further down",
    );
    let conditional = "#if 0\nLocal a = 1;\n#else\nLocal a = 2;\n#endif\nLocal b = a*Spa2(k1,k2);";
    is_refused(conditional, &["--only", "b"], "preprocessor");
}

#[test]
fn the_declarations_are_about_a_function_that_stands_alone() {
    let function = "g[p1_,p2_,p3_,p4_] := Spaa[p1,p2] Spbb[p2,p1] - Spaa[p3,p4] Spbb[p4,p3]";
    assert!(printed(&["simplify", "-n", "4", "-e", function]).contains(":= 0"));
    let run = spinegg(
        &["simplify", "-n", "4"],
        format!("{function};\nh = Spaa[p1,p2]"),
    );
    assert!(
        run.out.contains("Spaa[p3,p4]") && run.err.contains("not about p1, p2, p3, p4"),
        "{}",
        run.err
    );
    let matrices = "f[x_] := x (A B - B A) + Spaa[1,2] Spbb[2,1] - Spaa[3,4] Spbb[4,3];\nh = 1";
    let kept = printed(&[
        "simplify",
        "-n",
        "4",
        "--noncommuting",
        "A,B",
        "-e",
        matrices,
    ]);
    assert!(kept.contains("B*A") && !kept.contains("Spaa"), "{kept}");
}

/// Each has a summed index, and so is simplified before it is put in.
const SHARED: [&str; 6] = [
    "d(mu,mu)*<12>[21]",
    "Spab(k1,mu,k1)*Spab(k2,mu,k2) - Spab(k3,mu,k3)*Spab(k4,mu,k4)",
    "UbarSpa(k1)*Sm(mu)*Sm(k3)*Sm(mu)*USpb(k2)*[14]",
    "d4(k3,mu)*d4(k3,mu)*<12> + d4(q,mu)*d4(k4,mu)*<12>",
    "trL*Sm(mu)*Sm(k2)*Sm(mu)*Sm(k3)*trR*L(s_12)",
    "Spab(k1,mu,k2)*d4(mu,k3+k4)*(1 + 2i)",
];
const USES: [&str; 7] = [
    "# + #",
    "# + 2*# + (1<->2)",
    "# + # - (2<->3)",
    "# + # + (4<->5)",
    "CyclicSum(# + <15>*#,2,4,5)",
    "# + Conj(#)",
    "(# + # + (k1<->q))*<1q>",
];
const KINEMATICS: [&str; 6] = [
    "",
    "-n 4",
    "-n 5",
    "--conserve k1+k2=k3+k4",
    "-n 4 --massive 3=m",
    "-n 5 --ndim q",
];
const FLAGS: [&str; 7] = [
    "",
    "--scheme fdh",
    "--sign-convention",
    "--passes minimal",
    "--cost flat --seed 3",
    "--cost length --symmetries",
    "--dirac-sign plus --effort 0",
];

proptest! {
    #![proptest_config(config(60))]

    #[test]
    fn using_a_definition_twice_is_writing_it_out_twice(
        shared in select(&SHARED[..]),
        uses in select(&USES[..]),
        kinematics in select(&KINEMATICS[..]),
        flags in select(&FLAGS[..]),
    ) {
        let kinematics = kinematics.split_whitespace().collect_vec();
        let run = |text: String| {
            let start = ["simplify", "--from", "ascii", "--to", "form", "--only", "b"];
            spinegg(&start.into_iter().chain(flags.split_whitespace()).chain(kinematics.clone()).collect_vec(), text)
        };
        let written_out = run(format!("b = {};", uses.replace('#', &format!("({shared})"))));
        let defined = run(format!("a = {shared}; b = {};", uses.replace('#', "a")));
        if written_out.status == 0 {
            prop_assert_eq!(defined.status, 0, "{}", defined.err);
            let sign = flags.split_whitespace().filter(|flag| ["--dirac-sign", "plus"].contains(flag));
            let sides = ["--", &written_out.out, &defined.out];
            let compared = spinegg(&["equal"].into_iter().chain(kinematics).chain(sign).chain(sides).collect_vec(), "");
            prop_assert_eq!(compared.status, 0, "{}{}{}", written_out.out, defined.out, compared.err);
        }
    }
}
