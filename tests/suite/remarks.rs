//! What the commands say beside a result: verdicts, advice, and flags that have no effect.

use itertools::Itertools;

use crate::common::{Run, file, spinegg};

fn run(line: &str, input: &str) -> Run {
    spinegg(&line.split_whitespace().collect_vec(), input)
}

#[test]
fn equal_is_undecided_where_only_opaque_factors_differ() {
    for (left, right, verdict) in [
        ("log(x*y)", "log(x) + log(y)", "undecided"),
        ("log(1)*<12>", "0", "undecided"),
        (
            r"e^{x}e^{y}\langle 12\rangle",
            r"e^{x+y}\langle 12\rangle",
            "undecided",
        ),
        (
            "sin(x)^2 + cos(x)^2 + sin(x)*cos(x)",
            "1 + sin(x)*cos(x)",
            "undecided",
        ),
        ("log(x)*<12>", "log(x)*<13>", "not equal"),
        ("log(x) + <12>", "log(x) + <13>", "not equal"),
        ("x*<12>", "y*<12>", "not equal"),
        (
            r"\theta^2(y)\langle 23\rangle",
            r"\theta^{2}(y)\langle 23\rangle",
            "equal",
        ),
        ("Pi Spaa[1,2]", r"\pi\langle 12\rangle", "equal"),
    ] {
        let run = spinegg(&["equal", left, right], "");
        assert_eq!(
            (run.out.trim(), run.status),
            (verdict, i32::from(verdict != "equal")),
            "{left}"
        );
    }
}

#[test]
fn the_advice_on_conservation_makes_no_vector_massless() {
    let input = "MP[p1,p1] (Spab[p2,p1,p3] + Spaa[p2,p4] Spbb[p4,p3] + Spaa[p2,p5] Spbb[p3,p5])";
    let said = run("simplify --cost length", input).err;
    let flags = said
        .split("add ")
        .nth(1)
        .unwrap()
        .split(" for")
        .next()
        .unwrap();
    assert!(
        run(&format!("simplify {flags}"), input)
            .out
            .contains("MP[p1,p1]"),
        "{said}"
    );
}

#[test]
fn a_flag_that_has_no_effect_is_named() {
    let (_folder, path) = file("empty.tex", "");
    for (line, flag) in [
        ("simplify --only A", "--only"),
        (&format!("convert --macros {path}"), "--macros"),
        ("info --alias ang=Spa2", "--alias ang"),
        ("eval --sign-convention", "--sign-convention"),
        ("eval --set mt=173", "the value of mt"),
        ("simplify --noncommuting T", "--noncommuting T"),
        ("simplify --vectors Q", "--vectors Q"),
        ("simplify --dirac-sign plus", "--dirac-sign"),
        ("simplify --symmetries", "--symmetries"),
        ("simplify --close --to c", "--close"),
    ] {
        let run = run(line, "Spa2(k1,k2)");
        assert!(
            run.status == 0 && run.err.contains(&format!("{flag} has no effect")),
            "{line}: {}",
            run.err
        );
    }
    let heeded = run(
        "simplify --noncommuting T --vectors Q --only A",
        "A = T(a)*Spab(k1,Q,k2);",
    );
    assert!(!heeded.err.contains("no effect"), "{}", heeded.err);
    assert!(
        run("batch - --only A", r#"{"input": "<12>"}"#)
            .out
            .contains(r#""warning":"--only has no effect"#)
    );
}
