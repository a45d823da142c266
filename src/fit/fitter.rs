//! The fits of one expression, from zeros and poles to confirmed forms.

use std::sync::Arc;

use super::{
    coefficients::Coefficients,
    gave_up::GaveUp,
    grade::Grading,
    letters::Alphabet,
    local,
    sparse::{self, Settings},
    zeros_and_poles::ZerosAndPoles,
};
use crate::{
    control::Work,
    cost::Prices,
    expr::{OrderedMap, Poly, Store},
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

    /// A shorter sum of products of letters, reached from this very sum.
    pub fn shorten(&mut self, store: &mut Store, value: &Poly) -> Result<Poly, GaveUp> {
        let dictionary = self.alphabet.dictionary().ok_or(GaveUp::Undefined)?;
        let spelt = local::spell(
            store,
            value,
            dictionary,
            &mut self.grading,
            &mut self.prices,
        )?;
        let proposal = local::shorten(store, spelt, &mut self.coefficients, &self.settings)?;
        self.confirm(store, value, &proposal)
            .then_some(proposal)
            .ok_or(GaveUp::Refuted)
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
