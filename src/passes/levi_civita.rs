//! `SpContractLeviCivita`: ε tensors into matrices and metrics.

use itertools::Itertools;

use super::{metrics::contract_metrics, spinney::Manner, weyl::Weyl};
use crate::expr::{Atom, Coeff, Hand, Mono, Poly, Result, Slot, Space, Store, Sym};

/// Removes each ε that meets another ε, an index of a line, or a light-like vector.
/// In the shortest manner, an ε without an index stays, and two are multiplied out only if they share one.
pub fn contract_levi_civita(
    store: &mut Store,
    poly: &Poly,
    light: &[Sym],
    manner: Manner,
) -> Result<Poly> {
    let mut current = contract_metrics(store, poly)?;
    loop {
        let mut changed = false;
        let next = store.map_terms(&current, |store, mono| {
            step(store, mono, light, manner).inspect(|after| changed |= after.is_some())
        })?;
        if !changed {
            return Ok(next);
        }
        current = contract_metrics(store, &next)?;
    }
}

fn step(store: &mut Store, mono: &Mono, light: &[Sym], manner: Manner) -> Result<Option<Poly>> {
    let above = || mono.factors().iter().filter(|factor| factor.1 > 0);
    let epsilons: Vec<_> = above()
        .filter_map(|&(id, power)| {
            if let Atom::Epsilon(slots) = store.atom(id) {
                Some(std::iter::repeat_n((id, *slots), power.min(2) as usize))
            } else {
                None
            }
        })
        .flatten()
        .collect();
    let without = |ids: [_; 2]| mono.div(&ids.into_iter().map(|id| (id, 1)).collect());
    for [&(first, a), &(second, b)] in epsilons.iter().array_combinations() {
        if manner == Manner::Spinney
            || a.iter()
                .any(|slot| slot.index().is_some() && b.contains(slot))
        {
            return Ok(Some(
                determinant(store, &a, &b).times(&without([first, second]), &Coeff::ONE),
            ));
        }
    }
    for &(id, slots) in &epsilons {
        for (place, slot) in slots
            .iter()
            .enumerate()
            .filter(|slot| slot.1.index().is_some())
        {
            let hosts =
                above().filter_map(|factor| Some((factor.0, Weyl::of(store.atom(factor.0))?)));
            let Some((host, line, at)) = hosts
                .filter_map(|(host, line)| {
                    line.slots
                        .iter()
                        .position(|other| other == slot)
                        .map(|at| (host, line, at))
                })
                .next()
            else {
                continue;
            };
            // e_(a,b,c,μ) γ_μ = γ₅ (a̸b̸c̸ − c̸b̸a̸)/2.
            let three = || slots.into_iter().filter(|other| other != slot);
            let difference = line
                .spliced(at..at + 1, three())
                .build(store)
                .sub(&line.spliced(at..at + 1, three().rev()).build(store));
            let negative = (place % 2 == 0) != (line.hand.after(at) == Hand::Square);
            return Ok(Some(difference.times(
                &without([id, host]),
                &Coeff::ratio(if negative { -1 } else { 1 }, 2),
            )));
        }
    }
    for &(id, slots) in epsilons
        .iter()
        .filter(|epsilon| manner == Manner::Spinney || !store.facts(epsilon.0).indices.is_empty())
        .collect_vec()
    {
        if let Some(chains) = open_epsilon(store, id, slots, light)? {
            return Ok(Some(
                chains.times(&mono.div(&Mono::atom(id, 1)), &Coeff::ONE),
            ));
        }
    }
    Ok(None)
}

/// 4 e_(k,a,b,c) = [k|abc|k⟩ − ⟨k|abc|k]. Light-like vectors inside sums are first brought out.
pub fn open_epsilon(
    store: &mut Store,
    id: crate::expr::AtomId,
    slots: [Slot; 4],
    light: &[Sym],
) -> Result<Option<Poly>> {
    let plain = slots.iter().enumerate().find_map(|(at, slot)| {
        if let Slot::Vector(k) = slot {
            light.contains(k).then_some((at, *k))
        } else {
            None
        }
    });
    let Some((at, k)) = plain else {
        let hidden = slots.iter().any(|&slot| {
            store
                .vectors_in(slot)
                .iter()
                .any(|vector| light.contains(vector))
        });
        return if hidden {
            store.expand_slots(id)
        } else {
            Ok(None)
        };
    };
    let [angle, square] = Hand::BOTH.map(|hand| {
        Weyl::chain(
            hand,
            k,
            (0..4)
                .filter(|&other| other != at)
                .map(|other| slots[other]),
            k,
        )
        .build(store)
    });
    Ok(Some(
        square
            .sub(&angle)
            .scale(&Coeff::ratio(if at % 2 == 1 { -1 } else { 1 }, 4)),
    ))
}

/// e_(a…) e_(b…) = det d4(aᵢ, bⱼ).
fn determinant(store: &mut Store, rows: &[Slot], columns: &[Slot]) -> Poly {
    let [first, rest @ ..] = rows else {
        return Poly::one();
    };
    let minor = |(at, &column): (usize, &Slot)| {
        let entry = store
            .build(Atom::Metric(Space::Four, [*first, column]))
            .scale(&Coeff::sign(at % 2 == 1));
        determinant(store, rest, &[&columns[..at], &columns[at + 1..]].concat()).mul(&entry)
    };
    columns.iter().enumerate().flat_map(minor).collect()
}
