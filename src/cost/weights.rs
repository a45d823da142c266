//! Costs of one's own.

use std::ops::Index;

use crate::expr::{Error, Result};

/// What a cost can put a weight on.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum NodeKind {
    /// ⟨ij⟩.
    Angle,
    /// \[ij\].
    Square,
    /// Each of the brackets that a chain such as ⟨i|Q|j] would open into.
    Chain,
    /// A dot product or metric.
    Dot,
    /// An ε tensor.
    Epsilon,
    /// A symbol.
    Symbol,
    /// An opaque function, whatever its arguments.
    Function,
    /// A coefficient other than ±1.
    Number,
    /// Each term of a sum.
    Term,
    /// Each factor in a denominator, on top of its own weight.
    Denominator,
}

pub(super) const KINDS: [(&str, NodeKind); 10] = [
    ("angle", NodeKind::Angle),
    ("square", NodeKind::Square),
    ("chain", NodeKind::Chain),
    ("dot", NodeKind::Dot),
    ("epsilon", NodeKind::Epsilon),
    ("symbol", NodeKind::Symbol),
    ("function", NodeKind::Function),
    ("number", NodeKind::Number),
    ("term", NodeKind::Term),
    ("denominator", NodeKind::Denominator),
];

impl NodeKind {
    /// The weight under [`Cost::Size`](crate::Cost::Size).
    pub fn size(self) -> f64 {
        Weights::SIZE[self]
    }
}

/// A cost of one's own: the sum of a weight for each node, in which a power counts its base that
/// many times. Any function of a [`NodeKind`] is one.
///
/// ```
/// use spinegg::{Cost, Kinematics, NodeKind, Simplifier};
///
/// let dear_squares = |kind: NodeKind| if kind == NodeKind::Square { 5.0 } else { kind.size() };
/// let simplifier = Simplifier::new().cost(Cost::custom(&dear_squares)?);
/// let result = simplifier.simplify(&"[23]/[34]".parse()?, &Kinematics::legs(4))?;
/// assert_eq!(result.to_string(), "<14>/<12>");
/// # Ok::<(), spinegg::Error>(())
/// ```
pub trait NodeCost {
    /// From 0 to 1000.
    fn weight(&self, kind: NodeKind) -> f64;
}

impl<F: Fn(NodeKind) -> f64> NodeCost for F {
    fn weight(&self, kind: NodeKind) -> f64 {
        self(kind)
    }
}

/// The weights of a [`Cost::Custom`](crate::Cost::Custom).
#[derive(Clone, Debug, PartialEq)]
pub struct Weights([f64; KINDS.len()]);

pub(super) const HEAVIEST: f64 = 1000.0;

impl Weights {
    pub(super) const SIZE: Weights = Weights([1.0, 1.0, 1.0, 2.0, 8.0, 0.0, 0.0, 0.0, 0.0, 0.0]);
    /// Each leaf takes one operation to join it to the rest.
    pub(super) const OPS: Weights = Weights([1.0, 1.0, 0.5, 1.0, 1.0, 1.0, 1.0, 1.0, 0.0, 0.0]);

    /// Only ratios matter, and the search expects a bracket to weigh about one.
    pub(super) fn of(cost: &impl NodeCost) -> Result<Weights> {
        if let Some((name, _)) = KINDS
            .iter()
            .find(|kind| !(0.0..=HEAVIEST).contains(&cost.weight(kind.1)))
        {
            return Err(Error::new(format!(
                "the weight of {name} must be from 0 to {HEAVIEST}"
            )));
        }
        let brackets = [NodeKind::Angle, NodeKind::Square].map(|kind| cost.weight(kind));
        let unit = brackets
            .into_iter()
            .filter(|&weight| weight >= 1.0 / HEAVIEST)
            .reduce(f64::min)
            .unwrap_or(1.0);
        Ok(Weights(KINDS.map(|kind| cost.weight(kind.1) / unit)))
    }
}

impl Index<NodeKind> for Weights {
    type Output = f64;

    fn index(&self, kind: NodeKind) -> &f64 {
        &self.0[kind as usize]
    }
}
