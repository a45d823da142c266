//! Equality, decided by values at random points.

use super::{Evaluator, Point, Prime, Seeded, scramble};
use crate::expr::{AtomId, Poly, Store};

/// Points at which the final check compares.
const CHECK_POINTS: usize = 4;

/// Points tried before a denominator counts as zero everywhere.
const ATTEMPTS: usize = 6;

/// An endless supply of points in one field.
#[derive(Clone, Debug)]
pub struct Sampler {
    pub field: Prime,
    next: u64,
}

impl Sampler {
    /// The seed picks the prime as well as the points.
    pub fn new(seed: u64) -> Sampler {
        Sampler { field: Prime::random(seed), next: scramble(!seed) }
    }

    /// A point at which all these are defined, or else a denominator that is always zero.
    pub fn sample(&mut self, store: &Store, polys: &[&Poly]) -> Result<Evaluator<Prime>, Option<AtomId>> {
        let mut pole = None;
        for _ in 0..ATTEMPTS {
            self.next = self.next.wrapping_add(1);
            let Some(mut at) = Point::new(self.field, Seeded(self.next), store).map(Evaluator::new) else { continue };
            if polys.iter().all(|poly| at.poly(store, poly).is_some()) {
                return Ok(at);
            }
            pole = at.pole;
        }
        Err(pole)
    }
}

/// Whether `result` is defined where `given` is, and equal to it, at fresh points.
pub fn agree(store: &Store, given: &Poly, result: &Poly, sampler: &mut Sampler) -> bool {
    (0..CHECK_POINTS).all(|_| sampler.sample(store, &[given]).is_ok_and(|mut at| at.poly(store, given) == at.poly(store, result)))
}
