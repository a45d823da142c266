//! The amplitudes of a process as a text, or as JSON. Each formula in them has passed its check.

use itertools::Itertools;
use rayon::prelude::*;
use serde_json::{Map as Object, Value, json};

use super::{Theory, formulas::Amplitude};
use crate::{
    circuit::Language,
    driver::{
        Expression,
        options::{Layout, ReadOptions, Target, WriteOptions, plain_notation},
    },
    expr::{Result, Set},
    notation::{Label, Notation, Style},
};

pub struct Listing<'a> {
    theory: &'a Theory,
    amplitudes: &'a [Amplitude],
    write: WriteOptions,
}

impl<'a> Listing<'a> {
    pub fn new(theory: &'a Theory, amplitudes: &'a [Amplitude], write: &WriteOptions) -> Self {
        let plain = Target::Notation(plain_notation(&theory.recursion.rules.kinematics));
        let write = WriteOptions {
            to: write.to.or(Some(plain)),
            ..write.clone()
        };
        Listing {
            theory,
            amplitudes,
            write,
        }
    }

    fn target(&self) -> Target {
        self.write.to.unwrap_or(Target::Notation(Notation::Ascii))
    }

    fn is_latex(&self) -> bool {
        matches!(
            self.target(),
            Target::Align | Target::Notation(Notation::Latex)
        )
    }

    fn is_for_people(&self) -> bool {
        self.is_latex()
            || matches!(
                self.target(),
                Target::Notation(Notation::Ascii | Notation::Unicode)
            )
    }

    fn name(&self, amplitude: &Amplitude) -> String {
        let (colour, helicities) = (
            amplitude.member.colour + 1,
            amplitude.member.helicities.to_string(),
        );
        match (self.is_latex(), self.is_for_people()) {
            (true, _) => format!(
                "A_{{{colour}}}^{{{}}}",
                helicities.replace('.', "\\bullet ").trim_end()
            ),
            (_, true) => format!("A{colour}({helicities})"),
            _ => format!(
                "A{colour}{}",
                helicities
                    .replace('+', "p")
                    .replace('-', "m")
                    .replace('.', "x")
            ),
        }
    }

    fn colours(&self) -> Vec<String> {
        let trees = self.theory.recursion.trees.iter();
        trees
            .map(|tree| {
                Expression::of_settled(tree.0.tree(), &self.theory.recursion.rules.kinematics)
                    .to_string()
            })
            .collect()
    }

    /// The checked text of each, with its expression.
    fn texts(
        &self,
        amplitudes: &[&Amplitude],
        layout: Layout,
    ) -> Result<Vec<(String, Expression)>> {
        let text = |amplitude: &&Amplitude| {
            let mut formula = amplitude.formula.clone();
            if self.is_latex() {
                // A label in LaTeX is set as it is only for a text in that notation.
                formula.style = Style::of(Notation::Latex).into();
            }
            formula.label = (layout == Layout::Statement)
                .then(|| Label::plain(self.name(amplitude).as_str().into()));
            let (text, _) = self.write.text(
                &formula,
                Some(&amplitude.check()),
                &ReadOptions::default(),
                layout,
            )?;
            Ok((text, formula))
        };
        let all: Vec<Result<_>> = amplitudes.par_iter().map(text).collect();
        all.into_iter().collect()
    }

    fn comment(&self, line: &str) -> String {
        let (open, close) = match self.target() {
            _ if self.is_latex() => ("%", ""),
            Target::Notation(Notation::Form) => ("*", ""),
            Target::Notation(Notation::Sam | Notation::Sh4d) => ("(*", " *)"),
            Target::Notation(Notation::Mcfm | Notation::Gosam)
            | Target::Code(Language::Fortran) => ("!", ""),
            Target::Notation(Notation::Sexp) => (";", ""),
            Target::Code(Language::C) => ("//", ""),
            _ => ("#", ""),
        };
        format!("{open} {line}{close}\n")
    }

