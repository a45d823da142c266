//! `spinegg fit`.

mod meter;
mod program;

use std::time::Duration;

use super::{
    Outcome, destination, interrupt::stop_on_interrupt, io, progress::Progress, simplify::summary,
};
use crate::{
    driver::{
        Options, Request,
        options::{
            FitOptions, KinematicsOptions, Layout, ReadOptions, RuleOptions, SearchOptions,
            WriteOptions, seconds,
        },
        threads,
    },
    rules::Rules,
};
use program::Program;

/// Find a compact formula from a program that gives only values modulo a prime
#[derive(clap::Args)]
#[command(after_help = "\
The program reads a point on each line, and answers with a line: an integer, a JSON list of integers, or null at a pole.
  {\"prime\": 2147483629, \"angle\": [[a0, a1], …], \"square\": [[b0, b1], …]}
<ij> is ai0*aj1 - ai1*aj0, [ij] is bi0*bj1 - bi1*bj0, and s_ij is <ij>[ji]. One copy runs for each of --threads.

Examples:
  spinegg fit --program ./coefficient -n 5 --samples coefficient.samples
  spinegg fit --program 'srun -n1 ./coefficient' -n 6 --threads 64 --prime 2147483629")]
#[command(mut_arg("only", |only| only.hide(true)))]
#[command(mut_arg("cost", |cost| cost.help("What to make small: size, paper, length, flat, fractions or ops [default: paper if the result is for people, and else size]")))]
pub struct Args {
    /// The command that answers points, as a shell takes it
    #[arg(long, value_name = "COMMAND")]
    program: String,
    /// Stop if the program takes longer than this for one point
    #[arg(long, value_name = "SECONDS", value_parser = seconds)]
    timeout: Option<Duration>,
    #[command(flatten)]
    fit: FitOptions,
    #[command(flatten)]
    kinematics: KinematicsOptions,
    #[command(flatten)]
    read: ReadOptions,
    #[command(flatten)]
    write: WriteOptions,
    #[command(flatten)]
    search: SearchOptions,
    #[command(flatten)]
    rules: RuleOptions,
}

pub fn run(args: &Args) -> Outcome {
    let options = Options {
        kinematics: args.kinematics.clone(),
        read: args.read.clone(),
        write: args.write.clone(),
        search: args.search.clone(),
        rules: args.rules.clone(),
        ..Options::default()
    };
    if let Some((output, samples)) = args
        .write
        .output
        .as_deref()
        .zip(args.fit.samples.as_deref())
    {
        destination::check_differs(output, samples)?;
    }
    let mut request = Request::new(options, Rules::default(), Layout::Statement)?;
    threads::start(args.search.threads)?;
    stop_on_interrupt(&request.driver.control);
    let control = request.driver.started().control;
    let mut program = Program::new(
        &args.program,
        threads::wanted(args.search.threads),
        args.timeout,
        &control,
    );
    let mut all = request.reconstruct(&args.fit, &mut program, &control)?;
    drop(program);
    let kept = args.fit.samples.as_ref().map(|path| {
        format!(
            "; {} had {}, and keeps them all",
            path.display(),
            all.stored
        )
    });
    io::tell(format_args!(
        "asked for {} values{}",
        all.asked,
        kept.unwrap_or_default()
    ));

    let (bar, mut failure) = (Progress::new(), all.failure.take());
    request.driver.control.progress = Some(bar.reporter());
    let (mut texts, mut summaries) = (Vec::new(), Vec::new());
    for fitted in request.shorten(&all) {
        bar.restart();
        let written =
            fitted.and_then(|fitted| Ok((request.text(&fitted.result, &args.write)?, fitted)));
        match written {
            Ok(((text, extent), fitted)) => {
                let modulus = fitted.modulus.map(|modulus| {
                    format!("; its numbers are the shortest that agree modulo {modulus}")
                });
                summaries.push(
                    summary(&fitted.result, extent, args.write.is_code())
                        + &modulus.unwrap_or_default(),
                );
                texts.push((text, fitted.result.input));
            }
            Err(error) => {
                failure.get_or_insert(error);
                break;
            }
        }
    }
    drop(bar);
    if !texts.is_empty() {
        // A file has all formulas or none.
        let output = args.write.output.as_deref().filter(|_| failure.is_none());
        io::deliver(&args.write.document(&texts), output)?;
    }
    summaries.iter().for_each(io::tell);
    failure.map_or(Ok(true), |error| Err(error.into()))
}
