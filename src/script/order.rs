//! FORM's order of functions and arguments. It is known for numbers and names; the order of longer arguments is not.

use itertools::Itertools;

use crate::expr::{Arg, Atom, AtomId, Coeff, Error, Item, Name, Result, Role, Slot, Store, Sym};

/// Where an argument stands among others.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Rank {
    Function(Sym),
    /// In tensors, vectors come first.
    TensorVector(Sym),
    Integer(i32),
    MinusVector(Sym),
    /// `?args`, in a pattern.
    Run,
    Index(Sym),
    Vector(Sym),
    Symbol(Sym),
    /// After all others, in an unknown order.
    Long,
}

/// The number, if FORM keeps it in one word. Any other is an expression to FORM, and in no set such as `int_`.
pub fn short_integer(number: &Coeff) -> Option<i32> {
    number.to_integer()?.try_into().ok()
}

pub fn rank(store: &Store, arg: &Arg, in_tensor: bool) -> Rank {
    match arg {
        Arg::Slot(Slot::Index(index)) => Rank::Index(*index),
        Arg::Slot(Slot::Vector(vector)) if in_tensor => Rank::TensorVector(*vector),
        Arg::Slot(Slot::Vector(vector)) => Rank::Vector(*vector),
        Arg::Slot(sum) => match &store.parts(*sum)[..] {
            [(vector, factor)] if factor.as_constant() == Some((-1).into()) => {
                Rank::MinusVector(*vector)
            }
            _ => Rank::Long,
        },
        Arg::Scalar(value) => {
            let integer = value.as_constant().as_ref().and_then(short_integer);
            let alone = value
                .as_term()
                .filter(|term| term.1.is_one())
                .map(|term| term.0.factors());
            match (integer, alone) {
                (Some(integer), _) => Rank::Integer(integer),
                (_, Some(&[(id, 1)])) => rank_of_factor(store, id),
                _ => Rank::Long,
            }
        }
    }
}

fn rank_of_factor(store: &Store, id: AtomId) -> Rank {
    match (store.atom(id), store.atom(id).items()) {
        (Atom::Symbol(symbol), _) => Rank::Symbol(*symbol),
        (Atom::Function(name, args), _) if args.is_empty() => Rank::Function(*name),
        (_, [Item::Function(inner)]) => rank_of_factor(store, *inner),
        _ => Rank::Long,
    }
}

/// The rank of a wildcard, which is that of its name.
pub fn rank_of_name(store: &Store, name: &Name, in_tensor: bool) -> Rank {
    match store.lookup(name).zip(store.role_of(name)) {
        Some((sym, Role::Symbol)) => Rank::Symbol(sym),
        Some((sym, Role::Index)) => Rank::Index(sym),
        Some((sym, _)) => rank(store, &Arg::Slot(Slot::Vector(sym)), in_tensor),
        None => Rank::Long,
    }
}

/// What a list of arguments is sorted by. Two different lists with the same key are in an unknown order.
pub fn key(store: &Store, args: &[Arg], in_tensor: bool) -> Vec<Rank> {
    args.iter()
        .map(|arg| rank(store, arg, in_tensor))
        .take_while_inclusive(|rank| *rank != Rank::Long)
        .collect()
}

pub fn unknown() -> Error {
    Error::new(
        "the result depends on FORM's order of arguments that are longer than a number or a name, which is not supported",
    )
}

/// Every order that these may have, given their keys.
pub fn possible<T: Clone, K: Ord>(mut keyed: Vec<(K, T)>) -> Result<Vec<Vec<T>>> {
    /// Orders that are tried before the statement is refused.
    const MOST: usize = 720;
    keyed.sort_by(|a, b| a.0.cmp(&b.0));
    let mut orders = vec![Vec::new()];
    for tie in keyed.chunk_by(|a, b| a.0 == b.0) {
        let each = tie
            .iter()
            .map(|(_, item)| item.clone())
            .permutations(tie.len())
            .take(MOST + 1)
            .collect_vec();
        if orders.len() * each.len() > MOST {
            return Err(unknown());
        }
        orders = orders
            .iter()
            .cartesian_product(&each)
            .map(|(start, rest)| [&start[..], rest].concat())
            .collect();
    }
    Ok(orders)
}
