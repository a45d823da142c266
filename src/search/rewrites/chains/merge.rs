//! Terms that differ in one momentum of a chain or a trace, as one term with the sum there.

use std::cmp::Reverse;

use itertools::Itertools;

use super::{
    join::concatenate,
    pieces::{as_chain, letter, light, split},
};
use crate::{
    expr::{
        Atom, Coeff, Hand, Invariant, Map, Mono, OrderedMap, Poly, Result, Signed, Slot, Store,
        Term,
    },
    passes::{Slots, Weyl, as_letter},
};

/// What stands in the slot that is left open.
const GAP: Slot = Slot::Sum(u32::MAX);

/// A term with one momentum of one line left open. Terms with equal keys can merge.
#[derive(Clone, PartialEq, Eq, Hash)]
struct Key {
    rest: Mono,
    magnitude: Coeff,
    line: Weyl,
}

pub fn merge(store: &mut Store, poly: &Poly) -> Result<Poly> {
    if poly.len() < 2 {
        return Ok(poly.clone());
    }
    let mut current = split(store, poly)?;
    current = store.map_atoms(&current, |store, id| Ok(as_letter(store, id)))?;
    loop {
        let merged = merge_once(store, &current);
        let merged = split(store, &merged)?;
        let merged = into_invariants(store, &merged);
        let merged = store.map_atoms(&merged, |store, id| Ok(as_letter(store, id)))?;
        if merged.len() >= current.len() {
            return Ok(current);
        }
        current = merged;
    }
}

/// Merges the largest sets of terms first, and each term once.
fn merge_once(store: &mut Store, poly: &Poly) -> Poly {
    let mut sets: OrderedMap<Key, Vec<(usize, Signed)>> = OrderedMap::default();
    for (row, term) in poly.terms().iter().enumerate() {
        for (key, momenta) in openings(store, term) {
            sets.entry(key).or_default().push((row, momenta));
        }
    }
    sets.retain(|_, members| members.len() > 1);
    let (mut is_used, mut terms) = (vec![false; poly.len()], Vec::new());
    for (key, members) in sets.iter().sorted_by_key(|set| Reverse(set.1.len())) {
        let (mut rows, mut total) = (Vec::new(), Signed::new());
        for (row, momenta) in members {
            // A momentum that came twice would need a coefficient inside the chain.
            if !is_used[*row]
                && !rows.contains(row)
                && !momenta.iter().any(|momentum| total.contains(momentum))
            {
                rows.push(*row);
                total.extend_from_slice(momenta);
            }
        }
        if let Some(closed) = (rows.len() > 1)
            .then(|| fill(store, &key.line, &total))
            .flatten()
        {
            rows.into_iter().for_each(|row| is_used[row] = true);
            terms.extend(closed.terms_times(&key.rest, &key.magnitude));
        }
    }
    let others = poly.terms().iter().zip(is_used).filter(|entry| !entry.1);
    others.map(|entry| entry.0.clone()).chain(terms).collect()
}

/// Each way to leave a momentum of a term open, with what stood there, signed as the term is.
fn openings(store: &Store, (mono, coeff): &Term) -> Vec<(Key, Signed)> {
    let above = mono.factors().iter().filter(|factor| factor.1 > 0);
    let lines = above.filter_map(|&(id, _)| match store.atom(id) {
        Atom::Invariant(Invariant::Trace, slots) => {
            Some((id, Weyl::trace(Hand::Angle, slots.iter().copied())))
        }
        _ => Some((id, as_chain(store, id)?)),
    });
    let (lines, mut all) = (lines.collect_vec(), Vec::new());
    let mut open = |line: &Weyl, at: usize, used: &[_], is_negative: bool| {
        let Some(mut momenta) = store.signed(line.slots[at]) else {
            return;
        };
        let (line, is_turned) = least_reading(store, line.spliced(at..at + 1, [GAP]));
        let is_subtracted = is_negative ^ is_turned ^ coeff.is_negative();
        momenta
            .iter_mut()
            .for_each(|momentum| momentum.1 ^= is_subtracted);
        let rest = mono.div(&used.iter().map(|&id| (id, 1)).collect());
        all.push((
            Key {
                rest,
                magnitude: coeff.abs(),
                line,
            },
            momenta,
        ));
    };
    for (id, line) in &lines {
        (0..line.slots.len()).for_each(|at| open(line, at, &[*id], false));
        if let (Some([k, ket]), &[sum]) = (line.ends, &line.slots[..])
            && k == ket
            && store.is_massless(k)
        {
            open(
                &Weyl::trace(Hand::Angle, [Slot::Vector(k), sum]),
                0,
                &[*id],
                false,
            );
        }
    }
    for [(a, left), (b, right)] in lines.iter().array_combinations() {
        let both_ways = |chain: &Weyl| [(chain.clone(), false), chain.reversed()];
        let meet = |[first, second]: [_; 2]| {
            left.ends
                .is_some_and(|legs| legs.contains(&first) || legs.contains(&second))
        };
        if !right.ends.is_some_and(meet) {
            continue;
        }
        for ((left, x), (right, y)) in both_ways(left)
            .into_iter()
            .cartesian_product(both_ways(right))
        {
            let joins = |([_, k], [same, _]): ([_; 2], [_; 2])| k == same && store.is_massless(k);
            if left.ends.zip(right.ends).is_some_and(joins) && left.last_hand() != right.hand {
                open(
                    &concatenate(&left, &right),
                    left.slots.len(),
                    &[*a, *b],
                    x != y,
                );
            }
        }
    }
    all
}

