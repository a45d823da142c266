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
    let texts = || routine.body.iter().map(|statement| &*statement.lower);
    let is_complex = |name: &&str| {
        scope
            .type_of_name(name)
            .is_some_and(|declared| declared.is_complex())
    };
    let is_cut = |name: &str| CUTS.iter().any(|cut| name.ends_with(cut));
    let has_cut = |name: &str| {
        let body = scope
            .function(name)
            .map(|function| function.body.to_string().to_ascii_lowercase());
        is_cut(name) || body.is_some_and(|body| words(&body).any(|word| is_cut(word.0)))
    };
    let arguments = texts()
        .flat_map(words)
        .filter(|word| has_cut(word.0))
        .filter_map(|word| parenthesised(word.1));
    let powers = texts()
        .filter(|line| has_real_power(line))
        .filter_map(|line| line.split_once('='));
    let mut pending: Vec<&str> = arguments
        .map(|word| word.0)
        .chain(powers.map(|sides| sides.1))
        .collect();
    let mut found = Set::default();
    while let Some(text) = pending.pop() {
        for name in words(text).map(|word| word.0).filter(is_complex) {
            if found.insert(name.to_string()) {
                pending.extend(texts().filter(|line| assigned_name(line) == Some(name)));
            }
        }
    }
    found
}

/// Whether an exponent is anything but a whole number.
fn has_real_power(text: &str) -> bool {
    text.split("**").skip(1).any(|exponent| {
        let digits = exponent.trim_start_matches(['(', '-', '+']);
        let rest = digits.trim_start_matches(|c: char| c.is_ascii_digit());
        let is_closed = !exponent.starts_with('(') || rest.starts_with(')');
        rest.len() == digits.len() || rest.starts_with(['.', 'd', 'e']) || !is_closed
    })
}
