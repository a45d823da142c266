//! The poles that a user adds with `--letters`.

use std::path::Path;

use itertools::Itertools;

use crate::{
    driver::{Request, files},
    expr::{Error, Kinematics, Poly, Result, Store},
    fit::Grading,
    numeric::Sampler,
    passes::Passes,
};

/// The factors of each expression, in this store.
pub fn read(
    request: &Request,
    arguments: &[String],
    kinematics: &Kinematics,
    store: &mut Store,
) -> Result<Vec<Poly>> {
    let mut letters = Vec::new();
    for argument in arguments {
        let path = Path::new(argument);
        let (label, text) = match files::is_named_by(argument) {
            true => (files::label(path), files::read(path)?),
            false => ("--letters".into(), argument.clone()),
        };
        for piece in pieces(&text) {
            let letter = request
                .reader
                .settled(&label, piece, kinematics, &request.driver)?;
            let refuse = |reason: &str| Err(letter.locate(Error::at(letter.tree.span, reason)));
            if letter.kinematics.roles() != kinematics.roles() {
                return refuse("this letter holds a momentum that is not declared");
            }
            let poly =
                letter.prepare(store, Passes::Full, &mut Sampler::new(0), &mut |_, _, _| {})?;
            let factors = store.group(poly).distinct_atoms().into_iter();
            let factors = factors
                .map(|id| store.as_group(id).cloned().unwrap_or(Poly::atom(id)))
                .collect_vec();
            let is_polynomial = |factor: &Poly| {
                store.fraction_depth(factor) == 0
                    && Grading::new(store).poly(store, factor).is_some()
            };
            if factors.is_empty() || !factors.iter().all(is_polynomial) {
                return refuse(
                    "a letter is a polynomial in brackets, invariants and masses, whose terms have one weight and mass dimension",
                );
            }
            letters.extend(factors);
        }
    }
    Ok(letters)
}

/// The text between line ends, semicolons and the commas that stand in no brackets.
fn pieces(text: &str) -> impl Iterator<Item = &str> {
    let mut depth = 0;
    let is_between = move |character: char| {
        depth += i32::from("([{<⟨".contains(character)) - i32::from(")]}>⟩".contains(character));
        depth <= 0 && ",;\n".contains(character)
    };
    text.split(is_between)
        .filter(|piece| !piece.trim().is_empty())
}
