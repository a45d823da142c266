//! |M|² at real momenta, and the test that it does not depend on a gauge.

use fastrand::Rng;
use itertools::Itertools;
use num_complex::Complex64;
use rayon::prelude::*;

use super::{Theory, helicities::Helicities, model::Spin, tensors::Components, values::Values};
use crate::{
    expr::{Error, Map, Result},
    numeric::{
        Evaluator,
        real::{self, Floats, FourVector, Symbols},
    },
};

/// What may be left of a Ward identity by rounding, beside the amplitudes themselves.
const ROUNDING: f64 = 1e-9;

type At = Evaluator<Floats, Symbols>;

pub struct Numbers<'a> {
    theory: &'a Theory,
    values: Values<'a, Floats>,
}

impl<'a> Numbers<'a> {
    pub fn new(theory: &'a Theory) -> Result<Self> {
        let values = Values::new(&theory.recursion, Floats)
            .ok_or_else(|| Error::new("a number in a vertex is too large"))?;
        Ok(Numbers { theory, values })
    }

    pub fn symbols(&self) -> Symbols {
        let symbols = self.theory.recursion.rules.symbols.iter();
        Symbols(
            symbols
                .map(|(name, &value)| (name.clone(), value.into()))
                .collect(),
        )
    }

    fn at(&self, physical: &[FourVector], symbols: Symbols) -> Result<(At, Vec<FourVector>)> {
        let rules = &self.theory.recursion.rules;
        if physical.len() != rules.legs.len()
            || physical
                .iter()
                .any(|momentum| momentum[0].is_nan() || momentum[0] <= 0.0)
        {
            return Err(Error::new(format!(
                "a point needs {} momenta, each with a positive energy",
                rules.legs.len()
            )));
        }
        let outgoing = |(leg, momentum): (usize, &FourVector)| {
            momentum.map(|part| f64::from(self.theory.process.sign(leg)) * part)
        };
        let momenta = physical.iter().enumerate().map(outgoing).collect_vec();
        let point = real::point(
            &rules.store,
            rules.legs.iter().copied().zip(momenta.clone()).collect(),
            symbols,
        )?;
        Ok((Evaluator::new(point), momenta))
    }

    /// The wave functions of all legs, for each of their states.
    fn states(&self, at: &mut At, momenta: &[FourVector]) -> Option<Vec<Vec<Components<Floats>>>> {
        let (recursion, mut massive) = (&self.theory.recursion, Map::default());
        for (leg, species) in recursion
            .legs
            .iter()
            .enumerate()
            .filter(|leg| leg.1.mass.is_some() && leg.1.spin != Spin::Scalar)
        {
            let sym = recursion.rules.legs[leg];
            let [up, down] = real::bold_angles(momenta[leg]).map(|angle| {
                let mut point = at.point.clone();
                point.set_bold(&recursion.rules.store, sym, angle)?;
                Some(point.momentum(sym)?.spinors)
            });
            let (up, down) = (up?, down?);
            let mut wave = |spinors| self.values.wave(at, leg, None, spinors);
            let mut waves = vec![wave(up)?, wave(down)?];
            if species.spin == Spin::Vector {
                let mixed = [wave([up[0], down[1]])?, wave([down[0], up[1]])?];
                waves.push(std::array::from_fn(|part| {
                    (mixed[0][part] + mixed[1][part]) / 2f64.sqrt()
                }));
            }
            massive.insert(leg, waves);
        }
        let mut all = Vec::new();
        for helicities in Helicities::all(&recursion.legs) {
            let waves = self.values.waves(at, &helicities)?.into_iter().enumerate();
            all.extend(
                waves
                    .map(|(leg, wave)| massive.get(&leg).cloned().unwrap_or(vec![wave]))
                    .multi_cartesian_product(),
            );
        }
        Some(all)
    }

    /// MadGraph's |M|² at each point of physical momenta.
    pub fn squares(&self, points: &[Vec<FourVector>]) -> Result<Vec<f64>> {
        let number = |entry: &crate::expr::Coeff| entry.to_f64().unwrap_or(f64::NAN);
        let matrix = self
            .theory
            .colour_matrix()?
            .iter()
            .map(|row| row.iter().map(number).collect_vec())
            .collect_vec();
        let square = |physical: &[FourVector]| {
            let (mut at, momenta) = self.at(physical, self.symbols())?;
            let total = self.states(&mut at, &momenta).and_then(|states| {
                let square = |waves| {
                    let amplitudes = self.values.amplitudes(&mut at, waves)?;
                    let rows = matrix
                        .iter()
                        .zip(&amplitudes)
                        .filter(|row| *row.1 != Complex64::ZERO);
                    let row = |(entries, left): (&Vec<f64>, &Complex64)| {
                        (left.conj()
                            * amplitudes
                                .iter()
                                .zip(entries)
                                .map(|(right, entry)| right * entry)
                                .sum::<Complex64>())
                        .re
                    };
                    Some(rows.map(row).sum::<f64>())
                };
                states.into_iter().map(square).sum::<Option<f64>>()
            });
            let total = total
                .filter(|total| total.is_finite())
                .ok_or_else(|| Error::new("these momenta lie on a pole"))?;
            Ok(total * number(&self.theory.average()))
        };
        let in_point = |(at, point): (usize, &Vec<FourVector>)| {
            square(point).map_err(|error: Error| Error::new(format!("point {}: {error}", at + 1)))
        };
        let all: Vec<Result<f64>> = points.par_iter().enumerate().map(in_point).collect();
        all.into_iter().collect()
    }

