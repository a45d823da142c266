//! Whether `x(…)` is a call or a product, where factors stand side by side. Parser and printer must agree on it.

use std::collections::BTreeMap;

use super::{greek, latex::FUNCTIONS};
use crate::expr::{Expr, Hand, Kind, Name};

/// Whether the name is that of a function wherever parentheses follow it.
pub fn is_function(name: &str) -> bool {
    const OTHERS: &str = "Gamma Li Li2 Li3 Li4 Li_2 Li_3 Li_4 Ls Conj conj conjg abs Abs sqrt Sqrt Log Exp den SpSum MP";
    FUNCTIONS
        .split(' ')
        .chain(OTHERS.split(' '))
        .any(|known| known == name)
}

/// The little-group weights of the first term.
fn weights<'a>(expr: &'a Expr, power: i64, all: &mut BTreeMap<&'a Name, i64>) {
    match &expr.kind {
        Kind::Sum(terms) => weights(&terms[0], power, all),
        Kind::Product(factors) => factors
            .iter()
            .for_each(|factor| weights(factor, power, all)),
        Kind::Pow(base, exponent) => weights(base, power.saturating_mul((*exponent).into()), all),
        Kind::Call(name, args) => {
            let ends = Hand::of_chain(name).zip(args.first().zip(args.last()));
            for (hand, end) in ends
                .into_iter()
                .flat_map(|(hands, ends)| [(hands.0, ends.0), (hands.1, ends.1)])
            {
                let Some(total) = end.as_name().map(|label| all.entry(label).or_default()) else {
                    continue;
                };
                *total = if hand == Hand::Angle {
                    total.saturating_add(power)
                } else {
                    total.saturating_sub(power)
                };
            }
        }
        _ => {}
    }
}

/// Whether some term has little-group weight, which the argument of a function rarely has.
fn holds_weight(expr: &Expr) -> bool {
    let terms = expr.terms();
    terms.iter().any(|term| {
        let mut all = BTreeMap::new();
        weights(term, 1, &mut all);
        all.values().any(|&weight| weight != 0)
    })
}

/// Whether `name(inner)` is a product to someone who writes factors side by side.
pub fn is_product(name: &Name, inner: &Expr) -> bool {
    let is_square = matches!(name.stem_and_digits(), ("s" | "s_", leg) if leg.len() == 1);
    let is_factor =
        name.looks_like_mass() || is_square || matches!(&**name, "s" | "t" | "u" | "pi");
    let (is_sum, letter) = (matches!(inner.kind, Kind::Sum(_)), name.letter());
    // Around one term a product needs no parentheses, so there only a plain letter is a factor.
    let is_letter = (letter.chars().count() <= 2 || greek::is_name(letter))
        && !matches!(&**name, "L0" | "L1" | "L2");
    let takes_brackets = ["delta", "theta", "Theta", "δ", "θ", "Θ"].contains(&letter)
        || matches!(&**name, "O" | "[\\mathcal{O}]" | "Res");
    !is_function(name)
        && !takes_brackets
        && if holds_weight(inner) {
            is_sum || is_letter
        } else {
            is_factor && (is_sum || inner.as_chiral_trace().is_some() || inner.as_tr5().is_some())
        }
}

/// Whether `name(args)` is read as a call, though it could be a product, since one would need these parentheses too.
pub fn could_be_product(name: &Name, args: &[Expr]) -> bool {
    !is_function(name)
        && matches!(
            args,
            [Expr {
                kind: Kind::Sum(_) | Kind::Product(_) | Kind::Pow(..),
                ..
            }]
        )
}

/// Whether LaTeX begins with a parenthesis, of any size.
pub fn begins_enclosed(text: &str) -> bool {
    let sizes = ["\\left", "\\bigg", "\\Bigg", "\\big", "\\Big"];
    let sized = sizes
        .iter()
        .find_map(|size| text.strip_prefix(size))
        .map(|rest| rest.trim_start_matches(['l', ' ']));
    sized.is_some_and(|rest| rest.starts_with(['(', '[', '\\'])) || text.starts_with('(')
}
