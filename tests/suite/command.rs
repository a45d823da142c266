//! The command: its streams, its statuses and its limits.

use crate::common::{amplitudes::gluons, file, output, spinegg};

#[test]
fn the_readme_shows_what_the_example_gives() {
    let path = concat!(env!("CARGO_MANIFEST_DIR"), "/examples/five-gluons.txt");
    let run = spinegg(&["simplify", path, "-n", "5"], "");
    let readme = include_str!("../../README.md");
    assert!(
        readme.contains(run.out.trim()) && readme.contains(run.err.trim()),
        "{}{}",
        run.out,
        run.err
    );
    assert_eq!(
        output(
            &["equal", path, &gluons(5, &[1, 3], 3).to_string(), "-n", "5"],
            ""
        ),
        "equal"
    );
}

#[test]
fn standard_output_can_be_piped_back_in() {
    let run = spinegg(&["simplify", "-e", "<12>[23] + <14>[43] + <15>[53]"], "");
    assert!(
        run.err.lines().count() == 1
            && run.err.contains("size 6 → 6")
            && run.err.contains("add -n 5"),
        "{}",
        run.err
    );
    assert_eq!(output(&["simplify", "-", "-n", "5"], run.out), "0");
}

#[test]
fn a_momentum_is_not_silently_summed_as_an_index() {
    for text in [
        "<1|P|2]^2",
        "<a|c|b]<b|c|a]",
        r"\langle 1|P_{35}|2]",
        "Spab[1,Q,2] Spab[2,Q,1]",
        "Spab(k1,P,k2)^2",
    ] {
        let run = spinegg(&["simplify", "-e", text], "");
        assert!(
            run.status == 2 && run.err.contains("--vectors"),
            "{text}: {}{}",
            run.out,
            run.err
        );
    }
    assert!(
        spinegg(&["simplify", "-e", "Spab(k1,a,k2)^2"], "")
            .err
            .contains("a was summed as an index")
    );
    assert_eq!(
        output(&["simplify", "-e", "<1|P|2]^2", "--vectors", "P"], ""),
        "<1|P|2]^2"
    );
    assert_eq!(output(&["simplify", "-e", "<1|mu|2]^2"], ""), "0");
}

#[test]
fn declarations_that_match_nothing_get_a_remark() {
    let remarks = |equation| {
        spinegg(
            &["simplify", "-e", "Spa2(p1,p2)", "--conserve", equation],
            "",
        )
        .err
        .contains("no declared momentum")
    };
    assert!(remarks("k1+k2+k3+k4") && !remarks("p1+p2+p3+p4"));
}

#[test]
fn latex_has_slashes_and_logarithms() {
    let text = r"\langle 1|\slashed{k}_2+\slashed{\ell}|3] \ln\left(x+1\right)^2";
    assert_eq!(
        output(&["equal", text, "Spab(k1,k2+l,k3)*ln(x+1)^2"], ""),
        "equal"
    );
    for refused in [
        r"\ln x\,y",
        r"\langle 1^-|2|3\rangle",
        r"\langle 1^-|2|3^+\rangle",
    ] {
        assert_eq!(
            spinegg(&["convert", "-e", refused], "").status,
            2,
            "{refused}"
        );
    }
}

#[test]
fn the_rules_do_the_work() {
    let simplify = |flags: &[&str]| {
        output(
            &[&["simplify", "-e", "<12><34>+<14><23>+<56>+<56>"], flags].concat(),
            "",
        )
    };
    let (_folder, rule) = file(
        "one.rules",
        "(identity s (* (Spa2 ?i ?j) (Spa2 ?k ?l))\n\t(+ (* (Spa2 ?i ?l) (Spa2 ?k ?j)) (* (Spa2 ?i ?k) (Spa2 ?j ?l))))",
    );
    assert_eq!(
        simplify(&["--no-default-rules"]),
        "<12><34> + <14><23> + 2*<56>"
    );
    assert_eq!(
        simplify(&["--without", "computed", "--without", "schouten"]),
        "<12><34> + <14><23> + 2*<56>"
    );
    assert_eq!(
        simplify(&["--no-default-rules", "--rules", &rule]),
        "<13><24> + 2*<56>"
    );
}

#[test]
fn a_false_rule_stops_the_run_and_is_named() {
    for text in [
        "(identity wrong (Spa2 ?i ?j) (Spa2 ?j ?i))",
        "(identity wrong (Spa2 1 2) (Spa2 3 4))",
    ] {
        let (_folder, rule) = file("mine.rules", text);
        let run = spinegg(&["simplify", "-e", "<12>+<34>", "--rules", &rule], "");
        assert!(
            run.status == 1 && run.out.is_empty() && run.err.contains("wrong is false"),
            "{}",
            run.err
        );
    }
}

