//! The main job, with its options.

use std::time::Duration;

use rayon::ThreadPool;

use crate::{
    control::Effort,
    cost::Cost,
    driver::{Driver, Expression, Lines, Simplified, threads},
    expr::{Kinematics, Result},
    notation::Notation,
    passes::{Passes, Scheme},
    rules::Rules,
    search::{Schedule, Scheduler},
};

/// Finds compact forms. One simplifier serves any number of expressions and threads, and is
/// faster for the second expression with the same kinematics than for the first.
///
/// ```
/// use spinegg::{Cost, Kinematics, Rules, Simplifier};
///
/// let simplifier = Simplifier::new().cost(Cost::Flat).rules(Rules::default().without("computed")?);
/// let result = simplifier.simplify(&"(<12><34> + <14><23>)/<13>".parse()?, &Kinematics::new())?;
/// assert_eq!(result.to_string(), "<24>");
/// # Ok::<(), spinegg::Error>(())
/// ```
#[derive(Default)]
pub struct Simplifier {
    driver: Driver,
    pool: Option<Result<ThreadPool>>,
}

impl Simplifier {
    /// The built-in rules and schedule, the cost [`Cost::Size`], and effort 1.
    pub fn new() -> Simplifier {
        Simplifier::default()
    }

    fn with(self, change: impl FnOnce(&mut Driver)) -> Simplifier {
        Simplifier {
            driver: self.driver.changed(change),
            ..self
        }
    }

    /// Sets what is made small.
    pub fn cost(self, cost: Cost) -> Simplifier {
        self.with(|driver| driver.options.cost = cost)
    }

    /// Sets the rules.
    pub fn rules(self, rules: Rules) -> Simplifier {
        self.with(|driver| driver.options.rules = rules)
    }

    /// Sets the order in which the rules run.
    pub fn schedule(self, schedule: Schedule) -> Simplifier {
        self.with(|driver| driver.options.schedule = schedule)
    }

    /// Sets the built-in schedule that runs under this scheduler.
    pub fn scheduler(self, scheduler: Scheduler) -> Simplifier {
        self.schedule(scheduler.schedule())
    }

    /// Sets the regularisation scheme.
    pub fn scheme(self, scheme: Scheme) -> Simplifier {
        self.with(|driver| driver.scheme = scheme)
    }

    /// Sets how much of the Dirac algebra is done before the search.
    pub fn passes(self, passes: Passes) -> Simplifier {
        self.with(|driver| driver.passes = passes)
    }

    /// Sets the effort, from 0 to 3. Each step allows about six times the work. Under
    /// [`Cost::Length`], efforts 2 and 3 also search several times, and never end longer than the one below.
    pub fn effort(self, effort: u8) -> Simplifier {
        self.with(|driver| driver.options.effort = Effort::new(effort))
    }

    /// Sets the seed of the random points and of the choices between equally good moves.
    pub fn seed(self, seed: u64) -> Simplifier {
        self.with(|driver| driver.options.seed = seed)
    }

    /// Lets a result in a notation of papers be blocks of terms, each with a line such as
    /// `(21543,False,-)` for each of its images under a relabelling or a parity flip.
    pub fn symmetries(self, allowed: bool) -> Simplifier {
        self.with(|driver| driver.page.lines = if allowed { Lines::Always } else { Lines::Never })
    }

    /// Says which notation the result will be written in, if not in that of the input.
    /// [`Cost::Length`] then counts what that notation can spell.
    pub fn notation(self, notation: Notation) -> Simplifier {
        self.with(|driver| driver.page.notation = Some(notation))
    }

    /// Keeps the derivation of each result, for [`Simplified::steps`].
    pub fn explain(self, explains: bool) -> Simplifier {
        self.with(|driver| driver.options.explain = explains)
    }

    /// Ends each search once its e-graph has more nodes than this. Without a limit, egg's own
    /// schedulers have a budget of nodes, at which they start again from their best form.
    pub fn node_limit(self, nodes: usize) -> Simplifier {
        self.with(|driver| driver.options.node_limit = Some(nodes))
    }

    /// Ends each search after this many iterations.
    pub fn iteration_limit(self, iterations: usize) -> Simplifier {
        self.with(|driver| driver.options.iteration_limit = Some(iterations))
    }

    /// Ends each search after this long, with the best form so far. Results may then differ from run to run.
    pub fn time_limit(self, limit: Duration) -> Simplifier {
        self.with(|driver| driver.time_limit = Some(limit))
    }

    /// Starts this many threads for its work, in place of rayon's current pool.
    pub fn threads(self, threads: u16) -> Simplifier {
        Simplifier {
            pool: Some(threads::pool(Some(threads))),
            ..self
        }
    }

    /// The cheapest form that is found, after it has passed the check.
    pub fn simplify(&self, input: &Expression, kinematics: &Kinematics) -> Result<Simplified> {
        self.in_pool(|| self.driver.simplify(input, kinematics))
    }

    fn in_pool<T: Send>(&self, job: impl FnOnce() -> Result<T> + Send) -> Result<T> {
        match &self.pool {
            Some(pool) => pool.as_ref().map_err(Clone::clone)?.install(job),
            None => job(),
        }
    }

    /// Whether two expressions are equal, by their values at random points of a prime field.
    pub fn equal(
        &self,
        left: &Expression,
        right: &Expression,
        kinematics: &Kinematics,
    ) -> Result<bool> {
        self.in_pool(|| self.driver.equal(left, right, kinematics))
    }
}
