//! `spinegg batch`.

use std::{
    collections::BTreeMap,
    panic::{AssertUnwindSafe, catch_unwind, resume_unwind},
    path::{Path, PathBuf},
    sync::{Arc, Mutex, mpsc},
};

use super::{Failure, Outcome, io, journal, record::Solver, records, shard::Shard};
use crate::{
    driver::{Options, threads},
    expr::{Error, Result},
};

/// Simplify many expressions: JSON Lines in, and one answer for each out, in order
#[derive(clap::Args)]
#[command(after_help = r#"Examples:
  echo '{"id": 1, "input": "<12>[21] - <34>[43]", "conserve": "k1+k2+k3+k4"}' | spinegg batch -
  spinegg batch coefficients.jsonl --shard 3/8 -o answers.3.jsonl --resume"#)]
pub struct Args {
    /// A file with one record a line or with one JSON array, or - for standard input
    file: PathBuf,
    /// Keep the answers that the file of -o already holds, and go on after them
    #[arg(long, requires = "output")]
    resume: bool,
    /// Take only every N-th record, from the I-th on, for I from 1 to N
    #[arg(
        long,
        value_name = "I/N",
        default_value = "1/1",
        hide_default_value = true
    )]
    shard: Shard,
    #[command(flatten)]
    options: Options,
}

/// Records for each thread that may be read before the oldest one is answered.
const AHEAD: usize = 16;

pub fn run(args: &Args) -> Outcome {
    let solver = Solver::new(args.options.clone(), args.options.rules.rules()?)?;
    threads::start(args.options.search.threads)?;
    let shard = args.shard;
    let mut records = records::read(&args.file)?
        .enumerate()
        .filter(move |(position, line)| {
            Shard::holding(*position, shard.count) == shard || line.is_err()
        })
        .map(|(_, line)| line);
    let output = args
        .options
        .write
        .output
        .as_deref()
        .unwrap_or(Path::new("-"));
    let (mut out, mut tally) = journal::open(
        output,
        &args.file,
        args.resume.then_some(shard),
        &mut records,
    )?;
    in_order(
        records,
        move |(number, line)| {
            let (mut answer, solved) = solver.answer(number, line.as_deref().map_err(Error::clone));
            shard.label(&mut answer);
            (answer.to_string(), solved)
        },
        |(answer, solved)| {
            tally.count(solved);
            // One write for each answer, so that a kill can cut off at most the last.
            Ok(out.write_all((answer + "\n").as_bytes())?)
        },
    )?;
    if tally.failed > 0 {
        io::tell(format_args!(
            "{} of {} records failed",
            tally.failed, tally.answered
        ));
    }
    Ok(tally.failed == 0)
}

/// Works on the jobs with all threads, and hands over each result as soon as all earlier ones are
/// in. Only a few jobs are read ahead, so memory does not grow with their number.
pub fn in_order<J: Send + 'static, R: Send + 'static>(
    jobs: impl Iterator<Item = Result<J>> + Send + 'static,
    work: impl Fn(J) -> R + Send + Sync + 'static,
    mut take: impl FnMut(R) -> std::result::Result<(), Failure>,
) -> std::result::Result<(), Failure> {
    let (results, finished) = mpsc::channel();
    // These are not rayon's threads: one of those would take on another job while it waits for a
    // part of its own, and so spend that one's time limit.
    let workers = threads::reserve(rayon::current_num_threads())?;
    let (room, freed) = mpsc::sync_channel(AHEAD * workers.len());
    let jobs = jobs.enumerate().take_while(move |_| room.send(()).is_ok());
    let shared = Arc::new((Mutex::new(jobs.fuse()), work));
    for worker in workers {
        let (results, shared) = (results.clone(), shared.clone());
        worker.run(move || {
            let (jobs, work) = &*shared;
            while let Some((position, job)) = jobs.lock().ok().and_then(|mut jobs| jobs.next()) {
                _ = results.send((position, catch_unwind(AssertUnwindSafe(|| job.map(work)))));
            }
        });
    }
    drop(results);
    let (mut waiting, mut next) = (BTreeMap::new(), 0);
    for (position, result) in finished {
        // A job that is never answered would hold up all later ones.
        waiting.insert(
            position,
            result.unwrap_or_else(|panic| resume_unwind(panic)),
        );
        while let Some(result) = waiting.remove(&next) {
            take(result?)?;
            _ = freed.recv();
            next += 1;
        }
    }
    Ok(())
}
