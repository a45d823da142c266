//! Every rule as an [`egg::Rewrite`].

mod algebra;
mod chains;
mod computed;
mod equal_values;
mod factorer;
mod identity;
mod on_sums;
mod references;
mod residues;
mod set;
mod structure;
mod table;

pub use chains::{join_poles, split as split_chains};
pub use identity::MoveMatch;
pub use references::without_references;
pub use set::{Kind, Match, Rewrite, Rewrites, apply};
pub use table::{Forecast, Scope, Scratch, Table};
