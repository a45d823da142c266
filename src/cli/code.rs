//! `spinegg code`.

use std::path::PathBuf;

use itertools::Itertools;

use super::{Outcome, input::Input, interrupt::stop_on_interrupt, io, progress::Progress};
use crate::{
    amplitude::{Theory, request},
    circuit::{Dialect, Kernel, function_name},
    driver::{
        self, Numbers, Options, Reader,
        options::{KinematicsOptions, ModelOptions, ReadOptions, SearchOptions},
        threads,
    },
    expr::{Error, Result},
};

/// Write a source file that goes from momenta to |M|², or to the values of expressions
#[derive(clap::Args)]
#[command(after_help = "\
The head of the file lists its momenta, parameters and results. Expressions are taken as they stand: shorten them
first with `spinegg simplify --cost ops`. The flags of the search are for the amplitudes of a process.

Examples:
  spinegg code --process 'u u~ > e+ e- g' -o m2.c
  spinegg code --process 'g g > t t~' --to fortran --name ggtt
  spinegg code coefficients.txt -n 5 --to numpy --set mu=91.2")]
#[command(mut_arg("set", |set| set.help("Give a parameter its default. In a process, a mass or width of 0 is left out; may be repeated")))]
#[command(mut_arg("model", |model| model.requires("process")))]
#[command(mut_arg("symmetries", |symmetries| symmetries.hide(true)))]
pub struct Args {
    #[command(flatten)]
    input: Input,
    /// As for `spinegg amplitude`, such as 'u d~ > e+ ve g g'
    #[arg(long, conflicts_with_all = ["Input", "KinematicsOptions", "ReadOptions"])]
    process: Option<String>,
    /// The language
    #[arg(long, value_name = "LANGUAGE", default_value = "c")]
    to: Dialect,
    /// The name of the function [default: m2 for a process, and else amplitude]
    #[arg(long)]
    name: Option<String>,
    /// Write to this file; the code appears there whole or not at all
    #[arg(short, long, value_name = "FILE")]
    output: Option<PathBuf>,
    #[command(flatten)]
    model: ModelOptions,
    #[command(flatten)]
    read: ReadOptions,
    #[command(flatten)]
    kinematics: KinematicsOptions,
    #[command(flatten)]
    search: SearchOptions,
}

pub fn run(args: &Args) -> Outcome {
    threads::start(args.search.threads)?;
    let request = request(Options {
        search: args.search.clone(),
        ..Options::default()
    })?;
    let driver = request.driver.started();
    let (kernel, default_name) = match &args.process {
        Some(process) => {
            let (theory, bar) = (Theory::new(process, &args.model)?, Progress::new());
            stop_on_interrupt(&driver.control);
            let amplitudes =
                theory.amplitudes(None, &driver, &|done, all| bar.count(done, all, "formulas"))?;
            (theory.kernel(&amplitudes, &driver)?, "m2")
        }
        None => (of_expressions(args, &driver)?, "amplitude"),
    };
    let wish = args.name.as_deref().unwrap_or(default_name);
    io::deliver(&kernel.source(args.to, wish), args.output.as_deref())?;
    let name = function_name(args.to, wish);
    io::tell(format_args!(
        "the function {name} takes {} real operations for each point; check passed",
        kernel.operations()
    ));
    Ok(true)
}

fn of_expressions(args: &Args, driver: &driver::Driver) -> Result<Kernel> {
    let mut kinematics = args.kinematics.kinematics()?;
    let inputs = args
        .input
        .read(&Reader::new(&args.read)?, &mut kinematics, driver)?;
    let numbers = Numbers::new(driver, &inputs.iter().collect_vec(), &kinematics)?;
    if numbers.has_conjugates() {
        io::tell(driver::CONJUGATES);
    }
    let default = |text: &String| {
        let parsed = text.split_once('=').and_then(|(name, value)| {
            Some((name.trim().into(), value.trim().parse::<f64>().ok()?))
        });
        parsed
            .filter(|default| default.1.is_finite())
            .ok_or_else(|| {
                Error::new(format!(
                    "--set takes NAME=NUMBER, with a real number, not `{text}`"
                ))
            })
    };
    driver::code::kernel(
        &numbers,
        args.model.set.iter().map(default).try_collect()?,
        driver.options.seed,
    )
}
