//! What stops a `Runner` even in the middle of an iteration.

use egg::{RunnerResult, StopReason};

use super::{egraph::EGraph, statistics::Stop};
use crate::control::Work;

#[derive(Clone, Copy)]
pub struct Limits {
    pub nodes: usize,
    pub work: Work,
}

impl Limits {
    pub const NONE: Limits = Limits {
        nodes: usize::MAX,
        work: Work::MAX,
    };

    pub fn check(&self, egraph: &EGraph) -> RunnerResult<()> {
        let (journal, control) = (&egraph.analysis.journal, &egraph.analysis.control);
        if journal.fault.as_ref().is_some_and(|fault| !fault.is_stop()) {
            Err(StopReason::Other("a rule is false".into()))
        } else if control.is_interrupted() {
            Err(Stop::Interrupt.reason())
        } else if control.is_stopped() {
            Err(Stop::TimeLimit.reason())
        } else if egraph.total_size() > self.nodes {
            Err(StopReason::NodeLimit(egraph.total_size()))
        } else if journal.work() > self.work {
            Err(Stop::WorkBudget.reason())
        } else {
            Ok(())
        }
    }
}
