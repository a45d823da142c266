//! Traces, and factors that do not commute.

use super::{is_refused, keeps, means, simplified};
use crate::common::spinegg;

#[test]
fn dirac_traces_are_understood() {
    let minus = "Spa2(k2,k3)*Spb2(k3,k4)*Spa2(k4,k5)*Spb2(k5,k2)";
    let plus = "Spb2(k2,k3)*Spa2(k3,k4)*Spb2(k4,k5)*Spa2(k5,k2)";
    means(r"\mathrm{tr}_-(2345)", "", minus);
    means(r"{\rm tr}_{+}[k_2\,k_3\,k_4\,k_5]", "", plus);
    means("tr(2|3|4|5)", "", plus);
    means(
        r"\text{Tr}\left[\slashed k_2\slashed k_3\slashed k_4\slashed k_5\right]",
        "",
        &format!("{plus}+{minus}"),
    );
    means(
        r"\operatorname{tr}(\gamma_5 k_2 k_3 k_4 k_5)",
        "",
        &format!("{plus}-{minus}"),
    );
    means(r"\mathrm{tr}_-(1(2+3)45)", "", "Spab(k1,k2+k3,k4,k5,k1)");
    means(
        r"\mathrm{tr}[(\slashed{k}_1+m)(\slashed{k}_2+m)]",
        "",
        "4*k1.k2+4*m^2",
    );
}

#[test]
fn matrices_keep_their_order() {
    keeps(
        r"\mathrm{Tr}(T^aT^bT^c) - \mathrm{Tr}(T^aT^cT^b) + \mathrm{tr}(1234)",
        "",
        &["(T^aT^bT^c)", "(T^aT^cT^b)", "(1234)"],
    );
    keeps(
        r"T^aT^b\langle 12\rangle - T^bT^a\langle 12\rangle",
        "",
        &[r"T^a\,T^b", r"T^b\,T^a"],
    );
    keeps(
        r"\mathrm{tr}(\slashed{k}_1 X \slashed{k}_2 Y) - \mathrm{tr}(\slashed{k}_1 Y \slashed{k}_2 X)",
        "",
        &["X", "Y"],
    );
    keeps(
        "g_(1,k1)*g5_(1)*Spa2(k1,k2) - g5_(1)*g_(1,k1)*Spa2(k1,k2)",
        "",
        &["g_(1,k1)*g5_(1)", "g5_(1)*g_(1,k1)"],
    );
    keeps("Tr(a*b*c) - Tr(a*c*b)", "", &["Tr(a*b*c)", "Tr(a*c*b)"]);
    keeps("(A.B - B.A + A**B) Spaa[1,2]", "", &["A.B", "B.A", "A**B"]);
    assert_eq!(
        simplified("(X(1)+X(2))^2 - X(1)^2 - X(2)^2", "--noncommuting X"),
        "X(1)*X(2) + X(2)*X(1)"
    );
    is_refused("UbarSpa(k1)*g_(1,k3)*USpb(k2)", "inside a spinor line");
    is_refused(r"\gamma^\mu\gamma^\nu", "outside any spinor line");
    let commuted = spinegg(
        &["simplify", "--noncommuting", "X,Y", "--to", "sympy"],
        "X*Y",
    );
    assert!(
        commuted.status == 2 && commuted.err.contains("does not commute"),
        "{}",
        commuted.err
    );
}

#[test]
fn what_may_not_commute_keeps_its_order() {
    for (a, b) in [
        (r"\eta_1", r"\eta_2"),
        (r"\sigma^\mu", r"\bar\sigma^\nu"),
        ("t^a", "t^b"),
        (r"T^1\,", "T^2"),
    ] {
        assert_ne!(
            simplified(&format!("{a} {b} - {b} {a}"), ""),
            "0",
            "{a} {b}"
        );
    }
    assert_ne!(
        simplified(r"\bar u_1\hat p\hat q u_2-\bar u_1\hat q\hat p u_2", ""),
        "0"
    );
    keeps(
        r"\delta^{(4)}(\langle 12\rangle\eta_3+\langle 23\rangle\eta_1)/\langle 12\rangle",
        "",
        &[r"\eta_3+\langle 23"],
    );
}
