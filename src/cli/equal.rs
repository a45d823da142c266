//! `spinegg equal`.

use std::path::Path;

use super::{
    Outcome,
    flags::{KinematicsFlags, ReadFlags, SchemeFlag},
    io,
};
use crate::{api::Expression, expr::Result};

/// Tell whether two expressions are equal: status 0 if they are, and 1 if not
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  spinegg equal '<12>[21]' '<34>[43]' -n 4
  spinegg equal before.txt after.txt --conserve 'k1+k2=k3+k4'")]
pub struct Args {
    /// An expression, or a file that holds one
    #[arg(allow_hyphen_values = true)]
    a: String,
    /// Likewise
    #[arg(allow_hyphen_values = true)]
    b: String,
    #[command(flatten)]
    scheme: SchemeFlag,
    /// Seed of the random points
    #[arg(long, value_name = "N", default_value_t = 0)]
    seed: u64,
    #[command(flatten)]
    kinematics: KinematicsFlags,
    #[command(flatten)]
    read: ReadFlags,
}

pub fn run(args: &Args) -> Outcome {
    let read = |argument: &str, label: &str| -> Result<Expression> {
        let path = Path::new(argument);
        // `a.txt` would also read as a dot product, but a missing file is far more likely.
        let extension = path.extension().and_then(|extension| extension.to_str()).unwrap_or_default();
        if argument == "-"
            || path.exists()
            || ["txt", "frm", "log", "out", "tex", "m", "f", "f90", "py", "dat"].contains(&extension)
        {
            args.read.one(&io::label(path), &io::read(path)?)
        } else {
            args.read.one(label, argument)
        }
    };
    let equal = args.scheme.simplifier().seed(args.seed).equal(
        &read(&args.a, "A")?,
        &read(&args.b, "B")?,
        &args.kinematics.kinematics()?,
    )?;
    io::deliver(if equal { "equal\n" } else { "not equal\n" }, None)?;
    Ok(equal)
}
