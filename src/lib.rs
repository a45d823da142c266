//! Finds the most compact form of a spinor-helicity expression.
//!
//! ```
//! use spinegg::{Kinematics, simplify};
//!
//! let sum = "1/(<12><23><34><45><51>) + 1/(<12><23><35><54><41>)";
//! let result = simplify(sum, &Kinematics::legs(5))?;
//! assert_eq!(result.to_string(), "-<13>/(<12><14><15><23><34><35>)");
//! assert_eq!((result.size_before(), result.size()), (10, 7));
//! # Ok::<(), spinegg::Error>(())
//! ```
//!
//! A result is returned only after it has been compared with the input at random points of a
//! prime field that the search did not use. [`Simplifier`] has the options, and [`Terms`] the
//! procedures of the FORM library spinney, one by one.

mod amplitude;
mod api;
mod circuit;
mod cli;
mod control;
mod cost;
mod driver;
mod elaborate;
mod expr;
mod fit;
mod fortran;
mod notation;
mod numeric;
mod passes;
mod rules;
mod script;
mod search;
mod shorten;
#[cfg(test)]
mod testing;

#[doc(hidden)]
pub use api::{Amplitudes, Process};
pub use api::{Job, Simplifier, Terms, equal, simplify};
#[doc(hidden)]
pub use cli::{main as command, main_with as command_with};
#[doc(hidden)]
pub use driver::black_box::{Fitted, Source};
pub use driver::{Expression, Simplified};
pub use expr::{DiracSign, Error, ErrorKind, Kinematics};
pub use notation::Notation;
pub use passes::{Passes, Scheme};
/// For the benchmarks only. Neither this nor any other hidden item is part of the promised interface.
#[doc(hidden)]
pub mod kernels {
    pub use crate::numeric::{kernels::*, small::P};
}
pub use cost::{Cost, NodeCost, NodeKind, Weights};
pub use rules::Rules;
pub use search::{Iteration, RuleStatistics, Schedule, Scheduler, Statistics, Stop};
