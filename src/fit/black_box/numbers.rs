//! From the solution in one field to rational coefficients, confirmed at fresh points.

use itertools::Itertools;

use super::{
    Formula, Found, Task,
    samples::{MOST_MISSES, Samples, Series, no_values, unfinished},
    system::{Ansatz, solve},
};
use crate::{
    expr::{Coeff, Error, Poly, Result, Store},
    numeric::{Field, Point, Prime, Residues, digest},
};

/// The primes that are chosen before numbers count as not rational. They hold about 2,000 bits.
const MOST_PRIMES: usize = 32;

const CHECK_POINTS: usize = 2;

pub struct Primes {
    /// Those that equations may be solved with, in order.
    all: Vec<Prime>,
    /// That of the check.
    last: Prime,
    are_given: bool,
}

impl Primes {
    /// Those that the user has given, or else large ones that the seed picks.
    pub fn new(given: &[Prime], seed: u64) -> Primes {
        let chosen = |number: usize| Prime::random(digest(&(seed, number)));
        let all = match given {
            [] => (0..MOST_PRIMES).map(chosen).collect(),
            _ => given
                .iter()
                .copied()
                .unique_by(Prime::modulus)
                .collect_vec(),
        };
        let last = given
            .first()
            .and(all.last().copied())
            .unwrap_or(chosen(MOST_PRIMES));
        Primes {
            all,
            last,
            are_given: !given.is_empty(),
        }
    }

    pub fn first(&self) -> Prime {
        self.all[0]
    }

    /// The error for numbers that these primes do not fix.
    pub fn too_few(&self, name: &str) -> Error {
        let advice = match self.are_given {
            true => {
                "more primes are needed, as in --prime P,Q, or leave the choice to spinegg".into()
            }
            false => format!("{MOST_PRIMES} primes of 62 bits do not fix them"),
        };
        unfinished(format!(
            "the numbers in {name} are too long, or are not rational, as i is not: {advice}"
        ))
    }
}

/// The formula whose coefficients have this solution in the first field.
pub fn find(
    store: &mut Store,
    samples: &mut Samples,
    task: &Task,
    index: usize,
    mut ansatz: Ansatz,
    mut solution: Vec<u64>,
) -> Result<Found> {
    ansatz.restrict_to(&mut solution);
    let (primes, mut residues) = (&task.primes, Residues::new(solution.len()));
    for (at, &field) in primes.all.iter().enumerate() {
        if at > 0 {
            solution = solve(store, samples, field, index, &ansatz, task.control)?
                .ok_or_else(|| samples.no_formula(index))?;
        }
        residues.extend(&field, &solution);
        let is_last = field.modulus() == primes.last.modulus();
        let (numbers, is_guess) = match residues.rationals() {
            None => (residues.guess(), is_last),
            sure => (sure, false),
        };
        let Some(numbers) = numbers else {
            continue;
        };
        match confirmed(store, samples, primes.last, index, &ansatz, &numbers)? {
            Some(checks) => {
                let (formula, modulus) = (
                    formula(store, ansatz, numbers),
                    is_last.then_some(residues.modulus),
                );
                return Ok(Found {
                    index,
                    formula,
                    checks,
                    modulus,
                    is_guess,
                });
            }
            None if is_last => return Err(samples.no_formula(index)),
            None => {}
        }
    }
    Err(primes.too_few(&samples.name(index)))
}

/// A point with its value.
type Evidence = (Point<Prime>, u64);

/// Fresh points with their values, if the combination has those.
fn confirmed(
    store: &Store,
    samples: &mut Samples,
    field: Prime,
    index: usize,
    ansatz: &Ansatz,
    numbers: &[Coeff],
) -> Result<Option<Vec<Evidence>>> {
    let Some(numbers) = numbers
        .iter()
        .map(|number| field.rational(number))
        .collect::<Option<Vec<_>>>()
    else {
        return Ok(None);
    };
    let (mut checks, ahead) = (Vec::new(), samples.black_box.width().min(CHECK_POINTS) - 1);
    for at in 0..CHECK_POINTS + MOST_MISSES {
        let sample = samples.one(store, field, Series::Fresh, at, ahead)?;
        let Some((left, right)) = ansatz.equation(store, &sample, index) else {
            continue;
        };
        if field.dot(&left, &numbers) != right {
            return Ok(None);
        }
        checks.extend(
            samples
                .fresh_point(store, field, &sample)
                .map(|point| (point, sample.values[index])),
        );
        if checks.len() == CHECK_POINTS {
            return Ok(Some(checks));
        }
    }
    Err(no_values())
}

fn formula(store: &mut Store, ansatz: Ansatz, numbers: Vec<Coeff>) -> Formula {
    match ansatz {
        Ansatz::Fractions {
            prefactor,
            numerators,
            ..
        } => {
            let numerator: Poly = numerators.into_iter().zip(numbers).collect();
            Formula::Explicit(store.group(numerator).times(&prefactor, &Coeff::ONE))
        }
        Ansatz::Values(others) => Formula::Combination(others.into_iter().zip(numbers).collect()),
    }
}
