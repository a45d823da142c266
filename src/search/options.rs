//! How a search is to be run.

use super::schedule::Schedule;
use crate::{control::Effort, cost::Cost, rules::Rules};

#[derive(Clone, Default)]
pub struct Options {
    pub rules: Rules,
    pub schedule: Schedule,
    pub cost: Cost,
    pub effort: Effort,
    pub seed: u64,
    pub node_limit: Option<usize>,
    pub iteration_limit: Option<usize>,
    pub explain: bool,
    /// Whether to time each rule.
    pub timed: bool,
    /// Whether to draw the last e-graph for Graphviz.
    pub draw: bool,
}
