//! The order in which the kinds of rewrite take turns.

use itertools::Itertools;
use ordered_float::OrderedFloat;

use super::{
    Cost, Search,
    factor::Factorer,
    graph::{COLLECT, Forms, Verdict},
    rules::Builtin,
    walk::{Guide, Plan},
};
use crate::expr::{AtomId, Coeff, Map, Mono, Poly, Result, Set, Store};

/// The work allowed for rewriting one sum at the default effort.
const ALLOWANCE: u64 = 30_000_000;

/// A sum with more factors than this goes to the computed rewrites before the identities.
const LONG: usize = 1500;

/// A flat sum of no more terms than this is not fitted at the default effort, since the walk has seen all near it.
const FEW_TERMS: usize = 3;

/// The size of the longest sum that counts as a factor of a simple fraction.
const SHORT_SUM: u64 = 12;

/// The most terms that are multiplied out in order to look for a shorter form.
const EXPANDED: usize = 5000;

/// How long the identities are tried on a sum.
#[derive(Clone, Copy, Default)]
pub struct Care {
    /// Of a walk on the sum, and of one on a group in it.
    patience: [u64; 2],
    /// Sums from a walk that are factored in full.
    keep: usize,
    factoring: u64,
}

const THOROUGH: Care = Care {
    patience: [24, 3],
    keep: 4,
    factoring: 600,
};
/// For a computed form, which is seldom far from the best.
const LIGHT: Care = Care {
    patience: [4, 1],
    keep: 2,
    factoring: 120,
};

/// A group below the line cannot be multiplied out, and a power of one should not be before it is short.
const STAYS_WHOLE: fn(i32) -> bool = |power| power != 1;

