//! The rules of a run.

use std::{
    path::Path,
    sync::{Arc, LazyLock},
};

use itertools::Itertools;

use super::{Body, Builtin, Origin, Rule, compile::compile};
use crate::expr::{Error, Result, limits};

const BUILT_IN: [(&str, &str); 8] = [
    ("schouten", include_str!("../../rules/schouten.rules")),
    ("momentum", include_str!("../../rules/momentum.rules")),
    ("massive", include_str!("../../rules/massive.rules")),
    ("dimension", include_str!("../../rules/dimension.rules")),
    ("chisholm", include_str!("../../rules/chisholm.rules")),
    ("algebra", include_str!("../../rules/algebra.rules")),
    ("chains", include_str!("../../rules/chains.rules")),
    ("computed", include_str!("../../rules/computed.rules")),
];

/// Instances on which a rule is tried as it is loaded.
const TRIALS_ON_LOAD: usize = 24;

/// A set of rules, in groups. The default is the set that is built in.
///
/// ```
/// use spinegg::Rules;
///
/// let schouten = "(identity schouten (* (Spa2 ?i ?j) (Spa2 ?k ?l))
///                   (+ (* (Spa2 ?i ?l) (Spa2 ?k ?j)) (* (Spa2 ?i ?k) (Spa2 ?j ?l))))";
/// let only_mine = Rules::none().with("mine.rules", schouten)?;
/// let identities_alone = Rules::default().without("computed")?;
/// # Ok::<(), spinegg::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Rules(pub(crate) Vec<Arc<Rule>>);

impl Default for Rules {
    fn default() -> Rules {
        static DEFAULT: LazyLock<Rules> = LazyLock::new(|| {
            let files = BUILT_IN.iter().map(|(group, text)| {
                Rules::read(&format!("{group}.rules"), text)
                    .expect("the built-in rules compile")
                    .0
            });
            Rules(files.flatten().collect())
        });
        DEFAULT.clone()
    }
}

impl Rules {
    /// No rules: only like terms are collected.
    pub fn none() -> Rules {
        Rules(Vec::new())
    }

    /// The rules of one file, not yet tested.
    pub(crate) fn read(path: &str, text: &str) -> Result<Rules> {
        if text.len() > limits::INPUT_BYTES {
            return Err(Error::new(format!(
                "{path} is longer than {} MiB, which is the limit",
                limits::INPUT_BYTES >> 20
            )));
        }
        let group = Path::new(path)
            .file_stem()
            .map_or(path.into(), |stem| stem.to_string_lossy().into_owned());
        let origin = Arc::new(Origin {
            path: path.into(),
            group,
            text: text.into(),
        });
        let rules = compile(&origin).and_then(|rules| {
            match rules.iter().duplicates_by(|rule| &rule.name).next() {
                Some(twin) => Err(Error::at(
                    twin.span,
                    format!("this file already has a rule named {}", twin.name),
                )),
                None => Ok(rules),
            }
        });
        Ok(Rules(
            rules
                .map_err(|error| error.in_source(path, text))?
                .into_iter()
                .map(Arc::new)
                .collect(),
        ))
    }

    /// Adds the rules of a file with this path and text. Its name, without the extension, is
    /// their group. A rule takes the place of an earlier one of the same name.
    ///
    /// Each is tried on random instances first, and a false one is refused.
    pub fn with(mut self, path: &str, text: &str) -> Result<Rules> {
        for rule in Rules::read(path, text)?.0 {
            // One that names its momenta may hold for the kinematics of a run alone, and is tested there.
            if rule.identity().is_some_and(|identity| {
                identity
                    .variables
                    .iter()
                    .all(|var| var.name.starts_with('?'))
            }) {
                rule.check(TRIALS_ON_LOAD, 0)?;
            }
            match self.0.iter_mut().find(|known| known.name == rule.name) {
                Some(known) => *known = rule,
                None => self.0.push(rule),
            }
        }
        Ok(self)
    }

    /// Leaves out a group or a rule.
    pub fn without(mut self, name: &str) -> Result<Rules> {
        self.check_name(name)?;
        self.0.retain(|rule| !rule.is_named(name));
        Ok(self)
    }

    /// Refuses a name that is no rule and no group, neither among these nor built in.
    pub(crate) fn check_name(&self, name: &str) -> Result<()> {
        let built_in = Rules::default();
        if (self.0.iter().chain(&built_in.0)).any(|rule| rule.is_named(name)) {
            return Ok(());
        }
        let groups = self.0.iter().map(|rule| &rule.origin.group).unique();
        Err(Error::new(format!(
            "no group or rule is named `{name}`; the groups are {}",
            groups.format(", ")
        )))
    }

    /// The rule that loads a rewrite which is written in Rust.
    pub(crate) fn builtin(&self, builtin: Builtin) -> Option<&Rule> {
        let mut rules = self.0.iter().map(Arc::as_ref);
        rules.find(|rule| matches!(rule.body, Body::Builtin(loaded) if loaded == builtin))
    }
}
