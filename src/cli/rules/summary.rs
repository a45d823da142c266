//! What one rule set under one scheduler made of a batch file.

use std::fmt::Write;

use itertools::Itertools;
use serde::Serialize;
use serde_json::Value;

use crate::{driver::Simplified, expr::Error, rules::Rules, search::Schedule};

#[derive(Default, Serialize)]
pub struct Case {
    pub id: Value,
    pub size: Option<u64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub error: Option<String>,
    /// The work done, and the size reached by then.
    pub history: Vec<(u64, u64)>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub stop: Option<String>,
    /// The first is the e-graph that holds only the input.
    pub iterations: Vec<Iteration>,
}

#[derive(Clone, Copy, Serialize)]
pub struct Iteration {
    pub nodes: usize,
    pub classes: usize,
    pub cost: f64,
}

impl Case {
    /// Smaller is better, and a failure is worst.
    pub fn rank(&self) -> u64 {
        self.size.unwrap_or(u64::MAX)
    }
}

#[derive(Default, Serialize)]
pub struct Summary {
    pub name: String,
    pub scheduler: String,
    /// Over the records that no set failed on.
    pub total_size: u64,
    pub wins: usize,
    pub losses: usize,
    pub failed: usize,
    pub seconds: f64,
    pub work: u64,
    pub nodes: usize,
    pub classes: usize,
    /// The records whose result is cheaper than every single form that a rule wrote.
    pub extraction_gains: usize,
    /// Each rule, and how often it was applied.
    pub applications: Vec<(String, u64)>,
    pub cases: Vec<Case>,
}

pub const COLUMNS: [&str; 9] = [
    "rule set",
    "total size",
    "wins",
    "losses",
    "failed",
    "seconds",
    "work",
    "nodes",
    "classes",
];

impl Summary {
    pub fn new(name: String, rules: &Rules, schedule: &Schedule) -> Summary {
        let applications = rules.0.iter().map(|rule| (rule.name.clone(), 0)).collect();
        Summary {
            name,
            scheduler: schedule.name().into(),
            applications,
            ..Summary::default()
        }
    }

    pub fn add_failure(&mut self, id: Value, error: &Error) {
        self.cases.push(Case {
            id,
            error: Some(error.to_string()),
            ..Case::default()
        });
    }

    pub fn add_result(&mut self, id: Value, result: &Simplified) {
        let (statistics, size) = (result.statistics(), result.size());
        let last = statistics.last();
        self.work += last.work;
        self.nodes += last.nodes;
        self.classes += last.classes;
        self.extraction_gains += usize::from(statistics.extraction_gained);
        for (name, total) in &mut self.applications {
            let rule = statistics.rules.iter().find(|rule| rule.name == *name);
            *total += rule.map_or(0, |rule| rule.applications);
        }

        let all = &statistics.iterations;
        let best_at = all
            .iter()
            .find(|iteration| iteration.size <= size)
            .map_or(last.work, |iteration| iteration.work);
        let on_the_way = all
            .iter()
            .filter(|iteration| iteration.size > size && (1..best_at).contains(&iteration.work));
        let mut history = vec![(0, result.size_before())];
        history.extend(
            on_the_way
                .map(|iteration| (iteration.work, iteration.size))
                .dedup_by(|a, b| a.1 == b.1),
        );
        history.push((best_at, size));
        // The digits beyond these only break ties.
        let rounded = |cost: f64| (100.0 * cost).round() / 100.0;
        let iterations = all.iter().map(|iteration| Iteration {
            nodes: iteration.nodes,
            classes: iteration.classes,
            cost: rounded(iteration.cost),
        });
        self.cases.push(Case {
            id,
            size: Some(size),
            error: None,
            history,
            stop: Some(statistics.stop.to_string()),
            iterations: iterations.collect(),
        });
    }

    pub fn cells(&self) -> [String; 9] {
        let Summary {
            name,
            total_size,
            wins,
            losses,
            failed,
            seconds,
            work,
            nodes,
            classes,
            ..
        } = self;
        let seconds = format!("{seconds:.3}");
        [
            name as &dyn ToString,
            total_size,
            wins,
            losses,
            failed,
            &seconds,
            work,
            nodes,
            classes,
        ]
        .map(ToString::to_string)
    }
}

/// Counts sizes, wins and losses against the first set.
pub fn score(all: &mut [Summary]) {
    for at in 0..all[0].cases.len() {
        let first = all[0].cases[at].rank();
        let is_solved_by_all = all.iter().all(|set| set.cases[at].size.is_some());
        for set in &mut *all {
            let (size, rank) = (set.cases[at].size, set.cases[at].rank());
            set.total_size += size.filter(|_| is_solved_by_all).unwrap_or(0);
            set.wins += usize::from(rank < first);
            set.losses += usize::from(rank > first);
            set.failed += usize::from(size.is_none());
        }
    }
}

pub fn table(all: &[Summary]) -> String {
    let rows = [COLUMNS.map(String::from)]
        .into_iter()
        .chain(all.iter().map(Summary::cells))
        .collect_vec();
    let widths: [usize; 9] = std::array::from_fn(|column| {
        rows.iter()
            .map(|row| row[column].chars().count())
            .max()
            .unwrap_or(0)
    });
    rows.iter().fold(String::new(), |mut text, row| {
        let numbers = row
            .iter()
            .zip(widths)
            .skip(1)
            .map(|(cell, width)| format!("{cell:>width$}"));
        _ = writeln!(
            text,
            "{:width$}  {}",
            row[0],
            numbers.format("  "),
            width = widths[0]
        );
        text
    })
}
