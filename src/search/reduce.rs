//! Rules on matrices and contracted indices, applied until none matches.

use super::{
    Search,
    graph::{Forms, Verdict},
    rules::{Bindings, Identity, stop_if},
};
use crate::expr::{AtomId, Coeff, Map, Mono, Poly, Result, Store};

/// Sweeps after which rules that undo each other are given up on.
const MOST_SWEEPS: usize = 2000;

/// The first rule that matches the tensors of a term, and what it makes of them.
type Outcome = Option<(usize, Poly)>;

impl Search<'_> {
    /// Each sweep applies one rule to all the terms for which it is the first to match.
    pub(super) fn reduce(&mut self, start: &Poly) -> Result<Poly> {
        let mut images = Map::default();
        for id in start.distinct_atoms() {
            if let Some(inner) = self
                .store()
                .as_group(id)
                .filter(|_| self.store().facts(id).loose)
                .cloned()
            {
                images.insert(id, self.reduce(&inner)?);
            }
        }
        let mut current = if images.is_empty() {
            start.clone()
        } else {
            self.graph.substitute(start, &images)?
        };
        let mut outcomes: Map<Mono, Outcome> = Map::default();
        for _ in (0..MOST_SWEEPS).take_while(|_| !self.budget.control.is_stopped()) {
            let store = &mut self.graph.analysis.store;
            let tensors = |store: &Store, mono: &Mono| {
                let is_tensor = |id| {
                    store.as_group(id).is_none()
                        && (store.facts(id).loose || !store.facts(id).indices.is_empty())
                };
                mono.filter(|id, power| power > 0 && is_tensor(id))
            };
            let mut first: Option<usize> = None;
            for (mono, _) in current.terms() {
                let outcome = outcomes
                    .entry(tensors(store, mono))
                    .or_insert_with_key(|tensors| {
                        let rules = self
                            .rules
                            .0
                            .iter()
                            .enumerate()
                            .filter(|_| store.is_unreduced(tensors))
                            .collect::<Vec<_>>();
                        rules.into_iter().find_map(|(number, rule)| {
                            let clock = self.stats.start();
                            let after = rewrite(store, rule.identity()?, tensors);
                            self.stats
                                .matched(number, usize::from(after.is_some()), clock);
                            Some((number, after?))
                        })
                    });
                first = first
                    .into_iter()
                    .chain(outcome.as_ref().map(|outcome| outcome.0))
                    .min();
            }
            let Some(rule) = first else { break };
            let next = store.map_terms(&current, |store, mono| {
                let own = tensors(store, mono);
                let after = outcomes[&own].as_ref().filter(|outcome| outcome.0 == rule);
                Ok(after.map(|(_, after)| {
                    self.stats.applied(rule);
                    after.times(&mono.div(&own), &Coeff::ONE)
                }))
            })?;
            if self.graph.equate(&current, &next, &self.rules.0[rule].name) == Verdict::Unequal {
                let used = outcomes.into_iter().filter_map(|(before, outcome)| {
                    Some([
                        Poly::term(before, Coeff::ONE),
                        outcome.filter(|own| own.0 == rule)?.1,
                    ])
                });
                let values = &mut self.graph.analysis;
                let instance = used
                    .into_iter()
                    .find(|sides| values.of(&sides[0]) != values.of(&sides[1]))
                    .unwrap_or([current, next]);
                return Err(self.rules.0[rule].refuted(self.store(), &instance));
            }
            current = next;
        }
        Ok(current)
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
        .take(64)
        .flatten()
        .next()
}
