//! The fits of one expression, from zeros and poles to confirmed forms.

use std::sync::Arc;

use itertools::Itertools;
use ordered_float::OrderedFloat;

use super::{
    coefficients::Coefficients,
    gave_up::GaveUp,
    grade::Grading,
    letters::Alphabet,
    local, references,
    shifts::{Shift, in_brackets},
    sparse::{self, Settings},
    zeros_and_poles::ZerosAndPoles,
};
use crate::{
    control::Work,
    cost::Prices,
    expr::{Coeff, OrderedMap, Poly, SignedImage, Store, Sym},
    numeric::Sampler,
};

/// Every form that it returns was confirmed with a prime that had no part in finding it.
pub struct Fitter {
    alphabet: Arc<Alphabet>,
    prices: Prices,
    grading: Grading,
    coefficients: Coefficients,
    settings: Settings,
}

impl Fitter {
    /// For sums in a copy of the alphabet's store.
    pub fn new(
        store: &Store,
        alphabet: Arc<Alphabet>,
        sampler: &Sampler,
        settings: Settings,
    ) -> Fitter {
        Fitter {
            prices: alphabet.prices.clone(),
            alphabet,
            grading: Grading::new(store),
            coefficients: Coefficients::new(sampler),
            settings,
        }
    }

    /// Whether two sums agree at a fresh point of the confirming field.
    pub fn confirm(&mut self, store: &Store, value: &Poly, proposal: &Poly) -> bool {
        self.coefficients.confirm(store, value, proposal)
    }

    pub fn zeros_and_poles(
        &mut self,
        store: &Store,
        value: &Poly,
    ) -> Result<ZerosAndPoles, GaveUp> {
        if self.settings.control.is_stopped() {
            return Err(GaveUp::Stopped);
        }
        ZerosAndPoles::of(
            store,
            value,
            &self.alphabet,
            &mut self.grading,
            &mut self.prices,
        )
    }

    /// The cheapest product of letters with this value.
    pub fn product(
        &mut self,
        store: &mut Store,
        value: &Poly,
        known: &ZerosAndPoles,
    ) -> Result<Poly, GaveUp> {
        let product = known.product(store)?;
        self.coefficients
            .combine(store, value, &[product], &self.settings.control)
    }

    /// Short sums of products of letters with this value. It adds the work that they took to `work`.
    pub fn sums(
        &mut self,
        store: &mut Store,
        value: &Poly,
        known: &ZerosAndPoles,
        work: &mut Work,
    ) -> Result<Vec<Poly>, GaveUp> {
        let letters = self.alphabet.letters();
        let supports = sparse::fit(
            store,
            value,
            known,
            letters,
            &self.grading,
            &self.settings,
            work,
        )?;
        let (mut sums, mut reason) = (Vec::new(), GaveUp::NoSum);
        for products in supports {
            match self
                .coefficients
                .combine(store, value, &products, &self.settings.control)
            {
                Ok(sum) => sums.push(sum),
                Err(own) => reason = own,
            }
        }
        if sums.is_empty() {
            Err(reason)
        } else {
            Ok(sums)
        }
    }

    /// The sum without its reference spinors, each set to the momentum that leaves least of it.
    pub fn without_references(&mut self, store: &mut Store, value: &Poly) -> Option<Poly> {
        let (all, grade, mut best) = (
            references::labels(store, value),
            self.grading.poly(store, value)?,
            None,
        );
        let free = self
            .grading
            .free
            .iter()
            .zip(&grade[1 + self.grading.massless.len()..]);
        let references = free
            .filter(|own| *own.1 == 0 && all.contains(own.0))
            .map(|own| *own.0);
        for reference in references.collect_vec() {
            let sum: &Poly = best.as_ref().unwrap_or(value);
            let mut forms = Vec::new();
            for &by in all.iter().filter(|&&by| by != reference) {
                let Some(form) = references::replaced(store, sum, reference, by) else {
                    continue;
                };
                match self.coefficients.compare(store, value, &form, &[]) {
                    Some(true) => forms.push(form),
                    Some(false) => break,
                    None => {}
                }
            }
            let least = forms
                .into_iter()
                .min_by_key(|form| OrderedFloat(self.prices.poly(store, form)));
            best = least.or(best);
        }
        best
    }

