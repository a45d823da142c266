//! What compact means.

use egg::{CostFunction, Id};
use ordered_float::OrderedFloat;

use super::{
    graph::Node,
    weights::{NodeCost, NodeKind, Weights},
};
use crate::expr::{Atom, AtomId, Coeff, Error, Hand, Mono, Poly, Store};

/// What the search makes small.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub enum Cost {
    /// Fewest brackets as written.
    #[default]
    Size,
    /// Fewest brackets in one expanded numerator over one denominator.
    Flat,
    /// Fewest brackets in a sum of simple fractions: products of brackets and of short sums of them.
    Fractions,
    /// Fewest arithmetic operations, with shared parts counted once.
    Ops,
    /// Weights of one's own, from [`Cost::custom`].
    Custom(Weights),
}

impl Cost {
    pub(crate) const NAMED: [(&str, Cost); 4] = [
        ("size", Cost::Size),
        ("flat", Cost::Flat),
        ("fractions", Cost::Fractions),
        ("ops", Cost::Ops),
    ];

    /// The cost that adds up a weight for each node. That fails if one is negative or not finite.
    pub fn custom(weights: &impl NodeCost) -> Result<Cost, Error> {
        Weights::of(weights).map(Cost::Custom)
    }

    /// Whether taking out common factors can lower it.
    pub(super) fn nests(&self) -> bool {
        !matches!(self, Cost::Flat | Cost::Fractions)
    }
}

impl std::str::FromStr for Cost {
    type Err = Error;

    fn from_str(name: &str) -> Result<Cost, Error> {
        let found = Cost::NAMED
            .into_iter()
            .find(|known| known.0 == name)
            .map(|known| known.1);
        found.ok_or_else(|| {
            Error::new(format!(
                "`{name}` is no cost: choose from {}",
                Cost::NAMED.map(|known| known.0).join(", ")
            ))
        })
    }
}

/// What is free counts this much, so that among forms of one size the shortest wins.
const TIE: f64 = 1.0 / (1 << 24) as f64;

/// A contracted index or a loose matrix costs more than any number of brackets.
const UNREDUCED: f64 = 1e15;

/// The cost of atoms and sums, with each group's worked out once.
#[derive(Clone)]
pub struct Prices {
    weights: Weights,
    known: Vec<f64>,
}

impl Prices {
    pub fn new(cost: &Cost) -> Prices {
        let weights = match cost {
            Cost::Custom(weights) => weights.clone(),
            Cost::Ops => Weights::OPS,
            _ => Weights::SIZE,
        };
        Prices {
            weights,
            known: Vec::new(),
        }
    }

    #[inline]
    pub fn atom(&mut self, store: &Store, id: AtomId) -> f64 {
        while self.known.len() <= id.index() {
            let price = self.work_out(store, AtomId(self.known.len() as u32));
            self.known.push(price);
        }
        self.known[id.index()]
    }

    fn work_out(&mut self, store: &Store, id: AtomId) -> f64 {
        let size = store.facts(id).size as f64;
        let (kind, count) = match store.atom(id) {
            Atom::Group(inner) => return self.poly(store, inner),
            _ if store.facts(id).loose => return UNREDUCED * (1.0 + size),
            Atom::Symbol(_) => (NodeKind::Symbol, 1.0),
            Atom::Function(..) => (NodeKind::Function, 1.0),
            Atom::Bracket(Hand::Angle, ..) => (NodeKind::Angle, 1.0),
            Atom::Bracket(Hand::Square, ..) => (NodeKind::Square, 1.0),
            Atom::Metric(..) | Atom::Dot(_) => (NodeKind::Dot, 1.0),
            Atom::Epsilon(_) => (NodeKind::Epsilon, 1.0),
            _ => (NodeKind::Chain, size),
        };
        self.weights[kind] * count + TIE
    }

    fn factor(&self, price: f64, power: i32) -> f64 {
        (price
            + if power < 0 {
                self.weights[NodeKind::Denominator]
            } else {
                0.0
            })
            * f64::from(power.unsigned_abs())
    }

    /// What a term costs apart from its factors.
    fn term(&self, coeff: &Coeff) -> f64 {
        TIE + self.weights[NodeKind::Term]
            + if matches!(coeff, Coeff::Small(1 | -1, 1)) {
                0.0
            } else {
                self.weights[NodeKind::Number]
            }
    }

    pub fn mono(&mut self, store: &Store, mono: &Mono) -> f64 {
        mono.factors().iter().fold(0.0, |total, &(id, power)| {
            let price = self.atom(store, id);
            total + self.factor(price, power)
        })
    }

    /// The cost as written.
    pub fn poly(&mut self, store: &Store, poly: &Poly) -> f64 {
        let terms = poly.terms().iter().map(|(mono, coeff)| {
            self.mono(store, mono)
                + UNREDUCED * store.contracted(mono).len() as f64
                + self.term(coeff)
        });
        terms.sum::<f64>()
            - if poly.len() == 1 {
                self.weights[NodeKind::Term]
            } else {
                0.0
            }
    }

    /// The cost as one numerator over one denominator.
    pub fn flat(&mut self, store: &Store, poly: &Poly) -> f64 {
        let below = poly.floor().filter(|_, power| power < 0);
        self.mono(store, &below)
            + poly
                .terms()
                .iter()
                .map(|term| self.mono(store, &term.0.div(&below)) + 1e3 * TIE)
                .sum::<f64>()
    }

    pub fn extraction<'a>(&'a mut self, store: &'a Store) -> Extraction<'a> {
        Extraction {
            prices: self,
            store,
        }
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
        let add = |total: Self::Cost, next: Self::Cost| {
            (total.0 + next.0, total.1.saturating_add(next.1))
        };
        match node {
            Node::Atom(id) => (self.prices.atom(self.store, *id).into(), 1),
            Node::Tensor(mono) => (
                (self.prices.mono(self.store, mono)
                    + UNREDUCED * self.store.contracted(mono).len() as f64)
                    .into(),
                1,
            ),
            Node::Sum(coeffs, terms) => {
                let own = coeffs
                    .iter()
                    .map(|coeff| self.prices.term(coeff))
                    .sum::<f64>()
                    - if terms.len() == 1 {
                        self.prices.weights[NodeKind::Term]
                    } else {
                        0.0
                    };
                terms
                    .iter()
                    .map(|&term| child(term))
                    .fold((own.into(), 1), add)
            }
            Node::Product(powers, factors) => {
                let factors = powers
                    .iter()
                    .zip(factors)
                    .map(|(&power, &factor)| (power, child(factor)));
                factors
                    .map(|(power, cost)| (self.prices.factor(cost.0.0, power).into(), cost.1))
                    .fold((0.0.into(), 1), add)
            }
        }
    }
}
