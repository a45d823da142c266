//! `SpContract`: the Chisholm identities.

use super::{
    collect::clear,
    spinney::Manner,
    weyl::{Slots, Weyl},
};
use crate::expr::{Atom, Coeff, Map, Mono, Poly, Result, Slot, Space, Store, Sym};

/// Removes every index that stands twice in chains and traces, and replaces equal neighbours
/// k̸k̸ by `d4(k,k)`. Sums of `light` vectors stay whole, since their squares vanish anyway.
pub fn contract(store: &mut Store, poly: &Poly, light: &[Sym], manner: Manner) -> Result<Poly> {
    let cleared = clear(store, poly)?;
    let mut done: Map<Mono, Poly> = Map::default();
    let contracted = store.map_terms(&cleared, |store, mono| {
        let lines = mono.filter(|id, power| {
            power > 0 && !store.facts(id).indices.is_empty() && Weyl::of(store.atom(id)).is_some()
        });
        if store.contracted(&lines).is_empty() {
            return Ok(None);
        }
        let rest = mono.div(&lines);
        let sum = done.entry(lines).or_insert_with_key(|lines| {
            let lines = store
                .pick(lines, |_, _| true)
                .0
                .iter()
                .filter_map(Weyl::of)
                .collect();
            reduce(store, lines, Coeff::ONE, manner)
        });
        Ok(Some(sum.times(&rest, &Coeff::ONE)))
    })?;
    store.map_atoms(&contracted, |store, id| match Weyl::of(store.atom(id)) {
        Some(line) if line.slots.len() > 1 => {
            merge_neighbours(store, &line, light, manner).map(Some)
        }
        _ => Ok(None),
    })
}

/// A line and a place in it.
type Place = (usize, usize);

/// The contraction to make next: between lines if there is one, else the shortest within a line,
/// odd ones first, since they never give two terms.
fn next_pair(lines: &[Weyl]) -> Option<(Place, Place)> {
    let places: smallvec::SmallVec<[(Slot, Place); 24]> = lines
        .iter()
        .enumerate()
        .flat_map(|(line, weyl)| {
            weyl.slots
                .iter()
                .enumerate()
                .filter(|place| place.1.index().is_some())
                .map(move |(at, &slot)| (slot, (line, at)))
        })
        .collect();
    let pairs = places.iter().enumerate().filter_map(|(at, first)| {
        Some((
            first.1,
            places[at + 1..]
                .iter()
                .find(|second| second.0 == first.0)?
                .1,
        ))
    });
    pairs.min_by_key(|&(a, b)| {
        if a.0 != b.0 {
            (0, 0)
        } else {
            (1 + (b.1 - a.1) % 2, b.1 - a.1)
        }
    })
}

fn reduce(store: &mut Store, mut lines: Vec<Weyl>, mut coeff: Coeff, manner: Manner) -> Poly {
    while let Some(((first, i), (second, j))) = next_pair(&lines) {
        if lines.iter().any(|line| line.vanishes(store)) {
            return Poly::ZERO;
        }
        if first != second {
            let (b, a) = (lines.remove(second), lines.remove(first));
            let negative = if b.ends.is_none() {
                chisholm(b, j, a, i, &mut lines)
            } else {
                chisholm(a, i, b, j, &mut lines)
            };
            coeff = &coeff * &(if negative { -2 } else { 2 }).into();
            continue;
        }
        let line = lines[first].clone();
        let between = &line.slots[i + 1..j];
        if between.len() % 2 == 1 {
            // γ^μ Γ γ_μ = −2 rev Γ.
            (lines[first], coeff) = (
                line.spliced(i..j + 1, between.iter().rev().copied()),
                &coeff * &(-2).into(),
            );
            continue;
        }
        coeff = &coeff * &2.into();
        match between.split_last() {
            // γ^μ Γ a̸ γ_μ = 2 a̸ Γ + 2 rev Γ a̸, as spinney has it, which leaves no trace.
            Some((&last, rest)) if manner == Manner::Spinney && line.ends.is_some() => {
                let mut other = lines.clone();
                other[first] =
                    line.spliced(i..j + 1, [last].into_iter().chain(rest.iter().copied()));
                lines[first] = line.spliced(i..j + 1, rest.iter().rev().copied().chain([last]));
                return reduce(store, lines, coeff.clone(), manner)
                    .add(&reduce(store, other, coeff, manner));
            }
            // The same two terms are 2 tr(Π Γ), with the projector of the hand before Γ.
            _ => {
                lines[first] = line.spliced(i..j + 1, []);
                lines.push(Weyl::trace(line.hand.after(i + 1), between.iter().copied()));
            }
        }
    }
    lines.iter().fold(Poly::constant(coeff), |product, line| {
        product.mul(&line.build(store))
    })
}

/// ⟨x|A γ^μ B|y⟩ ⟨u|C γ_μ D|v⟩ = 2 ⟨u|C B|y⟩ ⟨x|A D|v⟩, where the hands before the two matrices
/// differ. Where they agree, the donor is read backwards first, and the sign of that is returned.
/// A trace as donor puts B A between C and D. The host is a trace only if the donor is.
fn chisholm(donor: Weyl, at: usize, host: Weyl, place: usize, out: &mut Vec<Weyl>) -> bool {
    let agree = donor.hand.after(at) == host.hand.after(place);
    let ((donor, negative), at) = if agree {
        (donor.reversed(), donor.slots.len() - 1 - at)
    } else {
        ((donor, false), at)
    };
    let (a, b) = (&donor.slots[..at], &donor.slots[at + 1..]);
    let (c, d) = (&host.slots[..place], &host.slots[place + 1..]);
    let join = |left: &[Slot], right: &[Slot]| left.iter().chain(right).copied().collect::<Slots>();
    match (donor.ends, host.ends) {
        (Some([x, y]), Some([u, v])) => out.extend([
            Weyl::chain(host.hand, u, join(c, b), y),
            Weyl::chain(donor.hand, x, join(a, d), v),
        ]),
        _ => out.push(host.spliced(place..place + 1, join(b, a))),
    }
    negative
}

fn merge_neighbours(store: &mut Store, line: &Weyl, light: &[Sym], manner: Manner) -> Result<Poly> {
    for (at, pair) in line.slots.windows(2).enumerate() {
        if pair[0] == pair[1] && (matches!(pair[0], Slot::Vector(_)) || manner == Manner::Shortest)
        {
            let square = store.build(Atom::Metric(Space::Four, [pair[0], pair[1]]));
            return Ok(
                merge_neighbours(store, &line.spliced(at..at + 2, []), light, manner)?.mul(&square),
            );
        }
        let shared = store
            .vectors_in(pair[0])
            .into_iter()
            .find(|vector| !light.contains(vector) && store.vectors_in(pair[1]).contains(vector));
        if let Some(shared) = shared.filter(|_| manner == Manner::Spinney) {
            let at = at + usize::from(pair[0] == Slot::Vector(shared));
            let (chosen, others): (Vec<_>, Vec<_>) = store
                .parts(line.slots[at])
                .into_iter()
                .partition(|part| part.0 == shared);
            let mut terms = Vec::new();
            for parts in [chosen, others] {
                if let Some((factor, slot)) = store.combine(parts) {
                    terms.extend(
                        merge_neighbours(store, &line.spliced(at..at + 1, [slot]), light, manner)?
                            .mul(&factor),
                    );
                }
            }
            Store::check_expansion(terms.len())?;
            return Ok(terms.into());
        }
    }
    Ok(line.build(store))
}
