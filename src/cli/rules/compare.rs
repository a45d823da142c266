//! `spinegg rules compare`.

use std::{path::PathBuf, time::Instant};

use itertools::Itertools;
use rayon::prelude::*;

use super::{
    page,
    summary::{Summary, score, table},
};
use crate::{
    cli::{
        Outcome, io,
        record::{Solution, Solver},
        records,
    },
    driver::{
        Options, files,
        options::{KinematicsOptions, ReadOptions, RuleOptions, SearchOptions, rule_files},
        threads,
    },
    expr::{Error, ErrorKind, Result},
    rules::Rules,
};

/// Run several rule sets or schedules on a batch file, and tabulate sizes, wins and losses, time and e-graph size
#[derive(clap::Args)]
#[command(after_help = "\
A set is a list of changes, between commas, to the rules that the other flags give: a path adds
rules, -NAME leaves out a group or a rule, `none` leaves out all, and `default` is the built-in set.
Wins and losses are counted against the first set. With no --set, the rules are compared without
and with those of --rules. With several schedulers or schedules, each set is run under each.

Examples:
  spinegg rules compare cases.jsonl --without computed --rules mine.rules
  spinegg rules compare cases.jsonl --set '' --set=-momentum --set none,mine.rules --json
  spinegg rules compare cases.jsonl --without computed --scheduler guided,backoff,simple
  spinegg rules compare cases.jsonl --scheduler guided --schedule mine.schedule
  spinegg rules compare cases.jsonl --ablate --html report.html")]
pub struct Args {
    /// A batch file, or - for standard input
    file: PathBuf,
    /// A rule set; may be repeated
    #[arg(long, value_name = "CHANGES", allow_hyphen_values = true)]
    set: Vec<String>,
    /// Also leave out each rule of the first set in turn
    #[arg(long)]
    ablate: bool,
    /// Print JSON in place of the table
    #[arg(long)]
    json: bool,
    /// Also write a self-contained page with plots
    #[arg(long, value_name = "FILE")]
    html: Option<PathBuf>,
    #[command(flatten)]
    kinematics: KinematicsOptions,
    #[command(flatten)]
    read: ReadOptions,
    #[command(flatten)]
    search: SearchOptions,
    #[command(flatten)]
    rules: RuleOptions,
}

fn sets(args: &Args) -> Result<Vec<(String, Rules)>> {
    let (base, has_schedulers) = (
        args.rules.rules()?,
        args.search.scheduler.len() + args.search.schedule.len() > 1,
    );
    let change = |rules: Rules, item: &str| match (item, item.strip_prefix('-')) {
        ("", _) => Ok(rules),
        ("none", _) => Ok(Rules::none()),
        ("default", _) => Ok(Rules::default()),
        (_, Some(name)) => rules.without(name),
        _ => rule_files(&[item.into()])?
            .iter()
            .try_fold(rules, |rules, (path, text)| rules.with(path, text)),
    };
    let named = |set: &String| {
        Ok((
            if set.is_empty() { "base" } else { set }.to_string(),
            set.split(',')
                .map(str::trim)
                .try_fold(base.clone(), change)?,
        ))
    };
    let mut sets: Vec<_> = args.set.iter().map(named).collect::<Result<_>>()?;
    if sets.is_empty() && !args.ablate && !args.rules.rules.is_empty() {
        sets.push((
            "base".into(),
            RuleOptions {
                rules: Vec::new(),
                ..args.rules.clone()
            }
            .rules()?,
        ));
        sets.push((
            args.rules
                .rules
                .iter()
                .map(|path| files::label(path))
                .join(","),
            base,
        ));
    } else if sets.is_empty() || (sets.len() == 1 && !args.ablate && !has_schedulers) {
        sets.insert(0, ("base".into(), base));
    }
    let first = sets[0].1.0.clone();
    let without = |at: usize| {
        (
            format!("-{}", first[at].name),
            Rules([&first[..at], &first[at + 1..]].concat()),
        )
    };
    sets.extend((0..first.len()).filter(|_| args.ablate).map(without));
    if sets.len() < 2 && !has_schedulers {
        Err(Error::new(
            "there is only one rule set: add --set, --rules, --ablate, or a second --scheduler or --schedule",
        ))
    } else {
        Ok(sets)
    }
}

fn summarise(
    args: &Args,
    mut summary: Summary,
    (rules, search): (&Rules, &SearchOptions),
    records: &[(usize, Result<String>)],
) -> Result<Summary> {
    let options = Options {
        explain: false,
        limit: Default::default(),
        kinematics: args.kinematics.clone(),
        read: args.read.clone(),
        write: Default::default(),
        search: search.clone(),
        rules: Default::default(),
    };

    let solver = Solver::new(options, rules.clone())?;
    let solve = |(number, line): &(usize, Result<String>)| {
        let started = Instant::now();
        let solved = solver.solve(*number, line.as_deref().map_err(Error::clone));
        (solved, started.elapsed().as_secs_f64())
    };
    for ((id, result), seconds) in records.par_iter().map(solve).collect::<Vec<_>>() {
        summary.seconds += seconds;
        match result {
            Err(error) if error.kind() == ErrorKind::FalseRule => return Err(error),
            Err(error) => summary.add_failure(id, &error),
            Ok(Solution { result, .. }) => summary.add_result(id, &result),
        }
    }
    Ok(summary)
}

pub fn run(args: &Args) -> Outcome {
    if let Some(path) = &args.html {
        crate::cli::destination::check_differs(path, &args.file)?;
    }
    let sets = sets(args)?;
    let records = records::read(&args.file)?.collect::<Result<Vec<_>>>()?;
    threads::start(args.search.threads)?;
    let only = |scheduler: &[_], schedule: &[_]| {
        let mut search = args.search.clone();
        (search.scheduler, search.schedule) = (scheduler.to_vec(), schedule.to_vec());
        search
    };
    let mut searches = (args.search.scheduler.chunks(1).map(|one| only(one, &[])))
        .chain(args.search.schedule.chunks(1).map(|one| only(&[], one)))
        .collect_vec();
    searches.extend(searches.is_empty().then(|| only(&[], &[])));
    let mut all = Vec::new();
    for ((name, rules), search) in sets.iter().cartesian_product(&searches) {
        let schedule = search.schedules()?.pop().unwrap_or_default();
        let name = match (sets.len(), searches.len()) {
            (_, 1) => name.clone(),
            (1, _) => schedule.name().into(),
            _ => format!("{name}, {}", schedule.name()),
        };
        let summary = Summary::new(name, rules, &schedule);
        all.push(summarise(args, summary, (rules, search), &records)?);
    }
    score(&mut all);
    if let Some(path) = &args.html {
        io::deliver(&page::page(&files::label(&args.file), &all), Some(path))?;
    }
    io::deliver(
        &if args.json {
            serde_json::json!({"sets": all}).to_string() + "\n"
        } else {
            table(&all)
        },
        None,
    )?;
    Ok(all.iter().all(|set| set.failed == 0))
}
