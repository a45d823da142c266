//! Parentheses and brackets after a name: arguments, or a factor.

use super::{is_refused, keeps, means};
use crate::common::spinegg;

#[test]
fn an_unknown_head_is_a_call() {
    keeps("G[1,2] + G[2,1]", "", &["G[1,2]", "G[2,1]"]);
    keeps("G[1,2]<12> + G[2,1]<12>", "", &["G[1,2]", "G[2,1]"]);
    keeps(
        r"G[1,2]\langle 12\rangle + G[2,1]\langle 12\rangle",
        "",
        &["G[1,2]", "G[2,1]"],
    );
    keeps(
        "d[3,4] Spaa[1,2] + f[x -> 1] + g[1][2]",
        "",
        &["d[3,4]", "f[x -> 1]", "g[1][2]"],
    );
    keeps("<1 2 3 4> + <2 1 3 4>", "", &["<1 2 3 4>", "<2 1 3 4>"]);
    means("x[12]<21>", "", "2*x*k1.k2");
    assert!(
        spinegg(&["simplify"], "G[12] + G[21]")
            .err
            .contains("--from sam or --from ascii")
    );
}

#[test]
fn a_function_is_no_product() {
    keeps(
        r"\frac{L_0(s_{12})}{s_{12}}\langle 12\rangle",
        "",
        &["L_0(s_{12})"],
    );
    keeps(
        r"\ln^2(-s_{12}) + \ln^2(s_{12}) + {\rm Li}_2(1-x)",
        "",
        &[r"\ln^{2}(-s_{12})", r"\ln^{2}(s_{12})", r"{\rm Li}_2(1-x)"],
    );
    keeps(
        r"C_0(p_1,p_2;m)\,A(1^-,2^+)\left(\frac{\mu^2}{-s}\right)^\epsilon",
        "",
        &["C_0(p_1,p_2;m)", "A(1^-,2^+)", r"\right)^\epsilon"],
    );
    // Each of these may be a product, so a power must not move from its sum to the symbol.
    keeps(
        r"N_c(x+1)\,N_c(x+1) + N_c(x+1)^2",
        "",
        &[r"\left(N_c(x+1)\right)^{2}", "N_c(x+1)^2"],
    );
    means(
        r"s_{12}(s_{23}+x) + m(x+y)^2 + x(\langle 12\rangle+\langle 34\rangle)",
        "",
        "2*k1.k2*(2*k2.k3+x) + m*(x+y)^2 + x*(Spa2(k1,k2)+Spa2(k3,k4))",
    );
    is_refused(
        r"s/4m^2\,\langle 12\rangle",
        "numerator or in the denominator",
    );
    is_refused(r"x{a+b}\langle 12\rangle", "braces");
}

#[test]
fn parentheses_that_may_hold_an_argument_or_a_pair_are_no_factor() {
    keeps(
        r"\mathcal{O}(\langle 12\rangle)+\langle 12\rangle",
        "",
        &[r"\mathcal{O}(\langle 12\rangle)"],
    );
    keeps("atan(<12>/<13>)*<13>", "", &["atan(<12>/<13>)"]);
    keeps(
        r"sin(x)\,sin(y)\langle 12\rangle",
        "",
        &["sin(x)", "sin(y)"],
    );
    keeps(
        r"(e_1\cdot e_2)(e_3\cdot e_4)-(e_1\cdot e_3)(e_2\cdot e_4)",
        "",
        &[r"(e_1\cdot e_3)"],
    );
    keeps(r"\frac{\langle 1|Q|2]}{Q^2}", "--to form", &["Q.Q"]);
    means(r"k_1^\mu k_{2\mu}", "", "k1.k2");
    for text in [
        r"\frac{(pq)^2}{p^2q^2}",
        r"\frac{(12)(34)}{(13)(24)}",
        r"\frac{(1\cdot 2)}{\langle 12\rangle}",
    ] {
        is_refused(text, "a pair of momenta");
    }
    is_refused(
        r"\langle 12\rangle(z)-\langle 12\rangle(0)",
        "a factor or an argument",
    );
    is_refused(
        "(FV[p,mu] FV[q,mu])^2 Spaa[1,2]",
        "summed inside this power",
    );
}
