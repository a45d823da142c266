//! The procedures in the order that takes any input to brackets.

use super::{
    collect, containers, contract, levi_civita, light_cone, metrics, open,
    spinney::Manner::Shortest, t_hooft, trace, weyl::Weyl,
};
use crate::expr::{Atom, AtomId, Coeff, Hand, Poly, Result, Role, Slot, Store, Sym};

/// How much of the Dirac algebra is done before the search.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Passes {
    /// All of it.
    #[default]
    Full,
    /// Contractions and dimension splitting are left to the rules.
    Minimal,
}

/// The regularisation scheme.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Scheme {
    /// 't Hooft–Veltman: `dEps(mu,mu)` is `-2*eps`.
    #[default]
    Hv,
    /// Four-dimensional helicity: `dEps(mu,mu)` is zero, and `dEps(Q,Q)` is kept.
    Fdh,
}

impl Scheme {
    pub(crate) fn apply(self, store: &mut Store) {
        if self == Scheme::Fdh {
            store.extra_dimensions = Some(Poly::ZERO);
        }
    }
}

type Pass = fn(&mut Store, &Poly) -> Result<Poly>;

fn massless(store: &Store) -> Vec<Sym> {
    store.with_role(|role| *role == Role::Massless)
}

const CONTAINERS: (&str, Pass) = ("RemoveNCContainer", |store, poly| {
    containers::remove_containers(store, poly, true)
});
const DECOMPOSE: (&str, Pass) = ("LightConeDecomposition", decompose);
const LEVI_CIVITA: (&str, Pass) = ("SpContractLeviCivita", |store, poly| {
    levi_civita::contract_levi_civita(store, poly, &massless(store), Shortest)
});
const CONTRACT: (&str, Pass) = ("SpContract", |store, poly| {
    contract::contract(store, poly, &massless(store), Shortest)
});
const OPEN: (&str, Pass) = ("SpOpen", open_all);

/// Traces are contracted with other lines before they are evaluated, which gives fewer terms.
const FULL: [(&str, Pass); 11] = [
    CONTAINERS,
    DECOMPOSE,
    ("tHooftAlgebra", t_hooft::t_hooft_algebra),
    ("SpCollect", |store, poly| {
        collect::collect(store, poly).and_then(|chains| trace::split_traces(store, &chains))
    }),
    ("SpContractMetrics", metrics::contract_metrics),
    LEVI_CIVITA,
    CONTRACT,
    ("SpTrace4", |store, poly| {
        trace::trace4(store, poly, &massless(store), Shortest, false)
    }),
    LEVI_CIVITA,
    CONTRACT,
    OPEN,
];

const MINIMAL: [(&str, Pass); 4] = [
    CONTAINERS,
    DECOMPOSE,
    ("SpCollect", |store, poly| {
        collect::enclose_lines(store, poly)
            .and_then(|lines| store.map_atoms(&lines, Store::expand_slots))
    }),
    OPEN,
];

/// Runs the passes, and shows `observe` the result of each that changed something.
pub fn preprocess(
    store: &mut Store,
    poly: &Poly,
    passes: Passes,
    observe: &mut dyn FnMut(&'static str, &Store, &Poly),
) -> Result<Poly> {
    let mut current = poly.clone();
    for &(name, pass) in if passes == Passes::Full {
        &FULL[..]
    } else {
        &MINIMAL[..]
    } {
        if store.holds_only_brackets(&current) {
            break;
        }
        let next = store.deep(&current, &mut { pass })?;
        if next != current {
            observe(name, store, &next);
        }
        current = next;
    }
    Ok(current)
}

/// All the passes, for those who need not see them.
pub fn dirac_algebra(store: &mut Store, poly: &Poly) -> Result<Poly> {
    preprocess(store, poly, Passes::Full, &mut |_, _, _| {})
}

/// The form that the search works in: decomposed, and opened at every massless momentum.
pub fn in_brackets(store: &mut Store, poly: &Poly) -> Result<Poly> {
    if store.holds_only_brackets(poly) {
        return Ok(poly.clone());
    }
    store.deep(poly, &mut |store, poly| {
        decompose(store, poly).and_then(|split| open_all(store, &split))
    })
}

fn decompose(store: &mut Store, poly: &Poly) -> Result<Poly> {
    store
        .decompositions
        .clone()
        .iter()
        .try_fold(poly.clone(), |poly, split| {
            let mass = Poly::atom(store.intern(Atom::Symbol(split.mass)));
            light_cone::decompose(
                store,
                &poly,
                [split.heavy, split.light, split.reference],
                &mass,
                light_cone::NEGATIVE_POWER,
            )
        })
}

/// Opens chains, and also dot products and ε tensors, wherever they hold a massless momentum.
fn open_all(store: &mut Store, poly: &Poly) -> Result<Poly> {
    let light = massless(store);
    let scalars = store.map_atoms(poly, |store, id| {
        let Some(chains) = as_chains(store, id, &light)? else {
            return Ok(None);
        };
        let opened = open_all(store, &chains)?;
        Ok(Some(if store.facts(id).indices.is_empty() {
            store.group(store.ungroup(opened))
        } else {
            opened
        }))
    })?;
    open::open(store, &scalars, &light, Shortest, false)
}

fn as_chains(store: &mut Store, id: AtomId, light: &[Sym]) -> Result<Option<Poly>> {
    Ok(match *store.atom(id) {
        // 2 k·q = ⟨k|q|k].
        Atom::Dot([Slot::Vector(k), Slot::Vector(q)])
        | Atom::Dot([Slot::Vector(q), Slot::Vector(k)])
            if light.contains(&k) =>
        {
            Some(
                Weyl::chain(Hand::Angle, k, [Slot::Vector(q)], k)
                    .build(store)
                    .scale(&Coeff::ratio(1, 2)),
            )
        }
        Atom::Epsilon(slots) if store.facts(id).indices.is_empty() => {
            match levi_civita::open_epsilon(store, id, slots, light)? {
                None => store.expand_slots(id)?,
                opened => opened,
            }
        }
        Atom::Dot(_) | Atom::Epsilon(_) | Atom::Metric(..) => store.expand_slots(id)?,
        _ => None,
    })
}

impl Store {
    /// Whether there is nothing for any pass to do.
    fn holds_only_brackets(&self, poly: &Poly) -> bool {
        let plain = |id: AtomId| {
            matches!(
                self.atom(id),
                Atom::Bracket(..) | Atom::Symbol(_) | Atom::Function(..) | Atom::Invariant(..)
            )
        };
        let others: crate::expr::Set<AtomId> = poly.atoms().filter(|&id| !plain(id)).collect();
        others.into_iter().all(|id| {
            self.as_group(id)
                .is_some_and(|inner| self.holds_only_brackets(inner))
        })
    }
}
