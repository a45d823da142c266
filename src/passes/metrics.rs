//! `SpContractMetrics`: metrics whose index stands elsewhere too.

use crate::expr::{Atom, Coeff, Item, Map, Mono, Poly, Result, Slot, Space, Store, Sym};

/// Contracts every metric. The traces of `d` and `dEps` stay if the store does not know n.
pub fn contract_metrics(store: &mut Store, poly: &Poly) -> Result<Poly> {
    let mut done: Map<Mono, Option<Poly>> = Map::default();
    store.map_terms(poly, |store, mono| {
        let indexed = |id, power| power > 0 && !store.facts(id).indices.is_empty();
        if !mono.factors().iter().any(|&(id, power)| {
            indexed(id, power) && matches!(store.atom(id), Atom::Metric(..) | Atom::Dot(_))
        }) {
            return Ok(None);
        }
        let tensors = mono.filter(indexed);
        let rest = mono.div(&tensors);
        let contracted = done
            .entry(tensors)
            .or_insert_with_key(|tensors| contract_term(store, tensors));
        Ok(contracted.as_ref().map(|sum| sum.times(&rest, &Coeff::ONE)))
    })
}

fn contract_term(store: &mut Store, mono: &Mono) -> Option<Poly> {
    let (mut atoms, _) = store.pick(mono, |_, _| true);
    let (mut factor, mut changed, mut at) = (Poly::one(), false, 0);
    while at < atoms.len() {
        let (space, pair) = match atoms[at] {
            Atom::Metric(space, pair) => (Some(space), pair),
            Atom::Dot(pair) => (None, pair),
            _ => {
                at += 1;
                continue;
            }
        };
        if pair[0] == pair[1] && pair[0].index().is_some() {
            let four = Poly::constant(4);
            factor = factor.mul(&match (space, &store.extra_dimensions) {
                (None | Some(Space::Four), _) => four,
                (Some(Space::Extra), Some(extra)) => extra.clone(),
                (Some(Space::Full), Some(extra)) => extra.add(&four),
                (_, None) => {
                    at += 1;
                    continue;
                }
            });
        } else {
            let mut places = [pair, [pair[1], pair[0]]]
                .into_iter()
                .flat_map(|pair| (0..atoms.len()).map(move |other| (other, pair)));
            let found = places.find_map(|(other, [near, far])| {
                Some((
                    other,
                    absorb(
                        store,
                        atoms.get(other).filter(|_| other != at)?,
                        near.index()?,
                        space,
                        far,
                    )?,
                ))
            });
            match found {
                Some((other, Some(atom))) => atoms[other] = atom,
                Some((_, None)) => return Some(Poly::ZERO),
                None => {
                    at += 1;
                    continue;
                }
            }
        }
        atoms.remove(at);
        (changed, at) = (true, 0);
    }
    changed.then(|| {
        store
            .assemble(atoms, &Mono::default(), Coeff::ONE)
            .mul(&factor)
    })
}

/// The atom times a metric from `index` to `far`. The outer `None` says that it cannot take the
/// metric in, the inner one that the product is zero. A metric of no `space` is FORM's own.
fn absorb(
    store: &mut Store,
    atom: &Atom,
    index: Sym,
    space: Option<Space>,
    far: Slot,
) -> Option<Option<Atom>> {
    let index = Slot::Index(index);
    let mut found = false;
    let mut result = store.replace_slots(atom, &mut |slot| {
        if slot == index && !std::mem::replace(&mut found, true) {
            far
        } else {
            slot
        }
    });
    found.then_some(())?;
    let Some(space) = space else {
        return Some(Some(result));
    };
    let its_space = match &mut result {
        Atom::Metric(its_space, _) => its_space,
        Atom::Dot(pair) => return Some(Some(Atom::Metric(space, *pair))),
        Atom::Epsilon(_) => &mut Space::Four,
        Atom::Line(items) | Atom::Word(items) | Atom::Link(items, _) => {
            match &mut items[atom
                .items()
                .iter()
                .position(|item| item.slot() == Some(index))?]
            {
                Item::Gamma(its_space, _) => its_space,
                _ => return None,
            }
        }
        _ => return (space == Space::Full).then_some(Some(result)),
    };
    Some(
        its_space
            .meet(space)
            .map(|meet| *its_space = meet)
            .map(|()| result),
    )
}
