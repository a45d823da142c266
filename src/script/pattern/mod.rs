//! The left side of an `Id`: a pattern with wildcards.

pub mod factor;
pub mod reader;

use itertools::Itertools;

use super::declare::Names;
use crate::{
    expr::{Error, Expr, Name, Result, Store, lower::Binding},
    notation::parser::Restriction,
};
use factor::{Factor, Part, commutes, symmetry};
use reader::{Reader, unsupported};

pub struct Pattern {
    pub commuting: Vec<Factor>,
    /// The factors that do not commute, which must be neighbours in this order.
    pub ordered: Vec<Factor>,
    /// Whether it has a function wildcard that matches both kinds of function.
    pub is_either: bool,
    /// The wildcard of a pattern such as `x?^2`.
    pub free_symbol: Option<Part>,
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
        let is_free_symbol = |factor: &&Factor| {
            let is_bound = |name: &Name| {
                all.iter()
                    .any(|other| !other.1.is_symbol() && other.1.binds(name))
            };
            factor.is_symbol()
                && matches!(&factor.args[0], Part::Wild(wildcard) if !is_bound(&wildcard.name))
        };
        let free_symbol = all
            .iter()
            .map(|own| &own.1)
            .find(is_free_symbol)
            .map(|factor| factor.args[0].clone());
        if free_symbol.is_some() && !all.iter().map(|own| &own.0).all_equal() {
            return Err(Error::at(
                left.span,
                "a wildcard for a symbol is supported alone, or in the arguments of a function",
            ));
        }
        let is_either = all.iter().any(|own| own.1.kinds(store) == [true; 2]);
        let is_symmetric = |factor: &Factor| matches!(&factor.head, Part::Literal(Binding::Head(name)) if symmetry(name).is_some());
        if is_either && all.iter().any(|own| is_symmetric(&own.1)) {
            return Err(either_kind().or_at(left.span));
        }
        if all.iter().any(|below| {
            below.1.below && all.iter().any(|above| !above.1.below && above.0 == below.0)
        }) {
            return Err(Error::at(
                left.span,
                "a pattern cannot have one factor both above and below the line",
            ));
        }
        if once
            && all.iter().any(|own| {
                own.1.is_named("p()") && own.1.args.iter().any(|part| matches!(part, Part::Wild(_)))
            })
        {
            return Err(Error::at(
                left.span,
                "Id once is not supported for a vector with a wildcard",
            ));
        }
        let indices = all
            .iter()
            .flat_map(|own| own.1.args.iter().filter_map(Part::index))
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
        if all.iter().any(|own| contracts(&own.1)) {
            return Err(Error::at(
                left.span,
                "a pattern with an index that FORM would sum over is not supported",
            ));
        }
        let is_single = all.len() == 1;
        let (mut commuting, ordered): (Vec<_>, Vec<_>) =
            all.into_iter()
                .partition(|(key, factor)| match factor.kinds(store) {
                    [true, true] => {
                        is_single || key.1.is_some_and(|sym| commutes(store, store.name(sym)))
                    }
                    [commutes, _] => commutes,
                });
        commuting.sort_by(|a, b| a.0.cmp(&b.0));
        let [ordered, commuting] =
            [ordered, commuting].map(|list| list.into_iter().map(|own| own.1).collect_vec());
        if commuting.is_empty() && ordered.is_empty() {
            return Err(unsupported(left));
        }
        Ok(Pattern {
            commuting,
            ordered,
            is_either,
            free_symbol,
            once,
        })
    }

    pub fn factors(&self) -> impl Iterator<Item = &Factor> {
        self.ordered.iter().chain(&self.commuting)
    }
}
