//! How hard a search tries, and what stops it. Budgets count work, so that results repeat; only
//! the user's stop goes by the clock.

use std::{
    fmt,
    sync::{
        Arc,
        atomic::{AtomicBool, Ordering},
    },
    time::Instant,
};

/// The user's ways to stop a search and to watch it.
#[derive(Clone, Default)]
pub struct Control {
    pub deadline: Option<Instant>,
    pub interrupted: Arc<AtomicBool>,
    pub progress: Option<Reporter>,
}

impl fmt::Debug for Control {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Control")
            .field("deadline", &self.deadline)
            .finish_non_exhaustive()
    }
}

/// How large the best form so far is.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Best {
    Size(u64),
    Length(u64),
}

pub type Reporter = Arc<dyn Fn(Best) + Send + Sync>;

impl Control {
    pub fn report(&self, best: Best) {
        if let Some(report) = &self.progress {
            report(best);
        }
    }

    /// For work without which there is no result at all.
    pub fn without_deadline(&self) -> Control {
        Control {
            deadline: None,
            ..self.clone()
        }
    }

    pub fn is_interrupted(&self) -> bool {
        self.interrupted.load(Ordering::Relaxed)
    }

    pub fn is_stopped(&self) -> bool {
        let is_past = |deadline| Instant::now() >= deadline;
        self.is_interrupted() || self.deadline.is_some_and(is_past)
    }
}

/// An amount of computation. A unit is about ten nanoseconds.
pub type Work = u64;

/// From 0 to 3.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Effort(u8);

impl Effort {
    pub const DEFAULT: Effort = Effort(1);

    pub fn new(level: u8) -> Effort {
        Effort(level.min(3))
    }

    pub fn level(self) -> u8 {
        self.0
    }

    /// The efforts after the default, up to this one.
    pub fn above_default(self) -> impl Iterator<Item = Effort> {
        (Effort::DEFAULT.0 + 1..=self.0).map(Effort)
    }

    /// A budget that is given for the default effort, at this one.
    pub fn scale(self, budget: u64) -> u64 {
        [budget / 8, budget, budget * 6, budget * 36][usize::from(self.0)].max(1)
    }
}

impl Default for Effort {
    fn default() -> Effort {
        Effort::DEFAULT
    }
}
