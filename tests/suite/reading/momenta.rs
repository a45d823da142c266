//! Momenta, indices and helicities, in chains and outside them.

use super::{is_refused, keeps, means, simplified};
use crate::common::output;

#[test]
fn a_momentum_is_never_summed() {
    for text in [
        "Spab[1,pH,2]^2",
        "<1|v|2]<2|v|1]",
        "Spab(k1,Q,k2)*Spab(k2,Q,k1)",
        r"\langle 1|\hat P|2]^2",
    ] {
        is_refused(text, "--indices");
    }
    keeps(
        r"\langle 1|\slashed{\epsilon}|2]^2 + \langle 1|p_H|2]^2 + \langle 1|\not\!V|2]^2",
        "",
        &[r"\epsilon|2]^{2}", "p_H|2]^{2}", "V|2]^{2}"],
    );
    keeps(
        r"\langle 1|\hat P|2]^2",
        r"--vectors \hat{P}",
        &[r"\hat P|2]^{2}"],
    );
    keeps("<1|V|2] + 1/<1|W|2]", "", &["<1|V|2]", "<1|W|2]"]);
    means(
        "Spab(k1,pb,k2)*Spab(k3,pb,k4)",
        "--indices pb",
        "2*Spa2(k1,k3)*Spb2(k4,k2)",
    );
    means(
        r"\langle 1|\gamma^\nu|2]\,[4|\gamma_\nu|3\rangle",
        "",
        "2*Spa2(k1,k3)*Spb2(k4,k2)",
    );
    means(
        r"Spab[1,\[Rho],2] Spab[3,\[Rho],4]",
        "",
        "2*Spa2(k1,k3)*Spb2(k4,k2)",
    );
    means(r"p_3^\mu\langle 1|\gamma_\mu|2]", "", "Spab(k1,k3,k2)");
    is_refused("(J(nu)*Spab(k1,nu,k2))^2", "no scalar");
    is_refused(r"\left(J^\nu\langle 1|\gamma_\nu|2]\right)^2", "no scalar");
    is_refused("<1|k3+m|2]", "mass");
}

#[test]
fn vectors_are_no_scalars() {
    means(
        r"2\,p_1\cdot p_2\,\langle 34\rangle",
        "",
        "2*k1.k2*Spa2(k3,k4)",
    );
    means(
        "(k₁+k₃)²·⟨12⟩ + x·k₁·k₂",
        "",
        "2*k1.k3*Spa2(k1,k2) + x*k1.k2",
    );
    means(r"\langle 1|p_2|3]/p_4\cdot p_5", "", "Spab(k1,k2,k3)/k4.k5");
    means(
        r"\langle 1|K_{234}|5]/K_{23}^2",
        "",
        "Spab(k1,k2+k3+k4,k5)/(2*k2.k3)",
    );
    means(
        r"\langle 1|23|4\rangle + \langle 1|2k_3+k_4|5]",
        "",
        "Spaa(k1,k2,k3,k4) + Spab(k1,2*k3+k4,k5)",
    );
    means(r"x\cdot y\cdot\langle 12\rangle", "", "x*y*Spa2(k1,k2)");
    keeps(
        r"(q_a\cdot q_b)(q_c\cdot q_d) - (q_a\cdot q_c)(q_b\cdot q_d)",
        "",
        &[r"q_a\cdot q_b", r"q_a\cdot q_c"],
    );
    keeps("<1|p1|2]", "--vectors p1", &["<1|p1|2]"]);
    is_refused(r"\langle 1|K_{24}|5]", "--vectors K24");
    is_refused(r"\langle 1|p_1+k_1|2]", "--vectors p1");
    is_refused(r"(p_1p_2)(p_3p_4)\langle 12\rangle", "\\cdot");
    is_refused("Spab(k1,a*v,k2)", "which factor");
}

#[test]
fn helicities_and_roots_are_exact() {
    means(
        r"\langle 1^-|2^+\rangle\langle 3^+|4^-\rangle\langle 1^-|\slashed{k}_5|3^-\rangle",
        "",
        "Spa2(k1,k2)*Spb2(k3,k4)*Spab(k1,k5,k3)",
    );
    means("⟨1⁺|2+3|4⁺⟩", "", "Spba(k1,k2+k3,k4)");
    means(
        r"\frac{\sqrt 8\,[12]}{\sqrt{2}} + (1+\sqrt3)(1-\sqrt3)",
        "",
        "2*Spb2(k1,k2) - 2",
    );
    assert_eq!(simplified("√2/2*<12>", ""), "<12>/sqrt(2)");
    assert_eq!(
        output(&["equal", "Sqrt[6] Spaa[1,2]", "2^(1/2)*sqrt(3)*<12>"], ""),
        "equal"
    );
}

#[test]
fn a_letter_and_a_digit_in_tex_are_as_many_momenta_as_fit() {
    means(r"\langle k1|k2|k3]", "", "Spab(k1,k2,k3)");
    means(r"\langle k1\,k2\rangle", "", "Spa2(k1,k2)");
    means(r"\langle k1|k2|k3|k4\rangle", "", "Spaa(k1,k2,k3,k4)");
    keeps(r"\langle q1\rangle", "", &["1", "q"]);
    is_refused(r"\langle 1|k2\,k3|4\rangle", "one momentum or two");
}

#[test]
fn a_chain_holds_only_momenta_and_indices() {
    for inner in [
        r"\gamma^0",
        r"\sigma^{\mu\nu}",
        r"\gamma^\mu(1-\gamma_5)",
        r"\slashed{p}_3 P_L",
        r"m\,\slashed{p}_3",
    ] {
        is_refused(
            &format!(r"\langle 1|{inner}|2]"),
            "only momenta and indices",
        );
    }
    means(
        r"\langle 1|\sigma^\mu|2]\langle 3|\sigma_\mu|4]",
        "",
        "2*Spa2(k1,k3)*Spb2(k4,k2)",
    );
    means(r"\langle 1|\frac{1}{2}k_3|4]", "", "Spab(k1,k3,k4)/2");
    keeps(r"\langle\ell^+\,\ell^-\rangle", "", &[r"\ell^+", r"\ell^-"]);
    is_refused(r"\langle 1^- 2^+\rangle", "needs a bar");
    is_refused(r"[T^a,T^b]\langle 12\rangle", "found `,`");
}
