//! Starts threads, and makes do with fewer if the system limits processes or memory.

use std::{
    io,
    sync::mpsc::{self, Sender},
    thread::{self, JoinHandle},
};

use rayon::{ThreadBuilder, ThreadPool, ThreadPoolBuilder};

use crate::expr::{Error, Result};

/// Room for the deepest input that is accepted, on every thread.
const STACK: usize = 64 << 20;

/// The most threads that `--threads` takes.
const MOST: usize = 1024;

/// Threads that are started beyond those wanted, and ended again. That leaves room for the heap, and for the threads
/// that watch for Ctrl-C and draw the progress bar.
const SPARE: usize = 2;

/// Starts one thread with a large stack.
pub fn spawn<T: Send + 'static>(
    work: impl FnOnce() -> T + Send + 'static,
) -> Result<JoinHandle<T>> {
    thread::Builder::new()
        .stack_size(STACK)
        .spawn(work)
        .map_err(refused)
}

fn refused(reason: impl std::fmt::Display) -> Error {
    Error::new(format!(
        "cannot start a thread: {reason}; raise the limit on processes (ulimit -u) or on memory (ulimit -v)"
    ))
}

/// A thread that has started, and waits for its work.
pub struct Idle {
    work: Sender<Box<dyn FnOnce() + Send>>,
    thread: JoinHandle<()>,
}

impl Idle {
    fn start() -> Result<Idle> {
        let (work, received) = mpsc::channel::<Box<dyn FnOnce() + Send>>();
        let thread = spawn(move || received.recv().into_iter().for_each(|work| work()))?;
        Ok(Idle { work, thread })
    }

    pub fn run(self, work: impl FnOnce() + Send + 'static) {
        // The thread waits for this message, so it cannot have gone.
        _ = self.work.send(Box::new(work));
    }

    fn end(self) {
        drop(self.work);
        _ = self.thread.join();
    }
}

/// The threads that are wanted. If the system runs out before that, a third of those that it gave, and at least one.
pub fn reserve(wanted: usize) -> Result<Vec<Idle>> {
    let mut threads = vec![Idle::start()?];
    threads.extend((1..wanted + SPARE).map_while(|_| Idle::start().ok()));
    let kept = if threads.len() == wanted + SPARE {
        wanted
    } else {
        (threads.len() / 3).clamp(1, wanted)
    };
    threads.drain(kept..).for_each(Idle::end);
    Ok(threads)
}

/// The number that `--threads` gives, or else rayon's own default.
pub fn wanted(flag: Option<u16>) -> usize {
    let from_environment = || std::env::var("RAYON_NUM_THREADS").ok()?.parse().ok();
    flag.map(usize::from)
        .or_else(from_environment)
        .filter(|&count| count > 0)
        .unwrap_or_else(|| thread::available_parallelism().map_or(1, usize::from))
        .min(MOST)
}

/// Hands rayon's workers to threads that already run. Rayon has no second try for its global pool, so none may fail.
fn on(mut threads: Vec<Idle>) -> impl FnMut(ThreadBuilder) -> io::Result<()> {
    move |worker| {
        threads
            .pop()
            .ok_or(io::ErrorKind::WouldBlock)?
            .run(|| worker.run());
        Ok(())
    }
}

/// A pool for one job.
pub fn pool(flag: Option<u16>) -> Result<ThreadPool> {
    let threads = reserve(wanted(flag))?;
    ThreadPoolBuilder::new()
        .num_threads(threads.len())
        .spawn_handler(on(threads))
        .build()
        .map_err(refused)
}

/// Starts the pool that a command uses.
pub fn start(flag: Option<u16>) -> Result<()> {
    let threads = reserve(wanted(flag))?;
    // This fails only if the process has run a command before, whose pool then serves this one too.
    _ = ThreadPoolBuilder::new()
        .num_threads(threads.len())
        .spawn_handler(on(threads))
        .build_global();
    Ok(())
}
