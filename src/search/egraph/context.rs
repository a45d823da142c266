//! What gives the nodes their meaning. egg keeps it as `egraph.analysis`, which is all that a
//! rewrite can reach. None of it belongs to a scheduler.

use std::{cell::RefCell, sync::Arc};

use egg::Id;
use ordered_float::OrderedFloat;

use super::{
    directions::Directions,
    facts::{POINTS, Price, Values},
    journal::Journal,
    language::Node,
};
use crate::{
    control::{Control, Effort},
    cost::{Prices, Shape},
    expr::{AtomId, Map, Poly, Result, Store},
    fit::{Fitter, Grading},
    numeric::{Evaluator, Prime},
    rules::{Reductions, Relations, Value},
    shorten::Shortener,
};

pub type EGraph = egg::EGraph<Node, Context>;

pub struct Context {
    /// The atoms.
    pub store: Store,
    pub points: [Evaluator<Prime>; POINTS],
    pub shape: Shape,
    pub effort: Effort,
    /// The local search works on this sum block by block, with the symmetry lines, and so not here.
    pub has_images: bool,
    pub control: Control,
    /// These two remember what they work out for an atom.
    pub prices: RefCell<Prices>,
    pub grading: RefCell<Grading>,
    /// The instances of the identities among the atoms, and on contracted tensors.
    pub relations: Relations,
    pub reductions: Reductions,
    pub fitter: Fitter,
    pub shortener: Arc<Shortener>,
    pub index: Index,
    pub journal: Journal,
}

/// Ways to find a class that egg's own table does not offer.
#[derive(Default)]
pub struct Index {
    /// By the number of the atom. For a group it is the sum that spells it.
    pub(super) atoms: Vec<Option<Id>>,
    pub directions: RefCell<Directions>,
    pub(super) labels: Map<Value, Id>,
    /// How many of the labels and factors of the relations are nodes.
    pub(super) vocabulary: [usize; 2],
}

impl Index {
    pub fn class_of_label(&self, label: &Value) -> Option<Id> {
        self.labels.get(label).copied()
    }

    pub fn class_of(&self, atom: AtomId) -> Option<Id> {
        self.atoms.get(atom.index()).copied().flatten()
    }
}

impl Context {
    pub fn field(&self) -> Prime {
        self.points[0].point.field
    }

    /// The values of a sum that need not be in the e-graph.
    pub fn values(&mut self, poly: &Poly) -> Option<Values> {
        at_each_point(|at| self.points[at].poly(&self.store, poly))
    }

    /// The sum in the shape that the cost asks for, unless it has that already.
    pub fn reshaped(&mut self, poly: &Poly) -> Result<Option<Poly>> {
        let (store, prices) = (&mut self.store, self.prices.get_mut());
        let fits = self.shape.fits(store, prices, poly);
        (!fits)
            .then(|| self.shape.impose(store, prices, poly.clone()))
            .transpose()
    }

    /// The price of a sum as it is written.
    pub fn price(&self, poly: &Poly) -> Price {
        let (store, mut prices) = (&self.store, self.prices.borrow_mut());
        let is_unreduced = || store.has_unreduced(poly);
        let unshaped = self.shape != Shape::Nested
            && (is_unreduced() || !self.shape.fits(store, &mut prices, poly));
        let (cost, size) = if self.shape == Shape::Flat && !is_unreduced() {
            let cost = prices.flat(store, poly);
            (cost, cost as u64)
        } else {
            (prices.poly(store, poly), store.size(poly))
        };
        Price {
            unshaped,
            cost: OrderedFloat(cost),
            nodes: 0,
            size,
        }
    }
}

pub(super) fn at_each_point(mut value: impl FnMut(usize) -> Option<u64>) -> Option<Values> {
    Some([value(0)?, value(1)?, value(2)?])
}
