//! A process as MadGraph writes it, and the laws that it must keep.

use itertools::Itertools;

use super::model::{Model, Spin};
use crate::expr::{Coeff, Error, Result, Span};

/// Beyond this, the orders of the gluons alone are too many.
const MOST_LEGS: usize = 8;

pub struct Process {
    /// The particle of each leg, taken as outgoing.
    pub legs: Vec<usize>,
    /// So many of the first legs come in.
    pub incoming: usize,
    /// The highest power of each order, and whether the text has given one.
    pub highest: Vec<u32>,
    pub is_bounded: bool,
    /// The particles after a `/`, and their antiparticles, which no propagator may be.
    pub excluded: Vec<usize>,
}

impl Process {
    pub fn read(text: &str, model: &Model) -> Result<Process> {
        Process::parse(text, model).map_err(|error| {
            error
                .or_at(Span(0, text.len() as u32))
                .in_source("the process", text)
        })
    }

    fn parse(text: &str, model: &Model) -> Result<Process> {
        let highest = model.orders.iter().map(|order| order.highest).collect();
        let mut process = Process {
            legs: Vec::new(),
            incoming: 0,
            highest,
            is_bounded: false,
            excluded: Vec::new(),
        };
        let (mut has_arrow, mut has_slash) = (false, false);
        let words = text.split_inclusive(['>', '/']).flat_map(|part| {
            let (before, arrow) =
                part.split_at(part.len() - usize::from(part.ends_with(['>', '/'])));
            before
                .split_whitespace()
                .chain([arrow])
                .filter(|word| !word.is_empty())
        });
        for word in words {
            let start = word.as_ptr() as usize - text.as_ptr() as usize;
            let taken = match word.split_once('=') {
                _ if word == ">" && has_arrow || word.contains([',', '(']) => Err(Error::new(
                    "a process has one >: decay chains are not supported",
                )),
                _ if word.starts_with('[') => {
                    Err(Error::new("loops are not supported, only trees"))
                }
                _ if word.starts_with('$') => Err(Error::new(
                    "$ is not supported: / leaves a particle out of all propagators",
                )),
                _ if word == "-" => Err(Error::new("the arrow of a process is >")),
                _ if word == "/" => {
                    has_slash = true;
                    Ok(())
                }
                _ if word == ">" => {
                    (has_arrow, process.incoming) = (true, process.legs.len());
                    Ok(())
                }
                Some((order, power)) => process.bound(order.trim_end_matches('<'), power, model),
                None if has_slash => model.particle(word).map(|particle| {
                    process
                        .excluded
                        .extend([particle, model.particles[particle].anti])
                }),
                None => model.particle(word).map(|particle| {
                    process.legs.push(if has_arrow {
                        particle
                    } else {
                        model.particles[particle].anti
                    })
                }),
            };
            taken.map_err(|error| error.or_at(Span(start as u32, (start + word.len()) as u32)))?;
        }
        if !(1..=2).contains(&process.incoming)
            || process.incoming == process.legs.len()
            || !(3..=MOST_LEGS).contains(&process.legs.len())
        {
            return Err(Error::new(format!(
                "a process has one or two particles before its >, and 3 to {MOST_LEGS} in all, as in 'u u~ > e+ e- g'"
            )));
        }
        process.check_conservation(model).map(|()| process)
    }

    fn bound(&mut self, order: &str, power: &str, model: &Model) -> Result<()> {
        let place = model
            .orders
            .iter()
            .position(|known| known.name.eq_ignore_ascii_case(order));
        let (place, power) = place.zip(power.parse::<u32>().ok()).ok_or_else(|| {
            let names = model.orders.iter().map(|order| &order.name).join(", ");
            Error::new(format!(
                "a bound is written as QED=2, with one of the orders {names}"
            ))
        })?;
        (self.highest[place], self.is_bounded) = (self.highest[place].min(power), true);
        Ok(())
    }

    /// Only what each vertex of the model conserves is a law.
    fn check_conservation(&self, model: &Model) -> Result<()> {
        let breaks = |law: &str| Err(Error::new(format!("this process does not conserve {law}")));
        let legs = || self.legs.iter().map(|&leg| &model.particles[leg]);
        for name in legs().flat_map(|particle| particle.charges.keys()).unique() {
            let conserves = |particles: &[usize]| {
                let charges = particles
                    .iter()
                    .filter_map(|&particle| model.particles[particle].charges.get(name));
                charges.sum::<f64>().abs() < 1e-6
            };
            if !conserves(&self.legs)
                && model
                    .vertices
                    .iter()
                    .all(|vertex| conserves(&vertex.particles))
            {
                return breaks(&name.replace('_', " "));
            }
        }
        let triality: i64 = legs()
            .map(|particle| {
                [(3, 1), (-3, -1), (6, 2), (-6, -2)]
                    .iter()
                    .find(|known| known.0 == particle.colour)
                    .map_or(0, |known| known.1)
            })
            .sum();
        if triality % 3 != 0 || legs().filter(|particle| particle.colour != 1).count() == 1 {
            return breaks("colour");
        }
        match legs()
            .filter(|particle| particle.spin == Spin::Fermion)
            .count()
            % 2
        {
            0 => Ok(()),
            _ => breaks("angular momentum, since its fermions are odd in number"),
        }
    }

    /// The outgoing momentum of a leg over its physical one.
    pub fn sign(&self, leg: usize) -> i8 {
        if leg < self.incoming { -1 } else { 1 }
    }

    /// One over the states of the incoming legs, and over the orders of identical outgoing ones.
    pub fn average(&self, states: impl Fn(usize) -> usize) -> Coeff {
        let identical = self.legs[self.incoming..].iter().counts().into_values();
        let factors = (0..self.incoming)
            .map(states)
            .chain(identical.flat_map(|count| 1..=count));
        Coeff::ratio(1, factors.product::<usize>() as i128)
    }
}
