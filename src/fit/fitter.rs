//! The fits of one expression, from zeros and poles to confirmed forms.

use std::sync::Arc;

use super::{
    catalogue, coefficients::combine, gave_up::GaveUp, grade::Grading, letters::Alphabet,
    settings::Settings, sparse, witness::Witness, zeros_and_poles::ZerosAndPoles,
};
use crate::{
    control::Work,
    cost::Prices,
    expr::{Mono, OrderedMap, Poly, Store},
    numeric::{Evaluate, Sampler},
};

/// Every form that it returns was confirmed with a prime that had no part in finding it.
pub struct Fitter {
    pub alphabet: Arc<Alphabet>,
    pub prices: Prices,
    pub grading: Grading,
    pub witness: Witness,
    pub settings: Settings,
    /// The first field that coefficients are solved in.
    sampler: Sampler,
}

impl Fitter {
    /// For forms in a copy of the alphabet's store.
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
            witness: Witness::new(sampler),
            settings,
            sampler: sampler.clone(),
        }
    }

    /// The value as a combination of these products.
    pub fn combine(
        &mut self,
        store: &Store,
        value: &dyn Evaluate,
        products: &[Mono],
    ) -> Result<Poly, GaveUp> {
        let control = &self.settings.control;
        combine(
            store,
            value,
            products,
            &self.sampler,
            &mut self.witness,
            control,
        )
    }

    pub fn zeros_and_poles(
        &mut self,
        store: &Store,
        value: &dyn Evaluate,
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
        value: &dyn Evaluate,
        known: &ZerosAndPoles,
    ) -> Result<Poly, GaveUp> {
        let product = known.product(store)?;
        let in_invariants = catalogue::in_invariants(store, &product, &known.grade[1..]);
        self.combine(store, value, &[in_invariants.unwrap_or(product)])
    }

    /// Short sums of products of letters with this value. It adds the work that they took to `work`.
    pub fn sums(
        &mut self,
        store: &mut Store,
        value: &dyn Evaluate,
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
            match self.combine(store, value, &products) {
                Ok(sum) => sums.push(sum),
                Err(failure) => reason = failure,
            }
        }
        if sums.is_empty() {
            Err(reason)
        } else {
            Ok(sums)
        }
    }

    /// The letters of the true denominator with their orders, and whether those are all.
    pub fn poles(&mut self, store: &mut Store, value: &Poly) -> (Vec<(Poly, i32)>, bool) {
        let (mut poles, mut complete) = (OrderedMap::<Poly, i32>::default(), true);
        for (spectators, part) in self.grading.split(store, value) {
            if self.witness.confirms(store, &part, &Poly::ZERO) {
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
                    complete &= known.unknown_poles == 0;
                    let letters = known.letters.iter().map(|letter| letter.poly.clone());
                    factors.extend(letters.zip(known.orders_of_poles().map(|order| -order)));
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

#[cfg(test)]
mod tests {
    use super::*;
    use crate::{
        Kinematics,
        control::Effort,
        cost::{Cost, Shape},
        fit::scaling,
        numeric::{AtPoint, agree},
        testing::Sums,
    };

    /// An expression that gives nothing away but its values.
    struct BlackBox(Poly);

    impl Evaluate for BlackBox {
        fn at(&self, store: &Store, point: &mut dyn AtPoint) -> Option<u64> {
            point.value_of(store, &self.0)
        }
    }

    /// The size of the shortest form that is found from the values of a text.
    fn size_from_values(legs: usize, text: &str) -> u64 {
        let mut sums = Sums::at(legs);
        let alphabet = Alphabet::new(&mut sums.store, Prices::new(&Cost::Size));
        let (value, store) = (BlackBox(sums.read(text)), &mut sums.store);
        let settings = Settings {
            shape: Shape::Nested,
            effort: Effort::DEFAULT,
            seed: 0,
            control: Default::default(),
        };
        let mut fitter = Fitter::new(store, alphabet.into(), &Sampler::new(1), settings);
        let known = fitter.zeros_and_poles(store, &value).unwrap();
        let form = match fitter.product(store, &value, &known) {
            Ok(product) => product,
            Err(_) => fitter
                .sums(store, &value, &known, &mut 0)
                .unwrap()
                .remove(0),
        };
        assert!(agree(store, &value.0, &form, &mut Sampler::new(2)));
        store.size(&form)
    }

    #[test]
    fn a_product_is_found_from_values_alone() {
        let two_orders = "3/7/(<12><23><34><45><51>) + 3/7/(<12><23><35><54><41>)";
        assert_eq!(size_from_values(5, two_orders), 7);
    }

    #[test]
    fn a_sum_with_a_double_pole_is_found_from_values_alone() {
        // s₁₂ + s₁₃ + s₂₃ is s₄₅.
        let sum = "5*<35>[35]<14>[14]/(<34>[34]) + (<12>[12] + <13>[13] + <23>[23])^3/(<25>[25])^2";
        assert!(size_from_values(5, sum) <= 16);
    }

    #[test]
    fn scaling_gives_the_grade_that_the_text_has() {
        let legs = Kinematics::legs(5).massive("k5", "m").vectors(["q"]);
        let mut sums = Sums::under(legs.massless(["k7"]));
        let value = sums.read("m^3*Spab(k1,q,k2)^2*Spa2(k3,k7)/Spb2(k7,k4)^3");
        let mut grading = Grading::new(&sums.store);
        let read = grading.poly(&sums.store, &value);
        assert_eq!(read.as_ref().map(|grade| grade[0]), Some(5));
        assert_eq!(
            scaling::grade(&sums.store, &BlackBox(value), &grading),
            read
        );
        let mixed = BlackBox(sums.read("Spa2(k1,k2) + Spb2(k1,k2)"));
        assert_eq!(scaling::grade(&sums.store, &mixed, &grading), None);
    }
}
