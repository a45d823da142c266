//! Equality, decided by values at random points.

use super::{Evaluate, Evaluator, Field, Point, Prime, Quadratic, Seeded, scramble};
use crate::expr::{AtomId, Coeff, Poly, Store};

/// Points at which two sums are compared.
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
        Sampler::in_field(Prime::random(seed), seed)
    }

    pub fn in_field(field: Prime, seed: u64) -> Sampler {
        Sampler {
            field,
            next: scramble(!seed),
        }
    }

    /// A sampler whose field has the square roots of these numbers.
    pub fn with_roots(seed: u64, radicands: &[i64]) -> Sampler {
        /// Each root halves the share of primes that will do. Further ones count as symbols.
        const MOST_ROOTS: usize = 8;
        let has_roots = |sampler: &Sampler| {
            radicands
                .iter()
                .take(MOST_ROOTS)
                .all(|&radicand| sampler.field.sqrt(radicand).is_some())
        };
        let mut samplers =
            std::iter::successors(Some(seed), |&seed| Some(scramble(seed))).map(Sampler::new);
        samplers.find(has_roots).expect("primes do not run out")
    }

    /// A point at which all these are defined, or else a denominator that is always zero.
    pub fn sample(
        &mut self,
        store: &Store,
        values: &[&dyn Evaluate],
    ) -> Result<Evaluator<Prime>, Option<AtomId>> {
        let mut pole = None;
        for _ in 0..ATTEMPTS {
            self.next = self.next.wrapping_add(1);
            let Some(mut at) = Point::new(self.field, Seeded(self.next), store).map(Evaluator::new)
            else {
                continue;
            };
            if values
                .iter()
                .all(|value| value.at(store, &mut at).is_some())
            {
                return Ok(at);
            }
            pole = at.pole;
        }
        Err(pole)
    }
}

/// Whether two sums are equal at fresh points where both are defined. At three legs, that is on the branch that they live on.
pub fn agree(store: &Store, left: &Poly, right: &Poly, sampler: &mut Sampler) -> bool {
    (0..CHECK_POINTS).all(|_| {
        sampler
            .sample(store, &[left, right])
            .is_ok_and(|mut at| at.poly(store, left) == at.poly(store, right))
    })
}

/// Tells which sums vanish, with each square root taken as a root and not as a symbol.
pub struct Zeros(Vec<Evaluator<Quadratic>>);

impl Zeros {
    /// So many rule out an accident, even in the sign of √(X²) − X. Only a sum that vanishes goes through them all.
    const POINTS: usize = 20;

    /// `None` if the kinematics have no point.
    pub fn new(store: &Store, sampler: &mut Sampler) -> Option<Zeros> {
        let field = Quadratic::over(sampler.field);
        let points = (0..Zeros::POINTS).map(|_| {
            let point = sampler.sample(store, &[]).ok()?.point;
            let wider = point.map(field, point.draw, |momentum| momentum.map(|a| [a, 0]));
            Some(Evaluator::new(wider))
        });
        points.collect::<Option<_>>().map(Zeros)
    }

    /// The short rational that the sum equals, if it is one.
    pub fn number(&mut self, store: &Store, poly: &Poly) -> Option<Coeff> {
        let first = self
            .0
            .iter_mut()
            .find_map(|at| Some((at.poly(store, poly)?, at.point.field.prime)));
        let number = first.and_then(|([value, _], prime)| prime.reconstruct(value))?;
        self.holds(store, &poly.sub(&Poly::constant(number.clone())))
            .then_some(number)
    }

    /// Whether the sum has a value somewhere, and that is zero wherever it has one.
    pub fn holds(&mut self, store: &Store, poly: &Poly) -> bool {
        let mut values = self.0.iter_mut().filter_map(|at| at.poly(store, poly));
        values.next() == Some([0, 0]) && values.all(|value| value == [0, 0])
    }
}
