//! The options that say what is made small, and how.

use std::{
    fmt::Display,
    ops::RangeInclusive,
    path::{Path, PathBuf},
    str::FromStr,
    time::Duration,
};

use itertools::Itertools;

use crate::{
    control::Effort,
    cost::{Cost, CostFile},
    driver::{Driver, files},
    expr::{Error, Result},
    passes::{Passes, Scheme},
    rules::Rules,
    search::{Schedule, Scheduler},
};

pub const PASSES: [&str; 2] = ["full", "minimal"];
pub const SCHEMES: [&str; 2] = ["hv", "fdh"];

#[derive(clap::Args, Clone, Default)]
#[command(next_help_heading = "Search")]
pub struct SearchOptions {
    /// What to make small: size, paper, length, flat, fractions or ops [default: size; in simplify, paper
    /// if the input has chains or invariants and the result is for people]
    #[arg(long)]
    pub cost: Option<Cost>,
    /// A file with a weight for each kind of node, as the cost
    #[arg(long, value_name = "FILE", conflicts_with = "cost")]
    pub cost_file: Option<PathBuf>,
    /// Let the result be blocks of terms with lines such as (21543,False) for their images, in
    /// ascii, unicode and latex. Such lines in the input imply this
    #[arg(long)]
    pub symmetries: bool,
    /// `minimal` leaves contractions and dimension splitting to the rules [default: full]
    #[arg(long, value_parser = PASSES)]
    pub passes: Option<String>,
    #[command(flatten)]
    pub scheme: SchemeOption,
    /// How hard to search; each step allows about six times the work [default: 1]
    #[arg(long, value_parser = effort)]
    pub effort: Option<u8>,
    /// The order in which the rules run [default: the built-in rules/default.schedule]
    #[arg(long, value_name = "FILE")]
    pub schedule: Vec<PathBuf>,
    /// A built-in schedule: guided, which is the default, or all rules under egg's backoff or simple
    #[arg(long, value_name = "NAME", value_delimiter = ',')]
    pub scheduler: Vec<Scheduler>,
    /// Stop each search once its e-graph has more nodes than this
    #[arg(long, value_name = "N")]
    pub node_limit: Option<usize>,
    /// Stop each search after this many iterations
    #[arg(long, value_name = "N")]
    pub iter_limit: Option<usize>,
    /// Stop each search after this long, with the best checked result so far
    #[arg(long, value_name = "SECONDS", value_parser = seconds)]
    pub time_limit: Option<Duration>,
    /// Threads to use [default: all cores]
    #[arg(long, value_name = "N", value_parser = threads)]
    pub threads: Option<u16>,
    /// Seed of the random points and choices
    #[arg(long, value_name = "N", default_value_t = 0)]
    pub seed: u64,
}

#[derive(clap::Args, Clone, Default)]
pub struct SchemeOption {
    /// The regularisation scheme: dEps(mu,mu) is -2*eps in hv, and 0 in fdh [default: hv]
    #[arg(long, value_parser = SCHEMES)]
    pub scheme: Option<String>,
}

impl SchemeOption {
    /// A driver that has the defaults in all else.
    pub fn driver(&self) -> Driver {
        Driver::default().changed(|driver| {
            driver.scheme = match self.scheme.as_deref() {
                Some("fdh") => Scheme::Fdh,
                _ => Scheme::Hv,
            }
        })
    }
}

fn within<T: FromStr + PartialOrd + Display>(text: &str, range: RangeInclusive<T>) -> Result<T> {
    let number = text.parse().ok().filter(|number| range.contains(number));
    let (least, most) = (range.start(), range.end());
    number.ok_or_else(|| Error::new(format!("expected a number from {least} to {most}")))
}

pub fn effort(text: &str) -> Result<u8> {
    within(text, 0..=3)
}

pub fn threads(text: &str) -> Result<u16> {
    within(text, 1..=1024)
}

pub fn seconds(text: &str) -> Result<Duration> {
    let duration =
        (text.parse().ok()).and_then(|seconds| Duration::try_from_secs_f64(seconds).ok());
    duration.ok_or_else(|| Error::new("expected a number of seconds"))
}

pub fn cost_file(path: &Path) -> Result<CostFile> {
    let text = files::read(path)?;
    CostFile::read(&text).map_err(|error| error.in_source(&files::label(path), &text))
}

impl SearchOptions {
    /// Those of `--scheduler`, and then those of `--schedule`.
    pub fn schedules(&self) -> Result<Vec<Schedule>> {
        let built_in = self.scheduler.iter().map(|name| Ok(name.schedule()));
        let read = |path: &PathBuf| Schedule::read(&files::label(path), &files::read(path)?);
        built_in.chain(self.schedule.iter().map(read)).collect()
    }

    pub fn driver(&self, rules: Rules) -> Result<Driver> {
        let cost = match &self.cost_file {
            Some(path) => Cost::Custom(cost_file(path)?.weights),
            None => self.cost.clone().unwrap_or_default(),
        };
        let schedule = (self.schedules()?.into_iter().at_most_one())
            .map_err(|_| {
                Error::new("only `rules compare` takes more than one scheduler or schedule")
            })?
            .unwrap_or_default();
        schedule.check_names(&rules)?;
        Ok(self.scheme.driver().changed(|driver| {
            driver.options = crate::search::Options {
                rules,
                schedule,
                cost,
                effort: self.effort.map_or(Effort::DEFAULT, Effort::new),
                seed: self.seed,
                node_limit: self.node_limit,
                iteration_limit: self.iter_limit,
                ..Default::default()
            };
            driver.passes = match self.passes.as_deref() {
                Some("minimal") => Passes::Minimal,
                _ => Passes::Full,
            };
            driver.time_limit = self.time_limit;
        }))
    }

    pub fn names_a_cost(&self) -> bool {
        self.cost.is_some() || self.cost_file.is_some()
    }
}
