//! The order in which the kinds of rewrite take turns on the whole expression.

use egg::Id;
use itertools::Itertools;

use super::{
    part::Part,
    polish::{Patience, Polish},
    reduce::Reduce,
    task::{Next, Outcome, Task, View},
};
use crate::{
    control::Effort,
    cost::{Prices, Shape},
    rules::Builtin,
    search::{egraph::groups, rewrites::Kind},
};

/// A flat sum with more factors than this goes to the computed rewrites before the identities.
const LONG: usize = 1500;

/// The identities seldom shorten a sum by more than this factor. So where the computed form is
/// shorter by more, they are not tried on the input. A higher effort tries them almost always.
const OUT_OF_REACH: f64 = 1.1;
const OUT_OF_REACH_AT_HIGH_EFFORT: f64 = 3.0;

pub struct Expression {
    /// The input, once it is reduced and perhaps polished.
    given: Id,
    /// What the last polishes returned.
    polished: Vec<Id>,
    stage: Stage,
}

#[derive(Clone, Copy)]
enum Stage {
    Reduce,
    PolishFirst,
    Split,
    Parts,
    /// `split` is the sum whose groups are the parts.
    Assemble {
        split: Option<Id>,
        parts: usize,
    },
    Polish {
        all_computed: bool,
    },
    MergeEqualValues,
    Collect {
        to_beat: f64,
    },
    PolishAgain {
        to_beat: f64,
    },
}

impl Expression {
    pub fn new(root: Id) -> Expression {
        Expression {
            given: root,
            polished: Vec::new(),
            stage: Stage::Reduce,
        }
    }

    /// A flat walk is quick, and leaves little to compute. Nested forms come sooner from values.
    fn polishes_first(&self, view: &View) -> bool {
        let is_flat = view.egraph.analysis.shape == Shape::Flat;
        let is_short = || view.store().length(&view.poly(self.given)) <= LONG;
        !view.rewrites.has(Kind::Builtin(Builtin::Factors)) || (is_flat && is_short())
    }

    fn parts(&self, view: &View, split: Option<Id>) -> Vec<Id> {
        let Some(split) = split else {
            return vec![self.given];
        };
        let context = &view.egraph.analysis;
        let mut parts = groups(view.store(), &view.poly(split), |_| true);
        parts.retain(|&part| {
            context
                .grading
                .borrow_mut()
                .atom(view.store(), part)
                .is_some()
        });
        parts
            .into_iter()
            .filter_map(|part| context.index.class_of(part))
            .collect()
    }

    /// The sum of the best parts, and the input unless that is far behind.
    fn polish(&self, view: &View, assembled: Id, all_computed: bool) -> Next {
        let effort = view.egraph.analysis.effort;
        let margin = if effort > Effort::DEFAULT {
            OUT_OF_REACH_AT_HIGH_EFFORT
        } else {
            OUT_OF_REACH
        };
        // The input is not closed yet, so its length says little.
        let is_far_better = !view.has_letters()
            && all_computed
            && margin * *view.price(assembled).cost < *view.price(self.given).cost;
        let patience = if all_computed {
            Patience::LIGHT
        } else {
            Patience::THOROUGH
        };
        let given = (!is_far_better).then(|| Polish::new(self.given, Patience::THOROUGH, effort));
        Next::run(
            [Polish::new(assembled, patience, effort)]
                .into_iter()
                .chain(given),
        )
    }

    /// That rewrite puts sums in parentheses, which only a nested form can keep.
    fn merge_equal_values(view: &View) -> Next {
        if view.egraph.analysis.shape != Shape::Nested {
            return Next::SKIP;
        }
        let sums = view
            .egraph
            .classes()
            .flat_map(|class| class.data.sums.iter().copied());
        view.apply(Kind::Builtin(Builtin::EqualValues), sums.sorted())
    }
}

impl Task for Expression {
    fn resume(&mut self, view: &mut View, outcome: Outcome) -> Next {
        let (context, last) = (&view.egraph.analysis, outcome.sums.last().copied());
        let cheapest = view.cheapest_in_class(self.given);
        let (stage, next) = match self.stage {
            Stage::Reduce => (Stage::PolishFirst, Next::run([Reduce::new(self.given)])),
            Stage::PolishFirst => {
                self.given = last.unwrap_or(self.given);
                let polish = self
                    .polishes_first(view)
                    .then(|| Polish::new(self.given, Patience::THOROUGH, context.effort));
                (Stage::Split, Next::run(polish))
            }
            Stage::Split => {
                self.given = last.unwrap_or(self.given);
                (Stage::Parts, view.apply(Kind::SplitByGrade, [self.given]))
            }
            Stage::Parts => {
                let parts = self.parts(view, last);
                let tasks = parts.iter().map(|&part| Part::new(part, parts.len() == 1));
                (
                    Stage::Assemble {
                        split: last,
                        parts: parts.len(),
                    },
                    Next::run(tasks),
                )
            }
            Stage::Assemble { split, parts } => {
                let all_computed = parts > 0 && outcome.sums.len() == parts;
                (
                    Stage::Polish { all_computed },
                    view.apply(Kind::CollectTerms, [split.unwrap_or(cheapest)]),
                )
            }
            Stage::Polish { all_computed } => (
                Stage::MergeEqualValues,
                self.polish(view, last.unwrap_or(cheapest), all_computed),
            ),
            Stage::MergeEqualValues => {
                let costs = outcome.sums.iter().map(|&sum| *view.price(sum).cost);
                let to_beat = costs.fold(f64::INFINITY, f64::min) - Prices::GAIN;
                self.polished = outcome.sums;
                (
                    Stage::Collect { to_beat },
                    Expression::merge_equal_values(view),
                )
            }
            Stage::Collect { to_beat } => {
                // A polish may have ended while another was still at work on one of its groups.
                let sums = self.polished.iter().copied().chain([cheapest]).unique();
                (
                    Stage::PolishAgain { to_beat },
                    view.apply(Kind::CollectTerms, sums),
                )
            }
            Stage::PolishAgain { to_beat } => {
                let priced = outcome
                    .sums
                    .into_iter()
                    .chain([cheapest])
                    .map(|sum| (view.price(sum), sum));
                match priced.min_by_key(|own| own.0) {
                    Some((price, best)) if *price.cost < to_beat => (
                        Stage::MergeEqualValues,
                        Next::run([Polish::new(best, Patience::LIGHT, context.effort)]),
                    ),
                    _ => return Next::Done(vec![cheapest]),
                }
            }
        };
        self.stage = stage;
        next
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::search::{guided::testing::run, testing::Bench};

    #[test]
    fn parts_are_searched_side_by_side() {
        let iterations = |parts: usize| {
            let text = (1..=parts)
                .map(|at| format!("x{at}*(<12>^{at}<34> + <12>^{}<14><23>)", at - 1))
                .join(" + ");
            let (found, bench) = run(
                Bench::new(0, &[&format!("y*<56> + {text}")]),
                Expression::new,
            );
            assert!(!found[0].contains("<34>"), "{found:?}");
            bench.runner.iterations.len()
        };
        assert!(iterations(12) < 3 * iterations(2));
    }
}
