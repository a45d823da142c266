//! A value as a product of letters times a polynomial, and the smallest ansatz that holds that polynomial.

use itertools::Itertools;

use super::{
    News, Task,
    factors::rest_grade,
    samples::{Samples, Series, unfinished},
    shifts::{self, Bound},
    system::{Ansatz, check_not_stopped, solve},
};
use crate::{
    control::Control,
    expr::{Atom, Hand, Mono, Poly, Result, Shift, Store},
    fit::{
        Grade, Grading, Letter, ZerosAndPoles,
        ansatz::{Along, Growth, Numerators, Ranks, heaviest_matching},
        is_four_point,
        product::Product,
    },
    numeric::Sampler,
};

/// Elimination takes the square of this in words, and its cube in time.
const MOST_UNKNOWNS: usize = 20_000;

/// All ways to pair up the legs are tried, so there cannot be many pairs.
const MOST_PAIRS: usize = 66;

/// A line may miss a part of where a mass vanishes, so its order there may be lower by so much.
const SPARE_POWERS_OF_MASSES: i32 = 2;

/// An ansatz with its solution in the first field. The ansätze that are tried hold each other, so one that fails wastes no value.
pub fn find(
    store: &mut Store,
    samples: &mut Samples,
    task: &Task,
    letters: &[Letter],
    index: usize,
    known: &ZerosAndPoles,
) -> Result<(Ansatz, Vec<u64>)> {
    let (field, mut bounds) = (task.primes.first(), Vec::new());
    let (choices, mut is_too_large) = (prefactors(store, known), false);
    let highest = choices
        .iter()
        .map(|powers| rest_grade(known, powers)[0])
        .max()
        .unwrap_or(0)
        .max(0) as usize;
    for powers in choices {
        let factors = known.letters.iter().zip(powers.iter().copied());
        let (prefactor, grade) = (mono(store, factors), rest_grade(known, &powers));
        let dense = products(store, letters, &grade, &[], task.control);
        let mut wanted = shifts::of_grade(store, &grade);
        // On published coefficients, the degree under a shift is about a third of the mass dimension.
        let values = wanted.len() * (grade[0].max(0) as usize / 3 + 2);
        let at_hand = grade[0].max(0) as usize + samples.known(field, Series::Anywhere);
        if bounds.is_empty()
            && values > 0
            && dense
                .as_ref()
                .is_none_or(|dense| dense.len() > values + at_hand)
        {
            samples.tell(
                store,
                News::Plan {
                    index,
                    values,
                    unknowns: None,
                },
            );
            shifts::measure(
                store,
                samples,
                field,
                (index, &prefactor),
                2 * highest,
                &mut wanted,
            )?;
            bounds = wanted;
        }
        let slow =
            (!bounds.is_empty()).then(|| products(store, letters, &grade, &bounds, task.control));
        for listed in slow.into_iter().chain([dense]) {
            let basis = listed.and_then(|listed| basis(store, letters, listed, task.control));
            check_not_stopped(task.control)?;
            is_too_large = basis.is_none();
            let Some(basis) = basis.filter(|basis| !basis.is_empty()) else {
                continue;
            };
            let mut numerator = |product: &Product| {
                mono(
                    store,
                    product
                        .iter()
                        .map(|&(letter, power)| (&letters[usize::from(letter)], power.into())),
                )
            };
            let ansatz = Ansatz::Fractions {
                prefactor: prefactor.clone(),
                numerators: basis.iter().map(&mut numerator).collect(),
                bounds: bounds.clone(),
            };
            if let Some(solution) = solve(store, samples, field, index, &ansatz, task.control)? {
                return Ok((ansatz, solution));
            }
        }
    }
    Err(match is_too_large {
        true => unfinished(format!(
            "the numerator of {} needs more than {MOST_UNKNOWNS} unknowns, which is the limit",
            samples.name(index)
        )),
        false => samples.no_formula(index),
    })
}

fn mono<'a>(store: &mut Store, factors: impl Iterator<Item = (&'a Letter, i32)>) -> Mono {
    let factors = factors.filter(|factor| factor.1 != 0);
    factors.fold(Mono::default(), |mono, (letter, power)| {
        mono.mul(&letter.factor(store).pow(power))
    })
}

