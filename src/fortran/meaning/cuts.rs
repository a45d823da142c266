//! The variables whose values may lie on a branch cut.
//!
//! There the sign of a zero decides a root or a logarithm, and any other order of operations may change that sign.

use crate::{
    expr::Set,
    fortran::read::{Routine, assigned_name, parenthesised, words},
};

/// How the names of functions with a cut end.
const CUTS: [&str; 5] = ["sqrt", "log", "asin", "acos", "atan"];

/// The complex variables in the arguments of such functions, and those that they are worked out from.
pub fn variables(routine: &Routine) -> Set<String> {
    let scope = &routine.scope;
    let texts = || routine.body.iter().map(|own| &*own.lower);
    let is_complex = |name: &&str| scope.type_of_name(name).is_some_and(|own| own.is_complex());
    let is_cut = |name: &str| CUTS.iter().any(|own| name.ends_with(own));
    let has_cut = |name: &str| {
        let body = scope
            .function(name)
            .map(|own| own.body.to_string().to_ascii_lowercase());
        is_cut(name) || body.is_some_and(|body| words(&body).any(|own| is_cut(own.0)))
    };
    let arguments = texts()
        .flat_map(words)
        .filter(|own| has_cut(own.0))
        .filter_map(|own| parenthesised(own.1));
    let powers = texts()
        .filter(|own| has_real_power(own))
        .filter_map(|own| own.split_once('='));
    let mut pending: Vec<&str> = arguments
        .map(|own| own.0)
        .chain(powers.map(|own| own.1))
        .collect();
    let mut found = Set::default();
    while let Some(text) = pending.pop() {
        for name in words(text).map(|own| own.0).filter(is_complex) {
            if found.insert(name.to_string()) {
                pending.extend(texts().filter(|own| assigned_name(own) == Some(name)));
            }
        }
    }
    found
}

/// Whether an exponent is anything but a whole number.
fn has_real_power(text: &str) -> bool {
    text.split("**").skip(1).any(|exponent| {
        let digits = exponent.trim_start_matches(['(', '-', '+']);
        let rest = digits.trim_start_matches(|own: char| own.is_ascii_digit());
        let is_closed = !exponent.starts_with('(') || rest.starts_with(')');
        rest.len() == digits.len() || rest.starts_with(['.', 'd', 'e']) || !is_closed
    })
}
