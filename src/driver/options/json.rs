//! Options from a JSON object, whose keys are the names of the flags.

use std::{fmt::Display, str::FromStr};

use itertools::Itertools;
use serde_json::{Map as Object, Value};

use super::{
    FitOptions, Options, fit,
    kinematics::DIRAC_SIGNS,
    search::{self, PASSES, SCHEMES},
};
use crate::expr::{Error, Result};

/// Options of which one object may set only one.
const RIVALS: [[&str; 2]; 2] = [["cost", "cost-file"], ["open", "close"]];

impl Options {
    /// Sets those that the object names. A key whose value is null, false or empty leaves its option as it is.
    pub fn update(&mut self, object: &Object<String, Value>) -> Result<()> {
        let mut names = Vec::new();
        for (key, value) in object {
            let name = key.replace('_', "-");
            if ["output", "help"].contains(&name.as_str()) {
                return Err(Error::new(format!("{name} cannot be set here")));
            }
            let given = Given::new(&name, value);
            if given.is_on || !given.texts.is_empty() {
                self.set(&given)?;
                names.push(name);
            }
        }
        let is_set = |name: &&str| names.iter().any(|set| set == name);
        match RIVALS.into_iter().find(|pair| pair.iter().all(is_set)) {
            Some([first, second]) => Err(Error::new(format!(
                "--{first} cannot be used with --{second}"
            ))),
            None => Ok(()),
        }
    }

    fn set(&mut self, given: &Given) -> Result<()> {
        let Options {
            explain,
            kinematics,
            limit,
            read,
            write,
            search,
            rules,
        } = self;
        match given.name {
            "explain" => *explain = given.switch()?,
            "n" | "legs" => kinematics.legs = given.one()?,
            "conserve" => kinematics.conserve = given.each()?,
            "massless" => kinematics.massless = given.list()?,
            "massive" => kinematics.massive = given.list()?,
            "dirac-sign" => kinematics.dirac_sign = given.one_of(&DIRAC_SIGNS)?,
            "lower-index" => kinematics.lower_index = given.list()?,
            "vectors" => kinematics.vectors = given.list()?,
            "ndim" => kinematics.ndim = given.list()?,
            "decompose" => kinematics.decompose = given.each()?,
            "indices" => kinematics.indices = given.list()?,
            "noncommuting" => kinematics.noncommuting = given.list()?,
            "soft" => limit.soft = given.one()?,
            "collinear" => limit.collinear = given.list()?,
            "from" => read.from = given.each()?.pop(),
            "sign-convention" => read.sign_convention = given.switch()?,
            "alias" => read.alias = given.list()?,
            "macros" => read.macros = given.each()?,
            "only" => read.only = given.one()?,
            "to" => write.to = given.one()?,
            "open" => write.open = given.switch()?,
            "close" => write.close = given.switch()?,
            "cost" => (search.cost, search.cost_file) = (given.one()?, None),
            "cost-file" => search.cost_file = given.one()?,
            "symmetries" => search.symmetries = given.switch()?,
            "passes" => search.passes = given.one_of(&PASSES)?,
            "scheme" => search.scheme.scheme = given.one_of(&SCHEMES)?,
            "effort" => search.effort = given.parsed(search::effort)?,
            "schedule" => (search.schedule, search.scheduler) = (given.each()?, Vec::new()),
            "scheduler" => (search.scheduler, search.schedule) = (given.list()?, Vec::new()),
            "node-limit" => search.node_limit = given.one()?,
            "iter-limit" => search.iter_limit = given.one()?,
            "time-limit" => search.time_limit = given.parsed(search::seconds)?,
            "threads" => search.threads = given.parsed(search::threads)?,
            "seed" => search.seed = given.one()?.unwrap_or_default(),
            "rules" => rules.rules = given.each()?,
            "no-default-rules" => rules.no_default_rules = given.switch()?,
            "without" => rules.without = given.list()?,
            name => return Err(Error::new(format!("there is no option --{name}"))),
        }
        Ok(())
    }
}

impl FitOptions {
    pub fn from_json(object: &Object<String, Value>) -> Result<FitOptions> {
        let mut options = FitOptions::default();
        for (key, value) in object {
            let name = key.replace('_', "-");
            let given = Given::new(&name, value);
            match given.name {
                "prime" => options.prime = given.all(given.items(), fit::prime)?,
                "letters" => options.letters = given.each()?,
                "samples" => options.samples = given.one()?,
                "max-samples" => options.max_samples = given.one()?,
                name => return Err(Error::new(format!("there is no option --{name}"))),
            }
        }
        Ok(options)
    }
}

/// The value of one key. A number may stand in quotes, and a list may be one text with commas.
struct Given<'a> {
    name: &'a str,
    is_on: bool,
    texts: Vec<String>,
}

