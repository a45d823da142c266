//! One record of a batch file, and its answer.

use std::{
    collections::BTreeMap,
    sync::{Arc, Mutex, PoisonError},
    time::Instant,
};

use clap::{Args, FromArgMatches, parser::ValueSource};
use serde::Deserialize;
use serde_json::{Map as Object, Value, json};

use super::{
    flags::{KinematicsFlags, ReadFlags, Reader, RuleFlags, SearchFlags},
    output::{Layout, WriteFlags},
};
use crate::{
    api::{Simplified, Simplifier},
    expr::{Error, Map, Result},
    rules::Rules,
    search::Step,
};

/// Different sets of options whose simplifiers are kept at a time.
const JOBS_KEPT: usize = 64;

/// The flags that a record can set for itself.
#[derive(clap::Args, Clone)]
pub struct Options {
    /// Add the derivation of each result, as "steps"
    #[arg(long, help_heading = None::<&str>)]
    pub explain: bool,
    #[command(flatten)]
    pub kinematics: KinematicsFlags,
    #[command(flatten)]
    pub read: ReadFlags,
    #[command(flatten)]
    pub write: WriteFlags,
    #[command(flatten)]
    pub search: SearchFlags,
    #[command(flatten)]
    pub rules: RuleFlags,
}

/// A key that is there takes the place of the flag of the same name. Unknown keys are ignored.
#[derive(Deserialize)]
struct Record {
    input: String,
    massless: Option<Vec<String>>,
    massive: Option<BTreeMap<String, String>>,
    vectors: Option<Vec<String>>,
    ndim: Option<Vec<String>>,
    conserve: Option<String>,
    decompose: Option<Vec<[String; 4]>>,
    cost: Option<String>,
    /// Any further flags, by their names.
    #[serde(default)]
    spinegg: Value,
}

/// The arguments that an option of a record stands for.
fn arguments(name: &str, value: &Value) -> Vec<String> {
    let flag = if name == "n" {
        "--legs".into()
    } else {
        format!("--{}", name.replace('_', "-"))
    };
    let text = |value: &Value| value.as_str().map_or(value.to_string(), String::from);
    match value {
        Value::Null | Value::Bool(false) => Vec::new(),
        Value::Bool(true) => vec![flag],
        Value::Array(all) => all.iter().flat_map(|own| arguments(name, own)).collect(),
        Value::Object(pairs) => pairs
            .iter()
            .map(|(key, own)| format!("{flag}={key}={}", text(own)))
            .collect(),
        _ => vec![format!("{flag}={}", text(value))],
    }
}

impl Options {
    fn update(&mut self, own: &Object<String, Value>) -> Result<()> {
        let refuse = |reason: &str| Error::new(format!("the key spinegg is not valid: {reason}"));
        if let Some(name) = ["output", "threads", "help"]
            .into_iter()
            .find(|name| own.contains_key(*name))
        {
            return Err(refuse(&format!("a record cannot set {name}")));
        }
        let first_line = |error: clap::Error| {
            refuse(
                error
                    .to_string()
                    .lines()
                    .next()
                    .unwrap_or_default()
                    .trim_start_matches("error: "),
            )
        };
        let command =
            Options::augment_args_for_update(clap::Command::new("record").no_binary_name(true));
        let mut matches = command
            .try_get_matches_from(own.iter().flat_map(|(name, value)| arguments(name, value)))
            .map_err(first_line)?;
        // A default must not take the place of a flag that the command was given.
        let is_default = |id: &&str| matches.value_source(id) == Some(ValueSource::DefaultValue);
        let defaults: Vec<String> = matches
            .ids()
            .map(clap::Id::as_str)
            .filter(is_default)
            .map(String::from)
            .collect();
        defaults.iter().for_each(|id| _ = matches.try_clear_id(id));
        self.update_from_arg_matches(&matches).map_err(first_line)
    }
}

/// What all records with the same options share.
struct Job {
    options: Options,
    simplifier: Simplifier,
    reader: Reader,
}

pub struct Solver {
    options: Options,
    rules: Rules,
    jobs: Mutex<Map<String, Arc<Job>>>,
}

/// A checked result with its text.
pub struct Solution {
    pub result: Simplified,
    text: String,
    job: Arc<Job>,
}

impl Solver {
    /// A solver with these rules in place of those that the options name.
    pub fn new(options: Options, rules: Rules) -> Result<Solver> {
        options.kinematics.kinematics()?.resolved()?;
        let solver = Solver {
            options: Options {
                rules: RuleFlags::default(),
                ..options
            },
            rules,
            jobs: Mutex::default(),
        };
        solver.job(&Object::new()).map(|_| solver)
    }

