//! A hash of a term from which that of a product follows without making the product.

use std::sync::LazyLock;

use crate::{
    expr::{AtomId, Mono, Store, Term},
    numeric::{Field, Prime, scramble},
};

/// The field of [`TermHash::coefficient`].
pub static HASH_FIELD: LazyLock<Prime> = LazyLock::new(|| Prime::random(0));

/// Terms that differ only in symbols have the same `key`, so that they count as one, as they do
/// once they are collected.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct TermHash {
    /// Of the kinematic factors. Keys add when terms are multiplied.
    pub key: u64,
    /// The number, times a random value for each other factor.
    pub coefficient: u64,
}

impl TermHash {
    pub fn of(store: &Store, (mono, coeff): &Term) -> TermHash {
        let f = &*HASH_FIELD;
        let mut coefficient = f.rational(coeff).unwrap_or(1);
        for &(id, power) in mono.factors() {
            if store.facts(id).kinematic {
                continue;
            }
            let symbol = match id {
                AtomId::IMAGINARY => f.imaginary(),
                _ => f.random(scramble(id.0.into())),
            };
            let base = if power < 0 {
                f.inv(symbol).unwrap_or(1)
            } else {
                symbol
            };
            coefficient = f.mul(coefficient, f.pow(base, power.unsigned_abs().into()));
        }
        TermHash {
            key: TermHash::key(store, mono),
            coefficient,
        }
    }

    pub fn key(store: &Store, mono: &Mono) -> u64 {
        let kinematic = mono
            .factors()
            .iter()
            .filter(|factor| store.facts(factor.0).kinematic);
        kinematic.fold(0, |key, &(id, power)| {
            key.wrapping_add(scramble(id.0.into()).wrapping_mul(i64::from(power) as u64))
        })
    }

    /// The hash of the product.
    #[inline]
    pub fn times(self, other: TermHash, field: &Prime) -> TermHash {
        TermHash {
            key: self.key.wrapping_add(other.key),
            coefficient: field.mul(self.coefficient, other.coefficient),
        }
    }
}
