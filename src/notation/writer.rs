//! A tree as text.

use super::{
    Label, Notation, Style, constants, length::length, printer, sexp, speller::Speller,
    spelling::spell,
};
use crate::expr::{Expr, Kinematics, Result, Vocabulary};

/// The expression on one line. That fails on what the notation cannot spell.
pub fn write(expr: &Expr, notation: Notation) -> Result<String> {
    Writer::new(&Style::of(notation), notation, &Kinematics::new()).write(expr)
}

/// A text in spinney's names that tells this tree from others.
pub fn key(expr: &Expr) -> String {
    let (style, kinematics) = (Style::of(Notation::Form), Kinematics::new());
    let mut speller = Speller::new(&style, &kinematics);
    speller.is_key = true;
    let text = spell(expr, &speller).and_then(|spelt| printer::print(&spelt, &mut speller));
    text.unwrap_or_else(|_| sexp::print(expr))
}

/// Writes expressions with given momenta. In their own notation, it keeps the spellings of their text.
pub struct Writer<'a> {
    native: Option<&'a Style>,
    foreign: Style,
    kinematics: &'a Kinematics,
    in_result_file: bool,
}

impl<'a> Writer<'a> {
    pub fn new(style: &'a Style, notation: Notation, kinematics: &'a Kinematics) -> Self {
        Writer {
            native: Some(style).filter(|style| style.notation == notation),
            foreign: constants::spelling_pi(style, notation, kinematics),
            kinematics,
            in_result_file: false,
        }
    }

    /// A writer that answers a result file of antares with such a file.
    pub fn keeping_layout(self) -> Self {
        Writer {
            in_result_file: self.native.is_some_and(|native| native.is_antares),
            ..self
        }
    }

    pub fn writes_result_file(&self) -> bool {
        self.in_result_file
    }

    fn speller(&self) -> Speller<'_> {
        let mut speller = Speller::new(self.native.unwrap_or(&self.foreign), self.kinematics);
        speller.in_result_file = self.in_result_file;
        speller
    }

    pub fn write(&self, expr: &Expr) -> Result<String> {
        let mut speller = self.speller();
        let spelt = spell(expr, &speller)?;
        if speller.notation() == Notation::Sexp {
            Ok(sexp::print(&speller.respell(&spelt)?))
        } else {
            printer::print(&spelt, &mut speller)
        }
    }

    /// An `align` environment. The writer's notation must be LaTeX, and the label is set as it is if it was typed in that.
    pub fn write_aligned(&self, label: Option<&Label>, expr: &Expr) -> Result<String> {
        let mut speller = self.speller();
        speller.typed_polygons.clear();
        let spelt = spell(expr, &speller)?;
        let name = label.and_then(|label| match self.native {
            Some(_) => Some([label.name.to_string(), label.relation.clone()]),
            None => Some([
                speller
                    .symbol(&label.name)
                    .ok()
                    .filter(|_| label.name.is_word())?
                    .into(),
                "=".into(),
            ]),
        });
        let left_side = name
            .as_ref()
            .map(|parts| parts.each_ref().map(String::as_str));
        printer::print_aligned(left_side, &spelt, &mut speller)
    }

    /// The marks that [`Writer::write`] puts on the page.
    pub fn length(&self, expr: &Expr) -> Result<u64> {
        let speller = self.speller();
        spell(expr, &speller).map(|spelt| length(&spelt, &speller))
    }

    /// The letters that it can keep closed.
    pub fn vocabulary(&self) -> Vocabulary {
        match self.speller() {
            speller if speller.has_polygon('Δ') => Vocabulary::Grams,
            speller if speller.notation().is_of_papers() => Vocabulary::Traces,
            _ => Vocabulary::Chains,
        }
    }
}
