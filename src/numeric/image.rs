//! A point of phase space, relabelled and perhaps mirrored.

use super::{Draw, Evaluator, Field, Motion, Point, Prime, Seeded, point::Momentum};
use crate::expr::{Hand, Name, Poly, Role, SignedImage, Store, Symmetry};

/// The coordinates of another point, with some symbols negated.
#[derive(Clone, Debug)]
pub struct Mirrored {
    original: Seeded,
    negated: Vec<Name>,
}

impl Draw<Prime> for Mirrored {
    fn coordinate(&self, field: &Prime, key: u64, motion: Motion) -> u64 {
        self.original.coordinate(field, key, motion)
    }

    fn symbol(&self, field: &Prime, name: &Name) -> u64 {
        let value = self.original.symbol(field, name);
        if self.negated.contains(name) {
            field.neg(value)
        } else {
            value
        }
    }

    fn solved(&self) -> (Hand, usize) {
        Draw::<Prime>::solved(&self.original)
    }
}

impl Point<Prime> {
    /// The value of a block and its images together.
    pub fn with_images(&self, store: &Store, block: &Poly, lines: &[SignedImage]) -> Option<u64> {
        let (f, own) = (self.field, Evaluator::new(self.clone()).poly(store, block)?);
        lines.iter().try_fold(own, |total, line| {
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
    pub fn image(&self, store: &Store, symmetry: &Symmetry) -> Option<Evaluator<Prime, Mirrored>> {
        let (mut momenta, mut negated) = (Vec::new(), Vec::new());
        for sym in store.with_role(Role::is_vector) {
            let source = store.lookup(&symmetry.relabelled(store.name(sym)))?;
            let mut momentum: Momentum<Prime> = self.momentum(source)?.clone();
            if symmetry.flipped {
                momentum.spinors.reverse();
                momentum.four.swap(1, 2);
            }
            if let (Some(Role::Massive(mass)), true) = (store.role(sym), symmetry.flipped) {
                negated.push(mass.clone());
            }
            momenta.push((sym, momentum));
        }
        let draw = Mirrored {
            original: self.draw,
            negated,
        };
        Some(Evaluator::new(Point::given(self.field, draw, momenta)))
    }
}