    fn job(&self, own: &Object<String, Value>) -> Result<Arc<Job>> {
        let (key, jobs) = (json!(own).to_string(), || {
            self.jobs.lock().unwrap_or_else(PoisonError::into_inner)
        });
        if let Some(known) = jobs().get(&key) {
            return Ok(known.clone());
        }
        let mut options = self.options.clone();
        if !own.is_empty() {
            options.update(own)?;
        }
        if own.contains_key("cost") {
            options.search.cost_file = None;
        }
        let mut simplifier = options
            .search
            .simplifier(options.rules.applied_to(self.rules.clone())?)?;
        simplifier.options.explain = options.explain;
        simplifier.page =
            options
                .write
                .page(&options.read, Layout::Record, options.search.symmetries);
        let job = Arc::new(Job {
            reader: options.read.reader()?,
            options,
            simplifier,
        });
        let mut jobs = jobs();
        if jobs.len() == JOBS_KEPT {
            jobs.clear();
        }
        Ok(jobs.entry(key).or_insert(job).clone())
    }

    /// The `id` of a record, and its result.
    pub fn solve(&self, number: usize, line: Result<&str>) -> (Value, Result<Solution>) {
        let refuse = |error: serde_json::Error| {
            let message = error.to_string().replace(" at line 1 column", " at column");
            Error::new(format!("line {number} is not a valid record: {message}"))
        };
        match line.and_then(|line| serde_json::from_str::<Value>(line).map_err(refuse)) {
            Ok(value @ Value::Object(_)) => (
                value["id"].clone(),
                Record::deserialize(&value)
                    .map_err(refuse)
                    .and_then(|record| self.simplify(record)),
            ),
            Ok(_) => (
                Value::Null,
                Err(Error::new(format!("line {number} is not a JSON object"))),
            ),
            Err(error) => (Value::Null, Err(error)),
        }
    }

    fn simplify(&self, record: Record) -> Result<Solution> {
        let mut own = if let Value::Object(own) = record.spinegg {
            own
        } else {
            Object::new()
        };
        if let Some(cost) = record.cost {
            cost.parse::<crate::cost::Cost>()?;
            own.insert("cost".into(), cost.into());
        }
        let sets_legs = own.contains_key("legs") || own.contains_key("n");
        let job = self.job(&own)?;
        let flags = job.options.kinematics.clone();
        let masses = |all: BTreeMap<String, String>| {
            all.iter()
                .map(|(momentum, mass)| format!("{momentum}={mass}"))
                .collect()
        };
        let kinematics = KinematicsFlags {
            legs: flags
                .legs
                .filter(|_| record.conserve.is_none() || sets_legs),
            conserve: record.conserve.or(flags.conserve),
            massless: record.massless.unwrap_or(flags.massless),
            massive: record.massive.map_or(flags.massive, masses),
            vectors: record.vectors.unwrap_or(flags.vectors),
            ndim: record.ndim.unwrap_or(flags.ndim),
            decompose: record.decompose.map_or(flags.decompose, |all| {
                all.iter().map(|four| four.join(",")).collect()
            }),
            ..flags
        };
        let input = job
            .reader
            .one("input", &record.input)?
            .settled(&kinematics.kinematics()?)?;
        let result = job.simplifier.search(&input, &mut |_, _, _| {})?;
        let text = job
            .options
            .write
            .text(
                result.expression(),
                Some(&result.check),
                &job.options.read,
                Layout::Record,
            )?
            .0;
        Ok(Solution { result, text, job })
    }

    /// The answer to a record, and whether it is a result.
    pub fn answer(&self, number: usize, line: Result<&str>) -> (String, bool) {
        let started = Instant::now();
        let (id, solution) = self.solve(number, line);
        let answer = solution.and_then(|Solution { result, text, job }| {
            let seconds = started.elapsed().as_micros() as f64 / 1e6;
            let mut answer = json!({"id": id, "output": text, "size_in": result.size_before(), "size_out": result.size(), "seconds": seconds});
            if let Some([before, after]) = result.lengths {
                (answer["length_in"], answer["length_out"]) = (before.into(), after.into());
            }
            let step = |step: &Step| {
                let expression = result.expression().with_tree(step.expr.clone());
                let mut entry = json!({"rule": step.rule, "expr": job.options.write.text(&expression, None, &job.options.read, Layout::Record)?.0});
                step.is_computed().then(|| entry["checked"] = "numerically".into());
                Ok(entry)
            };
            if !result.steps.is_empty() {
                answer["steps"] = result.steps.iter().map(step).collect::<Result<_>>()?;
            }
            if let Some(doubt) = result.input.doubt() {
                answer["warning"] = doubt.into();
            }
            Ok(answer)
        });
        let solved = answer.is_ok();
        (
            answer
                .unwrap_or_else(|error| json!({"id": id, "error": error.to_string()}))
                .to_string(),
            solved,
        )
    }
}
