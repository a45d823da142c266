//! Pasted input: each piece is understood, or opaque and printed as it was typed, or refused.

use fastrand::Rng;
use proptest::prelude::*;
use regex_lite::Regex;
use spinegg::{ErrorKind, Expression, Kinematics, Notation, Simplifier, equal};

use crate::common::{amplitudes::scrambled, file, oracle::Oracle, output, spinegg};

fn simplified(text: &str, flags: &str) -> String {
    let flags: Vec<&str> = flags.split_whitespace().collect();
    output(&[&["simplify"], &flags[..]].concat(), text)
        .split_whitespace()
        .collect::<Vec<_>>()
        .join(" ")
}

/// The result has this value, by the oracle, at six legs that sum to zero.
#[track_caller]
fn means(text: &str, flags: &str, value: &str) {
    let (result, mut oracle) = (
        simplified(text, &format!("-n 6 --to form {flags}")),
        Oracle::new(6, 1),
    );
    let result = result.rsplit('=').next().unwrap().trim_end_matches(';');
    assert_eq!(
        oracle.value(result),
        oracle.value(value),
        "{text} gave {result}"
    );
}

/// The result holds each of these pieces as it stands.
#[track_caller]
fn keeps(text: &str, flags: &str, pieces: &[&str]) {
    let result = simplified(text, flags).replace(" &", "");
    assert!(
        pieces.iter().all(|piece| result.contains(piece)),
        "{text} gave {result}"
    );
}

#[track_caller]
fn is_refused(text: &str, advice: &str) {
    let run = spinegg(&["simplify"], text);
    assert!(
        run.status == 2 && run.err.contains(advice) && run.err.contains("┌─"),
        "{text}: {}{}",
        run.out,
        run.err
    );
}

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
    is_refused(r"s/4m^2\,\langle 12\rangle", "above or below");
    is_refused(r"x{a+b}\langle 12\rangle", "braces");
}

#[test]
fn labels_and_fonts_tell_symbols_apart() {
    let symbols = [
        "M",
        r"\mathcal{M}",
        r"\mathrm{M}",
        r"\hat M",
        "M'",
        "M^{(1)}",
        "M^0",
        "M^+",
        "M^*",
        r"\ell",
        "l",
        r"\epsilon",
        r"\varepsilon",
    ];
    keeps(
        &symbols
            .map(|symbol| format!(r"{symbol}\,\langle 12\rangle"))
            .join("-"),
        "",
        &symbols,
    );
    keeps(
        r"\langle \hat 1 2\rangle - \langle 12\rangle + \langle 12'\rangle",
        "",
        &[r"\hat 1", "2'", r"\langle 12\rangle"],
    );
    assert_eq!(simplified(r"m^2_W\mathcal M - m_{W}^{2}{\cal M}", ""), "0");
    let form = simplified(r"\mathcal{M}\langle\hat 1 2\rangle", "--to form");
    assert_eq!(
        output(&["equal", &form, r"\mathcal{M}\langle\hat 1 2\rangle"], ""),
        "equal"
    );
    for text in [
        r"\text{It is zero.}",
        r"\langle 12\rangle + \text{perms}",
        r"\langle 12\rangle where x",
        "the sum <12>",
        "<12> + c.c.",
        "see $[12]$",
    ] {
        is_refused(text, "this is text");
    }
}

