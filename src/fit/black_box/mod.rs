//! Some exact formula for each value of a black box, from as few points as possible. `docs/fit.md` has the method.
//!
//! Scaling gives the grade, and a line through phase space the factors that are letters (`factors`). What is left is a
//! polynomial (`numerator`), whose ansatz shrinks with its growth under shifts (`shifts`). Its numbers come from a
//! linear system (`system`), in as many fields as they need (`numbers`). The search then makes the formula short.

mod factors;
mod numbers;
mod numerator;
mod samples;
mod shifts;
mod system;

use itertools::Itertools;
use num_bigint::BigInt;

use super::{Grade, ZerosAndPoles};
use crate::{
    control::Control,
    expr::{Coeff, Error, Poly, Result, Store},
    numeric::{Point, Prime, linear::Elimination},
};
use factors::Dissection;
pub use numbers::Primes;
use samples::Samples;
pub use samples::{Answer, BlackBox, News, Place};
use system::{Ansatz, solve};

/// What is asked of a reconstruction.
pub struct Task<'a> {
    pub primes: Primes,
    /// Poles beside those of the alphabet.
    pub letters: Vec<Poly>,
    pub seed: u64,
    pub control: &'a Control,
}

pub enum Formula {
    Explicit(Poly),
    /// Other values, by their places, with their coefficients.
    Combination(Vec<(usize, Coeff)>),
}

pub struct Found {
    /// Which of the values of a point it is.
    pub index: usize,
    pub formula: Formula,
    /// Points that had no part in finding it, with its values there.
    pub checks: Vec<(Point<Prime>, u64)>,
    /// The product of the primes, if the check had no other, so that the numbers are known only modulo this.
    pub modulus: Option<BigInt>,
    /// Whether its numbers are too long to be believed, unless those of its compact form are short.
    pub is_guess: bool,
}

/// Adds the formulas to `found` as they are confirmed, the simplest first, so that an error loses none.
pub fn reconstruct(
    store: &mut Store,
    black_box: &mut dyn BlackBox,
    task: &Task,
    found: &mut Vec<Found>,
) -> Result<()> {
    if store.conserved.len() == 3 {
        return Err(Error::new(
            "a fit needs at least four legs, since the phase space of three has two branches",
        ));
    }
    let (mut samples, field) = (Samples::new(black_box, task.seed), task.primes.first());
    let Dissection { letters, values } = factors::dissect(store, &mut samples, task)?;
    let nonzero = values
        .iter()
        .enumerate()
        .filter_map(|(index, known)| Some((index, known.as_ref()?)));
    let ranked = nonzero
        .sorted_by_cached_key(|(_, known)| factors::rest_grade(known, &known.powers().powers)[0])
        .collect_vec();
    let independent = independent(store, &mut samples, field, &ranked)?;
    if values.len() > 1 {
        samples.tell(
            store,
            News::Independent {
                count: independent.len(),
                of: values.len(),
            },
        );
    }
    for &(index, known) in &independent {
        let (ansatz, solution) =
            numerator::find(store, &mut samples, task, &letters, index, known)?;
        found.push(numbers::find(
            store,
            &mut samples,
            task,
            index,
            ansatz,
            solution,
        )?);
    }
    for (index, known) in values.iter().enumerate() {
        if independent.iter().any(|other| other.0 == index) {
            continue;
        }
        let is_alike = |other: &&Ranked| {
            known
                .as_ref()
                .is_some_and(|known| known.grade == other.1.grade)
        };
        let ansatz = Ansatz::Values(
            independent
                .iter()
                .filter(is_alike)
                .map(|other| other.0)
                .sorted()
                .collect(),
        );
        let solution = solve(store, &mut samples, field, index, &ansatz, task.control)?
            .ok_or_else(|| samples.no_formula(index))?;
        found.push(numbers::find(
            store,
            &mut samples,
            task,
            index,
            ansatz,
            solution,
        )?);
    }
    Ok(())
}

/// A value that is not zero, by its place.
type Ranked<'a> = (usize, &'a ZerosAndPoles);

/// Those that are no combination of earlier ones. Only values of one grade can be related.
fn independent<'a>(
    store: &Store,
    samples: &mut Samples,
    field: Prime,
    ranked: &[Ranked<'a>],
) -> Result<Vec<Ranked<'a>>> {
    let mut dependent = Vec::new();
    let grades = ranked.iter().map(|value| &value.1.grade);
    for grade in grades.duplicates().collect::<Vec<&Grade>>() {
        let alike = ranked
            .iter()
            .filter(|value| value.1.grade == *grade)
            .collect_vec();
        let mut system = Elimination::new(field, alike.len());
        for number in 0..alike.len() {
            let sample = samples.anywhere(store, field, number, 0)?;
            let row = alike
                .iter()
                .map(|value| sample.values[value.0])
                .collect_vec();
            if !system.add(&row, 0).is_new {
                break;
            }
        }
        dependent.extend(system.open().map(|at| alike[at].0));
    }
    Ok(ranked
        .iter()
        .copied()
        .filter(|value| !dependent.contains(&value.0))
        .collect())
}
