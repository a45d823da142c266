//! The main job, with its options.

use std::{
    sync::{Arc, Mutex, PoisonError},
    time::{Duration, Instant},
};

use super::{Check, Expression, Lines, Page, Simplified};
use crate::{
    control::{Control, Effort},
    cost::Cost,
    expr::{Error, Kind, Kinematics, Map, Poly, Result, Store, Vocabulary},
    notation::Notation,
    numeric::{Sampler, agree, digest},
    passes::{Passes, Scheme},
    rules::Rules,
    search::{Options, Schedule, Scheduler, Setup, Statistics},
};

/// Kinematics whose setups are kept at a time.
const SETUPS_KEPT: usize = 32;

type Setups = Map<(Kinematics, Vocabulary), Arc<Setup>>;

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
    pub(crate) options: Options,
    pub(crate) control: Control,
    pub(super) passes: Passes,
    scheme: Scheme,
    pub(super) time_limit: Option<Duration>,
    pub(crate) page: Page,
    setups: Arc<Mutex<Setups>>,
}

impl Simplifier {
    /// The built-in rules, the cost [`Cost::Size`], and effort 1.
    pub fn new() -> Simplifier {
        Simplifier::default()
    }

    /// Sets what is made small.
    pub fn cost(self, cost: Cost) -> Simplifier {
        Simplifier {
            options: Options {
                cost,
                ..self.options
            },
            setups: Arc::default(),
            ..self
        }
    }

    /// Sets the rules.
    pub fn rules(self, rules: Rules) -> Simplifier {
        Simplifier {
            options: Options {
                rules,
                ..self.options
            },
            setups: Arc::default(),
            ..self
        }
    }

    /// Sets the regularisation scheme.
    pub fn scheme(self, scheme: Scheme) -> Simplifier {
        Simplifier {
            scheme,
            setups: Arc::default(),
            ..self
        }
    }

    /// Sets how much of the Dirac algebra is done before the search.
    pub fn passes(self, passes: Passes) -> Simplifier {
        Simplifier { passes, ..self }
    }

    /// Sets the effort, from 0 to 3. Each step allows about six times the work. Under
    /// [`Cost::Length`], efforts 2 and 3 also search several times, and never end longer than the one below.
    pub fn effort(mut self, effort: u8) -> Simplifier {
        self.options.effort = Effort::new(effort);
        self
    }

    /// Sets the seed of the random points and of the choices between equally good moves.
    pub fn seed(mut self, seed: u64) -> Simplifier {
        self.options.seed = seed;
        self
    }

    /// Lets a result in a notation of papers be blocks of terms, each with a line such as
    /// `(21543,False,-)` for each of its images under a relabelling or a parity flip.
    pub fn symmetries(mut self, allowed: bool) -> Simplifier {
        self.page.lines = if allowed { Lines::Always } else { Lines::Never };
        self
    }

    /// Sets the order in which the rules run.
    pub fn schedule(mut self, schedule: Schedule) -> Simplifier {
        (self.options.schedule, self.setups) = (schedule, Arc::default());
        self
    }

    /// Sets the built-in schedule that runs under this scheduler.
    pub fn scheduler(self, scheduler: Scheduler) -> Simplifier {
        self.schedule(scheduler.schedule())
    }

    /// Ends each search once its e-graph has more nodes than this. Without a limit, egg's own
    /// schedulers have a budget of nodes, at which they start again from their best form.
    pub fn node_limit(mut self, nodes: usize) -> Simplifier {
        self.options.node_limit = Some(nodes);
        self
    }

    /// Ends each search after this many iterations.
    pub fn iteration_limit(mut self, iterations: usize) -> Simplifier {
        self.options.iteration_limit = Some(iterations);
        self
    }

    /// Ends each search after this long, with the best form so far. Results may then differ from run to run.
    pub fn time_limit(self, limit: Duration) -> Simplifier {
        Simplifier {
            time_limit: Some(limit),
            ..self
        }
    }

    /// A simplifier with the same options, but for the cost.
    pub(crate) fn with_cost(&self, cost: Cost) -> Simplifier {
        self.twin().cost(cost)
    }

    /// A simplifier for a quick look, which shares only the scheme, the seed and the ways to stop.
    pub(crate) fn quick(&self) -> Simplifier {
        Simplifier {
            control: Control {
                progress: None,
                ..self.control.clone()
            },
            scheme: self.scheme,
            ..Simplifier::new().seed(self.options.seed).effort(0)
        }
    }

    /// The same simplifier, whose time limit runs from now on unless it does already.
    pub(crate) fn started(&self) -> Simplifier {
        let mut started = self.twin();
        let from_now = || Instant::now().checked_add(self.time_limit?);
        started.control.deadline = self.control.deadline.or_else(from_now);
        started
    }

    /// A settled expression after the passes, in the scheme.
    pub(super) fn reduced(&self, input: &Expression) -> Result<Expression> {
        input.reshaped_in(self.plain_store(&input.kinematics), false)
    }

