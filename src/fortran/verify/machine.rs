//! Runs statements in a field, one operation after the other.

use super::change::Change;
use crate::{
    expr::Map,
    fortran::meaning::{Formula, Point},
    numeric::Field,
};

/// It works in `F`, on inputs that are rounded from `G`.
pub struct Machine<F: Field, G: Field> {
    field: F,
    round: fn(G::El) -> F::El,
    variables: Map<u64, Option<F::El>>,
}

impl<F: Field, G: Field> Machine<F, G> {
    pub fn new(field: F, round: fn(G::El) -> F::El) -> Self {
        Machine {
            field,
            round,
            variables: Map::default(),
        }
    }

    /// The value of the new statements. Their variables keep their values for later changes.
    pub fn run(&mut self, change: &Change, point: &mut Point<G>) -> Option<F::El> {
        for (key, formula) in &change.steps {
            let value = self.value(formula, point);
            self.variables.insert(*key, value);
        }
        self.value(&change.new, point)
    }

    /// `None` at a pole.
    pub fn value(&self, formula: &Formula, point: &mut Point<G>) -> Option<F::El> {
        let field = self.field;
        match formula {
            Formula::Number { value, .. } => field.rational(value),
            Formula::Input(input) => match self.variables.get(&input.key) {
                Some(&known) => known,
                None => Some((self.round)(point.drawn(input.key))),
            },
            Formula::Bracket(table, legs) => {
                Some((self.round)(point.bracket(*table, legs.each_ref())))
            }
            Formula::Apply {
                argument, result, ..
            } => {
                // Any function will do that has no symmetry, and keeps the relative error of its argument.
                let [a, b] = [0, 1].map(|at| (self.round)(point.drawn(result.key ^ at)));
                let x = self.value(argument, point)?;
                Some(field.mul(field.mul(x, x), field.add(a, field.mul(b, x))))
            }
            Formula::Sum(terms) => {
                terms
                    .iter()
                    .try_fold(field.zero(), |so_far, (is_negative, term)| {
                        let term = self.value(term, point)?;
                        Some(if *is_negative {
                            field.sub(so_far, term)
                        } else {
                            field.add(so_far, term)
                        })
                    })
            }
            Formula::Product(factors) => {
                factors
                    .iter()
                    .try_fold(field.one(), |so_far, (divides, factor)| {
                        let factor = self.value(factor, point)?;
                        if *divides {
                            field.div(so_far, factor)
                        } else {
                            Some(field.mul(so_far, factor))
                        }
                    })
            }
            Formula::Power(base, power) => {
                let raised = field.pow(self.value(base, point)?, power.unsigned_abs().into());
                if *power < 0 {
                    field.inv(raised)
                } else {
                    Some(raised)
                }
            }
        }
    }
}
