//! The one kind of straight-line program: expressions as a graph of operations, with the fewest flops.
//!
//! A [`Circuit`] is an e-graph: each class holds equal sums of products of other classes. Classes
//! are found by their values, so two sums that an identity relates are one class. Forms come from
//! the input, from the search of a single expression, and from `factor`. `extract` picks a form for
//! each class, and prices each choice by the [`Plan`] that `schedule` makes of all of them.
//! A [`Program`] is the plan of one tree as it is written, which `code` prints as a function.
//! A [`Trace`] records a plan in real numbers that starts from momenta, and a [`Kernel`] prints that as a whole file.

mod classes;
mod code;
mod divisions;
mod extract;
mod factor;
mod flops;
mod functions;
mod identifiers;
mod kernel;
mod pairs;
mod plan;
mod program;
mod schedule;
#[cfg(test)]
mod tests;
mod together;
mod trace;

pub use classes::Circuit;
pub use code::{Language, generate};
pub use extract::{Forms, cheapest};
pub use flops::{Flops, OPERATIONS, Operation, Sort};
pub use kernel::{Dialect, Interface, Kernel, Shell, Vector, function_name};
pub use plan::{Operand, Plan, Step};
pub use program::Program;
pub use together::together;
pub use trace::{Source, Trace};
