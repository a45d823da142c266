//! The e-graph: its language, its analysis, and the way between its nodes and flat sums.

mod analysis;
mod context;
mod cost_function;
mod directions;
mod facts;
mod journal;
mod language;
mod read;
mod write;

pub use context::{Context, EGraph, Index};
pub use cost_function::{TreeCost, cheapest_sum};
pub use facts::{Fit, Price};
pub use journal::Journal;
pub use language::Node;
pub use read::{Read, groups};
pub use write::{COLLECT, Equated, Images, Mismatch, Write};
