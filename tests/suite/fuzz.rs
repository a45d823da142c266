//! Mutated input for every parser: it may be refused, but must not panic or hang.
//! `SPINEGG_FUZZ=200000 cargo test --release fuzz` runs more of it.

use fastrand::Rng;
use rayon::prelude::*;
use spinegg::{ErrorKind, Expression, Kinematics, Notation, Rules, Simplifier};

use crate::common::{cases, spinegg};

const PIECES: &str = "( ) [ ] { } < > | , ; . ^ - * / \\ $ & ? ! = # ' ` \" _ 0 1 99999999999 ⟨ ² Δ_ k1 mu ... \\frac \\over \\spa \\hat \\cdot \\sqrt \\def\\x \\left \\slashed \\gamma^ F( · √ tr( e_ Sm trL \n \n* (* ?A... ?L* ^0 ^-1";

fn rounds(default: u64) -> u64 {
    std::env::var("SPINEGG_FUZZ").map_or(default, |count| {
        count.parse::<u64>().unwrap() * default / 2000
    })
}

fn mutate(text: &str, rng: &mut Rng) -> String {
    let mut chars: Vec<char> = text.chars().collect();
    for _ in 0..rng.usize(1..4) {
        let (at, from) = (rng.usize(..=chars.len()), rng.usize(..=chars.len()));
        let new: Vec<char> = match rng.usize(..3) {
            0 => Vec::new(),
            1 => chars[from..]
                .iter()
                .take(rng.usize(..12))
                .copied()
                .collect(),
            _ => rng
                .choice(PIECES.split(' ').collect::<Vec<_>>())
                .unwrap()
                .chars()
                .collect(),
        };
        let end = if rng.usize(..30) == 0 {
            chars.len()
        } else {
            chars.len().min(at + rng.usize(..4))
        };
        chars.splice(at..end, new);
    }
    chars.into_iter().collect()
}

fn survives(text: &str, run: impl FnOnce()) {
    assert!(
        std::panic::catch_unwind(std::panic::AssertUnwindSafe(run)).is_ok(),
        "panicked on:\n{text}"
    );
}

#[test]
fn expressions() {
    let simplifier = Simplifier::new().effort(0);
    (0..rounds(2000)).into_par_iter().for_each(|seed| {
        let (rng, case) = (&mut Rng::with_seed(seed), cases::any(seed / 16));
        let notation = Notation::ALL[rng.usize(..Notation::ALL.len())];
        let text = mutate(
            &Expression::read(&case.text, Notation::Form)
                .unwrap()
                .write(notation)
                .unwrap_or(case.text.clone()),
            rng,
        );
        survives(&text, || {
            let Ok(read) = (if seed % 4 == 0 {
                text.parse()
            } else {
                Expression::read(&text, notation)
            }) else {
                return;
            };
            _ = read.write(Notation::ALL[seed as usize % Notation::ALL.len()]);
            let outcome = simplifier.simplify(&read, &case.kinematics());
            assert!(
                !outcome
                    .as_ref()
                    .is_err_and(|error| error.kind() == ErrorKind::Check),
                "{}",
                outcome.unwrap_err()
            );
        });
    });
}

#[test]
fn rules() {
    let files = [
        include_str!("../../rules/schouten.rules"),
        include_str!("../../rules/momentum.rules"),
        include_str!("../../rules/chisholm.rules"),
    ];
    let rules: Vec<&str> = files.iter().flat_map(|file| file.split("\n\n")).collect();
    let input: Expression = "<12><34>[23] + <1|Q|3]<34>".parse().unwrap();
    (0..rounds(500)).into_par_iter().for_each(|seed| {
        let text = mutate(
            rules[seed as usize % rules.len()],
            &mut Rng::with_seed(seed),
        );
        survives(&text, || {
            _ = Rules::none().with("fuzz.rules", &text).and_then(|rules| {
                Simplifier::new()
                    .rules(rules)
                    .simplify(&input, &Kinematics::legs(4))
            })
        });
    });
}

#[test]
fn programs() {
    let programs = [
        include_str!("../../examples/bhabha.frm"),
        include_str!("../../examples/majorana.frm"),
        include_str!("../../examples/eett-diagram.h"),
    ];
    (0..rounds(150)).into_par_iter().for_each(|seed| {
        let text = mutate(
            programs[seed as usize % programs.len()],
            &mut Rng::with_seed(seed),
        );
        let run = spinegg(&["run", "-", "--effort", "0"], &text);
        assert!([0, 2].contains(&run.status), "{text}\n{}", run.err);
    });
}

#[test]
fn batch_records_each_get_one_answer() {
    let record = r#"{"id":1,"input":"UbarSpa(P,+1)*Sm(Q)*USpb(k2)","massive":{"P":"m"},"ndim":["Q"],"conserve":"k1+k2=P+k3","decompose":[["P","l","k1","m"]],"cost":"flat"}"#;
    let lines: Vec<String> = (0..rounds(1000))
        .map(|seed| {
            format!(
                "{} \t{}",
                mutate(record, &mut Rng::with_seed(seed)).replace('\n', " "),
                if seed % 50 == 0 { "x" } else { "" }
            )
        })
        .collect();
    let run = spinegg(&["batch", "-", "--effort", "0"], lines.join("\n"));
    assert_eq!(
        (run.status, run.out.lines().count()),
        (
            1,
            lines.iter().filter(|line| !line.trim().is_empty()).count()
        ),
        "{}",
        run.err
    );
}
