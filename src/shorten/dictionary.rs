//! The letters of a kinematics and of one expression, with the relations among them.

use itertools::Itertools;

use super::relations::{Relations, Values};
use crate::{
    control::Control,
    cost::Prices,
    expr::{Poly, Role, Store},
    fit::{GaveUp, Grade, Grading, Letter, product::degree},
    numeric::{Evaluator, Point, Prime, Sampler},
    passes::Weyl,
};

/// The highest mass dimension of the products that are related, and the most such products.
const HIGHEST_DIMENSION: i64 = 4;
const MOST_PRODUCTS: u64 = 250_000;

#[derive(Clone)]
pub struct Entry {
    /// One atom, or a sum of products of them.
    pub poly: Poly,
    pub grade: Grade,
    pub price: f64,
    /// For each hand, the massless legs at which it may join a chain, as bits.
    pub ends: [u32; 2],
}

impl Entry {
    pub fn new(store: &Store, poly: Poly, grade: Grade, prices: &mut Prices) -> Entry {
        let atom = poly
            .as_term()
            .and_then(|term| term.0.atoms().exactly_one().ok());
        let mut ends = [0; 2];
        if let Some(chain) = atom.and_then(|id| Weyl::of(store.atom(id))) {
            let massless = store.with_role(|role| *role == Role::Massless);
            for (leg, hand) in chain
                .ends
                .into_iter()
                .flatten()
                .zip([chain.hand, chain.last_hand()])
            {
                let place = massless.iter().position(|&known| known == leg);
                ends[hand as usize] |= place
                    .and_then(|at| 1u32.checked_shl(at as u32))
                    .unwrap_or(0);
            }
        }
        Entry {
            price: prices.poly(store, &poly),
            poly,
            grade,
            ends,
        }
    }
}

#[derive(Clone)]
pub struct Dictionary {
    pub letters: Vec<Entry>,
    pub relations: Relations,
    points: [Point<Prime>; 3],
}

impl Dictionary {
    pub fn new(
        store: &Store,
        letters: &[Letter],
        prices: &mut Prices,
        control: &Control,
    ) -> Result<Dictionary, GaveUp> {
        let (mut sampler, mut grading) = (Sampler::new(0), Grading::new(store));
        let mut point = || {
            sampler
                .sample(store, &[])
                .map(|at| at.point)
                .map_err(|_| GaveUp::Undefined)
        };
        let points = [point()?, point()?, point()?];
        let masses = store.masses().unique().map(Poly::atom).collect_vec();
        let all = masses
            .iter()
            .chain(letters.iter().map(|letter| &letter.poly))
            .collect_vec();
        let dimensions = all
            .iter()
            .filter_map(|letter| Some(grading.poly(store, letter)?[0]))
            .collect_vec();
        let mut dictionary = Dictionary {
            letters: Vec::new(),
            relations: Relations::new(
                sampler.field,
                grading.zero(),
                highest_dimension(&dimensions),
            ),
            points,
        };
        let mut at = dictionary.evaluators();
        for poly in all {
            let described = grading.poly(store, poly).zip(values(store, &mut at, poly));
            if let Some((grade, values)) =
                described.filter(|letter| dictionary.relations.find(&letter.0, letter.1).is_none())
            {
                dictionary.add(Entry::new(store, poly.clone(), grade, prices), values);
            }
        }
        dictionary.relations.relate(control).map(|()| dictionary)
    }

    pub fn evaluators(&self) -> [Evaluator<Prime>; 3] {
        self.points.clone().map(Evaluator::new)
    }

    pub fn add(&mut self, entry: Entry, values: Values) -> u16 {
        let letter = self.letters.len() as u16;
        self.relations.add_letter(letter, &entry.grade, values);
        self.letters.push(entry);
        letter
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
