//! `spinegg scramble`.

use itertools::Itertools;
use serde_json::json;

use super::{Outcome, io};
use crate::{
    driver::options::RuleOptions,
    notation::{Notation, write},
    search::lab::Scrambler,
};

/// Write seeded test cases with their targets, as a batch file
#[derive(clap::Args)]
#[command(after_help = "\
Example:
  spinegg scramble -n 6 --count 100 --identities 5 > cases.jsonl")]
pub struct Args {
    /// Massless momenta that sum to zero
    #[arg(short = 'n', long, value_name = "N", default_value_t = 5, value_parser = clap::value_parser!(u8).range(4..=12))]
    legs: u8,
    /// Cases to write
    #[arg(long, default_value_t = 100)]
    count: usize,
    /// Identities applied to each
    #[arg(long, default_value_t = 3, value_parser = clap::value_parser!(u8).range(..=30))]
    identities: u8,
    /// The most terms in a target
    #[arg(long, default_value_t = 3, value_parser = clap::value_parser!(u8).range(1..))]
    terms: u8,
    /// Seed of the choices
    #[arg(long, value_name = "N", default_value_t = 0)]
    seed: u64,
    #[command(flatten)]
    rules: RuleOptions,
}

pub fn run(args: &Args) -> Outcome {
    let mut scrambler = Scrambler::new(args.legs.into(), args.rules.rules()?, args.seed)?;
    let legs = (1..=args.legs).map(|leg| format!("k{leg}")).collect_vec();
    for number in 0..args.count {
        let [input, target] = scrambler
            .case(args.terms.into(), args.identities.into())?
            .map(|expr| write(&expr, Notation::Form));
        let id = format!("scrambled-{}/{number}", args.legs);
        let record = json!({"id": id, "massless": legs, "conserve": legs.join("+"), "cost": "flat", "input": input?, "target": target?});
        io::deliver(&format!("{record}\n"), None)?;
    }
    Ok(true)
}
