//! Brackets into chains and invariants, for a cost that counts the marks on the page.

use egg::Id;

use super::task::{Next, Outcome, Task, View};
use crate::{rules::Builtin, search::rewrites::Kind};

/// A merged sum may have a shorter complement, and new common factors. Joining comes last, since
/// it hides factors.
const STEPS: [Builtin; 7] = [
    Builtin::MergeChains,
    Builtin::Complement,
    Builtin::MergeChains,
    Builtin::SplitChains,
    Builtin::CommonFactors,
    Builtin::JoinChains,
    Builtin::Complement,
];

/// It returns the closed sum.
pub struct Close {
    sum: Id,
    steps: std::slice::Iter<'static, Builtin>,
}

impl Close {
    pub fn new(sum: Id) -> Close {
        Close {
            sum,
            steps: STEPS.iter(),
        }
    }

    /// With the terms and the parentheses left as they are.
    pub fn products(sum: Id) -> Close {
        Close {
            sum,
            steps: [Builtin::Complement, Builtin::JoinChains].iter(),
        }
    }
}

impl Task for Close {
    fn resume(&mut self, view: &mut View, outcome: Outcome) -> Next {
        self.sum = outcome.sums.last().copied().unwrap_or(self.sum);
        match self.steps.next() {
            Some(&step) => view.apply(Kind::Builtin(step), [self.sum]),
            None => Next::Done(vec![self.sum]),
        }
    }
}
