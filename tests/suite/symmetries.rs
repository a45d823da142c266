//! Symmetry lines, read and written.

use spinegg::{Cost, Expression, Kinematics, Notation, Simplifier, equal};

use crate::common::{printed, spinegg};

const BLOCK: &str = "⟨12⟩⁴[34]/(⟨13⟩⟨1|2+3|4]s_145²) + 7/3⟨25⟩⁵[13]/(⟨35⟩⟨2|1+4|3]s_235)";

fn written_out(text: &str, kinematics: &[&str]) -> String {
    let form = printed(&[&["convert", "-e", text, "--to", "form"], kinematics].concat());
    printed(&[&["convert", "-e", &form, "--to", "unicode"], kinematics].concat())
}

fn lines(text: &str) -> usize {
    text.matches("True").count() + text.matches("False").count()
}

#[test]
fn images_among_the_terms_become_lines() {
    for (images, count) in [
        ("(213456,False,-)", 1),
        ("(654321,True)", 1),
        ("(231456,False) + (312456,False)", 2),
        (
            "(213456,False) + ⟨56⟩⁷[12]³/(⟨45⟩⁵s_136³) + (123465,True,-) + ⟨16⟩",
            2,
        ),
    ] {
        let given = written_out(&format!("{BLOCK} + {images}"), &["-n", "6"]);
        assert_eq!(lines(&given), 0);
        let simplify = |flags: &[&str]| {
            printed(
                &[
                    &["simplify", "-e", &given, "-n", "6", "--effort", "0"],
                    flags,
                ]
                .concat(),
            )
        };
        assert_eq!(lines(&simplify(&["--symmetries"])), count, "{images}");
        assert_eq!(lines(&simplify(&[])), 0);
    }
}

#[test]
fn lines_in_the_input_stay_where_the_notation_has_them() {
    let given = format!("{BLOCK} - (213456,True)");
    let simplify = |to| {
        printed(&[
            "simplify", "-e", &given, "-n", "6", "--effort", "0", "--to", to,
        ])
    };
    assert!(simplify("unicode").ends_with(" + (213456,True,-)"));
    assert!(simplify("latex").contains("(213456,\\;\\text{True},\\;-)"));
    assert_eq!(lines(&simplify("form")), 0);
}

#[test]
fn the_library_uses_lines_only_when_asked() {
    let given = Expression::read(
        &written_out(&format!("{BLOCK} + (213456,False)"), &["-n", "6"]),
        Notation::Unicode,
    )
    .unwrap();
    for cost in [Cost::Size, Cost::Length] {
        for allowed in [false, true] {
            let simplifier = Simplifier::new()
                .effort(0)
                .cost(cost.clone())
                .symmetries(allowed);
            let result = simplifier.simplify(&given, &Kinematics::legs(6)).unwrap();
            assert_eq!(lines(&result.to_string()), usize::from(allowed));
        }
    }
}

#[test]
fn a_flip_negates_the_masses_of_the_legs() {
    let tops = Kinematics::legs(4).massive("3", "m").massive("4", "m");
    let is = |text: &str, other: &str, kinematics: &Kinematics| {
        equal(&text.parse().unwrap(), &other.parse().unwrap(), kinematics).unwrap()
    };
    let given = "m*x⟨1𝟑⟩[2𝟒] + (21𝟑𝟒,True)";
    assert!(is(given, "m*x⟨1𝟑⟩[2𝟒] - m*x[𝟑2]⟨𝟒1⟩", &tops));
    assert!(is(
        given,
        "m*x⟨1𝟑⟩[2𝟒] + m*x[𝟑2]⟨𝟒1⟩",
        &tops.clone().lower_index("4")
    ));
    assert!(is("⟨1|𝟑|𝟑] + m⟨1𝟑⟩ + (1234,True)", "0", &tops));
    let run = |flags: &[&str]| {
        spinegg(
            &[
                &["simplify", "-e", given, "-n", "4", "--massive", "3=m,4=m"],
                flags,
            ]
            .concat(),
            "",
        )
        .err
    };
    assert!(run(&[]).contains("add --lower-index"));
    assert!(run(&["--lower-index", "4"]).contains("each flipped line has the other sign"));
}

#[test]
fn a_block_is_not_simplified_under_a_line_that_changes_the_masses() {
    let given = "⟨1|𝟑|𝟑|2⟩ - m²⟨12⟩ + (12𝟒𝟑,False)";
    let result = printed(&["simplify", "-e", given, "--massive", "3=m,4=M"]);
    assert!(
        result.contains("M²") && result.contains("m²") && lines(&result) == 0,
        "{result}"
    );
}

#[test]
fn info_lists_what_the_value_is_even_or_odd_under() {
    let info = printed(&["info", "-e", "⟨12⟩³/(⟨23⟩⟨34⟩⟨45⟩⟨51⟩)", "-n", "5"]);
    assert!(info.contains("symmetries: (21543,False,-)"), "{info}");
    assert!(printed(&["info", "-e", "⟨12⟩⟨13⟩²⟨14⟩³"]).contains("symmetries: none"));
}

#[test]
fn a_term_less_its_image_drops_out_of_a_block() {
    // The last two terms are, by Schouten's identity, minus the image of the one before them.
    let given = "⟨13⟩⟨24⟩[15][26] + 7⟨14⟩⟨23⟩[16][25]s_13/s_12 + 7(⟨12⟩⟨43⟩ - ⟨14⟩⟨23⟩)[15][26]s_23/s_12 + (213456,False)";
    let result = printed(&["simplify", "-e", given, "-n", "6", "--cost", "length"]);
    assert!(!result.contains('7'), "{result}");
}
