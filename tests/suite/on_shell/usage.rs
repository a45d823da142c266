//! Spellings, refusals, and what the operations brought along: roots, fractions in symbols, functions and several laws.

use super::{assert_equal, checked, run};
use crate::common::{output, run_examples, spinegg};

#[test]
fn the_examples_of_the_manual_hold() {
    assert_eq!(run_examples(include_str!("../../../docs/on-shell.md")), 5);
}

#[test]
fn each_notation_has_its_spelling() {
    for (flags, text, meaning) in [
        ("", "Replace(⟨14⟩, |4⟩ → |4⟩ + x|3⟩)", "<14> + x*<13>"),
        ("", "Replace(Spa2(k1,k4), USpa(k4) -> x*USpa(k3))", "x*<13>"),
        (
            "",
            r"\mathrm{Replace}(\langle 14\rangle, |4\rangle \to (k_2+k_3)|5])",
            "<1|2+3|5]",
        ),
        ("", "Replace[Spaa[1,4] x, {x -> 2, 4 -> 3}]", "2<13>"),
        ("", "Replace(<P1>[P2], P -> -3)", "-<31>[32]"),
        ("", "Replace(<1|P|2], P -> 3)", "<1|3|2]"),
        (
            "",
            "Replace(x^n + sqrt(y), n -> 2, y -> 8)",
            "x^2 + 2*sqrt(2)",
        ),
        (
            "",
            "Conj(Replace(<14>, |4> -> |2|5] + i*|3>))",
            "[1|2|5> + i*[13]",
        ),
        ("", "Limit[(x^2-1)/(x-1) Spaa[1,2], x -> 1]", "2<12>"),
        (
            "",
            r"\mathrm{Limit}\left(\frac{z\langle 12\rangle+1}{z}, z, \infty\right)",
            "<12>",
        ),
        (
            "",
            "Normal[Series[1/(1-z), {z,0,1}]] Spaa[1,2]",
            "(1+z)<12>",
        ),
        ("", "Limit[Spaa[1,2] z/(z+1), z -> -Infinity]", "<12>"),
        ("", "Limit(<12>*z/(z+1),z,∞)", "<12>"),
        ("", "Limit((sqrt(4+z)-2)/z,z,0)", "1/4"),
        (
            "",
            "Series((1-sqrt(1-4*x))/(1+sqrt(1-4*x)),x,0,2)",
            "x + 2*x^2",
        ),
        ("", "Replace(Limit(x/(x+y),x,0), y -> 0)", "0"),
        ("", "Replace(Series(1/(1-z),z,0,2), z -> 2)", "7"),
        ("", "Residue[1/(z^2 (1-z)), {z, 0}]", "1"),
        ("", "Residue(x/(z-a),z,Infinity)", "-x"),
        ("", "Series(sqrt(x+z),z,0,1)", "sqrt(x) + z/(2*sqrt(x))"),
        (
            "",
            "SeriesCoefficient(SeriesCoefficient(1/(1-x-y),x,0,3),y,0,4)",
            "35",
        ),
        (
            "",
            "Limit(<12>/((<13><24> - <14><23>)*t) - 1/(t*<34>) + 1/(1+t), t, 0)",
            "1",
        ),
        (
            "-n 5",
            "Residue(Shift(log(s_12)/<23>,1,2,z),z,<23>/<13>)",
            "-log(s_12)/<13>",
        ),
        (
            "-n 4",
            r"\mathrm{Tree}(1^-,2^{-},3^+,4^+)",
            "<12>^3/(<23><34><41>)",
        ),
        (
            "--conserve k1+k2=k3+k4",
            "Tree[-1^+,-2^+,3^-,4^-]",
            "<34>^3/(<12><23><41>)",
        ),
        (
            "--vectors K1,K2,K3",
            "Cut(4*l1.K1*l1.K3, l1, l2 -> l1-K1, l3 -> l1-K2, l4 -> K3-l1)",
            "K1.K1*K3.K3",
        ),
    ] {
        assert_equal(
            flags,
            &checked(&format!("simplify --to ascii {flags}"), text),
            meaning,
        );
    }
}

#[test]
fn another_shape_stays_opaque() {
    for text in [
        "Series(f,x)*<12>",
        "Limit(a,b)*<12>",
        "Cut(a,b)*<12>",
        "Tree(1,2)*<12>",
        "Cut(s;t)*<12>",
        "Root(x,3)*<12>",
        "Limit[f,x->0,Direction->1]*Spaa[1,2]",
    ] {
        assert_eq!(checked("simplify", text), text);
    }
}

