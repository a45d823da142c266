//! Ten notations, read and written.

use fastrand::Rng;
use proptest::prelude::*;
use spinegg::{Expression, Kinematics, Notation, equal};

use crate::common::{amplitudes::scrambled, cases, output, spinegg};

fn is(text: &str, form: &str) -> bool {
    let read: Expression = text
        .parse()
        .unwrap_or_else(|error| panic!("{text}: {error}"));
    equal(
        &read,
        &Expression::read(form, Notation::Form).unwrap(),
        &Kinematics::new().massless(["1", "2", "3", "4", "5", "6"]),
    )
    .unwrap()
}

#[test]
fn each_tool_is_detected_and_understood() {
    for text in [
        "<12>^2 <1|2+3|4] / (s_123 [34])",
        "⟨1|2⟩²·⟨1|(2+3)|4]/(s₁₂₃\u{a0}[3|4])",
        "−\u{2329}21\u{232a}×<1,2>*[4|2+3|1>/s_{123}/[k3 k4]",
        "(* a (* nested *) remark *) Spaa[1,2]^2 Spab[Sp[1],Sm[2]+Sm[3],4]/(s[1,2,3] Spbb[3,4])",
        "SpinorAngleBracket[1,2]^2 (Chain[$angle,1,{2},4,$square] + Chain[$angle,\"k1\",{3},4,$square])/(S[1,2,3] SpinorSquareBracket[3,4])",
        "ab12**2*(ab(1,2)*sb[2,4] + ab13*sb34)/sb(3,4)/(ab12*sb21 + ab13*sb31 + ab23*sb32)  # a remark",
        "c a remark\n      AMP=2d0*ZA(1,2)**2*half*za\n     &b2(1,2,3,4)\n     & /(t(1,2,3)*zb(3,4))",
        "1._ki*spak1k2**2*(spak1k2*spbk2k4 + & ! a remark\n & spak1k3*spbk3k4)/spbk3k4/2.0_ki/(dotproduct(k1,k2)+dotproduct(k1,k3)+dotproduct(k2,k3))",
        "\\begin{align} A_4^{\\rm tree} &= \\frac{\\langle k_1 k_2\\rangle^2 \\spab1.{(2+3)}.4}{s_{123}\\,[3\\,4]} \\,. % a remark\n\\end{align}",
        "$\\frac12 {\\Spaa{12}^22 \\Big[ \\la 1|2|4] + \\left<1\\vert 3\\vert 4\\right] \\Big] \\over s_{123} \\cdot \\spb{3}{4}}$",
        "; a remark\n(/ (* (^ (Spa2 1 2) 2) (Spab 1 (+ 2 3) 4)) (invariant 1 2 3) (Spb2 3 4))",
        "* a remark\nVectors k1,k2;\nLocal F = Spa2(k1,k2)^2*Spab(k1,k2+k3,k4)\n   * SpDen\\\n   ominator(Spb2(k3,k4))*den(2*k1.k2+2*k1.k3+2*k2.k3);\nPrint +s;\n.end",
    ] {
        assert!(
            is(
                text,
                "Spa2(k1,k2)^2*Spab(k1,k2+k3,k4)/Spb2(k3,k4)/(2*k1.k2+2*k1.k3+2*k2.k3)"
            ),
            "{text}"
        );
    }
}

#[test]
fn traces_and_determinants_have_their_normalisation() {
    for text in [
        "tr5_1234",
        "tr5(1|2|3|4)",
        "\\text{tr}_5(1234)",
        "TrG5[{1,2,3,4}]",
        "-4 I epsSH[1,2,3,4]",
        "4*epstensor(k1,k2,k3,k4)",
    ] {
        assert!(is(text, "4*e_(k1,k2,k3,k4)"), "{text}");
    }
    assert!(is(
        "Δ_12|34|56",
        "(k1.k3+k1.k4+k2.k3+k2.k4)^2 - 4*k1.k2*k3.k4"
    ));
}

#[test]
fn symmetry_lines_add_images_of_the_fractions_above() {
    let file = "\\begin{document} x = y $\\begin{gathered}\\frac{-1/2i⟨12⟩}{⟨1|2|3]}+\\\\ (2134,\\;\\text{False})+\\\\ (3214,\\;\\text{True},\\;-)\\phantom{+}\\end{gathered}$\\end{document}";
    assert!(is(
        file,
        "-i_/2*(Spa2(k1,k2)/Spab(k1,k2,k3) + Spa2(k2,k1)/Spab(k2,k1,k3) - Spb2(k2,k3)/Spab(k1,k2,k3))"
    ));
}

#[test]
fn a_form_log_keeps_the_names_of_its_results() {
    let log = "FORM 4.3\n    Local F = x;\n\nTime =  0.00 sec    Generated terms =  2\n  F  Terms in output =  2\n   Bytes used  =  88\n\n   F =\n       + Spa2(k1,k2)\n       * [s12+s23]\n      ;\n\n   G = 0;\n\n  0.00 sec out of 0.00 sec\n";
    assert_eq!(
        output(&["convert"], log),
        "F = Spa2(k1,k2)*[s12+s23];\nG = 0;"
    );
}

