//! The sparse fit: a value as a short sum of products of letters. `docs/search.md` has the method.

mod candidates;
mod exchange;
mod fill;
mod fitter;
mod surface;

use itertools::Itertools;
use smallvec::SmallVec;

use super::{anatomy::Anatomy, grade::Grade, letters::Letter};
use crate::{
    expr::{Mono, Poly, Store},
    search::{Control, Search, factor::horner, rules::Builtin},
};

/// The most letters in one fit.
const MOST_LETTERS: usize = 512;

/// The most poles in one fit, spurious ones among them.
const MOST_POLES: usize = 32;

/// Orders of poles and zeros, and mass dimensions, above which no fit is tried.
const HIGHEST_ORDER: i32 = 12;
const HIGHEST_DIMENSION: i64 = 60;

/// Letters, by their number and in order, with their powers.
type Product = SmallVec<[(u16, i16); 14]>;

fn product_of(factors: impl IntoIterator<Item = (u16, i16)>) -> Product {
    let mut all: Product = factors.into_iter().collect();
    all.sort_unstable();
    all.dedup_by(|next, kept| {
        kept.1 += if next.0 == kept.0 { next.1 } else { 0 };
        next.0 == kept.0
    });
    all.retain(|factor| factor.1 != 0);
    all
}

fn power(product: &Product, letter: usize) -> i16 {
    product
        .iter()
        .find(|factor| usize::from(factor.0) == letter)
        .map_or(0, |factor| factor.1)
}

/// What is to be fitted: the value over its overall factors.
struct Problem<'a> {
    store: &'a Store,
    value: &'a Poly,
    /// The work of evaluating the value.
    length: usize,
    letters: Vec<Letter>,
    overall: Product,
    grade: Grade,
    control: &'a Control,
    /// Whether the products are to stand side by side, without common factors taken out.
    side_by_side: bool,
}

impl Problem<'_> {
    fn price(&self, product: &Product) -> f64 {
        product
            .iter()
            .map(|&(letter, power)| {
                self.letters[usize::from(letter)].price * f64::from(power.abs())
            })
            .sum()
    }

    /// The price of a sum once its common factors are out.
    fn nested_price<'p>(&self, products: impl Iterator<Item = &'p Product> + Clone) -> f64 {
        if self.side_by_side {
            return products
                .map(|product| self.price(product) + self.price(&self.overall))
                .sum();
        }
        let mut literals = products
            .clone()
            .flatten()
            .map(|&(letter, power)| (letter, power > 0))
            .collect_vec();
        literals.sort_unstable();
        literals.dedup();
        let mut matrix = vec![0; products.clone().count() * literals.len()];
        let mut rows = matrix.chunks_mut(literals.len().max(1)).collect_vec();
        for (row, product) in rows.iter_mut().zip(products) {
            product.iter().for_each(|&(letter, power)| {
                row[literals.partition_point(|&own| own < (letter, power > 0))] =
                    power.unsigned_abs().into()
            });
        }
        horner(
            &mut rows,
            &literals
                .iter()
                .map(|literal| self.letters[usize::from(literal.0)].price)
                .collect_vec(),
        )
    }
}

impl Search<'_> {
    /// The cheapest sums of products that are found for a value, each in the value's class.
    pub(in crate::search) fn as_sums(&mut self, value: &Poly, anatomy: &Anatomy) -> Vec<Poly> {
        let known = anatomy.powers();
        let orders = &known.powers;
        if anatomy.unexplained[1]
            || anatomy.grade[0].abs() > HIGHEST_DIMENSION
            || orders.iter().any(|order| *order < -HIGHEST_ORDER)
            || orders.len() > MOST_LETTERS
        {
            return Vec::new();
        }
        let alphabet = self
            .setup
            .alphabet
            .get()
            .map_or(&[][..], |alphabet| &alphabet.0);
        let has_poles = match orders.iter().filter(|&&order| order < 0).count() {
            poles if poles > MOST_POLES => return Vec::new(),
            poles => poles > 0,
        };
        let spare = alphabet.iter().filter(|letter| {
            has_poles
                && letter.is_sum()
                && !letter.rare
                && !anatomy.letters.iter().any(|own| own.poly == letter.poly)
        });
        let letters = anatomy
            .letters
            .iter()
            .chain(spare)
            .take(MOST_LETTERS)
            .cloned()
            .collect_vec();
        let overall: Product = orders
            .iter()
            .enumerate()
            .filter(|order| *order.1 > 0)
            .map(|(letter, &order)| (letter as u16, order as i16))
            .collect();
        let mut grade = anatomy.grade.clone();
        for &(letter, power) in &overall {
            grade
                .iter_mut()
                .zip(&letters[usize::from(letter)].grade)
                .for_each(|(total, own)| *total -= i64::from(power) * own);
        }
        let store = &self.graph.analysis.store;
        let side_by_side = !self.cost.nests();
        let problem = Problem {
            store,
            value,
            length: store.length(value),
            letters,
            overall,
            grade,
            control: &self.budget.control,
            side_by_side,
        };
        let (sums, work) = fitter::fit(&problem, &known, &self.grading, self.scale(8), self.seed);
        let Problem {
            letters, overall, ..
        } = problem;
        self.budget.spend(work);
        let mut proposals = Vec::new();
        for sum in sums {
            let store = &mut self.graph.analysis.store;
            let mut mono = |product: &Product| {
                product
                    .iter()
                    .chain(&overall)
                    .fold(Mono::default(), |mono, &(letter, power)| {
                        mono.mul(&letters[usize::from(letter)].factor(store).pow(power.into()))
                    })
            };
            let products = sum.iter().map(&mut mono).collect();
            proposals.extend(self.with_coefficients(value, products, Builtin::SparseFit));
        }
        proposals
    }
}