#[test]
fn bad_use_is_refused_at_its_place() {
    for (command, text, reason) in [
        ("simplify -n 5", "Replace(s_12, |1> -> |3>)", "conservation"),
        (
            "simplify --conserve k1+k2=k3+k4",
            "Shift(<23>,1,3,z)",
            "conservation",
        ),
        ("simplify", "Replace(<14>, |4> -> |5])", "other hand"),
        ("simplify", "Replace(<14>, |4> -> |1>, |4> -> |2>)", "twice"),
        (
            "simplify",
            "Replace(1/<14>, |4> -> |1>)",
            "denominator zero",
        ),
        ("simplify", "Replace(<1P>, P -> k3+k4)", "mass shell"),
        (
            "simplify --massive 3=m",
            "Replace(m*<1|3|2], m -> 0)",
            "mass of a momentum",
        ),
        ("simplify", "Shift(A(1,2,3)*<23>,1,2,z)", "opaque"),
        ("simplify", "Shift(Spa2(p2,p3),1,2,z)", "write its name"),
        (
            "simplify",
            "Limit(1/t^2,t,0)",
            "diverges, with a pole of order 2",
        ),
        ("simplify", "Series(1/(1-z),z,0,31)", "30 terms"),
        ("simplify", "Series(sqrt(z),z,0,1)", "square root"),
        ("simplify", "Residue(log(z)/z,z,0)", "opaque"),
        (
            "simplify",
            "Replace(Residue(1/((z-a)*(z-b)),z,a), b -> a)",
            "denominator zero",
        ),
        (
            "simplify",
            "Residue(<12>/(z^3-2),z,2^(1/3))",
            "whether a pole",
        ),
        ("simplify", "Residue(1/(z-a),z,z)", "depend on the variable"),
        ("limit -n 5 --soft 5", "Spa2(k1,k2)/s45", "opaque"),
        ("simplify", "Root(z^2-1,z)", "not linear"),
        ("simplify -n 5", "Tree(1^+,2^+,3^-,4^-)", "sum to zero"),
        (
            "simplify -n 4 --sign-convention",
            "Tree(1^+,2^+,3^-,4^-)",
            "sign",
        ),
        ("simplify -n 4", "Cut(1,l1,l2->l1-k1-k2)", "bubbles"),
        (
            "simplify -n 4",
            "Cut(<l1|2>,l1,l2->l1-k1,l3->l2-k2,l4->l3-k3)",
            "little-group",
        ),
        ("simplify -n 4", "Cut(1,l1,l2->l1-k1,l3->l2-k1)", "Gram"),
        (
            "simplify --only X",
            "f(a,b) = s_ab*<a|b>; X = f(1,2);",
            "argument a",
        ),
    ] {
        let run = run(command, text);
        assert!(
            run.status == 2 && run.err.contains(reason) && run.err.contains('^'),
            "{text}: {}{}",
            run.out,
            run.err
        );
    }
    assert!(
        run("limit -n 4 --soft 4", "1/<14>")
            .err
            .contains("three massless")
    );
    assert!(run("limit -n 5", "1/<14>").err.contains("--soft"));
}

#[test]
fn the_check_says_where_it_starts_after_an_operation() {
    checked(
        "simplify -n 4",
        "CyclicSum(EpsPlus(k1,k2).EpsMinus(k3,k4)/<12>,2,3,4) + c.c.",
    );
    assert!(
        run("simplify", "|Spab(k1,mu,k2)|^2")
            .err
            .contains("from after some operations")
    );
}

#[test]
fn a_record_may_ask_for_a_limit() {
    let record = r#"{"input": "<24>/(<23><34>) + <12>", "spinegg": {"soft": 3}}"#;
    let answer: serde_json::Value = serde_json::from_str(&output(&["batch", "-"], record)).unwrap();
    assert_eq!(
        (&answer["output"], &answer["order"]),
        (
            &"Spa2(k2,k4)/(Spa2(k2,k3)*Spa2(k3,k4))".into(),
            &(-1.0).into()
        )
    );
}

