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
use crate::expr::{AtomId, Coeff, Map, Poly, Result, Set};

/// The work allowed for rewriting one sum at the default effort.
const ALLOWANCE: u64 = 30_000_000;

/// A sum with more factors than this goes to the computed rewrites before the identities.
const LONG: usize = 1500;

/// A flat sum of no more terms than this is not fitted at the default effort, since the walk has seen all near it.
const FEW_TERMS: usize = 3;

/// The most terms that are multiplied out in order to look for a shorter form.
const EXPANDED: usize = 5000;

/// A group below the line cannot be multiplied out, and a power of one should not be before it is short.
const STAYS_WHOLE: fn(i32) -> bool = |power| power != 1;

impl Search<'_> {
    /// The cheapest form that is found.
    pub fn run(&mut self, given: &Poly) -> Result<Poly> {
        let root = self.graph.insert(given);
        let mut best = self.reduce(given)?;
        let long = self.store().length(&best) > LONG && self.rules.has(Builtin::Factors);
        if !long {
            best = self.rewrite(&best)?;
        }
        let assembled = self.by_parts(&best)?;
        if assembled != best || long {
            let far_better = 3.0 * self.measure(&assembled) < self.measure(&best);
            let mut forms = vec![self.rewrite(&assembled)?];
            forms.push(if long && !far_better { self.rewrite(&best)? } else { best });
            best = self.shaped(forms)?;
        }
        if *self.cost == Cost::Flat {
            return self.over_one_denominator(&best);
        }
        loop {
            self.merge_equal_values();
            let extracted = self.graph.extract(root, &mut self.prices)?;
            if self.measure(&extracted) > self.measure(&best) - 0.5 {
                return Ok(self.cheapest([best, extracted]));
            }
            best = self.rewrite(&extracted)?;
        }
    }

    /// 1 at the default effort.
    pub(super) fn scale(&self, base: u64) -> u64 {
        [base / 8, base, base * 6, base * 36][usize::from(self.effort.min(3))].max(1)
    }

    fn measure(&mut self, poly: &Poly) -> f64 {
        let store = &self.graph.analysis.store;
        if *self.cost == Cost::Flat { self.prices.flat(store, poly) } else { self.prices.poly(store, poly) }
    }

    /// The first of the cheapest.
    fn cheapest(&mut self, forms: impl IntoIterator<Item = Poly>) -> Poly {
        forms.into_iter().min_by_key(|form| OrderedFloat(self.measure(form))).unwrap_or_default()
    }

    /// The cheapest, once each has the shape that the cost asks for.
    fn shaped(&mut self, forms: Vec<Poly>) -> Result<Poly> {
        let forms = if *self.cost == Cost::Flat { forms.iter().map(|form| self.flattened(form)).try_collect()? } else { forms };
        Ok(self.cheapest(forms))
    }

    /// Takes a form for `before` if the e-graph agrees that it is equal.
    fn step(&mut self, before: &Poly, after: Poly, rule: Option<Builtin>) -> Poly {
        if after == *before || self.graph.equate(before, &after, rule.map_or(COLLECT, Builtin::name)) != Verdict::Equal {
            return before.clone();
        }
        rule.into_iter().for_each(|rule| self.stats.applied(self.rules.position(rule)));
        after
    }

    /// Searches with the identities, on a fresh allowance.
    fn rewrite(&mut self, poly: &Poly) -> Result<Poly> {
        self.budget.allow(self.scale(ALLOWANCE));
        let best = self.polish(poly, 0)?;
        self.budget.control.progress.iter().for_each(|report| report(self.store().size(&best)));
        Ok(best)
    }

    /// Splits a sum into parts that no identity mixes, and finds each part's best form alone.
    fn by_parts(&mut self, poly: &Poly) -> Result<Poly> {
        let store = &mut self.graph.analysis.store;
        let mut mixed: Set<AtomId> = Set::default();
        store.groups_in(poly).into_iter().for_each(|id| mixed.extend(self.grading.atom(store, id).is_none().then_some(id)));
        let opened = self.expanded(poly, 4 * EXPANDED, |id| mixed.contains(&id));
        let parts = self.grading.split(&self.graph.analysis.store, &opened);
        let alone = parts.len() == 1;
        let store = &mut self.graph.analysis.store;
        let grouped: Poly = parts.into_iter().flat_map(|(spectators, part)| store.enclose(part).times(&spectators, &Coeff::ONE)).collect();
        let grouped = self.step(&opened, grouped, None);
        let mut images = Map::default();
        for id in grouped.distinct_atoms() {
            if let Some(part) = self.store().as_group(id).cloned().filter(|_| self.grading.atom(&self.graph.analysis.store, id).is_some()) {
                let fit = *self.cost != Cost::Flat || part.len() > FEW_TERMS || self.effort > 1;
                let mut forms = self.as_zero(&part).map_or_else(|| self.in_letters(&part, fit), |zero| vec![zero]);
                if forms.is_empty() && !alone {
                    forms.push(part.clone());
                }
                let polished: Vec<Poly> = forms.iter().map(|form| self.rewrite(form)).try_collect()?;
                let best = self.cheapest(polished.into_iter().chain([part]));
                images.insert(id, best);
            }
        }
        let assembled = self.graph.substitute(&grouped, &images)?;
        Ok(if self.rules.has(Builtin::CommonFactors) || self.measure(&assembled) < self.measure(poly) { assembled } else { poly.clone() })
    }

    /// The sum with these groups multiplied out, unless that gives more than `most` terms.
    fn expanded(&mut self, poly: &Poly, most: usize, wanted: impl Fn(AtomId) -> bool) -> Poly {
        let store = &mut self.graph.analysis.store;
        let test = |store: &crate::expr::Store, id: AtomId| wanted(id) && !store.facts(id).loose;
        if !self.rules.has(Builtin::Expand) || store.expanded_length(poly, &test) > most.max(2 * poly.len()) {
            return poly.clone();
        }
        let flat = store.expand(poly, &test).unwrap_or_else(|_| poly.clone());
        self.budget.spend(50 * flat.len() as u64);
        self.step(poly, flat, Some(Builtin::Expand))
    }

    fn factored(&mut self, poly: &Poly, thorough: u64) -> Poly {
        if !self.rules.has(Builtin::CommonFactors) || self.budget.control.is_stopped() {
            return poly.clone();
        }
        let thorough = if self.budget.is_spent() { 0 } else { self.scale(thorough) };
        let mut factorer = Factorer::new(&mut self.graph.analysis.store, &mut self.prices, thorough);
        let (factored, work) = (factorer.factor(poly), factorer.work);
        self.budget.spend(300 * work);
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
        let best = if *self.cost == Cost::Flat { self.polish_flat(poly, depth)? } else { self.polish_nested(poly, depth)? };
        self.polished.insert(poly.clone(), best.clone());
        self.polished.insert(best.clone(), best.clone());
        Ok(best)
    }

    fn polish_nested(&mut self, poly: &Poly, depth: usize) -> Result<Poly> {
        let patience = self.scale(if depth == 0 { 24 } else { 4 }) as usize;
        let plan = |guide, keep| Plan { guide, patience, breadth: 8, keep };
        let mut best = self.inside(poly, depth, STAYS_WHOLE)?;
        for round in 0.. {
            let (before, flat) = (self.measure(&best), self.expanded(&best, EXPANDED, |_| true));
            let mut forms = vec![self.inside(&flat, depth, STAYS_WHOLE)?];
            forms[0] = self.walk(&forms[0], plan(Guide::Terms, 1))?.remove(0);
            if forms[0].len() > 1 && self.rules.has(Builtin::CommonFactors) {
                forms.extend(self.walk(&forms[0], plan(Guide::Factored, if depth == 0 { 4 } else { 1 }))?);
            }
            forms.extend([flat.clone(), best.clone()]);
            if flat != best {
                let inner = self.inside(&best, depth, |_| true)?;
                forms.extend(self.walk(&inner, plan(Guide::Terms, 1))?);
            }
            let factored = forms.into_iter().unique().map(|form| self.factored(&form, 600)).collect_vec();
            let factored = self.cheapest(factored);
            let inner = self.inside(&factored, depth, |_| true)?;
            let again = if inner == factored { inner } else { self.factored(&inner, 200) };
            best = self.cheapest([best, again, factored]);
            if self.measure(&best) > before - 0.5 || self.budget.is_spent() || (depth > 0 && round > 0) {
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
        Ok(self.walk(&flat, Plan { guide: Guide::Flat, patience, breadth: 8, keep: 1 })?.remove(0))
    }

    /// Polishes the groups of a sum: those whose power passes the test.
    fn inside(&mut self, poly: &Poly, depth: usize, wanted: fn(i32) -> bool) -> Result<Poly> {
        let factors = poly.terms().iter().flat_map(|term| term.0.factors()).filter(|factor| wanted(factor.1));
        let groups = factors.map(|factor| factor.0).filter(|&id| self.store().as_group(id).is_some() && self.store().facts(id).kinematic).unique().collect_vec();
        let mut images = Map::default();
        for id in groups.into_iter().filter(|_| depth < 60) {
            let inner = self.store().as_group(id).cloned().unwrap_or_default();
            let is_new = !self.polished.contains_key(&inner) && !self.budget.is_spent();
            let mut best = self.polish(&inner, depth + 1)?;
            if is_new && best.len() > 1 && self.store().size(&best) > 6 {
                let product = self.as_zero(&best).or_else(|| self.in_letters(&best, false).pop());
                best = self.cheapest([best].into_iter().chain(product));
                self.polished.insert(inner.clone(), best.clone());
            }
            images.extend((best != inner).then_some((id, best)));
        }
        if images.is_empty() { Ok(poly.clone()) } else { self.graph.substitute(poly, &images) }
    }

    /// Flat terms that all have the same sums below the line, and none above it.
    fn flattened(&mut self, poly: &Poly) -> Result<Poly> {
        let flat = self.graph.analysis.store.over_common_denominator(poly)?;
        Ok(self.step(poly, flat, Some(Builtin::Expand)))
    }

    fn over_one_denominator(&mut self, poly: &Poly) -> Result<Poly> {
        let flat = self.flattened(poly)?;
        let below = flat.floor().filter(|_, power| power < 0);
        let fraction = if below.is_one() { flat.clone() } else { self.graph.analysis.store.group(flat.times(&below.pow(-1), &Coeff::ONE)).times(&below, &Coeff::ONE) };
        Ok(self.step(&flat, fraction, None))
    }
}
