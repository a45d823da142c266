//! `spinegg equal`.

use std::path::Path;

use itertools::Itertools;

use super::{Outcome, idle, io};
use crate::{
    driver::{
        Expression, Reader, Verdict, files,
        options::{KinematicsOptions, ReadOptions, SchemeOption},
    },
    expr::{Error, Result},
};

/// Tell whether two expressions are equal: status 0 if they are, and 1 if they are not or if only opaque factors differ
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
    scheme: SchemeOption,
    /// Seed of the random points
    #[arg(long, value_name = "N", default_value_t = 0)]
    seed: u64,
    #[command(flatten)]
    kinematics: KinematicsOptions,
    #[command(flatten)]
    read: ReadOptions,
}

pub fn run(args: &Args) -> Outcome {
    let reader = Reader::new(&args.read)?;
    let reader = if args.b.is_none() {
        reader.for_equation()
    } else {
        reader
    };
    let driver = (args.scheme.driver()).changed(|driver| driver.options.seed = args.seed);
    let mut kinematics = args.kinematics.kinematics()?;
    let mut read = |argument: &str, label: &str| -> Result<Vec<Expression>> {
        let path = Path::new(argument);
        if files::is_named_by(argument) {
            reader.all(
                &files::label(path),
                &files::read(path)?,
                &mut kinematics,
                &driver,
            )
        } else {
            reader.all(label, argument, &mut kinematics, &driver)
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
    let (mut verdict, mut settled) = (Verdict::Equal, Vec::new());
    for (at, pair) in sides.windows(2).enumerate() {
        let of_pair = driver.compare(&pair[0], &pair[1], &kinematics)?;
        let pair = Expression::settle(&[&pair[0], &pair[1]], &kinematics)?;
        if of_pair != Verdict::Equal {
            verdict = of_pair;
            explain(&pair, at + 1, of_pair);
        }
        settled.extend(pair);
        if verdict == Verdict::Unequal {
            break;
        }
    }
    idle::report(&settled, &args.read, &args.kinematics, None);
    let word = match verdict {
        Verdict::Equal => "equal\n",
        Verdict::Unequal => "not equal\n",
        Verdict::Undecided => "undecided\n",
    };
    io::deliver(word, None).map(|()| verdict == Verdict::Equal)
}

/// Says how two sides were read, since they may differ only in what was not understood.
fn explain(pair: &[Expression], first: usize, verdict: Verdict) {
    for (number, side) in (first..).zip(pair) {
        io::tell(format_args!(
            "side {number}: assumed {}{}",
            side.kinematics,
            side.reading()
        ));
    }
    let [left, right] = [&pair[0], &pair[1]].map(Expression::symbols);
    let unshared = left.symmetric_difference(&right).join(", ");
    if verdict == Verdict::Undecided {
        io::tell("the sides differ in opaque factors, whose relations are not known");
    } else if !unshared.is_empty() {
        io::tell(format_args!(
            "only one side has {unshared}: each symbol was taken for a variable of its own, and for other values it is undecided"
        ));
    }
}
