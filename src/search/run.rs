//! The stages of a schedule, each an `egg::Runner`, from the input to the extracted result.

use std::time::Duration;

use egg::{BackoffScheduler, IterationData, SimpleScheduler, Symbol};

use super::horner::reordered;
use super::{
    dot::dot,
    egraph::{Context, EGraph, Index, Journal, Node, Write},
    explain::{Step, derivation},
    extract::extract,
    guided::GuidedScheduler,
    limits::Limits,
    metered::Metered,
    options::Options,
    schedule::{Saturation, Stage, StepId},
    setup::Setup,
    statistics::{Iteration, RuleStatistics, Statistics, Stop},
};
use crate::{
    control::{Best, Work},
    cost::Cost,
    cost::{Prices, Shape},
    expr::raise::raise,
    expr::{Error, Poly, Result, Store, Vocabulary},
    numeric::scramble,
};

pub(super) type Runner = egg::Runner<Node, Context, Iteration>;

pub struct Found {
    pub best: Poly,
    /// The store that it is written in.
    pub store: Store,
    pub statistics: Statistics,
    /// The derivation, if it was asked for.
    pub steps: Vec<Step>,
    /// The last e-graph for Graphviz, if it was asked for.
    pub dot: Option<String>,
}

/// The cheapest form that the schedule finds.
pub fn search(setup: &Setup, options: &Options, context: Context, given: Poly) -> Result<Found> {
    let search = Search {
        setup,
        options,
        egraph: EGraph::new(context),
        best: given.clone(),
        given,
        gains: 0,
        stop: Stop::Saturated,
        extraction_gained: false,
        iterations: Vec::new(),
        steps: Vec::new(),
    };
    // egg times its steps with a clock that takes up to 0.2 s to calibrate. Nothing here reads those times.
    let (stopped_clock, _) = quanta::Clock::mock();
    quanta::with_clock(&stopped_clock, || {
        Ok(search.stages(options.schedule.stages())?.finish())
    })
}

/// A search between two of its e-graphs.
struct Search<'a> {
    setup: &'a Setup,
    options: &'a Options,
    /// The last e-graph. The next one takes over its context.
    egraph: EGraph,
    given: Poly,
    best: Poly,
    /// How many e-graphs have made the best form cheaper.
    gains: usize,
    stop: Stop,
    extraction_gained: bool,
    iterations: Vec<Iteration>,
    steps: Vec<Step>,
}

impl Search<'_> {
    fn stages(mut self, stages: &[Stage]) -> Result<Self> {
        for stage in stages {
            // Even with no time for a trial, Horner's scheme gains more than it takes.
            if self.has_met_a_limit_of_the_user() && !matches!(stage, Stage::Horner) {
                continue;
            }
            self = match stage {
                Stage::Guided(step) => self.guided(*step)?,
                Stage::Saturate(saturation) => {
                    let spent = self.egraph.analysis.journal.work();
                    let work = spent + self.options.effort.scale(saturation.work);
                    let stage = |search: Self| search.saturate(saturation, work);
                    self.while_gaining(stage, |stop| stop == Stop::NodeLimit)?
                }
                Stage::Horner => self.horner(),
                Stage::Repeat(stages) => {
                    self.while_gaining(|search| search.stages(stages), |_| true)?
                }
            };
        }
        Ok(self)
    }

    fn while_gaining(
        mut self,
        run: impl Fn(Self) -> Result<Self>,
        goes_on_after: fn(Stop) -> bool,
    ) -> Result<Self> {
        loop {
            let before = self.gains;
            self = run(self)?;
            if self.gains == before
                || !goes_on_after(self.stop)
                || self.has_met_a_limit_of_the_user()
            {
                return Ok(self);
            }
        }
    }

    fn has_met_a_limit_of_the_user(&self) -> bool {
        match self.stop {
            Stop::TimeLimit | Stop::Interrupt => true,
            Stop::NodeLimit => self.options.node_limit.is_some(),
            Stop::IterationLimit => self.iterations_left() == 0,
            _ => false,
        }
    }

    fn iterations_left(&self) -> usize {
        let done = self.iterations.len().saturating_sub(1);
        (self.options.iteration_limit).map_or(usize::MAX, |limit| limit.saturating_sub(done))
    }

    fn horner(mut self) -> Self {
        let (options, Context { store, control, .. }) = (self.options, &mut self.egraph.analysis);
        let is_wanted = options.cost == Cost::Ops && !store.has_unreduced(&self.given);
        let found = is_wanted.then(|| {
            reordered(
                store,
                [&self.best, &self.given],
                options.effort,
                options.seed,
                control,
            )
        });
        if let Some(form) = found.flatten() {
            self.steps.extend(options.explain.then(|| Step {
                rule: "horner".into(),
                expr: raise(store, &form),
            }));
            (self.best, self.gains) = (form, self.gains + 1);
        }
        self
    }

    fn guided(self, step: StepId) -> Result<Self> {
        let (setup, options) = (self.setup, self.options);
        let limits = Limits {
            nodes: options.node_limit.unwrap_or(usize::MAX),
            ..Limits::NONE
        };
        self.run(usize::MAX, |runner| {
            let scheduler = GuidedScheduler::new(
                setup.rewrites.clone(),
                options.schedule.clone(),
                step,
                runner.roots[0],
                scramble(options.seed),
                limits,
            );
            runner
                .with_node_limit(limits.nodes)
                .with_scheduler(scheduler)
                .run(&setup.rewrites.all)
        })
    }

    /// A user's limit on nodes takes the place of the stage's budgets.
    fn saturate(self, saturation: &Saturation, work: Work) -> Result<Self> {
        let (rewrites, options) = (&self.setup.rewrites, self.options);
        self.run(saturation.iterations, |runner| {
            let given = runner.egraph.total_size();
            let limits = match options.node_limit {
                Some(nodes) => Limits {
                    nodes,
                    ..Limits::NONE
                },
                None => Limits {
                    nodes: given + options.effort.scale(saturation.nodes + given as u64) as usize,
                    work,
                },
            };
            let runner = runner.with_node_limit(limits.nodes);
            let runner = if saturation.backs_off {
                let backoff = rewrites
                    .structural()
                    .fold(BackoffScheduler::default(), BackoffScheduler::do_not_ban);
                runner.with_scheduler(Metered::new(backoff, limits))
            } else {
                runner.with_scheduler(Metered::new(SimpleScheduler, limits))
            };
            runner.run(rewrites.of_rules(&options.rules, |rule| saturation.rules.includes(rule)))
        })
    }

    /// Runs a new e-graph that holds only the best form so far, and extracts from it.
    fn run(mut self, iterations: usize, run: impl FnOnce(Runner) -> Runner) -> Result<Self> {
        let iterations = iterations.min(self.iterations_left());
        let mut context = self.egraph.analysis;
        context.index = Index::default();
        context.store.control = context.control.clone();
        let runner = runner_for(context, &self.best, self.options.explain)
            .with_iter_limit(iterations)
            .with_time_limit(Duration::MAX);
        if self.iterations.is_empty() {
            self.iterations.push(Iteration::make(&runner));
        }
        let root = runner.roots[0];
        let at_start = runner.egraph[root].data.price;
        (self.egraph, self.stop) = outcome(run(runner), &mut self.iterations)?;

        // The best form so far is written out even if the time is up.
        self.egraph.analysis.store.control = Default::default();
        let extraction = extract(&mut self.egraph, root, &self.options.cost)?;
        if self.options.explain {
            let steps = derivation(&mut self.egraph, root, &self.best, &extraction.form)?;
            self.steps.extend(steps);
        }
        let price = self.egraph.analysis.price(&extraction.form);
        let has_gained = (at_start.unshaped && !price.unshaped)
            || *price.cost < *at_start.cost - Prices::NOTICEABLE;
        self.gains += usize::from(has_gained);
        (self.best, self.extraction_gained) = (extraction.form, extraction.beats_inserted);
        Ok(self)
    }

    fn finish(mut self) -> Found {
        let dot = self.options.draw.then(|| dot(&mut self.egraph));
        let Context {
            mut store,
            journal,
            shape,
            ..
        } = self.egraph.analysis;
        if shape == Shape::Flat {
            let fraction = store.as_fraction(&self.best);
            let is_step = self.options.explain && fraction != self.best;
            self.steps
                .extend(is_step.then(|| Step::collect(&store, &fraction)));
            self.best = fraction;
        }
        let rules = self.options.rules.0.iter();
        let of_rule = |name: Symbol| rule_statistics(&journal, name);
        let statistics = Statistics {
            iterations: self.iterations,
            rules: rules
                .map(|rule| of_rule(rule.name.as_str().into()))
                .collect(),
            structural: self.setup.rewrites.structural().map(of_rule).collect(),
            stop: self.stop,
            extraction_gained: self.extraction_gained,
        };
        Found {
            best: self.best,
            store,
            statistics,
            steps: self.steps,
            dot,
        }
    }
}

