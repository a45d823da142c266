//! The search for the cheapest equal form, on an e-graph.

mod board;
mod computed;
mod control;
mod cost;
mod factor;
mod graph;
pub mod lab;
mod reduce;
mod relations;
mod report;
mod rewrites;
pub mod rules;
mod schedule;
mod stats;
mod walk;
mod weights;

use std::sync::OnceLock;

pub use computed::Grading;
pub use control::Control;
pub use cost::Cost;
pub use report::Step;
pub use stats::Stats;
pub use weights::{NodeCost, NodeKind, Weights};

use crate::{
    expr::{Error, Kinematics, Map, Poly, Result, Store},
    numeric::{Sampler, scramble},
    passes::Scheme,
};

/// How a search is to be run.
#[derive(Clone, Default)]
pub struct Options {
    pub rules: rules::Rules,
    pub cost: Cost,
    pub effort: u8,
    pub seed: u64,
    pub explain: bool,
    /// Whether to time each rule, and to draw the e-graph.
    pub timed: bool,
    pub draw: bool,
}

/// What all expressions with the same kinematics, rules and cost share.
pub struct Setup {
    /// Each expression is read into a copy of this.
    pub store: Store,
    relations: relations::Relations,
    identities: rewrites::Identities,
    prices: cost::Prices,
    alphabet: OnceLock<computed::Alphabet>,
}

impl Setup {
    pub fn new(kinematics: &Kinematics, scheme: Scheme, options: &Options) -> Result<Setup> {
        let mut store = Store::new(kinematics);
        scheme.apply(&mut store);
        let mut at = Sampler::new(0)
            .sample(&store, &[])
            .map_err(|_| Error::new(format!("no point of phase space has {kinematics}")))?;
        let relations = relations::Relations::new(&options.rules, &mut store, &mut at)?;
        computed::vector_letters(&mut store);
        let identities = rewrites::identities(&options.rules);
        Ok(Setup {
            store,
            relations,
            identities,
            prices: cost::Prices::new(&options.cost),
            alphabet: OnceLock::new(),
        })
    }
}

pub struct Search<'a> {
    graph: graph::Graph,
    setup: &'a Setup,
    rules: &'a rules::Rules,
    identities: &'a rewrites::Identities,
    cost: &'a Cost,
    effort: u8,
    seed: u64,
    prices: cost::Prices,
    grading: computed::Grading,
    budget: control::Budget,
    care: schedule::Care,
    stats: stats::Stats,
    /// Points for the coefficients of computed forms, and points in another field to confirm them.
    solver: Sampler,
    witness: Sampler,
    /// The best form found for each sum that was searched.
    polished: Map<Poly, Poly>,
}

impl<'a> Search<'a> {
    /// A search for forms of `given`, which must be defined at the sampler's points.
    pub fn new(
        setup: &'a Setup,
        options: &'a Options,
        control: Control,
        store: Store,
        given: &Poly,
        sampler: &mut Sampler,
    ) -> Result<Self> {
        let mut point = || {
            sampler
                .sample(&store, &[given])
                .map_err(|_| Error::new("a denominator is zero"))
        };
        let points = [point()?, point()?, point()?];
        let stats = Stats {
            rules: vec![Default::default(); options.rules.0.len()],
            timed: options.timed,
            ..Stats::default()
        };
        Ok(Search {
            grading: computed::Grading::new(&store),
            graph: graph::new(store, points, setup.relations.clone(), options.explain),
            setup,
            rules: &options.rules,
            identities: &setup.identities,
            cost: &options.cost,
            effort: options.effort,
            seed: scramble(options.seed),
            prices: setup.prices.clone(),
            budget: control::Budget::new(control),
            care: schedule::Care::default(),
            stats,
            solver: sampler.clone(),
            witness: Sampler::new(scramble(sampler.field.modulus())),
            polished: Map::default(),
        })
    }

    pub fn store(&self) -> &Store {
        &self.graph.analysis.store
    }

    pub fn store_mut(&mut self) -> &mut Store {
        &mut self.graph.analysis.store
    }
}
