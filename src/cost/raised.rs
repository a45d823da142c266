//! The terms and factors of a tree that was raised from flat terms.

use crate::expr::{Coeff, Expr, Kind};

pub fn terms_mut(sum: &mut Expr) -> &mut [Expr] {
    match sum.kind {
        Kind::Sum(_) => sum.children_mut(),
        _ => std::slice::from_mut(sum),
    }
}

pub fn factors_mut(term: &mut Expr) -> &mut [Expr] {
    match term.kind {
        Kind::Product(_) => term.children_mut(),
        _ => std::slice::from_mut(term),
    }
}

pub fn take_number(term: &mut Expr) -> Coeff {
    let is_tr5 = term.as_tr5().is_some();
    match &mut factors_mut(term)[0].kind {
        Kind::Num(number) if !is_tr5 => std::mem::replace(number, Coeff::ONE),
        _ => Coeff::ONE,
    }
}

/// The number must have been taken before. A letter that is a product itself stays one factor.
pub fn put_number(term: &mut Expr, number: Coeff) {
    if let Kind::Num(leading) = &mut factors_mut(term)[0].kind {
        *leading = &*leading * &number;
    } else if term.as_chiral_trace().is_some() && !number.is_one() {
        *term = Expr::product(vec![Expr::num(number), term.clone()]);
    } else if !number.is_one() {
        *term = std::mem::replace(term, Expr::num(0)).times(number);
    }
}

/// The base of a factor, and its power.
pub fn base_mut(factor: &mut Expr) -> (&mut Expr, i32) {
    match factor.kind {
        Kind::Pow(_, power) => (&mut factor.children_mut()[0], power),
        _ => (factor, 1),
    }
}
