//! Fractions in LaTeX. None stands inside another, and no whole numerator or denominator has parentheses.

use super::{Fraction, Printer, fraction::Factors};
use crate::expr::{Coeff, Expr, Kind, Result};

/// The factors of a term, by where they are set.
pub struct Stack<'a> {
    pub above: Vec<(&'a Expr, i32)>,
    pub below: Vec<(&'a Expr, i32)>,
    /// These follow the fraction. One from the denominator has a negative power.
    pub behind: Vec<(&'a Expr, i32)>,
}

impl<'a> Stack<'a> {
    /// Factors that must go behind the fraction take all that follow them along, unless those surely commute.
    pub fn new(
        above: &Factors<'a>,
        below: &Factors<'a>,
        mut goes_behind: impl FnMut(&Expr) -> bool,
    ) -> Stack<'a> {
        let mut stack = Stack {
            above: Vec::new(),
            below: Vec::new(),
            behind: Vec::new(),
        };
        for &(base, power) in above {
            let commutes =
                base.is_chain() || matches!(base.kind, Kind::Invariant(_) | Kind::Polygon(..));
            match (!stack.behind.is_empty() && !commutes) || goes_behind(base) {
                true => stack.behind.push((base, power)),
                false => stack.above.push((base, power)),
            }
        }
        for &(base, power) in below {
            match goes_behind(base) {
                true => stack.behind.push((base, -power)),
                false => stack.below.push((base, power)),
            }
        }
        stack
    }

    /// Takes the number into a fraction that would have 1 or i on top, and tells whether it did.
    pub fn take_in(&mut self, number: &'a Integers) -> bool {
        let is_i = |factor: &(&Expr, i32)| factor.0.as_name().is_some_and(|name| &**name == "i_");
        let is_wanted = !self.below.is_empty() && self.above.first().is_none_or(is_i);
        if is_wanted {
            for (side, integer) in [&mut self.above, &mut self.below]
                .into_iter()
                .zip(&number.0)
            {
                side.splice(..0, integer.iter().map(|integer| (integer, 1)));
            }
        }
        is_wanted
    }
}

/// The numerator and the denominator of a number, unless they are 1.
pub struct Integers([Option<Expr>; 2]);

impl Integers {
    pub fn of(number: &Coeff) -> Integers {
        let (above, below) = number.parts();
        Integers([above, below].map(|part| (!part.is_one()).then(|| Expr::num(part))))
    }
}

/// Whether a factor has a `\frac` in it.
pub fn holds_fraction(factor: &Expr) -> bool {
    let is_fraction = |node: &Expr| match &node.kind {
        Kind::Num(number) => !number.parts().1.is_one(),
        Kind::Pow(_, power) => *power < 0,
        _ => false,
    };
    factor.find(&is_fraction).is_some()
}

impl Printer<'_, '_> {
    pub(super) fn stacked(
        &mut self,
        term: &Fraction,
        factors: fn(&mut Self, &Factors) -> Result<()>,
    ) -> Result<()> {
        let number = term.coefficient().abs();
        let integers = Integers::of(&number);
        let mut stack = Stack::new(&term.above, &term.below, holds_fraction);
        if !stack.take_in(&integers) && !number.is_one() {
            self.number(&number);
            self.put("\\,");
        }
        let Stack {
            above,
            below,
            behind,
        } = stack;
        if below.is_empty() {
            return factors(self, &[above, behind].concat());
        }
        self.frac(&above, &below, factors)?;
        self.put(if behind.is_empty() { "" } else { "\\," });
        factors(self, &behind)
    }

    pub(super) fn frac(
        &mut self,
        above: &Factors,
        below: &Factors,
        factors: fn(&mut Self, &Factors) -> Result<()>,
    ) -> Result<()> {
        self.put("\\frac");
        for (side, print) in [(above, factors), (below, Self::factors)] {
            self.put("{");
            match side {
                [] => self.put("1"),
                [(sum, 1)] if matches!(sum.kind, Kind::Sum(_)) => self.sum(sum)?,
                _ => print(self, side)?,
            }
            self.put("}");
        }
        Ok(())
    }
}
