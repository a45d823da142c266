//! The cost `paper`: the shapes that it allows, and the spellings that it prefers.

use fastrand::Rng;
use itertools::Itertools;
use proptest::prelude::*;

use crate::common::{config, printed, run_examples, spinegg};

fn paper(text: &str, flags: &str) -> String {
    let flags = flags.split_whitespace().collect_vec();
    printed(&[&["simplify", "--cost", "paper", "-e", text], &flags[..]].concat())
}

/// How deep the fractions of a text stand in each other, and whether one is in a denominator.
fn fractions(text: &str) -> (usize, bool) {
    #[derive(Default)]
    struct Sum {
        is_below: bool,
        deepest: usize,
        /// Of the term that is being read.
        divides: bool,
        inner: usize,
    }
    let (mut open, mut is_any_below) = (vec![Sum::default()], false);
    let chars = format!("{text} + ").chars().collect_vec();
    for (at, &next) in chars.iter().enumerate() {
        let sum = open.last_mut().unwrap();
        let ends_term = next == ')' || "+-".contains(next) && chars[at + 1] == ' ';
        if ends_term {
            sum.deepest = sum.deepest.max(sum.inner + usize::from(sum.divides));
            (sum.divides, sum.inner) = (false, 0);
        }
        match next {
            '/' if !chars[at + 1].is_ascii_digit() => {
                is_any_below |= sum.is_below;
                sum.divides = true;
            }
            '(' => {
                let is_below = sum.is_below || at > 0 && chars[at - 1] == '/';
                open.push(Sum {
                    is_below,
                    ..Sum::default()
                });
            }
            ')' => {
                let closed = open.pop().unwrap();
                let around = open.last_mut().unwrap();
                around.inner = around.inner.max(closed.deepest);
            }
            _ => {}
        }
    }
    (open[0].deepest, is_any_below)
}

#[test]
fn the_manual_holds() {
    assert_eq!(run_examples(include_str!("../../docs/paper.md")), 2);
}

#[test]
fn the_test_of_shapes_can_fail() {
    assert_eq!(fractions("(a/b + 1/2*c)/d"), (2, false));
    assert_eq!(fractions("((a/b + c)/d + e)/f"), (3, false));
    assert!(fractions("a/(b + c/d)").1);
}

#[test]
fn no_letter_hides_its_factors() {
    for (text, flags, result) in [
        ("s_12*s_23", "-n 5", "s_12*s_23"),
        ("1/(<23>[23]<2|1+3|4])", "-n 6", "-1/(<2|1+3|4]*s_23)"),
        ("1/<1|2+3|4]", "-n 5", "1/(<15>[45])"),
        ("1/<1|2+3|4]", "-n 6", "1/<1|2+3|4]"),
        ("1/<1|2+3|4+5|6>", "-n 6", "-1/(<16>*s_123)"),
        ("⟨𝟑|𝟒|𝟒]", "--massive 3=m,4=m", "-m*⟨𝟑𝟒⟩"),
        ("1/(x^2 - y^2)", "", "1/((x - y)*(x + y))"),
    ] {
        assert_eq!(paper(text, flags), result, "{text}");
    }
}

#[test]
fn it_writes_what_people_write() {
    for (text, flags, result) in [
        ("<12>[21] + <13>[31]", "", "<1|2+3|1]"),
        (
            "|1/(s_12 - M^2 + i*M*G)|^2",
            "",
            "1/(M^2*G^2 + (M^2 - s_12)^2)",
        ),
        ("|<34>^3/(<12><23><41>)|^2", "-n 4", "s_12^2/s_23^2"),
        ("2*k1.Q*<12>[21]", "--vectors Q", "2*Q.k1*s_12"),
        (
            "<12>^4/(<12><23><34><45><51>)",
            "-n 5",
            "<12>^3/(<23><34><45><51>)",
        ),
    ] {
        assert_eq!(paper(text, flags), result, "{text}");
    }
}

#[test]
fn no_cost_keeps_a_reference_spinor() {
    let eikonal = "x*<q2>/(<q1><12>) + x*<q3>/(<q1><31>)";
    for cost in ["size", "length", "paper", "flat", "fractions", "ops"] {
        let result = printed(&["simplify", "--cost", cost, "-e", eikonal]);
        assert!(!result.contains('q'), "{cost}: {result}");
    }
    assert!(paper("<q2>/(<q1><12>)", "").contains('q'));
}

#[test]
fn the_default_size_says_where_paper_is_much_shorter() {
    let said = |text: &str| spinegg(&["simplify", "-e", text], "").err;
    let invariants = "(<12>[21] + <13>[31] + <23>[32])*(<45>[54] + <46>[64] + <56>[65])";
    assert!(said(invariants).contains("--cost paper"));
    assert!(!said("<12>^3/(<23><34><41>)").contains("--cost paper"));
}

#[test]
fn info_names_poles_as_a_paper_does() {
    for (text, legs, poles) in [
        ("1/s_13", "4", "s_13"),
        ("s_12/s_13^2", "4", "s_13 (order 2)"),
        ("1/(s_12*s_13)", "4", "s_12, s_13"),
        ("1/[34]", "4", "s_12"),
        ("1/(s_126*<1|2+3|4]^2)", "6", "s_126, <1|2+3|4] (order 2)"),
    ] {
        let info = printed(&["info", "-e", text, "-n", legs]);
        assert!(info.contains(&format!("poles: {poles}\n")), "{info}");
    }
}

/// Fractions in fractions, of brackets, chains and invariants at five legs.
fn nested(rng: &mut Rng, depth: usize) -> String {
    let mut legs = [1, 2, 3, 4, 5];
    rng.shuffle(&mut legs);
    let [a, b, c, d, _] = legs;
    match (depth, rng.usize(..4)) {
        (0, 0) => format!("<{a}{b}>"),
        (0, 1) => format!("[{a}{b}]"),
        (0, 2) => format!("s_{a}{b}"),
        (0, _) => format!("<{a}|{b}+{c}|{d}]"),
        (_, kind) => {
            let [x, y, z] = [0, depth - 1, depth - 1].map(|depth| nested(rng, depth));
            match kind {
                0 => format!("{x}/({y} + {a}*c{b})"),
                _ => format!("({y} + {c}*{z})/{x}"),
            }
        }
    }
}

proptest! {
    #![proptest_config(config(24))]

    #[test]
    fn fractions_stand_two_deep_and_never_below(seed: u64) {
        let result = paper(&nested(&mut Rng::with_seed(seed), 3), "-n 5 --effort 0");
        let (depth, is_any_below) = fractions(&result);
        prop_assert!(depth <= 2 && !is_any_below, "{result}");
    }
}
