//! One factor of a pattern, and what its wildcards accept.

use std::ops::RangeInclusive;

use itertools::Either;

use crate::{
    expr::{Arg, Coeff, Name, Role, Slot, Store, Sym, lower::Binding},
    script::{calls::is_tensor, order::short_integer},
};

/// The heads of dot products and symbols, which are matched like functions.
pub const DOT: &str = ".";
pub const SYMBOL: &str = "";

/// The numbers that FORM takes for fixed indices.
pub const FIXED_INDICES: RangeInclusive<i32> = 0..=128;

#[derive(Clone)]
pub struct Wildcard {
    pub name: Name,
    pub(super) role: Role,
    /// Whether it stands twice in the pattern. An index that does matches no vector.
    pub(super) repeated: bool,
    /// Each set, and whether it is negated.
    pub(super) sets: Vec<(bool, Set)>,
}

#[derive(Clone)]
pub enum Set {
    Listed(Vec<Binding>),
    /// A set such as `int_`. Only a wildcard for a symbol finds members in it.
    Numbers(fn(&Coeff) -> bool),
}

#[derive(Clone)]
pub enum Part {
    Literal(Binding),
    Wild(Wildcard),
    Run(Name),
    /// An argument that is one function, with wildcards inside.
    Nested(Box<Factor>),
}

#[derive(Clone)]
pub struct Factor {
    pub head: Part,
    pub args: Vec<Part>,
    /// Whether a symbol or dot product is wanted with a negative power.
    pub below: bool,
    /// Whether sorting its arguments has changed its sign.
    pub negative: bool,
}

/// A symbol of a pattern, or a wildcard for one, with its power.
pub type SymbolPower = (Part, i32);

/// Whether the function is antisymmetric, if it is that or symmetric.
pub fn symmetry(name: &str) -> Option<bool> {
    match name {
        "Spa2" | "Spb2" | "e_" => Some(true),
        DOT | "d" | "d4" | "dEps" | "d_" => Some(false),
        _ => None,
    }
}

pub fn commutes(store: &Store, name: &Name) -> bool {
    !matches!(
        store.role_of(name),
        Some(Role::Function {
            commuting: false,
            ..
        })
    )
}

impl Part {
    pub(super) fn index(&self) -> Option<Either<Sym, &Name>> {
        match self {
            Part::Literal(Binding::One(Arg::Slot(Slot::Index(index)))) => {
                Some(Either::Left(*index))
            }
            Part::Wild(wildcard) if wildcard.role == Role::Index => {
                Some(Either::Right(&wildcard.name))
            }
            _ => None,
        }
    }
}

impl Factor {
    /// Whether it can match a function that commutes, and one that does not. A wildcard matches both, unless its set decides.
    pub(super) fn kinds(&self, store: &Store) -> [bool; 2] {
        let takes = |name: &Name| self.takes(store, name);
        let functions = store.with_role(|role| matches!(role, Role::Function { .. }));
        let mut matrices = functions
            .into_iter()
            .map(|sym| store.name(sym))
            .filter(|name| !commutes(store, name));
        let is_listed = |(negated, set): &(bool, Set)| {
            !negated
                && matches!(set, Set::Listed(all) if all.iter().all(|member| matches!(member, Binding::Head(name) if !commutes(store, name))))
        };
        match &self.head {
            Part::Wild(wildcard) => [!wildcard.sets.iter().any(is_listed), matrices.any(takes)],
            _ => {
                if matrices.any(takes) {
                    [false, true]
                } else {
                    [true, false]
                }
            }
        }
    }

    pub fn takes(&self, store: &Store, name: &Name) -> bool {
        match &self.head {
            Part::Wild(wildcard) => wildcard.accepts(store, &Binding::Head(name.clone())),
            head => matches!(head, Part::Literal(Binding::Head(literal)) if literal == name),
        }
    }

    pub(super) fn is_named(&self, name: &str) -> bool {
        matches!(&self.head, Part::Literal(Binding::Head(head)) if &**head == name)
    }

    pub fn is_symbol(&self) -> bool {
        self.is_named(SYMBOL)
    }
}

impl Wildcard {
    pub fn accepts(&self, store: &Store, value: &Binding) -> bool {
        let number = if let Binding::One(Arg::Scalar(scalar)) = value {
            scalar.as_constant()
        } else {
            None
        };
        let fits = match (&self.role, value) {
            (Role::Symbol, Binding::One(Arg::Scalar(_)))
            | (Role::Index, Binding::One(Arg::Slot(Slot::Index(_)))) => true,
            (Role::Index, Binding::One(Arg::Slot(_))) => !self.repeated,
            (Role::Index, _) => number
                .as_ref()
                .and_then(short_integer)
                .is_some_and(|n| FIXED_INDICES.contains(&n)),
            (Role::General, Binding::One(Arg::Slot(slot))) => slot.index().is_none(),
            (Role::Function { tensor, .. }, Binding::Head(name)) => {
                ![DOT, SYMBOL, "p()", "d_", "e_"].contains(&&**name)
                    && (*tensor == is_tensor(store, name)
                        || self.sets.iter().any(|(negated, _)| !negated))
            }
            _ => false,
        };
        fits && self.sets.iter().all(|(negated, set)| match set {
            Set::Listed(members) => members.contains(value) != *negated,
            Set::Numbers(test) => {
                (self.role == Role::Symbol && number.as_ref().is_some_and(test)) != *negated
            }
        })
    }
}
