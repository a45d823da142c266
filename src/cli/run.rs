//! `spinegg run`.

use std::path::PathBuf;

use super::{
    Outcome,
    flags::{KinematicsFlags, RuleFlags, SearchFlags},
    io,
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
    kinematics: KinematicsFlags,
    #[command(flatten)]
    search: SearchFlags,
    #[command(flatten)]
    rules: RuleFlags,
}

pub fn run(args: &Args) -> Outcome {
    let (kinematics, simplifier) = (
        args.kinematics.kinematics()?,
        args.search.simplifier(args.rules.rules()?)?,
    );
    args.search.start_threads()?;
    let (output, outcome) = crate::script::run(&args.program, &io::read, &simplifier, &kinematics);
    io::deliver(&output.printed, None)?;
    output.notes.iter().for_each(io::tell);
    Ok(outcome.map(|()| true)?)
}
