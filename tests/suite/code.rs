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
        (&["-e", "log(0)"], "is zero"),
        (&["-e", "s_12^(1/3)"], "half powers"),
        (&["-e", "10^400*s_12"], "double precision"),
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

/// The determinant of the matrix of Sylvester, multiplied out by its first row.
fn determinant(rows: &[Vec<Option<String>>], columns: &[usize]) -> Vec<(bool, String)> {
    let Some((first, rest)) = rows.split_first() else {
        return vec![(false, "1".into())];
    };
    let mut terms = Vec::new();
    for (at, &column) in columns.iter().enumerate() {
        if let Some(entry) = &first[column] {
            let minor = determinant(rest, &[&columns[..at], &columns[at + 1..]].concat());
            terms.extend(minor.into_iter().map(|(is_minus, product)| {
                (is_minus != (at % 2 == 1), format!("{entry}*{product}"))
            }));
        }
    }
    terms
}

/// FORM's `Format O4` needs 2,936 operations for res(7,4) of Kuipers, Ueda and Vermaseren, arXiv:1310.7007.
#[test]
fn a_resultant_takes_fewer_operations_than_in_form() {
    let rows = |name: char, degree: usize| {
        let entry = move |shift: usize, column: usize| {
            Some(format!(
                "{name}{}",
                column.checked_sub(shift).filter(|&at| at <= degree)?
            ))
        };
        (0..11 - degree).map(move |shift| (0..11).map(|column| entry(shift, column)).collect())
    };
    let matrix: Vec<_> = rows('a', 7).chain(rows('b', 4)).collect();
    let terms = determinant(&matrix, &Vec::from_iter(0..11)).into_iter();
    let text: String = terms
        .map(|(is_minus, product)| format!("{}{product}\n", if is_minus { '-' } else { '+' }))
        .collect();
    let count = |flags: &[&str]| {
        let run = spinegg(
            &[&["simplify", "-", "--cost", "ops", "--to", "c"], flags].concat(),
            &text,
        );
        run.out
            .split_whitespace()
            .nth(4)
            .unwrap()
            .parse::<usize>()
            .unwrap()
    };
    assert!(count(&[]) <= 2936);
    assert!(count(&["--iter-limit", "0"]) <= 2936);
}

#[test]
fn a_symbol_inside_a_function_is_a_parameter() {
    let source = printed(&[
        "code",
        "-e",
        "log(s_12/mu^2)*sqrt(1 - 4*m^2/s_12)",
        "--set",
        "mu=91.2",
    ]);
    assert!(source.contains("1: m, which has no default") && source.contains("2: mu = 91.2"));
}
