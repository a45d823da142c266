//! What compact means.

use egg::{CostFunction, Id};
use ordered_float::OrderedFloat;

use super::graph::Node;
use crate::expr::{Atom, AtomId, Error, Mono, Poly, Store};

/// What the search makes small.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub enum Cost {
    /// Fewest brackets as written.
    #[default]
    Size,
    /// Fewest brackets in one expanded numerator over one denominator.
    Flat,
}

impl Cost {
    /// Whether taking out common factors can lower it.
    pub(super) fn nests(&self) -> bool {
        *self != Cost::Flat
    }

    pub(crate) const NAMED: [(&str, Cost); 2] = [("size", Cost::Size), ("flat", Cost::Flat)];
}

impl std::str::FromStr for Cost {
    type Err = Error;

    fn from_str(name: &str) -> Result<Cost, Error> {
        let found = Cost::NAMED.into_iter().find(|known| known.0 == name).map(|known| known.1);
        found.ok_or_else(|| Error::new(format!("`{name}` is no cost: choose from {}", Cost::NAMED.map(|known| known.0).join(", "))))
    }
}

/// What is free counts this much, so that among forms of one size the shortest wins.
const TIE: f64 = 1.0 / (1 << 24) as f64;

/// A contracted index or a loose matrix costs more than any number of brackets.
const UNREDUCED: f64 = 1e15;

/// The cost of atoms and sums, with each group's worked out once.
#[derive(Clone)]
pub struct Prices {
    known: Vec<f64>,
}

impl Prices {
    pub fn new(_cost: &Cost) -> Prices {
        Prices { known: Vec::new() }
    }

    pub fn atom(&mut self, store: &Store, id: AtomId) -> f64 {
        while self.known.len() <= id.index() {
            let next = AtomId(self.known.len() as u32);
            let price = match (store.atom(next), store.facts(next)) {
                (Atom::Group(inner), _) => self.poly(store, inner),
                (_, facts) if facts.loose => UNREDUCED * (1 + facts.size) as f64,
                (_, facts) => facts.size as f64 + TIE,
            };
            self.known.push(price);
        }
        self.known[id.index()]
    }

    pub fn mono(&mut self, store: &Store, mono: &Mono) -> f64 {
        mono.factors().iter().map(|&(id, power)| self.atom(store, id) * f64::from(power.unsigned_abs())).sum()
    }

    /// The cost as written.
    pub fn poly(&mut self, store: &Store, poly: &Poly) -> f64 {
        poly.terms().iter().map(|term| self.mono(store, &term.0) + UNREDUCED * store.contracted(&term.0).len() as f64 + TIE).sum()
    }

    /// The cost as one numerator over one denominator.
    pub fn flat(&mut self, store: &Store, poly: &Poly) -> f64 {
        let below = poly.floor().filter(|_, power| power < 0);
        self.mono(store, &below) + poly.terms().iter().map(|term| self.mono(store, &term.0.div(&below)) + 1e3 * TIE).sum::<f64>()
    }

    pub fn extraction<'a>(&'a mut self, store: &'a Store) -> Extraction<'a> {
        Extraction { prices: self, store }
    }
}

pub struct Extraction<'a> {
    prices: &'a mut Prices,
    store: &'a Store,
}

impl CostFunction<Node> for Extraction<'_> {
    /// The price, and then the number of nodes, which makes a node cost more than each child.
    type Cost = (OrderedFloat<f64>, u64);

    fn cost<C: FnMut(Id) -> Self::Cost>(&mut self, node: &Node, mut child: C) -> Self::Cost {
        let add = |total: Self::Cost, next: Self::Cost| (total.0 + next.0, total.1.saturating_add(next.1));
        match node {
            Node::Atom(id) => (self.prices.atom(self.store, *id).into(), 1),
            Node::Tensor(mono) => ((self.prices.mono(self.store, mono) + UNREDUCED * self.store.contracted(mono).len() as f64).into(), 1),
            Node::Sum(_, terms) => terms.iter().map(|&term| child(term)).fold(((TIE * terms.len() as f64).into(), 1), add),
            Node::Product(powers, factors) => {
                let scaled = powers.iter().zip(factors).map(|(power, &factor)| (power.unsigned_abs(), child(factor)));
                scaled.map(|(power, cost)| (cost.0 * f64::from(power), cost.1)).fold((0.0.into(), 1), add)
            }
        }
    }
}
