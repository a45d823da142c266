//! The letters and the value as Laurent series, at points of the surface on which a letter vanishes.

use std::array::from_fn;

use super::{chart::Chart, problem::Problem};
use crate::{
    fit::{letters::FIELD, product::Product},
    numeric::{
        Evaluator, Field, Point,
        bundle::{Bundles, inverses},
        kernels::LANES,
        scramble,
        slice::interpolate,
        small::{LONGEST, Laurent, Series, Small},
    },
};

/// Points on a curve that a rational function may need.
pub const MOST_POINTS: usize = 700;

pub struct Probe {
    pub letters: Vec<Laurent>,
    /// The value less the first `subtracted` terms.
    pub remainder: Laurent,
    pub subtracted: usize,
}

/// A probe for each chart, where this letter vanishes. With no letter, it is at the chart's own point.
pub fn probes(
    problem: &Problem,
    letter: Option<usize>,
    charts: [Chart; LANES],
    series: Series,
) -> Option<Vec<Probe>> {
    // Most series are short, and copying the room for a long one would take most of the time.
    match series.0 {
        ..=2 => with_room::<2>(problem, letter, charts, series),
        3 => with_room::<3>(problem, letter, charts, series),
        4..=5 => with_room::<5>(problem, letter, charts, series),
        _ => with_room::<LONGEST>(problem, letter, charts, series),
    }
}

fn with_room<const N: usize>(
    problem: &Problem,
    letter: Option<usize>,
    mut charts: [Chart; LANES],
    series: Series,
) -> Option<Vec<Probe>> {
    let store = problem.store;
    if let Some(letter) = letter {
        // The letter is linear in u, so its value and its slope at u = 0 give its root.
        let mut at = Evaluator::new(Point::new(Bundles::<2>(2), charts, store)?);
        let line = at.poly(store, &problem.letters[letter].poly)?;
        let coeff = |order| from_fn(|lane| line.lane(lane).coeff(order).unwrap_or(0));
        let (values, inverse_slopes) = (coeff(0), inverses(coeff(1))?);
        for (lane, chart) in charts.iter_mut().enumerate() {
            chart.u = Small.neg(Small.mul(values[lane], inverse_slopes[lane]));
        }
    }
    let bundles = Bundles::<N>(series.0);
    let mut at = Evaluator::new(Point::new(bundles, charts, store)?);
    let letters = (problem.letters.iter()).map(|letter| at.poly(store, &letter.poly));
    let letters: Vec<_> = letters.collect::<Option<_>>()?;
    let inverse = bundles.inv(product(bundles, &letters, &problem.overall)?)?;
    let remainders = match problem.value.expression() {
        Some(sum) => Some(bundles.mul(at.poly(store, sum)?, inverse)),
        None => None,
    };
    let probe = |lane: usize| {
        Some(Probe {
            letters: letters.iter().map(|letter| letter.lane(lane)).collect(),
            remainder: match &remainders {
                Some(remainders) => remainders.lane(lane),
                None => series.mul(
                    interpolated(problem, charts[lane], series)?,
                    inverse.lane(lane),
                ),
            },
            subtracted: 0,
        })
    };
    (0..LANES).map(probe).collect()
}

/// The series of a black box around the point of a chart, from the rational function of u through its values.
fn interpolated(problem: &Problem, chart: Chart, series: Series) -> Option<Laurent> {
    let f = &*FIELD;
    let sample = |number: usize| {
        let u = Small.random(scramble(!(number as u64)));
        let mut at = Evaluator::new(Point::new(*f, chart.with(u), problem.store)?);
        Some([f.int(u.into()), problem.value.at(problem.store, &mut at)?])
    };
    // Both polynomials are monic, so one value fixes the number in front.
    let ([u, value], divisor) = (sample(0)?, interpolate(f, MOST_POINTS, sample)?);
    let [above, below] = divisor.each_ref().map(|side| side.at(f, u, |coeff| coeff));
    let embed = |element: u64| series.int(f.residue(element) as i64);
    let number = embed(f.div(f.mul(value, below), above)?);
    let [above, below] = divisor.map(|side| side.at(&series, series.linear(chart.u, 1), embed));
    series.div(series.mul(number, above), below)
}

/// The value of a product, from those of the letters.
pub fn product<F: Field>(f: F, letters: &[F::El], product: &Product) -> Option<F::El> {
    let mut sides = [f.one(); 2];
    for &(letter, power) in product {
        let side = &mut sides[usize::from(power < 0)];
        let factor = f.pow(letters[usize::from(letter)], power.unsigned_abs().into());
        *side = f.mul(*side, factor);
    }
    f.div(sides[0], sides[1])
}