#[test]
fn equal_answers_with_its_status() {
    let status = |flags: &[&str]| {
        spinegg(
            &[&["equal", "<12>[21]", "Spa2(k3,k4)*Spb2(k4,k3)"], flags].concat(),
            "",
        )
        .status
    };
    assert_eq!(
        [
            status(&["-n", "4"]),
            status(&["-n", "5"]),
            status(&["-n", "2"])
        ],
        [0, 1, 2]
    );
}

#[test]
fn three_legs_are_compared_on_the_branch_that_they_live_on() {
    let status = |a: &str, b: &str| spinegg(&["equal", "-n", "3", "--", a, b], "").status;
    for (a, b, expected) in [
        ("0", "[12]/<12>", 0),
        ("0", "<12>/[23]", 0),
        ("<12>", "<12> + [12]", 1),
        ("1/<12>", "1/[12]", 1),
    ] {
        assert_eq!([status(a, b), status(b, a)], [expected; 2], "{a} and {b}");
    }
    assert!(
        spinegg(&["simplify", "-n", "3", "-e", "<12>^3/(<23><31>)"], "")
            .err
            .contains("square brackets vanish")
    );
}

#[test]
fn a_large_picture_does_not_cost_the_result() {
    let (_folder, path) = file("graph.dot", "");
    let long = itertools::join((0..1500).map(|at| format!("x{at}*<12>")), "+");
    let run = spinegg(&["simplify", "--dot", &path, "--effort", "0"], long);
    assert!(
        run.status == 0 && run.out.contains("x1499") && run.err.contains("Graphviz may take"),
        "{}",
        run.err
    );
    assert!(
        std::fs::read_to_string(path)
            .unwrap()
            .starts_with("digraph")
    );
}

#[test]
fn bad_input_gets_status_two_and_its_place() {
    for (text, place, message) in [
        ("<12> +\n * <34>", ":2:2", "expected"),
        ("x*Spa2(k1,k2,k3)", ":1:3", "two arguments"),
        ("s_12 * ⟨1|2|3|4]", ":1:8", "must close with ⟩"),
        ("<12>^(1/3)", ":1:5", "integer"),
        ("<12>/(x-x)", ":1:", "zero"),
        ("<56>/(<12><34>+<14><23>-<13><24>)", ":1:6", "zero"),
        ("Sm(mu)*d(mu,nu)*d(mu,rho)*trL*trR", ":1:1", "outside"),
        ("d(mu,nu)*d(mu,rho)*d(mu,sigma)", ":1:22", "more than twice"),
        ("x*UbarSpa(k1)*Sm(k2)", ":1:3", "not closed"),
        ("NCContainer(UbarSpa(k1),a)", ":1:25", "not closed"),
        ("Spab(k1,mu,k2)+Spab(k1,nu,k2)", ":1:16", "free indices"),
        ("UbarSpa(P,+1)*USpa(k1)", ":1:1", "--decompose P"),
        (" \n", "", "no expression"),
    ] {
        let run = spinegg(&["simplify"], text);
        assert!(
            run.status == 2
                && run.out.is_empty()
                && run.err.contains(place)
                && run.err.contains(message),
            "{text}: {}",
            run.err
        );
    }
}

/// Runs with at most 4 GB of address space and a minute of processor time.
#[cfg(unix)]
fn capped(args: &str, input: &str) -> (i32, String, String) {
    let (_folder, path) = file("input", input);
    let script = format!(
        "ulimit -v 4000000; ulimit -t 60; exec '{}' {args} '{path}'",
        env!("CARGO_BIN_EXE_spinegg")
    );
    let run = std::process::Command::new("sh")
        .args(["-c", &script])
        .env("RAYON_NUM_THREADS", "2")
        .output()
        .unwrap();
    (
        run.status.code().unwrap_or(-1),
        String::from_utf8(run.stdout).unwrap(),
        String::from_utf8(run.stderr).unwrap(),
    )
}

