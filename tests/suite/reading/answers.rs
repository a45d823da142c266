//! What comes back: a result in the terms of its reader, and a summary of what was read.

use super::{is_refused, keeps, simplified};
use crate::common::{file, output, spinegg};

#[test]
fn own_names_and_macros_are_read_and_written_back() {
    assert_eq!(
        simplified("A[1,2] A[3,4] + A[1,4] A[2,3]", "--alias A=Spa2"),
        "A[1,3]*A[2,4]"
    );
    assert_eq!(
        simplified(
            "A(1,2)*B(2,1) - S2(1,2) + B(3,4)",
            "--alias A=Spa2,B=Spb2,S2=s"
        ),
        "B(3,4)"
    );
    assert_eq!(
        simplified(r"\A{1}{2}\A34 + \A{14}\A{23}", "--alias A=Spa2"),
        r"\A{1}{3}\A{2}{4}"
    );
    assert_eq!(
        simplified(r"\spa1.2\spa3.4 + \spa1.4\spa2.3", ""),
        r"\spa1.3\spa2.4"
    );
    assert_eq!(
        simplified(r"\la 12\ra\la 34\ra + \la 14\ra\la 23\ra", ""),
        r"\la 13\ra\la 24\ra"
    );
    let (_folder, paper) = file(
        "paper.tex",
        r"\documentclass{article} \def\an#1.#2{\left\langle#1\,#2\right\rangle} % \def\an{wrong}
          \newcommand*{\sq}[1]{[#1]} \newcommand{\mt}{m_{\rm top}} \def\be{\begin{equation}} \def\ee{\end{equation}}
          \DeclarePairedDelimiter\ang{\langle}{\rangle} \def\sl#1{\setbox0=\hbox{$#1$}\rlap{/}#1}
          \begin{document} Some text. \end{document}",
    );
    let flags = format!("-n 4 --macros {paper}");
    assert_eq!(
        simplified(r"\be A = \mt\frac{\an1.2\sq{23}}{\ang{14}} \ee", &flags),
        r"A = \mt\,\sq{34}"
    );
    assert_eq!(
        simplified(r"\langle 1|\sl{k}_3|2] + \an1.4\sq{42}", &flags),
        "0"
    );
    is_refused(r"\foo{1}{2}\langle 12\rangle", "--macros");
    is_refused(r"\def\again{x\again}\again", "without end");
}

#[test]
fn each_tool_gets_what_it_reads() {
    let converted = |text: &str, to: &str| {
        output(
            &["convert", "-e", text, "--to", to, "--massless", "1,2,3,4"],
            "",
        )
    };
    assert_eq!(
        converted("i_*k1.k2*k1.k5*Spab(k1,-2*k3,k2)", "unicode"),
        "-1/2*1j*s_12*tr(1|5)*⟨1|3|2]"
    );
    assert_eq!(
        converted("E*x*gamma(N)*Spa2(k1,k2)", "sympy"),
        "Symbol('E')*x*Function('gamma')(Symbol('N'))*ab(1,2)"
    );
    assert_eq!(
        converted("Spa2(k2,k1)^3*Spb2(k1,k2)^2*Spa2(k4,l3)", "gosam"),
        "spak1k2**3*spbk2k1**2*spal3k4"
    );
    assert_eq!(converted("Spab(k1,p1,k2)", "ascii"), "<k1|p1|k2]");
    assert_eq!(
        simplified("Qspvak1k2 = dotproduct(Q,spvak1k2)", ""),
        "Qspvak1k2 = dotproduct(Q,spvak1k2)"
    );
}

#[test]
fn the_summary_says_what_was_read() {
    let line = spinegg(
        &["simplify"],
        r"\mathcal{N}B(x)\,p_3^\mu\langle 1|\gamma_\mu|2]\langle 34\rangle",
    )
    .err;
    assert!(
        line.contains(r"opaque: \mathcal{N}, B(x); summed over mu; p_{3} is k3"),
        "{line}"
    );
    assert!(
        spinegg(&["simplify"], "d_(mu,mu)")
            .err
            .contains("d_ is n-dimensional")
    );
    let flipped = spinegg(
        &["simplify"],
        "NCContainer(USpa(k1),a)*NCContainer(USpa(k2),a)",
    )
    .err;
    assert!(
        flipped.contains("check passed from after the Dirac algebra"),
        "{flipped}"
    );
}

#[test]
fn a_result_is_written_in_the_terms_of_its_input() {
    keeps(
        "Spaa[p[1],p[2]] Spbb[p[2],p[1]] + Spaa[p[1],p[3]] Spbb[p[3],p[1]]",
        "-n 4",
        &["p[4]"],
    );
    assert_eq!(simplified("amp=za(1,2)*s(1,3)", ""), "amp = za(1,2)*s(1,3)");
    keeps("amp=zab(1,4,3)*za(1,2)", "", &["zab(1,4,3)"]);
}
