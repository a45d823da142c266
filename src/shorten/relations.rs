//! The relations among the letters of an alphabet, and of one expression.

use itertools::Itertools;

use super::moves::{Moves, Values};
use crate::{
    control::Control,
    cost::Prices,
    expr::{Poly, Store},
    fit::{GaveUp, Grading, Letter, product::degree, slices},
    numeric::{Evaluator, Point, Prime, Sampler},
};

/// The highest mass dimension of the products that are related, and the most such products.
const HIGHEST_DIMENSION: i64 = 4;
const MOST_PRODUCTS: u64 = 250_000;

#[derive(Clone)]
pub struct Relations {
    pub letters: Vec<Letter>,
    pub moves: Moves,
    points: [Point<Prime>; 3],
}

impl Relations {
    pub fn new(
        store: &Store,
        letters: &[Letter],
        prices: &mut Prices,
        control: &Control,
    ) -> Result<Relations, GaveUp> {
        let (mut sampler, mut grading) = (Sampler::new(0), Grading::new(store));
        let mut point = || {
            sampler
                .sample(store, &[])
                .map(|at| at.point)
                .map_err(|_| GaveUp::Undefined)
        };
        let points = [point()?, point()?, point()?];
        let mut mass = |id| {
            let price = prices.poly(store, &Poly::atom(id));
            Letter::new(store, Poly::atom(id), price, &mut grading, &mut slices())
        };
        let masses = store.masses().unique().filter_map(&mut mass);
        let all = masses.chain(letters.iter().cloned()).collect_vec();
        let dimensions = all.iter().map(|letter| letter.grade[0]).collect_vec();
        let mut relations = Relations {
            letters: Vec::new(),
            moves: Moves::new(
                sampler.field,
                grading.zero(),
                highest_dimension(&dimensions),
            ),
            points,
        };
        let mut at = relations.evaluators();
        for letter in all {
            let is_new = |&values: &Values| relations.moves.find(&letter.grade, values).is_none();
            if let Some(values) = values(store, &mut at, &letter.poly).filter(is_new) {
                relations.add(letter, values);
            }
        }
        relations.moves.relate(control).map(|()| relations)
    }

    pub fn evaluators(&self) -> [Evaluator<Prime>; 3] {
        self.points.clone().map(Evaluator::new)
    }

    pub fn add(&mut self, letter: Letter, values: Values) -> u16 {
        let number = self.letters.len() as u16;
        self.moves.add_letter(number, &letter.grade, values);
        self.letters.push(letter);
        number
    }

    /// The mass dimension of a product of letters.
    pub fn dimension(&self, product: &[(u16, i16)]) -> i64 {
        degree(product, |letter| self.letters[letter].grade[0])
    }

    /// A product of letters as one term.
    pub fn term(&self, store: &mut Store, product: &[(u16, i16)]) -> Option<Poly> {
        product
            .iter()
            .try_fold(Poly::one(), |all, &(letter, power)| {
                let base = store.group(self.letters[usize::from(letter)].poly.clone());
                let (mono, unit) = base.as_term()?;
                Some(all.times(&mono.pow(power.into()), &unit.pow(power.into())))
            })
    }
}

/// `None` unless all three are defined, and none is zero.
pub fn values(store: &Store, at: &mut [Evaluator<Prime>; 3], poly: &Poly) -> Option<Values> {
    let [a, b, c] = at
        .each_mut()
        .map(|at| at.poly(store, poly).filter(|&value| value != 0));
    Some([a?, b?, c?])
}

/// The products of letters with these dimensions must stay few enough to be compared.
fn highest_dimension(dimensions: &[i64]) -> i64 {
    let mut counts = [0u64; HIGHEST_DIMENSION as usize + 1];
    counts[0] = 1;
    for &dimension in dimensions.iter().filter(|&&dimension| dimension > 0) {
        for total in dimension as usize..counts.len() {
            counts[total] = counts[total].saturating_add(counts[total - dimension as usize]);
        }
    }
    counts
        .iter()
        .rposition(|&count| count <= MOST_PRODUCTS)
        .unwrap_or(0) as i64
}
