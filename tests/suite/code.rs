//! `spinegg code`, as far as it needs no compiler. `tests/kernels.py` compiles and runs each language.

use crate::common::{printed, spinegg};

/// As the head of the file gives them.
fn operations(args: &[&str]) -> usize {
    let source = printed(&[&["code"], args].concat());
    source.split_whitespace().nth(4).unwrap().parse().unwrap()
}

#[test]
fn expressions_share_their_work() {
    let one = "a = <12>^3/(<23><34><45><51>);";
    let mirrored = format!("{one} b = x*<12>^3/(<23><34><45><51>);");
    assert_eq!(
        operations(&["-n5", "-e", &mirrored]),
        operations(&["-n5", "-e", one]) + 2
    );
}

#[test]
fn the_helicities_of_five_gluons_share_one_sum_over_colours() {
    assert!(operations(&["--process", "g g > g g g"]) < 1000);
}

#[test]
fn no_name_of_the_users_becomes_code() {
    for to in ["c", "cpp", "fortran", "numpy"] {
        let source = printed(&[
            "code",
            "-e",
            "exit = quit*<12>;",
            "--to",
            to,
            "--name",
            "1 f(); @head@",
        ]);
        let code = source
            .lines()
            .filter(|line| !line.starts_with(['/', '!', '#']))
            .collect::<String>();
        assert!(
            code.contains("x_1_f_head(") && !code.contains("quit") && !code.contains("exit"),
            "{code}"
        );
    }
    for (wish, name) in [
        ("sqrt", "sqrt_2("),
        ("part1", "part1_2("),
        ("double", "double_2("),
        ("m2", "m2("),
    ] {
        assert!(
            printed(&["code", "-e", "<12>", "--name", wish]).contains(&format!("\nvoid {name}"))
        );
    }
}

#[test]
fn what_has_no_value_is_refused() {
    for (args, reason) in [
        (&["-e", "Li2(s_12)"][..], "the function Li2"),
        (&["-e", "Spab(k1,mu,k2)"], "is free"),
        (&["-e", "<12>", "--set", "y=1"], "no such symbol"),
        (&["-e", "y*<12>", "--set", "y=i"], "real number"),
        (&["-e", "<12>", "--process", "g g > g g"], "cannot be used"),
        (&["--process", "g g > g g", "-n", "4"], "cannot be used"),
        (&["--process", "h > t t~"], "no phase space"),
    ] {
        let run = spinegg(&[&["code"], args].concat(), "");
        assert!(
            run.status == 2 && run.out.is_empty() && run.err.contains(reason),
            "{args:?}: {}",
            run.err
        );
    }
}