#[test]
fn what_could_change_a_value_silently_is_refused() {
    for (text, advice) in [
        ("s12 + s23", "--from form or --from ascii"),
        ("I*x", "--from form or --from sympy"),
        ("<12>/<23><34>", "numerator or in the denominator"),
        ("spak1k2/es23", "--conserve"),
        ("zab2(1,2,3)", "not clear"),
        ("\\mathbf{1} \\langle 12\\rangle", "massive leg"),
        ("<112>", "space between"),
    ] {
        let run = spinegg(&["simplify", "-e", text], "");
        assert!(
            run.status == 2 && run.err.contains(advice),
            "{text}: {}",
            run.err
        );
    }
    assert!(
        spinegg(&["convert", "-e", "I*Spa2(k1,k2)", "--to", "sam"], "")
            .err
            .contains("the name I")
    );
    assert!(
        spinegg(&["convert", "-e", "<1|Q|2]", "--to", "sympy"], "")
            .err
            .contains("Spab(k1,Q,k2)")
    );
}

#[test]
fn signs_follow_the_kinematics_and_the_switch() {
    assert_eq!(
        output(
            &[
                "equal",
                "es23*spak1k2",
                "-<23>[32]<12>",
                "--conserve",
                "k1+k2=k3+k4"
            ],
            ""
        ),
        "equal"
    );
    assert_eq!(
        output(
            &["simplify", "-e", "s_12 - <12>[12]", "--sign-convention"],
            ""
        ),
        "0"
    );
    assert_eq!(
        output(
            &[
                "convert",
                "-e",
                "Spb2(k1,k2)",
                "--to",
                "ascii",
                "--sign-convention"
            ],
            ""
        ),
        "[21]"
    );
}

#[test]
fn brackets_open_and_close() {
    let convert = |text: &str, flag: &str| output(&["convert", "-e", text, "-n", "6", flag], "");
    let open = convert("<1|2-3|4]/(s_123 s_45)", "--open");
    assert!(!open.contains(['|', 's']), "{open}");
    assert_eq!(convert(&open, "--close"), "<1|2-3|4]/(s_123*s_45)");
}

#[test]
fn files_read_the_same_however_they_were_saved() {
    let text = "F = ⟨12⟩\r\n + ⟨34⟩;\r\n";
    let utf16 = |mark: &str, bytes: fn(u16) -> [u8; 2]| {
        format!("{mark}{text}")
            .encode_utf16()
            .flat_map(bytes)
            .collect::<Vec<u8>>()
    };
    for bytes in [
        format!("\u{feff}{text}").into_bytes(),
        utf16("\u{feff}", u16::to_le_bytes),
        utf16("\u{feff}", u16::to_be_bytes),
        utf16("", u16::to_le_bytes),
    ] {
        assert_eq!(output(&["convert"], bytes), "F = ⟨12⟩ + ⟨34⟩;");
    }
}

#[test]
fn long_output_is_wrapped_and_reads_back() {
    let long = scrambled(&mut Rng::with_seed(3), 6, 3).0.to_string();
    for (notation, width) in [
        ("form", 104),
        ("mcfm", 72),
        ("gosam", 132),
        ("sympy", 108),
        ("sam", 104),
        ("latex", 200),
    ] {
        let text = output(&["convert", "--to", notation], &long);
        assert!(
            text.lines().count() > 2 && text.lines().all(|line| line.len() <= width),
            "{text}"
        );
        assert!(is(&text, &long), "{text}");
    }
}

proptest! {
    #![proptest_config(crate::common::config(150))]

    #[test]
    fn writing_and_reading_back_keeps_the_value(seed: u64) {
        let rng = &mut Rng::with_seed(seed);
        let (text, only_brackets) = match seed % 3 {
            0 => (format!("i_*x/3*({})", scrambled(rng, 11, 1).0), true),
            1 => (cases::scalar(rng, 3), false),
            _ => (Some(cases::dirac(rng, 2)).filter(|case| !case.decomposed).map_or("1".into(), |case| case.text), false),
        };
        // With nothing declared, only a name that looks like a momentum is taken for one.
        let text = regex_lite::Regex::new(r"\b[PQRS]\b").unwrap().replace_all(&text, |name: &regex_lite::Captures| format!("p{}", name[0].as_bytes()[0] - b'O'));
        let original = Expression::read(&text, Notation::Form).unwrap();
        for &notation in Notation::ALL {
            let complete = matches!(notation, Notation::Form | Notation::Ascii | Notation::Unicode | Notation::Latex | Notation::Sexp);
            match original.write(notation) {
                Ok(written) => {
                    let back = Expression::read(&written, notation).unwrap_or_else(|error| panic!("{text}\n{notation}: {error}"));
                    prop_assert!(equal(&original, &back, &Kinematics::new()).unwrap_or_else(|error| panic!("{text}\n{error}")), "{text}\n{written}");
                }
                Err(error) => prop_assert!(!complete && !only_brackets && error.to_string().contains("cannot spell"), "{text}: {error}"),
            }
        }
    }
}
