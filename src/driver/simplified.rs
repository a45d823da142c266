//! What a simplification returns.

use std::fmt;

use super::{Check, Expression};
use crate::{
    expr::Kinematics,
    search::{Statistics, Step},
};

/// A checked result. It displays as its expression.
#[derive(Clone, Debug)]
pub struct Simplified {
    pub(super) expression: Expression,
    pub(super) size_before: u64,
    /// Of the input and of the result, if that was the cost.
    pub(crate) lengths: Option<[u64; 2]>,
    /// The input, settled.
    pub(crate) input: Expression,
    pub(crate) check: Check,
    pub(crate) stopped: bool,
    pub(super) statistics: Statistics,
    /// Empty, and `None`, unless they were asked for.
    pub(crate) steps: Vec<Step>,
    pub(crate) dot: Option<String>,
}

impl Simplified {
    /// The compact form, in the notation of the input.
    pub fn expression(&self) -> &Expression {
        &self.expression
    }

    /// The size of the compact form, as [`Expression::size`] counts.
    pub fn size(&self) -> u64 {
        self.expression.size()
    }

    /// The size of the input.
    pub fn size_before(&self) -> u64 {
        self.size_before
    }

    /// The marks of the input and of the result, if that was the cost.
    pub fn lengths(&self) -> Option<[u64; 2]> {
        self.lengths
    }

    /// The power of ε that goes with the result, if that is the leading term of a limit and is not zero.
    pub fn order(&self) -> Option<f64> {
        self.input.order.as_ref()?.power()
    }

    /// Each rule of the derivation with what it gave. There are none unless the option `explain` was set.
    pub fn steps(&self) -> impl Iterator<Item = (String, Expression)> {
        self.steps.iter().map(|step| {
            (
                step.rule.to_string(),
                self.input.with_tree(step.expr.clone()),
            )
        })
    }

    /// What was assumed, what stayed opaque and how doubtful input was read, for a user to confirm.
    pub fn remarks(&self) -> String {
        format!("assumed {}{}", self.assumed(), self.input.reading())
    }

    /// What the search did.
    pub fn statistics(&self) -> &Statistics {
        &self.statistics
    }

    /// What was declared, together with what the input implied.
    pub fn assumed(&self) -> &Kinematics {
        &self.input.kinematics
    }
}

impl fmt::Display for Simplified {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.expression.fmt(f)
    }
}
