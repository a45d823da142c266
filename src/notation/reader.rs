//! A text whose notation is known, as trees.

use super::{
    Notation, Statement, Style, clean, declarations, fortran, latex, parser, sexp, source,
};
use crate::expr::Result;

pub fn read_known(text: &str, style: &mut Style) -> Result<Vec<Statement>> {
    match style.notation {
        Notation::Sexp => sexp::document(text),
        Notation::Latex => latex::read(text, style),
        notation => {
            let source = clean::clean(source::Source::new(text), notation.dialect().language)?;
            if notation == Notation::Form && text.trim_end().trim_end_matches(';').contains(';') {
                declarations::learn(&source::Source::new(text), &source, style);
            }
            style.numbers_apart |= notation == Notation::Mcfm && fortran::has_named_legs(&source);
            parser::Parser::with_style(
                &source,
                style,
                latex::glossary::Glossary::default(),
                parser::Parser::document,
            )
        }
    }
}
