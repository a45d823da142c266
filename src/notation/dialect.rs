//! What sets one notation apart from another.

use super::{Notation, names};
use crate::expr::{Expr, Name, Result};

/// Turns a name, with its arguments if it has any, into spinney's terms. `None` leaves it as it is.
pub type Reader = fn(&Name, Option<&[Expr]>) -> Result<Option<Expr>>;

#[derive(Clone, Copy)]
pub struct Dialect {
    pub name: &'static str,
    /// The marks that open and close an angle bracket, where brackets are typed as such.
    pub angles: Option<[&'static str; 2]>,
    /// Whether factors may stand side by side.
    pub juxtaposition: bool,
    /// Whether `x?` and `?args` are wildcards.
    pub wildcards: bool,
    /// Whether a number stands for a momentum where one is due.
    pub labels: bool,
    pub imaginary: &'static str,
    pub read: Reader,
}

impl Dialect {
    pub const FORM: Dialect = Dialect { name: "form", angles: None, juxtaposition: false, wildcards: false, labels: true, imaginary: "i_", read: names::form };
    const ASCII: Dialect = Dialect { name: "ascii", angles: Some(["<", ">"]), juxtaposition: true, imaginary: "i", read: names::lips, ..Dialect::FORM };
    const UNICODE: Dialect = Dialect { name: "unicode", angles: Some(["⟨", "⟩"]), ..Dialect::ASCII };
}

impl Notation {
    pub(crate) fn dialect(self) -> &'static Dialect {
        match self {
            Notation::Form => &Dialect::FORM,
            Notation::Ascii => &Dialect::ASCII,
            Notation::Unicode => &Dialect::UNICODE,
        }
    }
}
