//! The options of a fit to the values of a program.

use std::path::PathBuf;

use crate::{
    expr::{Error, Result},
    numeric::Prime,
};

/// Below this, chance would too often pass for structure.
const LEAST_BITS: u32 = 24;

#[derive(clap::Args, Clone, Default)]
#[command(next_help_heading = "Fit")]
pub struct FitOptions {
    /// The only primes that the program is asked with, from 2^24 to 2^63 [default: primes of 62 bits]
    #[arg(long, value_name = "P,…", value_delimiter = ',', value_parser = prime)]
    pub prime: Vec<Prime>,
    /// Further poles: expressions with commas between them, or a file with one on each line; may be repeated
    #[arg(long, value_name = "LETTERS", allow_hyphen_values = true)]
    pub letters: Vec<String>,
    /// Keep each answer in this file, and ask for none that it has
    #[arg(long, value_name = "FILE")]
    pub samples: Option<PathBuf>,
    /// Stop with what is known, rather than ask for more values than this in one run
    #[arg(long, value_name = "N")]
    pub max_samples: Option<usize>,
}

pub fn prime(text: &str) -> Result<Prime> {
    let large = text
        .trim()
        .parse()
        .ok()
        .filter(|number: &u64| number >> LEAST_BITS > 0);
    (large.and_then(Prime::of_any_form))
        .ok_or_else(|| Error::new(format!("expected a prime between 2^{LEAST_BITS} and 2^63")))
}