impl<'a> Given<'a> {
    fn new(name: &'a str, value: &Value) -> Self {
        let mut given = Given {
            name,
            is_on: false,
            texts: Vec::new(),
        };
        given.add(value, false);
        given
    }

    fn add(&mut self, value: &Value, is_nested: bool) {
        let text = |value: &Value| value.as_str().map_or(value.to_string(), String::from);
        match value {
            Value::Null | Value::Bool(false) => {}
            Value::Bool(true) => self.is_on = true,
            Value::Array(four) if is_nested && self.name == "decompose" => {
                self.texts.push(four.iter().map(text).join(","))
            }
            Value::Array(items) => items.iter().for_each(|item| self.add(item, true)),
            Value::Object(pairs) => (self.texts).extend(
                pairs
                    .iter()
                    .map(|(key, value)| format!("{key}={}", text(value))),
            ),
            _ => self.texts.push(text(value)),
        }
    }

    fn refuse<T>(&self, reason: &str) -> Result<T> {
        Err(Error::new(format!("--{} {reason}", self.name)))
    }

    fn switch(&self) -> Result<bool> {
        match self.texts[..] {
            [] => Ok(true),
            _ => self.refuse("takes true or false"),
        }
    }

    fn all<'t, T, E: Display>(
        &self,
        texts: impl Iterator<Item = &'t str>,
        parse: impl Fn(&str) -> std::result::Result<T, E>,
    ) -> Result<Vec<T>> {
        if self.is_on {
            return self.refuse("takes a value, and not true");
        }
        let name = self.name;
        let invalid = |text, reason| format!("invalid value '{text}' for --{name}: {reason}");
        texts
            .map(|text| parse(text).map_err(|reason| Error::new(invalid(text, reason))))
            .collect()
    }

    fn each<T: FromStr<Err: Display>>(&self) -> Result<Vec<T>> {
        self.all(self.texts.iter().map(String::as_str), str::parse)
    }

    fn items(&self) -> impl Iterator<Item = &str> {
        self.texts.iter().flat_map(|text| text.split(','))
    }

    fn list<T: FromStr<Err: Display>>(&self) -> Result<Vec<T>> {
        self.all(self.items(), str::parse)
    }

    fn parsed<T, E: Display>(
        &self,
        parse: impl Fn(&str) -> std::result::Result<T, E>,
    ) -> Result<Option<T>> {
        let values = self.all(self.texts.iter().map(String::as_str), parse)?;
        (values.into_iter().at_most_one()).or_else(|_| self.refuse("takes only one value"))
    }

    fn one<T: FromStr<Err: Display>>(&self) -> Result<Option<T>> {
        self.parsed(str::parse)
    }

    fn one_of(&self, choices: &[&str]) -> Result<Option<String>> {
        self.parsed(|text| match choices.contains(&text) {
            true => Ok(text.to_string()),
            false => Err(format!("expected {}", choices.join(" or "))),
        })
    }
}

#[cfg(test)]
mod tests {
    use clap::Args;
    use serde_json::json;

    use super::*;

    fn read(object: Value) -> Result<Options> {
        let mut options = Options::default();
        options
            .update(object.as_object().unwrap())
            .map(|()| options)
    }

    #[test]
    fn every_flag_of_the_command_is_a_key() {
        let command = Options::augment_args(clap::Command::new("flags"));
        let flags = command.get_arguments().filter_map(|flag| flag.get_long());
        for flag in flags.filter(|&flag| flag != "output") {
            let refusal = read(json!({flag: true}))
                .err()
                .map(|error| error.to_string());
            let expected = format!("--{flag} takes a value, and not true");
            assert!(refusal.is_none_or(|text| text == expected), "{flag}");
        }
    }

    #[test]
    fn values_may_be_spelled_as_on_the_command_line() {
        let object = json!({
            "n": "5", "massless": ["k1,k2", 3], "massive": {"p": "m"}, "time_limit": 0.5,
            "decompose": [["P", "l", "q", "m"], "Q,r,s,M"], "open": false, "unknown": null,
        });
        let Options {
            kinematics, search, ..
        } = read(object).unwrap();
        assert_eq!(kinematics.legs, Some(5));
        assert_eq!(kinematics.massless, ["k1", "k2", "3"]);
        assert_eq!(kinematics.massive, ["p=m"]);
        assert_eq!(kinematics.decompose, ["P,l,q,m", "Q,r,s,M"]);
        assert_eq!(search.time_limit.unwrap().as_millis(), 500);
    }

    #[test]
    fn a_bad_option_is_named() {
        for (object, name) in [
            (json!({"efort": 1}), "--efort"),
            (json!({"effort": 4}), "--effort"),
            (json!({"legs": [4, 5]}), "--legs"),
            (json!({"symmetries": "yes"}), "--symmetries"),
            (json!({"open": true, "close": true}), "--close"),
        ] {
            let refusal = read(object).err().unwrap().to_string();
            assert!(refusal.contains(name), "{refusal}");
        }
    }
}
