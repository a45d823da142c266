//! The file that a long batch writes its answers to, and can go on with after a kill.

use std::{
    fs::{File, TryLockError},
    io::{BufRead, BufReader, Seek, Write},
    path::Path,
};

use serde_json::Value;

use super::{
    destination::{self, Destination},
    records::{self, Numbered},
    shard::Shard,
};
use crate::driver::files::{failed, label};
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

/// Where the answers go, ready for the next one, and what it holds. The path `-` is standard output.
///
/// `resumed` is the shard that `--resume` goes on with. The records that the file answers are then taken off
/// `records`, and a last line that was cut short is dropped.
pub fn open(
    path: &Path,
    input: &Path,
    resumed: Option<Shard>,
    records: &mut impl Iterator<Item = Result<Numbered>>,
) -> Result<(Box<dyn Write>, Tally)> {
    let refuse = |error| failed("write", path, error);
    destination::check_differs(path, input)?;
    let destination = Destination::of(Some(path));
    let is_resumable = resumed.is_some() && path != Path::new("-") && path.is_file();
    if !matches!(destination, Destination::File(_)) && !is_resumable {
        return Ok((destination.append().map_err(refuse)?, Tally::default()));
    }
    if !destination::is_ordinary_input(input) && holds_records(path) {
        return Err(failed(
            "write",
            path,
            "it holds records, and may be what is piped in",
        ));
    }
    let mut file = File::options()
        .read(true)
        .write(true)
        .create(true)
        .truncate(false)
        .open(path)
        .map_err(refuse)?;
    // Some cluster file systems have no locks, and are then used without.
    if let Err(TryLockError::WouldBlock) = file.try_lock() {
        return Err(failed("write", path, "another run is writing to it"));
    }
    let (mut reader, mut line, mut kept, mut tally) =
        (BufReader::new(&file), Vec::new(), 0, Tally::default());
    while let Some(shard) = resumed
        && reader.read_until(b'\n', &mut line).map_err(refuse)? > 0
    {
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
        if !shard.gave(&answer, &records::id(&record)) {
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
    Ok((Box::new(file), tally))
}

fn holds_records(path: &Path) -> bool {
    let first = records::read(path)
        .ok()
        .and_then(|mut all| all.next()?.ok());
    first.is_some_and(|(_, text)| records::object(&text).get("input").is_some())
}
