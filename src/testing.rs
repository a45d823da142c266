//! Sums from text, for the unit tests of the stages.

use crate::{
    driver::Expression,
    expr::{Kinematics, Poly, Store},
    numeric::Sampler,
    passes::Passes,
};

pub struct Sums {
    pub store: Store,
    kinematics: Kinematics,
}

impl Sums {
    /// For this many legs that sum to zero. With 0 there are six, and they are free.
    pub fn at(legs: usize) -> Sums {
        Sums::under(match legs {
            0 => Kinematics::new().massless(["k1", "k2", "k3", "k4", "k5", "k6"]),
            _ => Kinematics::legs(legs),
        })
    }

    pub fn under(declared: Kinematics) -> Sums {
        Sums {
            store: Store::new(&declared.resolved().unwrap()),
            kinematics: declared,
        }
    }

    pub fn read(&mut self, text: &str) -> Poly {
        let input = text
            .parse::<Expression>()
            .unwrap()
            .settled(&self.kinematics)
            .unwrap();
        input
            .prepare(
                &mut self.store,
                Passes::Minimal,
                &mut Sampler::new(0),
                &mut |_, _, _| {},
            )
            .unwrap()
    }
}
