//! What a search did, and each rule in it.

use std::time::{Duration, Instant};

#[derive(Clone, Debug, Default)]
pub struct RuleStats {
    pub matches: u64,
    pub applications: u64,
    pub time: Duration,
}

#[derive(Clone, Debug, Default)]
pub struct Stats {
    /// By the number of the rule.
    pub rules: Vec<RuleStats>,
    /// Whether to read the clock.
    pub timed: bool,
    pub nodes: usize,
    pub classes: usize,
    pub work: u64,
    /// What stopped the search.
    pub ending: &'static str,
    /// The work done at each stage, and the size of the whole expression then.
    pub history: Vec<(u64, u64)>,
}

impl Stats {
    pub fn start(&self) -> Option<Instant> {
        self.timed.then(Instant::now)
    }

    pub fn matched(&mut self, rule: usize, matches: usize, started: Option<Instant>) {
        if let Some(stats) = self.rules.get_mut(rule) {
            stats.matches += matches as u64;
            stats.time += started.map_or(Duration::ZERO, |started| started.elapsed());
        }
    }

    pub fn applied(&mut self, rule: usize) {
        self.rules
            .get_mut(rule)
            .into_iter()
            .for_each(|stats| stats.applications += 1);
    }
}
