//! What all tasks of the guided schedule have in common.

use egg::Id;

use crate::{
    control::Work,
    expr::{Map, Poly, Set, Store},
    numeric::digest,
    search::{
        egraph::{EGraph, Price, Read},
        rewrites::{Kind, Match, Rewrites},
        schedule::{Schedule, StepId},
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
    /// The work spent on applying the matches.
    pub work: Work,
}

/// What the tasks of one search share.
#[derive(Default)]
pub struct Notes {
    /// The sums that each `improve` has taken or returned, by their digests.
    pub improved: Set<(StepId, u64)>,
    /// A digest of each walk with its start.
    pub walked: Set<u64>,
    /// What a rewrite that depends only on a sum's spelling has made of the sum with this digest.
    pub rewritten: Map<(Kind, u64), Vec<Id>>,
    /// The sums that a computed rewrite wrote, and those whose parts all have such a form.
    pub computed: Set<Id>,
    /// Whether a task was cut short by its allowance.
    pub ran_out: bool,
    /// For the choice between equally good moves.
    pub seed: u64,
}

pub struct View<'a> {
    pub egraph: &'a EGraph,
    pub rewrites: &'a Rewrites,
    pub schedule: &'a Schedule,
    pub notes: &'a mut Notes,
}

impl<'a> View<'a> {
    pub fn store(&self) -> &'a Store {
        &self.egraph.analysis.store
    }

    pub fn poly(&self, sum: Id) -> Poly {
        self.egraph.poly(sum)
    }

    /// Two sums with one digest are spelled alike.
    pub fn digest(&self, sum: Id) -> u64 {
        digest(&self.poly(sum))
    }

    /// The price of a sum as it is spelled, whatever cheaper forms its groups have.
    pub fn price(&self, sum: Id) -> Price {
        self.egraph.analysis.price(&self.poly(sum))
    }

    /// The first of the cheapest among these sums, with its price.
    pub fn cheapest(&self, sums: impl IntoIterator<Item = Id>) -> Option<(Price, Id)> {
        let priced = sums.into_iter().map(|sum| (self.price(sum), sum));
        priced.min_by_key(|&(price, _)| price)
    }

    /// Asks for a rewrite on each of these sums that it matches.
    pub fn apply(&self, kind: Kind, sums: impl IntoIterator<Item = Id>) -> Next {
        let matches = sums
            .into_iter()
            .filter_map(|sum| self.rewrites.match_on(self.egraph, kind, sum));
        Next::Apply(matches.collect())
    }
}
