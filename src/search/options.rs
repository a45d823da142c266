//! How a search is to be run.

use std::{fmt, str::FromStr};

use crate::{control::Effort, cost::Cost, expr::Error, rules::Rules};

/// What decides which matches are applied in each iteration. All run the same rewrites.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Scheduler {
    /// Best first: it scores the matches in the cheapest sums, and applies a few.
    #[default]
    Guided,
    /// egg's `BackoffScheduler`: all matches, but a rule that has very many rests for a while.
    Backoff,
    /// egg's `SimpleScheduler`: all matches.
    Simple,
}

impl Scheduler {
    const ALL: [Scheduler; 3] = [Scheduler::Guided, Scheduler::Backoff, Scheduler::Simple];
}

impl fmt::Display for Scheduler {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Scheduler::Guided => "guided",
            Scheduler::Backoff => "backoff",
            Scheduler::Simple => "simple",
        })
    }
}

impl FromStr for Scheduler {
    type Err = Error;

    fn from_str(name: &str) -> Result<Scheduler, Error> {
        let found = Scheduler::ALL
            .into_iter()
            .find(|known| known.to_string() == name);
        found.ok_or_else(|| {
            Error::new(format!(
                "`{name}` is no scheduler: choose from guided, backoff, simple"
            ))
        })
    }
}

#[derive(Clone, Default)]
pub struct Options {
    pub rules: Rules,
    pub cost: Cost,
    pub effort: Effort,
    pub seed: u64,
    pub scheduler: Scheduler,
    pub node_limit: Option<usize>,
    pub iteration_limit: Option<usize>,
    pub explain: bool,
    /// Whether to time each rule, and to draw the e-graph.
    pub timed: bool,
    pub draw: bool,
}
