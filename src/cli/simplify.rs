//! `spinegg simplify`.

use std::path::PathBuf;

use itertools::Itertools;

use super::{
    Outcome, hint, idle, input::Input, interrupt::stop_on_interrupt, io, progress::Progress,
    statistics,
};
use crate::{
    driver::{
        Expression, Extent, Options, Request, Simplified,
        options::{KinematicsOptions, LimitOptions, ReadOptions, RuleOptions, SearchOptions},
        options::{Layout, Target, WriteOptions},
        threads,
    },
    expr::{Expr, Kind, Kinematics, Name, raise::raise},
    notation::Notation,
    rules::Rules,
    script,
};

/// Nodes of an e-graph beyond which a picture is of little use.
const MOST_DRAWN: usize = 2000;

/// Find the most compact form of an expression
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  spinegg simplify -e '<12><34> + <14><23>'
  spinegg simplify amplitude.txt -n 5 --to form
  spinegg simplify diagram.txt --massive p3=m --decompose p3,l3,k1,m --show-passes")]
pub struct Args {
    #[command(flatten)]
    input: Input,
    /// Print the expression after each pass, on standard error
    #[arg(long)]
    show_passes: bool,
    /// Print the derivation, one named rule a step, on standard error
    #[arg(long)]
    explain: bool,
    /// Print what each rule did and why the search stopped, on standard error
    #[arg(long)]
    stats: bool,
    /// Write the e-graph for Graphviz
    #[arg(long, value_name = "FILE")]
    dot: Option<PathBuf>,
    /// Read what the procedure of `form-header` writes, and answer in the form that it reads
    #[arg(long, hide = true)]
    for_form: bool,
    #[command(flatten)]
    kinematics: KinematicsOptions,
    #[command(flatten)]
    read: ReadOptions,
    #[command(flatten)]
    write: WriteOptions,
    #[command(flatten)]
    search: SearchOptions,
    #[command(flatten)]
    rules: RuleOptions,
}

