//! Cancels the common factors of fractions in symbols, as in (x² − 1)/(x − 1), where that is shorter.

use itertools::Itertools;

use crate::expr::{Atom, AtomId, Coeff, Euclid, Mono, OrderedMap, Poly, Result, Store};

/// The terms that a numerator or a denominator may have when it is multiplied out.
const MOST_TERMS: usize = 400;
/// For one fraction, in products of two terms.
const WORK: usize = 20_000;

fn is_sum_of_symbols(store: &Store, id: AtomId) -> bool {
    store.as_group(id).is_some() && !store.facts(id).kinematic
}

fn holds_symbol(store: &Store, id: AtomId) -> bool {
    match store.atom(id) {
        Atom::Group(inner) => {
            !store.facts(id).loose && inner.atoms().any(|id| holds_symbol(store, id))
        }
        atom => matches!(atom, Atom::Symbol(_) | Atom::Function(..)) && id != AtomId::IMAGINARY,
    }
}

fn divides_by_symbols(store: &Store, sum: &Poly) -> bool {
    let mut factors = sum.terms().iter().flat_map(|term| term.0.factors());
    factors.any(|&(id, power)| power < 0 && is_sum_of_symbols(store, id))
}

pub fn cancel_symbols(store: &mut Store, poly: &Poly) -> Result<Poly> {
    if !store
        .sums_in(poly)
        .any(|sum| divides_by_symbols(store, sum))
    {
        return Ok(poly.clone());
    }
    store.deep(poly, &mut |store, sum| {
        let mut fractions = OrderedMap::<Mono, Vec<_>>::default();
        for (mono, coeff) in sum.terms() {
            let rest = mono.filter(|id, _| !holds_symbol(store, id));
            fractions
                .entry(rest.clone())
                .or_default()
                .push((mono.div(&rest), coeff.clone()));
        }
        let mut all = Vec::new();
        for (rest, terms) in fractions {
            let single = terms
                .into_iter()
                .flat_map(|term| shortest(store, Poly::from(vec![term])));
            let terms = single.collect_vec();
            let whole = match terms.len() {
                1 => terms.into(),
                _ => shortest(store, terms.into()),
            };
            all.extend(whole.terms_times(&rest, &Coeff::ONE));
        }
        Ok(store.ungroup(all.into()))
    })
}

fn shortest(store: &mut Store, sum: Poly) -> Poly {
    let lowest = divides_by_symbols(store, &sum)
        .then(|| in_lowest_terms(store, &sum))
        .flatten();
    lowest
        .filter(|lowest| store.length(lowest) < store.length(&sum))
        .unwrap_or(sum)
}

/// The sum multiplied out, as a polynomial and the term that it is to be multiplied with.
fn polynomial(store: &mut Store, sum: &Poly) -> Option<(Poly, Mono)> {
    (store.expanded_length(sum, &holds_symbol) <= MOST_TERMS).then_some(())?;
    let flat = store.expand(sum, &holds_symbol).ok()?;
    let floor = flat.floor();
    let is_real = flat.atoms().all(|id| id != AtomId::IMAGINARY);
    is_real.then(|| (flat.times(&floor.pow(-1), &Coeff::ONE), floor))
}

/// `None` if nothing cancels.
fn in_lowest_terms(store: &mut Store, sum: &Poly) -> Option<Poly> {
    let floor = sum.floor();
    let below = floor.filter(|id, power| power < 0 && is_sum_of_symbols(store, id));
    let outside = floor.filter(|id, power| power < 0 || store.as_group(id).is_none());
    let (mut above, common) = polynomial(store, &sum.times(&outside.pow(-1), &Coeff::ONE))?;
    let mut factors = Poly::term(outside.mul(&common), Coeff::ONE);
    let (mut euclid, mut has_cancelled) = (Euclid { work_left: WORK }, above.is_zero());
    for &(id, power) in below.factors() {
        let (divisor, of_divisor) = polynomial(store, &Poly::atom(id))?;
        for _ in power..0 {
            let shared = euclid.gcd(&above, &divisor)?;
            if shared.len() < 2 {
                break;
            }
            let left = euclid
                .quotient(&divisor, &shared)?
                .times(&of_divisor, &Coeff::ONE);
            factors = factors
                .mul(&Poly::atom(id))
                .mul(&store.power(left, -1).ok()?);
            (above, has_cancelled) = (euclid.quotient(&above, &shared)?, true);
        }
    }
    has_cancelled.then(|| store.group(above).mul(&factors))
}
