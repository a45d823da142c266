//! What holds throughout one routine.

use itertools::Itertools;

use super::assumptions::Assumptions;
use crate::{
    expr::{Error, Result},
    fortran::read::{Kind, Routine, Scope, Type, assigned_name, words},
};

pub struct Setting<'a> {
    pub routine: &'a Routine,
    /// The routine's, with the new variables.
    pub scope: Scope,
    /// The precision in which statements are rewritten.
    pub kind: Kind,
    pub assumptions: Assumptions,
    /// No name that the routine knows begins like this.
    stem: String,
}

impl<'a> Setting<'a> {
    /// `None` if the routine works out no real or complex number of a known type.
    pub fn of(routine: &'a Routine, given: &Assumptions) -> Result<Option<Setting<'a>>> {
        let scope = &routine.scope;
        let kind_of = |name: &str| scope.type_of_name(name)?.kind().cloned();
        let targets = routine
            .body
            .iter()
            .filter_map(|own| assigned_name(&own.lower));
        let commonest = targets
            .filter_map(kind_of)
            .sorted()
            .dedup_with_count()
            .max();
        let of_brackets = kind_of("za").filter(|_| scope.is_array("za"));
        let Some(kind) = of_brackets.or(commonest.map(|own| own.1)) else {
            return Ok(None);
        };
        if kind.bytes.is_some_and(|bytes| bytes < 8) {
            return Err(Error::new(
                "in single precision, a merged denominator could overflow",
            ));
        }
        let mentioned = routine.body.iter().flat_map(|own| words(&own.lower));
        let names = scope
            .names()
            .chain(mentioned.map(|own| own.0))
            .chain([&*routine.name])
            .unique()
            .collect_vec();
        let mut stems = (1..).map(|count| format!("sp{}", "_".repeat(count)));
        let stem = stems.find(|stem| {
            ["r", "c"].iter().all(|sort| {
                let start = format!("{stem}{sort}");
                names.iter().all(|name| !name.starts_with(&start))
            })
        });
        let mut assumptions = given.within(routine)?;
        let is_same_kind = |name: &str| {
            kind_of(name)
                .and_then(|own| own.compare(&kind))
                .is_some_and(|own| own.is_eq())
        };
        assumptions.has_brackets &= is_same_kind("zb");
        assumptions.is_massless &= assumptions.has_brackets && is_same_kind("s");
        let stem = stem.unwrap_or_default();
        let mut scope = scope.clone();
        for (is_complex, letter) in [(false, 'r'), (true, 'c')] {
            scope.reserve(
                format!("{stem}{letter}"),
                Type::float(is_complex, kind.clone()),
            );
        }
        Ok(Some(Setting {
            routine,
            scope,
            kind,
            assumptions,
            stem,
        }))
    }

    /// The name of a new variable.
    pub fn temporary(&self, is_complex: bool, number: usize) -> String {
        format!(
            "{}{}{number}",
            self.stem,
            if is_complex { 'c' } else { 'r' }
        )
    }

    pub fn has_temporary(&self, text: &str) -> bool {
        words(text).any(|own| self.as_temporary(own.0).is_some())
    }

    /// For the name of a new variable, whether that is complex.
    pub fn as_temporary(&self, name: &str) -> Option<bool> {
        match name.strip_prefix(&self.stem)?.bytes().next()? {
            b'c' => Some(true),
            b'r' => Some(false),
            _ => None,
        }
    }
}
