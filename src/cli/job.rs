//! The flags of a search as values, for the records of a batch and for other languages.

use std::sync::atomic::Ordering;

use clap::{Args, FromArgMatches, parser::ValueSource};
use serde_json::{Map as Object, Value};

use super::{
    flags::{KinematicsFlags, ReadFlags, Reader, RuleFlags, SearchFlags},
    output::{Layout, Target, WriteFlags},
};
use crate::{
    api::{Expression, Simplified, Simplifier},
    cost::Cost,
    expr::{Error, Result},
    rules::Rules,
};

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

/// The arguments that an option stands for.
fn arguments(name: &str, value: &Value) -> Vec<String> {
    let flag = match name {
        "n" => "--legs".into(),
        _ => format!("--{}", name.replace('_', "-")),
    };
    let text = |value: &Value| value.as_str().map_or(value.to_string(), String::from);
    let item = |own: &Value| match own.as_array().filter(|_| name == "decompose") {
        Some(four) => arguments(
            name,
            &four.iter().map(text).collect::<Vec<_>>().join(",").into(),
        ),
        None => arguments(name, own),
    };
    match value {
        Value::Null | Value::Bool(false) => Vec::new(),
        Value::Bool(true) => vec![flag],
        Value::Array(all) => all.iter().flat_map(item).collect(),
        Value::Object(pairs) => pairs
            .iter()
            .map(|(key, own)| format!("{flag}={key}={}", text(own)))
            .collect(),
        _ => vec![format!("{flag}={}", text(value))],
    }
}

fn first_line(error: clap::Error) -> Error {
    Error::new(
        error
            .to_string()
            .lines()
            .next()
            .unwrap_or_default()
            .trim_start_matches("error: "),
    )
}

fn matches(own: &Object<String, Value>) -> Result<clap::ArgMatches> {
    if let Some(name) = ["output", "help"]
        .into_iter()
        .find(|name| own.contains_key(*name))
    {
        return Err(Error::new(format!("{name} cannot be set here")));
    }
    let command = Options::augment_args(clap::Command::new("options").no_binary_name(true));
    command
        .try_get_matches_from(own.iter().flat_map(|(name, value)| arguments(name, value)))
        .map_err(first_line)
}

impl Options {
    pub fn update(&mut self, own: &Object<String, Value>) -> Result<()> {
        let mut matches = matches(own)?;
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

/// `spinegg simplify` and `spinegg equal` on texts, with their flags. It is for bindings to other languages.
///
/// ```
/// let job = spinegg::Job::from_json(r#"{"legs": 4, "to": "form"}"#)?;
/// let result = job.simplify("<12>[23] + <14>[43] + <13>")?;
/// assert_eq!(job.write(&result, None)?, "Spa2(k1,k3)");
/// assert_eq!(job.write(&result, Some("unicode"))?, "⟨13⟩");
/// assert!(job.equal("<12>[21]", "<34>[43]")?);
/// # Ok::<(), spinegg::Error>(())
/// ```
pub struct Job {
    pub(super) options: Options,
    pub(super) simplifier: Simplifier,
    pub(super) reader: Reader,
    layout: Layout,
}

impl Job {
    /// With these rules in place of the built-in ones.
    pub(super) fn new(options: Options, rules: Rules, layout: Layout) -> Result<Job> {
        let mut simplifier = options
            .search
            .simplifier(options.rules.applied_to(rules)?)?;
        simplifier.options.explain = options.explain;
        simplifier.page = options
            .write
            .page(&options.read, layout, options.search.symmetries);
        Ok(Job {
            reader: options.read.reader()?,
            options,
            simplifier,
            layout,
        })
    }

    /// Takes an object of flags by their names, as the key `spinegg` of a batch record does.
    pub fn from_json(options: &str) -> Result<Job> {
        let own = serde_json::from_str(options)
            .map_err(|error| Error::new(format!("the options are no JSON object: {error}")))?;
        let options = Options::from_arg_matches(&matches(&own)?).map_err(first_line)?;
        Job::new(options, Rules::default(), Layout::Line)
    }

    /// Ends the searches of this job, on any thread, with their best forms so far.
    pub fn interrupt(&self) {
        self.simplifier
            .control
            .interrupted
            .store(true, Ordering::Relaxed);
    }

    /// On threads of its own, which have room for the deepest input, and of which none is left for a fork to lose.
    fn run<T: Send>(&self, work: impl FnOnce() -> Result<T> + Send) -> Result<T> {
        super::threads::pool(self.options.search.threads)?.install(work)
    }

    fn read(&self, text: &str, simplifier: &Simplifier) -> Result<Expression> {
        self.reader.settled(
            "input",
            text,
            &self.options.kinematics.kinematics()?,
            simplifier,
        )
    }

    /// The checked result for a text.
    pub fn simplify(&self, text: &str) -> Result<Simplified> {
        self.run(|| {
            let (simplifier, Options { search, write, .. }) =
                (self.simplifier.started(), &self.options);
            let input = self.read(text, &simplifier)?;
            let simplifier = match search.counts_marks(write, &input) {
                true => simplifier.cost(Cost::Length),
                false => simplifier,
            };
            let result = simplifier.search(&input, &mut |_, _, _| {})?;
            self.text(&result, write).map(|_| result)
        })
    }

    /// A result again, without its steps and statistics, from its input and from [`Job::write`] in `notation`. It is checked anew.
    pub fn restore(&self, text: &str, result: &str, notation: &str) -> Result<Simplified> {
        let notation = notation.parse()?;
        self.run(|| {
            let other_sign = self.options.read.sign_convention;
            self.simplifier.restore(
                &self.read(text, &self.simplifier)?,
                result,
                notation,
                other_sign,
            )
        })
    }

    /// A result on one line, as the flag `--to` would have it, or else as the options say. The text is checked.
    pub fn write(&self, result: &Simplified, to: Option<&str>) -> Result<String> {
        let mut flags = self.options.write.clone();
        flags.to = to.map(str::parse::<Target>).transpose()?.or(flags.to);
        self.run(|| self.text(result, &flags))
    }

    fn text(&self, result: &Simplified, flags: &WriteFlags) -> Result<String> {
        flags
            .text(
                result.expression(),
                Some(&result.check),
                &self.options.read,
                self.layout,
            )
            .map(|own| own.0)
    }

    /// Whether two texts are equal.
    pub fn equal(&self, left: &str, right: &str) -> Result<bool> {
        self.run(|| {
            let mut kinematics = self.options.kinematics.kinematics()?;
            let left = self
                .reader
                .one("the first", left, &mut kinematics, &self.simplifier)?;
            let right = self
                .reader
                .one("the second", right, &mut kinematics, &self.simplifier)?;
            self.simplifier.equal(&left, &right, &kinematics)
        })
    }
}
