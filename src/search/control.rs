//! What ends a search. Budgets count work, so results repeat; only the user's stop goes by the clock.

use std::{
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
    /// Called with the size of each form of the whole expression that a stage ends in.
    pub progress: Option<Arc<dyn Fn(u64) + Send + Sync>>,
}

impl Control {
    pub fn is_stopped(&self) -> bool {
        self.interrupted.load(Ordering::Relaxed)
            || self
                .deadline
                .is_some_and(|deadline| Instant::now() >= deadline)
    }
}

pub struct Budget {
    pub control: Control,
    /// A unit is about ten nanoseconds.
    pub spent: u64,
    limit: u64,
    /// Whether an allowance ever ran out.
    pub exhausted: bool,
}

impl Budget {
    pub fn new(control: Control) -> Budget {
        Budget {
            control,
            spent: 0,
            limit: 0,
            exhausted: false,
        }
    }

    /// Replaces what is left by this much.
    pub fn allow(&mut self, work: u64) {
        self.limit = self.spent + work;
    }

    pub fn spend(&mut self, work: u64) {
        self.spent += work;
        self.exhausted |= self.spent >= self.limit;
    }

    pub fn is_spent(&self) -> bool {
        self.spent >= self.limit || self.control.is_stopped()
    }
}
