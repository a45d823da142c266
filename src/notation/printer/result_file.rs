//! The result files of antares: a fraction a line, in the document that was read.
//!
//! antares takes a line apart by patterns. A parenthesis with a digit after it opens the terms of
//! the numerator, each with its coefficient in front, and only these may hold `i`. It hands every
//! other sum to lips as one factor, so none of those may begin with a digit or a sign.

use super::{Fraction, Printer};
use crate::{
    expr::{Coeff, Error, Expr, Kind, Result},
    notation::latex::ZERO_OF_ANTARES,
};

fn terms(sum: &Expr) -> Vec<Fraction<'_>> {
    let all = sum.terms();
    all.iter().map(Fraction::of).collect()
}

fn is_imaginary(factor: &(&Expr, i32)) -> bool {
    factor.0.as_name().is_some_and(|name| &**name == "i_")
}

impl Printer<'_, '_> {
    pub(super) fn result_file(&mut self, sum: &Expr) -> Result<()> {
        let source = &self.speller.style.source.1;
        let [begin, end] = ["\\begin{gathered}", "\\end{gathered}"];
        let parts = source
            .split_once(begin)
            .and_then(|(head, rest)| Some((head, rest.split_once(end)?.1)));
        let (head, tail) =
            parts.ok_or_else(|| Error::new("this file has no `gathered` to write into"))?;
        self.put(format_args!("{head}{begin}\n"));
        let lines = terms(sum);
        let count = lines.len();
        for (at, line) in lines.into_iter().enumerate() {
            self.put(if at == 0 { "" } else { " +\\\\\n" });
            self.put("\\scriptscriptstyle");
            match line.coefficient().is_zero() && count == 1 {
                true => self.put(ZERO_OF_ANTARES),
                false => self.line(line)?,
            }
        }
        self.put(if count > 1 { " \\phantom{+}" } else { "" });
        self.put(format_args!("\n{end}{tail}"));
        Ok(())
    }

    fn line(&mut self, mut line: Fraction) -> Result<()> {
        if let [
            (
                image @ Expr {
                    kind: Kind::Image(..),
                    ..
                },
                1,
            ),
        ] = line.above[..]
        {
            return self.base(image);
        }
        let below = std::mem::take(&mut line.below);
        let below = self.aside(|printer| printer.side_by_side(&below))?;
        let above = self.aside(|printer| printer.numerator(line))?;
        match below.is_empty() {
            true => self.put(format_args!("({above})")),
            false => self.put(format_args!("\\frac{{{above}}}{{{below}}}")),
        }
        Ok(())
    }

    fn numerator(&mut self, mut line: Fraction) -> Result<()> {
        let is_sum = |factor: &(&Expr, i32)| {
            matches!(
                factor,
                (
                    Expr {
                        kind: Kind::Sum(_),
                        ..
                    },
                    1
                )
            )
        };
        let longest = (0..line.above.len()).filter(|&at| is_sum(&line.above[at]));
        let longest = longest.max_by_key(|&at| line.above[at].0.children().len());
        let Some(at) = longest.filter(|_| !line.above.iter().any(is_imaginary)) else {
            return self.with_coefficient(line, "");
        };
        let (sum, _) = line.above.remove(at);
        let sign = Coeff::sign(line.coefficient().is_negative());
        let number = line.coefficient().abs();
        line.number = Some(number.clone());
        let has_common_factor = !number.is_one() || !line.above.is_empty();
        if has_common_factor {
            match number.is_one() {
                true => self.side_by_side(&line.above)?,
                false => self.with_coefficient(line, "")?,
            }
            self.put("(");
        }
        for (at, mut term) in terms(sum).into_iter().enumerate() {
            term.number = Some(&term.coefficient() * &sign);
            self.with_coefficient(term, if at == 0 { "" } else { "+" })?;
        }
        self.put(if has_common_factor { ")" } else { "" });
        Ok(())
    }

    fn with_coefficient(&mut self, mut term: Fraction, plus: &str) -> Result<()> {
        let number = term.coefficient();
        self.put(format_args!(
            "{}{number}",
            if number.is_negative() { "" } else { plus }
        ));
        term.above.sort_by_key(|factor| !is_imaginary(factor));
        self.whole_factors(&term)
    }

    /// A sum in parentheses. It begins with a positive term whose coefficient, if any, comes last.
    pub(super) fn for_lips(&mut self, sum: &Expr) -> Result<()> {
        let mut all = terms(sum);
        let rank = |term: &Fraction| {
            (
                term.above.is_empty(),
                term.coefficient().is_negative(),
                !term.coefficient().is_one(),
            )
        };
        let first = (0..all.len()).min_by_key(|&at| rank(&all[at])).unwrap_or(0);
        all[..=first].rotate_right(1);
        self.put("(");
        for (at, term) in all.iter().enumerate() {
            let number = term.coefficient();
            if at == 0 && !term.above.is_empty() {
                self.whole_factors(term)?;
                self.put(if number.is_one() {
                    String::new()
                } else {
                    format!("*{number}")
                });
                continue;
            }
            self.put(if number.is_negative() {
                "-"
            } else if at > 0 {
                "+"
            } else {
                ""
            });
            if number.abs() != Coeff::ONE || term.above.is_empty() {
                self.put(number.abs());
            }
            self.whole_factors(term)?;
        }
        self.put(")");
        Ok(())
    }

    fn whole_factors(&mut self, term: &Fraction) -> Result<()> {
        self.side_by_side(&term.above)?;
        for &(base, power) in &term.below {
            self.put("/");
            self.power(base, power)?;
        }
        Ok(())
    }

    fn side_by_side(&mut self, factors: &[(&Expr, i32)]) -> Result<()> {
        for &(base, power) in factors {
            let mut text = self.aside(|printer| printer.power(base, power))?;
            // antares takes a closing brace before a plus for the end of the fraction.
            if let (Some(_), Some((letter, script))) = (base.as_name(), text.split_once("_{"))
                && script.chars().nth(1) == Some('}')
            {
                text = format!("{letter}_{}", script.replacen('}', "", 1));
            }
            let is_letter = |c: char| c.is_alphabetic() || c == '\\';
            let runs_on = self.out.ends_with(char::is_alphabetic) && text.starts_with(is_letter);
            self.out.extend(runs_on.then_some('*'));
            self.out += &text;
        }
        Ok(())
    }
}
