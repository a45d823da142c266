//! The compact formula of each amplitude: the search runs on one member of each orbit.

use std::sync::atomic::{AtomicUsize, Ordering};

use itertools::Itertools;
use rayon::prelude::*;

use super::{
    Theory,
    expression::Builder,
    helicities::Helicities,
    orbits::{self, Member, no_point},
    values::Values,
};
use crate::{
    cost::Cost,
    driver::{Check, Driver, Expression},
    expr::{Expr, Map, Result, Store, raise::raise},
    numeric::{Evaluator, Point, Prime, Quadratic, Sampler, scramble},
};

/// The points at which each printed formula is compared with the recursion.
const CHECK_POINTS: usize = 2;

/// Is told how many searches have ended, and how many there are.
pub type Progress<'a> = &'a (dyn Fn(usize, usize) + Sync);

pub struct Amplitude {
    pub member: Member,
    pub formula: Expression,
    /// The values of the recursion at points that nothing else has used.
    samples: Vec<(Point<Prime>, [u64; 2])>,
}

impl Amplitude {
    pub fn check(&self) -> Check {
        Check::of_values(
            &self.formula,
            &Store::new(&self.formula.kinematics),
            self.samples.clone(),
        )
    }
}

/// Those with these helicities that are not zero. The driver must have been started.
pub fn amplitudes(
    theory: &Theory,
    wanted: &[Helicities],
    driver: &Driver,
    progress: Progress,
) -> Result<Vec<Amplitude>> {
    let (recursion, seed) = (&theory.recursion, driver.options.seed);
    let mut sampler = orbits::sampler(recursion, seed);
    let values = Values::new(recursion, sampler.field).ok_or_else(no_point)?;
    let mut at = sampler
        .sample(&recursion.rules.store, &[])
        .map_err(|_| no_point())?;
    let members = orbits::members(&values, &mut at, wanted)?;

    let firsts = members
        .iter()
        .positions(|member| member.origin.is_none())
        .collect_vec();
    let (by_size, done) = (driver.with_cost(Cost::Size), AtomicUsize::new(0));
    progress(0, firsts.len());
    let search = |&first: &usize| {
        let tree = compact(&values, at.clone(), &members[first], [&by_size, driver])?;
        progress(done.fetch_add(1, Ordering::Relaxed) + 1, firsts.len());
        Ok((first, tree))
    };
    let trees: Vec<Result<_>> = firsts.par_iter().with_max_len(1).map(search).collect();
    let trees: Map<usize, Expr> = trees.into_iter().try_collect()?;

    let (kinematics, samples) = (
        &recursion.rules.kinematics,
        samples(theory, wanted, scramble(!seed))?,
    );
    let amplitude = |(place, member): (usize, Member)| {
        let tree = match &member.origin {
            None => trees[&place].clone(),
            Some((first, symmetry)) => {
                symmetry.line(&trees[first], kinematics).children()[0].clone()
            }
        };
        let samples = samples
            .iter()
            .map(|(point, values)| (point.clone(), values[&member.helicities][member.colour]));
        Amplitude {
            formula: Expression::of_settled(tree, kinematics),
            samples: samples.collect(),
            member,
        }
    };
    Ok(members.into_iter().enumerate().map(amplitude).collect())
}

/// The sum of the diagrams after each driver's search. Under the size, the fit finds short forms soonest.
fn compact(
    values: &Values<Prime>,
    mut at: Evaluator<Prime>,
    member: &Member,
    drivers: [&Driver; 2],
) -> Result<Expr> {
    let recursion = values.recursion;
    let waves = values
        .waves(&mut at, &member.helicities)
        .ok_or_else(no_point)?;
    let mut currents = values.currents(&mut at, waves).ok_or_else(no_point)?;
    let vanishes = (0..recursion.currents.len())
        .map(|place| currents.current(place) == Some([0; 4]))
        .collect();
    let mut builder = Builder::new(
        recursion,
        &member.helicities,
        vanishes,
        &drivers[0].control.without_deadline(),
    );
    let diagrams = builder.amplitude(member.colour)?;
    let diagrams = builder.store.reduce_roots(&diagrams, false)?;
    let (mut fronts, mut sampler) = (
        recursion.rules.fronts.clone(),
        orbits::sampler(recursion, drivers[0].options.seed),
    );
    let diagrams = fronts.gathered(&mut builder.store, &diagrams, &mut sampler)?;
    let mut form = Expression::of_settled(
        raise(&builder.store, &diagrams),
        &recursion.rules.kinematics,
    );
    for driver in drivers
        .into_iter()
        .dedup_by(|a, b| a.options.cost == b.options.cost)
    {
        form = match driver.search(&form, &mut |_, _, _| {}) {
            Err(error) if error.is_stop() => break,
            result => result?.expression().clone(),
        };
    }
    Ok(fronts.put_in(&form.tree))
}

/// A point, and for each state of the legs the amplitude of each structure of colour there.
type Sample = (Point<Prime>, Map<Helicities, Vec<[u64; 2]>>);

/// In the field of p² elements, where the check works.
fn samples(theory: &Theory, wanted: &[Helicities], seed: u64) -> Result<Vec<Sample>> {
    let (recursion, mut sampler) = (&theory.recursion, Sampler::new(seed));
    let field = Quadratic::over(sampler.field);
    let values = Values::new(recursion, field).ok_or_else(no_point)?;
    let sample = |_| {
        let point = sampler.sample(&recursion.rules.store, &[]).ok()?.point;
        let mut at =
            Evaluator::new(point.map(field, point.draw, |momentum| momentum.map(|part| [part, 0])));
        let amplitudes = |helicities: &Helicities| {
            let waves = values.waves(&mut at, helicities)?;
            Some((helicities.clone(), values.amplitudes(&mut at, waves)?))
        };
        Some((point, wanted.iter().map(amplitudes).collect::<Option<_>>()?))
    };
    (0..CHECK_POINTS)
        .map(sample)
        .collect::<Option<_>>()
        .ok_or_else(no_point)
}
