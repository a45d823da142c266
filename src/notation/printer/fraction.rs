//! A term in the shape in which it is printed.

use crate::expr::{Coeff, Expr, Kind};

/// A term as a number, the factors in the numerator and in the denominator.
#[derive(Default)]
pub struct Fraction<'a> {
    pub number: Option<Coeff>,
    pub above: Vec<(&'a Expr, i32)>,
    pub below: Vec<(&'a Expr, i32)>,
}

impl<'a> Fraction<'a> {
    pub fn of(term: &'a Expr) -> Fraction<'a> {
        let mut fraction = Fraction::default();
        fraction.take(term, 1);
        fraction
    }

    pub fn coefficient(&self) -> Coeff {
        self.number.clone().unwrap_or(Coeff::ONE)
    }

    fn take(&mut self, expr: &'a Expr, power: i32) {
        let is_sign =
            |number: &Expr| matches!(&number.kind, Kind::Num(number) if number.abs().is_one());
        match &expr.kind {
            Kind::Num(number)
                if power == 1 || is_sign(expr) || (power == -1 && !number.is_zero()) =>
            {
                self.number =
                    Some(self.number.as_ref().unwrap_or(&Coeff::ONE) * &number.pow(power));
            }
            Kind::Product(factors)
                if power.abs() == 1 || matches!(&factors[..], [sign, _] if is_sign(sign)) =>
            {
                factors.iter().for_each(|factor| self.take(factor, power))
            }
            Kind::Pow(base, exponent) if power == 1 || (power == -1 && *exponent > 0) => {
                self.take(base, exponent * power)
            }
            _ if power < 0 => self.below.push((expr, -power)),
            _ => self.above.push((expr, power)),
        }
    }
}

pub type Factors<'a> = [(&'a Expr, i32)];
