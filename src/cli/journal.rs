//! The file that a long batch writes its answers to, and can go on with after a kill.

use std::{
    fs::{File, TryLockError},
    io::{BufRead, BufReader, Seek},
    path::Path,
};

use serde_json::Value;

use super::{
    io::{failed, label},
    records::Numbered,
};
use crate::expr::{Error, Result};

#[derive(Default)]
pub struct Tally {
    pub answered: usize,
    pub failed: usize,
}

impl Tally {
    pub fn count(&mut self, solved: bool) {
        self.answered += 1;
        self.failed += usize::from(!solved);
    }
}

/// The file, ready for the next answer, and what it holds. With `resume`, the records that it
/// answers are taken off `records`, and a last line that was cut short is dropped.
pub fn open(
    path: &Path,
    input: &Path,
    resume: bool,
    records: &mut impl Iterator<Item = Result<Numbered>>,
) -> Result<(File, Tally)> {
    let refuse = |error| failed("write", path, error);
    if path
        .canonicalize()
        .is_ok_and(|own| input.canonicalize().is_ok_and(|input| input == own))
    {
        return Err(failed("write", path, "it is the input"));
    }
    let mut file = File::options()
        .read(true)
        .write(true)
        .create(true)
        .truncate(false)
        .open(path)
        .map_err(refuse)?;
    if !file.metadata().map_err(refuse)?.is_file() {
        return Ok((file, Tally::default()));
    }
    // Some cluster file systems have no locks, and are then used without.
    if let Err(TryLockError::WouldBlock) = file.try_lock() {
        return Err(failed("write", path, "another run is writing to it"));
    }
    let (mut reader, mut line, mut kept, mut tally) =
        (BufReader::new(&file), Vec::new(), 0, Tally::default());
    while resume && reader.read_until(b'\n', &mut line).map_err(refuse)? > 0 {
        let foreign = |why: &str| {
            Error::new(format!(
                "cannot resume {}: its line {} {why}",
                label(path),
                tally.answered + 1
            ))
        };
        let start = &line[..line
            .iter()
            .position(|&byte| byte == 0)
            .unwrap_or(line.len())
            .min(6)];
        if !line.ends_with(b"\n") && b"{\"id\":".starts_with(start) {
            break;
        }
        let answer = serde_json::from_slice::<Value>(&line)
            .ok()
            .filter(|answer| answer.get("output").or(answer.get("error")).is_some());
        let answer = answer.ok_or_else(|| foreign("is no answer"))?;
        let record = records
            .next()
            .ok_or_else(|| foreign("is past the last record"))??
            .1;
        let id = record.ok().and_then(|text| {
            serde_json::from_str::<Value>(&text)
                .ok()?
                .get("id")
                .cloned()
        });
        if answer["id"] != id.unwrap_or_default() {
            return Err(foreign(
                "answers another record: the input or --shard has changed",
            ));
        }
        tally.count(answer.get("output").is_some());
        kept += std::mem::take(&mut line).len() as u64;
    }
    file.set_len(kept)
        .and_then(|()| file.seek(std::io::SeekFrom::End(0)))
        .map_err(refuse)?;
    Ok((file, tally))
}
