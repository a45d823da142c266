//! From nodes to flat sums.

use egg::{Id, Language};
use itertools::Itertools;

use super::{context::EGraph, language::Node};
use crate::expr::{AtomId, Mono, Poly, Store, Term};

pub trait Read {
    /// A `Product` node as a monomial. A group is spelled by the atom that stands for its class.
    fn mono(&self, product: Id) -> Mono;
    /// A `Sum` node as a flat sum.
    fn poly_of(&self, node: &Node) -> Poly;
    /// The same, for the node that this id was made for.
    fn poly(&self, sum: Id) -> Poly;
    /// Whether the node is in the canonical form of what it reads as, with nothing to sort or merge.
    fn is_spelled_by(&self, sum: Id, poly: &Poly) -> bool;
    /// The classes of the groups in the terms of a sum, with repeats.
    fn group_classes(&self, sum: Id) -> impl Iterator<Item = Id>;
}

impl Read for EGraph {
    fn mono(&self, product: Id) -> Mono {
        let Node::Product(powers, factors) = self.id_to_node(product) else {
            unreachable!("the children of a sum are products");
        };
        let mut tensor = None;
        let atoms = factors
            .iter()
            .zip(&**powers)
            .filter_map(|(&factor, &power)| match self.id_to_node(factor) {
                Node::Atom(atom) => Some((*atom, power)),
                Node::Tensor(mono) => {
                    tensor = Some(mono);
                    None
                }
                _ => {
                    let group = self[factor]
                        .data
                        .factor
                        .expect("a factor was added as an atom");
                    Some((group.atom, power))
                }
            });
        let plain: Mono = atoms.collect();
        match tensor {
            Some(tensor) => plain.mul(tensor),
            None => plain,
        }
    }

    fn poly_of(&self, node: &Node) -> Poly {
        let Node::Sum(coeffs, products) = node else {
            unreachable!("only sums are read");
        };
        let monos = products.iter().map(|&product| self.mono(product));
        monos.zip(coeffs.iter().cloned()).collect()
    }

    fn poly(&self, sum: Id) -> Poly {
        self.poly_of(self.id_to_node(sum))
    }

    fn is_spelled_by(&self, sum: Id, poly: &Poly) -> bool {
        let atom = |&factor: &Id| self[factor].data.factor.map(|known| known.atom);
        let is_term = |(&product, (mono, _)): (&Id, &Term)| {
            let factors = self.id_to_node(product).children();
            factors.iter().filter_map(atom).is_sorted_by(|a, b| a < b)
                && self.mono(product) == *mono
        };
        let products = self.id_to_node(sum).children();
        products.len() == poly.len() && products.iter().zip(poly.terms()).all(is_term)
    }

    fn group_classes(&self, sum: Id) -> impl Iterator<Item = Id> {
        let products = self.id_to_node(sum).children().iter();
        let factors = products.flat_map(|&product| self.id_to_node(product).children());
        let groups = factors.filter(|&&factor| matches!(self.id_to_node(factor), Node::Sum(..)));
        groups.map(|&group| self.find(group))
    }
}

/// The groups that stand in a sum to a power that passes the test, each once.
pub fn groups(store: &Store, poly: &Poly, wanted: impl Fn(i32) -> bool) -> Vec<AtomId> {
    let factors = poly.terms().iter().flat_map(|term| term.0.factors());
    let groups = factors.filter(|&&(id, power)| wanted(power) && store.as_group(id).is_some());
    groups.map(|factor| factor.0).unique().collect()
}