    /// The cheapest sum of residues under one shift, if each is a product of letters.
    pub fn residues(&mut self, store: &mut Store, value: &Poly) -> Result<Poly, GaveUp> {
        let known = self.zeros_and_poles(store, value)?;
        let poles = known
            .letters
            .iter()
            .zip(known.powers().powers)
            .filter(|own| own.1 < 0)
            .collect_vec();
        if known.has_unknown_pole
            || !poles.iter().any(|own| own.0.is_sum())
            || known.product(store).is_ok()
        {
            return Err(GaveUp::NoSum);
        }
        let open = |store: &mut Store, poly: &Poly| {
            in_brackets(store, poly).map_err(|_| GaveUp::ManyTerms)
        };
        let poles: Vec<_> = poles
            .iter()
            .map(|own| Ok((open(store, &own.0.poly)?, own.1)))
            .try_collect()?;
        let sum = open(store, value)?;
        let legs = store.conserved.iter().map(|leg| leg.0).collect_vec();
        let mut sums = Vec::new();
        for (&i, &j) in legs
            .iter()
            .cartesian_product(&legs)
            .filter(|pair| pair.0 != pair.1)
        {
            sums.extend(self.under_shift(store, &sum, &poles, &legs, Shift { i, j }));
        }
        let least = sums
            .into_iter()
            .min_by_key(|sum| OrderedFloat(self.prices.poly(store, sum)));
        least.ok_or(GaveUp::NoSum)
    }

    fn under_shift(
        &mut self,
        store: &mut Store,
        sum: &Poly,
        poles: &[(Poly, i32)],
        legs: &[Sym],
        shift: Shift,
    ) -> Option<Poly> {
        let mut at = Sampler::new(self.settings.seed)
            .sample(store, &[sum])
            .ok()?;
        let mut terms = Vec::new();
        for (pole, power) in poles {
            let slope = shift.slope(store, pole)?;
            if at.poly(store, &slope)? != 0 {
                (*power == -1).then_some(())?;
                terms.push((pole, shift.term(store, sum, pole, &mut at)?));
            }
        }
        // The terms fall short of a value that does not vanish at large z.
        let total = terms
            .iter()
            .fold(Poly::ZERO, |total, term| total.add(&term.1));
        (!self.settings.control.is_stopped() && self.confirm(store, sum, &total)).then_some(())?;
        let mut products = Vec::new();
        for (pole, term) in terms {
            let chains = shift
                .chains(store, legs, pole)
                .into_iter()
                .chain(poles.iter().map(|own| own.0.clone()));
            let priced = chains.map(|own| (self.prices.poly(store, &own), own));
            let further = priced.sorted_by_key(|own| OrderedFloat(own.0)).collect();
            let known =
                ZerosAndPoles::among(store, &term, &self.alphabet, further, &mut self.grading)
                    .ok()?;
            products.push(known.product(store).ok()?);
        }
        self.coefficients
            .combine(store, sum, &products, &self.settings.control)
            .ok()
    }

    /// A shorter sum of products of letters, reached from this very sum.
    /// It has the same value once the images under the lines are added to both.
    pub fn shorten(
        &mut self,
        store: &mut Store,
        value: &Poly,
        lines: &[SignedImage],
    ) -> Result<Poly, GaveUp> {
        let dictionary = self.alphabet.dictionary(&self.settings.control)?;
        let spelt = local::spell(
            store,
            value,
            &dictionary,
            &mut self.grading,
            &mut self.prices,
        )?;
        let proposal = local::shorten(store, spelt, lines, &self.settings)?;
        (self.coefficients.compare(store, value, &proposal, lines) == Some(true))
            .then_some(proposal)
            .ok_or(GaveUp::Refuted)
    }

    /// The same for each part of one grade in a block. One that cannot be shortened stays.
    pub fn shorten_block(
        &mut self,
        store: &mut Store,
        block: &Poly,
        lines: &[SignedImage],
    ) -> Poly {
        let mut terms = Vec::new();
        for (spectators, part) in self.grading.split(store, block) {
            // The lines would change a factor that holds labels.
            let is_plain = spectators.atoms().all(|id| !store.facts(id).kinematic);
            let shorter = is_plain.then(|| self.shorten(store, &part, lines).ok());
            terms.extend(
                shorter
                    .flatten()
                    .unwrap_or(part)
                    .times(&spectators, &Coeff::ONE),
            );
        }
        terms.into()
    }

    /// The letters of the true denominator with their orders, and whether those are all.
    pub fn poles(&mut self, store: &mut Store, value: &Poly) -> (Vec<(Poly, i32)>, bool) {
        let (mut poles, mut complete) = (OrderedMap::<Poly, i32>::default(), true);
        for (spectators, part) in self.grading.split(store, value) {
            if self.confirm(store, &part, &Poly::ZERO) {
                continue;
            }
            let mixed = spectators.filter(|id, _| store.facts(id).kinematic);
            let mut factors: Vec<(Poly, i32)> = mixed
                .factors()
                .iter()
                .map(|&(id, power)| (Poly::atom(id), power))
                .collect();
            match self.zeros_and_poles(store, &part) {
                Ok(known) => {
                    complete &= !known.has_unknown_pole;
                    let letters = known.letters.iter().map(|letter| letter.poly.clone());
                    factors.extend(letters.zip(known.powers().powers));
                }
                Err(_) => complete = false,
            }
            for (letter, power) in factors.into_iter().filter(|factor| factor.1 < 0) {
                let order = poles
                    .entry(letter.scale(&letter.content().pow(-1)))
                    .or_insert(0);
                *order = (-power).max(*order);
            }
        }
        (poles.into_iter().collect(), complete)
    }
}
