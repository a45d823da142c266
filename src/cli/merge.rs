//! `spinegg merge`.

use std::{
    io::{BufWriter, Write},
    path::PathBuf,
};

use itertools::Itertools;
use serde_json::Value;

use super::{Outcome, io, records};
use crate::expr::{Error, Result};

/// Put the answers of the shards of a batch back into the order of its records
#[derive(clap::Args)]
#[command(after_help = "\
Every record must have its answer, or nothing is written.

Example:
  spinegg merge coefficients.jsonl answers.{1..8}.jsonl > answers.jsonl")]
pub struct Args {
    /// The batch file
    records: PathBuf,
    /// The answers of shard 1/N, 2/N and so on, in that order
    #[arg(required = true)]
    shards: Vec<PathBuf>,
}

/// Hands over each answer in turn, once it is seen to be its record's.
fn each(args: &Args, mut take: impl FnMut(&str) -> std::io::Result<()>) -> Outcome {
    let mut shards: Vec<_> = args
        .shards
        .iter()
        .map(|path| records::read(path))
        .try_collect()?;
    let parsed = |line: &Result<String>| {
        serde_json::from_str::<Value>(line.as_ref().ok()?)
            .ok()
            .filter(Value::is_object)
    };
    for (at, record) in records::read(&args.records)?.enumerate() {
        let ((number, record), shard) = (record?, at % shards.len());
        let answer = shards[shard].next().transpose()?.map(|line| line.1);
        let id = parsed(&record).map_or(Value::Null, |record| record["id"].clone());
        match answer.filter(|answer| parsed(answer).is_some_and(|answer| answer["id"] == id)) {
            Some(answer) => take(answer?.trim_end())?,
            None => {
                return Err(Error::new(format!(
                    "{} lacks the answer to line {number}: it is unfinished, or out of order",
                    io::label(&args.shards[shard])
                ))
                .into());
            }
        }
    }
    match shards.iter_mut().position(|shard| shard.next().is_some()) {
        Some(shard) => Err(Error::new(format!(
            "{} has more answers than records",
            io::label(&args.shards[shard])
        ))
        .into()),
        None => Ok(true),
    }
}

pub fn run(args: &Args) -> Outcome {
    each(args, |_| Ok(()))?;
    let mut out = BufWriter::new(std::io::stdout());
    each(args, |answer| writeln!(out, "{answer}"))?;
    Ok(out.flush().map(|()| true)?)
}
