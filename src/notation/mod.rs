//! Text to [`Expr`] and back. There is one parser and one printer; a notation is a [`Dialect`].

mod braket;
mod dialect;
mod names;
pub mod parser;
pub mod printer;
pub mod sexp;
pub mod source;

use std::{fmt, str::FromStr};

pub use dialect::Dialect;

use crate::expr::{Error, Expr, Name, Result, limits};

/// A way of spelling expressions.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Notation {
    /// FORM with spinney: `Spa2(k1,k2)*Spab(k1,k2+k3,k4)`.
    Form,
    /// `<12><1|2+3|4]`.
    Ascii,
    /// `⟨12⟩⟨1|2+3|4]`, as lips and antares write.
    Unicode,
}

impl Notation {
    pub(crate) const ALL: [Notation; 3] = [Notation::Form, Notation::Ascii, Notation::Unicode];

    fn detect(text: &str) -> Notation {
        if text.contains(['⟨', '⟩', '²']) {
            Notation::Unicode
        } else if text.contains(['<', '[']) || text.contains("s_") || text.contains("tr5") {
            Notation::Ascii
        } else {
            Notation::Form
        }
    }
}

impl fmt::Display for Notation {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.dialect().name)
    }
}

impl FromStr for Notation {
    type Err = Error;

    fn from_str(name: &str) -> Result<Notation> {
        let known = || Notation::ALL.map(|notation| notation.dialect().name).join(", ");
        let found = Notation::ALL.into_iter().find(|notation| notation.dialect().name == name);
        found.ok_or_else(|| Error::new(format!("`{name}` is no notation: choose from {}", known())))
    }
}

/// Reads every expression in the text, each with its name if it has one.
pub fn read(text: &str, notation: Option<Notation>) -> Result<(Notation, Vec<(Option<Name>, Expr)>)> {
    if text.len() > limits::INPUT_BYTES {
        return Err(Error::new(format!("the input is longer than {} MiB, which is the limit", limits::INPUT_BYTES >> 20)));
    }
    let notation = notation.unwrap_or_else(|| Notation::detect(text));
    let dialect = notation.dialect();
    let source = source::Source::new(text);
    Ok((notation, parser::Parser::new(&source, dialect).document()?))
}

pub fn write(expr: &Expr, notation: Notation) -> Result<String> {
    printer::print(expr, notation.dialect())
}
