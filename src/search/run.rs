//! The `Runner`, from the input to the extracted result.

use std::time::Duration;

use egg::{BackoffScheduler, IterationData, SimpleScheduler, Symbol};

use super::{
    dot::dot,
    egraph::{Context, EGraph, Index, Journal, Node, Write},
    explain::{Step, derivation},
    extract::extract,
    guided::GuidedScheduler,
    limits::Limits,
    metered::Metered,
    options::{Options, Scheduler},
    setup::Setup,
    statistics::{Iteration, RuleStatistics, Statistics, Stop},
};
use crate::{
    control::Best,
    control::Work,
    cost::{Prices, Shape},
    expr::Vocabulary,
    expr::{Error, Poly, Result, Store},
    numeric::scramble,
};

/// Unless the user sets a limit, egg's schedulers may double an e-graph and add this many nodes
/// more, at the default effort. They reach any limit within a few iterations, and get further by
/// starting again from their best form than by growing on.
const NODE_BUDGET: u64 = 800;

/// The work of all their e-graphs together. The guided scheduler has an allowance for each sum.
const WORK_BUDGET: Work = 50_000_000;

pub(super) type Runner = egg::Runner<Node, Context, Iteration>;

pub struct Found {
    pub best: Poly,
    /// The store that it is written in.
    pub store: Store,
    pub statistics: Statistics,
    /// Empty, and `None`, unless they were asked for.
    pub steps: Vec<Step>,
    pub dot: Option<String>,
}

/// The cheapest form that is found.
pub fn search(
    setup: &Setup,
    options: &Options,
    mut context: Context,
    given: Poly,
) -> Result<Found> {
    let (mut start, mut iterations, mut steps) = (given, Vec::new(), Vec::new());
    loop {
        let runner = runner_for(context, &start, options.explain);
        if iterations.is_empty() {
            iterations.push(Iteration::make(&runner));
        }
        let root = runner.roots[0];
        let at_start = runner.egraph[root].data.price;
        let (mut egraph, stop) = saturate(setup, options, runner, &mut iterations)?;

        // The best form so far is written out even if the time is up.
        let control = std::mem::take(&mut egraph.analysis.store.control);
        let extraction = extract(&mut egraph, root, &options.cost)?;
        let mut best = extraction.form;
        if options.explain {
            steps.extend(derivation(&mut egraph, root, &start, &best)?);
        }
        let price = egraph.analysis.price(&best);
        let has_gained = (at_start.unshaped && !price.unshaped)
            || *price.cost < *at_start.cost - Prices::NOTICEABLE;
        if stop == Stop::NodeLimit && options.node_limit.is_none() && has_gained {
            egraph.analysis.store.control = control;
            (start, context) = (
                best,
                Context {
                    index: Index::default(),
                    ..egraph.analysis
                },
            );
            continue;
        }

        let dot = options.draw.then(|| dot(&mut egraph));
        let Context {
            mut store,
            journal,
            shape,
            ..
        } = egraph.analysis;
        if shape == Shape::Flat {
            let fraction = store.as_fraction(&best);
            steps.extend(
                (options.explain && fraction != best).then(|| Step::collect(&store, &fraction)),
            );
            best = fraction;
        }
        let names = options.rules.0.iter().map(|rule| rule.name.as_str().into());
        let statistics = Statistics {
            iterations,
            rules: names.map(|name| rule_statistics(&journal, name)).collect(),
            structural: setup
                .rewrites
                .structural()
                .map(|name| rule_statistics(&journal, name))
                .collect(),
            stop,
            extraction_gained: extraction.beats_inserted,
        };
        return Ok(Found {
            best,
            store,
            statistics,
            steps,
            dot,
        });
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

/// Runs the rewrites on one e-graph until they stop, and adds its iterations to the others.
fn saturate(
    setup: &Setup,
    options: &Options,
    runner: Runner,
    iterations: &mut Vec<Iteration>,
) -> Result<(EGraph, Stop)> {
    let given = runner.egraph.total_size();
    let limits = match (options.node_limit, options.scheduler) {
        (Some(nodes), _) => Limits {
            nodes,
            ..Limits::NONE
        },
        (None, Scheduler::Guided) => Limits::NONE,
        (None, _) => Limits {
            nodes: given + options.effort.scale(NODE_BUDGET + given as u64) as usize,
            work: options.effort.scale(WORK_BUDGET),
        },
    };
    let iterations_left = options.iteration_limit.map_or(usize::MAX, |limit| {
        limit.saturating_sub(iterations.len() - 1)
    });
    let root = runner.roots[0];
    let runner = runner
        .with_node_limit(limits.nodes)
        .with_iter_limit(iterations_left)
        .with_time_limit(Duration::MAX);
    let runner = match options.scheduler {
        Scheduler::Guided => runner.with_scheduler(GuidedScheduler::new(
            setup.rewrites.clone(),
            root,
            scramble(options.seed),
            limits,
        )),
        Scheduler::Backoff => {
            let backoff = setup
                .rewrites
                .structural()
                .fold(BackoffScheduler::default(), BackoffScheduler::do_not_ban);
            runner.with_scheduler(Metered::new(backoff, limits))
        }
        Scheduler::Simple => runner.with_scheduler(Metered::new(SimpleScheduler, limits)),
    };
    let mut runner = runner.run(&setup.rewrites.all);

    if let Some(fault) = runner
        .egraph
        .analysis
        .journal
        .fault
        .take()
        .filter(|fault| !fault.is_stop())
    {
        return Err(fault);
    }
    let stop = runner.stop_reason.as_ref().and_then(Stop::of);
    let stop = stop.ok_or_else(|| Error::new("the search stopped without a reason"))?;
    // The `Runner` also records the iteration that a limit kept from starting.
    let has_run = |own: &&egg::Iteration<Iteration>| {
        own.stop_reason.is_none() || stop == Stop::Saturated || !own.applied.is_empty()
    };
    iterations.extend(runner.iterations.iter().filter(has_run).map(|own| own.data));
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
