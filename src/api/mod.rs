//! The public interface. What a request runs is decided in `driver`.

mod job;
mod numpy;
mod process;
mod simplifier;
mod terms;

pub use job::Job;
pub use process::{Amplitudes, Process};
pub use simplifier::Simplifier;
pub use terms::Terms;

use crate::{
    driver::{Expression, Simplified},
    expr::{Kinematics, Result},
};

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
