//! One of egg's own schedulers, with its matches counted and its iterations held to the limits.

use egg::{RewriteScheduler, RunnerLimits, RunnerResult, SearchMatches};

use super::{
    egraph::{Context, EGraph, Node},
    limits::Limits,
    rewrites::{Rewrite, apply},
};

/// The `Runner` looks at its limits only between rules, and one rule can have a million matches.
pub struct Metered<S> {
    inner: S,
    limits: Limits,
    /// Whether a limit was reached, which may have left a match out or cut a fit short,
    /// so that the e-graph may not be called saturated.
    was_cut: bool,
}

impl<S> Metered<S> {
    pub fn new(inner: S, limits: Limits) -> Metered<S> {
        Metered {
            inner,
            limits,
            was_cut: false,
        }
    }
}

impl<S: RewriteScheduler<Node, Context>> RewriteScheduler<Node, Context> for Metered<S> {
    fn can_stop(&mut self, iteration: usize) -> bool {
        !self.was_cut && self.inner.can_stop(iteration)
    }

    fn search_rewrites<'a>(
        &mut self,
        iteration: usize,
        egraph: &EGraph,
        rewrites: &[&'a Rewrite],
        _: &RunnerLimits,
    ) -> RunnerResult<Vec<Vec<SearchMatches<'a, Node>>>> {
        let journal = &egraph.analysis.journal;
        let search = |rewrite: &&'a Rewrite| {
            self.limits.check(egraph)?;
            let clock = journal.start_clock();
            let matches = self.inner.search_rewrite(iteration, egraph, rewrite);
            journal.matched(
                rewrite.name,
                matches.iter().map(|in_class| in_class.substs.len()).sum(),
                clock,
            );
            Ok(matches)
        };
        rewrites.iter().map(search).collect()
    }

    fn apply_rewrite(
        &mut self,
        _: usize,
        egraph: &mut EGraph,
        rewrite: &Rewrite,
        matches: Vec<SearchMatches<Node>>,
    ) -> usize {
        let mut changed = 0;
        for found in &matches {
            for subst in &found.substs {
                if self.was_cut {
                    return changed;
                }
                changed += apply(egraph, rewrite, found.eclass, subst).changed;
                self.was_cut = self.limits.check(egraph).is_err();
            }
        }
        changed
    }
}

#[cfg(test)]
mod tests {
    use egg::{SimpleScheduler, StopReason};

    use super::*;
    use crate::search::testing::Bench;

    #[test]
    fn an_iteration_that_was_cut_short_is_not_saturation() {
        let run = |work| {
            let bench = Bench::new(0, &["<12><34> + <14><23>"]);
            let scheduler = Metered::new(
                SimpleScheduler,
                Limits {
                    work,
                    ..Limits::NONE
                },
            );
            let runner = bench
                .runner
                .with_time_limit(std::time::Duration::MAX)
                .with_scheduler(scheduler);
            runner.run(&bench.setup.rewrites.all)
        };
        let whole = run(u64::MAX);
        assert!(matches!(whole.stop_reason, Some(StopReason::Saturated)));
        let needed = whole.egraph.analysis.journal.work();
        for work in (0..needed / 2).step_by(needed as usize / 40) {
            assert!(
                matches!(run(work).stop_reason, Some(StopReason::Other(_))),
                "{work}"
            );
        }
    }
}
