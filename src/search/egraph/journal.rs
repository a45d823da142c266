//! What the rewrites have done. They only write here; schedulers and reports read.

use std::{
    cell::{Cell, RefCell},
    time::{Duration, Instant},
};

use egg::{Id, Symbol};

use crate::{
    control::Work,
    expr::{Error, Map, OrderedMap},
    fit::GaveUp,
};

#[derive(Clone, Debug, Default)]
pub struct Tally {
    pub matches: u64,
    pub applications: u64,
    pub time: Duration,
    pub gave_up: OrderedMap<GaveUp, u64>,
}

#[derive(Default)]
pub struct Journal {
    /// The sums that appliers arrived at, new or not, until a scheduler takes them.
    pub written: Vec<Id>,
    /// What ends the search at once: a rule that turned out to be false.
    pub fault: Option<Error>,
    work: Cell<Work>,
    tallies: RefCell<Map<Symbol, Tally>>,
    /// Whether to read the clock.
    timed: bool,
}

impl Journal {
    pub fn new(timed: bool) -> Journal {
        Journal {
            timed,
            ..Journal::default()
        }
    }

    pub fn work(&self) -> Work {
        self.work.get()
    }

    pub fn spend(&self, work: Work) {
        self.work.set(self.work.get().saturating_add(work));
    }

    pub fn tally(&self, rule: Symbol) -> Tally {
        self.tallies
            .borrow()
            .get(&rule)
            .cloned()
            .unwrap_or_default()
    }

    pub fn start_clock(&self) -> Option<Instant> {
        self.timed.then(Instant::now)
    }

    pub fn matched(&self, rule: Symbol, matches: usize, clock: Option<Instant>) {
        self.update(rule, clock, |tally| tally.matches += matches as u64);
    }

    pub fn applied(&self, rule: Symbol, applications: usize, clock: Option<Instant>) {
        self.update(rule, clock, |tally| {
            tally.applications += applications as u64
        });
    }

    pub fn gave_up(&self, rule: Symbol, reason: GaveUp) {
        self.update(rule, None, |tally| {
            *tally.gave_up.entry(reason).or_default() += 1
        });
    }

    fn update(&self, rule: Symbol, clock: Option<Instant>, change: impl FnOnce(&mut Tally)) {
        let mut tallies = self.tallies.borrow_mut();
        let tally = tallies.entry(rule).or_default();
        tally.time += clock.map_or(Duration::ZERO, |started| started.elapsed());
        change(tally);
    }
}
