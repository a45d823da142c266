//! A quick estimate of what a sum costs once its common factors are out.

use itertools::Itertools;

use super::prices::Prices;
use crate::expr::{AtomId, OrderedMap, Poly, Set, Store};

/// Among equal estimates, the one with fewer terms wins.
const TERM: f64 = 1e-3;

/// The price of the kinematic factors of a sum after [`horner`]. Terms that differ only in
/// symbols count once.
pub fn factored_price(store: &Store, prices: &mut Prices, poly: &Poly) -> f64 {
    let is_kinematic = |id: AtomId| store.facts(id).kinematic;
    let (has_symbols, mut seen) = (!poly.atoms().all(is_kinematic), Set::default());
    let mut terms = poly.terms().iter().map(|term| &term.0).collect_vec();
    terms.retain(|mono| !has_symbols || seen.insert(mono.filter(|id, _| is_kinematic(id))));

    // An atom has one column for its powers above the line, and one for those below.
    let mut columns = OrderedMap::<(AtomId, bool), f64>::default();
    let mut entries = Vec::new();
    for (row, mono) in terms.iter().enumerate() {
        for &(id, power) in mono
            .factors()
            .iter()
            .filter(|factor| is_kinematic(factor.0))
        {
            let column = columns.entry((id, power > 0));
            entries.push((row, column.index(), power.unsigned_abs()));
            column.or_insert_with(|| prices.atom(store, id));
        }
    }
    let mut matrix = vec![0; terms.len() * columns.len()];
    for (row, column, power) in entries {
        matrix[row * columns.len() + column] = power;
    }
    let mut rows = matrix.chunks_mut(columns.len().max(1)).collect_vec();
    horner(&mut rows, &columns.into_values().collect_vec()) + TERM * terms.len() as f64
}

/// The price of a sum, given as the powers of its factors in each term, with the most rewarding
/// factor taken out again and again.
pub fn horner(mut rows: &mut [&mut [u32]], prices: &[f64]) -> f64 {
    let mut total = 0.0;
    loop {
        let mut best = (0.0, 0);
        for (column, &price) in prices.iter().enumerate() {
            let (count, least) = rows.iter().fold((0, u32::MAX), |(count, least), row| {
                if row[column] > 0 {
                    (count + 1, least.min(row[column]))
                } else {
                    (count, least)
                }
            });
            if count == rows.len() && count > 0 {
                total += price * f64::from(least);
                rows.iter_mut().for_each(|row| row[column] -= least);
            } else if count > 1 && price * (count - 1) as f64 * f64::from(least) > best.0 {
                best = (price * (count - 1) as f64 * f64::from(least), column);
            }
        }
        if best.0 == 0.0 {
            return total
                + rows
                    .iter()
                    .flat_map(|row| row.iter().zip(prices))
                    .map(|(&power, price)| f64::from(power) * price)
                    .sum::<f64>();
        }
        let count = itertools::partition(&mut *rows, |row| row[best.1] > 0);
        let (with, without) = rows.split_at_mut(count);
        total += horner(with, prices);
        rows = without;
    }
}
