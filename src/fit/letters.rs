//! Letters: the factors that short forms are made of.

use std::sync::{LazyLock, OnceLock};

use itertools::Itertools;

use super::grade::{Grade, Grading};
use crate::{
    cost::Prices,
    expr::{Atom, Coeff, Hand, Item, Mono, Poly, Role, Set, Slot, Space, Spinor, Store, Sym},
    numeric::{
        Prime,
        slice::{Divisor, Slice, Univariate},
    },
};

/// The field in which letters and values are dissected. It is small enough for vector instructions.
pub static FIELD: LazyLock<Prime> =
    LazyLock::new(|| Prime::new(crate::numeric::small::P.into()).expect("a prime below 2²⁹"));

/// Points on a slice that a letter may need.
const LETTER_DEGREE: usize = 200;

/// With more massless momenta than this, the only letters are brackets and what the input holds.
const COMPOSITE_UP_TO: usize = 10;

#[derive(Clone, Debug)]
pub struct Letter {
    /// One atom, or a sum of products of them.
    pub poly: Poly,
    pub price: f64,
    pub grade: Grade,
    /// Its zeros and poles on the two slices.
    pub divisors: [Divisor; 2],
    /// Its zeros that are no bracket's, if it is a sum. Only at four points are those not all.
    core: [Univariate; 2],
    /// Whether it is too rare to be tried unless it is a zero or a pole of the value.
    pub rare: bool,
}

pub fn slices() -> [Slice; 2] {
    Hand::BOTH.map(|hand| Slice::new(*FIELD, crate::numeric::scramble(hand as u64), hand))
}

impl Letter {
    pub fn new(
        store: &Store,
        poly: Poly,
        price: f64,
        grading: &mut Grading,
        slices: &mut [Slice; 2],
    ) -> Option<Letter> {
        let grade = grading.poly(store, &poly)?;
        let divisors = [
            slices[0].divisor(store, &poly, LETTER_DEGREE)?,
            slices[1].divisor(store, &poly, LETTER_DEGREE)?,
        ];
        Some(Letter {
            poly,
            price,
            grade,
            core: divisors.clone().map(|[zeros, _]| zeros),
            divisors,
            rare: false,
        })
    }

    pub fn is_sum(&self) -> bool {
        self.poly.len() > 1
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
    pub fn divides(&self, divisors: &[Divisor; 2], side: usize) -> bool {
        let mut moving = self
            .core
            .iter()
            .zip(divisors)
            .filter(|pair| pair.0.degree() > 0)
            .peekable();
        moving.peek().is_some()
            && moving.all(|(own, other)| other[side].is_multiple_of(&FIELD, own))
    }
}

/// The letters that the massless momenta of a kinematics give. They are worked out when they are
/// first asked for.
pub struct Alphabet {
    store: Store,
    pub(super) prices: Prices,
    letters: OnceLock<Vec<Letter>>,
}

impl Alphabet {
    /// Interns the atoms of the letters, so that the alphabet fits each later copy of the store.
    pub fn new(store: &mut Store, prices: Prices) -> Alphabet {
        vector_letters(store);
        Alphabet {
            store: store.clone(),
            prices,
            letters: OnceLock::new(),
        }
    }

    /// Brackets come first, and no letter has another as a factor.
    pub(super) fn letters(&self) -> &[Letter] {
        self.letters
            .get_or_init(|| Alphabet::list(&self.store, &mut self.prices.clone()))
    }

    fn list(store: &Store, prices: &mut Prices) -> Vec<Letter> {
        let (mut store, mut grading, mut slices) = (store.clone(), Grading::new(store), slices());
        let brackets = store
            .brackets()
            .map(|id| (Poly::atom(id), false))
            .collect_vec();
        let sums = if grading.massless.len() <= COMPOSITE_UP_TO {
            composite(&mut store, &grading.massless)
        } else {
            Vec::new()
        };
        let sums = sums.into_iter().chain(
            vector_letters(&mut store)
                .into_iter()
                .map(|letter| (letter, false)),
        );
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
            let is_product = if store.conserved.len() == 4 {
                brackets.for_each(|bracket| {
                    letter
                        .core
                        .iter_mut()
                        .zip(&bracket.core)
                        .for_each(|(own, other)| _ = own.remove_common(&FIELD, other))
                });
                letter.core.iter().all(|zeros| zeros.degree() == 0)
            } else {
                brackets.any(|bracket| bracket.divides(&letter.divisors, 0))
            };
            if is_bracket || (!is_product && seen.insert(letter.divisors.clone())) {
                letters.push(Letter { rare, ..letter });
            }
        }
        letters
    }
}

