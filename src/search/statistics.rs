//! What a search did, and each rule in it.

use std::{fmt, time::Duration};

use egg::StopReason;

/// Why a search ended.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Stop {
    /// Every match of every rule was applied, and none added anything.
    Saturated,
    /// The guided scheduler has tried all that it found promising. Other matches may remain.
    NoCheaperForm,
    /// The e-graph had more nodes than it may.
    NodeLimit,
    /// The limit on iterations.
    IterationLimit,
    /// The work that the effort allows was spent, on the whole or on some part.
    WorkBudget,
    /// The limit on time.
    TimeLimit,
    /// Ctrl-C.
    Interrupt,
}

impl Stop {
    /// Those that egg has no reason of its own for.
    const OTHERS: [Stop; 4] = [
        Stop::NoCheaperForm,
        Stop::WorkBudget,
        Stop::TimeLimit,
        Stop::Interrupt,
    ];

    pub(super) fn of(reason: &StopReason) -> Option<Stop> {
        match reason {
            StopReason::Saturated => Some(Stop::Saturated),
            StopReason::IterationLimit(_) => Some(Stop::IterationLimit),
            StopReason::NodeLimit(_) => Some(Stop::NodeLimit),
            StopReason::TimeLimit(_) => Some(Stop::TimeLimit),
            StopReason::Other(text) => Stop::OTHERS
                .into_iter()
                .find(|stop| stop.to_string() == *text),
        }
    }

    pub(super) fn reason(self) -> StopReason {
        StopReason::Other(self.to_string())
    }
}

impl fmt::Display for Stop {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Stop::Saturated => "saturated",
            Stop::NoCheaperForm => "no cheaper form",
            Stop::NodeLimit => "node limit",
            Stop::IterationLimit => "iteration limit",
            Stop::WorkBudget => "work budget",
            Stop::TimeLimit => "time limit",
            Stop::Interrupt => "interrupt",
        })
    }
}

/// The e-graph after one iteration.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Iteration {
    /// Its e-nodes, as egg's limit counts them. The number falls when the search starts again from
    /// its best form.
    pub nodes: usize,
    /// Its e-classes.
    pub classes: usize,
    /// That of the cheapest tree in the class of the input.
    pub cost: f64,
    /// The brackets of that tree.
    pub size: u64,
    /// The work so far, in units of about ten nanoseconds. It is counted, and the same in every run.
    pub work: u64,
}

/// What one rewrite did.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct RuleStatistics {
    /// That of the rule.
    pub name: String,
    /// The matches that were found.
    pub matches: u64,
    /// The matches that were applied and changed the e-graph.
    pub applications: u64,
    /// Each reason for which a computed rewrite had no form to offer, and how often.
    pub gave_up: Vec<(String, u64)>,
    pub(crate) time: Duration,
}

/// What a search did.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Statistics {
    /// The e-graph that holds only the input, and then after each iteration.
    pub iterations: Vec<Iteration>,
    /// For each loaded rule, in their order.
    pub rules: Vec<RuleStatistics>,
    /// Why it ended.
    pub stop: Stop,
    /// Whether the result is cheaper than every single form that a rule wrote for the whole
    /// expression, because extraction combined the best forms of its parts.
    pub extraction_gained: bool,
    /// For the rewrites that only keep the e-graph in order.
    pub(crate) structural: Vec<RuleStatistics>,
}

impl Statistics {
    pub(crate) fn of_no_search(size: u64) -> Statistics {
        let start = Iteration {
            nodes: 0,
            classes: 0,
            cost: size as f64,
            size,
            work: 0,
        };
        Statistics {
            iterations: vec![start],
            rules: Vec::new(),
            stop: Stop::IterationLimit,
            extraction_gained: false,
            structural: Vec::new(),
        }
    }

    /// The e-graph at the end.
    pub fn last(&self) -> Iteration {
        *self
            .iterations
            .last()
            .expect("the first entry is that of the input")
    }
}