impl Search<'_> {
    /// The cheapest form that is found.
    pub fn run(&mut self, given: &Poly) -> Result<Poly> {
        let root = self.graph.insert(given);
        let mut best = self.reduce(given)?;
        self.report(&best);
        // A flat walk is quick, and leaves little to compute. Nested forms come sooner from values.
        let walks_first = !self.rules.has(Builtin::Factors)
            || (*self.cost == Cost::Flat && self.store().length(&best) <= LONG);
        if walks_first {
            best = self.rewrite(&best, THOROUGH)?;
        }
        self.report(&best);
        let (assembled, computed) = self.by_parts(&best)?;
        self.report(&assembled);
        if assembled != best || !walks_first {
            let margin = if self.effort > 1 { 3.0 } else { 1.1 };
            let far_better = computed && margin * self.measure(&assembled) < self.measure(&best);
            let mut forms =
                vec![self.rewrite(&assembled, if computed { LIGHT } else { THOROUGH })?];
            forms.push(if walks_first || far_better {
                best
            } else {
                self.rewrite(&best, THOROUGH)?
            });
            best = self.shaped(forms)?;
        }
        if *self.cost == Cost::Flat {
            return self.over_one_denominator(&best);
        }
        if *self.cost == Cost::Fractions {
            return self.as_fractions(&best);
        }
        loop {
            self.report(&best);
            self.merge_equal_values();
            let extracted = self.graph.extract(root, &mut self.prices)?;
            if self.measure(&extracted) > self.measure(&best) - 0.5 {
                return Ok(self.cheapest([best, extracted]));
            }
            best = self.rewrite(&extracted, LIGHT)?;
        }
    }

    pub(super) fn report(&mut self, form: &Poly) {
        let size = if *self.cost == Cost::Flat {
            self.measure(form) as u64
        } else {
            self.store().size(form)
        };
        self.stats.history.push((self.budget.spent, size));
        self.budget
            .control
            .progress
            .iter()
            .for_each(|report| report(size));
    }

    /// An amount of work, given for the default effort, at the effort in force.
    pub(super) fn scale(&self, base: u64) -> u64 {
        [base / 8, base, base * 6, base * 36][usize::from(self.effort.min(3))].max(1)
    }

    fn measure(&mut self, poly: &Poly) -> f64 {
        let store = &self.graph.analysis.store;
        if *self.cost == Cost::Flat {
            self.prices.flat(store, poly)
        } else {
            self.prices.poly(store, poly)
        }
    }

    /// The first of the cheapest.
    fn cheapest(&mut self, forms: impl IntoIterator<Item = Poly>) -> Poly {
        forms
            .into_iter()
            .min_by_key(|form| OrderedFloat(self.measure(form)))
            .unwrap_or_default()
    }

    /// The cheapest, once each has the shape that the cost asks for.
    fn shaped(&mut self, forms: Vec<Poly>) -> Result<Poly> {
        let forms = match self.cost {
            Cost::Flat => forms
                .iter()
                .map(|form| self.flattened(form))
                .try_collect()?,
            Cost::Fractions => forms
                .iter()
                .map(|form| self.as_fractions(form))
                .try_collect()?,
            _ => forms,
        };
        Ok(self.cheapest(forms))
    }

    /// Takes a form for `before` if the e-graph agrees that it is equal.
    fn step(&mut self, before: &Poly, after: Poly, rule: Option<Builtin>) -> Poly {
        if after == *before
            || self
                .graph
                .equate(before, &after, rule.map_or(COLLECT, Builtin::name))
                != Verdict::Equal
        {
            return before.clone();
        }
        rule.into_iter()
            .for_each(|rule| self.stats.applied(self.rules.position(rule)));
        after
    }

    /// Searches with the identities, on a fresh allowance.
    fn rewrite(&mut self, poly: &Poly, care: Care) -> Result<Poly> {
        self.care = care;
        self.budget.allow(self.scale(ALLOWANCE));
        self.polish(poly, 0)
    }

    /// The sum with its mixed groups multiplied out, and its parts of one grade each.
    pub(super) fn parts(&mut self, poly: &Poly) -> (Poly, Vec<(Mono, Poly)>) {
        let store = &self.graph.analysis.store;
        let mixed: Set<AtomId> = store
            .groups_in(poly)
            .into_iter()
            .filter(|&id| self.grading.atom(store, id).is_none())
            .collect();
        let opened = self.expanded(poly, 4 * EXPANDED, |id| mixed.contains(&id));
        let parts = self.grading.split(&self.graph.analysis.store, &opened);
        (opened, parts)
    }

    /// Splits a sum into parts that no identity mixes, and finds each part's best form alone.
    /// Also tells whether the computed rewrites had a form for every part.
    fn by_parts(&mut self, poly: &Poly) -> Result<(Poly, bool)> {
        let (opened, parts) = self.parts(poly);
        let alone = parts.len() == 1;
        let store = &mut self.graph.analysis.store;
        let grouped: Poly = parts
            .into_iter()
            .flat_map(|(spectators, part)| store.enclose(part).times(&spectators, &Coeff::ONE))
            .collect();
        let grouped = self.step(&opened, grouped, None);
        let (mut images, mut computed) = (Map::default(), true);
        for id in grouped.distinct_atoms() {
            if let Some(part) = self
                .store()
                .as_group(id)
                .cloned()
                .filter(|_| self.grading.atom(&self.graph.analysis.store, id).is_some())
            {
                let fit = *self.cost != Cost::Flat || part.len() > FEW_TERMS || self.effort > 1;
                let mut forms = self
                    .as_zero(&part)
                    .map_or_else(|| self.in_letters(&part, fit), |zero| vec![zero]);
                computed &= !forms.is_empty();
                if forms.is_empty() && !alone {
                    forms.push(part.clone());
                }
                let polished: Vec<Poly> = forms
                    .iter()
                    .map(|form| self.rewrite(form, if *form == part { THOROUGH } else { LIGHT }))
                    .try_collect()?;
                let best = self.cheapest(polished.into_iter().chain([part]));
                images.insert(id, best);
            }
        }
        let assembled = self.graph.substitute(&grouped, &images)?;
        let keep =
            self.rules.has(Builtin::CommonFactors) || self.measure(&assembled) < self.measure(poly);
        Ok(if keep {
            (assembled, computed && !images.is_empty())
        } else {
            (poly.clone(), false)
        })
    }

    /// The sum with these groups multiplied out, unless that gives more than `most` terms.
    fn expanded(&mut self, poly: &Poly, most: usize, wanted: impl Fn(AtomId) -> bool) -> Poly {
        let store = &mut self.graph.analysis.store;
        let test = |store: &Store, id: AtomId| wanted(id) && !store.facts(id).loose;
        if !self.rules.has(Builtin::Expand)
            || store.expanded_length(poly, &test) > most.max(2 * poly.len())
        {
            return poly.clone();
        }
        let clock = self.stats.start();
        let flat = store.expand(poly, &test).unwrap_or_else(|_| poly.clone());
        self.stats.matched(
            self.rules.position(Builtin::Expand),
            usize::from(flat != *poly),
            clock,
        );
        self.budget.spend(50 * flat.len() as u64);
        self.step(poly, flat, Some(Builtin::Expand))
    }

    fn factored(&mut self, poly: &Poly, thorough: u64) -> Poly {
        if !self.rules.has(Builtin::CommonFactors) || self.budget.control.is_stopped() {
            return poly.clone();
        }
        let clock = self.stats.start();
        let thorough = if self.budget.is_spent() {
            0
        } else {
            self.scale(thorough)
        };
        let mut factorer =
            Factorer::new(&mut self.graph.analysis.store, &mut self.prices, thorough);
        let (factored, work) = (factorer.factor(poly), factorer.work);
        self.budget.spend(300 * work);
        self.stats.matched(
            self.rules.position(Builtin::CommonFactors),
            usize::from(factored != *poly),
            clock,
        );
        let factored = self.store().ungroup(factored);
        self.step(poly, factored, Some(Builtin::CommonFactors))
    }

    /// The best form of a sum that identities and common factors reach, in it and in its groups.
    fn polish(&mut self, poly: &Poly, depth: usize) -> Result<Poly> {
        if let Some(known) = self.polished.get(poly) {
            return Ok(known.clone());
        }
        // A group's best form may hold that group again, for instance under a common factor.
        self.polished.insert(poly.clone(), poly.clone());
        let best = match self.cost {
            Cost::Flat => self.polish_flat(poly, depth)?,
            Cost::Fractions => self.polish_fractions(poly, depth)?,
            _ => self.polish_nested(poly, depth)?,
        };
        self.polished.insert(poly.clone(), best.clone());
        self.polished.insert(best.clone(), best.clone());
        Ok(best)
    }

    fn polish_nested(&mut self, poly: &Poly, depth: usize) -> Result<Poly> {
        let patience = self.scale(self.care.patience[depth.min(1)]) as usize;
        let plan = |guide, keep| Plan {
            guide,
            patience,
            breadth: 8,
            keep,
            whole: false,
        };
        let mut best = self.inside(poly, depth, STAYS_WHOLE)?;
        for round in 0.. {
            let (before, flat) = (
                self.measure(&best),
                self.expanded(&best, EXPANDED, |_| true),
            );
            let mut forms = vec![self.inside(&flat, depth, STAYS_WHOLE)?];
            forms[0] = self.walk(&forms[0], plan(Guide::Terms, 1))?.remove(0);
            if forms[0].len() > 1 && self.rules.has(Builtin::CommonFactors) {
                forms.extend(self.walk(
                    &forms[0],
                    plan(Guide::Factored, if depth == 0 { self.care.keep } else { 1 }),
                )?);
            }
            forms.extend([flat.clone(), best.clone()]);
            if flat != best {
                let inner = self.inside(&best, depth, |_| true)?;
                forms.extend(self.walk(&inner, plan(Guide::Terms, 1))?);
            }
            let factored = forms
                .into_iter()
                .unique()
                .map(|form| self.factored(&form, self.care.factoring))
                .collect_vec();
            let factored = self.cheapest(factored);
            let inner = self.inside(&factored, depth, |_| true)?;
            let again = if inner == factored {
                inner
            } else {
                self.factored(&inner, self.care.factoring / 3)
            };
            best = self.cheapest([best, again, factored]);
            if self.measure(&best) > before - 0.5
                || self.budget.is_spent()
                || (depth > 0 && round > 0)
            {
                break;
            }
        }
        Ok(self.cheapest([poly.clone(), best]))
    }

    fn polish_flat(&mut self, poly: &Poly, depth: usize) -> Result<Poly> {
        let is_long = self.store().expanded_length(poly, &|_, _| true) > EXPANDED;
        let inner = self.inside(poly, depth, if is_long { |_| true } else { STAYS_WHOLE })?;
        let flat = self.flattened(&inner)?;
        let patience = self.scale(if depth == 0 { 120 } else { 8 }) as usize;
        Ok(self
            .walk(
                &flat,
                Plan {
                    guide: Guide::Flat,
                    patience,
                    breadth: 8,
                    keep: 1,
                    whole: depth == 0 && self.stats.history.len() == 1,
                },
            )?
            .remove(0))
    }

    fn polish_fractions(&mut self, poly: &Poly, depth: usize) -> Result<Poly> {
        let inner = self.inside(poly, depth, STAYS_WHOLE)?;
        let plan = Plan {
            guide: Guide::Terms,
            patience: self.scale(self.care.patience[depth.min(1)]) as usize,
            breadth: 8,
            keep: 1,
            whole: false,
        };
        let starts = [
            self.as_fractions(&inner)?,
            self.expanded(&inner, EXPANDED, |_| true),
        ];
        let ends = starts
            .iter()
            .unique()
            .map(|start| self.walk(start, plan))
            .flatten_ok()
            .try_collect()?;
        self.shaped(ends)
    }

    /// Multiplies out all sums above the line but the short ones, such as ⟨1|2+3|4].
    fn as_fractions(&mut self, poly: &Poly) -> Result<Poly> {
        let is_long = |store: &Store, id: AtomId| {
            let mut factors = store
                .as_group(id)
                .into_iter()
                .flat_map(|inner| inner.terms())
                .flat_map(|term| term.0.factors());
            let nested = factors.any(|&(id, power)| power < 0 || store.as_group(id).is_some());
            store.facts(id).kinematic
                && !store.facts(id).loose
                && (nested || store.facts(id).size > SHORT_SUM)
        };
        let fractions = self.graph.analysis.store.expand(poly, &is_long)?;
        Ok(self.step(poly, fractions, Some(Builtin::Expand)))
    }

    /// Polishes the groups of a sum: those whose power passes the test.
    fn inside(&mut self, poly: &Poly, depth: usize, wanted: fn(i32) -> bool) -> Result<Poly> {
        let factors = poly
            .terms()
            .iter()
            .flat_map(|term| term.0.factors())
            .filter(|factor| wanted(factor.1));
        let groups = factors
            .map(|factor| factor.0)
            .filter(|&id| self.store().as_group(id).is_some() && self.store().facts(id).kinematic)
            .unique()
            .collect_vec();
        let mut images = Map::default();
        for id in groups.into_iter().filter(|_| depth < 60) {
            let inner = self.store().as_group(id).cloned().unwrap_or_default();
            let is_new = !self.polished.contains_key(&inner) && !self.budget.is_spent();
            let mut best = self.polish(&inner, depth + 1)?;
            if is_new && best.len() > 1 && self.store().size(&best) > 6 && !wanted(1) {
                let product = self
                    .as_zero(&best)
                    .or_else(|| self.in_letters(&best, false).pop());
                best = self.cheapest([best].into_iter().chain(product));
                self.polished.insert(inner.clone(), best.clone());
            }
            images.extend((best != inner).then_some((id, best)));
        }
        if images.is_empty() {
            Ok(poly.clone())
        } else {
            self.graph.substitute(poly, &images)
        }
    }

    /// Flat terms that all have the same sums below the line, and none above it.
    fn flattened(&mut self, poly: &Poly) -> Result<Poly> {
        let flat = self.graph.analysis.store.over_common_denominator(poly)?;
        Ok(self.step(poly, flat, Some(Builtin::Expand)))
    }

    fn over_one_denominator(&mut self, poly: &Poly) -> Result<Poly> {
        let flat = self.flattened(poly)?;
        let fraction = self.graph.analysis.store.as_fraction(&flat);
        Ok(self.step(&flat, fraction, None))
    }
}
