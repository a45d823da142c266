//! What is written with a row of labels: invariants, polygons and symmetry lines.

use itertools::Itertools;

use super::{Printer, is_digit};
use crate::{
    expr::{Expr, Name, Polygon, Symmetry},
    notation::{Notation, bold::embolden},
};

impl Printer<'_, '_> {
    /// The label of a leg, in bold if it is massive.
    pub(super) fn leg(&self, name: &Name) -> String {
        let Some(label) = self.speller.label(name) else {
            return name.to_string();
        };
        match self.notation {
            _ if !self.speller.is_bold(name) => label.into(),
            Notation::Latex if !self.speller.in_result_file => format!("\\mathbf{{{label}}}"),
            Notation::Latex | Notation::Unicode => embolden(label),
            _ => label.into(),
        }
    }

    fn legs(&self, legs: &[Expr], between: &str) -> String {
        legs.iter()
            .filter_map(Expr::as_name)
            .map(|name| self.leg(name))
            .join(between)
    }

    fn subscripted(&mut self, letter: &str, script: &str) {
        match self.is_latex() || script.contains(',') {
            true => self.put(format_args!("{letter}_{{{script}}}")),
            false => self.put(format_args!("{letter}_{script}")),
        }
    }

    pub(super) fn invariant(&mut self, momenta: &[Expr]) {
        let is_short = |name: &Name| self.speller.label(name).is_some_and(is_digit);
        let are_short = momenta.iter().filter_map(Expr::as_name).all(is_short);
        self.subscripted("s", &self.legs(momenta, if are_short { "" } else { "," }));
    }

    pub(super) fn polygon(&mut self, polygon: Polygon, corners: &[Expr]) {
        let is_macro = self.is_latex()
            && !self.speller.in_result_file
            && !self.speller.typed_polygons.contains(polygon.letter);
        let is_abridged = self.speller.abridges(polygon);
        let corner = |corner: &Expr| {
            let legs = Polygon::legs(corner);
            self.legs(if is_abridged { &legs[..1] } else { legs }, "")
        };
        let script = corners
            .iter()
            .map(corner)
            .join(if is_abridged { "" } else { "|" });
        let letter = if is_macro {
            "\\Delta".into()
        } else {
            polygon.letter.to_string()
        };
        self.subscripted(&letter, &script);
    }

    pub(super) fn symmetry_line(&mut self, symmetry: &Symmetry) {
        let labels = symmetry
            .labels
            .iter()
            .map(|&label| self.leg(&Name::of_label(label)))
            .join("");
        let flipped = if symmetry.flipped { "True" } else { "False" };
        match (self.is_latex(), symmetry.negative) {
            (true, true) => self.put(format_args!("({labels},\\;\\text{{{flipped}}},\\;-)")),
            (true, false) => self.put(format_args!("({labels},\\;\\text{{{flipped}}})")),
            (false, true) => self.put(format_args!("({labels},{flipped},-)")),
            (false, false) => self.put(format_args!("({labels},{flipped})")),
        }
    }
}
