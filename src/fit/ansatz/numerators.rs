//! Few products that span all polynomials of one grade and of bounded growth.
//!
//! They are the standard monomials of a Gröbner basis that is cut off at two letters. Its order puts
//! slow growth first, so a product is only ever replaced by others that grow no faster.

use std::rc::Rc;

use itertools::Itertools;
use ordered_float::OrderedFloat;
use smallvec::SmallVec;

use super::{growth::Growth, ranks::Ranks};
use crate::{
    expr::{Map, OrderedMap, Set},
    fit::{
        Grade, Letter,
        product::{Product, degree, times},
    },
};

/// The highest mass dimension of a generator, and of a numerator.
const GENERATOR_DIMENSION: i64 = 3;
const NUMERATOR_DIMENSION: i32 = 48;
/// The products and demands that are listed on the way to all numerators.
const ROOM: usize = 2_000_000;

/// What a product must come to: its degrees, then its grade with the mass dimension last.
type Demand = SmallVec<[i32; 24]>;

pub struct Numerators<'a> {
    letters: &'a [Letter],
    growth: &'a Growth,
    /// The letters that are no sums of products of others, each with what it meets of a demand.
    generators: Vec<(u16, Demand)>,
    /// Two generators whose product is such a sum.
    redundant: Set<[u16; 2]>,
    known: Map<Demand, Rc<[Product]>>,
    /// What is left of [`ROOM`].
    room: usize,
}

impl<'a> Numerators<'a> {
    pub fn new(letters: &'a [Letter], growth: &'a Growth, ranks: &mut Ranks) -> Option<Self> {
        let mut numerators = Numerators {
            letters,
            growth,
            generators: Vec::new(),
            redundant: Set::default(),
            known: Map::default(),
            room: ROOM,
        };
        numerators.find_generators(ranks)?;
        numerators.find_redundant_pairs(ranks)?;
        Some(numerators)
    }

    /// The numerators whose fraction has the grade of a model, and grows no faster than the value.
    /// `None` if they are too many.
    pub fn over(&mut self, denominator: &Product, model: &Product) -> Option<Vec<Product>> {
        let mut demand = self.demand(&times(model, denominator));
        for (at, degree) in self.growth.of(denominator).into_iter().enumerate() {
            demand[at] = degree + self.growth.value[at];
        }
        (*demand.last()? <= NUMERATOR_DIMENSION).then(|| self.at_most(&demand))?
    }

    /// The products of one grade that grow no faster than the value. `None` if they are too many.
    pub fn of_grade(&mut self, grade: &Grade) -> Option<Vec<Product>> {
        let entries = grade[1..]
            .iter()
            .chain(&grade[..1])
            .map(|&entry| entry as i32);
        let demand = self.growth.value.iter().copied().chain(entries).collect();
        (grade[0] <= NUMERATOR_DIMENSION.into()).then(|| self.at_most(&demand))?
    }

    fn demand(&self, product: &[(u16, i16)]) -> Demand {
        let letters = self.letters;
        let grade = |at: usize| degree(product, |letter| letters[letter].grade[at] as i32);
        let order = (1..letters[0].grade.len()).chain([0]);
        let degrees = self.growth.of(product).into_iter();
        degrees.chain(order.map(grade)).collect()
    }

    fn find_generators(&mut self, ranks: &mut Ranks) -> Option<()> {
        let letters = self.letters;
        let dimension = |letter: u16| letters[usize::from(letter)].grade[0];
        let is_polynomial = |letter: u16| {
            let degrees = &self.growth.letters[usize::from(letter)];
            degrees.iter().all(|&degree| degree >= 0)
        };
        let small = (0..letters.len() as u16)
            .filter(|&letter| {
                (1..=GENERATOR_DIMENSION).contains(&dimension(letter)) && is_polynomial(letter)
            })
            .sorted_by_cached_key(|&letter| (dimension(letter), self.rank(&[(letter, 1)])));
        for letter in small {
            let product = Product::from_slice(&[(letter, 1)]);
            let demand = self.demand(&product);
            let others = self.at_most(&demand)?;
            if ranks.independent(&others.iter().chain([&product]).collect_vec())?[others.len()] {
                self.generators.push((letter, demand));
                self.known.clear();
            }
        }
        Some(())
    }

