//! The points at which another system may read a tree in a way of its own.

use super::Lowering;
use crate::expr::{Arg, Error, Expr, Name, Poly, Result, Slot, Store};

/// Each method has the meaning of mathematics unless it is replaced.
pub trait Semantics {
    fn power(&self, lowering: &mut Lowering, base: Poly, exponent: i32) -> Result<Poly> {
        lowering.power(base, exponent)
    }

    fn function(&self, lowering: &mut Lowering, name: &Name, args: Vec<Arg>) -> Result<Poly> {
        lowering.function(name, args)
    }

    /// Whether the function with this name is linear in vectors.
    fn is_linear(&self, lowering: &Lowering, name: &Name) -> bool {
        lowering.is_linear(name)
    }

    /// What a function keeps of a scalar argument.
    fn argument(&self, _: &mut Store, value: Poly) -> Result<Poly> {
        Ok(value)
    }

    fn check_factor_of_vector(&self, lowering: &Lowering, factor: &Poly) -> Result<()> {
        match lowering.is_closed(factor) && !lowering.store.has_unreduced(factor) {
            true => Ok(()),
            false => Err(Error::new(
                "the factor of a momentum may hold no matrix and no index",
            )),
        }
    }

    /// Sees the value of each call, and how it was written.
    fn note_spelling(&self, store: &mut Store, value: &Poly, written: &Expr) {
        store.remember(value, written);
    }
}

pub(super) struct Mathematics;

impl Semantics for Mathematics {
    /// Brackets in the factors of a sum of vectors come out of the slot, where no identity could see them.
    fn function(&self, lowering: &mut Lowering, name: &Name, args: Vec<Arg>) -> Result<Poly> {
        let store = &*lowering.store;
        let hides_brackets = |arg: &Arg| match *arg {
            Arg::Slot(Slot::Sum(at)) => {
                let factors = store
                    .terms_of_sum(at)
                    .iter()
                    .flat_map(|part| part.1.atoms());
                factors.into_iter().any(|id| store.facts(id).kinematic)
            }
            _ => false,
        };
        let is_hiding = args.iter().any(hides_brackets);
        let value = lowering.function(name, args)?;
        match is_hiding {
            true => lowering.store.map_atoms(&value, Store::expand_slots),
            false => Ok(value),
        }
    }
}
