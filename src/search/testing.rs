//! An e-graph with one expression in it, for the unit tests of the stages.

use egg::Id;

use super::{
    egraph::{EGraph, Read},
    options::Options,
    rewrites::{Rewrite, apply},
    run::{Runner, runner_for},
    setup::Setup,
};
use crate::{
    control::Control,
    expr::{Poly, raise::raise},
    notation::{Notation, write},
    numeric::Sampler,
    testing::Sums,
};

pub struct Bench {
    pub setup: Setup,
    pub runner: Runner,
    pub root: Id,
    /// The further expressions, which are not in the e-graph.
    pub others: Vec<Poly>,
}

impl Bench {
    /// With the first text as the root. For `legs`, see [`Sums::at`].
    pub fn new(legs: usize, texts: &[&str]) -> Bench {
        Bench::with(&Options::default(), legs, texts)
    }

    pub fn with(options: &Options, legs: usize, texts: &[&str]) -> Bench {
        let mut sums = Sums::at(legs);
        let setup = Setup::new(sums.store, options).unwrap();
        sums.store = setup.store.clone();
        let mut others: Vec<Poly> = texts.iter().map(|text| sums.read(text)).collect();
        let given = others.remove(0);
        let context = setup.context(
            options,
            Control::default(),
            sums.store,
            &given,
            &mut Sampler::new(1),
        );
        let runner = runner_for(context.unwrap(), &given, options.explain);
        Bench {
            setup,
            root: runner.roots[0],
            runner,
            others,
        }
    }

    pub fn egraph(&mut self) -> &mut EGraph {
        &mut self.runner.egraph
    }

    pub fn rewrite(&self, name: &str) -> &Rewrite {
        let mut all = self.setup.rewrites.all.iter();
        all.find(|rewrite| rewrite.name.as_str() == name).unwrap()
    }

    /// Applies each match of a rewrite in the whole e-graph, and returns the sums that it wrote.
    pub fn apply_all(&mut self, name: &str) -> Vec<String> {
        let rewrites = self.setup.rewrites.clone();
        let rewrite = rewrites
            .all
            .iter()
            .find(|rewrite| rewrite.name.as_str() == name)
            .unwrap();
        let egraph = self.egraph();
        let mut written = Vec::new();
        for found in rewrite.search(egraph) {
            for subst in &found.substs {
                written.extend(apply(egraph, rewrite, found.eclass, subst).written);
            }
        }
        egraph.rebuild();
        written.into_iter().map(|sum| self.text_of(sum)).collect()
    }

    pub fn text(&self, poly: &Poly) -> String {
        write(
            &raise(&self.runner.egraph.analysis.store, poly),
            Notation::Ascii,
        )
        .unwrap()
    }

    pub fn text_of(&self, sum: Id) -> String {
        self.text(&self.runner.egraph.poly(sum))
    }

    /// The cheapest sum in the class of the root.
    pub fn cheapest(&self) -> String {
        self.text_of(self.runner.egraph[self.root].data.cheapest)
    }
}
