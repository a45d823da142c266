//! What all expressions with the same kinematics and options share.

use std::{cell::RefCell, sync::Arc};

use super::{
    egraph::{Context, Index, Journal},
    options::Options,
    rewrites::Rewrites,
};
use crate::{
    control::Control,
    cost::Prices,
    expr::{Error, Poly, Result, Store},
    fit::{Alphabet, Fitter, Grading, Settings},
    numeric::{Sampler, scramble},
    rules::{Reductions, Relations},
    shorten::Shortener,
};

pub struct Setup {
    /// Each expression is read into a copy of this.
    pub store: Store,
    pub(super) rewrites: Arc<Rewrites>,
    relations: Relations,
    prices: Prices,
    alphabet: Arc<Alphabet>,
    pub shortener: Arc<Shortener>,
}

impl Setup {
    /// For a store that knows the kinematics. It depends on the rules, the schedule and the cost of the options.
    pub fn new(mut store: Store, options: &Options) -> Result<Setup> {
        options.schedule.check_names(&options.rules)?;
        let relations = Relations::new(&options.rules, &mut store)?;
        let prices = Prices::new(&options.cost);
        let alphabet = Arc::new(Alphabet::new(&mut store, prices.clone()));
        Ok(Setup {
            store,
            rewrites: Arc::new(Rewrites::new(&options.rules)),
            relations,
            prices,
            shortener: Arc::new(Shortener::new(alphabet.clone())),
            alphabet,
        })
    }

    pub fn fitter(
        &self,
        options: &Options,
        control: Control,
        store: &Store,
        sampler: &Sampler,
    ) -> Fitter {
        let settings = Settings {
            shape: options.cost.shape(),
            effort: options.effort,
            seed: scramble(options.seed),
            control,
        };
        Fitter::new(store, self.alphabet.clone(), sampler, settings)
    }

    /// The context for the forms of `given`, at points of the sampler where it is defined.
    pub fn context(
        &self,
        options: &Options,
        control: Control,
        store: Store,
        given: &Poly,
        sampler: &mut Sampler,
    ) -> Result<Context> {
        let mut point = || {
            sampler
                .sample(&store, &[given])
                .map_err(|_| Error::new("a denominator is zero"))
        };
        Ok(Context {
            points: [point()?, point()?, point()?],
            shape: options.cost.shape(),
            effort: options.effort,
            has_images: false,
            prices: RefCell::new(self.prices.clone()),
            grading: RefCell::new(Grading::new(&store)),
            relations: self.relations.clone(),
            reductions: Reductions::new(&options.rules),
            fitter: self.fitter(options, control.clone(), &store, sampler),
            shortener: self.shortener.clone(),
            index: Index::default(),
            journal: Journal::new(options.timed),
            control,
            store,
        })
    }
}
