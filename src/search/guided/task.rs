//! What all tasks of the guided schedule have in common.

use std::{cell::Cell, rc::Rc};

use egg::Id;

use crate::{
    control::Work,
    expr::{Poly, Set, Store, Vocabulary},
    search::{
        egraph::{EGraph, Price, Read, cheapest_sum},
        rewrites::{Kind, Match, Rewrites},
    },
};

/// A task only reads the e-graph. All that it can do is to ask for matches to be applied.
pub trait Task {
    /// Goes on, with the outcome of what it last asked for.
    fn resume(&mut self, view: &mut View, outcome: Outcome) -> Next;
}

pub enum Next {
    Apply(Vec<Match>),
    /// These run side by side, and share their iterations.
    Run(Vec<Box<dyn Task>>),
    Done(Vec<Id>),
}

impl Next {
    pub const SKIP: Next = Next::Apply(Vec::new());

    pub fn run<T: Task + 'static>(tasks: impl IntoIterator<Item = T>) -> Next {
        Next::Run(
            tasks
                .into_iter()
                .map(|task| Box::new(task) as Box<dyn Task>)
                .collect(),
        )
    }
}

#[derive(Default)]
pub struct Outcome {
    /// What the matches wrote, or what the tasks returned.
    pub sums: Vec<Id>,
    /// That of applying the matches.
    pub work: Work,
}

/// What the tasks of one search share.
#[derive(Default)]
pub struct Notes {
    /// Digests of the sums that a polish has started from or ended at.
    pub polished: Set<u64>,
    /// Whether a task was cut short by its allowance.
    pub ran_out: bool,
    /// For the choice between equally good moves.
    pub seed: u64,
}

pub struct View<'a> {
    pub egraph: &'a EGraph,
    pub rewrites: &'a Rewrites,
    pub notes: &'a mut Notes,
}

impl<'a> View<'a> {
    pub fn store(&self) -> &'a Store {
        &self.egraph.analysis.store
    }

    /// Whether the cost tells closed letters from their brackets.
    pub fn has_letters(&self) -> bool {
        self.store().vocabulary > Vocabulary::Brackets
    }

    pub fn poly(&self, sum: Id) -> Poly {
        self.egraph.poly(sum)
    }

    /// As it is spelled.
    pub fn price(&self, sum: Id) -> Price {
        self.egraph.analysis.price(&self.poly(sum))
    }

    pub fn cheapest_in_class(&self, class: Id) -> Id {
        cheapest_sum(self.egraph, class).1
    }

    /// Asks for a rewrite on each of these sums that it matches.
    pub fn apply(&self, kind: Kind, sums: impl IntoIterator<Item = Id>) -> Next {
        let matches = sums
            .into_iter()
            .filter_map(|sum| self.rewrites.match_on(self.egraph, kind, sum));
        Next::Apply(matches.collect())
    }
}

/// Work that a task shares with those below it.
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
