//! Names that have a meaning in the tool that a text comes from.

use super::{is_refused, keeps, means, simplified};
use crate::common::{printed, spinegg};

#[track_caller]
fn stays(text: &str) {
    assert_eq!(simplified(text, "").replace(' ', ""), text.replace(' ', ""));
}

#[test]
fn gamma5_and_the_projectors_of_sam_act_on_the_spinor_to_their_right() {
    for (left, right, inner) in [
        ("a", "a", "Gamma5"),
        ("b", "b", "Gamma5"),
        ("a", "a", "Gamma5,Gamma5"),
        ("a", "b", "Gamma5,3"),
        ("a", "b", "3,Gamma5"),
        ("a", "b", "Gamma5"),
        ("b", "a", "ProjPlus,3"),
        ("b", "a", "3,ProjPlus"),
        ("a", "a", "3,ProjMinus,4"),
    ] {
        let matrices = inner
            .replace('3', "Sm(k3)")
            .replace('4', "Sm(k4)")
            .replace(',', "*");
        let line = format!("UbarSp{left}(k1)*{matrices}*USp{right}(k2)");
        means(&format!("Sp{left}{right}[1,{inner},2]"), "", &line);
    }
}

#[test]
fn a_chain_with_what_is_no_momentum_is_opaque() {
    stays("Spab[1,Gamma0,2]*Spab[3,Gamma0,4]");
    stays("Spab[1,Sm[2].Sm[3].Sm[4],1] - Spba[1,Sm[2].Sm[3].Sm[4],1]");
    stays("Spaa[SpM[P,1],SpM[P,1]]");
    stays("Spab[1,Sm4[2] + Sm[3],4]");
    stays("Chain[$angle,1,{PauliSH[mu][$up]},2,$square]");
}

#[test]
fn an_operator_of_mathematica_goes_by_its_text() {
    let shifted = "ASpinorShift[s[1,2],1,3] - ASpinorShift[s[3,4],1,3]";
    assert_eq!(simplified(shifted, "-n 4"), shifted);
}

#[test]
fn a_derived_spinor_is_no_leg() {
    let run = spinegg(
        &["simplify", "-n", "4"],
        "Spaa[SpRef[1],SpRef[2]] Spaa[SpRef[3],4]",
    );
    assert!(run.err.contains("k1+k2+k3+k4=0"), "{}", run.err);
}

#[test]
fn the_squares_of_spinor_helicity_4d_are_no_numbers() {
    assert_eq!(simplified("S[3] - mp[3] + mp[1,2]", "--to form"), "k1.k2");
    stays("S[3]*Spaa[1,2]");
    is_refused(
        "Mass[3] SpinorAngleBracket[1,3] S[2,3]",
        "seems to have a mass",
    );
    means("S[3] SpinorAngleBracket[1,3]", "", "0");
}

#[test]
fn a_component_of_gosams_tensor_is_opaque() {
    stays("epstensor(1,k1,k2,k3)");
    stays("epstensor(iv1,k1,k2,k3)");
    assert_eq!(simplified("epstensor(k1,k1,k2,k3)", ""), "0.0_ki");
}

#[test]
fn a_bracket_of_four_twistors_is_opaque_or_refused() {
    for text in [
        r"\langle CD45\rangle",
        r"\langle ij12\rangle",
        r"\langle 1\,2\,34\rangle",
        "⟨1 234⟩",
    ] {
        stays(text);
    }
    is_refused(r"\langle 13\,56\rangle", "four twistors");
    is_refused("⟨AB 12⟩", "four twistors");
    assert_eq!(simplified("⟨13|56⟩ + ⟨56|13⟩ + ⟨11 12⟩ + ⟨12 11⟩", ""), "0");
}

#[test]
fn the_names_of_lips_keep_their_meaning() {
    means("Δ_12|34", "", "2*k1.k2");
    is_refused("⟨3d|1|2⟩", "spin index");
    is_refused("[1|2|3u]", "spin index");
    keeps("Σ5_14|23*δ5*⟨12⟩", "", &["Σ5_14|23", "δ5"]);
    assert!(
        spinegg(&["simplify"], "m_3⟨𝟑1⟩")
            .err
            .contains("not its square")
    );
}

