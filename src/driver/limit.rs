//! The leading term of an expression in a soft or a collinear limit.

use std::sync::Arc;

use super::{Expression, options::LimitOptions};
use crate::{
    elaborate::{Limit, Typed, leading_term},
    expr::{Error, Name, Result},
    passes::dirac_algebra,
};

impl Expression {
    /// The massless momentum with this name, or else the only one with this number.
    fn leg(&self, text: &str) -> Result<Name> {
        let (name, kinematics) = (Name::of_momentum(text.trim()), &self.kinematics);
        let has_number = |other: &&Name| other.stem_and_digits().1 == text.trim();
        let numbered: Vec<_> = kinematics.roles().keys().filter(has_number).collect();
        let leg = match numbered[..] {
            [only] => only,
            _ => self.style.synonyms.get(&name).unwrap_or(&name),
        };
        match kinematics.is_massless(leg) {
            true => Ok(leg.clone()),
            false => Err(Error::new(format!(
                "{text} is no massless momentum of this expression"
            ))),
        }
    }

    /// A settled expression in the limit that the options name, if they name one.
    pub(crate) fn in_limit(self, options: &LimitOptions) -> Result<Expression> {
        let limit = match (&options.soft, &options.collinear[..]) {
            (None, []) => return Ok(self),
            (Some(leg), []) => Limit::Soft(self.leg(leg)?),
            (None, [first, second]) => Limit::Collinear([self.leg(first)?, self.leg(second)?]),
            _ => {
                return Err(Error::new(
                    "a limit is either --soft with one leg, or --collinear with two",
                ));
            }
        };
        let term = leading_term(&self.tree, &self.kinematics, &limit, dirac_algebra)
            .map_err(|error| self.locate(error))?;
        let kinematics = term.approach.kinematics.resolved()?;
        let (whole, mut with_bound) = match self.typed.as_deref() {
            Some(typed) => (
                typed.whole.as_ref(),
                typed.kinematics.with_law(kinematics.conserved().to_vec()),
            ),
            None => (Some(&self.tree), kinematics.clone()),
        };
        for (name, role) in kinematics.roles() {
            with_bound.imply([name.clone()], role);
        }
        let typed = Typed {
            whole: whole.map(|tree| Arc::new(term.as_operations(tree))),
            on_shell: Some(Arc::new(term.as_operations(&self.tree))),
            kinematics: with_bound,
        };
        let order = term.order();
        Ok(Expression {
            tree: Arc::new(term.tree),
            kinematics,
            typed: Some(Arc::new(typed)),
            order: Some(order),
            ..self
        })
    }
}
