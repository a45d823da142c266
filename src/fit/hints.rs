//! What the fit reads from an expression where there is one, and what it does for a black box.

use itertools::Itertools;
use ordered_float::OrderedFloat;

use super::{
    grade::{Grade, Grading},
    scaling,
};
use crate::{
    cost::Prices,
    expr::{Atom, AtomId, Coeff, OrderedSet, Poly, Store},
    numeric::Evaluate,
};

/// A sum that stands once in a numerator is not taken for a letter if it costs more than this.
const DEAREST_FACTOR: f64 = 4.5;
/// The most letters taken from the value itself.
const MOST_OWN: usize = 400;

/// One value of a black box is taken to cost as much as a sum with this many factors.
const WORK_OF_BLACK_BOX: usize = 1000;

/// The mass dimension and the weights. `None` if the value is a sum of parts that differ in them.
pub fn grade(store: &Store, value: &dyn Evaluate, grading: &mut Grading) -> Option<Grade> {
    match value.expression() {
        Some(sum) => grading.poly(store, sum),
        None => scaling::grade(store, value, grading),
    }
}

/// The work of one evaluation, in factors.
pub fn work(store: &Store, value: &dyn Evaluate) -> usize {
    (value.expression()).map_or(WORK_OF_BLACK_BOX, |sum| store.length(sum))
}

/// A number that divides the whole.
pub fn content(value: &dyn Evaluate) -> Coeff {
    value.expression().map_or(Coeff::ONE, Poly::content)
}

/// The factors that may be letters beside those of the alphabet, with their prices, cheapest first.
pub fn letters(
    store: &Store,
    value: &dyn Evaluate,
    brackets_too: bool,
    prices: &mut Prices,
) -> Vec<(f64, Poly)> {
    let mut found = OrderedSet::default();
    if let Some(sum) = value.expression() {
        candidates(store, sum, &mut found);
        found.extend(sum.atoms().filter(|_| brackets_too).map(|id| (id, false)));
    }
    found.extend(store.masses().map(|id| (id, false)));
    let likely = found.into_iter().filter_map(|(id, has_power)| {
        let price = prices.atom(store, id);
        (has_power || price <= DEAREST_FACTOR || store.facts(id).closed)
            .then_some((OrderedFloat(price), id))
    });
    let letter = |id| store.as_group(id).cloned().unwrap_or(Poly::atom(id));
    let cheapest = likely.sorted().dedup().take(MOST_OWN);
    cheapest.map(|(price, id)| (price.0, letter(id))).collect()
}

/// The atoms of a sum other than brackets, and whether each has a power other than one.
fn candidates(store: &Store, poly: &Poly, found: &mut OrderedSet<(AtomId, bool)>) {
    for &(id, power) in poly
        .terms()
        .iter()
        .flat_map(|term| term.0.factors())
        .filter(|factor| !matches!(store.atom(factor.0), Atom::Bracket(..)))
    {
        if found.insert((id, power != 1)) {
            store
                .as_group(id)
                .into_iter()
                .for_each(|inner| candidates(store, inner, found));
        }
    }
}
