//! `spinegg merge`.

use std::{
    hash::{DefaultHasher, Hash, Hasher},
    io::{BufWriter, Seek, Write},
    iter::Peekable,
    path::{Path, PathBuf},
};

use itertools::Itertools;
use serde_json::Value;

use super::{
    Failure, Outcome,
    records::{self, Numbered},
    shard::{self, Shard},
};
use crate::driver::files;
use crate::expr::{Error, Map, Result};

/// Put the answers of the shards of a batch back into the order of its records
#[derive(clap::Args)]
#[command(after_help = "\
Every record must have its answer, or nothing is written.

Example:
  spinegg merge coefficients.jsonl answers.{1..8}.jsonl > answers.jsonl")]
pub struct Args {
    /// The batch file
    records: PathBuf,
    /// The answers of all shards, one file for each, in any order
    #[arg(required = true)]
    shards: Vec<PathBuf>,
}

/// The file of one shard, as far as it has been read.
struct Answers<'a> {
    path: &'a Path,
    /// A line that is no JSON object is `Null`.
    rest: Peekable<Box<dyn Iterator<Item = Result<Value>>>>,
    /// Whether it has answers, and none of them names its shard.
    is_unnamed: Option<bool>,
    ids: DefaultHasher,
}

impl Answers<'_> {
    fn open(path: &Path) -> Result<Answers<'_>> {
        let lines: Box<dyn Iterator<Item = _>> =
            Box::new(records::read(path)?.map_ok(|(_, text)| records::object(&text)));
        Ok(Answers {
            path,
            rest: lines.peekable(),
            is_unnamed: None,
            ids: DefaultHasher::new(),
        })
    }

    fn peek(&mut self) -> Result<Option<&Value>> {
        self.rest
            .peek()
            .map(|answer| answer.as_ref().map_err(Error::clone))
            .transpose()
    }

    fn fault(&self, what: impl std::fmt::Display) -> Error {
        Error::new(format!("{} {what}", files::label(self.path)))
    }

    /// The next answer, once it is seen to be the record's, and without the name of its shard.
    fn answer_to(&mut self, (line, record): &Numbered, shard: Shard) -> Result<Value> {
        let id = records::id(record);
        let answer = self.rest.next().transpose()?;
        let Some(Value::Object(mut answer)) = answer.filter(|answer| shard.gave(answer, &id))
        else {
            return Err(self.fault(format_args!(
                "lacks the answer to line {line}: it is unfinished, or belongs to another batch"
            )));
        };
        let is_unnamed = answer.shift_remove(shard::KEY).is_none();
        *self.is_unnamed.get_or_insert(true) &= is_unnamed;
        id.to_string().hash(&mut self.ids);
        Ok(answer.into())
    }
}

/// The files in the order of their shards. One that names no shard is placed by the `id` of its first answer.
fn in_shard_order<'a>(
    files: Vec<Answers<'a>>,
    first_records: &[Numbered],
) -> Result<Vec<Answers<'a>>> {
    let mut places: Vec<Option<Answers>> = files.iter().map(|_| None).collect();
    let (count, mut unnamed) = (files.len(), Vec::new());
    for mut file in files {
        let Some(shard) = file.peek()?.and_then(Shard::of_answer) else {
            unnamed.push(file);
            continue;
        };
        if shard.count != count {
            return Err(file.fault(format_args!(
                "is shard {shard}, so {} files are needed, not {count}",
                shard.count
            )));
        }
        if let Some(other) = &places[shard.number - 1] {
            return Err(file.fault(format_args!(
                "is shard {shard}, and so is {}",
                files::label(other.path)
            )));
        }
        places[shard.number - 1] = Some(file);
    }
    let first_ids = first_records
        .iter()
        .map(|(_, record)| records::id(record))
        .collect_vec();
    let mut unplaced = Vec::new();
    for mut file in unnamed {
        let id = file.peek()?.map(|answer| &answer["id"]);
        match (0..count).find(|&at| places[at].is_none() && first_ids.get(at) == id) {
            Some(at) => places[at] = Some(file),
            None => unplaced.push(file),
        }
    }
    // A file that fits nowhere takes a free place, where its fault is found and told.
    Ok(places
        .into_iter()
        .filter_map(|place| place.or_else(|| unplaced.pop()))
        .collect())
}

/// Refuses two files that could change places unnoticed.
fn check_distinct(files: &[Answers]) -> Result<()> {
    let mut by_ids = Map::default();
    for file in files.iter().filter(|file| file.is_unnamed == Some(true)) {
        if let Some(twin) = by_ids.insert(file.ids.finish(), file) {
            return Err(twin.fault(format_args!(
                "and {} cannot be told apart: their answers name no shard, and have no ids that differ. \
                 Run these shards again, or join all files in the order that you know, with paste -d '\\n'",
                files::label(file.path)
            )));
        }
    }
    Ok(())
}

/// Each file is read once, so that it may be a pipe.
fn merge(args: &Args, out: &mut impl Write) -> std::result::Result<(), Failure> {
    let count = args.shards.len();
    let files = args
        .shards
        .iter()
        .map(|path| Answers::open(path))
        .try_collect()?;
    let mut records = records::read(&args.records)?.fuse();
    let first_records: Vec<_> = records.by_ref().take(count).try_collect()?;
    let mut files = in_shard_order(files, &first_records)?;
    for (position, record) in first_records.into_iter().map(Ok).chain(records).enumerate() {
        let shard = Shard::holding(position, count);
        writeln!(
            out,
            "{}",
            files[shard.number - 1].answer_to(&record?, shard)?
        )?;
    }
    for file in &mut files {
        if file.peek()?.is_some() {
            return Err(file.fault("has more answers than records").into());
        }
    }
    Ok(check_distinct(&files)?)
}

pub fn run(args: &Args) -> Outcome {
    // The answers wait here until all are checked. Only a long batch needs the disk for that.
    const IN_MEMORY: usize = 64 << 20;
    let mut merged = BufWriter::new(tempfile::spooled_tempfile(IN_MEMORY));
    merge(args, &mut merged)?;
    merged.rewind()?;
    std::io::copy(merged.get_mut(), &mut std::io::stdout())?;
    Ok(true)
}
