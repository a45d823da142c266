//! The one expression printer.

use std::fmt::Write;

use itertools::Itertools;

use super::{
    Dialect, Notation,
    latex::GREEK,
    parser::{SUPERSCRIPTS, could_be_product},
    transform::{multilinear, square},
};
use crate::expr::{Coeff, Error, Expr, Hand, Kind, Name, Result};

pub fn print(expr: &Expr, notation: Notation) -> Result<String> {
    let mut printer = Printer { out: String::new(), notation, dialect: notation.dialect() };
    printer.sum(expr)?;
    Ok(printer.out)
}

struct Printer {
    out: String,
    notation: Notation,
    dialect: &'static Dialect,
}

/// A term as a number, the factors above the line and those below it.
#[derive(Default)]
struct Fraction<'a> {
    number: Option<Coeff>,
    above: Vec<(&'a Expr, i32)>,
    below: Vec<(&'a Expr, i32)>,
}

impl<'a> Fraction<'a> {
    fn take(&mut self, expr: &'a Expr, power: i32) {
        match &expr.kind {
            Kind::Num(number) if power == 1 || (power == -1 && !number.is_zero()) => {
                self.number = Some(self.number.as_ref().unwrap_or(&Coeff::ONE) * &number.pow(power));
            }
            Kind::Product(factors) if power.abs() == 1 => factors.iter().for_each(|factor| self.take(factor, power)),
            Kind::Pow(base, own) if power == 1 || (power == -1 && *own > 0) => self.take(base, own * power),
            _ if power < 0 => self.below.push((expr, -power)),
            _ => self.above.push((expr, power)),
        }
    }
}

type Factors<'a> = [(&'a Expr, i32)];

impl Printer {
    fn put(&mut self, text: impl std::fmt::Display) {
        _ = write!(self.out, "{text}");
    }

    fn is_latex(&self) -> bool {
        self.notation == Notation::Latex
    }

    fn sum(&mut self, expr: &Expr) -> Result<()> {
        self.terms(expr, [" + ", " - "], Self::factors)
    }

    fn terms(&mut self, expr: &Expr, signs: [&str; 2], factors: fn(&mut Self, &Factors) -> Result<()>) -> Result<()> {
        let terms = if let Kind::Sum(terms) = &expr.kind { &terms[..] } else { std::slice::from_ref(expr) };
        for (at, term) in terms.iter().enumerate() {
            let mut fraction = Fraction::default();
            fraction.take(term, 1);
            let Fraction { number, above, below } = fraction;
            let number = number.unwrap_or(Coeff::ONE);
            self.put(if at == 0 { ["", "-"] } else { signs }[usize::from(number.is_negative())]);
            let stacked = self.is_latex() && !below.is_empty();
            if !number.abs().is_one() || (above.is_empty() && !stacked) {
                self.number(&number.abs());
                self.put(if self.is_latex() { "\\," } else { "*" }.repeat(usize::from(!above.is_empty() || stacked)));
            }
            self.put(if stacked { ["\\frac{", "\\frac{1"][usize::from(above.is_empty())] } else { "" });
            factors(self, &above)?;
            let [open, close] = if stacked { ["}{", "}"] } else { [["", ""], ["/", ""], ["/(", ")"]][below.len().min(2)] };
            self.put(open);
            self.factors(&below)?;
            self.put(close);
        }
        Ok(())
    }

    /// In Fortran and Python, a quotient of integers is no rational.
    fn number(&mut self, number: &Coeff) {
        let (above, below) = number.parts();
        match (self.notation, self.dialect.kind, below.is_one()) {
            (_, Some(kind), true) => self.put(format_args!("{above}.0{kind}")),
            (_, Some(kind), false) => self.put(format_args!("{above}.0{kind}/{below}.0{kind}")),
            (Notation::Sympy, _, false) => self.put(format_args!("Rational({above},{below})")),
            (Notation::Latex, _, false) => self.put(format_args!("\\frac{{{above}}}{{{below}}}")),
            _ => self.put(number),
        }
    }

    fn factors(&mut self, factors: &Factors) -> Result<()> {
        let mut closed = false;
        for (at, &(base, power)) in factors.iter().enumerate() {
            let delimited = match &base.kind {
                Kind::Call(name, _) => Hand::of_chain(name).is_some(),
                kind => matches!(kind, Kind::Sum(_)),
            };
            if at > 0 && !(closed && delimited && self.dialect.angles.is_some()) {
                self.put(if self.is_latex() { "\\," } else { "*" });
            }
            closed = delimited;
            self.base(base)?;
            match self.notation {
                _ if power == 1 => {}
                Notation::Unicode => {
                    self.out.extend(power.to_string().bytes().map(|digit| SUPERSCRIPTS[usize::from(digit - b'0')]))
                }
                Notation::Latex => self.put(format_args!("^{{{power}}}")),
                _ => self.put(format_args!("{}{power}", self.dialect.power)),
            }
        }
        Ok(())
    }

