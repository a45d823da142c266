//! What the analysis knows of each e-class.

use std::{fmt, rc::Rc};

use egg::{DidMerge, Id};
use ordered_float::OrderedFloat;

use crate::{
    expr::{AtomId, Poly},
    fit::ZerosAndPoles,
};

/// One point would tell two functions apart. Three also tell whether they are proportional.
pub const POINTS: usize = 3;

/// The values at the random points.
pub type Values = [u64; POINTS];

/// The cost of a tree. The fields are compared in this order.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct Price {
    /// Whether it lacks the shape that the cost asks for.
    pub unshaped: bool,
    pub cost: OrderedFloat<f64>,
    /// This makes a tree dearer than each of its parts, also where those are free.
    pub nodes: u64,
    /// The brackets as written, for reports.
    pub size: u64,
}

/// A class that is a factor of some product.
#[derive(Clone, Copy, Debug)]
pub struct Factor {
    /// What stands for the class when a product is read as a monomial: the cheapest atom that was
    /// added for it.
    pub atom: AtomId,
    pub price: Price,
    /// Of the values. `None` if one of them is zero.
    pub inverse: Option<Values>,
}

/// How much the computed rewrites have found out. They look at values, so each class needs them once.
#[derive(Clone, Default)]
pub enum Fit {
    #[default]
    Untried,
    /// It is no product of letters, and has these zeros and poles.
    NoProduct(Rc<ZerosAndPoles>),
    Done,
}

impl Fit {
    fn progress(&self) -> u8 {
        match self {
            Fit::Untried => 0,
            Fit::NoProduct(_) => 1,
            Fit::Done => 2,
        }
    }
}

impl fmt::Debug for Fit {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(["Untried", "NoProduct", "Done"][usize::from(self.progress())])
    }
}

/// egg makes an id for each node that is added, and `EGraph::id_to_node` gives that very node
/// back. So an id here, and a variable named `sum` anywhere in the search, names one node.
#[derive(Clone, Debug)]
pub struct Facts {
    /// `None` for a label, and where a denominator vanishes.
    pub values: Option<Values>,
    /// The price of the cheapest tree in the class, and the node at its top.
    pub price: Price,
    pub cheapest: Id,
    /// The `Sum` nodes in the class, oldest first.
    pub sums: Vec<Id>,
    /// The cheapest sum that was given or that a rule wrote, as it was written, and its price.
    pub inserted: Option<(Price, Rc<Poly>)>,
    pub factor: Option<Factor>,
    pub fit: Fit,
}

impl Facts {
    pub fn new(values: Option<Values>, price: Price, node: Id) -> Facts {
        Facts {
            values,
            price,
            cheapest: node,
            sums: Vec::new(),
            inserted: None,
            factor: None,
            fit: Fit::Untried,
        }
    }

    pub fn note_inserted(&mut self, price: Price, sum: impl FnOnce() -> Rc<Poly>) {
        if self.inserted.as_ref().is_none_or(|known| price < known.0) {
            self.inserted = Some((price, sum()));
        }
    }

    pub fn note_factor(&mut self, factor: Factor) {
        if self.factor.is_none_or(|known| factor.price < known.price) {
            self.factor = Some(factor);
        }
    }

    /// Only classes of equal values are merged, so the price is all that can matter to a parent.
    pub fn merge(&mut self, mut other: Facts) -> DidMerge {
        let changed = DidMerge(other.price < self.price, self.price < other.price);
        if (other.price, other.cheapest) < (self.price, self.cheapest) {
            (self.price, self.cheapest) = (other.price, other.cheapest);
        }
        if other.sums.first() < self.sums.first() {
            std::mem::swap(&mut self.sums, &mut other.sums);
        }
        self.sums.append(&mut other.sums);
        if let Some((price, sum)) = other.inserted {
            self.note_inserted(price, || sum);
        }
        if let Some(factor) = other.factor {
            self.note_factor(factor);
        }
        if other.fit.progress() > self.fit.progress() {
            self.fit = other.fit;
        }
        changed
    }
}
