//! One record of a batch file, and its answer.

use std::{
    collections::BTreeMap,
    sync::{Arc, Mutex, PoisonError},
    time::Instant,
};

use serde::Deserialize;
use serde_json::{Map as Object, Value, json};

use super::idle;
use crate::{
    driver::{
        Options, Request, Simplified,
        options::Layout,
        options::{KinematicsOptions, RuleOptions},
    },
    expr::{Error, Map, Result},
    rules::Rules,
    search::Step,
};

/// Different sets of options whose drivers are kept at a time.
const REQUESTS_KEPT: usize = 64;

/// A key that is there takes the place of the flag of the same name. Unknown keys are ignored.
#[derive(Deserialize)]
struct Record {
    input: String,
    massless: Option<Vec<String>>,
    massive: Option<BTreeMap<String, String>>,
    vectors: Option<Vec<String>>,
    ndim: Option<Vec<String>>,
    conserve: Option<Laws>,
    decompose: Option<Vec<[String; 4]>>,
    cost: Option<String>,
    /// Any further flags, by their names.
    #[serde(default)]
    spinegg: Value,
}

#[derive(Deserialize)]
#[serde(untagged, expecting = "conserve takes an equation, or a list of them")]
enum Laws {
    One(String),
    Several(Vec<String>),
}

pub struct Solver {
    options: Options,
    rules: Rules,
    requests: Mutex<Map<String, Arc<Request>>>,
}

/// A checked result with its text.
pub struct Solution {
    pub result: Simplified,
    text: String,
    warnings: Vec<String>,
    request: Arc<Request>,
}

impl Solver {
    /// A solver with these rules in place of those that the options name.
    pub fn new(options: Options, rules: Rules) -> Result<Solver> {
        options.kinematics.kinematics()?.resolved()?;
        let solver = Solver {
            options: Options {
                rules: RuleOptions::default(),
                ..options
            },
            rules,
            requests: Mutex::default(),
        };
        solver.request(&Object::new()).map(|_| solver)
    }

    fn request(&self, object: &Object<String, Value>) -> Result<Arc<Request>> {
        let (key, requests) = (json!(object).to_string(), || {
            self.requests.lock().unwrap_or_else(PoisonError::into_inner)
        });
        if let Some(known) = requests().get(&key) {
            return Ok(known.clone());
        }
        let mut options = self.options.clone();
        let refuse = |reason| Error::new(format!("the key spinegg is not valid: {reason}"));
        if let Some(name) = ["output", "threads", "help"]
            .into_iter()
            .find(|name| object.contains_key(*name))
        {
            return Err(refuse(Error::new(format!("a record cannot set {name}"))));
        }
        options.update(object).map_err(refuse)?;
        let request = Arc::new(Request::new(options, self.rules.clone(), Layout::Record)?);
        let mut requests = requests();
        if requests.len() == REQUESTS_KEPT {
            requests.clear();
        }
        Ok(requests.entry(key).or_insert(request).clone())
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
        let mut object = if let Value::Object(object) = record.spinegg {
            object
        } else {
            Object::new()
        };
        if let Some(cost) = record.cost {
            cost.parse::<crate::cost::Cost>()?;
            object.insert("cost".into(), cost.into());
        }
        let sets_legs = object.contains_key("legs") || object.contains_key("n");
        let request = self.request(&object)?;
        let flags = request.options.kinematics.clone();
        let masses = |all: BTreeMap<String, String>| {
            all.iter()
                .map(|(momentum, mass)| format!("{momentum}={mass}"))
                .collect()
        };
        let kinematics = KinematicsOptions {
            legs: flags
                .legs
                .filter(|_| record.conserve.is_none() || sets_legs),
            conserve: match record.conserve {
                Some(Laws::One(law)) => vec![law],
                Some(Laws::Several(laws)) => laws,
                None => flags.conserve,
            },
            massless: record.massless.unwrap_or(flags.massless),
            massive: record.massive.map_or(flags.massive, masses),
            vectors: record.vectors.unwrap_or(flags.vectors),
            ndim: record.ndim.unwrap_or(flags.ndim),
            decompose: record.decompose.map_or(flags.decompose, |all| {
                all.iter().map(|four| four.join(",")).collect()
            }),
            ..flags
        };
        let driver = request.driver.started();
        let input = request
            .reader
            .settled("input", &record.input, &kinematics.kinematics()?, &driver)?
            .in_limit(&request.options.limit)?;
        let result = driver.search(&input, &mut |_, _, _| {})?;
        let (
            Options {
                read,
                write,
                search,
                ..
            },
            inputs,
        ) = (&request.options, std::slice::from_ref(&input));
        let mut warnings = Vec::from_iter(input.doubt());
        warnings.extend(idle::of_reading(inputs, read, &kinematics, Some(write)));
        warnings.extend(idle::of_writing(
            inputs,
            write,
            &driver.page,
            search.symmetries,
        ));
        let (text, _) = request.text(&result, write)?;
        Ok(Solution {
            result,
            text,
            warnings,
            request,
        })
    }

    /// The answer to a record, and whether it is a result.
    pub fn answer(&self, number: usize, line: Result<&str>) -> (Value, bool) {
        let started = Instant::now();
        let (id, solution) = self.solve(number, line);
        let answer = solution.and_then(|Solution { result, text, warnings, request }| {
            let seconds = started.elapsed().as_micros() as f64 / 1e6;
            let mut answer = json!({"id": id, "output": text, "size_in": result.size_before(), "size_out": result.size(), "seconds": seconds});
            if let Some([before, after]) = result.lengths {
                (answer["length_in"], answer["length_out"]) = (before.into(), after.into());
            }
            if let Some(order) = result.order() {
                answer["order"] = order.into();
            }
            let step = |step: &Step| {
                let expression = result.expression().with_tree(step.expr.clone());
                let mut entry = json!({"rule": step.rule, "expr": request.options.write.text(&expression, None, &request.options.read, Layout::Record)?.0});
                step.is_computed().then(|| entry["checked"] = "numerically".into());
                Ok(entry)
            };
            if !result.steps.is_empty() {
                answer["steps"] = result.steps.iter().map(step).collect::<Result<_>>()?;
            }
            if !warnings.is_empty() {
                answer["warning"] = warnings.join("; ").into();
            }
            Ok(answer)
        });
        let solved = answer.is_ok();
        (
            answer.unwrap_or_else(|error| json!({"id": id, "error": error.to_string()})),
            solved,
        )
    }
}
