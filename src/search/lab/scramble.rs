//! Short expressions, made long by the loaded rules.

use fastrand::Rng;
use itertools::Itertools;

use crate::{
    expr::{
        AtomId, Coeff, Error, Expr, Hand, Kinematics, Mono, Poly, Result, Store, Sym, raise::raise,
    },
    numeric::{Evaluator, Prime, Sampler},
    rules::{Relations, Rules},
};

pub struct Scrambler {
    store: Store,
    relations: Relations,
    rules: usize,
    at: Evaluator<Prime>,
    legs: Vec<Sym>,
    rng: Rng,
}

impl Scrambler {
    pub fn new(legs: usize, rules: Rules, seed: u64) -> Result<Scrambler> {
        let count = rules.0.len();
        let mut store = Store::new(&Kinematics::legs(legs).resolved()?);
        let relations = Relations::new(&rules, &mut store)?;
        let at = Sampler::new(seed)
            .sample(&store, &[])
            .map_err(|_| Error::new("these kinematics have no point"))?;
        Ok(Scrambler {
            legs: store.conserved.iter().map(|leg| leg.0).collect(),
            store,
            relations,
            rules: count,
            at,
            rng: Rng::with_seed(seed),
        })
    }

    /// A product of brackets between random legs, given by their positions among four distinct ones.
    fn brackets(&mut self, all: &[(Hand, usize, usize, i32)]) -> Result<Poly> {
        self.rng.shuffle(&mut self.legs);
        all.iter()
            .try_fold(Poly::one(), |product, &(hand, i, j, power)| {
                let bracket = self.store.bracket(hand, self.legs[i], self.legs[j]);
                Ok(product.mul(&self.store.power(bracket, power)?))
            })
    }

    /// Terms of one weight and dimension, each a few cross-ratios away from the first.
    fn target(&mut self, terms: usize) -> Result<Poly> {
        let mut first = Poly::one();
        for at in 0..self.rng.usize(5..=self.legs.len() + 6) {
            let hand = Hand::BOTH[self.rng.usize(..2)];
            first = first.mul(&self.brackets(&[(hand, 0, 1, if at % 3 == 2 { -1 } else { 1 })])?);
        }
        let mut all = first.clone();
        for _ in 1..self.rng.usize(1..=terms) {
            let mut term = first.scale(&Coeff::sign(self.rng.bool()));
            for _ in 0..self.rng.usize(1..=2) {
                let (first_hand, mixed) = (Hand::BOTH[self.rng.usize(..2)], self.rng.bool());
                let other = if mixed {
                    first_hand.other()
                } else {
                    first_hand
                };
                let cross = [
                    (first_hand, 0, 1, 1),
                    (first_hand, 2, 3, 1),
                    (first_hand, 0, 2, -1),
                    (first_hand, 1, 3, -1),
                ];
                term = term.mul(&self.brackets(&if mixed {
                    [
                        (first_hand, 0, 1, 1),
                        (other, 0, 1, 1),
                        (first_hand, 2, 3, -1),
                        (other, 2, 3, -1),
                    ]
                } else {
                    cross
                })?);
            }
            all = all.add(&term);
        }
        Ok(if all.is_zero() { first } else { all })
    }

    /// Replaces one bracket, in every term that has it in a numerator, by what a rule makes it equal to.
    fn step(&mut self, poly: &Poly) -> Result<Poly> {
        let above: Vec<AtomId> = poly
            .terms()
            .iter()
            .flat_map(|term| term.0.factors())
            .filter(|factor| factor.1 > 0)
            .map(|factor| factor.0)
            .unique()
            .collect();
        let Some(chosen) = self.rng.choice(above) else {
            return Ok(poly.clone());
        };
        for other in self.store.brackets().collect_vec() {
            self.relations.cover(
                &mut self.store,
                &mut self.at,
                &Poly::term(Mono::from_iter([(chosen, 1), (other, 1)]), Coeff::ONE),
            )?;
        }
        let moves = (0..self.rules).map(|rule| {
            self.relations
                .moves(rule)
                .filter(|step| step.lead.exponent(chosen) > 0)
                .collect_vec()
        });
        let Some(step) = self
            .rng
            .choice(moves.filter(|of_rule| !of_rule.is_empty()).collect_vec())
            .and_then(|of_rule| self.rng.choice(of_rule))
        else {
            return Err(Error::new("none of the loaded rules can replace a bracket"));
        };
        self.store.map_terms(poly, |_, mono| {
            Ok((mono.exponent(chosen) > 0).then(|| step.image.times(mono, &Coeff::ONE)))
        })
    }

    /// A scrambled expression and its target.
    pub fn case(&mut self, terms: usize, identities: usize) -> Result<[Expr; 2]> {
        let target = self.target(terms)?;
        let mut scrambled = target.clone();
        for _ in 0..identities {
            // Of a few random steps the shortest is taken, or the length would multiply at each.
            let tries: Vec<Poly> = (0..3).map(|_| self.step(&scrambled)).try_collect()?;
            scrambled = tries
                .into_iter()
                .min_by_key(|next| {
                    if next.len() > scrambled.len() {
                        next.len()
                    } else {
                        usize::MAX
                    }
                })
                .unwrap_or_default();
        }
        Ok([scrambled, target].map(|poly| {
            let fraction = self.store.as_fraction(&poly);
            raise(&self.store, &fraction)
        }))
    }
}
