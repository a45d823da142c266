//! One task by itself under a `Runner`.

use std::{cell::RefCell, rc::Rc};

use egg::Id;

use super::{
    scheduler::GuidedScheduler,
    task::{Next, Outcome, Task, View},
};
use crate::search::{limits::Limits, testing::Bench};

/// Runs a task, and keeps what that returns.
struct Caller(Option<Box<dyn Task>>, Rc<RefCell<Vec<Id>>>);

impl Task for Caller {
    fn resume(&mut self, _: &mut View, outcome: Outcome) -> Next {
        *self.1.borrow_mut() = outcome.sums;
        self.0
            .take()
            .map_or(Next::Done(Vec::new()), |task| Next::Run(vec![task]))
    }
}

/// The sums that the task on the root returns, and the bench afterwards.
pub fn run<T: Task + 'static>(bench: Bench, task: impl FnOnce(Id) -> T) -> (Vec<String>, Bench) {
    let (returned, rewrites) = (Rc::new(RefCell::default()), bench.setup.rewrites.clone());
    let caller = Caller(Some(Box::new(task(bench.root))), returned.clone());
    let scheduler = GuidedScheduler::of_task(rewrites.clone(), Box::new(caller), 0, Limits::NONE);
    let runner = bench
        .runner
        .with_iter_limit(usize::MAX)
        .with_time_limit(std::time::Duration::MAX);
    let bench = Bench {
        runner: runner.with_scheduler(scheduler).run(&rewrites.all),
        ..bench
    };
    (
        returned
            .take()
            .into_iter()
            .map(|sum| bench.text_of(sum))
            .collect(),
        bench,
    )
}
