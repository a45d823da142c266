//! The sparse fit: a value as a short sum of products of letters. `docs/search.md` has the method.

mod among;
mod budget;
mod candidates;
mod chart;
mod exchange;
mod fill;
mod probe;
mod problem;
mod solver;
mod surface;
mod work;

pub use among::few_among;
use itertools::Itertools;
use problem::{HIGHEST_DIMENSION, HIGHEST_ORDER, MOST_LETTERS, MOST_POLES, Problem};

use super::{
    gave_up::GaveUp, grade::Grading, hints, letters::Letter, product::Product, settings::Settings,
    zeros_and_poles::ZerosAndPoles,
};
use crate::{
    control::Work,
    expr::{Mono, Store},
    numeric::Evaluate,
};

/// The products of each of the cheapest sums that are found. It adds the work that they took to `work`.
pub fn fit(
    store: &mut Store,
    value: &dyn Evaluate,
    known: &ZerosAndPoles,
    alphabet: &[Letter],
    grading: &Grading,
    settings: &Settings,
    work: &mut Work,
) -> Result<Vec<Vec<Mono>>, GaveUp> {
    let powers = known.powers();
    check_limits(known, &powers.powers)?;
    // Letters that the value does not have as a factor may still stand in the numerator of a fraction.
    let has_poles = powers.powers.iter().any(|&power| power < 0);
    let is_known = |letter: &Letter| known.letters.iter().any(|other| other.poly == letter.poly);
    let spare = alphabet
        .iter()
        .filter(|letter| has_poles && letter.is_sum() && !letter.rare && !is_known(letter));
    let letters = known
        .letters
        .iter()
        .chain(spare)
        .take(MOST_LETTERS)
        .cloned()
        .collect_vec();

    let (mut overall, mut grade) = (Product::new(), known.grade.clone());
    for (letter, &power) in powers
        .powers
        .iter()
        .enumerate()
        .filter(|entry| *entry.1 > 0)
    {
        overall.push((letter as u16, power as i16));
        for (total, of_letter) in grade.iter_mut().zip(&letters[letter].grade) {
            *total -= i64::from(power) * of_letter;
        }
    }
    let problem = Problem {
        store,
        value,
        length: hints::work(store, value),
        letters,
        overall,
        grade,
        control: &settings.control,
        side_by_side: !settings.shape.is_nested(),
    };
    let sums = solver::solve(
        &problem,
        &powers,
        grading,
        settings.effort,
        settings.seed,
        work,
    )?;

    let Problem {
        letters, overall, ..
    } = problem;
    let mut mono = |product: &Product| {
        let factors = product.iter().chain(&overall);
        factors.fold(Mono::default(), |mono, &(letter, power)| {
            mono.mul(&letters[usize::from(letter)].factor(store).pow(power.into()))
        })
    };
    Ok(sums
        .iter()
        .map(|sum| sum.iter().map(&mut mono).collect())
        .collect())
}

fn check_limits(known: &ZerosAndPoles, powers: &[i32]) -> Result<(), GaveUp> {
    let poles = powers.iter().filter(|&&power| power < 0);
    let limits = [
        (known.unknown_poles > 0, GaveUp::UnknownPole),
        (
            known.grade[0].abs() > HIGHEST_DIMENSION,
            GaveUp::HighDimension,
        ),
        (
            poles.clone().any(|&power| power < -HIGHEST_ORDER),
            GaveUp::HighOrder,
        ),
        (powers.len() > MOST_LETTERS, GaveUp::ManyLetters),
        (poles.count() > MOST_POLES, GaveUp::ManyPoles),
    ];
    match limits.into_iter().find(|limit| limit.0) {
        Some((_, reason)) => Err(reason),
        None => Ok(()),
    }
}
