//! How much the solver may try. The figures were tuned on published loop coefficients.

use crate::control::{Effort, Work};

/// The steps of effort at the default, so that the lowest effort has one.
const DEFAULT_STEPS: u64 = 8;

const FACTORS_FOR_EACH_STEP: usize = 500;

/// Lists of candidates stop growing at this effort, since memory would run out before time does.
const MOST_STEPS_FOR_LISTS: u64 = 64;
const MOST_STEPS_FOR_COLUMNS: u64 = 24;

#[derive(Clone, Copy)]
pub struct Budget {
    steps: u64,
}

impl Budget {
    /// The work of listing what is left once all poles are gone. There are few such products.
    pub const WORK_OF_POLYNOMIALS: Work = 1_000_000;

    /// The patience in writing that rest.
    pub const PATIENCE_OF_POLYNOMIALS: usize = 10;

    pub fn new(effort: Effort) -> Budget {
        Budget {
            steps: effort.scale(DEFAULT_STEPS),
        }
    }

    /// Where the local search has a form already, the fit gets work in step with what it could
    /// gain, which is at most the factors of that form.
    pub fn beside_local_search(effort: Effort, factors: usize) -> Budget {
        let steps = (factors / FACTORS_FOR_EACH_STEP) as u64;
        Budget {
            steps: effort.scale(steps.clamp(2, DEFAULT_STEPS)),
        }
    }

    /// For one fit in all.
    pub fn work(self) -> Work {
        150_000_000 * self.steps
    }

    /// The sums that are handed on to the identities. Each is polished, so there are few.
    pub fn proposals(self) -> usize {
        2 * self.steps.div_ceil(2 * DEFAULT_STEPS).min(4) as usize
    }

    /// The candidates for the whole value. Without constraints from its poles most are useless,
    /// so fewer are listed.
    pub fn candidates(self, is_constrained: bool) -> usize {
        let each = if is_constrained { 800 } else { 150 };
        each * self.steps.min(MOST_STEPS_FOR_LISTS) as usize
    }

    pub fn work_of_candidates(self) -> Work {
        6_000_000 * self.steps
    }

    /// The candidates for one residue. They double with each level that asks less of them.
    pub fn residue_candidates(self, level: usize) -> usize {
        (100 << level.min(3)) * self.steps.min(MOST_STEPS_FOR_LISTS) as usize
    }

    pub fn work_of_residue_candidates(self) -> Work {
        1_500_000 * self.steps
    }

    /// The cheapest candidates that enter the linear system.
    pub fn columns(self) -> usize {
        1200 * self.steps.min(MOST_STEPS_FOR_COLUMNS) as usize
    }

    /// The rank at which a system is given up. Elimination takes its square for each column.
    pub fn rank(self) -> usize {
        (400.0 * (self.steps as f64).sqrt()) as usize
    }

    /// The exchanges without a gain that end the search for a cheaper solution.
    pub fn patience(self) -> usize {
        8 * self.steps as usize
    }

    /// The same for a residue, of which there are many.
    pub fn residue_patience(self) -> usize {
        2 * self.steps as usize
    }

    /// The work of that search, which holds it back where the system is large.
    pub fn work_of_exchanges(patience: usize) -> Work {
        300_000 * patience as Work
    }
}
