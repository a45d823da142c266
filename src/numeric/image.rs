//! A point of phase space, relabelled and perhaps mirrored, or rescaled.

use itertools::Itertools;

use super::{Draw, Evaluator, Field, Motion, Point, Prime, Seeded, point::Momentum};
use crate::expr::{Hand, Name, Poly, Role, SignedImage, Store, Sym, Symmetry};

/// The coordinates of another point, with these values for its masses.
#[derive(Clone, Debug)]
pub struct Derived {
    original: Seeded,
    masses: Vec<(Name, u64)>,
}

impl Draw<Prime> for Derived {
    fn coordinate(&self, field: &Prime, key: u64, motion: Motion) -> u64 {
        self.original.coordinate(field, key, motion)
    }

    fn symbol(&self, field: &Prime, name: &Name) -> u64 {
        let mass = self.masses.iter().find(|mass| mass.0 == *name);
        mass.map_or_else(|| self.original.symbol(field, name), |mass| mass.1)
    }

    fn solved(&self) -> (Hand, usize) {
        Draw::<Prime>::solved(&self.original)
    }
}

impl<D: Draw<Prime>> Point<Prime, D> {
    /// The momenta and the masses alone, however they were drawn.
    pub fn fixed(&self, store: &Store) -> Point<Prime, Derived> {
        let draw = Derived {
            original: Seeded(0),
            masses: self.masses(store),
        };
        self.map(self.field, draw, Momentum::clone)
    }

    /// The name and the value of each mass.
    pub fn masses(&self, store: &Store) -> Vec<(Name, u64)> {
        let of_leg = |sym| match store.role(sym)? {
            Role::Massive(mass) => Some((mass.clone(), self.symbol(mass))),
            _ => None,
        };
        let vectors = store.with_role(Role::is_vector).into_iter();
        vectors.filter_map(of_leg).unique().collect()
    }
}

impl Point<Prime> {
    /// The value of a block and its images together.
    pub fn with_images(&self, store: &Store, block: &Poly, lines: &[SignedImage]) -> Option<u64> {
        let (f, of_block) = (self.field, Evaluator::new(self.clone()).poly(store, block)?);
        lines.iter().try_fold(of_block, |total, line| {
            let image = self.image(store, &line.symmetry)?.poly(store, block)?;
            Some(if line.is_minus {
                f.sub(total, image)
            } else {
                f.add(total, image)
            })
        })
    }

    /// The point at which each expression has the value that its image has here. The sign of the
    /// line is left out of account.
    pub fn image(&self, store: &Store, symmetry: &Symmetry) -> Option<Evaluator<Prime, Derived>> {
        let (mut momenta, mut negated) = (Vec::new(), Vec::new());
        for sym in store.with_role(Role::is_vector) {
            let source = store.lookup(&symmetry.relabelled(store.name(sym)))?;
            let mut momentum: Momentum<Prime> = self.momentum(source)?.clone();
            if symmetry.flipped {
                momentum.spinors.reverse();
                momentum.four.swap(1, 2);
            }
            if let (Some(Role::Massive(mass)), true) = (store.role(sym), symmetry.flipped) {
                negated.push((mass.clone(), self.field.neg(self.symbol(mass))));
            }
            momenta.push((sym, momentum));
        }
        let draw = Derived {
            original: self.draw,
            masses: negated,
        };
        Some(Evaluator::new(Point::given(self.field, draw, momenta)))
    }

    /// The point with the angle spinor, the square spinor and the components of each vector multiplied by
    /// its three factors, and all masses by one. The factors must keep what the store assumes.
    pub fn rescaled(
        &self,
        store: &Store,
        factors: impl Fn(Sym) -> [u64; 3],
        of_masses: u64,
    ) -> Option<Point<Prime, Derived>> {
        let (f, mut momenta, mut masses) = (self.field, Vec::new(), Vec::new());
        for sym in store.with_role(Role::is_vector) {
            let (mut momentum, [angle, square, vector]) =
                (self.momentum(sym)?.clone(), factors(sym));
            for (spinor, factor) in momentum.spinors.iter_mut().zip([angle, square]) {
                *spinor = spinor.map(|component| f.mul(factor, component));
            }
            for component in momentum.four.iter_mut().chain(&mut momentum.extra) {
                *component = f.mul(vector, *component);
            }
            momenta.push((sym, momentum));
            if let Some(Role::Massive(mass)) = store.role(sym) {
                masses.push((mass.clone(), f.mul(of_masses, self.symbol(mass))));
            }
        }
        let draw = Derived {
            original: self.draw,
            masses,
        };
        Some(Point::given(f, draw, momenta))
    }
}
