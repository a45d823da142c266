//! `spinegg limit`.

use super::{Outcome, simplify};
use crate::{driver::options::LimitOptions, expr::Error};

#[derive(clap::Args)]
#[group(skip)]
pub struct Args {
    #[command(flatten)]
    simplify: simplify::Args,
    #[command(flatten)]
    limit: LimitOptions,
}

pub const EXAMPLES: &str = "\
Examples:
  spinegg limit -n 6 --soft 6 -e 'Tree(1^-,2^-,3^-,4^+,5^+,6^+)'
  spinegg limit -n 5 --collinear 4,5 amplitude.txt";

pub fn run(args: &Args) -> Outcome {
    if args.limit.soft.is_none() && args.limit.collinear.is_empty() {
        return Err(Error::new("say which limit is meant, with --soft or --collinear").into());
    }
    simplify::run(&args.simplify, &args.limit)
}
