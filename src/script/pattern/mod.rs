//! The left side of an `Id`: a pattern with wildcards.

pub mod factor;
pub mod reader;

use std::collections::BTreeMap;

use itertools::Itertools;

use super::declare::Names;
use crate::{
    expr::{Error, Expr, Result, Store, lower::Binding},
    notation::parser::Restriction,
};
use factor::{DOT, Factor, Part, SymbolPower, commutes, symmetry};
use reader::{Key, Reader, unsupported};

pub struct Pattern {
    /// The factors that commute, but for symbols.
    pub commuting: Vec<Factor>,
    /// In the order in which FORM looks for them.
    pub symbols: Vec<SymbolPower>,
    /// The factors that do not commute, which must be neighbours in this order.
    pub ordered: Vec<Factor>,
    /// Whether it has a function wildcard that matches both kinds of function.
    pub is_either: bool,
    pub once: bool,
}

pub fn either_kind() -> Error {
    Error::new("a function wildcard could match functions of several kinds: give it a set")
}

impl Pattern {
    pub fn new(
        store: &mut Store,
        names: &Names,
        left: &Expr,
        restrictions: &[Restriction],
        once: bool,
    ) -> Result<Pattern> {
        let mut all = Vec::new();
        Reader {
            store,
            names,
            whole: left,
            restrictions,
        }
        .product(left, 1, &mut all)?;
        let is_either = all
            .iter()
            .any(|(_, factor)| factor.kinds(store) == [true; 2]);
        let is_symmetric = |factor: &Factor| matches!(&factor.head, Part::Literal(Binding::Head(name)) if symmetry(name).is_some());
        if is_either && all.iter().any(|(_, factor)| is_symmetric(factor)) {
            return Err(either_kind().or_at(left.span));
        }
        if all.iter().any(|below| {
            below.1.below && all.iter().any(|above| !above.1.below && above.0 == below.0)
        }) {
            return Err(Error::at(
                left.span,
                "a pattern cannot have one factor in both its numerator and its denominator",
            ));
        }
        let indices = all
            .iter()
            .flat_map(|(_, factor)| factor.args.iter().filter_map(Part::index))
            .counts();
        let contracts = |factor: &Factor| {
            let is_metric = ["p()", "d_"].iter().any(|name| factor.is_named(name));
            is_metric
                && factor
                    .args
                    .iter()
                    .filter_map(Part::index)
                    .any(|index| indices[&index] > 1)
        };
        if all.iter().any(|(_, factor)| contracts(factor)) {
            return Err(Error::at(
                left.span,
                "a pattern with an index that FORM would sum over is not supported",
            ));
        }
        let is_single = all.len() == 1;
        let (symbols, others): (Vec<_>, Vec<_>) =
            all.into_iter().partition(|(_, factor)| factor.is_symbol());
        let (mut commuting, ordered): (Vec<_>, Vec<_>) =
            others
                .into_iter()
                .partition(|(key, factor)| match factor.kinds(store) {
                    [true, true] => {
                        is_single || key.1.is_some_and(|sym| commutes(store, store.name(sym)))
                    }
                    [commutes, _] => commutes,
                });
        commuting.sort_by(|a, b| a.0.cmp(&b.0));
        let [ordered, commuting] = [ordered, commuting]
            .map(|list| list.into_iter().map(|(_, factor)| factor).collect_vec());
        if commuting.is_empty() && ordered.is_empty() && symbols.is_empty() {
            return Err(unsupported(left));
        }
        Ok(Pattern {
            commuting,
            ordered,
            is_either,
            symbols: symbol_powers(symbols),
            once,
        })
    }

    /// Whether it is one factor, with no power.
    pub fn is_single(&self) -> bool {
        let powers = self
            .symbols
            .iter()
            .map(|(_, power)| power.unsigned_abs() as usize);
        self.factors().count() + powers.sum::<usize>() == 1
    }

    /// Whether FORM gives each wildcard one value in a term, and takes out the highest power of that match.
    /// It does so if the pattern has only symbols, and dot products without wildcards.
    pub fn is_matched_as_power(&self) -> bool {
        self.factors().all(|factor| {
            factor.is_named(DOT)
                && factor
                    .args
                    .iter()
                    .all(|part| matches!(part, Part::Literal(_)))
        })
    }

    /// The factors other than symbols.
    pub fn factors(&self) -> impl Iterator<Item = &Factor> {
        self.ordered.iter().chain(&self.commuting)
    }
}

/// Merges equal symbols into powers. Plain symbols come first, and then wildcards in the order of their declarations.
fn symbol_powers(symbols: Vec<(Key, Factor)>) -> Vec<SymbolPower> {
    let mut powers = BTreeMap::new();
    for (key, factor) in symbols {
        for part in factor.args {
            let place = (matches!(part, Part::Wild(_)), key.clone());
            powers.entry(place).or_insert((part, 0)).1 += if factor.below { -1 } else { 1 };
        }
    }
    powers.into_values().collect()
}
