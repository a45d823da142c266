//! What the search must know of the way its result will be written.

use std::sync::Arc;

use super::{Expression, paper};
use crate::{
    cost::{Cost, shorten_numbers, tidy},
    expr::{Expr, Kind, Name, Poly, Result, Store, Symmetry},
    notation::{Notation, Writer},
    passes::{into_lines, without_odd_mass},
    search::join_poles,
};

/// When a result may have symmetry lines.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub enum Lines {
    #[default]
    Never,
    IfTyped,
    Always,
}

#[derive(Clone, Copy, Debug, Default)]
pub struct Page {
    /// Unless it is that of the input.
    pub notation: Option<Notation>,
    /// Whether a result file of antares is answered with one.
    pub keeps_layout: bool,
    pub lines: Lines,
}

impl Page {
    pub fn writer<'a>(&self, input: &'a Expression) -> Writer<'a> {
        let writer = input.writer(self.notation.unwrap_or(input.notation()));
        if self.keeps_layout {
            writer.keeping_layout()
        } else {
            writer
        }
    }

    /// The marks that a settled expression takes. A notation for programs is counted as `ascii`.
    pub fn length(&self, expression: &Expression) -> Result<u64> {
        let notation = self.notation.unwrap_or(expression.notation());
        let writer = match notation.is_for_people() {
            true => self.writer(expression),
            false => expression.writer(Notation::Ascii),
        };
        expression.spelled(|tree| writer.length(tree))
    }

    /// Whether the result for a settled input may have symmetry lines.
    pub fn has_lines(&self, input: &Expression) -> bool {
        let is_wanted = match self.lines {
            Lines::Never => false,
            Lines::IfTyped => input.symmetry_lines().next().is_some(),
            Lines::Always => true,
        };
        is_wanted
            && self.notation.unwrap_or(input.notation()).is_of_papers()
            && input.is_reduced()
            && input.kinematics.matrices().is_empty()
            && Symmetry::obstacle(&input.tree).is_none()
    }

    /// Flat terms as an answer to the input, spelled as the cost likes.
    pub fn answer(
        &self,
        input: &Expression,
        store: &mut Store,
        poly: &Poly,
        cost: &Cost,
    ) -> Result<Expression> {
        let is_file = self.writer(input).writes_result_file();
        // A point of antares has only the masses that its file names, but always their squares.
        let is_unnamed = |leg: &&Name| {
            let mass = input
                .kinematics
                .mass_of(leg)
                .filter(|_| is_file && leg.label().is_some());
            mass.is_some_and(|mass| !input.style.names.contains_key(mass))
        };
        let unnamed: Vec<&Name> = input.kinematics.roles().keys().filter(is_unnamed).collect();
        let mut poly = if is_file {
            into_lines(store, poly)?
        } else {
            poly.clone()
        };
        for leg in &unnamed {
            let leg = store.sym(leg);
            poly = without_odd_mass(store, &poly, leg)?;
        }
        let is_for_paper = *cost == Cost::Paper;
        if is_for_paper {
            let notation = self.notation.unwrap_or(input.notation());
            poly = join_poles(store, &poly)?;
            poly = paper::with_typed_dots(store, &poly, input, notation)?;
        }
        let mut answer = input.with_terms(store, &poly)?;
        let tree = Arc::make_mut(&mut answer.tree);
        if cost.counts_marks() {
            shorten_numbers(tree, is_for_paper);
        }
        if is_for_paper && !is_file {
            tidy(tree, &input.tree, &input.kinematics);
        }
        tree.rewrite(&mut |node| {
            if let Kind::Pow(base, power) = &node.kind
                && let Some(leg) = unnamed
                    .iter()
                    .find(|leg| input.kinematics.mass_of(leg) == base.as_name())
                && power % 2 == 0
            {
                *node =
                    Expr::from(Kind::Invariant(vec![Expr::name((*leg).clone())])).pow(power / 2);
            }
            Ok(())
        })?;
        Ok(answer)
    }
}

impl Expression {
    /// The marks on the page: one for each label, digit, name, pair of brackets, and sign between
    /// terms. So `<12>` is 3, `<1|2+3|4]` 5, `s_123` 4, and a power adds its digits. An expression
    /// in a notation for programs is counted as [`Notation::Ascii`] would have it.
    pub fn length(&self) -> Result<u64> {
        match self.is_settled {
            true => Page::default().length(self),
            false => self.settled(&self.kinematics)?.length(),
        }
    }
}
