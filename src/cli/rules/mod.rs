//! `spinegg rules`: list, check, compare and discover.

mod compare;
mod page;
mod plot;
mod summary;

use std::{fmt::Write, path::PathBuf};

use itertools::Itertools;
use rayon::prelude::*;

use super::{Outcome, io};
use crate::{
    driver::{
        options::{RuleOptions, rule_files},
        threads,
    },
    expr::ErrorKind,
    rules::Rules,
    search::lab::discover,
};

/// List, check, compare and discover rules
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  spinegg rules check mine.rules
  spinegg rules discover -n 5 > found.rules
  spinegg rules compare cases.jsonl --without computed --set '' --set found.rules --html report.html")]
pub struct Args {
    #[command(subcommand)]
    command: Command,
}

#[derive(clap::Subcommand)]
enum Command {
    /// Show the groups and their rules, each as a formula
    List(RuleOptions),
    /// Test rules on random instances: status 1 if one is false
    Check {
        /// Rule files or folders [default: the built-in rules]
        files: Vec<PathBuf>,
        /// Instances of each rule
        #[arg(long, default_value_t = 200, value_parser = clap::value_parser!(u16).range(1..=2000))]
        instances: u16,
        /// Seed of the instances
        #[arg(long, value_name = "N", default_value_t = 0)]
        seed: u64,
    },
    Compare(Box<compare::Args>),
    /// Find the linear relations among small products of brackets, and print them as a rule file
    Discover {
        /// Massless momenta that sum to zero
        #[arg(short = 'n', long, value_name = "N", value_parser = clap::value_parser!(u8).range(4..=7))]
        legs: u8,
        /// The most brackets in a product
        #[arg(long, default_value_t = 3, value_parser = clap::value_parser!(u8).range(2..=4))]
        brackets: u8,
        /// The most terms in a relation; among products of two brackets, N−1 at least
        #[arg(long, default_value_t = 4, value_parser = clap::value_parser!(u8).range(2..=8))]
        terms: u8,
        #[command(flatten)]
        rules: RuleOptions,
    },
}

pub fn run(args: &Args) -> Outcome {
    let text = match &args.command {
        Command::List(flags) => list(&flags.rules()?),
        Command::Check {
            files,
            instances,
            seed,
        } => return check(files, (*instances).into(), *seed),
        Command::Compare(args) => return compare::run(args),
        Command::Discover {
            legs,
            brackets,
            terms,
            rules,
        } => discover(
            (*legs).into(),
            (*brackets).into(),
            (*terms).into(),
            rules.rules()?,
        )?,
    };
    io::deliver(&text, None).map(|()| true)
}

fn list(rules: &Rules) -> String {
    let (mut text, width) = (
        String::new(),
        rules
            .0
            .iter()
            .map(|rule| rule.name.chars().count())
            .max()
            .unwrap_or(0)
            .min(40),
    );
    for (group, in_group) in &rules.0.iter().chunk_by(|rule| &rule.origin.group) {
        _ = writeln!(text, "{group}");
        in_group.for_each(|rule| _ = writeln!(text, "  {:width$}  {}", rule.name, rule.formula()));
    }
    text
}

fn check(files: &[PathBuf], instances: usize, seed: u64) -> Outcome {
    let mut rules = if files.is_empty() {
        Rules::default().0
    } else {
        Vec::new()
    };
    for (path, text) in rule_files(files)? {
        rules.extend(Rules::read(&path, &text)?.0);
    }
    threads::start(None)?;
    let verdicts: Vec<_> = rules
        .par_iter()
        .map(|rule| rule.check(instances, seed))
        .collect();
    let mut faults = Vec::new();
    for (rule, verdict) in rules.iter().zip(verdicts) {
        let line = match &verdict {
            Ok(0) => format!(
                "skipped {}: it is written in Rust, and each use is checked by its values",
                rule.name
            ),
            Ok(tested) => format!("ok      {} ({tested} instances)", rule.name),
            Err(fault) => format!(
                "{:7} {}",
                if fault.kind() == ErrorKind::FalseRule {
                    "FALSE"
                } else {
                    "FAULTY"
                },
                rule.name
            ),
        };
        io::deliver(&(line + "\n"), None)?;
        faults.extend(verdict.err());
    }
    // A false rule decides the status.
    faults.sort_by_key(|fault| fault.kind() == ErrorKind::FalseRule);
    let last = faults.pop();
    faults.iter().for_each(|fault| io::complain(fault));
    last.map_or(Ok(true), |fault| Err(fault.into()))
}
