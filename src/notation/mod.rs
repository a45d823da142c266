//! Text to [`Expr`] and back. There is one parser and one printer; a notation is a [`Dialect`].

mod braket;
mod clean;
pub mod code;
mod detect;
mod dialect;
mod latex;
mod names;
pub mod parser;
mod printer;
mod program;
pub mod sexp;
pub mod source;
mod spelling;
pub mod transform;
mod wrap;

use std::{fmt, str::FromStr};

pub use dialect::Dialect;
pub use wrap::statement;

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
    /// `\langle 12\rangle`, with the usual macros, and the result files of antares.
    Latex,
    /// Mathematica with S@M: `Spaa[1,2]`.
    Sam,
    /// Mathematica with SpinorHelicity4D: `SpinorAngleBracket[1,2]`.
    Sh4d,
    /// SymPy, as in the machine-learning benchmarks: `ab(1,2)`.
    Sympy,
    /// Fortran as in MCFM: `za(j1,j2)`.
    Mcfm,
    /// Fortran as in GoSam: `spak1k2`.
    Gosam,
    /// The syntax of the rule files: `(Spa2 k1 k2)`.
    Sexp,
}

impl Notation {
    /// Every notation.
    pub const ALL: &[Notation] = {
        use Notation::*;
        &[Form, Ascii, Unicode, Latex, Sam, Sh4d, Sympy, Mcfm, Gosam, Sexp]
    };

    /// Whether no tool fixes its sign of the square bracket.
    pub(crate) fn is_of_papers(self) -> bool {
        self.dialect().angles.is_some()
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
        let found = Notation::ALL.iter().copied().find(|notation| notation.dialect().name == name);
        found.ok_or_else(|| Error::new(format!("`{name}` is no notation: choose from {}", itertools::join(Notation::ALL, ", "))))
    }
}

/// Expressions, each with its name if it has one.
pub type Document = Vec<(Option<Name>, Expr)>;

/// Reads every expression in the text.
pub fn read(text: &str, notation: Option<Notation>) -> Result<(Notation, Document)> {
    if text.len() > limits::INPUT_BYTES {
        return Err(Error::new(format!("the input is longer than {} MiB, which is the limit", limits::INPUT_BYTES >> 20)));
    }
    let notation = notation.map_or_else(|| detect::detect(text), Ok)?;
    if notation == Notation::Sexp {
        return Ok((notation, sexp::document(text)?));
    }
    let dialect = notation.dialect();
    let mut document = parser::Parser::new(&(dialect.clean)(source::Source::new(text))?, dialect).document()?;
    if notation == Notation::Latex {
        document.iter_mut().try_for_each(|named| transform::add_images(&mut named.1))?;
    }
    Ok((notation, document))
}

/// The expression on one line. That fails on what the notation cannot spell.
pub fn write(expr: &Expr, notation: Notation) -> Result<String> {
    match notation {
        Notation::Form => printer::print(expr, notation),
        _ => {
            spelling::check_names(expr, notation)?;
            let spelt = spelling::spell(expr, notation)?;
            if notation == Notation::Sexp { Ok(sexp::print(&spelt)) } else { printer::print(&spelt, notation) }
        }
    }
}
