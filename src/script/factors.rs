//! `FactArg`, where the factors and their order are plain to see.

use super::{
    calls::{build, is_tensor, map_calls},
    order::{self, Rank},
};
use crate::expr::{Arg, Atom, AtomId, Coeff, Error, Mono, Name, Poly, Result, Slot, Store};

pub fn factor_arguments(store: &mut Store, poly: &Poly, functions: &[Name]) -> Result<Poly> {
    let wanted = |store: &Store, name: &Name| {
        (functions.is_empty() || functions.contains(name)) && !is_tensor(store, name)
    };
    map_calls(store, poly, &wanted, &mut |store, (name, args)| {
        let mut parts = Vec::new();
        for arg in args {
            let unsupported = || {
                Error::new(
                    "FactArg is supported for products of symbols and functions, times a sum of symbols",
                )
            };
            parts.extend(factors(store, arg, &*name == "SpDenominator").ok_or_else(unsupported)?);
        }
        build(store, &name, parts)
    })
}

/// The number, the common factors and the rest. A denominator has the same value however far it is split, so any will do.
fn factors(store: &Store, arg: Arg, is_denominator: bool) -> Option<Vec<Arg>> {
    let value = match &arg {
        Arg::Scalar(value) if value.as_constant().is_none() => value,
        Arg::Slot(Slot::Sum(_)) => return None,
        _ => return Some(vec![arg]),
    };
    let (common, content) = (value.floor(), value.content());
    let rest = value.times(&common.pow(-1), &content.pow(-1));
    let is_symbol = |id| matches!(store.atom(id), Atom::Symbol(_));
    let is_plain = |(mono, coeff): &(Mono, Coeff)| {
        !coeff.is_negative()
            && (mono.is_one() || matches!(*mono.factors(), [(id, 1)] if is_symbol(id)))
    };
    let mut keyed = Vec::new();
    for &(id, power) in common.factors() {
        let factor = Arg::Scalar(Poly::term(Mono::atom(id, power.signum()), Coeff::ONE));
        let rank = order::rank(store, &Arg::Scalar(Poly::atom(id)), false);
        keyed.extend(std::iter::repeat_n(
            (rank, factor),
            power.unsigned_abs() as usize,
        ));
    }
    keyed.extend((rest != Poly::one()).then(|| (Rank::Long, Arg::Scalar(rest.clone()))));
    keyed.sort_by_key(|entry| entry.0);
    let mut long = keyed
        .iter()
        .filter(|entry| entry.0 == Rank::Long)
        .map(|entry| &entry.1);
    let is_known = rest.terms().iter().all(is_plain)
        && common.factors().iter().all(|&(id, power)| {
            (power > 0 || (is_symbol(id) && rest.len() == 1))
                && !store.facts(id).loose
                && id != AtomId::IMAGINARY
        })
        && itertools::Itertools::all_equal(&mut long);
    let number = (!content.is_one()).then(|| Arg::Scalar(Poly::constant(content)));
    (is_known || is_denominator).then(|| {
        number
            .into_iter()
            .chain(keyed.into_iter().map(|entry| entry.1))
            .collect()
    })
}
