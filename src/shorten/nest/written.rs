//! The tree as it is handed on: with the numbers at its leaves.

use super::{Id, Nest};
use crate::{
    expr::{Coeff, Map, Poly, Store},
    fit::product::Product,
    shorten::relations::Relations,
};

/// Deeper parentheses are multiplied out, so that the result can be read back.
const DEEPEST: usize = 40;

pub enum Written {
    Term(Product, Coeff),
    Sum(Product, Vec<Written>),
}

impl Written {
    /// All below a node.
    pub fn new(nest: &Nest, id: Id, numbers: &Map<Id, Coeff>) -> Written {
        let node = nest.node(id);
        let inner = node
            .children
            .iter()
            .map(|&child| Written::new(nest, child as Id, numbers));
        match numbers.get(&id) {
            Some(number) => Written::Term(node.factor.clone(), number.clone()),
            None => Written::Sum(node.factor.clone(), inner.collect()),
        }
    }

    pub fn poly(&self, store: &mut Store, relations: &Relations) -> Option<Poly> {
        let poly = self.at_depth(store, relations, 0)?;
        Some(store.ungroup(poly))
    }

    fn at_depth(&self, store: &mut Store, relations: &Relations, depth: usize) -> Option<Poly> {
        match self {
            Written::Term(factor, number) => Some(relations.term(store, factor)?.scale(number)),
            Written::Sum(factor, inner) => {
                let mut terms = Vec::new();
                for term in inner {
                    terms.extend(term.at_depth(store, relations, depth + 1)?);
                }
                let sum = store.ungroup(terms.into());
                let sum = if depth < DEEPEST {
                    store.group(sum)
                } else {
                    sum
                };
                Some(relations.term(store, factor)?.mul(&sum))
            }
        }
    }
}
