//! What new statements must pass. All of it is done on their printed text, read again.

mod change;
mod counter;
mod doubled;
mod machine;
mod precision;

use itertools::Itertools;

use super::meaning::{Conservation, Point};
use crate::numeric::{Prime, digest};
pub use change::Change;
pub use counter::Counter;
use machine::Machine;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Fault {
    Value,
    Precision,
}

impl std::fmt::Display for Fault {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.write_str(match self {
            Fault::Value => "its faster form could not be confirmed",
            Fault::Precision => "its faster form loses more digits",
        })
    }
}

/// The numbers of the changes of one run that give another value, or else that are less precise.
pub fn faults(changes: &[Change], conservation: &Conservation, seed: u64) -> Vec<(usize, Fault)> {
    let seed = digest(&(seed, "check"));
    let field = Prime::random(seed);
    let mut point = Point::new(field, seed, conservation, None);
    let mut machine = Machine::new(field, |own| own);
    let differs = |change: &Change| {
        let old = machine.value(change.old, &mut point);
        let new = machine.run(change, &mut point);
        old.is_none() || old != new
    };
    let wrong = changes.iter().positions(differs).collect_vec();
    match wrong.is_empty() {
        true => precision::worse(changes, conservation, seed)
            .into_iter()
            .map(|at| (at, Fault::Precision))
            .collect(),
        false => wrong.into_iter().map(|at| (at, Fault::Value)).collect(),
    }
}
