//! The guided schedule, as an [`egg::RewriteScheduler`].
//!
//! It is a tree of tasks. In each iteration every leaf of the tree picks a few matches, the
//! `Runner` applies them, and the leaf goes on from the sums that were written.
//!
//! ```text
//! Expression ┬ Reduce            contracted indices and loose matrices
//!            ├ Part ┬ Fit        after the local search, on each part of one grade
//!            │      └ Polish
//!            └ Polish ┬ Walk     the identities, best first
//!                     ├ Fit
//!                     ├ Close    brackets into chains, under `--cost length`
//!                     └ Polish   of each group
//! ```

mod close;
mod expression;
mod fit;
mod part;
mod polish;
mod reduce;
mod scheduler;
mod task;
#[cfg(test)]
mod testing;
mod walk;

pub use scheduler::GuidedScheduler;
