//! `Root`, and what is taken from a series: `Series`, `SeriesCoefficient`, `Residue` and `Limit`.

use super::{
    Worker,
    replace::{Frame, Substitution},
    series::Series,
};
use crate::{
    expr::{AtomId, Coeff, Error, Expr, OnShell, Poly, Result, Wanted, limits},
    notation::constant::constant,
};

/// At a point that is not understood, a pole would go unseen.
fn check_point(point: &Expr, variable: &Expr, operand: &Expr, seeks_pole: bool) -> Result<()> {
    if let Some(inside) =
        point.find(&|node| node.as_name().is_some() && node.as_name() == variable.as_name())
    {
        // In `Root(Y,z)` and its kin, the variable is bound.
        if point.find(&Expr::is_on_shell).is_none() {
            return Err(Error::at(
                inside.span,
                "the point may not depend on the variable",
            ));
        }
    }
    let is_unknown = |node: &Expr| {
        let is_opaque = match node.as_name() {
            Some(name) => name.verbatim_text().is_some() || name.looks_like_i(),
            None => node.as_opaque_call().is_some() && !node.is_root(),
        };
        is_opaque
            && operand
                .find(&|other| other.name_or_opaque_head() == node.name_or_opaque_head())
                .is_none()
    };
    match point.find(&is_unknown).filter(|_| seeks_pole) {
        Some(unknown) => Err(Error::at(
            unknown.span,
            "this is opaque, so it is not known whether a pole lies there",
        )),
        None => Ok(()),
    }
}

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

    /// A series does not commute with a replacement that moves a pole onto its point. So it is taken at general
    /// values first, unless it holds a tree that has a meaning only in the frame.
    pub(super) fn expansion(
        &mut self,
        wanted: Wanted,
        args: &[Expr],
        frame: &Frame,
    ) -> Result<Poly> {
        let is_tree = |node: &Expr| node.as_on_shell() == Some(OnShell::Tree);
        match self.expansion_in(wanted, args, &Frame::default()) {
            Ok(general) => Substitution::new(&mut self.algebra, frame).sum(&general),
            Err(_)
                if !frame.legs.is_empty()
                    && args.iter().any(|arg| arg.find(&is_tree).is_some()) =>
            {
                self.expansion_in(wanted, args, frame)
            }
            Err(error) => Err(error),
        }
    }

    fn expansion_in(&mut self, wanted: Wanted, args: &[Expr], frame: &Frame) -> Result<Poly> {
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
        check_point(
            around,
            variable,
            operand,
            wanted == Wanted::Residue || order < 0,
        )?;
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
