//! How large a sum of flat terms is, in several senses.

use super::{Mono, Poly, Store};

impl Store {
    pub fn mono_size(&self, mono: &Mono) -> u64 {
        let sizes = mono.factors().iter().map(|&(id, power)| {
            self.facts(id)
                .size
                .saturating_mul(power.unsigned_abs().into())
        });
        sizes.fold(0, u64::saturating_add)
    }

    /// Brackets as written.
    pub fn size(&self, poly: &Poly) -> u64 {
        poly.terms()
            .iter()
            .map(|term| self.mono_size(&term.0))
            .fold(0, u64::saturating_add)
    }

    /// The factors in a sum and in its groups, as a measure of the work of evaluating it.
    pub fn length(&self, poly: &Poly) -> usize {
        let groups = poly
            .distinct_atoms()
            .into_iter()
            .filter_map(|id| self.as_group(id));
        poly.len() + poly.atoms().count() + groups.map(|inner| self.length(inner)).sum::<usize>()
    }

    /// How many fractions stand inside each other. A fraction in a denominator counts as any number.
    pub fn fraction_depth(&self, poly: &Poly) -> u8 {
        let of_product = |mono: &Mono| {
            let (mut inner, mut is_fraction) = (0, false);
            for &(id, power) in mono.factors() {
                let depth = self.facts(id).fraction_depth;
                inner = inner.max(if power < 0 && depth > 0 {
                    u8::MAX
                } else {
                    depth
                });
                is_fraction |= power < 0;
            }
            inner.saturating_add(is_fraction.into())
        };
        let depths = poly.terms().iter().map(|term| of_product(&term.0));
        depths.max().unwrap_or(0)
    }
}
