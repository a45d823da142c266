//! The cost that counts marks on the page.

use fastrand::Rng;
use proptest::prelude::*;
use spinegg::{Cost, Expression, Kinematics, Notation, Rules, Scheduler, Simplifier};

use crate::common::{cases, printed, spinegg};

fn length(text: &str) -> u64 {
    text.parse::<Expression>().unwrap().length().unwrap()
}

fn shortest(simplifier: Simplifier, text: &str, legs: usize) -> String {
    let simplifier = simplifier.cost(Cost::Length);
    simplifier
        .simplify(&text.parse().unwrap(), &Kinematics::legs(legs))
        .unwrap()
        .to_string()
}

#[test]
fn each_label_digit_name_and_sign_is_a_mark() {
    for (text, marks) in [
        ("⟨12⟩", 3),
        ("⟨1|2+3|4]", 5),
        ("s_123", 4),
        ("-⟨12⟩^10/[34]", 8),
        ("11/6m_t²(s_12 - 1)", 9),
        ("tr(1|2-3) + tr5_1234²", 11),
        ("⟨12⟩Δ_12|34|56 + (213456,True,-)", 18),
        ("Spab[1,Sm[2]+Sm[3],4]", 5),
        ("Spab(k1,k2+k3,k4)", 5),
    ] {
        assert_eq!(length(text), marks, "{text}");
    }
}

#[test]
fn people_get_the_length_and_programs_the_size() {
    let given = "<1|2+3|4]^3/(s_123*<12><23>[45][56])";
    let run =
        |flags: &[&str]| spinegg(&[&["simplify", "-e", given, "-n", "6"], flags].concat(), "");
    assert_eq!(run(&[]).out.trim(), given);
    for flags in [&[][..], &["--to", "latex"], &["--to", "sam"]] {
        assert!(run(flags).err.starts_with("length 22 → 22"), "{flags:?}");
    }
    for flags in [
        &["--to", "form"][..],
        &["--to", "python"],
        &["--open"],
        &["--cost", "size"],
    ] {
        assert!(run(flags).err.starts_with("size"), "{flags:?}");
    }
    assert_eq!(printed(&["simplify", "-e", "<12>[21]"]).trim(), "-<12>[12]");
    let record = format!("{{\"input\": \"{given}\"}}");
    assert!(!spinegg(&["batch", "-"], &record).out.contains("length"));
    assert!(
        spinegg(&["batch", "-", "--cost", "length"], &record)
            .out
            .contains("\"length_out\":22")
    );
}

#[test]
fn rewriting_alone_closes_chains_and_invariants() {
    for scheduler in [Scheduler::Guided, Scheduler::Simple] {
        let rules = || {
            Simplifier::new()
                .scheduler(scheduler)
                .rules(Rules::default().without("computed").unwrap())
        };
        assert_eq!(shortest(rules(), "<12>[24] + <13>[34]", 7), "<1|2+3|4]");
        assert_eq!(
            shortest(rules(), "1/(<12>[21] + <13>[31] + <23>[32])", 7),
            "1/s_123"
        );
        assert_eq!(shortest(rules(), "<1|2+3|4] - <12>[24]", 7), "<1|3|4]");
        assert_eq!(shortest(rules(), "<1|2+3|4] + <1|5+6|4]", 6), "0");
        assert_eq!(shortest(rules(), "<1|2+3+5|4]^2", 6), "<1|6|4]^2");
    }
}

#[test]
fn without_its_rules_nothing_closes() {
    let rules = Rules::default()
        .without("computed")
        .and_then(|rules| rules.without("chains"));
    assert_eq!(
        shortest(
            Simplifier::new().rules(rules.unwrap()),
            "<12>[24] + <13>[34]",
            7
        ),
        "<12>[24] + <13>[34]"
    );
}

#[test]
fn values_find_traces_and_gram_determinants() {
    let gram = "1/(tr(1+2|3+4)² - 4s_12s_34)";
    assert_eq!(shortest(Simplifier::new(), gram, 6), "1/4/Δ_135");
    let epsilon = "1/([12]⟨23⟩[34]⟨41⟩ - ⟨12⟩[23]⟨34⟩[41])";
    assert_eq!(shortest(Simplifier::new(), epsilon, 6), "1/tr5(1|2|3|4)");
}

#[test]
fn numbers_stand_where_they_take_the_fewest_digits() {
    let given = "s_12^2*s_34*s_56*(1000*a + 1000*b + 1000*c + 7*d)/1000";
    assert_eq!(
        shortest(Simplifier::new(), given, 6),
        "(a + b + c + 7/1000*d)*s_12^2*s_34*s_56"
    );
}

proptest! {
    #![proptest_config(crate::common::config(60))]

    #[test]
    fn no_result_is_longer_than_its_input(seed: u64) {
        let rng = &mut Rng::with_seed(seed);
        let notation = [Notation::Ascii, Notation::Unicode, Notation::Latex, Notation::Sam][rng.usize(..4)];
        let text = cases::of_legs(rng, 6, 3);
        let given = Expression::read(&text, Notation::Unicode).unwrap();
        let Ok(typed) = given.write(notation) else { return Ok(()) };
        let given = Expression::read(&typed, notation).unwrap();
        let result = Simplifier::new().effort(0).cost(Cost::Length).simplify(&given, &Kinematics::legs(6)).unwrap();
        let printed = Expression::read(&result.to_string(), notation).unwrap();
        let [before, after] = [given, printed].map(|own| own.length().unwrap_or(0));
        prop_assert!(after <= before, "{typed} gave {result}");
    }
}
