//! Literals and named constants whose values are exact.

use num_bigint::BigInt;

use crate::{
    expr::Coeff,
    fortran::read::{Node, Scope, Type},
    notation::named_number,
};

/// A literal with more digits or a larger exponent than this stands for a measured number, and stays as it is.
const MOST_DIGITS: usize = 12;
/// The bits of a number that even single precision holds exactly.
const EXACT_BITS: u64 = 23;
/// How deep one named constant may refer to another.
const DEEPEST: usize = 8;

pub fn literal(text: &str) -> Option<Coeff> {
    let text = text.split('_').next()?.to_ascii_lowercase();
    let (number, exponent) = text.split_once(['d', 'e']).unwrap_or((&text, "0"));
    let (whole, fraction) = number.split_once('.').unwrap_or((number, ""));
    let fraction = fraction.trim_end_matches('0');
    let exponent = exponent
        .parse::<i32>()
        .ok()
        .filter(|exponent| exponent.unsigned_abs() as usize <= MOST_DIGITS)?;
    (whole.len() + fraction.len() <= MOST_DIGITS).then_some(())?;
    let digits = Coeff::from(format!("0{whole}{fraction}").parse::<BigInt>().ok()?);
    Some(&digits * &Coeff::from(10).pow(exponent - fraction.len() as i32))
}

/// The value of a constant expression, if no step of it is rounded in any precision.
/// A named constant counts only if it is named for its value, as `two`, `half` and `cone` are.
pub fn exact(node: &Node, scope: &Scope) -> Option<Coeff> {
    exact_within(node, scope, DEEPEST)
}

fn exact_within(node: &Node, scope: &Scope, depth: usize) -> Option<Coeff> {
    let of = |node: &Node| exact_within(node, scope, depth);
    match node {
        Node::Literal(text) => unrounded(literal(text)?),
        Node::Parentheses(inner) => of(inner),
        Node::Pair(both) => of(&both[1])
            .filter(Coeff::is_zero)
            .and_then(|_| of(&both[0])),
        Node::Name(_) => {
            let name = node.name()?;
            let named =
                named_number(&name).filter(|number| (number * &2.into()).to_integer().is_some())?;
            let is_integer = scope.type_of_name(&name)? == Type::Integer;
            (!is_integer || named.to_integer().is_some()).then_some(())?;
            let definition = Node::parse(scope.get(&name)?.value.as_ref()?)?;
            exact_within(&definition, scope, depth.checked_sub(1)?)
                .filter(|number| *number == named)
        }
        Node::Sum(terms) => terms
            .iter()
            .try_fold(Coeff::ZERO, |so_far, (is_negative, term)| {
                unrounded(&so_far + &(&of(term)? * &Coeff::sign(*is_negative)))
            }),
        Node::Product(factors) => {
            let (mut value, mut is_integer) = (Coeff::ONE, true);
            for (divides, operand) in factors {
                let factor = of(operand).filter(|operand| !(*divides && operand.is_zero()))?;
                value = unrounded(&value * &factor.pow(if *divides { -1 } else { 1 }))?;
                is_integer &= scope.type_of(operand)? == Type::Integer;
                (!is_integer || value.to_integer().is_some()).then_some(())?;
            }
            Some(value)
        }
        _ => None,
    }
}

fn unrounded(value: Coeff) -> Option<Coeff> {
    let below = value.parts().1.to_integer()?.unsigned_abs();
    (below.is_power_of_two() && value.bits() <= EXACT_BITS).then_some(value)
}
