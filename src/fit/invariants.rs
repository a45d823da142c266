//! A value without little-group weights in scalar products of momenta, as a squared amplitude is wanted.
//!
//! The invariants and propagators that are its zeros and poles come out in front. What is left is a short polynomial in the
//! invariants of pairs of legs, and from five legs on another one times ε.

use itertools::Itertools;

use super::{Grading, coefficients::combine, sparse::few_among, witness::Witness};
use crate::{
    control::Control,
    expr::{Atom, Coeff, Invariant, Mono, Poly, Slot, Store, Sym},
    numeric::{
        Sampler,
        line::{Course, Line},
        linear::echelon,
        slice::{Divisor, Slice},
    },
};

/// The points that a value may need on a line.
const MOST_POINTS: usize = 1500;

/// With more products of all invariants than this, only those of independent ones are tried.
const MOST_PRODUCTS: usize = 6000;

/// For a store with one law of conservation. `None` if the value has a weight or another pole, or is too large.
pub fn in_invariants(store: &mut Store, value: &Poly, control: &Control) -> Option<Poly> {
    let legs = store.conserved.iter().map(|leg| leg.0).collect_vec();
    let pairs = legs
        .iter()
        .array_combinations()
        .map(|[&p, &q]| twice_product(store, p, q))
        .collect::<Option<Vec<_>>>()?;
    let masses = store.masses().unique().map(Poly::atom).collect_vec();
    let squares = masses.iter().map(|mass| mass.mul(mass)).collect_vec();
    let (mut sampler, grade) = (Sampler::new(0), Grading::new(store).poly(store, value)?);
    grade[1..].iter().all(|&weight| weight == 0).then_some(())?;

    let candidates = [masses, pairs.clone(), denominators(store, &squares)?].concat();
    let prefactor = prefactor(store, value, &candidates, &sampler)?;
    let dimension = grade[0] - Grading::new(store).mono(store, &prefactor).0[0];
    let numerator = value.times(&prefactor.pow(-1), &Coeff::ONE);

    let invariants = distinct(store, [squares, pairs].concat(), &mut sampler)?;
    let basis = independent(store, &invariants, &mut sampler)?;
    let of_dimension =
        |dimension| monomials(&invariants, dimension).or_else(|| monomials(&basis, dimension));
    let mut products = of_dimension(dimension)?;
    if let Some(four) = legs.first_chunk().filter(|_| legs.len() > 4) {
        let epsilon = store.build(Atom::Epsilon(four.map(Slot::Vector)));
        products.extend(
            of_dimension(dimension - 4)?
                .iter()
                .map(|product| product.mul(&epsilon.common_factor())),
        );
    }
    let support = few_among(store, &numerator, &products)?;
    let sum = combine(
        store,
        &numerator,
        &support,
        &sampler,
        &mut Witness::new(&sampler),
        control,
    )
    .ok()?;

    let is_odd = |term: &(Mono, Coeff)| {
        term.0
            .atoms()
            .any(|id| matches!(store.atom(id), Atom::Epsilon(_)))
    };
    let parts: (Vec<_>, Vec<_>) = sum.into_iter().partition(is_odd);
    let with_prefactor = |part: Poly| {
        let common = part.common_factor();
        store
            .group(part.times(&common.pow(-1), &Coeff::ONE))
            .times(&common.mul(&prefactor), &Coeff::ONE)
    };
    Some(
        [parts.0.into(), parts.1.into()]
            .into_iter()
            .flat_map(with_prefactor)
            .collect(),
    )
}

/// 2 p·q as one letter.
fn twice_product(store: &mut Store, p: Sym, q: Sym) -> Option<Poly> {
    if store.is_massless(p) && store.is_massless(q) {
        let (sum, _) = store.slot_of(&[(p, false), (q, false)])?;
        return Some(store.invariant(Invariant::Square, &[sum]));
    }
    Some(store.invariant(Invariant::Trace, &[p, q].map(Slot::Vector)))
}