#[test]
fn italic_letters_are_the_plain_ones() {
    means("𝑖⟨12⟩ + c.c.", "", "i_*Spa2(k1,k2) + i_*Spb2(k1,k2)");
    means("Conj(𝑖𝑔 𝑠₁₂ + ⅈ + iπ)", "", "-i_*(2*g*k1.k2 + 1 + pi)");
    means(
        r"Conj[\[ImaginaryI]] Spaa[1,2] + I",
        "",
        "i_ - i_*Spa2(k1,k2)",
    );
}

#[test]
fn an_unknown_function_in_a_line_is_a_scalar_only_if_nothing_says_otherwise() {
    is_refused("UbarSpb(k1)*V(k3,k4)*USpb(k2)", "Dirac matrix");
    is_refused("UbarSpb(k1)*V(3)*USpa(k2)", "Dirac matrix");
    is_refused("trL*G(mu)*Sm(k1)*Sm(k2)*trR", "Dirac matrix");
    keeps(
        "UbarSpa(k1)*f(x)*Sm(k3)*USpb(k2)",
        "",
        &["f(x)", "Spab(k1,k3,k2)"],
    );
    keeps(
        "CFunction V;\nLocal F = UbarSpb(k1)*V(k3,k4)*USpb(k2);",
        "",
        &["V(k3,k4)*Spb2(k1,k2)"],
    );
}

#[test]
fn constants_have_their_values() {
    use std::f64::consts::{E, PI};
    for (text, from, value) in [
        (r"\frac{1}{16\pi^2}", "latex", 1.0 / (16.0 * PI * PI)),
        ("2π", "unicode", 2.0 * PI),
        ("Pi E", "sam", PI * E),
        (r"\[Pi]", "sh4d", PI),
        ("pi*E", "sympy", PI * E),
        ("pi_", "form", PI),
        ("PISQ/twopi", "mcfm", PI / 2.0),
    ] {
        let number = printed(&["eval", "--from", from, "-e", text]).replace('j', "i");
        let number: num_complex::Complex64 = number.parse().unwrap();
        assert!((number - value).norm() < 1e-14, "{text}: {number}");
    }
    assert!(
        printed(&[
            "eval",
            "-e",
            r"\pi\alpha",
            "--set",
            "pi=2",
            "--set",
            r"\alpha=3"
        ])
        .starts_with("6e0")
    );
    let code = simplified(r"\pi\langle 12\rangle", "--to python");
    assert!(
        code.contains("amplitude(za, zb):") && code.contains("3.141592653589793"),
        "{code}"
    );
}

#[test]
fn a_result_is_in_names_that_its_tool_reads() {
    assert_eq!(
        simplified(r"\pi\langle 12\rangle", "--to sam"),
        "Pi*Spaa[1,2]"
    );
    assert_eq!(simplified("Pi Spaa[1,2]", "--to sympy"), "pi*ab(1,2)");
    assert_eq!(
        simplified("Pi Spaa[1,2]", "--to latex"),
        r"\pi\,\langle 12\rangle"
    );
    assert_eq!(simplified("m_t*<12>", "--to form"), "[m_t]*Spa2(k1,k2)");
    assert_eq!(
        simplified("k3.k3*Spa2(k1,k2)", "--massive 3=m_t"),
        "[m_t]^2*Spa2(k1,k2)"
    );
    assert_eq!(simplified("m_t*Spa2(k1,k2)", ""), "m_t*Spa2(k1,k2)");
    assert_eq!(
        simplified("(ab[1,3]*ab[4,5] + ab[1,5]*ab[3,4])^2/2", ""),
        "1/2*ab[1,4]^2*ab[3,5]^2"
    );
    assert_eq!(simplified("Q.k1*spak1k2", ""), "spak1k2*dotproduct(k1,Q)");
}

#[test]
fn a_number_near_the_limit_reads_back() {
    assert!(simplified("2^399999*<12> + 2^399999*<12> + <12>", "").ends_with("7*<12>"));
}
