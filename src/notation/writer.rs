//! A tree as text.

use super::{Notation, Style, printer, sexp, speller, spelling};
use crate::expr::{Expr, Kinematics, Result};

/// The expression on one line. That fails on what the notation cannot spell.
pub fn write(expr: &Expr, notation: Notation) -> Result<String> {
    write_in_style(expr, &Style::of(notation), notation, &Kinematics::new())
}

/// As [`write`], for an expression with these momenta. In its own notation, it keeps the spellings of its text.
pub fn write_in_style(
    expr: &Expr,
    style: &Style,
    notation: Notation,
    kinematics: &Kinematics,
) -> Result<String> {
    let foreign = Style::of(notation);
    let mut speller = speller::Speller::new(
        if style.notation == notation {
            style
        } else {
            &foreign
        },
        kinematics,
    );
    let spelt = spelling::spell(expr, &speller)?;
    if notation == Notation::Sexp {
        Ok(sexp::print(&speller.respell(&spelt)?))
    } else {
        printer::print(&spelt, &mut speller)
    }
}
