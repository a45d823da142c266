//! A few steps by themselves under a `Runner`.

use std::{cell::RefCell, rc::Rc};

use egg::Id;

use super::{
    budget::Budget,
    scheduler::GuidedScheduler,
    steps::Sequence,
    task::{Next, Outcome, Task, View},
};
use crate::search::{Schedule, limits::Limits, schedule::Stage, testing::Bench};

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

/// The forms that the steps make of the root, and the bench afterwards.
pub fn run_steps(bench: Bench, steps: &str) -> (Vec<String>, Bench) {
    let schedule = Schedule::read("test", &format!("(guided {steps})")).unwrap();
    let [Stage::Guided(step)] = *schedule.stages() else {
        panic!("one guided stage");
    };
    let (returned, rewrites) = (Rc::new(RefCell::default()), bench.setup.rewrites.clone());
    let task = Sequence::new(step, vec![bench.root], &Budget::new());
    let caller = Box::new(Caller(Some(Box::new(task)), returned.clone()));
    let scheduler = GuidedScheduler::of_task(rewrites.clone(), schedule, caller, 0, Limits::NONE);
    let runner = bench
        .runner
        .with_iter_limit(usize::MAX)
        .with_time_limit(std::time::Duration::MAX);
    let bench = Bench {
        runner: runner.with_scheduler(scheduler).run(&rewrites.all),
        ..bench
    };
    let forms = returned.take().into_iter().map(|sum| bench.text_of(sum));
    (forms.collect(), bench)
}
