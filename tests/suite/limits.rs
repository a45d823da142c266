//! Many legs, and a time limit that has passed before the search starts.

use itertools::Itertools;

use crate::common::spinegg;

#[test]
fn many_legs_are_answered() {
    for legs in ["20", "100"] {
        let run = spinegg(
            &["simplify", "-n", legs],
            "<12>[21] + <13>[31] + <45><67> + <47><56>",
        );
        assert!(
            run.status == 0 && run.out.contains("<46><57>"),
            "{}{}",
            run.out,
            run.err
        );
    }
}

#[test]
fn the_time_limit_holds_in_the_dirac_algebra() {
    let slashed = (1..=12).map(|leg| format!("Sm(p{leg})")).join("*");
    let trace = format!("trL*{slashed}*trR");
    let run = spinegg(&["simplify", "--time-limit", "0"], &trace);
    assert!(
        run.out.contains("trL") && run.err.contains("check passed; stopped early"),
        "{}",
        run.err
    );
}

#[test]
fn the_time_limit_holds_in_definitions() {
    let chain = (2..60)
        .map(|at| format!("x{at} = x{} + x{};", at - 1, at - 2))
        .join("\n");
    let run = spinegg(
        &["simplify", "--only", "x59", "--time-limit", "0"],
        format!("x0 = <12>; x1 = <34>; {chain}"),
    );
    assert!(
        run.status == 2 && run.err.contains("stopped before the definitions"),
        "{}",
        run.err
    );
}
