//! `spinegg equal`.

use std::path::Path;

use super::{
    Outcome,
    flags::{KinematicsFlags, ReadFlags, SchemeFlag},
    io,
};
use crate::{
    api::Expression,
    expr::{Error, Result},
};

/// Tell whether two expressions are equal: status 0 if they are, and 1 if not
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  spinegg equal '<12>[21]' '<34>[43]' -n 4
  spinegg equal '<12><34> + <14><23> = <13><24>'
  spinegg equal before.txt after.txt --conserve 'k1+k2=k3+k4'")]
pub struct Args {
    /// An expression, or a file that holds one
    #[arg(allow_hyphen_values = true)]
    a: String,
    /// Likewise. Without it, the first is an equation, whose sides are compared
    #[arg(allow_hyphen_values = true)]
    b: Option<String>,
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
    let reader = args.read.reader()?;
    let reader = if args.b.is_none() {
        reader.for_equation()
    } else {
        reader
    };
    let mut kinematics = args.kinematics.kinematics()?;
    let mut read = |argument: &str, label: &str| -> Result<Vec<Expression>> {
        let path = Path::new(argument);
        // `a.txt` would also read as a dot product, but a missing file is far more likely.
        let extension = path
            .extension()
            .and_then(|extension| extension.to_str())
            .unwrap_or_default();
        let is_file = argument == "-"
            || path.exists()
            || [
                "txt", "frm", "log", "out", "tex", "m", "f", "f90", "py", "dat",
            ]
            .contains(&extension);
        if is_file {
            reader.all(&io::label(path), &io::read(path)?, &mut kinematics)
        } else {
            reader.all(label, argument, &mut kinematics)
        }
    };
    let sides = match &args.b {
        Some(b) => vec![
            Expression::only(read(&args.a, "A")?)?,
            Expression::only(read(b, "B")?)?,
        ],
        None => read(&args.a, "A")?,
    };
    if sides.len() < 2 {
        return Err(Error::new("this is no equation: give a second expression").into());
    }
    let simplifier = args.scheme.simplifier().seed(args.seed);
    for (at, pair) in sides.windows(2).enumerate() {
        if !simplifier.equal(&pair[0], &pair[1], &kinematics)? {
            io::deliver("not equal\n", None)?;
            // They may differ only in what was not understood.
            for (side, settled) in Expression::settle(&[&pair[0], &pair[1]], &kinematics)?
                .iter()
                .enumerate()
            {
                io::tell(format_args!(
                    "side {}: assumed {}{}",
                    at + side + 1,
                    settled.kinematics,
                    settled.reading()
                ));
            }
            return Ok(false);
        }
    }
    io::deliver("equal\n", None).map(|()| true)
}