/// Powers of the letters that may leave a polynomial, the most hopeful first.
///
/// A point has the square spinor of a massive leg as p̸|𝐩⟩/m. So each one that the numerator holds looks like a pole in the mass.
fn prefactors(store: &Store, known: &ZerosAndPoles) -> Vec<Vec<i32>> {
    let mut powers = known.powers().powers;
    if is_four_point(store) {
        supply_brackets(store, known, &mut powers);
    }
    let (grade, bold) = (rest_grade(known, &powers), Grading::new(store).bold);
    let spinors: i64 = grade[grade.len() - bold.len()..].iter().sum();
    let is_mass = |letter: &Letter| store.masses().any(|mass| letter.poly == Poly::atom(mass));
    let masses = known
        .letters
        .iter()
        .positions(is_mass)
        .map(|at| (at, known.order_beside(at, &powers)))
        .collect_vec();
    let with_excess = |excess: i32| {
        let mut powers = powers.clone();
        masses
            .iter()
            .for_each(|&(at, order)| powers[at] = order + excess);
        powers
    };
    (-SPARE_POWERS_OF_MASSES..=spinors.max(0) as i32)
        .rev()
        .map(with_excess)
        .dedup()
        .collect()
}

/// At four points, ⟨12⟩/\[34\] has no zeros or poles. So the rest may lack brackets of one hand, which the denominator then gets.
fn supply_brackets(store: &Store, known: &ZerosAndPoles, powers: &mut [i32]) {
    let grade = rest_grade(known, powers);
    let weight: i64 = grade[1..=Grading::new(store).massless.len()].iter().sum();
    for (hand, count) in Hand::BOTH
        .into_iter()
        .zip([2 * grade[0] + weight, 2 * grade[0] - weight])
    {
        let is_bracket = |letter: &Letter| {
            letter
                .poly
                .atoms()
                .all(|id| matches!(store.atom(id), Atom::Bracket(own, ..) if *own == hand))
        };
        if let Some(at) = known.letters.iter().position(is_bracket) {
            powers[at] += (count / 4).min(0) as i32;
        }
    }
}

/// Products of this grade that keep the bounds of some disjoint pairs of legs. `None` if they are too many.
fn products(
    store: &Store,
    letters: &[Letter],
    grade: &Grade,
    bounds: &[Bound],
    control: &Control,
) -> Option<Vec<Product>> {
    if grade[0] <= 0 {
        return Some(Vec::from_iter(
            grade.iter().all(|&entry| entry == 0).then(Product::new),
        ));
    }
    let start = Sampler::new(0).sample(store, &[]).ok()?.point;
    let slowness = |bound: &Bound| {
        (
            [bound.shift.i, bound.shift.j],
            -((2 * bound.degree + bound.asymmetry) as i64),
        )
    };
    let mut shifts = Vec::new();
    for at in heaviest_matching(&bounds.iter().take(MOST_PAIRS).map(slowness).collect_vec()) {
        let Bound {
            shift,
            degree,
            asymmetry,
        } = bounds[at];
        for (shift, degree) in [
            (shift, degree),
            (Shift::new(store, [shift.j, shift.i])?, degree + asymmetry),
        ] {
            shifts.push(Along::new(store, letters, &start, shift, degree as i32)?);
        }
    }
    let growth = Growth::new(letters.len(), &shifts);
    let mut ranks = Ranks::new(store, letters, control, u64::MAX);
    Numerators::new(letters, &growth, &mut ranks)?.of_grade(grade)
}

/// Those that are no combinations of earlier ones.
fn basis(
    store: &Store,
    letters: &[Letter],
    mut products: Vec<Product>,
    control: &Control,
) -> Option<Vec<Product>> {
    /// The lists hold up to about this many products for each independent one.
    const REDUNDANCY: usize = 2;
    (products.len() <= REDUNDANCY * MOST_UNKNOWNS).then_some(())?;
    let mut ranks = Ranks::new(store, letters, control, u64::MAX);
    let mut is_kept = ranks
        .independent(&products.iter().collect_vec())?
        .into_iter();
    products.retain(|_| is_kept.next() == Some(true));
    (products.len() <= MOST_UNKNOWNS).then_some(products)
}
