//! Cost files: forms such as `(square 2.5)` or `(complex/complex 30)`.

use itertools::Itertools;

use super::weights::{HEAVIEST, KINDS, NodeKind, Weights};
use crate::{
    circuit::{Flops, OPERATIONS},
    expr::{Map, Result},
    notation::sexp,
};

/// What a file leaves out has its default.
pub struct CostFile {
    /// For the search of an expression.
    pub weights: Weights,
    /// For Fortran.
    pub flops: Flops,
}

impl CostFile {
    pub fn read(text: &str) -> Result<CostFile> {
        let names = || {
            let operations = OPERATIONS.iter().map(|operation| operation.0);
            KINDS.iter().map(|kind| kind.0).chain(operations)
        };
        let mut given = Map::default();
        for form in sexp::read(text)? {
            let Some((name, [number])) = form.call() else {
                return form.refuse("expected a kind of node and its weight, as in (square 2.5)");
            };
            let Some(name) = names().find(|&known| known == name) else {
                let all = names().join(", ");
                return form.refuse(format!("`{name}` is no kind of node: there are {all}"));
            };
            let weight = number.word().and_then(|word| word.parse().ok());
            let Some(weight) = weight.filter(|weight| (0.0..=HEAVIEST).contains(weight)) else {
                return number.refuse(format!("expected a number from 0 to {HEAVIEST}"));
            };
            if given.insert(name, weight).is_some() {
                return form.refuse(format!("{name} has a weight already"));
            }
        }
        let weight = |name: &str, usual: f64| given.get(name).copied().unwrap_or(usual);
        Ok(CostFile {
            weights: Weights::of(&|kind: NodeKind| weight(KINDS[kind as usize].0, kind.size()))?,
            flops: Flops(OPERATIONS.map(|(name, usual)| weight(name, usual))),
        })
    }
}