#[test]
fn a_left_side_is_a_label_or_makes_an_equation() {
    let two = r"\begin{align} A^{\rm tree}(1^-,2^-) &\simeq \langle 12\rangle + \langle 12\rangle\,, \\ B &= [21] \,. \end{align}";
    assert_eq!(
        simplified(two, ""),
        r"A^{\rm tree}(1^-,2^-) \simeq 2\,\langle 12\rangle \\ B = -[12]"
    );
    for text in [
        r"\langle 12\rangle[21] = s_{12}",
        r"\boxed{A = s_{12} = \langle 12\rangle[21]}",
        "<12> = -<21>",
        "Spaa[1,2] == -Spaa[2,1]",
    ] {
        is_refused(text, "spinegg equal");
        assert_eq!(output(&["equal", text], ""), "equal");
    }
    assert_eq!(spinegg(&["equal", "<12> = -<21> = <21>"], "").status, 1);
    is_refused("<12>\n<34>", "another");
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
fn the_tokens_of_lips_are_understood() {
    let s = |legs: &str| {
        format!(
            "2*({})",
            itertools::join(
                itertools::Itertools::array_combinations(legs.chars())
                    .map(|[i, j]| format!("k{i}.k{j}")),
                "+"
            )
        )
    };
    means("3js_12s_34", "", &format!("3*i_*{}*{}", s("12"), s("34")));
    means("Π_135", "", &format!("{}-{}", s("561"), s("562")));
    means(
        "Ω_12|34|56",
        "",
        &format!(
            "2*{0}*{1}-({0}+{1}-{2})*{3}",
            s("56"),
            s("34"),
            s("12"),
            s("561")
        ),
    );
    means("Δ_135", "", "(k1.k3+k1.k4+k2.k3+k2.k4)^2 - 4*k1.k2*k3.k4");
    means("Δ_1|2|3|456", "", "2*k1.k2*k2.k3*k1.k3");
    is_refused("Δ_135", "add -n");
    is_refused("F(1)*<12> + (2134,False)", "opaque");
}

#[test]
fn fortran_means_what_a_compiler_takes_it_for() {
    keeps(
        "x=za(k1,1)*zb(j+1,j(2))*d(3,4)*s(3)*p(j,:)",
        "",
        &["za(1,k1)", "j+1", "j(2)", "d(3,4)", "s(3)", "p(j,:)"],
    );
    keeps(
        "x=za(j1,j2)*L0(-t(j1,j2,j3),w)*(nf/3)",
        "",
        &["L0(-t(j1,j2,j3),w)", "(nf/3)"],
    );
    keeps("x=1d0*nf/nc*za(1,2)/za(1,2)", "", &["1.0_dp*nf/nc"]);
    means("x=(0d0,2d0)*za(1,2)*4/2*half", "", "2*i_*Spa2(k1,k2)");
    is_refused("x=3/2*za(1,2)", "quotient of integers");
    is_refused("x=za(1,2)*2**(-1)", "quotient of integers");
    assert_eq!(
        simplified(
            "x=s(1,2)+s(1,3)+s(1,4)",
            "--from mcfm --massive 3=m,4=m --conserve 1+2+3+4"
        ),
        "x = 0.0_dp"
    );
    // The labels of a definition are dummies, which do not sum to zero.
    let defined = simplified(
        "t(j1,j2,j3)=s(j1,j2)-s(j2,j3)+za(j1,j4)*zb(j4,j1)*0\nx=t(j2,j1,j3)+s(j1,j3)-s(j1,j2)",
        "-n 4",
    );
    assert!(
        defined.contains("j3") && defined.ends_with("x = 0.0_dp"),
        "{defined}"
    );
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

proptest! {
    #![proptest_config(crate::common::config(1500))]

    /// No token is passed over, or guessed to be what it replaced.
    #[test]
    fn an_unknown_token_changes_the_value_or_is_refused(seed: u64) {
        let rng = &mut Rng::with_seed(seed);
        let extras = ["Spab(k1,k2+k3,k4)/Spb2(k1,k4)", "x*i_*k1.k2", "3/7*Spa2(k1,k5)^2", "C0(x,2)*Spb2(k2,k3)", "e_(k1,k2,k3,k4)", "sqrt(2)*y"];
        let text = format!("{} + {}*Spa2(k2,k4)", scrambled(rng, 5, 0).1, extras[rng.usize(..extras.len())]);
        let (notation, kinematics) = (Notation::ALL[rng.usize(..Notation::ALL.len())], Kinematics::new().massless(["1", "2", "3", "4", "5"]));
        let original = Expression::read(&text, Notation::Form).unwrap();
        let Ok(written) = original.write(notation) else { return Ok(()) };
        let token = Regex::new(r"\\[A-Za-z]+|[A-Za-z][A-Za-z0-9]*|[0-9]+").unwrap();
        let place = rng.choice(token.find_iter(&written).map(|found| found.range()).collect::<Vec<_>>()).unwrap();
        // A blank, a size and a kind of number have no value to change.
        prop_assume!(![r"\left", r"\right", "dp", "ki"].contains(&&written[place.clone()]));
        let unknowns: &[&str] = if notation == Notation::Latex { &[r"\zork ", "Z", r"\mathcal{Z}", r"\mathrm{zork}"] } else { &["zork", "Z"] };
        let changed = [&written[..place.start], unknowns[rng.usize(..unknowns.len())], &written[place.end..]].concat();
        let Ok(read) = Expression::read(&changed, notation) else { return Ok(()) };
        prop_assert!(!equal(&original, &read, &kinematics).unwrap_or(false), "{written}\n{changed}");
        let outcome = Simplifier::new().effort(0).simplify(&read, &kinematics);
        prop_assert!(!outcome.as_ref().is_err_and(|error| error.kind() == ErrorKind::Check), "{changed}\n{}", outcome.unwrap_err());
    }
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
fn the_declarations_of_a_form_program_are_obeyed() {
    keeps(
        "Vector n;\nLocal F = Spab(k1,n,k2)^2;",
        "",
        &["Spab(k1,n,k2)^2"],
    );
    keeps(
        "Functions A1,...,A3; Local F = (A1*A2-A2*A1)*Spa2(k1,k2);",
        "",
        &["A1*A2", "A2*A1"],
    );
    keeps(
        "AutoDeclare Vector v;\nAutoDeclare Index k;\nL F = va(kk)*vb(kk)*Spa2(va,vb);",
        "",
        &["Spb2(va,vb)"],
    );
    keeps("Spa2(k1,k2)*g_(1,5_,mu)", "", &["g_(1,5_,mu)"]);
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

#[test]
fn marks_that_are_no_algebra_are_not_read_as_algebra() {
    assert_eq!(simplified("s/4! + t", ""), "1/24*s + t");
    keeps(r"\frac{d\sigma}{dt} t", "", &[r"\frac{d\sigma}{dt}"]);
    keeps(
        r"\langle\phi\phi\rangle\,\langle 12\rangle",
        "",
        &[r"\langle\phi\phi\rangle"],
    );
    keeps("Spaa[1,2] a.b^2", "", &["a.b^2"]);
    assert_eq!(
        simplified(r"\langle 12\rangle\,{}_2F_1(a,b,c,z)/\langle 12\rangle", ""),
        "{}_2F_1(a,b,c,z)"
    );
    is_refused(
        r"\frac{d}{dz}\left(z^2\langle 12\rangle\right)",
        "derivative",
    );
    is_refused(r"\langle 12\rangle \qquad (2.3)", "number of an equation");
    is_refused("<12>*math.pi", "module");
    is_refused("half=0.25d0\namp=za(1,2)*half", "MCFM's constant");
    keeps("amp=mod(n,2)/2*za(1,2)*2", "", &["mod(n,2)/2"]);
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

#[test]
fn a_vanishing_coefficient_of_antares_is_zero() {
    let file = |text: &str| {
        format!(
            r"\begin{{document}}$\begin{{gathered}}\scriptscriptstyle\text{{{text}}}\end{{gathered}}$\end{{document}}"
        )
    };
    assert_eq!(
        simplified(&file("The requested quantity is identically zero."), ""),
        "0"
    );
    is_refused(&file("The requested quantity is not zero."), "this is text");
}
