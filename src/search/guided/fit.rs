//! The computed rewrites on one sum, the quickest first.

use egg::Id;

use super::task::{Next, Outcome, Task, View};
use crate::{rules::Builtin, search::rewrites::Kind};

/// It returns the forms of the first rewrite that has any.
pub struct Fit {
    sum: Id,
    untried: std::slice::Iter<'static, Builtin>,
}

impl Fit {
    /// Zero, or a product of letters.
    pub fn product(sum: Id) -> Fit {
        Fit {
            sum,
            untried: [Builtin::EqualValues, Builtin::Factors].iter(),
        }
    }

    /// Failing those, short sums of products.
    pub fn sums(sum: Id) -> Fit {
        Fit {
            sum,
            untried: [Builtin::EqualValues, Builtin::Factors, Builtin::SparseFit].iter(),
        }
    }
}

impl Task for Fit {
    fn resume(&mut self, view: &mut View, outcome: Outcome) -> Next {
        let is_zero = view.egraph[self.sum]
            .data
            .values
            .is_some_and(|values| values.iter().all(|&own| own == 0));
        match self.untried.next() {
            // To be a multiple of some other class would not yet make this one short.
            Some(Builtin::EqualValues) if !is_zero => Next::SKIP,
            Some(&builtin) if outcome.sums.is_empty() => {
                let sum = if is_zero {
                    view.egraph[self.sum].data.cheapest
                } else {
                    self.sum
                };
                view.apply(Kind::Builtin(builtin), [sum])
            }
            _ => Next::Done(outcome.sums),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::search::{guided::testing::run, testing::Bench};

    #[test]
    fn sums_are_fitted_only_where_they_are_asked_for() {
        let bench = || Bench::new(5, &["2*<12>[23] + 4*<14>[43] + <15>[53]"]);
        assert!(run(bench(), Fit::product).0.is_empty());
        let (found, _) = run(bench(), Fit::sums);
        assert_eq!(found[0].matches('<').count(), 2, "{found:?}");
    }
}