    /// A square has a meaning only if there is one.
    pub fn physical_point(&self) -> Result<Vec<FourVector>> {
        self.random_point(3).ok_or_else(|| Error::new("this process has no phase space, and so no |M|²: the single particle must be heavier than the others together; --set changes a mass"))
    }

    /// Physical momenta in random directions, at energies near the masses of the model. `None` if the process cannot happen.
    pub fn random_point(&self, seed: u64) -> Option<Vec<FourVector>> {
        let (theory, rng) = (self.theory, &mut Rng::with_seed(seed));
        let (rules, symbols) = (&theory.recursion.rules, self.symbols());
        let value = |name| {
            symbols
                .0
                .get(name)
                .map_or(0.0, |mass: &Complex64| mass.re.abs())
        };
        let mass = |&leg: &_| {
            rules
                .kinematics
                .mass_of(rules.store.name(leg))
                .map_or(0.0, value)
        };
        let masses = rules.legs.iter().map(mass).collect_vec();
        let sides = [
            &masses[..theory.process.incoming],
            &masses[theory.process.incoming..],
        ];
        let inner = theory
            .recursion
            .currents
            .iter()
            .flat_map(|current| current.species.mass.iter().flat_map(|mass| mass.atoms()));
        let heaviest = inner.filter_map(|id| match rules.store.atom(id) {
            crate::expr::Atom::Symbol(mass) => Some(value(rules.store.name(*mass))),
            _ => None,
        });
        let free = 1.7 * masses.iter().sum::<f64>() + 1.3 * heaviest.fold(1.0, f64::max);
        let whole = sides
            .iter()
            .find_map(|side| side.iter().exactly_one().ok().copied())
            .unwrap_or(free);
        let is_open = |side: &&[f64]| side.len() == 1 || side.iter().sum::<f64>() < whole;
        sides.iter().all(is_open).then(|| {
            sides
                .iter()
                .flat_map(|side| real::decay([whole, 0.0, 0.0, 0.0], whole, side, rng))
                .collect()
        })
    }

    /// Whether each amplitude vanishes with a gauge boson's momentum for its polarisation, if these widths are zero.
    pub fn is_gauge_invariant(&self, without: &[&str]) -> Result<bool> {
        let (legs, mut symbols) = (&self.theory.recursion.legs, self.symbols());
        let Some(point) = self
            .random_point(1)
            .filter(|_| legs.iter().any(|leg| leg.is_gauge_boson()))
        else {
            return Ok(true);
        };
        symbols
            .0
            .iter_mut()
            .filter(|symbol| without.contains(&&**symbol.0))
            .for_each(|symbol| *symbol.1 = Complex64::ZERO);
        let (mut at, momenta) = self.at(&point, symbols)?;
        let largest = self.states(&mut at, &momenta).and_then(|states| {
            // A mixture of all states tests them at once.
            let rng = &mut Rng::with_seed(2);
            let mut mixed = vec![[Complex64::ZERO; 4]; legs.len()];
            for (leg, wave) in states.iter().flat_map(|waves| waves.iter().enumerate()) {
                let factor = rng.f64() - 0.5;
                mixed[leg] = std::array::from_fn(|part| mixed[leg][part] + factor * wave[part]);
            }
            let mut size = |waves| {
                Some(
                    self.values
                        .amplitudes(&mut at, waves)?
                        .iter()
                        .map(|value| value.norm())
                        .fold(0.0, f64::max),
                )
            };
            let mut sizes = [size(mixed.clone())?, 0.0];
            for leg in (0..legs.len()).filter(|&leg| legs[leg].is_gauge_boson()) {
                let mut waves = mixed.clone();
                waves[leg] = momenta[leg].map(|part| (part / momenta[leg][0]).into());
                sizes[1] = sizes[1].max(size(waves)?);
            }
            Some(sizes)
        });
        let [physical, unphysical] = largest
            .ok_or_else(|| Error::new("a propagator of this process is always on its pole"))?;
        Ok(unphysical <= ROUNDING * physical || unphysical < f64::EPSILON * ROUNDING)
    }
}