#[test]
fn roots_are_exact_and_have_no_known_sign() {
    for (flags, text, result) in [
        ("-n 4", "sqrt(s_12)*sqrt(s_34)", "s_12"),
        ("", "s_12^(3/2)/sqrt(s_12)", "s_12"),
        (
            "",
            "(y+sqrt(s_13))/(y-sqrt(s_13)) + (y-sqrt(s_13))/(y+sqrt(s_13))",
            "2*(y^2 + s_13)/(y^2 - s_13)",
        ),
        (
            "",
            "<12><34>/sqrt(s_56) + <14><23>/sqrt(s_56)",
            "<13><24>/sqrt(s_56)",
        ),
        ("", "sqrt(x^2) - x", "-x + sqrt(x^2)"),
    ] {
        assert_eq!(
            checked(&format!("simplify --to ascii {flags}"), text),
            result
        );
    }
    assert_equal("", "1/(1 + sqrt(x))", "(1 - sqrt(x))/(1 - x)");
}

#[test]
fn common_factors_in_symbols_cancel_where_that_is_shorter() {
    for (text, result) in [
        ("(x^2-1)/(x-1)*<12>", "(1 + x)<12>"),
        ("x^2/(x-1)*<12> - <12>/(x-1)", "(1 + x)<12>"),
        ("((x^2-1)*<12> + (x-1)*<13>)/(x-1)", "(1 + x)<12> + <13>"),
        ("(a^2-b^2)/(a^2+2*a*b+b^2)*[12]", "(a - b)[12]/(a + b)"),
        ("(x^20-1)/(x-1)*<12>", "(1 - x^20)<12>/(1 - x)"),
    ] {
        assert_eq!(checked("simplify --from ascii", text), result);
    }
}

#[test]
fn a_definition_takes_labels_scalars_and_vectors() {
    for (text, meaning) in [
        (
            "S(a,s,b) = <a|b>/(<a|s><s|b>); X = S(1,2,3) + S(3,2,4);",
            "<14>/(<12><24>)",
        ),
        (
            "f(x) = x^2 + <12>; X = f(x+1) - f(<34>);",
            "(x+1)^2 - <34>^2",
        ),
        (
            "f(P,x) = <1|P+x*k5|2]; g(a) = f(a,2); X = g(k3+k4) + f(3,y);",
            "<1|2*k3+k4+(2+y)*k5|2]",
        ),
        (
            "f[a_,b_] := Spaa[a,b] s[a,b]; X = f[1,2] + f[2,3];",
            "<12>s_12 + <23>s_23",
        ),
    ] {
        assert_equal("", &checked("simplify --only X --to ascii", text), meaning);
    }
}

#[test]
fn a_defined_head_is_no_factor_where_it_is_not_put_in() {
    let run = run("simplify", "f(x) = x*<12>; X = f(x+1)*<34>;");
    assert!(run.status == 0 && run.out.contains("f(x+1)"), "{}", run.err);
}

#[test]
fn several_laws_hold_together() {
    for (laws, zero) in [
        (
            "--conserve k1+k2=k3+k4 --conserve k5+k6=k7+k8",
            "s_12 - s_34 + s_56 - s_78",
        ),
        (
            "--conserve k1+k2=P --conserve P=k3+k4 --vectors P",
            "s_12 - s_34 + <1|3+4|2]",
        ),
        ("--conserve 1+2+3+4+5+6+7+8 --conserve 1+2+3+4", "s_567"),
    ] {
        assert_eq!(checked(&format!("simplify {laws}"), zero), "0");
    }
    assert_ne!(
        checked(
            "simplify --conserve k1+k2=k3+k4 --conserve k5+k6=k7+k8",
            "s_12 - s_56"
        ),
        "0"
    );
    assert_eq!(
        run("simplify --conserve k1+k2=P --conserve P=k3+k4", "s_12").status,
        2
    );
    assert!(
        run("simplify -n 4 --conserve k1+k2=k3+k4", "s_12")
            .err
            .contains("takes the place")
    );
}

#[test]
fn a_sum_over_orderings_is_a_sum_of_replacements() {
    let term = "T(k1)*T(k2)*L(s_13)/(<13><24>)";
    let replaced = format!("{term} + Replace({term}, 1 -> 2, 2 -> 1)");
    let flags = ["-n", "5", "--noncommuting", "T"];
    let simplified = |text: &str| spinegg(&[&["simplify", "-e", text][..], &flags].concat(), "");
    let [replaced, exchanged] =
        [replaced, format!("{term} + (1 <-> 2)")].map(|text| simplified(&text));
    assert_eq!(replaced.out, exchanged.out);
    assert!(
        replaced.out.contains("s_23") && replaced.err.contains("check passed"),
        "{}",
        replaced.err
    );
}
