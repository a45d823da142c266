//! A straight run of assignments, rewritten to take fewer flops.

mod layout;
mod lower;
mod print;
mod proposals;
mod run;

pub use layout::Layout;
pub use proposals::Proposer;
pub use run::{Line, Rewriter, Rewritten};
