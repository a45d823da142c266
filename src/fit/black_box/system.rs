//! The coefficients of an ansatz in one field.

use super::{
    News,
    samples::{MOST_MISSES, Sample, Samples, Series, unfinished},
    shifts::Bound,
};
use crate::{
    control::Control,
    expr::{Mono, Result, Store},
    numeric::{Evaluator, Field, Prime, Sampler, linear::Elimination},
};

/// What a value is a combination of.
pub enum Ansatz {
    Fractions {
        prefactor: Mono,
        numerators: Vec<Mono>,
        bounds: Vec<Bound>,
    },
    /// Other values, by their places.
    Values(Vec<usize>),
}

impl Ansatz {
    pub fn unknowns(&self) -> usize {
        match self {
            Ansatz::Fractions { numerators, .. } => numerators.len(),
            Ansatz::Values(others) => others.len(),
        }
    }

    /// Leaves out what has no part in a solution, there too.
    pub fn restrict_to(&mut self, solution: &mut Vec<u64>) {
        let mut is_used = solution.iter().map(|&coeff| coeff != 0);
        match self {
            Ansatz::Fractions { numerators, .. } => {
                numerators.retain(|_| is_used.next() == Some(true))
            }
            Ansatz::Values(others) => others.retain(|_| is_used.next() == Some(true)),
        }
        solution.retain(|&coeff| coeff != 0);
    }

    /// The two sides of the equation that a sample gives. `None` where the prefactor is zero or has a pole.
    pub fn equation(
        &self,
        store: &Store,
        sample: &Sample,
        index: usize,
    ) -> Option<(Vec<u64>, u64)> {
        let value = sample.values[index];
        match self {
            Ansatz::Fractions {
                prefactor,
                numerators,
                ..
            } => {
                let mut at = Evaluator::new(sample.point.clone());
                let right = sample.point.field.div(value, at.mono(store, prefactor)?)?;
                let left = numerators.iter().map(|numerator| at.mono(store, numerator));
                Some((left.collect::<Option<_>>()?, right))
            }
            Ansatz::Values(others) => Some((
                others.iter().map(|&other| sample.values[other]).collect(),
                value,
            )),
        }
    }
}

pub fn check_not_stopped(control: &Control) -> Result<()> {
    match control.is_stopped() {
        true => Err(unfinished(
            "the time limit or an interrupt came before the formula",
        )),
        false => Ok(()),
    }
}

/// The solution, once it has foretold the value at a further point. `None` if the ansatz does not hold the value.
pub fn solve(
    store: &Store,
    samples: &mut Samples,
    field: Prime,
    index: usize,
    ansatz: &Ansatz,
    control: &Control,
) -> Result<Option<Vec<u64>>> {
    let mut system = Elimination::new(field, ansatz.unknowns());
    if let Ansatz::Fractions {
        numerators, bounds, ..
    } = ansatz
    {
        let mut sampler = Sampler::in_field(field, 0);
        for bound in bounds {
            let mut next =
                || bound.differences(store, &sampler.sample(store, &[]).ok()?.point, numerators);
            while next().is_some_and(|left| system.add(&left, 0).is_new) {
                check_not_stopped(control)?;
            }
        }
        let on_curves = samples.on_curves(field);
        for (left, right) in on_curves
            .iter()
            .filter_map(|sample| ansatz.equation(store, sample, index))
        {
            let equation = system.add(&left, right);
            if !equation.is_new && !equation.was_obeyed {
                return Ok(None);
            }
        }
        let values =
            (system.open().len() + 1).saturating_sub(samples.known(field, Series::Anywhere));
        samples.tell(
            store,
            News::Plan {
                index,
                values,
                unknowns: Some(numerators.len()),
            },
        );
    }
    let most = system.open().len() + MOST_MISSES;
    for at in 0..=most {
        check_not_stopped(control)?;
        let sample = samples.anywhere(store, field, at, system.open().len())?;
        let Some((left, right)) = ansatz.equation(store, &sample, index) else {
            continue;
        };
        let equation = system.add(&left, right);
        if equation.was_obeyed {
            return Ok(Some(system.solution()));
        }
        if !equation.is_new {
            break;
        }
    }
    Ok(None)
}
