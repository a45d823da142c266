//! `spinegg amplitude`, for the Python package. It is no promised interface.

use std::{path::Path, sync::atomic::Ordering};

use super::numpy;
use crate::{
    amplitude::{Amplitude, Listing, Theory, request},
    driver::{
        Options, Request,
        options::{Layout, ModelOptions, WriteOptions},
        threads,
    },
    expr::Result,
};

/// A process in a model, with the options of its searches.
pub struct Process {
    theory: Theory,
    request: Request,
}

/// What [`Process::amplitudes`] has found.
pub struct Amplitudes(Vec<Amplitude>);

impl Process {
    /// The options are those of [`Job::from_json`](super::Job::from_json), and each of `set` is `NAME=VALUE`.
    pub fn new(
        process: &str,
        model: Option<&Path>,
        set: Vec<String>,
        options: &str,
    ) -> Result<Process> {
        let mut all = Options::default();
        all.update(&super::job::object(options)?)?;
        let (model, request) = (
            ModelOptions {
                model: model.map(Into::into),
                set,
            },
            request(all)?,
        );
        let theory = threads::pool(request.options.search.threads)?
            .install(|| Theory::new(process, &model))?;
        Ok(Process { theory, request })
    }

    /// Ends the searches with their best forms so far.
    pub fn interrupt(&self) {
        (self.request.driver.control.interrupted).store(true, Ordering::Relaxed);
    }

    fn run<T: Send>(&self, work: impl FnOnce() -> Result<T> + Send) -> Result<T> {
        threads::pool(self.request.options.search.threads)?.install(work)
    }

    /// All that are not zero, or those with these helicities.
    pub fn amplitudes(&self, helicities: Option<&str>) -> Result<Amplitudes> {
        self.run(|| {
            (self
                .theory
                .amplitudes(helicities, &self.request.driver.started(), &|_, _| {}))
            .map(Amplitudes)
        })
    }

    /// What the command prints with this `--to`, and with or without `--json`.
    pub fn write(
        &self,
        amplitudes: &Amplitudes,
        to: Option<&str>,
        is_json: bool,
    ) -> Result<String> {
        let given = &self.request.options.write;
        let write = WriteOptions {
            to: to.map(str::parse).transpose()?.or(given.to),
            ..given.clone()
        };
        let listing = Listing::new(&self.theory, &amplitudes.0, &write);
        self.run(|| {
            if is_json {
                listing.json().map(|json| json.to_string())
            } else {
                listing.text()
            }
        })
    }

    /// |M|² in `ascii`, from all amplitudes, with its law of conservation and each massive leg as `P=m`.
    pub fn squared(&self, amplitudes: &Amplitudes) -> Result<(String, String, Vec<String>)> {
        self.run(|| {
            let driver = self.request.driver.started();
            let formula = self.theory.squared(&amplitudes.0, &driver)?;
            let (text, _) = WriteOptions::default().text(
                &formula,
                Some(&driver.check_of(&formula)?),
                &Default::default(),
                Layout::Line,
            )?;
            let kinematics = &formula.kinematics;
            let side = |sign: i8| {
                itertools::join(
                    kinematics
                        .conserved()
                        .iter()
                        .filter(|leg| leg.1 == sign)
                        .map(|leg| &leg.0),
                    "+",
                )
            };
            let massive = kinematics
                .roles()
                .keys()
                .filter_map(|leg| Some(format!("{leg}={}", kinematics.mass_of(leg)?)));
            Ok((text, format!("{}={}", side(1), side(-1)), massive.collect()))
        })
    }

    /// |M|² as code for NumPy, from all amplitudes.
    pub fn numpy_module(&self, amplitudes: &Amplitudes) -> Result<numpy::Module> {
        self.run(|| {
            self.theory
                .kernel(&amplitudes.0, &self.request.driver)
                .map(numpy::module)
        })
    }

    /// |M|² at each point of physical momenta.
    pub fn squares(&self, points: &[Vec<[f64; 4]>]) -> Result<Vec<f64>> {
        self.run(|| self.theory.squares(points))
    }
}
