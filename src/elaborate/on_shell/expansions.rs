//! `Root`, and what is taken from a series: `Series`, `SeriesCoefficient`, `Residue` and `Limit`.

use super::{Worker, replace::Frame, series::Series};
use crate::{
    expr::{AtomId, Coeff, Error, Expr, OnShell, Poly, Result, Wanted, limits},
    notation::constant::constant,
};

impl Worker<'_> {
    /// The operand with a symbol in place of the variable that stands nowhere else, and that symbol.
    fn function_of(
        &mut self,
        operand: &Expr,
        variable: &Expr,
        frame: &Frame,
    ) -> Result<(Poly, AtomId)> {
        let (name, bound) = (self.variable(variable)?, self.fresh_symbol());
        Ok((
            self.scalar(operand, &frame.with_symbol(name, Poly::atom(bound)))?,
            bound,
        ))
    }

    pub(super) fn root(&mut self, line: &Expr, variable: &Expr, frame: &Frame) -> Result<Poly> {
        let (value, z) = self.function_of(line, variable, frame)?;
        let mut series = Series::new(&mut self.algebra, z, Some(Poly::ZERO));
        let (start, slope) = (
            series.coefficient(&value, 0)?,
            series.coefficient(&value, 1)?,
        );
        let rest = value.sub(&start).sub(&slope.mul(&Poly::atom(z)));
        match (self.algebra.is_zero(&rest), slope.is_zero()) {
            (false, _) => Err(Error::at(line.span, "this is not linear in the variable")),
            (_, true) => Err(Error::at(
                line.span,
                "this does not depend on the variable, so it has no root",
            )),
            _ => self
                .algebra
                .quotient(&start.scale(&Coeff::from(-1)), &slope),
        }
    }

    pub(super) fn expansion(
        &mut self,
        wanted: Wanted,
        args: &[Expr],
        frame: &Frame,
    ) -> Result<Poly> {
        let [operand, variable, around, order @ ..] = args else {
            return Err(Error::new("this needs a variable and a point"));
        };
        let as_integer = |order: &Expr| {
            let integer = constant(order).and_then(|order| order.to_integer());
            let small = integer.filter(|order| order.unsigned_abs() <= limits::DEGREE);
            small.ok_or_else(|| {
                Error::at(
                    order.span,
                    format!("the order must be an integer up to {}", limits::DEGREE),
                )
            })
        };
        let order = order.first().map_or(Ok(0), as_integer)? as i32;
        let centre = match around.as_on_shell() {
            Some(OnShell::Infinity) => None,
            _ => Some(self.scalar(around, frame)?),
        };
        let (value, z) = self.function_of(operand, variable, frame)?;
        let here = self.scalar(variable, frame)?;
        let mut series = Series::new(&mut self.algebra, z, centre.clone());
        let lowest = series.lowest(&value)?;
        match (wanted, centre) {
            (Wanted::Coefficient, _) => series.coefficient(&value, order),
            (Wanted::Residue, Some(_)) => series.coefficient(&value, -1),
            (Wanted::Residue, None) => Ok(series.coefficient(&value, 1)?.scale(&Coeff::from(-1))),
            (Wanted::Limit, _) => {
                for power in lowest..0 {
                    if !series.coefficient(&value, power)?.is_zero() {
                        return Err(Error::new(format!(
                            "this limit diverges, with a pole of order {}",
                            -power
                        )));
                    }
                }
                series.coefficient(&value, 0)
            }
            (Wanted::Series, centre) => {
                // The highest comes first, so that one past the limit is refused at once.
                let each = (lowest..=order)
                    .rev()
                    .map(|power| Ok((power, series.coefficient(&value, power)?)));
                let coefficients: Vec<_> = each.collect::<Result<_>>()?;
                let step = match centre.map(|centre| self.algebra.factor(centre)) {
                    Some(centre) => self.algebra.factor(here.sub(&centre)),
                    None => self.algebra.inverse(&here)?,
                };
                let mut terms = Vec::new();
                for (power, coefficient) in
                    coefficients.into_iter().filter(|term| !term.1.is_zero())
                {
                    let raised = self.algebra.store.power(step.clone(), power)?;
                    terms.extend(self.algebra.factor(coefficient).mul(&raised));
                }
                Ok(terms.into())
            }
        }
    }
}
