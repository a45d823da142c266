//! The result files of antares. `tests/interop.py` has antares itself read what is written.

use crate::common::spinegg;

const FILE: &str = include_str!("../samples/result.tex");

fn with_lines(lines: &str) -> String {
    let (head, rest) = FILE.split_once("\\begin{gathered}").unwrap();
    let tail = rest.split_once("\\end{gathered}").unwrap().1;
    format!("{head}\\begin{{gathered}}\n{lines}\n\\end{{gathered}}{tail}")
}

fn simplified(file: &str, flags: &[&str]) -> String {
    let run = spinegg(
        &[&["simplify", "-", "-n", "5", "--massive", "5=m"], flags].concat(),
        file,
    );
    assert_eq!(run.status, 0, "{}", run.err);
    run.out
}

#[test]
fn a_file_comes_back_in_its_layout() {
    let lines = "\\scriptscriptstyle\\frac{-2/3⟨1|𝟓|2]}{⟨34⟩s_{4𝟓}} +\\\\\n\\scriptscriptstyle(2143𝟓,\\;\\text{True},\\;-) \\phantom{+}";
    assert_eq!(simplified(FILE, &[]), with_lines(lines));
    assert_eq!(
        simplified(FILE, &["--to", "unicode"]),
        "2/3*⟨1|𝟓|2](1/([34]*s_3𝟓) - 1/(⟨34⟩*s_4𝟓))\n"
    );
}

#[test]
fn a_file_that_says_zero_is_zero() {
    let zero = with_lines("\\scriptscriptstyle\\text{The requested quantity is identically zero.}");
    assert_eq!(simplified(&zero, &["--to", "form"]), "0\n");
    assert_eq!(simplified(&zero, &[]), zero);
    assert_eq!(
        simplified(
            &with_lines("\\scriptscriptstyle\\frac{1⟨1|2+3+4+𝟓|2]}{⟨34⟩}"),
            &[]
        ),
        zero
    );
}

#[test]
fn a_mass_that_the_file_does_not_name_stays_out_of_it() {
    let given = with_lines("\\scriptscriptstyle\\frac{1⟨1|𝟓|𝟓]⟨2|𝟓|𝟓|3⟩⟨4𝟓⟩}{⟨12⟩}");
    let result = simplified(&given, &["--cost", "size"]);
    let line = result.lines().find(|line| line.contains("frac")).unwrap();
    assert!(line.contains("s_{𝟓}") && !line.contains('m'), "{line}");
}

#[test]
fn tr5_is_read_without_its_backslash_too() {
    let [bare, with_macro] = ["tr5_{1234}", "\\trfive_{1234}"].map(|name| {
        simplified(
            &with_lines(&format!("\\scriptscriptstyle\\frac{{1{name}²}}{{⟨34⟩}}")),
            &["--to", "ascii"],
        )
    });
    assert_eq!((&*bare, &*with_macro), ("tr5(1|2|3|4)^2/<34>\n", &*bare));
}

#[test]
fn trfive_is_read_where_a_formula_is_pasted_without_its_preamble() {
    let pasted = simplified("\\frac{\\trfive_{1234}^2}{⟨34⟩}", &["--to", "ascii"]);
    assert_eq!(pasted, "tr5(1|2|3|4)^2/<34>\n");
}