/// ⟨i|P|j] and P·Q, for the vectors that are not massless. This interns them.
fn vector_letters(store: &mut Store) -> Vec<Poly> {
    /// Beyond these, listing the letters would take longer than most searches.
    const MOST_CHAINS: usize = 300;
    const MOST_VECTORS: usize = 12;
    let (massless, mut all) = (store.with_role(|role| *role == Role::Massless), Vec::new());
    let mut vectors = store.with_role(|role| role.is_vector() && *role != Role::Massless);
    vectors.retain(|vector| {
        !store
            .decompositions
            .iter()
            .any(|split| split.heavy == *vector)
    });
    if vectors.len() * massless.len().pow(2) > MOST_CHAINS || vectors.len() > MOST_VECTORS {
        return all;
    }
    for (at, &p) in vectors.iter().enumerate() {
        for (&i, &j) in massless.iter().cartesian_product(&massless) {
            let ends = [
                Spinor::massless(Hand::Angle, i),
                Spinor::massless(Hand::Square, j),
            ];
            all.push(
                store.build(Atom::Line(
                    [
                        Item::Bra(ends[0]),
                        Item::four(Slot::Vector(p)),
                        Item::Ket(ends[1]),
                    ]
                    .into_iter()
                    .collect(),
                )),
            );
        }
        let partners = vectors[at..]
            .iter()
            .filter(|&&q| q != p || !matches!(store.role(p), Some(Role::Massive(_))))
            .collect_vec();
        all.extend(
            partners
                .into_iter()
                .map(|&q| store.build(Atom::Metric(Space::Four, [p, q].map(Slot::Vector)))),
        );
    }
    all
}

/// sᵢⱼₖ and longer invariants, ⟨i|j+k|l] and ⟨i|j+k|i], longer chains, and tr₅.
fn composite(store: &mut Store, momenta: &[Sym]) -> Vec<(Poly, bool)> {
    let conserved = store.conserved.clone();
    let sign = |k: Sym| Coeff::sign(conserved.iter().any(|leg| leg.0 == k && leg.1 < 0));
    let mut chain = |first: Hand, labels: &[Sym]| -> Poly {
        let inner = labels[1..labels.len() - 1]
            .iter()
            .fold(Coeff::ONE, |product, &k| &product * &sign(k));
        let brackets = labels
            .windows(2)
            .enumerate()
            .map(|(at, pair)| Atom::Bracket(first.after(at), pair[0], pair[1]));
        store.assemble(brackets, &Mono::default(), inner)
    };
    let (count, mut all) = (momenta.len(), Vec::new());
    let others = |ends: &[Sym]| {
        momenta
            .iter()
            .copied()
            .filter(|k| !ends.contains(k))
            .collect_vec()
    };
    for (&i, &l) in momenta.iter().cartesian_product(momenta) {
        let between = others(&[i, l]);
        // Below eight legs, conservation turns three momenta into two. From ten on there are too many.
        let widest = if (8..10).contains(&count) { 3 } else { 2 };
        for inner in (2..=widest).flat_map(|width| between.iter().combinations(width)) {
            all.push((
                inner
                    .iter()
                    .flat_map(|&&k| chain(Hand::Angle, &[i, k, l]))
                    .collect(),
                inner.len() > 2,
            ));
        }
        for [&j, &k] in between
            .iter()
            .array_combinations()
            .filter(|_| count == 4 && i == l)
        {
            all.push((
                chain(Hand::Angle, &[i, j, i]).sub(&chain(Hand::Angle, &[i, k, i])),
                false,
            ));
        }
        for first in between
            .iter()
            .combinations(2)
            .filter(|_| (6..=7).contains(&count) && i <= l)
        {
            for (second, hand) in between
                .iter()
                .filter(|k| !first.contains(k))
                .combinations(2)
                .cartesian_product(Hand::BOTH)
            {
                all.push((
                    first
                        .iter()
                        .cartesian_product(&second)
                        .flat_map(|(&&j, &&k)| chain(hand, &[i, j, k, l]))
                        .collect(),
                    true,
                ));
            }
        }
    }
    for legs in (3..=(count / 2).max(3)).flat_map(|width| momenta.iter().combinations(width)) {
        all.push((
            legs.iter()
                .array_combinations()
                .flat_map(|[&&i, &&j]| chain(Hand::Angle, &[i, j, i]).scale(&sign(i)))
                .collect(),
            false,
        ));
    }
    for [a, b, c, d] in momenta.iter().copied().array_combinations() {
        all.push((
            chain(Hand::Square, &[a, b, c, d, a]).sub(&chain(Hand::Angle, &[a, b, c, d, a])),
            true,
        ));
    }
    all.retain(|sum: &(Poly, bool)| sum.0.len() > 1);
    all
}