/// One reading for all ways to read a line, and whether it is minus the line.
fn least_reading(store: &Store, line: Weyl) -> (Weyl, bool) {
    match (line.ends, &line.slots[..]) {
        // ⟨k|p|k] is tr(k|p).
        (Some([bra, ket]), [GAP]) if bra == ket && store.is_massless(bra) => {
            (Weyl::trace(Hand::Angle, [Slot::Vector(bra), GAP]), false)
        }
        (None, [GAP, other]) => (Weyl::trace(line.hand, [*other, GAP]), false),
        (None, _) => (line, false),
        _ => {
            let reversed = line.reversed();
            (line, false).min(reversed)
        }
    }
}

/// The line with this sum in its gap, if the vocabulary has it.
fn fill(store: &mut Store, line: &Weyl, momenta: &Signed) -> Option<Poly> {
    let Some((sum, is_negative)) = store.slot_of(momenta) else {
        return Some(Poly::ZERO);
    };
    let slots: Slots = line
        .slots
        .iter()
        .map(|&slot| if slot == GAP { sum } else { slot })
        .collect();
    let closed = match (line.ends, light(store, slots[0])) {
        (Some(_), _) => letter(
            store,
            &Weyl {
                slots,
                ..line.clone()
            },
        ),
        (None, Some(k)) => letter(
            store,
            &Weyl::chain(line.hand.other(), k, slots[1..].iter().copied(), k),
        ),
        (None, None) if store.can_spell(Invariant::Trace, &slots) => {
            store.invariant(Invariant::Trace, &slots)
        }
        (None, None) => return None,
    };
    Some(closed.scale(&Coeff::sign(is_negative)))
}

/// ⟨k|K|k\] + K² = (k + K)².
fn into_invariants(store: &mut Store, poly: &Poly) -> Poly {
    let mut left: Map<&Mono, &Coeff> = poly.terms().iter().map(|term| (&term.0, &term.1)).collect();
    let mut terms = Vec::new();
    for (mono, coeff) in poly.terms() {
        for &(id, _) in mono.factors().iter().filter(|factor| factor.1 > 0) {
            let Some([square, larger]) =
                as_chain(store, id).and_then(|chain| squares(store, &chain))
            else {
                continue;
            };
            let rest = mono.div(&Mono::atom(id, 1));
            let partner = square.times(&rest, coeff);
            let is_there = |(product, number): &&Term| left.get(product) == Some(&number);
            if let Some(partner) = partner
                .as_term()
                .filter(is_there)
                .filter(|_| left.contains_key(mono))
            {
                left.remove(&partner.0);
                left.remove(mono);
                terms.extend(larger.terms_times(&rest, coeff));
            }
        }
    }
    let others = left
        .into_iter()
        .map(|(mono, coeff)| (mono.clone(), coeff.clone()));
    others.chain(terms).collect()
}

/// K², in pieces, and (k + K)², if the chain is ⟨k|K|k\].
fn squares(store: &mut Store, chain: &Weyl) -> Option<[Poly; 2]> {
    let (Some([k, ket]), &[sum]) = (chain.ends, &chain.slots[..]) else {
        return None;
    };
    let legs = store
        .added(sum)
        .filter(|legs| k == ket && store.is_massless(k) && !legs.contains(&k))?;
    let (all, _) = store.slot_of(
        &legs
            .into_iter()
            .chain([k])
            .map(|leg| (leg, false))
            .collect_vec(),
    )?;
    let [square, larger] = [sum, all].map(|slot| store.invariant(Invariant::Square, &[slot]));
    Some([split(store, &square).ok()?, larger])
}