pub fn run(args: &Args, limit: &LimitOptions) -> Outcome {
    let mut options = Options {
        explain: args.explain,
        kinematics: args.kinematics.clone(),
        limit: limit.clone(),
        read: args.read.clone(),
        write: args.write.clone(),
        search: args.search.clone(),
        rules: args.rules.clone(),
    };
    if args.for_form {
        (options.read.from, options.write.to) = (Some(Notation::Form), None);
    }
    let declared = options.kinematics.kinematics()?;
    let mut request = Request::new(options, Rules::default(), Layout::Statement)?;
    let bar = Progress::new();
    request.driver.options.timed = args.stats;
    request.driver.options.draw = args.dot.is_some();
    request.driver.control.progress = Some(bar.reporter());
    let (driver, Options { read, write, .. }) = (&request.driver, &request.options);
    threads::start(args.search.threads)?;
    if let Some((graph, input)) = args.dot.as_deref().zip(args.input.path()) {
        super::destination::check_differs(graph, input)?;
    }
    let mut kinematics = declared.clone();
    // The time that definitions take counts for the formula that they are put into.
    let mut running = Some(driver.started()).filter(|_| read.only.is_some());
    let reading = running.as_ref().unwrap_or(driver);
    let inputs = args.input.read(&request.reader, &mut kinematics, reading)?;
    stop_on_interrupt(&driver.control);
    let (mut texts, mut results) = (Vec::new(), Vec::new());
    for input in &inputs {
        bar.restart();
        let input = if args.for_form {
            let (tree, matrices) = script::from_form(&input.tree, &input.style.source.1)?;
            input.with_tree(tree).settled(
                &kinematics
                    .clone()
                    .noncommuting(matrices.iter().map(|name| &**name)),
            )?
        } else {
            input.settled(&kinematics)?.in_limit(limit)?
        };
        let started = running.take().unwrap_or_else(|| driver.started());
        let driver = request.with_cost_for(&input, started);
        let result = driver.search(&input, &mut |pass, store, poly| {
            if args.show_passes {
                io::tell(format_args!(
                    "after {pass}:\n  {}",
                    input.with_tree(raise(store, poly))
                ));
            }
        })?;
        let held = args.for_form.then(|| {
            input.with_tree(script::for_form(
                &result.expression().tree,
                &input.kinematics,
            ))
        });
        let shown = held.as_ref().unwrap_or(result.expression());
        let (text, extent) = write.text(shown, Some(&result.check), read, Layout::Statement)?;
        if args.for_form
            && args
                .write
                .to
                .is_some_and(|to| !matches!(to, Target::Notation(Notation::Form)))
        {
            io::tell(format_args!(
                "{}",
                args.write
                    .text(
                        result.expression(),
                        Some(&result.check),
                        read,
                        Layout::Statement
                    )?
                    .0
            ));
        }
        texts.push((text, input));
        let is_size_by_default = !args.search.names_a_cost() && result.lengths.is_none();
        let may_close = !(args.for_form || write.open || write.is_code());
        let hints = [
            (declared == Kinematics::new() && result.input.order.is_none())
                .then(|| hint::conservation(&driver, &result)),
            (is_size_by_default && may_close).then(|| hint::paper(&driver, &result)),
        ];
        results.push((
            result,
            extent,
            hints.into_iter().flatten().flatten().collect_vec(),
        ));
    }
    drop(bar);
    io::deliver(&write.document(&texts), write.output.as_deref())?;
    let settled = texts.into_iter().map(|(_, input)| input).collect_vec();
    idle::report(&settled, read, &args.kinematics, Some(write));
    idle::of_writing(&settled, write, &driver.page, args.search.symmetries)
        .iter()
        .for_each(io::tell);
    for (result, extent, hints) in &results {
        for (number, step) in result.steps.iter().enumerate() {
            let note = if step.is_computed() {
                " (checked numerically)"
            } else {
                ""
            };
            io::tell(format_args!(
                "{}. {}{note}\n   = {}",
                number + 1,
                step.rule,
                result.input.with_tree(step.expr.clone())
            ));
        }
        if args.stats {
            io::tell(format_args!("{}", statistics::report(result.statistics())));
        }
        let unused = unused_declarations(&result.input, &declared);
        io::tell(format_args!(
            "{}{}",
            summary(result, *extent, args.write.is_code()),
            unused.iter().chain(hints).format("")
        ));
    }
    if let Some(path) = &args.dot {
        io::deliver(
            &results
                .iter()
                .filter_map(|entry| entry.0.dot.as_ref())
                .join(""),
            Some(path),
        )?;
        if let Some(nodes) = results
            .iter()
            .map(|entry| entry.0.statistics().last().nodes)
            .find(|&nodes| nodes > MOST_DRAWN)
        {
            io::tell(format_args!(
                "the e-graph has {nodes} nodes, and Graphviz may take hours for more than {MOST_DRAWN}"
            ));
        }
    }
    Ok(true)
}

/// The line that says what was read, assumed and checked.
pub fn summary(result: &Simplified, extent: Option<Extent>, is_code: bool) -> String {
    let name = result
        .input
        .label
        .as_ref()
        .map_or(String::new(), |label| format!("{}: ", label.name));
    let branch = result.check.vanishing_brackets().map_or("", |hand| {
        ["; angle brackets vanish", "; square brackets vanish"][hand as usize]
    });
    let start = match extent {
        Some(Extent::AfterPasses) => {
            " from after the Dirac algebra, which is out of reach of explicit matrices"
        }
        Some(Extent::AfterOperations) => {
            " from after some operations, which cannot be done on numbers here"
        }
        _ => "",
    };
    let end = if is_code {
        ", up to the expression that the code is made from"
    } else {
        ""
    };
    let stopped = if result.stopped {
        "; stopped early"
    } else {
        ""
    };
    let (measure, [before, after]) = match result.lengths {
        Some(lengths) => ("length", lengths),
        None => ("size", [result.size_before(), result.size()]),
    };
    let reading = result.input.reading();
    format!(
        "{name}{measure} {before} → {after}; assumed {}{branch}{reading}; check passed{start}{end}{stopped}",
        result.assumed()
    )
}

/// A remark on what is probably a slip in the declarations.
fn unused_declarations(input: &Expression, declared: &Kinematics) -> Option<String> {
    let is_declared = |name: &Name| {
        declared.declares(name)
            || input
                .style
                .synonyms
                .iter()
                .any(|pair| pair.1 == name && declared.declares(pair.0))
    };
    let is_used = |node: &Expr| matches!(&node.kind, Kind::Name(name) | Kind::Call(name, _) if is_declared(name));
    let plain = declared
        .names()
        .filter(|name| declared.declares(name) && input.kinematics.declares(name))
        .count();
    (plain > 0 && input.tree.find(&is_used).is_none())
        .then(|| "; no declared momentum stands in the input".into())
}
