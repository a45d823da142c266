//! LaTeX for a journal's page.

use itertools::Itertools;

use crate::common::{output, printed, spinegg};

fn aligned(text: &str) -> String {
    printed(&["convert", "-e", text, "-n", "5", "--to", "align"])
}

fn assert_reads_back(text: &str, latex: &str) {
    let plain = output(&["convert", "-", "-n", "5", "--to", "unicode"], latex);
    assert_eq!(printed(&["equal", "-n", "5", "--", text, &plain]), "equal");
}

#[test]
fn no_fraction_is_stacked_in_another() {
    let latex = |text: &str| printed(&["convert", "-e", text, "--to", "latex"]);
    assert_eq!(
        latex("[12]/[34]*(x/[23] + y)"),
        r"\frac{[12]}{[34]}\,\left(\frac{x}{[23]} + y\right)"
    );
    assert_eq!(latex("(x + y)/(x - y)"), r"\frac{x + y}{x - y}");
    assert_eq!(latex("3/(2*[12])"), r"\frac{3}{2\,[12]}");
    assert_eq!(latex("i/4*x/[12]"), r"\frac{i\,x}{4\,[12]}");
}

#[test]
fn symmetry_lines_become_arrows() {
    for (line, arrow) in [
        ("(21345,False,+)", r"+ (1 \leftrightarrow 2)"),
        ("(23451,False,-)", r"- (12345 \to 23451)"),
        ("(21345,True)", r"+ (12345 \to \overline{21345})"),
    ] {
        let text = format!("<13>/<34> + {line}");
        let latex = aligned(&text);
        assert!(latex.contains(arrow), "{latex}");
        assert_reads_back(&text, &latex);
    }
}

#[test]
fn a_long_part_that_recurs_gets_a_name() {
    let part = "(s_12*s_23 + s_23*s_34 - s_34*s_45 + s_45*s_15)";
    let text = format!("<12>^2/(<34><45>)*{part}^2 + [12]/[34]*{part} - 3*[23]/([45]*{part})");
    let latex = aligned(&text);
    assert_eq!(latex.matches("X_{1}").count(), 4, "{latex}");
    assert!(latex.contains(r"\text{where}"));
    assert_reads_back(&text, &latex);
}

#[test]
fn rows_break_at_signs_also_inside_parentheses() {
    let terms = (1..=30).map(|at| format!("{at}*<12>^{at}[34]/(<13>*s_45)"));
    let text = format!("<25>/[15]*({})", terms.format(" + "));
    let latex = aligned(&text);
    let rows = latex.lines().filter(|row| row.contains('&')).collect_vec();
    assert!(rows.len() > 5 && !latex.contains(r"\left"), "{latex}");
    for row in &rows[1..] {
        assert!(
            row.replace(r"\quad", "")
                .trim_matches([' ', '&'])
                .starts_with('+'),
            "{row}"
        );
    }
    assert_eq!(latex.matches(r"\nonumber").count(), rows.len() - 1);
    assert_reads_back(&text, &latex);
}

#[test]
fn a_name_that_is_defined_by_itself_is_refused() {
    let latex = r"\begin{align} & X_1 + 1 \\ &\text{where} \\ X_1 &= X_1 + s_{12} \end{align}";
    assert_eq!(spinegg(&["simplify", "-"], latex).status, 2);
}