    /// Something that a power can follow.
    fn base(&mut self, expr: &Expr) -> Result<()> {
        match &expr.kind {
            Kind::Name(name) if &**name == "i_" => self.put(self.dialect.imaginary),
            Kind::Name(name) => self.name(name),
            Kind::Call(name, _) if &**name == "es_" => {
                return Err(Error::new("an invariant of GoSam's needs --conserve, to say which legs are incoming"));
            }
            Kind::Call(name, args) => self.call(name, args)?,
            Kind::Dot(pair) => match pair.iter().map(Expr::as_name).collect_tuple() {
                Some((Some(p), Some(q))) if !self.is_latex() => self.put(format_args!("{p}.{q}")),
                Some((Some(p), Some(q))) if [p, q].iter().all(|own| Name::from(&*own.to_lowercase()).looks_like_momentum()) => {
                    self.put(format_args!("({}\\cdot {})", latex_name(p), latex_name(q)));
                }
                Some((Some(_), Some(_))) => self.call(&"MP".into(), &**pair)?,
                _ if pair.iter().any(|own| matches!(own.kind, Kind::Sum(_) | Kind::Product(_))) => {
                    self.base(&multilinear(&**pair, &|pair| Expr::dot(pair[0].clone(), pair[1].clone())))?;
                }
                _ => self.call(&"d_".into(), &**pair)?,
            },
            Kind::Invariant(momenta) => {
                match momenta.iter().map(|momentum| momentum.as_name().map(label)).collect::<Option<Vec<_>>>() {
                    Some(labels) if self.dialect.angles.is_some() && labels.len() > 1 => {
                        match labels.iter().all(|label| is_digit(label)) {
                            true if !self.is_latex() => self.put(format_args!("s_{}", labels.concat())),
                            short => self.put(format_args!("s_{{{}}}", labels.join(if short { "" } else { "," }))),
                        }
                    }
                    _ => self.base(&square(momenta, &|_| false))?,
                }
            }
            _ => {
                self.put(if self.is_latex() { "\\left(" } else { "(" });
                self.sum(expr)?;
                self.put(if self.is_latex() { "\\right)" } else { ")" });
            }
        }
        Ok(())
    }

    fn name(&mut self, name: &Name) {
        if self.is_latex() { self.put(latex_name(name)) } else { self.put(name) }
    }

    fn call(&mut self, name: &Name, args: &[Expr]) -> Result<()> {
        let chain = Hand::of_chain(name).filter(|(left, right)| args.len() >= 2 && left.after(args.len()) == *right);
        if let (Some([open, close]), Some((left, right))) = (self.dialect.angles, chain) {
            self.put([open, "["][left as usize]);
            let short = args.len() == 2 && args.iter().all(|arg| arg.as_name().is_some_and(|name| is_digit(label(name))));
            self.list(args, if short { "" } else { "|" }, Self::momentum)?;
            self.put([close, "]"][right as usize]);
            return Ok(());
        }
        let (is_mathematica, is_tr5) = (self.dialect.is_mathematica(), &**name == "tr5" && self.dialect.angles.is_some());
        match &**name {
            "List" if is_mathematica => self.put("{"),
            _ if self.is_latex() => self.put(if is_tr5 {
                "\\mathrm{tr}_5(".into()
            } else {
                format!("\\operatorname{{{}}}(", name.replace('_', "\\_"))
            }),
            _ => self.put(format_args!("{name}{}", &self.dialect.calls[..1])),
        }
        if is_tr5 { self.list(args, "|", Self::momentum) } else { self.list(args, ",", Self::factors) }?;
        self.put(match &**name {
            "List" if is_mathematica => "}",
            _ if is_mathematica => "]",
            _ if self.dialect.angles.is_some() && could_be_product(name, args) => ",)",
            _ => ")",
        });
        Ok(())
    }

    fn list(&mut self, args: &[Expr], between: &str, factors: fn(&mut Self, &Factors) -> Result<()>) -> Result<()> {
        for (at, arg) in args.iter().enumerate() {
            self.put(if at == 0 { "" } else { between });
            match &arg.kind {
                // An index of an array stays an integer.
                Kind::Num(number) if number.to_integer().is_some() => self.put(number),
                _ => self.terms(arg, ["+", "-"], factors)?,
            }
        }
        Ok(())
    }

    /// One term between the bars of a chain, where a plain momentum goes by its label.
    fn momentum(&mut self, factors: &Factors) -> Result<()> {
        // Factors side by side would be read as matrices in a row.
        if self.out.ends_with("\\,") {
            self.out.replace_range(self.out.len() - 2.., "\\times ");
        }
        for (at, factor) in factors.iter().enumerate() {
            self.put(if at == 0 { "" } else { ["*", "\\times "][usize::from(self.is_latex())] });
            match &factor.0.kind {
                Kind::Name(name)
                    if factors.len() == 1
                        && !self.out.ends_with(['*', '{'])
                        && !self.out.ends_with("\\times ")
                        && name.label().is_some() =>
                {
                    self.put(label(name))
                }
                _ => self.factors(&[*factor])?,
            }
        }
        Ok(())
    }
}

fn label(name: &Name) -> &str {
    name.label().unwrap_or(name)
}

fn is_digit(label: &str) -> bool {
    matches!(label.as_bytes(), [b'0'..=b'9'])
}

fn latex_name(name: &Name) -> String {
    let (stem, lower) = name.split_once('_').unwrap_or(name.stem_and_digits());
    let lower = if lower.is_empty() { String::new() } else { format!("_{{{lower}}}") };
    match stem.chars().count() {
        _ if GREEK.split_whitespace().contains(&stem) => format!("\\{stem}{lower} "),
        1 => format!("{stem}{lower}"),
        _ => format!("\\mathrm{{{}}}", name.replace('_', "\\_")),
    }
}
