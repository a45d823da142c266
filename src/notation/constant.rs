//! Arithmetic on numbers alone, as in an exponent or a label.

use crate::expr::{Coeff, Expr, Kind};

/// The value of plain arithmetic on numbers.
pub fn constant(expr: &Expr) -> Option<Coeff> {
    match &expr.kind {
        Kind::Num(number) => Some(number.clone()),
        Kind::Sum(terms) => terms
            .iter()
            .try_fold(Coeff::ZERO, |total, term| Some(&total + &constant(term)?)),
        Kind::Product(factors) => factors.iter().try_fold(Coeff::ONE, |total, factor| {
            Some(&total * &constant(factor)?).filter(|n| n.bits() < 999)
        }),
        Kind::Pow(base, power) => constant(base)
            .filter(|base| !base.is_zero() && base.bits() * u64::from(power.unsigned_abs()) < 999)
            .map(|base| base.pow(*power)),
        _ => None,
    }
}

/// The digits of a number, each as a label.
pub fn digits(item: &Expr) -> Vec<Expr> {
    match &item.kind {
        Kind::Num(number)
            if number.to_integer().is_some_and(|number| number > 9)
                && !number.to_string().contains('0') =>
        {
            number
                .to_string()
                .bytes()
                .map(|digit| Expr::num(i64::from(digit - b'0')).at(item.span))
                .collect()
        }
        _ => vec![item.clone()],
    }
}
