//! A quick estimate of what a sum costs once its common factors are out.

use num_bigint::BigUint;

use super::prices::Prices;
use crate::expr::{AtomId, Poly, Set, Store};

/// Among equal estimates, the one with fewer terms wins.
const TERM: f64 = 1e-3;

/// The price of the kinematic factors of a sum after [`horner`]. Terms that differ only in
/// symbols count once.
pub fn factored_price(store: &Store, prices: &mut Prices, poly: &Poly) -> f64 {
    let is_kinematic = |id: AtomId| store.facts(id).kinematic;
    let (has_symbols, mut seen) = (!poly.atoms().all(is_kinematic), Set::default());
    let products = (poly.terms().iter().map(|(mono, _)| mono))
        .filter(|mono| !has_symbols || seen.insert(mono.filter(|id, _| is_kinematic(id))));
    let mut count = 0;
    let terms = products.inspect(|_| count += 1).map(|mono| {
        let kinematic = mono.factors().iter().filter(|&&(id, _)| is_kinematic(id));
        kinematic.map(|&(id, power)| (id.0, power))
    });
    let price = horner(terms, |atom| prices.atom(store, AtomId(atom)));
    price + TERM * f64::from(count)
}

/// The price of a sum, with the most rewarding factor taken out again and again. Each term is a list
/// of factors, by their numbers, with their powers.
pub fn horner(
    terms: impl Iterator<Item = impl Iterator<Item = (u32, i32)>>,
    price: impl FnMut(u32) -> f64,
) -> f64 {
    let (mut entries, mut count) = (Vec::with_capacity(128), 0);
    for factors in terms {
        entries.extend(factors.map(|(factor, power)| Entry {
            side: 2 * factor + u32::from(power > 0),
            power: power.unsigned_abs(),
            term: count,
        }));
        count += 1;
    }
    entries.sort_unstable_by_key(|entry| u64::from(entry.side) << 32 | u64::from(!entry.power));
    if count <= u64::BITS {
        price_of_all::<u64>(&entries, count, price)
    } else {
        price_of_all::<BigUint>(&entries, count, price)
    }
}

/// A factor in a term.
struct Entry {
    /// Twice the number of the factor, and one more if it stands in the numerator.
    side: u32,
    power: u32,
    term: u32,
}

/// The powers of a factor from one exponent that occurs up to the next, and the terms that have them all.
#[derive(Clone)]
struct Layer<S> {
    side: u32,
    price: f64,
    terms: S,
}

/// Some terms of a sum, as bits.
trait TermSet: Clone + Default + PartialEq {
    fn insert(&mut self, term: u32);
    fn common(&self, other: &Self) -> Self;
    fn without(&self, subset: &Self) -> Self;
    fn count(&self) -> u64;
}

impl TermSet for u64 {
    fn insert(&mut self, term: u32) {
        *self |= 1 << term;
    }

    fn common(&self, other: &u64) -> u64 {
        self & other
    }

    fn without(&self, subset: &u64) -> u64 {
        self ^ subset
    }

    fn count(&self) -> u64 {
        self.count_ones().into()
    }
}

impl TermSet for BigUint {
    fn insert(&mut self, term: u32) {
        self.set_bit(term.into(), true);
    }

    fn common(&self, other: &BigUint) -> BigUint {
        self & other
    }

    fn without(&self, subset: &BigUint) -> BigUint {
        self ^ subset
    }

    fn count(&self) -> u64 {
        self.count_ones()
    }
}

/// The entries are sorted by factor, and then from the highest power down.
fn price_of_all<S: TermSet>(
    entries: &[Entry],
    count: u32,
    mut price: impl FnMut(u32) -> f64,
) -> f64 {
    let mut layers = Vec::with_capacity(2 * entries.len().min(128));
    for of_factor in entries.chunk_by(|a, b| a.side == b.side) {
        let (side, mut terms) = (of_factor[0].side, S::default());
        let (first, each) = (layers.len(), price(side / 2));
        for (at, entry) in of_factor.iter().enumerate() {
            terms.insert(entry.term);
            let powers = entry.power - of_factor.get(at + 1).map_or(0, |lower| lower.power);
            layers.extend((powers > 0).then(|| Layer {
                side,
                price: each * f64::from(powers),
                terms: terms.clone(),
            }));
        }
        layers[first..].reverse();
    }
    let mut all = S::default();
    (0..count).for_each(|term| all.insert(term));
    price_of(all, &mut layers, 0)
}

/// The price of the layers from `first` on in these terms. The end of `layers` serves as a stack.
fn price_of<S: TermSet>(mut terms: S, layers: &mut Vec<Layer<S>>, first: usize) -> f64 {
    let (mut total, end) = (0.0, layers.len());
    let mut open = first..end;
    loop {
        // What all of the terms hold, or only one, stands once whatever else is taken out.
        let start = layers.len();
        for at in open {
            let holders = layers[at].terms.common(&terms);
            match holders.count() {
                0 => {}
                count if count == 1 || holders == terms => total += layers[at].price,
                _ => layers.push(Layer {
                    terms: holders,
                    ..layers[at]
                }),
            }
        }
        open = start..layers.len();
        let mut best: Option<(f64, &S)> = None;
        for of_factor in layers[start..].chunk_by(|a, b| a.side == b.side) {
            let holders = &of_factor[0].terms;
            let shared = of_factor.iter().take_while(|layer| layer.terms == *holders);
            let saving =
                shared.map(|layer| layer.price).sum::<f64>() * (holders.count() - 1) as f64;
            if best.is_none_or(|(most, _)| saving > most) {
                best = Some((saving, holders));
            }
        }
        let Some(holders) = best.map(|(_, holders)| holders.clone()) else {
            layers.truncate(end);
            return total;
        };
        terms = terms.without(&holders);
        total += price_of(holders, layers, start);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn price(terms: &[Vec<(u32, i32)>]) -> f64 {
        horner(terms.iter().map(|term| term.iter().copied()), |_| 1.0)
    }

    #[test]
    fn common_powers_are_paid_for_once() {
        // a²b/d + a³c/d + c = a²(b + ac)/d + c
        let terms = [
            vec![(0, 2), (1, 1), (3, -1)],
            vec![(0, 3), (2, 1), (3, -1)],
            vec![(2, 1)],
        ];
        assert_eq!(price(&terms), 7.0);
        // A factor of a numerator is not shared with a denominator.
        assert_eq!(price(&[vec![(0, 1)], vec![(0, -1)]]), 2.0);
    }

    #[test]
    fn a_long_sum_is_priced_like_a_short_one() {
        for count in [10, 64, 200] {
            let terms: Vec<_> = (0..count)
                .map(|at| vec![(at % 2, 1), (2 + at, 1)])
                .collect();
            assert_eq!(price(&terms), f64::from(2 + count));
        }
    }
}
