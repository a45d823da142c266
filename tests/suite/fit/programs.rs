//! The command, with programs of the shell that work or fail.

use crate::common::{Run, file, spinegg};

fn fit(program: &str, flags: &[&str]) -> Run {
    spinegg(
        &[&["fit", "-n", "5", "--program", program], flags].concat(),
        "",
    )
}

/// A program that does this for each point, which it counts in `n`.
fn each_point(action: &str) -> String {
    format!("n=0; while read -r point; do n=$((n+1)); {action}; done")
}

#[test]
fn copies_answer_side_by_side_and_the_count_is_reported() {
    let (_folder, starts) = file("starts", "");
    let program = format!("echo >>'{starts}'; {}", each_point("echo '[7, -14]'"));
    let run = fit(&program, &["--threads", "3", "--to", "form"]);
    assert_eq!(
        (run.status, run.out.as_str()),
        (0, "F1 = 7;\nF2 = -2*F1;\n"),
        "{}",
        run.err
    );
    assert!(
        run.err.contains("more values") && run.err.contains("asked for "),
        "{}",
        run.err
    );
    assert_eq!(std::fs::read_to_string(starts).unwrap().len(), 3);
}

#[test]
fn each_fault_has_its_error_and_the_samples_are_kept() {
    for (fault, error) in [
        ("exit 3", "ended, with exit status: 3"),
        ("printf 1; exit", "with a whole line"),
        ("sleep 1000", "no answer within the --timeout"),
        ("echo Segmentation fault", "answered `Segmentation fault`"),
        ("echo 7.0", "answered `7.0`"),
        ("echo '[7, 7]'", "1 values at one point, and 2 at another"),
        ("echo $n", "two answers for one point"),
    ] {
        let (_folder, path) = file("kept.samples", "");
        let program = each_point(&format!("if [ $n -le 3 ]; then echo 7; else {fault}; fi"));
        let run = fit(
            &program,
            &["--threads", "1", "--timeout", "2", "--samples", &path],
        );
        assert!(
            run.status == 2 && run.out.is_empty() && run.err.contains(error),
            "{fault}: {}",
            run.err
        );
        let kept = std::fs::read_to_string(path).unwrap();
        assert_eq!(kept.matches(r#""value":7}"#).count(), 3, "{fault}");
    }
}

#[test]
fn a_program_with_no_values_is_refused() {
    let run = fit(&each_point("echo null"), &[]);
    assert!(
        run.status == 2 && run.err.contains("no value at 8 random points"),
        "{}",
        run.err
    );
}

#[test]
fn the_time_limit_holds_while_a_program_hangs() {
    let run = fit("sleep 1000", &["--time-limit", "0.2"]);
    assert!(
        run.status == 1 && run.err.contains("time limit"),
        "{}",
        run.err
    );
}

#[test]
fn a_file_of_samples_is_for_one_function_and_is_never_overwritten() {
    let (_folder, path) = file("seven.samples", "");
    let with_samples =
        |action: &str| fit(&each_point(action), &["--samples", &path, "--threads", "1"]);
    assert_eq!(with_samples("echo 7").out, "7\n");
    assert!(with_samples("echo 7").err.contains("asked for 0 values"));
    assert!(with_samples("echo 8").err.contains("from another command"));
    assert_eq!(with_samples("echo $((3+4))").out, "7\n");
    assert!(
        fit("true", &["--samples", &path, "--massive", "5=m"])
            .err
            .contains("other kinematics")
    );
    let (_folder, notes) = file("notes.txt", "my thesis");
    assert!(
        fit("true", &["--samples", &notes])
            .err
            .contains("line 1 is not from a file of samples")
    );
    assert_eq!(std::fs::read_to_string(notes).unwrap(), "my thesis");
}
