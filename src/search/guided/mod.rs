//! The steps of a `guided` stage, as an [`egg::RewriteScheduler`].
//!
//! Each step that is under way is a task, and the tasks form a tree. In each iteration every leaf of
//! the tree picks a few matches, the `Runner` applies them, and the leaf goes on from the sums that
//! were written. `steps` makes the tasks for each construct of the schedule.

mod budget;
mod conditions;
mod reduce;
mod scheduler;
mod steps;
mod task;
#[cfg(test)]
mod testing;
mod walk;

pub use scheduler::GuidedScheduler;
