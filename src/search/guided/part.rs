//! One part of an expression, all of whose terms have the same grade.

use egg::Id;

use super::{
    fit::Fit,
    polish::{Patience, Polish},
    task::{Next, Outcome, Task, View},
};
use crate::{control::Effort, cost::Shape, rules::Builtin, search::rewrites::Kind};

/// A flat sum of no more terms than this is not fitted at the default effort, since the walk has
/// seen all near it.
const FEW_TERMS: usize = 3;

/// It returns its sum if the computed rewrites had a form for it, and else nothing.
pub struct Part {
    sum: Id,
    /// Whether it is all of the expression, which is polished later in any case.
    is_alone: bool,
    /// What is left of it without reference spinors, and after the local search.
    shortened: Option<Id>,
    /// What the fits made of it.
    forms: Vec<Id>,
    stage: Stage,
}

enum Stage {
    DropReferences,
    Split,
    Shorten,
    Fit,
    Shift,
    Polish,
    Done { was_computed: bool },
}

impl Part {
    pub fn new(sum: Id, is_alone: bool) -> Part {
        Part {
            sum,
            is_alone,
            shortened: None,
            forms: Vec::new(),
            stage: Stage::DropReferences,
        }
    }
}

impl Task for Part {
    fn resume(&mut self, view: &mut View, outcome: Outcome) -> Next {
        let context = &view.egraph.analysis;
        match self.stage {
            Stage::DropReferences => {
                self.stage = Stage::Split;
                view.apply(Kind::Builtin(Builtin::References), [self.sum])
            }
            Stage::Split => {
                self.stage = Stage::Shorten;
                self.shortened = outcome.sums.last().copied();
                view.apply(
                    Kind::Builtin(Builtin::SplitChains),
                    view.has_letters()
                        .then_some(self.shortened.unwrap_or(self.sum)),
                )
            }
            Stage::Shorten => {
                self.stage = Stage::Fit;
                let split = outcome
                    .sums
                    .last()
                    .copied()
                    .or(self.shortened)
                    .unwrap_or(self.sum);
                view.apply(Kind::Builtin(Builtin::LocalSearch), [split])
            }
            Stage::Fit => {
                self.shortened = outcome.sums.last().copied().or(self.shortened);
                self.stage = Stage::Shift;
                let terms = view
                    .store()
                    .expanded_length(&view.poly(self.sum), &|_, _| true);
                let is_short = terms <= FEW_TERMS;
                let is_settled =
                    context.shape == Shape::Flat && is_short && context.effort <= Effort::DEFAULT;
                Next::run([if is_settled {
                    Fit::product(self.sum)
                } else {
                    Fit::sums(self.shortened.unwrap_or(self.sum))
                }])
            }
            Stage::Shift => {
                self.forms = outcome.sums;
                self.stage = Stage::Polish;
                // A leg in place of a reference spinor may hide a pole.
                view.apply(Kind::Builtin(Builtin::Residues), [self.sum])
            }
            Stage::Polish => {
                let mut forms = [std::mem::take(&mut self.forms), outcome.sums].concat();
                self.stage = Stage::Done {
                    was_computed: !forms.is_empty(),
                };
                if forms.is_empty() && !self.is_alone {
                    forms.push(self.sum);
                }
                forms.extend(self.shortened);
                let patience = |form| {
                    if form == self.sum {
                        Patience::THOROUGH
                    } else {
                        Patience::LIGHT
                    }
                };
                Next::run(
                    forms
                        .into_iter()
                        .map(|form| Polish::new(form, patience(form), context.effort)),
                )
            }
            Stage::Done { was_computed } => {
                Next::Done(Vec::from_iter(was_computed.then_some(self.sum)))
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::{
        rules::Rules,
        search::{Options, guided::testing::run, testing::Bench},
    };

    #[test]
    fn a_part_without_a_computed_form_is_polished_unless_it_is_alone() {
        let options = Options {
            rules: Rules::default().without("computed").unwrap(),
            ..Options::default()
        };
        for (is_alone, expected) in [(false, "<13><24>"), (true, "<12><34> + <14><23>")] {
            let bench = Bench::with(&options, 0, &["<12><34> + <14><23>"]);
            let (computed, bench) = run(bench, |root| Part::new(root, is_alone));
            assert!(computed.is_empty());
            assert_eq!(bench.cheapest(), expected);
        }
    }
}
