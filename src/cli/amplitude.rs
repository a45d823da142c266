//! `spinegg amplitude`.

use std::path::{Path, PathBuf};

use itertools::Itertools;

use super::{Outcome, interrupt::stop_on_interrupt, io, progress::Progress};
use crate::{
    amplitude::{Listing, Theory, request},
    driver::{
        Options, files,
        options::{Layout, ModelOptions, RuleOptions, SearchOptions, WriteOptions},
        threads,
    },
    expr::{Error, Result},
    numeric::real::FourVector,
};

/// Give the compact tree amplitudes of a process
#[derive(clap::Args)]
#[command(after_help = "\
The particles are g a z w+ w- h, u d s c b t, e- mu- ta-, ve vm vt, and antiparticles such as u~, e+ and ve~.
The trees are those of the lowest order in the electroweak coupling, unless the process ends with a bound such as QED=4.
Particles after a / are left out of all propagators, as in 'e+ e- > mu+ mu- / z'.

Examples:
  spinegg amplitude 'u u~ > e+ e- g'
  spinegg amplitude 'g g > t t~' --to latex
  spinegg amplitude 'u u~ > g g' --squared")]
#[command(mut_arg("cost", |cost| cost.help("What to make small: paper, size, length, flat, fractions or ops [default: paper]")))]
#[command(mut_arg("to", |to| to.help("The notation of the formulas, as in `spinegg simplify` [default: ascii, or unicode where a leg is bold]")))]
#[command(mut_arg("symmetries", |symmetries| symmetries.hide(true)))]
pub struct Args {
    /// As MadGraph writes it, such as 'u d~ > e+ ve g g'
    process: String,
    /// Only this state of the outgoing legs, with . for a massive one or a scalar, as in --helicities=--+++
    #[arg(long, value_name = "SIGNS", allow_hyphen_values = true, conflicts_with_all = ["squared", "momenta"])]
    helicities: Option<String>,
    /// Write every amplitude, the parameters and the colour matrix, for a program
    #[arg(long, conflicts_with_all = ["squared", "momenta"])]
    json: bool,
    /// Give |M|², summed over final and averaged over initial states, as a formula in the physical momenta
    #[arg(long, conflicts_with = "momenta")]
    squared: bool,
    /// Give |M|² at the points of this file: a row E px py pz for each leg, and a blank line between points
    #[arg(long, value_name = "FILE")]
    momenta: Option<PathBuf>,
    #[command(flatten)]
    model: ModelOptions,
    #[command(flatten)]
    write: WriteOptions,
    #[command(flatten)]
    search: SearchOptions,
    #[command(flatten)]
    rules: RuleOptions,
}

pub fn run(args: &Args) -> Outcome {
    threads::start(args.search.threads)?;
    let (theory, output) = (
        Theory::new(&args.process, &args.model)?,
        args.write.output.as_deref(),
    );
    if let Some(path) = &args.momenta {
        let values = theory
            .squares(&points(path)?)
            .map_err(|error| Error::new(format!("{}: {error}", files::label(path))))?;
        return io::deliver(
            &values.iter().map(|value| format!("{value:e}\n")).join(""),
            output,
        )
        .map(|()| true);
    }
    let options = Options {
        write: args.write.clone(),
        search: args.search.clone(),
        rules: args.rules.clone(),
        ..Options::default()
    };
    let request = request(options)?;
    stop_on_interrupt(&request.driver.control);
    let (driver, bar) = (request.driver.started(), Progress::new());
    let amplitudes = theory.amplitudes(args.helicities.as_deref(), &driver, &|done, all| {
        bar.count(done, all, "formulas")
    })?;
    let stopped = || {
        if driver.control.is_stopped() {
            "; stopped early"
        } else {
            ""
        }
    };
    if args.squared {
        let formula = theory.squared(&amplitudes, &driver)?;
        drop(bar);
        let check = driver.check_of(&formula)?;
        let (text, _) = args.write.text(
            &formula,
            Some(&check),
            &request.options.read,
            Layout::Statement,
        )?;
        io::deliver(&args.write.document(&[(text, formula.clone())]), output)?;
        io::tell(format_args!(
            "holds for {}; it agrees with the recursion{}",
            formula.kinematics,
            stopped()
        ));
        return Ok(true);
    }
    let listing = Listing::new(&theory, &amplitudes, &args.write);
    let text = if args.json {
        format!("{}\n", listing.json()?)
    } else {
        listing.text()?
    };
    drop(bar);
    io::deliver(&text, output)?;
    let searched = amplitudes
        .iter()
        .filter(|amplitude| amplitude.member.origin.is_none())
        .count();
    let count = amplitudes.len();
    io::tell(format_args!(
        "amplitudes that are not zero: {count}, from {searched} by symmetry; each agrees with the recursion{}",
        stopped()
    ));
    Ok(true)
}

fn points(path: &Path) -> Result<Vec<Vec<FourVector>>> {
    let mut points = vec![Vec::new()];
    for (number, line) in files::read(path)?.replace('−', "-").lines().enumerate() {
        let words = line
            .split('#')
            .next()
            .unwrap_or_default()
            .split(|mark: char| mark.is_whitespace() || mark == ',');
        let parse = |word: &str| {
            word.replace(['d', 'D'], "e")
                .parse()
                .ok()
                .filter(|part: &f64| part.is_finite())
        };
        let parts = words
            .filter(|word| !word.is_empty())
            .map(parse)
            .collect::<Option<Vec<f64>>>();
        match parts.as_deref() {
            Some([]) => points.extend(line.trim().is_empty().then(Vec::new)),
            Some(&[energy, x, y, z]) => points
                .last_mut()
                .into_iter()
                .for_each(|point| point.push([energy, x, y, z])),
            _ => {
                return Err(Error::new(format!(
                    "{}:{}: expected four numbers, E px py pz",
                    files::label(path),
                    number + 1
                )));
            }
        }
    }
    points.retain(|point| !point.is_empty());
    match points.is_empty() {
        true => Err(Error::new(format!("{} has no point", files::label(path)))),
        false => Ok(points),
    }
}
