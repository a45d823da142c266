//! `spinegg run`.

use std::path::PathBuf;

use super::{Outcome, io};
use crate::driver::{
    files,
    options::{KinematicsOptions, RuleOptions, SearchOptions},
    threads,
};

/// Run a FORM program that uses spinney
#[derive(clap::Args)]
#[command(after_help = "\
The flags for kinematics, search and rules apply to `#call SpCompact`.

Example:
  spinegg run examples/bhabha.frm")]
pub struct Args {
    /// The program, or - for standard input
    #[arg(value_name = "PROGRAM.frm")]
    program: PathBuf,
    #[command(flatten)]
    kinematics: KinematicsOptions,
    #[command(flatten)]
    search: SearchOptions,
    #[command(flatten)]
    rules: RuleOptions,
}

pub fn run(args: &Args) -> Outcome {
    let (kinematics, driver) = (
        args.kinematics.kinematics()?,
        args.search.driver(args.rules.rules()?)?,
    );
    threads::start(args.search.threads)?;
    let (output, outcome) = crate::script::run(&args.program, &files::read, &driver, &kinematics);
    io::deliver(&output.printed, None)?;
    output.notes.iter().for_each(io::tell);
    Ok(outcome.map(|()| true)?)
}
