//! `SpTrace4` and `SpTracify`: traces of four-dimensional matrices.

use itertools::Itertools;

use super::{
    collect::{extract_lines, is_four_dimensional},
    contract::contract,
    metrics::contract_metrics,
    spinney::Manner,
    weyl::{Slots, Weyl, chiral_weights},
};
use crate::expr::{Atom, Coeff, Hand, Item, Map, Poly, Result, Slot, Space, Store, Sym};

/// Traces without γ₅, normalised to tr 1 = 1, in a given metric.
pub struct Wick {
    metric: fn([Slot; 2]) -> Atom,
    known: Map<Slots, Poly>,
}

impl Wick {
    pub fn new(metric: fn([Slot; 2]) -> Atom) -> Wick {
        Wick {
            metric,
            known: Map::default(),
        }
    }

    /// tr(a b₂ … bₙ) = Σᵢ (−1)ⁱ a·bᵢ tr(b₂ … bₙ without bᵢ).
    pub fn pairings(&mut self, store: &mut Store, slots: &[Slot]) -> Result<Poly> {
        let [first, rest @ ..] = slots else {
            return Ok(Poly::one());
        };
        if let Some(known) = self.known.get(slots) {
            return Ok(known.clone());
        }
        let kinds = slots.iter().unique().count();
        Store::check_expansion(
            (1..slots.len())
                .step_by(2)
                .map(|choices| choices.min(kinds))
                .fold(1, usize::saturating_mul)
                >> (slots.len() - kinds).min(60),
        )?;
        let mut terms = Vec::new();
        for (at, &partner) in rest.iter().enumerate() {
            let others: Slots = rest[..at].iter().chain(&rest[at + 1..]).copied().collect();
            let metric = store
                .build((self.metric)([*first, partner]))
                .scale(&Coeff::sign(at % 2 == 1));
            terms.extend(self.pairings(store, &others)?.mul(&metric));
            Store::check_expansion(terms.len().max(self.known.len()))?;
            store.check_not_stopped()?;
        }
        Ok(self
            .known
            .entry(slots.into())
            .or_insert(terms.into())
            .clone())
    }

    /// tr(Π± Γ) = (tr Γ ± tr γ₅Γ)/2, where γ₅ takes any four matrices into an ε.
    fn chiral(&mut self, store: &mut Store, trace: &Weyl) -> Result<Poly> {
        let mut terms: Vec<_> = self.pairings(store, &trace.slots)?.into_iter().collect();
        for four in (0..trace.slots.len()).array_combinations::<4>() {
            let others: Slots = (0..trace.slots.len())
                .filter(|at| !four.contains(at))
                .map(|at| trace.slots[at])
                .collect();
            let sign = Coeff::sign((four.iter().sum::<usize>() + trace.hand as usize) % 2 == 1);
            let epsilon = store
                .build(Atom::Epsilon(four.map(|at| trace.slots[at])))
                .scale(&sign);
            terms.extend(self.pairings(store, &others)?.mul(&epsilon));
            Store::check_expansion(terms.len())?;
        }
        Ok(Poly::from(terms).scale(&2.into()))
    }
}

/// Each four-dimensional trace becomes a commuting factor for either hand.
pub fn split_traces(store: &mut Store, poly: &Poly) -> Result<Poly> {
    extract_lines(store, poly, |store, line| {
        let slots = || line.iter().filter_map(|item| item.slot());
        let weights = if slots().count() % 2 == 0 {
            chiral_weights(line)
        } else {
            [0, 0]
        };
        let part = |hand: Hand| {
            Weyl::trace(hand, slots())
                .build(store)
                .scale(&i64::from(weights[hand as usize]).into())
        };
        Ok((line[0] == Item::TraceOpen && is_four_dimensional(line))
            .then(|| Hand::BOTH.into_iter().flat_map(part).collect()))
    })
}

/// Opens each trace into a chain at a light-like vector, or else evaluates it. A program gets
/// FORM's own `p.q` and `d_` from that, where others get `d4`.
pub fn trace4(
    store: &mut Store,
    poly: &Poly,
    light: &[Sym],
    manner: Manner,
    form_metric: bool,
) -> Result<Poly> {
    let mut wick = Wick::new(if form_metric {
        Atom::Dot
    } else {
        |pair| Atom::Metric(Space::Four, pair)
    });
    let split = split_traces(store, poly)?;
    let evaluated = store.map_atoms(&split, |store, id| {
        Weyl::of(store.atom(id))
            .filter(|line| line.ends.is_none())
            .map(|trace| evaluate(store, &trace, light, manner, &mut wick))
            .transpose()
    })?;
    if form_metric {
        Ok(evaluated)
    } else {
        contract_metrics(store, &evaluated)
    }
}

/// tr(Π₊ k̸ Γ) = [k|Γ|k⟩ and tr(Π₋ k̸ Γ) = ⟨k|Γ|k].
fn evaluate(
    store: &mut Store,
    trace: &Weyl,
    light: &[Sym],
    manner: Manner,
    wick: &mut Wick,
) -> Result<Poly> {
    let vectors = |at: usize| store.vectors_in(trace.slots[at]);
    let candidates = (0..trace.slots.len())
        .filter(|&at| vectors(at).iter().any(|vector| light.contains(vector)));
    match candidates
        .min_by_key(|&at| {
            (
                vectors(at).iter().any(|vector| !light.contains(vector)),
                vectors(at).len(),
            )
        })
        .map(|at| (at, trace.slots[at]))
    {
        Some((at, Slot::Vector(k))) => {
            let around = trace.slots[at + 1..]
                .iter()
                .chain(&trace.slots[..at])
                .copied();
            Ok(Weyl::chain(trace.hand.after(at + 1), k, around, k).build(store))
        }
        Some((at, _)) => trace.split(store, at, |store, part| {
            evaluate(store, &part, light, manner, wick)
        }),
        None => {
            let (whole, all) = (trace.build(store), store.with_role(|role| role.is_vector()));
            let shorter = contract(store, &whole, &all, manner)?;
            store.map_atoms(&shorter, |store, id| {
                Weyl::of(store.atom(id))
                    .map(|trace| wick.chiral(store, &trace))
                    .transpose()
            })
        }
    }
}

/// ⟨i|Γ|j] = tr(Π₋ k̸ᵢ Γ k̸ⱼ p̸)/⟨j|p|i] and ⟨i|Γ|j⟩ = tr(Π₋ k̸ᵢ Γ k̸ⱼ)/[ji], and likewise for the other hand.
pub fn tracify(store: &mut Store, poly: &Poly, [left, right, aux]: [Sym; 3]) -> Result<Poly> {
    store.map_terms(poly, |store, mono| {
        let fits = |atom: &Atom| {
            atom.as_chain().is_some()
                && Weyl::of(atom).is_some_and(|chain| chain.ends == Some([left, right]))
        };
        let (chains, rest) = store.pick(mono, |atom, _| fits(atom));
        let mut product = Poly::term(rest, Coeff::ONE);
        for chain in chains.iter().filter_map(Weyl::of) {
            let bridge = (chain.hand != chain.last_hand()).then_some(Slot::Vector(aux));
            let below = Weyl::chain(chain.last_hand().other(), right, bridge, left).build(store);
            let slots = [Slot::Vector(left)]
                .into_iter()
                .chain(chain.slots)
                .chain([Slot::Vector(right)])
                .chain(bridge);
            let trace = store
                .word(Weyl::trace(chain.hand.other(), slots).items())
                .mul(&store.power(below, -1)?);
            product = store.product(&product, &trace)?;
        }
        Ok(Some(product))
    })
}
