//! The marks on the page: one for each label, digit, name, pair of brackets, and sign between terms.

use super::{printer::Fraction, speller::Speller};
use crate::expr::{Coeff, Expr, Kind, Polygon};

/// The length of a tree that is already in the terms of the speller's notation.
pub fn length(sum: &Expr, speller: &Speller) -> u64 {
    let terms = sum.terms();
    let marks = terms.iter().map(|summand| 1 + term(summand, speller));
    marks.sum::<u64>().saturating_sub(1)
}

fn term(term: &Expr, speller: &Speller) -> u64 {
    let fraction = Fraction::of(term);
    let factors = fraction.above.iter().chain(&fraction.below);
    let marks = factors
        .map(|&(factor, power)| base(factor, speller) + Coeff::from(i64::from(power)).digits());
    marks.sum::<u64>() + fraction.coefficient().digits()
}

fn base(base: &Expr, speller: &Speller) -> u64 {
    match &base.kind {
        Kind::Num(number) => number.digits(),
        Kind::Name(_) => 1,
        Kind::Sum(_) | Kind::Product(_) => length(base, speller),
        Kind::Pow(inner, power) => length(inner, speller) + Coeff::from(i64::from(*power)).digits(),
        Kind::Image(symmetry, _) => 1 + symmetry.labels.len() as u64,
        Kind::Polygon(polygon, corners) if speller.abridges(*polygon) => 1 + corners.len() as u64,
        Kind::Polygon(_, corners) => {
            1 + corners
                .iter()
                .map(|polygon| Polygon::legs(polygon).len() as u64)
                .sum::<u64>()
        }
        _ => 1 + base.children().iter().map(argument).sum::<u64>(),
    }
}

/// Between bars, signs are free. So is all that only wraps a label.
fn argument(argument: &Expr) -> u64 {
    match &argument.kind {
        Kind::Num(number) if number.is_negative() => number.digits(),
        Kind::Num(number) => number.digits().max(1),
        Kind::Name(name) => u64::from(!name.contains('$')),
        _ => argument.children().iter().map(self::argument).sum(),
    }
}