#[test]
#[cfg(unix)]
fn past_a_limit_the_refusal_is_quick_and_short() {
    let brackets = itertools::Itertools::array_combinations(1..=8)
        .map(|[i, j]| format!("<{i}{j}>"))
        .collect::<Vec<_>>()
        .join("+");
    let power = format!("({brackets})^60");
    let nested = |open: &str, close: &str| {
        format!("{}<12>{}", open.repeat(1_000_000), close.repeat(1_000_000))
    };
    for (args, input) in [
        ("simplify", nested("(", ")")),
        ("simplify --from latex", nested("{", "}")),
        ("simplify --from sexp", nested("(+ ", ")")),
        ("rules check", nested("(", ")")),
        ("run", format!("L F = {};", nested("(", ")"))),
        ("simplify", "<12>^99999999999999999999".into()),
        ("simplify", "((<12>^1000)^1000)^1000".into()),
        ("simplify", "(10^1000)^100000".into()),
        ("simplify --cost flat", power.clone()),
        (
            "simplify",
            format!("{}+ ) +<12>", "<12>[34]+".repeat(120_000)),
        ),
    ] {
        let (status, out, err) = capped(args, &input);
        assert!(
            status == 2 && out.is_empty() && err.len() < 600,
            "{args}: {status} {}",
            &err[..err.len().min(600)]
        );
    }
    let (status, out, _) = capped("simplify", &power);
    assert!(
        status == 0 && out.trim().ends_with(")^60") && out.len() < 250,
        "{out}"
    );
}

#[test]
fn a_failed_run_leaves_the_output_file_as_it_was() {
    let (folder, path) = file("result", "old");
    assert_eq!(
        spinegg(&["simplify", "-e", "<12>+", "-o", &path], "").status,
        2
    );
    assert_eq!(std::fs::read_to_string(&path).unwrap(), "old");
    assert_eq!(
        output(&["simplify", "-e", "<12>+<12>", "-o", &path], ""),
        ""
    );
    assert_eq!(
        (
            std::fs::read_to_string(&path).unwrap(),
            folder.path().read_dir().unwrap().count()
        ),
        ("2*<12>\n".into(), 1)
    );
}

#[test]
fn eval_follows_its_convention_and_reads_its_own_point() {
    let (_folder, point) = file("point", "k1 2 0 0 2\nk2 1 1 0 0\nx = 3\n");
    let value = |text: &str| {
        output(&["eval", "-e", text, "--momenta", &point], "")
            .parse::<num_complex::Complex64>()
            .unwrap()
    };
    assert!((value("x*<12>") - 6.0).norm() < 1e-12 && (value("<12>[21]") - 4.0).norm() < 1e-12);
    let flags = [
        "eval",
        "-e",
        "g*<1|P|2]/[13] + (s_12 + s_13 + s_23)/m^2",
        "--massive",
        "P=m",
        "--conserve",
        "P=k1+k2+k3",
    ];
    let random = spinegg(&flags, "");
    let (_folder, point) = file("point", &random.err);
    assert_eq!(
        output(
            &[&flags[..], &["--momenta", &point, "--seed", "7"]].concat(),
            ""
        ),
        random.out.trim()
    );
    assert_eq!(
        output(
            &["eval", "-e", "s_12/s_34 - 1/2", "-n", "4", "--prime", "101"],
            ""
        ),
        "51"
    );
}

#[test]
fn info_finds_true_poles_and_the_odd_term() {
    let info = output(
        &[
            "info",
            "-e",
            "(<12><34> + <14><23>)/(<13><15>^2 s_234)",
            "-n",
            "6",
        ],
        "",
    );
    assert!(
        info.contains("mass dimension: -3")
            && info.contains("k1: -2, k2: 1")
            && info.contains("poles: <15> (order 2), "),
        "{info}"
    );
    let odd = output(&["info", "-e", "<12><34> + <14><23> + <13><25>"], "");
    assert!(
        odd.contains("0 in k4, not 1") && odd.contains(":1:21"),
        "{odd}"
    );
}

#[test]
fn generated_code_shares_what_recurs_and_has_safe_names() {
    let code = output(
        &[
            "convert",
            "-e",
            "lambda*Spa2(k1,k2)*Spa2(k3,k4)*[a+b] + Spa2(k1,k2)*Spa2(k3,k4)*C0(s,1)",
            "--to",
            "python",
        ],
        "",
    );
    assert!(
        code.contains("def amplitude(za, zb, C0_s_1, a_b, lambda_2):")
            && code.contains("4 operations"),
        "{code}"
    );
}

#[test]
fn help_completions_and_manual_are_there() {
    assert!(output(&["simplify", "--help"], "").contains("Examples:"));
    assert!(output(&["completions", "bash"], "").contains("--no-default-rules"));
    assert!(output(&["man"], "").contains("SPINEGG BATCH"));
}
