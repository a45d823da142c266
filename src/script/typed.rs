//! Spinney's functions as a program has them, and as the procedures need them.
//!
//! To FORM, `SpDenominator(x)`, `NCContainer(…)`, `Sm(mu,nu)` and `Spab(k1,p+q,k2)` are functions like any other, and they
//! stay so here. They get their meaning only for a procedure that needs it.

use std::collections::BTreeSet;

use super::{
    Note,
    calls::{build, map_calls},
    semantics::RECIPROCAL,
};
use crate::{
    expr::{
        Arg, Atom, AtomId, Coeff, Error, Hand, Item, Mono, Name, Poly, Result, Slot, Space, Store,
        Sym, is_spinneys, lower::Lowering,
    },
    passes::{Procedure, Spinney},
};

const DENOMINATOR: &str = "SpDenominator";

/// Whether a factor is, or as a word holds, a function that is kept as it was typed and whose name passes the test.
fn is_typed(store: &Store, id: AtomId, test: &dyn Fn(&Name) -> bool) -> bool {
    match store.atom(id) {
        Atom::Function(name, _) => test(store.name(*name)),
        atom => atom
            .items()
            .iter()
            .any(|item| matches!(item, Item::Function(inner) if is_typed(store, *inner, test))),
    }
}

/// Gives the typed functions whose names pass the test their meaning.
fn interpret(store: &mut Store, poly: &Poly, test: &dyn Fn(&Name) -> bool) -> Result<Poly> {
    store.deep(poly, &mut |store, poly| {
        store.map_atoms(poly, |store, id| {
            if !is_typed(store, id, test) {
                return Ok(None);
            }
            let alone = Poly::atom(id);
            map_calls(
                store,
                &alone,
                &|_, name| test(name),
                &mut |store, (name, args)| meaning(store, &name, args, test),
            )
            .map(Some)
        })
    })
}

fn meaning(
    store: &mut Store,
    name: &Name,
    args: Vec<Arg>,
    test: &dyn Fn(&Name) -> bool,
) -> Result<Poly> {
    let mut linear = Vec::new();
    for arg in args {
        linear.push(match arg {
            Arg::Slot(sum @ Slot::Sum(_)) => {
                let (factor, slot) = store.combine(store.parts(sum)).unwrap_or((Poly::ZERO, sum));
                (factor, Arg::Slot(slot))
            }
            Arg::Scalar(inner) => {
                let terms = interpret(store, &inner, test)?.into_iter().collect();
                (Poly::one(), Arg::Scalar(store.sum(terms)))
            }
            plain => (Poly::one(), plain),
        });
    }
    let name = if &**name == RECIPROCAL {
        DENOMINATOR
    } else {
        name
    };
    Lowering::under(&Spinney, store).apply(&name.into(), linear)
}

/// `SpDenominator` of this, out of which only a sign is taken.
pub fn denominator(store: &mut Store, base: Poly) -> Result<Poly> {
    if base.is_zero() {
        return store.power(base, -1);
    }
    let sign = Coeff::sign(base.terms().iter().all(|term| term.1.is_negative()));
    let arg = Arg::Scalar(base.scale(&sign));
    Ok(build(store, &DENOMINATOR.into(), vec![arg])?.scale(&sign))
}

/// With every function of spinney's given its meaning, for the search.
pub fn interpreted(store: &mut Store, poly: &Poly) -> Result<Poly> {
    let plain = expand_denominators_in_slots(store, poly)?;
    interpret(store, &plain, &|name| {
        is_spinneys(name) || &**name == RECIPROCAL
    })
}

/// Multiplies out the sums of vectors whose factors may hold a denominator, which is out of reach inside a slot.
fn expand_denominators_in_slots(store: &mut Store, poly: &Poly) -> Result<Poly> {
    let expand = |store: &mut Store, id: AtomId| {
        let mut factors = store
            .atom(id)
            .slots()
            .into_iter()
            .flat_map(|slot| store.parts(slot))
            .map(|part| part.1);
        let has_denominator = factors.any(|factor| {
            factor
                .atoms()
                .any(|inner| !matches!(store.atom(inner), Atom::Symbol(_)))
        });
        if has_denominator {
            store.expand_slots(id)
        } else {
            Ok(None)
        }
    };
    store.deep(poly, &mut |store, poly| store.map_atoms(poly, expand))
}