    fn find_redundant_pairs(&mut self, ranks: &mut Ranks) -> Option<()> {
        let letters = self.generators.iter().map(|generator| generator.0).sorted();
        let pairs = letters.array_combinations_with_replacement::<2>();
        let product = |[a, b]: [u16; 2]| times(&[(a, 1)], &[(b, 1)]);
        let mut classes = OrderedMap::<Demand, Vec<[u16; 2]>>::default();
        for pair in pairs {
            classes
                .entry(self.demand(&product(pair)))
                .or_default()
                .push(pair);
        }
        let mut redundant = Set::default();
        for (demand, pairs) in classes {
            let mut products = self.at_most(&demand)?;
            products.sort_by_cached_key(|product| self.rank(product));
            let basis = ranks.independent(&products.iter().collect_vec())?;
            let is_needed = |pair| {
                products
                    .iter()
                    .zip(&basis)
                    .contains(&(&product(pair), &true))
            };
            redundant.extend(pairs.into_iter().filter(|&pair| !is_needed(pair)));
        }
        self.redundant = redundant;
        self.known.clear();
        Some(())
    }

    /// The order of products: by growth, then by price, then by letters. A common factor keeps it.
    fn rank(&self, product: &[(u16, i16)]) -> (i32, OrderedFloat<f64>, Product) {
        let letters = self.letters;
        (
            self.growth.total(product),
            OrderedFloat(degree(product, |letter| letters[letter].price.round())),
            product.iter().rev().copied().collect(),
        )
    }

    /// The products with this grade and no higher degrees. The weights fix the difference of a pair's two.
    fn at_most(&mut self, demand: &Demand) -> Option<Vec<Product>> {
        let pairs = demand[..self.growth.value.len()].chunks(2);
        let lowerings = pairs.map(|pair| 0..=pair[0].min(pair[1]));
        let mut all = Vec::new();
        for lowering in lowerings.multi_cartesian_product() {
            let mut lower = demand.clone();
            for (at, degree) in lower[..self.growth.value.len()].iter_mut().enumerate() {
                *degree -= lowering[at / 2];
            }
            all.extend_from_slice(&self.exactly(&lower)?);
        }
        Some(all)
    }

    /// Some letter must help to meet the first part of the demand that is not zero.
    fn exactly(&mut self, demand: &Demand) -> Option<Rc<[Product]>> {
        if let Some(known) = self.known.get(demand) {
            return Some(known.clone());
        }
        let Some(first) = demand.iter().position(|&degree| degree != 0) else {
            return Some(Rc::new([Product::new()]));
        };
        let (mut all, mut tried) = (Vec::new(), Vec::new());
        for at in 0..self.generators.len() {
            let (letter, met) = &self.generators[at];
            if met[first] * demand[first] <= 0 {
                continue;
            }
            let (letter, rest) = (
                *letter,
                demand.iter().zip(met).map(|(a, b)| a - b).collect(),
            );
            if self.is_possible(&rest) {
                let rests = self.exactly(&rest)?;
                let fits = |&(other, _): &(u16, i16)| {
                    !tried.contains(&other)
                        && !self
                            .redundant
                            .contains(&[letter.min(other), letter.max(other)])
                };
                let rests = rests.iter().filter(|rest| rest.iter().all(fits));
                all.extend(rests.map(|rest| times(rest, &[(letter, 1)])));
            }
            tried.push(letter);
        }
        self.room = self.room.checked_sub(1 + all.len())?;
        let all: Rc<[Product]> = all.into();
        self.known.insert(demand.clone(), all.clone());
        Some(all)
    }

    /// Each unit of mass dimension is two spinors. A spinor gives at most one power of z, and one of weight.
    fn is_possible(&self, demand: &Demand) -> bool {
        let (degrees, grade) = demand.split_at(self.growth.value.len());
        let Some((dimension, weights)) = grade.split_last() else {
            return false;
        };
        degrees.iter().all(|&degree| degree >= 0)
            && degrees.iter().sum::<i32>() <= 2 * dimension
            && weights.iter().all(|weight| weight.abs() <= 2 * dimension)
    }
}
