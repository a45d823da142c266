//! The bridge between the tree of tasks and the `Runner`.

use std::{mem::take, sync::Arc};

use egg::{Id, RewriteScheduler, RunnerLimits, RunnerResult, SearchMatches};

use super::{
    budget::Budget,
    steps::Sequence,
    task::{Next, Notes, Outcome, Task, View},
};
use crate::search::{
    egraph::{Context, EGraph, Node},
    limits::Limits,
    rewrites::{Match, Rewrite, Rewrites, apply},
    schedule::{Schedule, StepId},
    statistics::Stop,
};

pub struct GuidedScheduler {
    rewrites: Arc<Rewrites>,
    schedule: Schedule,
    limits: Limits,
    notes: Notes,
    root: Running,
    requests: Requests,
    /// For each rewrite of this iteration that is still to be applied, last first: the request
    /// that each of its matches belongs to.
    owners: Vec<Vec<usize>>,
}

/// What the tasks ask for in one iteration, and what came of the last.
#[derive(Default)]
struct Requests {
    asked: Vec<Vec<Match>>,
    outcomes: Vec<Outcome>,
}

/// A task, with what it waits for.
struct Running {
    task: Box<dyn Task>,
    request: Option<usize>,
    /// The tasks that are still under way, each with its place in `returned`.
    children: Vec<(usize, Running)>,
    returned: Vec<Vec<Id>>,
}

impl Running {
    fn new(task: Box<dyn Task>) -> Running {
        Running {
            task,
            request: None,
            children: Vec::new(),
            returned: Vec::new(),
        }
    }

    /// Goes on until the task waits for the `Runner`, or has its result.
    fn advance(&mut self, view: &mut View, requests: &mut Requests) -> Option<Vec<Id>> {
        loop {
            self.children.retain_mut(|(place, child)| {
                let result = child.advance(view, requests);
                result.map(|sums| self.returned[*place] = sums).is_none()
            });
            if !self.children.is_empty() {
                return None;
            }
            let outcome = match self.request.take() {
                Some(request) => take(&mut requests.outcomes[request]),
                None => Outcome {
                    sums: self.returned.drain(..).flatten().collect(),
                    work: 0,
                },
            };
            match self.task.resume(view, outcome) {
                Next::Apply(matches) if matches.is_empty() => {}
                Next::Apply(matches) => {
                    self.request = Some(requests.asked.len());
                    requests.asked.push(matches);
                    return None;
                }
                Next::Run(tasks) => {
                    self.returned.resize(tasks.len(), Vec::new());
                    self.children = tasks.into_iter().map(Running::new).enumerate().collect();
                }
                Next::Done(sums) => return Some(sums),
            }
        }
    }
}

impl GuidedScheduler {
    /// Runs one step of the schedule on the root.
    pub fn new(
        rewrites: Arc<Rewrites>,
        schedule: Schedule,
        step: StepId,
        root: Id,
        seed: u64,
        limits: Limits,
    ) -> GuidedScheduler {
        let task = Box::new(Sequence::new(step, vec![root], &Budget::new()));
        GuidedScheduler::of_task(rewrites, schedule, task, seed, limits)
    }

    pub(super) fn of_task(
        rewrites: Arc<Rewrites>,
        schedule: Schedule,
        task: Box<dyn Task>,
        seed: u64,
        limits: Limits,
    ) -> GuidedScheduler {
        GuidedScheduler {
            rewrites,
            schedule,
            limits,
            notes: Notes {
                seed,
                ..Notes::default()
            },
            root: Running::new(task),
            requests: Requests::default(),
            owners: Vec::new(),
        }
    }
}

impl RewriteScheduler<Node, Context> for GuidedScheduler {
    /// It leaves out most matches, so an iteration without news proves nothing.
    fn can_stop(&mut self, _: usize) -> bool {
        false
    }

    fn search_rewrites<'a>(
        &mut self,
        _: usize,
        egraph: &EGraph,
        _: &[&'a Rewrite],
        _: &RunnerLimits,
    ) -> RunnerResult<Vec<Vec<SearchMatches<'a, Node>>>> {
        self.limits.check(egraph)?;
        let mut view = View {
            egraph,
            rewrites: &self.rewrites,
            schedule: &self.schedule,
            notes: &mut self.notes,
        };
        if self.root.advance(&mut view, &mut self.requests).is_some() {
            let stop = if self.notes.ran_out {
                Stop::WorkBudget
            } else {
                Stop::NoCheaperForm
            };
            return Err(stop.reason());
        }
        let asked = take(&mut self.requests.asked);
        self.requests.outcomes = asked.iter().map(|_| Outcome::default()).collect();

        let used = asked
            .iter()
            .flatten()
            .map(|found| found.rewrite + 1)
            .max()
            .unwrap_or(0);
        let mut matches: Vec<Vec<_>> = (0..used).map(|_| Vec::new()).collect();
        self.owners = vec![Vec::new(); used];
        for (request, of_request) in asked.into_iter().enumerate() {
            for found in of_request {
                self.owners[found.rewrite].push(request);
                matches[found.rewrite].push(found.into_search_matches());
            }
        }
        self.owners.reverse();
        Ok(matches)
    }

    fn apply_rewrite(
        &mut self,
        _: usize,
        egraph: &mut EGraph,
        rewrite: &Rewrite,
        matches: Vec<SearchMatches<Node>>,
    ) -> usize {
        let mut changed = 0;
        for (found, request) in matches.iter().zip(self.owners.pop().unwrap_or_default()) {
            if self.limits.check(egraph).is_err() {
                break;
            }
            let applied = apply(egraph, rewrite, found.eclass, &found.substs[0]);
            let outcome = &mut self.requests.outcomes[request];
            outcome.sums.extend(applied.written);
            outcome.work += applied.work;
            changed += applied.changed;
        }
        changed
    }
}
