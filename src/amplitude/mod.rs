//! The tree amplitudes of a process in a model. `docs/amplitudes.md` has the conventions.
//!
//! The `diagrams` of a `process` and the `rules` of its `model` give one `recursion`. That has `values` in any field, and an
//! `expression` for the search. Nothing here simplifies.

mod code;
mod colour_matrix;
mod colour_sum;
mod diagrams;
mod expression;
mod formulas;
mod fronts;
mod helicities;
mod listing;
mod model;
mod numbers;
mod orbits;
mod process;
mod recursion;
mod rules;
mod spin_sum;
mod squared;
mod structures;
mod tensors;
mod values;

use itertools::Itertools;

use crate::{
    circuit::Kernel,
    cost::Cost,
    driver::{
        Driver, Expression, Options, Request,
        options::{Layout, ModelOptions},
    },
    expr::{Coeff, Error, Result},
    numeric::real::FourVector,
    rules::Rules,
};
pub use formulas::{Amplitude, Progress};
use helicities::Helicities;
pub use listing::Listing;
use model::Model;
use numbers::Numbers;
use process::Process;
use recursion::Recursion;

/// The request for the searches of a process. Its cost is `paper` unless the options name one, and its results have no symmetry lines.
pub fn request(mut options: Options) -> Result<Request> {
    options.search.cost.get_or_insert(Cost::Paper);
    options.search.symmetries = false;
    Request::new(options, Rules::default(), Layout::Statement)
}

/// A process in a model, whose trees do not depend on a gauge.
pub struct Theory {
    model: Model,
    process: Process,
    recursion: Recursion,
}

impl Theory {
    pub fn new(process: &str, options: &ModelOptions) -> Result<Theory> {
        let model = Model::new(options.model.as_deref(), &options.set)?;
        let process = Process::read(process, &model)?;
        let mut recursion = Recursion::new(&process, &model)?;
        let mut is_live = orbits::live_structures(&recursion)
            .ok_or_else(orbits::no_point)?
            .into_iter();
        recursion.trees.retain(|_| is_live.next() == Some(true));
        let theory = Theory {
            model,
            process,
            recursion,
        };
        theory.check_gauge_invariance().map(|()| theory)
    }

    fn check_gauge_invariance(&self) -> Result<()> {
        let numbers = Numbers::new(self)?;
        if numbers.is_gauge_invariant(&[])? {
            return Ok(());
        }
        let all = self
            .model
            .particles
            .iter()
            .filter_map(|particle| particle.width.last_name());
        let mut widths = all
            .filter(|&width| {
                self.recursion
                    .rules
                    .symbols
                    .keys()
                    .any(|name| &**name == width)
            })
            .unique()
            .collect_vec();
        if !numbers.is_gauge_invariant(&widths)? {
            return Err(Error::new(
                "these trees depend on the gauge of a gluon or photon, even with no widths: the model or the bound on its orders lacks a vertex",
            ));
        }
        for width in widths.clone() {
            let others = widths
                .iter()
                .copied()
                .filter(|other| *other != width)
                .collect_vec();
            if numbers.is_gauge_invariant(&others)? {
                widths = others;
            }
        }
        let flags = widths
            .iter()
            .map(|width| format!("--set {width}=0"))
            .join(" ");
        Err(Error::new(format!(
            "a fixed width breaks the gauge invariance of a gluon or photon in this process: add {flags}"
        )))
    }

    /// The particles of the legs, taken as outgoing.
    fn leg_names(&self) -> Vec<String> {
        self.process
            .legs
            .iter()
            .map(|&leg| self.model.particles[leg].name.to_lowercase())
            .collect()
    }

    fn colour_matrix(&self) -> Result<Vec<Vec<Coeff>>> {
        colour_matrix::colour_matrix(
            &self
                .recursion
                .trees
                .iter()
                .map(|tree| &tree.0)
                .collect_vec(),
        )
    }

    fn average(&self) -> Coeff {
        let legs = &self.recursion.legs;
        self.process
            .average(|leg| legs[leg].spin_states() * legs[leg].colours)
    }

    /// All that are not zero, or those with these helicities. The driver must have been started.
    pub fn amplitudes(
        &self,
        helicities: Option<&str>,
        driver: &Driver,
        progress: Progress,
    ) -> Result<Vec<Amplitude>> {
        let wanted = match helicities {
            Some(text) => vec![Helicities::read(text, &self.recursion.legs)?],
            None => Helicities::all(&self.recursion.legs),
        };
        formulas::amplitudes(self, &wanted, driver, progress)
    }

    /// |M|², from all amplitudes.
    pub fn squared(&self, amplitudes: &[Amplitude], driver: &Driver) -> Result<Expression> {
        squared::squared(self, amplitudes, driver)
    }

    /// |M|² as code, from all amplitudes.
    pub fn kernel(&self, amplitudes: &[Amplitude], driver: &Driver) -> Result<Kernel> {
        code::kernel(self, amplitudes, driver.options.seed)
    }

    /// |M|² at each point of physical momenta.
    pub fn squares(&self, points: &[Vec<FourVector>]) -> Result<Vec<f64>> {
        Numbers::new(self)?.squares(points)
    }
}