/// P² for each sum P of legs, and then P² less each of these squares of masses.
fn denominators(store: &mut Store, squares: &[Poly]) -> Option<Vec<Poly>> {
    let (legs, mut all) = (store.conserved.clone(), Vec::new());
    for inner in (2..=legs.len() / 2).flat_map(|width| legs.iter().combinations(width)) {
        let mut square = Poly::ZERO;
        for [p, q] in inner.iter().array_combinations() {
            square = square.add(&twice_product(store, p.0, q.0)?.scale(&Coeff::sign(p.1 != q.1)));
        }
        let masses = inner.iter().filter_map(|leg| store.mass(leg.0));
        all.push(masses.fold(square, |sum, mass| sum.add(&mass.mul(&mass))));
    }
    let with_masses = all
        .iter()
        .cartesian_product(squares)
        .map(|(square, mass)| square.sub(mass))
        .collect_vec();
    Some([all, with_masses].concat())
}

/// Without those that equal an earlier one, as s₃₄ and s₁₂ do at four legs.
fn distinct(store: &Store, all: Vec<Poly>, sampler: &mut Sampler) -> Option<Vec<Poly>> {
    let mut at = sampler.sample(store, &[]).ok()?;
    Some(
        all.into_iter()
            .unique_by(|invariant| at.poly(store, invariant))
            .collect(),
    )
}

/// The candidates, each to the order that the value has where it vanishes.
fn prefactor(
    store: &mut Store,
    value: &Poly,
    candidates: &[Poly],
    sampler: &Sampler,
) -> Option<Mono> {
    let field = sampler.field;
    let lines = Course::through_all_letters(store)
        .into_iter()
        .zip(0..)
        .map(|(course, seed)| {
            Slice::new(Line {
                field,
                seed,
                course,
            })
        });
    let mut slices = lines.collect_vec();
    let mut divisors = |store: &Store, poly: &Poly| {
        slices
            .iter_mut()
            .map(|slice| slice.divisor(store, poly, MOST_POINTS))
            .collect::<Option<Vec<Divisor>>>()
    };
    let (mut rest, mut prefactor) = (divisors(store, value)?, Mono::default());
    for candidate in candidates {
        let Some(own) = divisors(store, candidate) else {
            continue;
        };
        let moving = rest
            .iter_mut()
            .zip(&own)
            .filter(|pair| pair.1[0].degree() > 0);
        let order = |([zeros, poles], [own, _]): (&mut Divisor, &Divisor)| match poles
            .remove_common(&field, own)
        {
            0 => zeros.remove(&field, own),
            order => -order,
        };
        let order = moving.map(order).min().unwrap_or(0);
        prefactor = prefactor.mul(&store.group(candidate.clone()).as_term()?.0.pow(order));
    }
    Some(prefactor)
}

/// Those that are no combination of earlier ones.
fn independent(store: &Store, all: &[Poly], sampler: &mut Sampler) -> Option<Vec<Poly>> {
    let row = |_| {
        let mut at = sampler.sample(store, &[]).ok()?;
        all.iter()
            .map(|invariant| at.poly(store, invariant))
            .collect::<Option<Vec<_>>>()
    };
    let mut rows = (0..all.len()).map(row).collect::<Option<Vec<_>>>()?;
    Some(
        echelon(&sampler.field, &mut rows)
            .into_iter()
            .map(|pivot| all[pivot].clone())
            .collect(),
    )
}

/// All products of this mass dimension, those with the most different factors first. `None` if they are too many.
fn monomials(invariants: &[Poly], dimension: i64) -> Option<Vec<Mono>> {
    let Some(degree) = usize::try_from(dimension / 2)
        .ok()
        .filter(|_| dimension % 2 == 0)
    else {
        return Some(Vec::new());
    };
    let product = |factors: Vec<&Poly>| {
        factors
            .into_iter()
            .fold(Mono::default(), |product, factor| {
                product.mul(&factor.common_factor())
            })
    };
    let mut all = invariants
        .iter()
        .combinations_with_replacement(degree)
        .map(product)
        .take(MOST_PRODUCTS + 1)
        .collect_vec();
    all.sort_by_key(|product| std::cmp::Reverse(product.factors().len()));
    (all.len() <= MOST_PRODUCTS).then_some(all)
}
