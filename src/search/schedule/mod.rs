//! The order in which a search runs its rules, as data.

mod compile;
mod language;

use std::{
    fmt,
    str::FromStr,
    sync::{Arc, LazyLock},
};

pub(super) use language::{
    Condition, Guide, Measure, Pieces, Saturation, Selection, Setting, Stage, Step, StepId,
};

use crate::{
    expr::{Error, Result},
    rules::{Builtin, Rules},
};

/// What a search runs, and in which order. The default is the file `rules/default.schedule`.
///
/// ```
/// use spinegg::{Kinematics, Schedule, Simplifier};
///
/// let schedule = Schedule::read("mine.schedule", "(saturate backoff schouten)")?;
/// let sum = "<12><34> + <14><23>".parse()?;
/// let result = Simplifier::new().schedule(schedule).simplify(&sum, &Kinematics::new())?;
/// assert_eq!(result.to_string(), "<13><24>");
/// # Ok::<(), spinegg::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Schedule(Arc<Compiled>);

#[derive(Debug)]
struct Compiled {
    path: String,
    text: String,
    stages: Vec<Stage>,
    steps: Vec<Step>,
}

impl Schedule {
    /// The schedule of a file with this path and text. `docs/schedules.md` describes the language.
    pub fn read(path: &str, text: &str) -> Result<Schedule> {
        let (stages, steps) =
            compile::compile(text).map_err(|error| error.in_source(path, text))?;
        Ok(Schedule(Arc::new(Compiled {
            path: path.into(),
            text: text.into(),
            stages,
            steps,
        })))
    }

    /// The path of its file, or the name of its [`Scheduler`].
    pub(crate) fn name(&self) -> &str {
        &self.0.path
    }

    pub(super) fn stages(&self) -> &[Stage] {
        &self.0.stages
    }

    pub(super) fn step(&self, id: StepId) -> &Step {
        &self.0.steps[id]
    }

    fn saturations(&self) -> impl Iterator<Item = &Saturation> {
        let mut pending: Vec<&Stage> = self.stages().iter().collect();
        std::iter::from_fn(move || {
            loop {
                match pending.pop()? {
                    Stage::Saturate(saturation) => return Some(saturation),
                    Stage::Repeat(stages) => pending.extend(stages),
                    Stage::Guided(_) | Stage::Horner => {}
                }
            }
        })
    }

    /// Whether one of these rules is this rewrite, and some step or stage applies it.
    pub(crate) fn applies(&self, builtin: Builtin, rules: &Rules) -> bool {
        let is_step = |step: &Step| matches!(step, Step::Apply(rule) | Step::Everywhere(rule) if *rule == builtin);
        rules.builtin(builtin).is_some_and(|rule| {
            self.0.steps.iter().any(is_step)
                || self.saturations().any(|stage| stage.rules.includes(rule))
        })
    }

    /// Refuses a name that is no rule and no group, neither among these nor built in.
    pub(crate) fn check_names(&self, rules: &Rules) -> Result<()> {
        let of_walks = self.0.steps.iter().filter_map(|step| match step {
            Step::Walk(_, selection) => Some(selection),
            _ => None,
        });
        let selections = of_walks.chain(self.saturations().map(|stage| &stage.rules));
        for (name, span) in selections.flat_map(|selection| &selection.0) {
            rules
                .check_name(name)
                .map_err(|error| error.or_at(*span).in_source(&self.0.path, &self.0.text))?;
        }
        Ok(())
    }
}

impl Default for Schedule {
    fn default() -> Schedule {
        Scheduler::Guided.schedule()
    }
}

/// The schedules that are built in, by the scheduler that each runs under.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Scheduler {
    /// The default schedule. It scores the matches in the cheapest sums, and applies a few.
    #[default]
    Guided,
    /// egg's `BackoffScheduler`: all matches, but a rule that has very many rests for a while.
    Backoff,
    /// egg's `SimpleScheduler`: all matches.
    Simple,
}

impl Scheduler {
    const ALL: [Scheduler; 3] = [Scheduler::Guided, Scheduler::Backoff, Scheduler::Simple];

    pub(crate) fn schedule(self) -> Schedule {
        static BUILT_IN: LazyLock<[Schedule; 3]> = LazyLock::new(|| {
            Scheduler::ALL.map(|scheduler| {
                let text = match scheduler {
                    Scheduler::Guided => include_str!("../../../rules/default.schedule"),
                    Scheduler::Backoff => "(saturate backoff)",
                    Scheduler::Simple => "(saturate simple)",
                };
                Schedule::read(&scheduler.to_string(), text)
                    .expect("the built-in schedules compile")
            })
        });
        BUILT_IN[self as usize].clone()
    }
}

impl fmt::Display for Scheduler {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Scheduler::Guided => "guided",
            Scheduler::Backoff => "backoff",
            Scheduler::Simple => "simple",
        })
    }
}

impl FromStr for Scheduler {
    type Err = Error;

    fn from_str(name: &str) -> Result<Scheduler> {
        let found = Scheduler::ALL
            .into_iter()
            .find(|known| known.to_string() == name);
        found.ok_or_else(|| {
            Error::new(format!(
                "`{name}` is no scheduler: choose from guided, backoff, simple"
            ))
        })
    }
}
