//! The colour algebra. Each result has passed the check, which has explicit matrices.

use itertools::Itertools;
use proptest::prelude::*;

use crate::common::{config, printed, spinegg};

fn assert_gives(text: &str, expected: &str) {
    let result = printed(&["simplify", "-e", text]);
    assert_eq!(
        spinegg(&["equal", "--", &result, expected], "").status,
        0,
        "{text} gives {result}"
    );
}

#[test]
fn casimirs_and_traces_have_their_known_values() {
    assert_gives(
        "SUNTF(a,i,j)*SUNTF(a,j,k)",
        "(NC^2-1)/(2*NC)*SUNFDelta(i,k)",
    );
    assert_gives("SUND(a,b,c)^2", "(NC^2-1)*(NC^2-4)/NC");
    assert_gives("SUNF(a,b,c)*SUND(a,b,x)", "0");
    assert_gives("SUNTrace(a,b,c)", "(SUND(a,b,c) + i_*SUNF(a,b,c))/4");
    assert_gives(
        "SUNTF(a,b,i,j) - SUNTF(b,a,i,j)",
        "i_*SUNF(a,b,c)*SUNTF(c,i,j)",
    );
    assert_gives("SUNF(a,b,c)*SUNF(c,d,e)*SUNF(e,f,a)", "-NC/2*SUNF(b,d,f)");
}

#[test]
fn jacobis_identity_gives_zero_beside_spinors() {
    let jacobi = "SUNF(a,b,x)*SUNF(x,c,d)*<13><24> + SUNF(b,c,x)*SUNF(x,a,d)*(<12><34> + <14><23>) + SUNF(c,a,x)*SUNF(x,b,d)*<13><24>";
    assert_eq!(printed(&["simplify", "-e", jacobi]), "0");
}

#[test]
fn parentheses_say_where_an_index_is_summed() {
    assert_gives("(SUNDelta(a,a))^2/SUNFDelta(i,i)", "(NC^2-1)^2/NC");
    assert_gives(
        "SUNTF(a,i,j)*(<12>*SUNTF(a,j,i) + SUNTrace(a,b,c)*SUNTF(b,c,j,i))",
        "(NC^2-1)*(<12>/2 - 1/(4*NC))",
    );
    assert_gives("|SUNF(a,b,x)*SUNTF(x,i,j)*<12>|^2", "NC*(NC^2-1)/2*s_12");
}

#[test]
fn the_index_i_keeps_its_name_in_each_notation() {
    for to in ["ascii", "unicode", "form", "latex", "sam", "sympy"] {
        let result = printed(&[
            "simplify",
            "-e",
            "<12>*SUNTF(a,i,k)*SUNFDelta(k,j)",
            "--to",
            to,
        ]);
        assert!(result.contains("a,i,j"), "{result}");
    }
}

#[test]
fn indices_that_make_no_sense_are_refused() {
    for (text, reason) in [
        ("SUNTF(a,i,j)*SUNTF(a,i,j)", "twice for a row"),
        ("SUNTF(a,k,j)*SUNDelta(j,b)", "both adjoint and fundamental"),
        (
            "SUNDelta(a,b)*SUNDelta(a,c)*SUNDelta(a,d)",
            "more than twice",
        ),
        ("SUNDelta(a,b) + SUNDelta(a,c)", "other free indices"),
        ("SUNDelta(a,b)*A(a)", "holds an index of colour"),
    ] {
        let run = spinegg(&["simplify", "-e", text], "");
        assert!(
            run.status == 2 && run.err.contains(reason),
            "{text}: {}",
            run.err
        );
    }
}

proptest! {
    #![proptest_config(config(24))]

    #[test]
    fn any_contraction_passes_the_check(order in Just((0..12usize).collect_vec()).prop_shuffle(), heads in prop::array::uniform4(0..3usize)) {
        // Five indices stand twice, and two are free.
        let index = |place: &usize| format!("c{}", if *place < 10 { place / 2 } else { *place });
        let factors = order.chunks(3).zip(heads).map(|(places, head)| format!("{}({})", ["SUNF", "SUND", "SUNTrace"][head], places.iter().map(index).join(",")));
        let run = spinegg(&["simplify", "-e", &factors.collect_vec().join("*")], "");
        prop_assert!(run.err.ends_with("check passed\n"), "{}", run.err);
    }
}
