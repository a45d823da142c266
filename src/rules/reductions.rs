//! What the rules make of each product of loose matrices and contracted tensors seen so far.

use std::sync::Arc;

use super::{Bindings, Identity, Rule, Rules, matching::stop_if};
use crate::expr::{AtomId, Coeff, Map, Mono, Poly, Store};

/// Matches of one rule in one product that may turn out not to apply before the rule is passed over.
const MOST_MISSES: usize = 64;

/// A product of tensors, and what the first rule that applies to it makes of it.
#[derive(Clone)]
pub struct Reduction {
    /// The number of the rule.
    pub rule: usize,
    pub before: Mono,
    pub after: Poly,
}

#[derive(Clone)]
pub struct Reductions {
    rules: Vec<Arc<Rule>>,
    known: Map<Mono, Option<Reduction>>,
}

/// The factors of a term that a reduction may change, if any need it. Groups are reduced by themselves.
fn tensors(store: &Store, mono: &Mono) -> Option<Mono> {
    let is_tensor = |id: AtomId| {
        let facts = store.facts(id);
        (facts.loose || !facts.indices.is_empty()) && store.as_group(id).is_none()
    };
    let tensors = mono.filter(|id, power| power > 0 && is_tensor(id));
    store.is_unreduced(&tensors).then_some(tensors)
}

impl Reductions {
    pub fn new(rules: &Rules) -> Reductions {
        Reductions {
            rules: rules.0.clone(),
            known: Map::default(),
        }
    }

    pub fn is_empty(&self) -> bool {
        self.known.is_empty()
    }

    /// Whether the rules were tried on all terms of the sum.
    pub fn covers(&self, store: &Store, poly: &Poly) -> bool {
        let mut all = poly
            .terms()
            .iter()
            .filter_map(|term| tensors(store, &term.0));
        all.all(|tensors| self.known.contains_key(&tensors))
    }

    /// Tries the rules on the terms of the sum that are new, and returns their number.
    pub fn cover(&mut self, store: &mut Store, poly: &Poly) -> usize {
        let known = self.known.len();
        for (mono, _) in poly.terms() {
            let Some(tensors) = tensors(store, mono) else {
                continue;
            };
            self.known.entry(tensors).or_insert_with_key(|before| {
                self.rules.iter().enumerate().find_map(|(rule, reduction)| {
                    let after = rewrite(store, reduction.identity()?, before)?;
                    Some(Reduction {
                        rule,
                        before: before.clone(),
                        after,
                    })
                })
            });
        }
        self.known.len() - known
    }

    /// The reduction of a term that was covered.
    pub fn of(&self, store: &Store, mono: &Mono) -> Option<&Reduction> {
        self.known.get(&tensors(store, mono)?)?.as_ref()
    }
}

/// The product after the rule has gone from left to right on its first match in it.
fn rewrite(store: &mut Store, identity: &Identity, tensors: &Mono) -> Option<Poly> {
    let contracted = store.contracted(tensors);
    let is_unreduced = |store: &Store, id: AtomId| {
        store.facts(id).loose
            || store
                .facts(id)
                .indices
                .iter()
                .any(|index| contracted.contains(index))
    };
    // A match that turns out not to apply is rare, so the search simply starts over past it.
    (0..)
        .map_while(|skip| {
            let (mut found, mut skip): (Option<(Bindings, Mono)>, usize) = (None, skip);
            _ = identity.matches(
                store,
                identity.patterns.first()?,
                tensors.factors(),
                &mut |bindings, used| {
                    if used.iter().any(|&id| is_unreduced(store, id)) {
                        found = (skip == 0)
                            .then(|| (bindings.clone(), used.iter().map(|&id| (id, 1)).collect()));
                        skip = skip.saturating_sub(1);
                    }
                    stop_if(found.is_some())
                },
            );
            let (bindings, used) = found?;
            Some(
                identity
                    .replacement(store, &bindings, &used)
                    .map(|after| after.times(&tensors.div(&used), &Coeff::ONE)),
            )
        })
        .take(MOST_MISSES)
        .flatten()
        .next()
}
