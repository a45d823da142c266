//! A formula as an `align` environment of amsmath, broken to the width of a page.
//!
//! A row ends before a sign. A term that is wider than a row is set as its factor, and then its
//! sums in parentheses that run over several rows.

use itertools::Itertools;

use super::{
    Fraction, Printer,
    abbreviations::abbreviate,
    fraction::Factors,
    images::with_arrows,
    stacked::{Integers, Stack, holds_fraction},
};
use crate::{
    expr::{Expr, Kind, Result},
    notation::{latex::width::width, speller::Speller},
};

/// In points: the text of LaTeX's class `article` is 345 wide, and the rest is for the equation's number.
const PAGE: f64 = 322.0;
/// A wider left side gets a row of its own, and does not push all others to the right.
const WIDEST_LEFT_SIDE: f64 = 45.0;
/// Rows are indented for each parenthesis that is open, up to so many.
const DEEPEST_INDENT: usize = 4;
const INDENT: &str = "\\quad ";
/// Room for a sign before a piece, and for the parentheses that open and close with it.
const MARGIN: f64 = 30.0;
/// In a term that is broken, a sum stays in the fraction only if it takes less than this share of a row.
const SHARE_OF_FACTOR: f64 = 0.6;
/// A page may end inside a formula of more rows.
const MOST_ROWS_TOGETHER: usize = 12;

/// The left side is LaTeX, and ends with its relation.
pub fn print_aligned(
    left_side: Option<[&str; 2]>,
    expr: &Expr,
    speller: &mut Speller,
) -> Result<String> {
    let mut formula = with_arrows(expr, speller);
    let label = left_side.map_or("", |[label, _]| label);
    let is_long = width(&super::print(&formula, speller)?) > PAGE;
    let definitions = if is_long {
        abbreviate(&mut formula, label, speller)
    } else {
        Vec::new()
    };
    let names = (definitions
        .iter()
        .map(|(name, _)| speller.symbol(name).map(String::from)))
    .collect::<Result<Vec<_>>>()?;
    let is_narrow = |label: &&str| width(label) <= WIDEST_LEFT_SIDE;
    let column = names
        .iter()
        .map(String::as_str)
        .chain(Some(label).filter(is_narrow))
        .map(width);
    let mut setter = Setter {
        room: PAGE - column.fold(0.0, f64::max),
        printer: Printer::new(speller),
        rows: Vec::new(),
        used: 0.0,
        depth: 0,
        opening: String::new(),
    };
    match left_side {
        Some([label, relation]) if is_narrow(&label) => {
            setter.start_row(label, &format!("{relation} "))
        }
        Some([label, relation]) => setter.start_row("", &format!("{label} {relation} ")),
        None => setter.start_row("", ""),
    }
    setter.sum(&formula)?;
    let numbered = setter.rows.len() - 1;
    if !definitions.is_empty() {
        setter.append("\\,,");
        setter.start_row("", "\\text{where}");
    }
    for (at, (name, (_, sum))) in names.iter().zip(&definitions).enumerate() {
        setter.start_row(name, "= ");
        setter.sum(sum)?;
        setter.append(if at + 1 < names.len() { "\\,," } else { "" });
    }
    Ok(environment(setter.rows, numbered))
}

fn environment(rows: Vec<String>, numbered: usize) -> String {
    let between = match rows.len() > MOST_ROWS_TOGETHER {
        true => " \\displaybreak[0] \\\\\n",
        false => " \\\\\n",
    };
    let row = |(at, row): (usize, &String)| {
        format!(
            "  {}{}",
            row.trim(),
            if at == numbered { "" } else { " \\nonumber" }
        )
    };
    format!(
        "\\begin{{align}}\n{}\n\\end{{align}}",
        rows.iter().enumerate().map(row).join(between)
    )
}

struct Setter<'p, 's> {
    printer: Printer<'p, 's>,
    rows: Vec<String>,
    /// The width of the right column, and how much of it the last row has taken.
    room: f64,
    used: f64,
    /// The parentheses that are open.
    depth: usize,
    /// What must stand in one row with the next piece: a sign, or an opening parenthesis.
    opening: String,
}

impl Setter<'_, '_> {
    fn start_row(&mut self, left: &str, right: &str) {
        self.rows.push(format!("{left} &{right}"));
        self.used = width(right);
    }

    fn append(&mut self, text: &str) {
        self.rows
            .last_mut()
            .into_iter()
            .for_each(|row| *row += text);
        self.used += width(text);
    }

    fn indent(&self) -> String {
        INDENT.repeat(1 + self.depth.min(DEEPEST_INDENT))
    }

    /// The width that a piece may have on a row of its own.
    fn widest_piece(&self) -> f64 {
        self.room - width(&self.indent()) - MARGIN
    }

