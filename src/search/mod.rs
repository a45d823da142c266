//! The search for the cheapest equal form, by equality saturation. `docs/architecture.md` is the map.

mod dot;
mod egraph;
mod explain;
mod extract;
mod guided;
mod horner;
pub mod lab;
mod limits;
mod metered;
mod options;
mod rewrites;
mod run;
mod schedule;
mod setup;
mod statistics;
#[cfg(test)]
mod testing;

pub use explain::Step;
pub use options::Options;
pub use rewrites::{join_poles, split_chains, without_references};
pub use run::{Found, search};
pub use schedule::{Schedule, Scheduler};
pub use setup::Setup;
pub use statistics::{Iteration, RuleStatistics, Statistics, Stop};
