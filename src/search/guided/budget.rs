//! How much a step may try. A schedule sets this with `with`, and the steps inside inherit it.

use std::{cell::Cell, rc::Rc};

use crate::{
    control::{Effort, Work},
    search::schedule::Setting,
};

/// Work that a step shares with all steps inside it.
#[derive(Clone)]
pub struct Allowance(Rc<Cell<Work>>);

impl Allowance {
    pub fn new(work: Work) -> Allowance {
        Allowance(Rc::new(Cell::new(work)))
    }

    pub fn spend(&self, work: Work) {
        self.0.set(self.0.get().saturating_sub(work));
    }

    pub fn is_spent(&self) -> bool {
        self.0.get() == 0
    }
}

#[derive(Clone)]
pub struct Budget {
    pub work: Allowance,
    /// The sums that a walk looks at without finding a better one, at the default effort.
    patience: u64,
    group_patience: u64,
    /// The best sums that a walk by the factored estimate returns, since that is only an estimate.
    pub keep: usize,
    /// The most rounds of a `repeat`.
    pub rounds: usize,
    /// The rounds in a row without a gain that end a `repeat`, once it has gained at all.
    pub chances: usize,
    /// The round of the innermost `repeat`, from 1. Each breaks ties in its own way.
    pub round: usize,
    /// The number of groups that the step is inside.
    pub depth: usize,
}

impl Budget {
    /// What holds where no `with` says otherwise.
    pub fn new() -> Budget {
        Budget {
            work: Allowance::new(Work::MAX),
            patience: 24,
            group_patience: 3,
            keep: 3,
            rounds: usize::MAX,
            chances: 1,
            round: 0,
            depth: 0,
        }
    }

    pub fn with(&self, settings: &[(Setting, u64)], effort: Effort) -> Budget {
        let mut budget = self.clone();
        for &(setting, value) in settings {
            match setting {
                Setting::Work => budget.work = Allowance::new(effort.scale(value)),
                Setting::Patience => budget.patience = value,
                Setting::GroupPatience => budget.group_patience = value,
                Setting::Keep => budget.keep = value as usize,
                Setting::Rounds => budget.rounds = value as usize,
                Setting::Chances => budget.chances = value as usize,
            }
        }
        budget
    }

    pub fn in_group(&self) -> Budget {
        Budget {
            depth: self.depth + 1,
            round: 0,
            ..self.clone()
        }
    }

    pub fn patience(&self, effort: Effort) -> usize {
        effort.scale(match self.depth {
            0 => self.patience,
            _ => self.group_patience,
        }) as usize
    }
}
