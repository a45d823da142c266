//! Which names an expression uses as momenta.

use std::collections::{BTreeMap, BTreeSet};

use itertools::Itertools;

use super::{Error, Expr, Name, Result, Span};

/// Momenta, each with the place where it first stands.
#[derive(Clone, Debug, Default)]
pub struct Uses {
    /// The labels of spinors.
    pub ends: BTreeMap<Name, Span>,
    /// Vectors of any kind.
    pub vectors: BTreeMap<Name, Span>,
    /// Those among them that a cut fixes, and that are therefore no legs.
    pub loops: BTreeSet<Name>,
}

impl Uses {
    pub fn holds(&self, name: &Name) -> bool {
        self.ends.contains_key(name) || self.vectors.contains_key(name)
    }

    /// Notes the label at the end of a bracket.
    pub fn note_end(&mut self, label: &Expr) {
        if let Some(name) = label.as_name().filter(|name| !self.ends.contains_key(name)) {
            self.ends.insert(name.clone(), label.span);
        }
    }

    pub fn note_vector(&mut self, name: &Name, span: Span) {
        if !self.vectors.contains_key(name) {
            self.vectors.insert(name.clone(), span);
        }
    }

    /// The names of legs 1 to `count`: the family of numbered momenta that has most of them.
    pub(super) fn legs<'a>(
        &'a self,
        count: usize,
        declared: impl Iterator<Item = &'a Name>,
    ) -> Result<Vec<Name>> {
        let is_leg = |name: &&Name| {
            name.stem_and_digits()
                .1
                .parse()
                .is_ok_and(|label: usize| (1..=count).contains(&label))
        };
        let all = self
            .ends
            .keys()
            .chain(self.vectors.keys())
            .chain(declared)
            .filter(|name| !self.loops.contains(*name))
            .unique();
        let families = all
            .filter(is_leg)
            .counts_by(|name| name.stem_and_digits().0);
        let rank = |stem: &str| ["p", "k"].contains(&stem);
        let stem = match families
            .into_iter()
            .sorted()
            .max_set_by_key(|&(stem, members)| (members, rank(stem)))[..]
        {
            [] if self.ends.keys().any(|end| !self.loops.contains(end)) => {
                return Err(Error::new(format!(
                    "no momentum here is numbered from 1 to {count}: name the legs with --conserve"
                )));
            }
            [] => "k",
            [(stem, _)] => stem,
            [(a, _), (b, _), ..] => {
                return Err(Error::new(format!(
                    "the legs could be {a}1, {a}2, … or {b}1, {b}2, …: name them with --conserve"
                )));
            }
        };
        Ok((1..=count)
            .map(|label| format!("{stem}{label}").as_str().into())
            .collect())
    }
}
