//! Rules on matrices and contracted indices, applied until none matches.

use egg::Id;

use super::task::{Next, Outcome, Task, View};
use crate::search::{
    egraph::groups,
    rewrites::{Kind, Match},
};

/// Sweeps after which rules that undo each other are given up on.
const MOST_SWEEPS: usize = 2000;

/// It returns the reduced sum.
pub struct Reduce {
    sum: Id,
    stage: Stage,
}

#[derive(Clone, Copy)]
enum Stage {
    Groups,
    Collect,
    MatchPatterns,
    Sweep(usize),
}

impl Reduce {
    pub fn new(sum: Id) -> Reduce {
        Reduce {
            sum,
            stage: Stage::Groups,
        }
    }

    /// The first rule that matches any term, on all the terms for which it is the first.
    fn sweep(&self, view: &View) -> Option<Match> {
        let (egraph, poly) = (view.egraph, view.poly(self.sum));
        let reductions = poly
            .terms()
            .iter()
            .filter_map(|term| egraph.analysis.reductions.of(view.store(), &term.0));
        let first = reductions.map(|reduction| reduction.rule).min()?;
        let (rewrite, identity) = view
            .rewrites
            .identities()
            .find(|entry| entry.1.number == first)?;
        let subst = identity.tensors_in(egraph, self.sum, &poly)?;
        egraph
            .analysis
            .journal
            .matched(view.rewrites.name(rewrite), 1, None);
        Some(Match {
            rewrite,
            eclass: egraph.find(self.sum),
            subst,
        })
    }
}

impl Task for Reduce {
    fn resume(&mut self, view: &mut View, outcome: Outcome) -> Next {
        match self.stage {
            Stage::Groups => {
                let poly = view.poly(self.sum);
                if !view.store().has_unreduced(&poly) {
                    return Next::Done(vec![self.sum]);
                }
                self.stage = Stage::Collect;
                let mut loose = groups(view.store(), &poly, |_| true);
                loose.retain(|&group| view.store().facts(group).loose);
                let index = &view.egraph.analysis.index;
                Next::run(
                    loose
                        .into_iter()
                        .filter_map(|group| index.class_of(group))
                        .map(Reduce::new),
                )
            }
            Stage::Collect => {
                self.stage = Stage::MatchPatterns;
                view.apply(
                    Kind::CollectTerms,
                    (!outcome.sums.is_empty()).then_some(self.sum),
                )
            }
            Stage::MatchPatterns => {
                self.sum = outcome.sums.last().copied().unwrap_or(self.sum);
                self.stage = Stage::Sweep(0);
                view.apply(Kind::MatchPatterns, [self.sum])
            }
            Stage::Sweep(done) => {
                let is_stuck = done == MOST_SWEEPS || (done > 0 && outcome.sums.is_empty());
                self.sum = outcome.sums.last().copied().unwrap_or(self.sum);
                self.stage = Stage::Sweep(done + 1);
                view.notes.ran_out |= done == MOST_SWEEPS;
                match self.sweep(view) {
                    Some(sweep) if !is_stuck => Next::Apply(vec![sweep]),
                    _ => Next::Done(vec![self.sum]),
                }
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use crate::search::{guided::testing::run_steps, testing::Bench};

    #[test]
    fn contractions_are_made_inside_groups_too() {
        let text = "x/(Spab(k1,mu,k2)*Spab(k3,mu,k4) + <15>[56]) + Spab(k1,nu,k2)*d4(nu,rho)*Spab(k5,rho,k6)";
        let (found, _) = run_steps(Bench::new(0, &[text]), "reduce");
        assert_eq!(found, ["-2*<15>[26] - x/(2*<13>[24] - <15>[56])"]);
    }
}
