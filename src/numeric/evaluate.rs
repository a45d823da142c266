//! What has a value at each point of phase space, whether or not it is an expression.

use super::{Draw, Evaluator, Prime};
use crate::expr::{Poly, Store};

/// A rational function of the spinors.
pub trait Evaluate: Sync {
    /// The value at a point of any prime field. It is `None` at a pole.
    fn at(&self, store: &Store, point: &mut dyn AtPoint) -> Option<u64>;

    /// The expression behind the values. It saves samples, and suggests letters that no catalogue has.
    fn expression(&self) -> Option<&Poly> {
        None
    }
}

/// A point of phase space over a prime field, however it was drawn.
pub trait AtPoint {
    fn value_of(&mut self, store: &Store, poly: &Poly) -> Option<u64>;
}

impl<D: Draw<Prime>> AtPoint for Evaluator<Prime, D> {
    fn value_of(&mut self, store: &Store, poly: &Poly) -> Option<u64> {
        self.poly(store, poly)
    }
}

impl Evaluate for Poly {
    fn at(&self, store: &Store, point: &mut dyn AtPoint) -> Option<u64> {
        point.value_of(store, self)
    }

    fn expression(&self) -> Option<&Poly> {
        Some(self)
    }
}
