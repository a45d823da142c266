//! Letters: the factors that short forms are made of.

use std::sync::{LazyLock, OnceLock};

use itertools::Itertools;
use smallvec::SmallVec;

use super::{
    catalogue,
    grade::{Grade, Grading},
};
use crate::{
    cost::{Prices, marks::Piece},
    expr::{Coeff, Hand, Mono, Poly, Set, Store},
    numeric::{
        Prime,
        line::{Course, Line},
        slice::{Divisor, Slice, Univariate},
    },
};

/// The field in which letters and values are dissected. It is small enough for vector instructions.
pub static FIELD: LazyLock<Prime> =
    LazyLock::new(|| Prime::new(crate::numeric::small::P.into()).expect("a prime below 2²⁹"));

/// Points on a slice that a letter may need.
const LETTER_DEGREE: usize = 200;

#[derive(Clone, Debug)]
pub struct Letter {
    /// One atom, or a sum of products of them.
    pub poly: Poly,
    pub price: f64,
    pub piece: Piece,
    pub grade: Grade,
    /// Its zeros and poles on each slice.
    pub divisors: SmallVec<[Divisor; 2]>,
    /// Its zeros that are no bracket's, if it is a sum. Only at four points are those not all.
    core: SmallVec<[Univariate; 2]>,
    /// Whether it is too rare to be tried unless it is a zero or a pole of the value.
    pub rare: bool,
    is_sum: bool,
}

pub fn slices() -> [Slice; 2] {
    Hand::BOTH.map(|hand| {
        Slice::new(Line {
            field: *FIELD,
            seed: crate::numeric::scramble(hand as u64),
            course: Course::Coordinates(hand),
        })
    })
}

impl Letter {
    pub fn new(
        store: &Store,
        poly: Poly,
        price: f64,
        grading: &mut Grading,
        slices: &mut [Slice],
    ) -> Option<Letter> {
        let grade = grading.poly(store, &poly)?;
        let divisor = |slice: &mut Slice| slice.divisor(store, &poly, LETTER_DEGREE);
        let divisors: SmallVec<[Divisor; 2]> =
            slices.iter_mut().map(divisor).collect::<Option<_>>()?;
        let is_sum = poly.len() > 1 || poly.atoms().any(|id| store.facts(id).closed);
        Some(Letter {
            is_sum,
            piece: Piece::new(store, &poly, price),
            poly,
            price,
            grade,
            core: divisors.iter().map(|[zeros, _]| zeros.clone()).collect(),
            divisors,
            rare: false,
        })
    }

    /// Whether it opens into a sum, even if it is kept closed.
    pub fn is_sum(&self) -> bool {
        self.is_sum
    }

    /// The letter as one factor, up to a number.
    pub fn factor(&self, store: &mut Store) -> Mono {
        store
            .group(self.poly.clone())
            .into_iter()
            .next()
            .unwrap_or((Mono::default(), Coeff::ONE))
            .0
    }

    /// Whether the letter vanishes somewhere, and only where these zeros or poles lie.
    pub fn divides(&self, f: &Prime, divisors: &[Divisor], side: usize) -> bool {
        let mut moving = self
            .core
            .iter()
            .zip(divisors)
            .filter(|pair| pair.0.degree() > 0)
            .peekable();
        moving.peek().is_some() && moving.all(|(zeros, other)| other[side].is_multiple_of(f, zeros))
    }
}

/// The letters that the massless momenta of a kinematics give. They are worked out when they are
/// first asked for.
pub struct Alphabet {
    pub store: Store,
    pub prices: Prices,
    letters: OnceLock<Vec<Letter>>,
}

impl Alphabet {
    /// Interns the atoms of the letters, so that the alphabet fits each later copy of the store.
    pub fn new(store: &mut Store, prices: Prices) -> Alphabet {
        if catalogue::needs_atoms(store) {
            catalogue::list(store);
        }
        Alphabet {
            store: store.clone(),
            prices,
            letters: OnceLock::new(),
        }
    }

    /// Brackets come first, and no letter has another as a factor.
    pub fn letters(&self) -> &[Letter] {
        self.letters
            .get_or_init(|| Alphabet::list(&self.store, &mut self.prices.clone()))
    }

    fn list(store: &Store, prices: &mut Prices) -> Vec<Letter> {
        let (mut store, mut grading, mut slices) = (store.clone(), Grading::new(store), slices());
        let brackets = store
            .brackets()
            .map(|id| (Poly::atom(id), false))
            .collect_vec();
        let sums = catalogue::list(&mut store);
        let priced = sums
            .into_iter()
            .map(|sum| {
                (
                    ordered_float::OrderedFloat(prices.poly(&store, &sum.0).round()),
                    sum,
                )
            })
            .sorted_by_key(|sum| sum.0)
            .collect_vec();
        let (mut letters, mut seen) = (Vec::<Letter>::new(), Set::default());
        for (poly, rare) in brackets
            .iter()
            .cloned()
            .chain(priced.into_iter().map(|sum| sum.1))
        {
            let price = prices.poly(&store, &poly);
            let Some(mut letter) = Letter::new(&store, poly, price, &mut grading, &mut slices)
            else {
                continue;
            };
            let is_bracket = letters.len() < brackets.len();
            let mut brackets = letters.iter().take(brackets.len()).filter(|_| !is_bracket);
            let is_product = if catalogue::is_four_point(&store) {
                brackets.for_each(|bracket| {
                    letter
                        .core
                        .iter_mut()
                        .zip(&bracket.core)
                        .for_each(|(zeros, other)| _ = zeros.remove_common(&FIELD, other))
                });
                letter.core.iter().all(|zeros| zeros.degree() == 0)
            } else {
                brackets.any(|bracket| bracket.divides(&FIELD, &letter.divisors, 0))
            };
            if is_bracket || (!is_product && seen.insert(letter.divisors.clone())) {
                letters.push(Letter { rare, ..letter });
            }
        }
        letters
    }
}