    /// Adds text that is not broken, in a new row if it must.
    fn piece(&mut self, text: &str) {
        let mut text = std::mem::take(&mut self.opening) + text;
        let fence = if self.depth > 0 {
            width("\\biggr)")
        } else {
            0.0
        };
        if self.used > 0.0 && self.used + width(&text) + fence > self.room {
            if !text.trim_start().starts_with(['+', '-'])
                && !text.starts_with(" \\times")
                && self.follows_factor()
            {
                text = format!("\\times {}", text.trim_start_matches("\\,"));
            }
            self.start_row("", &self.indent());
        }
        self.append(&text);
    }

    fn follows_factor(&self) -> bool {
        self.rows.last().is_some_and(|row| !row.ends_with(' '))
    }

    fn sum(&mut self, sum: &Expr) -> Result<()> {
        for (at, term) in sum.terms().iter().enumerate() {
            let term = Fraction::of(term);
            self.opening += if at == 0 { ["", "-"] } else { [" + ", " - "] }
                [usize::from(term.coefficient().is_negative())];
            let text = (self.printer).aside(|printer| printer.unsigned(&term, Printer::factors))?;
            match width(&text) <= self.widest_piece() {
                true => self.piece(&text),
                false => self.broken_term(&term)?,
            }
        }
        Ok(())
    }

    fn broken_term(&mut self, term: &Fraction) -> Result<()> {
        let (most, printer) = (SHARE_OF_FACTOR * self.widest_piece(), &mut self.printer);
        let goes_behind = |base: &Expr| {
            let mut is_long = || {
                printer
                    .aside(|printer| printer.base(base))
                    .is_ok_and(|text| width(&text) > most)
            };
            holds_fraction(base) || (is_compound(base) && is_long())
        };
        let (number, mut is_first) = (term.coefficient().abs(), true);
        let integers = Integers::of(&number);
        let mut stack = Stack::new(&term.above, &term.below, goes_behind);
        if !stack.take_in(&integers) && !number.is_one() {
            let text = self.printer.aside(|printer| {
                printer.number(&number);
                Ok(())
            })?;
            self.opening += &(text + "\\,");
        }
        // After a name, a parenthesis would be read as its argument.
        let mut needs_times = false;
        let (mut above, mut below) = (&stack.above[..], &stack.below[..]);
        while !above.is_empty() || !below.is_empty() {
            let [upper, lower] = [self.fitting(&mut above)?, self.fitting(&mut below)?];
            let text = self.printer.aside(|printer| match lower {
                [] => printer.factors(upper),
                _ => printer.frac(upper, lower, Printer::factors),
            })?;
            self.opening += if is_first { "" } else { " \\times " };
            self.piece(&text);
            (is_first, needs_times) = (
                false,
                lower.is_empty() && upper.last().is_some_and(|last| may_take_arguments(last.0)),
            );
        }
        for &(base, power) in &stack.behind {
            self.opening += match (is_first, needs_times) {
                (true, _) => "",
                (_, true) => " \\times ",
                (_, false) => "\\,",
            };
            self.factor(base, power)?;
            (is_first, needs_times) = (false, may_take_arguments(base));
        }
        // A term that is only a very long number.
        if is_first {
            self.piece("");
        }
        Ok(())
    }

    /// Takes as many factors as fit into a row, and at least one if there is any.
    fn fitting<'f, 'e>(&mut self, factors: &mut &'f Factors<'e>) -> Result<&'f Factors<'e>> {
        let (most, mut count) = (
            self.widest_piece() - width(&self.opening),
            factors.len().min(1),
        );
        while count < factors.len() {
            let longer = (self.printer).aside(|printer| printer.factors(&factors[..=count]))?;
            if width(&longer) > most {
                break;
            }
            count += 1;
        }
        let taken;
        (taken, *factors) = factors.split_at(count);
        Ok(taken)
    }

    fn factor(&mut self, base: &Expr, power: i32) -> Result<()> {
        let text = self.printer.aside(|printer| printer.power(base, power))?;
        if !is_compound(base) || width(&self.opening) + width(&text) <= self.widest_piece() {
            self.piece(&text);
            return Ok(());
        }
        let [open, close] = match holds_fraction(base) {
            true => ["\\biggl(", "\\biggr)"],
            false => ["\\bigl(", "\\bigr)"],
        };
        self.opening += open;
        self.depth += 1;
        self.sum(base)?;
        self.depth -= 1;
        let exponent = if power == 1 {
            String::new()
        } else {
            format!("^{{{power}}}")
        };
        let end = format!("{close}{exponent}");
        if self.used + width(&end) > self.room + MARGIN / 2.0 {
            self.start_row("", &self.indent());
        }
        self.append(&end);
        Ok(())
    }
}

/// Whether a factor is set in parentheses.
fn is_compound(base: &Expr) -> bool {
    matches!(base.kind, Kind::Sum(_) | Kind::Product(_) | Kind::Pow(..))
}

fn may_take_arguments(base: &Expr) -> bool {
    !is_compound(base) && !base.is_chain()
}
