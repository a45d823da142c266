//! Sums with their fractions nested no deeper than a limit, for the fewest further marks.
//!
//! Where a fraction stands around too many others, its denominator goes down into each of them,
//! or else theirs come out into it.

use ordered_float::OrderedFloat;

use super::prices::Prices;
use crate::expr::{AtomId, Coeff, Map, Mono, Poly, Result, Store};

/// The sum with no fraction in a denominator, and with fractions at most so deep, which is at least 1.
pub fn limit(store: &mut Store, prices: &mut Prices, poly: &Poly, deepest: u8) -> Result<Poly> {
    let mut limiter = Limiter {
        store,
        prices,
        known: Map::default(),
    };
    limiter.sum(poly, deepest)
}

struct Limiter<'a> {
    store: &'a mut Store,
    prices: &'a mut Prices,
    /// What each product has become under each limit.
    known: Map<(Mono, u8), Poly>,
}

impl Limiter<'_> {
    fn sum(&mut self, poly: &Poly, deepest: u8) -> Result<Poly> {
        let mut terms = Vec::new();
        for (mono, coeff) in poly.terms() {
            terms.extend(self.product(mono, deepest)?.scale(coeff));
        }
        Ok(self.store.ungroup(terms.into()))
    }

    fn product(&mut self, mono: &Mono, deepest: u8) -> Result<Poly> {
        let whole = Poly::term(mono.clone(), Coeff::ONE);
        if self.store.fraction_depth(&whole) <= deepest {
            return Ok(whole);
        }
        let key = (mono.clone(), deepest);
        if let Some(known) = self.known.get(&key) {
            return Ok(known.clone());
        }
        let with_fractions = mono.filter(|id, _| self.store.facts(id).fraction_depth > 0);
        let below = mono.filter(|_, power| power < 0);
        let limited = if with_fractions.factors().iter().any(|factor| factor.1 < 0) {
            let cleared = self.with_groups(mono, |power| power < 0, Self::as_one_fraction)?;
            self.sum(&cleared, deepest)?
        } else if below.is_one() {
            self.within_groups(mono, deepest)?
        } else {
            let mut choices = Vec::new();
            if deepest > 1 {
                choices.push(self.within_groups(mono, deepest - 1)?);
            }
            for &(group, _) in with_fractions
                .factors()
                .iter()
                .filter(|factor| factor.1 == 1)
            {
                choices.push(self.lowered(mono, &below, group, deepest)?);
            }
            if choices.is_empty() || self.store.mono_size(&with_fractions) <= SMALL {
                choices.push(self.with_groups(mono, |_| true, Self::as_one_fraction)?);
            }
            let price = |choice: &Poly| OrderedFloat(self.prices.poly(self.store, choice));
            choices.into_iter().min_by_key(price).unwrap_or(whole)
        };
        self.known.insert(key, limited.clone());
        Ok(limited)
    }

    fn within_groups(&mut self, mono: &Mono, deepest: u8) -> Result<Poly> {
        self.with_groups(mono, |_| true, |limiter, inner| limiter.sum(inner, deepest))
    }

    /// The product with its denominator inside one of its groups.
    fn lowered(&mut self, mono: &Mono, below: &Mono, group: AtomId, deepest: u8) -> Result<Poly> {
        let inner = self.store.as_group(group).cloned().unwrap_or_default();
        let inner = self.sum(&inner.times(below, &Coeff::ONE), deepest)?;
        let rest = self.product(&mono.div(below).div(&Mono::atom(group, 1)), deepest)?;
        Ok(self.store.group(inner).mul(&rest))
    }

    /// A sum as a numerator without fractions, over a denominator without any.
    fn as_one_fraction(&mut self, sum: &Poly) -> Result<Poly> {
        let mut terms = Vec::new();
        for (mono, coeff) in sum.terms() {
            terms.extend(
                self.with_groups(mono, |_| true, Self::as_one_fraction)?
                    .scale(coeff),
            );
        }
        let sum = Poly::from(terms);
        let below = sum.floor().filter(|_, power| power < 0);
        let above = self.store.ungroup(sum.times(&below.pow(-1), &Coeff::ONE));
        Ok(self.store.group(above).times(&below, &Coeff::ONE))
    }

    /// The product with a change to each group that holds fractions and whose power is wanted.
    fn with_groups(
        &mut self,
        mono: &Mono,
        is_wanted: fn(i32) -> bool,
        mut change: impl FnMut(&mut Self, &Poly) -> Result<Poly>,
    ) -> Result<Poly> {
        let groups =
            mono.filter(|id, power| is_wanted(power) && self.store.facts(id).fraction_depth > 0);
        let mut product = Poly::term(mono.div(&groups), Coeff::ONE);
        for &(group, power) in groups.factors() {
            let inner = self.store.as_group(group).cloned().unwrap_or_default();
            let changed = change(self, &inner)?;
            let factor = self.store.group(changed);
            product = product.mul(&self.store.power(factor, power)?);
        }
        Ok(product)
    }
}

/// The brackets in a sum of fractions beyond which one common denominator never pays.
const SMALL: u64 = 40;
