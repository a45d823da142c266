//! One of several assignments, with the earlier ones put in.
//!
//! The result is that of writing each definition out wherever it is used. A long one that is used
//! more than once is simplified first where that changes nothing, so that a chain of definitions
//! grows with what they are, not with how they are written.

mod function;
mod known;
mod needed;
mod substitution;

use itertools::Itertools;

use super::{Driver, Expression};
use crate::expr::{Kinematics, Result};
use substitution::Substitution;

impl Driver {
    /// The last assignment to a name, and the kinematics to read it with.
    pub fn defined(
        &self,
        all: &[Expression],
        name: &str,
        declared: &Kinematics,
    ) -> Result<(Expression, Kinematics)> {
        let definitions = needed::up_to(all, name)?;
        let declared = known::with_vanishing_masses(&definitions, declared);
        let mut done = Substitution::of(&definitions, self, &declared, None)?;
        let mut kinematics = declared.clone();
        if !done.simplified.is_empty() {
            // A part may imply less than the whole: which names are vectors, and which are the legs.
            let parts = done
                .simplified
                .iter()
                .map(|part| &part.typed)
                .chain([&done.result]);
            let whole = Expression::settle(&parts.collect_vec(), &declared)?
                .swap_remove(0)
                .kinematics;
            if done
                .simplified
                .iter()
                .any(|part| part.kinematics != whole || !part.may_be_relabelled)
            {
                done = Substitution::of(&definitions, self, &declared, Some(&whole))?;
            }
            if !done.simplified.is_empty() {
                kinematics = whole;
            }
        }
        known::check_assignments(&definitions, &done.result, self, &kinematics)?;
        Ok((done.result, kinematics))
    }
}
