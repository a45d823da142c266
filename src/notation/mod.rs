//! Text to [`Expr`] and back. There is one parser and one printer; a notation is a [`Dialect`].
//!
//! Each piece of a text is understood, or carried along as an opaque factor, or refused. The parser
//! decides what the text alone can tell, and [`settle`] the rest, once the kinematics are known.

mod alias;
mod braket;
mod call;
mod clean;
pub mod code;
pub mod constant;
mod declarations;
mod detect;
mod dialect;
mod document;
mod fortran;
mod grammar;
mod greek;
mod juxtaposition;
mod latex;
mod lexer;
mod lips;
mod names;
mod pairing;
pub mod parser;
mod printer;
mod program;
pub mod settle;
pub mod sexp;
pub mod source;
mod speller;
mod spelling;
mod style;
mod trace;
pub mod transform;
mod words;
mod wrap;

use std::{fmt, str::FromStr};

pub use alias::Alias;
pub use dialect::Dialect;
pub use speller::literal;
pub use style::Style;
pub use wrap::statement;

use crate::expr::{Error, Expr, Kind, Kinematics, Name, Result, Span, limits};

/// A way of spelling expressions.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Notation {
    /// FORM with spinney: `Spa2(k1,k2)*Spab(k1,k2+k3,k4)`.
    #[default]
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
        &[
            Form, Ascii, Unicode, Latex, Sam, Sh4d, Sympy, Mcfm, Gosam, Sexp,
        ]
    };

    /// Whether no tool fixes its sign of the square bracket.
    pub(crate) fn is_of_papers(self) -> bool {
        self.dialect().is_of_papers()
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
        let found = Notation::ALL
            .iter()
            .copied()
            .find(|notation| notation.dialect().name == name);
        found.ok_or_else(|| {
            Error::new(format!(
                "`{name}` is no notation: choose from {}",
                itertools::join(Notation::ALL, ", ")
            ))
        })
    }
}

/// The left side that names a formula.
#[derive(Clone, Debug)]
pub struct Label {
    pub name: Name,
    /// `=` or one of its kin, as it was typed.
    pub relation: String,
    /// Whether it defines a function, whose labels are then dummies and no legs.
    pub is_definition: bool,
}

impl Label {
    pub fn plain(name: Name) -> Label {
        Label {
            name,
            relation: "=".into(),
            is_definition: false,
        }
    }
}

pub struct Statement {
    pub label: Option<Label>,
    pub tree: Expr,
}

fn equation(span: Span) -> Error {
    Error::at(
        span,
        "this is an equation: give it to `spinegg equal`, or keep one of its sides",
    )
}

/// Whether this is more than a name for a formula, such as `A(1,2,3)`, `i A` or `J^\mu`.
fn holds_algebra(expr: &Expr) -> bool {
    match &expr.kind {
        Kind::Call(name, _) => expr.as_opaque_call().is_none() && &**name != "d4",
        Kind::Sum(_) | Kind::Dot(_) | Kind::Invariant(_) | Kind::Unsettled(..) => true,
        _ => expr.children().iter().any(holds_algebra),
    }
}

/// The sides of an equation. In `A = … = …`, the first is only a name.
fn sides(mut all: Vec<Expr>) -> Vec<Statement> {
    if all.len() > 2 && !holds_algebra(&all[0]) && constant::constant(&all[0]).is_none() {
        all.remove(0);
    }
    all.into_iter()
        .map(|tree| Statement { label: None, tree })
        .collect()
}

/// Reads every expression in the text. The style gives the notation, unless that is to be detected, and learns from the text.
pub fn read(text: &str, style: &mut Style, detect: bool) -> Result<Vec<Statement>> {
    if text.len() > limits::INPUT_BYTES {
        return Err(Error::new(format!(
            "the input is longer than {} MiB, which is the limit",
            limits::INPUT_BYTES >> 20
        )));
    }
    if detect {
        style.notation = detect::detect(text, style)?;
    }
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
