//! One of several assignments, with the earlier ones put in.
//!
//! The result is that of writing each definition out wherever it is used. A long one that is used
//! more than once is simplified first where that changes nothing, so that a chain of definitions
//! grows with what they are, not with how they are written.

mod known;
mod needed;
mod substitution;

use itertools::Itertools;

use super::{Expression, Simplifier};
use crate::{
    expr::{Expr, Kinematics, Result},
    notation::{self, sexp},
};
use substitution::Substitution;

/// The text by which a left side and its uses are compared. The i of a literal such as `2j` has no place, and is no use of a name.
fn key(node: &Expr) -> Option<String> {
    let is_literal =
        node.as_name().is_some_and(|name| &**name == "i_") && node.span == Default::default();
    let is_assignable = node.name_or_opaque_head().is_some() || node.place(0).is_some();
    (is_assignable && !is_literal).then(|| sexp::print(node))
}

impl Expression {
    /// The left side of an assignment, as a formula of its text would have it.
    pub(super) fn left_side(&self) -> Option<Expr> {
        let label = self.label.as_ref()?;
        // A statement function of MCFM's, such as `zab2`, was put in as the text was read.
        self.read_beside(&label.name)
            .filter(|left| label.dummies.is_empty() || left.as_opaque_call().is_some())
    }

    fn read_beside(&self, text: &str) -> Option<Expr> {
        let read = notation::read(text, &mut self.style.for_answer(self.notation()), false);
        read.ok()?.pop().map(|statement| statement.tree)
    }
}

impl Simplifier {
    /// The last assignment to a name, and the kinematics to read it with.
    pub(crate) fn defined(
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
