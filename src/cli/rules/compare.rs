//! `spinegg rules compare`.

use std::{fmt::Write, path::PathBuf, time::Instant};

use itertools::Itertools;
use rayon::prelude::*;
use serde::Serialize;
use serde_json::Value;

use super::page;
use crate::{
    cli::{
        Outcome,
        flags::{KinematicsFlags, ReadFlags, RuleFlags, SearchFlags, rule_files},
        io,
        record::{Options, Solution, Solver},
        records,
    },
    expr::{Error, ErrorKind, Result},
    search::rules::Rules,
};

/// Run several rule sets on a batch file, and tabulate sizes, wins and losses, time and e-graph size
#[derive(clap::Args)]
#[command(after_help = "\
A set is a list of changes, between commas, to the rules that the other flags give: a path adds
rules, -NAME leaves out a group or a rule, `none` leaves out all, and `default` is the built-in set.
Wins and losses are counted against the first set. With no --set, the rules are compared without
and with those of --rules.

Examples:
  spinegg rules compare cases.jsonl --without computed --rules mine.rules
  spinegg rules compare cases.jsonl --set '' --set=-momentum --set none,mine.rules --json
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
    kinematics: KinematicsFlags,
    #[command(flatten)]
    read: ReadFlags,
    #[command(flatten)]
    search: SearchFlags,
    #[command(flatten)]
    rules: RuleFlags,
}

#[derive(Serialize)]
pub struct Case {
    pub id: Value,
    pub size: Option<u64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub error: Option<String>,
    /// The work done, and the size reached by then.
    pub history: Vec<(u64, u64)>,
}

impl Case {
    /// Smaller is better, and a failure is worst.
    pub fn rank(&self) -> u64 {
        self.size.unwrap_or(u64::MAX)
    }
}

#[derive(Default, Serialize)]
pub struct Summary {
    pub name: String,
    /// Over the records that no set failed on.
    pub total_size: u64,
    pub wins: usize,
    pub losses: usize,
    pub failed: usize,
    pub seconds: f64,
    pub work: u64,
    pub nodes: usize,
    pub classes: usize,
    /// Each rule, and how often it was applied.
    pub applications: Vec<(String, u64)>,
    pub cases: Vec<Case>,
}

pub const COLUMNS: [&str; 9] = [
    "rule set",
    "total size",
    "wins",
    "losses",
    "failed",
    "seconds",
    "work",
    "nodes",
    "classes",
];

impl Summary {
    pub fn cells(&self) -> [String; 9] {
        let Summary {
            name,
            total_size,
            wins,
            losses,
            failed,
            seconds,
            work,
            nodes,
            classes,
            ..
        } = self;
        [
            name as &dyn ToString,
            total_size,
            wins,
            losses,
            failed,
            &format!("{seconds:.3}"),
            work,
            nodes,
            classes,
        ]
        .map(ToString::to_string)
    }
}

fn sets(args: &Args) -> Result<Vec<(String, Rules)>> {
    let base = args.rules.rules()?;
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
            RuleFlags {
                rules: Vec::new(),
                ..args.rules.clone()
            }
            .rules()?,
        ));
        sets.push((
            args.rules
                .rules
                .iter()
                .map(|path| io::label(path))
                .join(","),
            base,
        ));
    } else if sets.len() + usize::from(args.ablate) < 2 {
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
    if sets.len() < 2 {
        Err(Error::new(
            "there is only one rule set: add --set, --rules or --ablate",
        ))
    } else {
        Ok(sets)
    }
}

fn summarise(
    args: &Args,
    name: String,
    rules: &Rules,
    records: &[(usize, Result<String>)],
) -> Result<Summary> {
    let (kinematics, read, search) = (
        args.kinematics.clone(),
        args.read.clone(),
        args.search.clone(),
    );
    let options = Options {
        explain: false,
        kinematics,
        read,
        write: Default::default(),
        search,
        rules: Default::default(),
    };
    let solver = Solver::new(options, rules.clone())?;
    let solve = |(number, line): &(usize, Result<String>)| {
        let started = Instant::now();
        (
            solver.solve(*number, line.as_deref().map_err(Error::clone)),
            started.elapsed().as_secs_f64(),
        )
    };
    let mut summary = Summary {
        name,
        applications: rules.0.iter().map(|rule| (rule.name.clone(), 0)).collect(),
        ..Summary::default()
    };
    for ((id, result), seconds) in records.par_iter().map(solve).collect::<Vec<_>>() {
        summary.seconds += seconds;
        summary.cases.push(match result {
            Err(error) if error.kind() == ErrorKind::FalseRule => return Err(error),
            Err(error) => Case {
                id,
                size: None,
                error: Some(error.to_string()),
                history: Vec::new(),
            },
            Ok(Solution { result, .. }) => {
                let stats = &result.stats;
                (summary.work, summary.nodes, summary.classes) = (
                    summary.work + stats.work,
                    summary.nodes + stats.nodes,
                    summary.classes + stats.classes,
                );
                summary
                    .applications
                    .iter_mut()
                    .zip(&stats.rules)
                    .for_each(|(total, own)| total.1 += own.applications);
                let reached = stats
                    .history
                    .iter()
                    .copied()
                    .filter(|point| point.1 > result.size());
                let first_best = stats
                    .history
                    .iter()
                    .find(|point| point.1 <= result.size())
                    .map_or(stats.work, |point| point.0);
                let history = [(0, result.size_before())]
                    .into_iter()
                    .chain(reached.filter(|point| point.0 < first_best))
                    .chain([(first_best, result.size())]);
                Case {
                    id,
                    size: Some(result.size()),
                    error: None,
                    history: history.collect(),
                }
            }
        });
    }
    Ok(summary)
}

pub fn run(args: &Args) -> Outcome {
    let (sets, records) = (
        sets(args)?,
        records::read(&args.file)?.collect::<Result<Vec<_>>>()?,
    );
    args.search.start_threads();
    let mut all: Vec<Summary> = sets
        .into_iter()
        .map(|(name, rules)| summarise(args, name, &rules, &records))
        .try_collect()?;
    for at in 0..records.len() {
        let (first, everywhere) = (
            all[0].cases[at].rank(),
            all.iter().all(|set| set.cases[at].size.is_some()),
        );
        for set in &mut all {
            let (own, rank) = (set.cases[at].size, set.cases[at].rank());
            set.total_size += own.filter(|_| everywhere).unwrap_or(0);
            set.wins += usize::from(rank < first);
            set.losses += usize::from(rank > first);
            set.failed += usize::from(own.is_none());
        }
    }
    if let Some(path) = &args.html {
        io::deliver(&page::page(&io::label(&args.file), &all), Some(path))?;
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

fn table(all: &[Summary]) -> String {
    let rows = [COLUMNS.map(String::from)]
        .into_iter()
        .chain(all.iter().map(Summary::cells))
        .collect_vec();
    let widths: [usize; 9] = std::array::from_fn(|column| {
        rows.iter()
            .map(|row| row[column].chars().count())
            .max()
            .unwrap_or(0)
    });
    rows.iter().fold(String::new(), |mut text, row| {
        let numbers = row
            .iter()
            .zip(widths)
            .skip(1)
            .map(|(cell, width)| format!("{cell:>width$}"));
        _ = writeln!(
            text,
            "{:width$}  {}",
            row[0],
            numbers.format("  "),
            width = widths[0]
        );
        text
    })
}
