//! The e-nodes.
//!
//! Sums and products are n-ary, sorted and merged as they are built, so there are no rules for
//! order or grouping. The two alternate: every expression is a `Sum`, even one of a single term.
//! Its children are `Product`s, and theirs are atoms, tensors and further sums, called groups.

use std::rc::Rc;

use egg::{Id, Language};
use smallvec::SmallVec;

use crate::{
    expr::{AtomId, Coeff, Mono},
    rules::Value,
};

/// Most products have fewer factors than this, and need no allocation.
pub type Children = SmallVec<[Id; 12]>;

#[derive(Clone, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Node {
    /// What a variable of a rule stands for: a momentum, a spinor, or a run of matrices.
    Label(Rc<Value>),
    /// A bracket, a chain, an invariant, a symbol or an opaque function.
    Atom(AtomId),
    /// Factors that contracted indices tie together, which have a value only as a whole.
    Tensor(Rc<Mono>),
    /// The power of each factor, and the factors.
    Product(Rc<[i32]>, Children),
    /// The coefficient of each product, and the products.
    Sum(Rc<[Coeff]>, Children),
}

impl Language for Node {
    type Discriminant = std::mem::Discriminant<Node>;

    fn discriminant(&self) -> Self::Discriminant {
        std::mem::discriminant(self)
    }

    fn matches(&self, other: &Node) -> bool {
        match (self, other) {
            (Node::Product(a, _), Node::Product(b, _)) => a == b,
            (Node::Sum(a, _), Node::Sum(b, _)) => a == b,
            _ => self == other,
        }
    }

    fn children(&self) -> &[Id] {
        match self {
            Node::Product(_, children) | Node::Sum(_, children) => children,
            _ => &[],
        }
    }

    fn children_mut(&mut self) -> &mut [Id] {
        match self {
            Node::Product(_, children) | Node::Sum(_, children) => children,
            _ => &mut [],
        }
    }
}