/// A `Runner` whose e-graph holds one expression, which is its root.
pub(super) fn runner_for(context: Context, poly: &Poly, explain: bool) -> Runner {
    let mut runner = Runner::new(context);
    if explain {
        runner = runner
            .with_explanations_enabled()
            .without_explanation_length_optimization();
    }
    runner.egraph.add_vocabulary();
    runner.roots.push(runner.egraph.add_input(poly));
    runner
}

/// The e-graph of a `Runner` that has run, and why it stopped. Its iterations are added to the others.
fn outcome(mut runner: Runner, iterations: &mut Vec<Iteration>) -> Result<(EGraph, Stop)> {
    let fault = runner.egraph.analysis.journal.fault.take();
    if let Some(fault) = fault.filter(|fault| !fault.is_stop()) {
        return Err(fault);
    }
    let stop = runner.stop_reason.as_ref().and_then(Stop::of);
    let stop = stop.ok_or_else(|| Error::new("the search stopped without a reason"))?;
    // The `Runner` also records the iteration that a limit kept from starting.
    let has_run = |iteration: &&egg::Iteration<Iteration>| {
        iteration.stop_reason.is_none() || stop == Stop::Saturated || !iteration.applied.is_empty()
    };
    let done = runner.iterations.iter().filter(has_run);
    iterations.extend(done.map(|iteration| iteration.data));
    Ok((runner.egraph, stop))
}

impl IterationData<Node, Context> for Iteration {
    fn make(runner: &Runner) -> Iteration {
        let egraph = &runner.egraph;
        let price = egraph[runner.roots[0]].data.price;
        egraph
            .analysis
            .control
            .report(match egraph.analysis.store.vocabulary {
                Vocabulary::Brackets => Best::Size(price.size),
                _ => Best::Length(*price.cost as u64),
            });
        Iteration {
            nodes: egraph.total_size(),
            classes: egraph.number_of_classes(),
            cost: *price.cost,
            size: price.size,
            work: egraph.analysis.journal.work(),
        }
    }
}

fn rule_statistics(journal: &Journal, name: Symbol) -> RuleStatistics {
    let tally = journal.tally(name);
    RuleStatistics {
        name: name.to_string(),
        matches: tally.matches,
        applications: tally.applications,
        gave_up: tally
            .gave_up
            .iter()
            .map(|(reason, &count)| (reason.to_string(), count))
            .collect(),
        time: tally.time,
    }
}
