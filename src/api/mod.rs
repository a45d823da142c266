//! The library's front door: the stages of the pipeline, put together.

mod attempts;
mod blocks;
mod check;
mod comparison;
mod definitions;
mod expression;
mod inspect;
mod numbers;
mod page;
mod prepared;
mod reading;
mod simplified;
mod simplifier;
mod solving;
mod terms;

pub(crate) use check::{Check, Extent};
pub(crate) use comparison::Verdict;
pub use expression::Expression;
pub(crate) use inspect::describe;
pub(crate) use numbers::Numbers;
pub(crate) use page::{Lines, Page};
pub(crate) use reading::CONJUGATES;
pub use simplified::Simplified;
pub use simplifier::Simplifier;
pub use terms::Terms;

use crate::expr::{Kinematics, Result};

/// The most compact form that is found with the default options.
pub fn simplify(text: &str, kinematics: &Kinematics) -> Result<Simplified> {
    Simplifier::new().simplify(&text.parse()?, kinematics)
}

/// Whether two expressions are equal, by their values at random points of a prime field.
///
/// ```
/// use spinegg::{Kinematics, equal};
///
/// let (s12, s34) = ("<12>[21]".parse()?, "<34>[43]".parse()?);
/// assert!(equal(&s12, &s34, &Kinematics::legs(4))?);
/// assert!(!equal(&s12, &s34, &Kinematics::new())?);
/// # Ok::<(), spinegg::Error>(())
/// ```
pub fn equal(left: &Expression, right: &Expression, kinematics: &Kinematics) -> Result<bool> {
    Simplifier::new().equal(left, right, kinematics)
}
