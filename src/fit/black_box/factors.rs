//! The grade of each value of a black box, and the letters at which it vanishes or diverges.

use itertools::Itertools;

use super::{
    News, Task,
    samples::{MOST_MISSES, Samples, Series, no_values, unfinished},
};
use crate::{
    cost::{Cost, Prices},
    expr::{Error, Poly, Result, Store},
    fit::{Alphabet, Grade, Grading, Letter, ZerosAndPoles, catalogue, scaling::Scaling},
    numeric::{
        Prime, Sampler,
        line::Course,
        slice::{Divisor, Slice, interpolate},
    },
};

/// The points that a value may need on a shear, where that is about twice the dimension of its
/// denominator, and on another line.
const MOST_ON_SHEAR: usize = 300;
const MOST_ON_LINE: usize = 1000;

pub struct Dissection {
    /// The masses and the alphabet.
    pub letters: Vec<Letter>,
    /// `None` for a value that is zero.
    pub values: Vec<Option<ZerosAndPoles>>,
}

pub fn dissect(store: &mut Store, samples: &mut Samples, task: &Task) -> Result<Dissection> {
    let (field, mut prices) = (task.primes.first(), Prices::new(&Cost::Size));
    let alphabet = Alphabet::new(store, prices.clone());
    let further = [task.letters.clone(), catalogue::propagators(store)].concat();
    let (store, mut grading) = (&*store, Grading::new(store));
    let mut slices = samples
        .lines(store, field)
        .into_iter()
        .map(Slice::new)
        .collect_vec();
    let masses = store.masses().unique().map(Poly::atom).collect_vec();
    let listed = masses
        .iter()
        .chain(alphabet.letters().iter().map(|letter| &letter.poly));
    let mut on_slices = |poly: &Poly| {
        Letter::new(
            store,
            poly.clone(),
            prices.poly(store, poly),
            &mut grading,
            &mut slices,
        )
    };
    let letters = listed.filter_map(&mut on_slices).collect_vec();
    let further = further.iter().filter_map(&mut on_slices).collect_vec();

    let grades = grades(store, samples, &grading, field, task.seed)?;
    let mut values = Vec::new();
    for (index, grade) in grades.into_iter().enumerate() {
        let Some(grade) = grade else {
            values.push(None);
            continue;
        };
        samples.tell(
            store,
            News::Grade {
                index,
                grade: &grade,
                grading: &grading,
            },
        );
        let on_slice = |at: usize| divisor(store, samples, &slices[at], Series::Line(at), index);
        let divisors: Vec<Divisor> = (0..slices.len()).map(on_slice).try_collect()?;
        let known = ZerosAndPoles::from_divisors(
            &field,
            grade,
            &divisors,
            letters.iter(),
            further.iter().cloned(),
        );
        let orders = known
            .letters
            .iter()
            .map(|letter| &letter.poly)
            .zip(known.orders_of_poles());
        samples.tell(
            store,
            News::Poles {
                index,
                poles: orders.filter(|pole| pole.1 > 0).collect(),
            },
        );
        if known.unknown_poles > 0 {
            let measure = match slices[0].line.course {
                Course::Shear => "in the brackets",
                _ => "along a line through phase space",
            };
            return Err(unfinished(format!(
                "{} has a pole that matches no letter: that part of its denominator has degree {} {measure}; give it with --letters, unless one of the values was wrong",
                samples.name(index),
                known.unknown_poles
            )));
        }
        values.push(Some(known));
    }
    Ok(Dissection { letters, values })
}

/// The grade of what is left of a value, once it is divided by these powers of its letters.
pub fn rest_grade(known: &ZerosAndPoles, powers: &[i32]) -> Grade {
    let mut grade = known.grade.clone();
    for (letter, &power) in known.letters.iter().zip(powers) {
        for (entry, of_letter) in grade.iter_mut().zip(&letter.grade) {
            *entry -= i64::from(power) * of_letter;
        }
    }
    grade
}

/// `None` for a value that is zero.
fn grades(
    store: &Store,
    samples: &mut Samples,
    grading: &Grading,
    field: Prime,
    seed: u64,
) -> Result<Vec<Option<Grade>>> {
    let (scaling, mut sampler) = (
        Scaling::new(store, grading, field),
        Sampler::in_field(field, seed),
    );
    for _ in 0..MOST_MISSES {
        let start = sampler.sample(store, &[]).ok();
        let Some(points) = start.and_then(|at| scaling.points(store, &at.point)) else {
            continue;
        };
        let answers = samples
            .black_box
            .answers(store, &points, &mut std::iter::empty())?;
        let Some(answers) = answers.into_iter().collect::<Option<Vec<_>>>() else {
            continue;
        };
        samples.count = answers[0].len();
        let grade = |index: usize| {
            let values = answers.iter().map(|answer| answer[index]).collect_vec();
            match scaling.grade(&values) {
                _ if values.iter().all(|&value| value == 0) => Ok(None),
                Some(grade) => Ok(Some(grade)),
                None => Err(Error::new(format!(
                    "{} gains no power of t as the spinors are scaled by t, so it is no rational function of one weight and mass dimension: \
                     fit such parts apart, and declare each mass with --massive",
                    samples.name(index)
                ))),
            }
        };
        return (0..samples.count).map(grade).collect();
    }
    Err(no_values())
}

fn divisor(
    store: &Store,
    samples: &mut Samples,
    slice: &Slice,
    series: Series,
    index: usize,
) -> Result<Divisor> {
    let (field, ahead) = (slice.line.field, samples.black_box.width() - 1);
    let most = match slice.line.course {
        Course::Shear => MOST_ON_SHEAR,
        _ => MOST_ON_LINE,
    };
    let mut fault = None;
    let divisor = interpolate(&field, most, |at| {
        let sample = samples.one(store, field, series, at, ahead);
        let sample = sample.map_err(|error| fault = Some(error)).ok()?;
        Some([sample.t, sample.values[index]])
    });
    divisor.ok_or_else(|| {
        fault.unwrap_or(Error::new(format!(
            "{} is no rational function along a line through phase space, or one that needs more than {most} points there",
            samples.name(index)
        )))
    })
}