    /// A simplifier with the same options, which shares the setups for as long as they hold for both.
    pub(crate) fn twin(&self) -> Simplifier {
        Simplifier {
            options: self.options.clone(),
            control: self.control.clone(),
            setups: self.setups.clone(),
            ..*self
        }
    }

    pub(super) fn setup(
        &self,
        resolved: &Kinematics,
        vocabulary: Vocabulary,
    ) -> Result<Arc<Setup>> {
        let key = (resolved.clone(), vocabulary);
        let setups = || self.setups.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some(known) = setups().get(&key) {
            return Ok(known.clone());
        }
        let mut store = self.store_with_point(resolved)?;
        store.vocabulary = vocabulary;
        let setup = Arc::new(Setup::new(store, &self.options)?);
        let mut setups = setups();
        if setups.len() == SETUPS_KEPT {
            setups.clear();
        }
        Ok(setups.entry(key).or_insert(setup).clone())
    }

    /// The prime depends on the expression, so that none can be written with that prime in mind.
    pub(super) fn sampler(&self, all: &[&Expression], purpose: &str) -> Sampler {
        let (mut seed, mut radicands) = (digest(&(self.options.seed, purpose)), Vec::new());
        for expression in all {
            expression.tree.visit(&mut |node| {
                if let Kind::Num(number) = &node.kind {
                    seed = digest(&(seed, number));
                }
                radicands.extend(
                    node.as_root()
                        .filter(|radicand| !radicands.contains(radicand)),
                );
            });
        }
        Sampler::with_roots(seed, &radicands)
    }

    /// The cheapest form that is found, after it has passed the check.
    pub fn simplify(&self, input: &Expression, kinematics: &Kinematics) -> Result<Simplified> {
        let result = self.search(&input.settled(kinematics)?, &mut |_, _, _| {})?;
        let written = |notation: Notation| {
            result
                .expression()
                .write(notation)
                .map(|text| (text, notation))
        };
        let (text, notation) = written(input.notation()).or_else(|_| written(Notation::Form))?;
        result.check.confirm(&text, notation, false).map(|_| result)
    }

    /// The result for a settled input that has this text, if it passes the check.
    pub(crate) fn restore(
        &self,
        input: &Expression,
        text: &str,
        notation: Notation,
        other_sign: bool,
    ) -> Result<Simplified> {
        let check = self.check_of(input)?;
        Ok(Simplified {
            expression: check
                .confirmed(text, notation, other_sign && notation.is_of_papers())?
                .0,
            size_before: input.size(),
            lengths: None,
            input: input.clone(),
            check,
            stopped: false,
            statistics: Statistics::of_no_search(input.size()),
            steps: Vec::new(),
            dot: None,
        })
    }

    /// A store that knows these kinematics and the scheme, and no rules.
    fn plain_store(&self, resolved: &Kinematics) -> Store {
        let mut store = Store::new(resolved);
        self.scheme.apply(&mut store);
        store
    }

    /// The same, unless the kinematics contradict themselves.
    fn store_with_point(&self, resolved: &Kinematics) -> Result<Store> {
        let store = self.plain_store(resolved);
        match Sampler::new(0).sample(&store, &[]) {
            Ok(_) => Ok(store),
            Err(_) => Err(Error::new(format!(
                "no point of phase space has {resolved}"
            ))),
        }
    }

    /// The check for answers to a settled input.
    pub(crate) fn check_of(&self, input: &Expression) -> Result<Check> {
        self.check_within(input, &Control::default())
    }

    /// The same, unless it needs passes that take well past the deadline.
    pub(super) fn check_within(&self, input: &Expression, control: &Control) -> Result<Check> {
        const GRACE: Duration = Duration::from_millis(400);
        let mut store = self.plain_store(&input.kinematics);
        store.control.deadline = control
            .deadline
            .map(|deadline| deadline.max(Instant::now()) + GRACE);
        Check::new(input, store, self.sampler(&[input], "check"))
    }

    /// Whether two expressions are equal, by their values at random points of a prime field.
    pub fn equal(
        &self,
        left: &Expression,
        right: &Expression,
        kinematics: &Kinematics,
    ) -> Result<bool> {
        let (store, polys, mut sampler) = self.prepared(&[left, right], kinematics)?;
        Ok(agree(&store, &polys[0], &polys[1], &mut sampler))
    }

    /// The expressions in one store, after all the passes.
    pub(crate) fn prepared(
        &self,
        all: &[&Expression],
        kinematics: &Kinematics,
    ) -> Result<(Store, Vec<Poly>, Sampler)> {
        let all = Expression::settle(all, kinematics)?;
        let resolved = all.first().map_or(kinematics, |first| &first.kinematics);
        let mut store = self.store_with_point(resolved)?;
        let mut sampler = self.sampler(&all.iter().collect::<Vec<_>>(), "check");
        let polys = all.iter().map(|expression| {
            expression.prepare(&mut store, Passes::Full, &mut sampler, &mut |_, _, _| {})
        });
        let polys = polys.collect::<Result<_>>()?;
        Ok((store, polys, sampler))
    }
}