/// Runs a procedure. Those that cancel brackets leave them as negative powers, which [`restored`] undoes.
pub fn call(
    store: &mut Store,
    procedure: &Procedure,
    poly: &Poly,
    notes: &mut BTreeSet<Note>,
) -> Result<Poly> {
    let is_needed = |name: &Name| match procedure {
        Procedure::SpOpen { .. } => false,
        Procedure::LightConeDecomposition(..) => Space::of_gamma(name).is_some(),
        Procedure::RemoveNCContainer { .. } if &**name == "NCContainer" => true,
        _ => Hand::of_chain(name).is_some() || Space::of_gamma(name).is_some(),
    };
    let value = interpret(store, poly, &is_needed)?;
    match procedure {
        Procedure::Schouten(_, vectors) if vectors.len() == 1 => {
            let inverted = map_denominators(store, &value, &mut inverted)?;
            procedure.apply(store, &inverted)
        }
        Procedure::LightConeDecomposition(..) => {
            let normalized = map_denominators(store, &value, &mut |store, inner| {
                let (factor, rest) = without_number(&inner, notes);
                Ok(denominator(store, rest)?.scale(&factor))
            })?;
            procedure.apply(store, &normalized)
        }
        Procedure::SpOpen { listed, .. } => {
            let open = |store: &mut Store, poly: &Poly| {
                check_openable(store, poly, listed).and_then(|()| procedure.apply(store, poly))
            };
            let opened = open(store, &value)?;
            let plain = expand_denominators_in_slots(store, &opened)?;
            map_denominators(store, &plain, &mut |store, inner| {
                let inner = open(store, &inner).and_then(|opened| store.multiplied_out(&opened))?;
                let (factor, rest) = without_number(&inner, notes);
                Ok(inverted(store, rest)?.scale(&factor))
            })
        }
        _ => procedure.apply(store, &value),
    }
}

/// Spinney would take a sum of vectors in a chain for one light-like vector.
fn check_openable(store: &Store, poly: &Poly, listed: &[Sym]) -> Result<()> {
    let is_opened = |arg: &Arg| {
        listed.is_empty()
            || matches!(arg, Arg::Slot(Slot::Vector(vector)) if listed.contains(vector))
    };
    let is_unclear = |id| match store.atom(id) {
        Atom::Function(name, args) if Hand::of_chain(store.name(*name)).is_some() => {
            args.iter().skip(1).rev().skip(1).any(is_opened)
        }
        _ => false,
    };
    if store.sums_in(poly).flat_map(Poly::atoms).any(is_unclear) {
        return Err(Error::new(
            "SpOpen cannot open a chain that holds a sum or a multiple of vectors: write it with Sm4, and call SpCollect",
        ));
    }
    Ok(())
}

/// The inverse of a denominator's common number, and the rest of the denominator.
///
/// Spinney's `Normalize SpDenominator` multiplies a term by the number that it should divide it by. That is the number
/// of the denominator's first term, in an order that only FORM knows.
fn without_number(denominator: &Poly, notes: &mut BTreeSet<Note>) -> (Coeff, Poly) {
    let terms = denominator.terms();
    let with_number = terms.iter().filter(|term| !term.1.abs().is_one()).count();
    if with_number == 0 {
        return (Coeff::ONE, denominator.clone());
    }
    notes.insert(if with_number == terms.len() {
        Note::NumberInDenominator
    } else {
        Note::NumberInPartOfDenominator
    });
    let factor = denominator.content().abs().pow(-1);
    let rest = denominator.scale(&factor);
    (factor, rest)
}

/// The denominator of a single bracket as its inverse, which cancels.
fn inverted(store: &mut Store, inner: Poly) -> Result<Poly> {
    let is_bracket = |mono: &Mono| matches!(*mono.factors(), [(only, 1)] if matches!(store.atom(only), Atom::Bracket(..)));
    if inner.as_term().is_some_and(|term| is_bracket(&term.0)) {
        store.power(inner, -1)
    } else {
        denominator(store, inner)
    }
}

/// Replaces each `SpDenominator` by what `change` makes of its argument.
fn map_denominators(
    store: &mut Store,
    poly: &Poly,
    change: &mut dyn FnMut(&mut Store, Poly) -> Result<Poly>,
) -> Result<Poly> {
    store.deep(poly, &mut |store, poly| {
        store.map_atoms(poly, |store, id| match store.atom(id) {
            Atom::Function(name, args)
                if &**store.name(*name) == DENOMINATOR
                    && let [Arg::Scalar(inner)] = &args[..] =>
            {
                change(store, inner.clone()).map(Some)
            }
            _ => Ok(None),
        })
    })
}

/// With `SpDenominator` for each negative power that FORM does not have, if there is one.
pub fn restored(store: &mut Store, poly: &Poly) -> Result<Option<Poly>> {
    let is_below = |store: &Store, id: AtomId, power: i32| {
        power < 0 && !matches!(store.atom(id), Atom::Symbol(_) | Atom::Dot(_))
    };
    let mut factors = store
        .sums_in(poly)
        .flat_map(Poly::terms)
        .flat_map(|term| term.0.factors());
    if !factors.any(|&(id, power)| is_below(store, id, power)) {
        return Ok(None);
    }
    drop(factors);
    let flat = store.multiplied_out(poly)?;
    let restore = |store: &mut Store, mono: &Mono| {
        let below = mono.filter(|id, power| is_below(store, id, power));
        let mut product = Poly::term(mono.div(&below), 1.into());
        for &(id, power) in below.factors() {
            let inner = store.as_group(id).cloned().unwrap_or(Poly::atom(id));
            let inner = restored(store, &inner)?.unwrap_or(inner);
            let factor = build(store, &DENOMINATOR.into(), vec![Arg::Scalar(inner)])?;
            product = product.mul(&store.power(factor, -power)?);
        }
        Ok(Some(product))
    };
    store.map_terms(&flat, restore).map(Some)
}
