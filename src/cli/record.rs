//! One line of a batch file, and its answer.

use std::{collections::BTreeMap, time::Instant};

use serde::Deserialize;
use serde_json::{Value, json};

use super::{
    flags::{KinematicsFlags, ReadFlags},
    output::WriteFlags,
};
use crate::{
    api::{Simplified, Simplifier},
    expr::{Error, Result},
    notation::Notation,
    search::{Cost, Step},
};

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
}

/// What the records of one batch share.
pub struct Solver {
    /// The simplifier for the flag's cost comes first, then one for each cost that a record can name.
    simplifiers: Vec<Simplifier>,
    kinematics: KinematicsFlags,
    read: ReadFlags,
    write: WriteFlags,
}

impl Solver {
    pub fn new(first: Simplifier, kinematics: KinematicsFlags, read: ReadFlags, write: WriteFlags) -> Solver {
        let others = Cost::NAMED.map(|(_, cost)| first.with_cost(cost));
        Solver { simplifiers: [first].into_iter().chain(others).collect(), kinematics, read, write }
    }

    /// The `id` of a line, and its result.
    pub fn solve(&self, number: usize, line: Result<&str>) -> (Value, Result<Simplified>) {
        let refuse = |error: serde_json::Error| {
            let message = error.to_string().replace(" at line 1 column", " at column");
            Error::new(format!("line {number} is not a valid record: {message}"))
        };
        match line.and_then(|line| serde_json::from_str::<Value>(line).map_err(refuse)) {
            Ok(value @ Value::Object(_)) => {
                (value["id"].clone(), Record::deserialize(&value).map_err(refuse).and_then(|record| self.simplify(record)))
            }
            Ok(_) => (Value::Null, Err(Error::new(format!("line {number} is not a JSON object")))),
            Err(error) => (Value::Null, Err(error)),
        }
    }

    fn simplify(&self, record: Record) -> Result<Simplified> {
        let flags = self.kinematics.clone();
        let kinematics = KinematicsFlags {
            legs: flags.legs.filter(|_| record.conserve.is_none()),
            conserve: record.conserve.or(flags.conserve),
            massless: record.massless.unwrap_or(flags.massless),
            massive: record
                .massive
                .map_or(flags.massive, |all| all.iter().map(|(momentum, mass)| format!("{momentum}={mass}")).collect()),
            vectors: record.vectors.unwrap_or(flags.vectors),
            ndim: record.ndim.unwrap_or(flags.ndim),
            decompose: record.decompose.map_or(flags.decompose, |all| all.iter().map(|four| four.join(",")).collect()),
        };
        let cost = record.cost.map(|name| name.parse::<Cost>()).transpose()?;
        let simplifier = self
            .simplifiers
            .iter()
            .find(|simplifier| cost.as_ref() == Some(&simplifier.options.cost))
            .unwrap_or(&self.simplifiers[0]);
        simplifier.simplify(&self.read.one("input", &record.input)?, &kinematics.kinematics()?)
    }

    /// The answer to a line, and whether it is a result.
    pub fn answer(&self, number: usize, line: Result<&str>) -> (String, bool) {
        let started = Instant::now();
        let (id, result) = self.solve(number, line);
        let answer = result.and_then(|result| {
            let (output, seconds) = (self.write.text(result.expression(), &self.read, Notation::Form)?, started.elapsed().as_micros() as f64 / 1e6);
            let mut answer = json!({"id": id, "output": output, "size_in": result.size_before(), "size_out": result.size(), "seconds": seconds});
            let step = |step: &Step| {
                let mut entry = json!({"rule": step.rule, "expr": self.write.text(&result.expression().with_tree(step.expr.clone()), &self.read, Notation::Form)?});
                step.is_computed().then(|| entry["checked"] = "numerically".into());
                Ok(entry)
            };
            if !result.steps.is_empty() {
                answer["steps"] = result.steps.iter().map(step).collect::<Result<_>>()?;
            }
            Ok(answer)
        });
        let solved = answer.is_ok();
        (answer.unwrap_or_else(|error| json!({"id": id, "error": error.to_string()})).to_string(), solved)
    }
}