    /// For people, an image is given as that. Programs get every formula.
    pub fn text(&self) -> Result<String> {
        let legs = self
            .theory
            .leg_names()
            .into_iter()
            .enumerate()
            .map(|(at, name)| format!("{} {name}", at + 1));
        let mut text = self.comment(&format!("outgoing legs: {}", legs.format(", ")));
        if self.amplitudes.is_empty() {
            return Ok(text + &self.comment("each amplitude is 0"));
        }
        for (at, colour) in self.colours().iter().enumerate() {
            text += &self.comment(&format!("A{} multiplies {colour}", at + 1));
        }
        let is_written =
            |amplitude: &&Amplitude| amplitude.member.origin.is_none() || !self.is_for_people();
        let (written, images): (Vec<_>, Vec<_>) = self.amplitudes.iter().partition(is_written);
        text += &self
            .write
            .document(&self.texts(&written, Layout::Statement)?);
        // What an image says is checked as the formula that it stands for.
        self.texts(&images, Layout::Line)?;
        let relations = images
            .iter()
            .filter_map(|image| self.relation(image))
            .collect_vec();
        Ok(match self.target() {
            _ if relations.is_empty() => text,
            Target::Align => format!(
                "{text}\\begin{{align}}\n{}\n\\end{{align}}\n",
                relations
                    .join(" \\displaybreak[0] \\\\\n")
                    .replace(" = ", " &= ")
            ),
            _ if self.is_latex() => {
                format!("{} \\\\\n{}\n", text.trim_end(), relations.join(" \\\\\n"))
            }
            _ => format!("{text}{}\n", relations.join("\n")),
        })
    }

    fn relation(&self, image: &Amplitude) -> Option<String> {
        Some(format!("{} = {}", self.name(image), self.origin(image)?))
    }

    /// How an amplitude follows from another, if it does.
    fn origin(&self, image: &Amplitude) -> Option<String> {
        let ((first, symmetry), kinematics) =
            (image.member.origin.as_ref()?, &image.formula.kinematics);
        let [arrow, flip] = match self.target() {
            _ if self.is_latex() => ["\\to ", "\\langle\\,\\rangle\\leftrightarrow-[\\,]"],
            Target::Notation(Notation::Unicode) => [" → ", "⟨ij⟩ ↔ [ji]"],
            _ => [" -> ", "<ij> <-> [ji]"],
        };
        let moved = (1..)
            .zip(&symmetry.labels)
            .filter(|(from, to)| from != *to)
            .collect_vec();
        let labels = (!moved.is_empty()).then(|| {
            format!(
                "{}{arrow}{}",
                moved.iter().map(|pair| pair.0).join(""),
                moved.iter().map(|pair| pair.1).join("")
            )
        });
        let masses = kinematics
            .roles()
            .keys()
            .filter_map(|leg| kinematics.mass_of(leg))
            .unique();
        let negated = masses.map(|mass| format!("{mass}{arrow}-{mass}"));
        let changes = labels
            .into_iter()
            .chain(
                [flip.into()]
                    .into_iter()
                    .chain(negated)
                    .filter(|_| symmetry.flipped),
            )
            .join(", ");
        let sign = if symmetry.signed(kinematics).is_minus {
            "-"
        } else {
            ""
        };
        let source = self.name(&self.amplitudes[*first]);
        Some(match self.is_latex() {
            _ if changes.is_empty() => format!("{sign}{source}"),
            true => format!("{sign}{source}\\big|_{{{changes}}}"),
            false => format!("{sign}{source} with {changes}"),
        })
    }

    pub fn json(&self) -> Result<Value> {
        let texts = self.texts(&self.amplitudes.iter().collect_vec(), Layout::Line)?;
        let mut names = Set::default();
        for amplitude in self.amplitudes {
            amplitude
                .formula
                .tree
                .visit(&mut |node| names.extend(node.as_name()));
        }
        let rules = &self.theory.recursion.rules;
        let used = rules
            .symbols
            .iter()
            .filter(|symbol| names.contains(symbol.0) || rules.kinematics.is_mass(symbol.0));
        let parameters: Object<String, Value> = used
            .map(|(name, &value)| (name.to_string(), value.into()))
            .collect();
        let entry = |(amplitude, (formula, _)): (&Amplitude, (String, Expression))| {
            let mut entry = json!({"helicities": amplitude.member.helicities.to_string(), "colour": amplitude.member.colour, "formula": formula});
            if let Some(origin) = self.origin(amplitude) {
                entry["follows_from"] = origin.into();
            }
            entry
        };
        let matrix = self.theory.colour_matrix()?;
        Ok(json!({
            "legs": self.theory.leg_names(),
            "parameters": parameters,
            "colours": self.colours(),
            "colour_matrix": matrix.iter().map(|row| row.iter().map(ToString::to_string).collect_vec()).collect_vec(),
            "average": self.theory.average().to_string(),
            "amplitudes": self.amplitudes.iter().zip(texts).map(entry).collect_vec(),
        }))
    }
}
