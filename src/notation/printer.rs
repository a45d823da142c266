//! The one expression printer.

use std::fmt::Write;

use itertools::Itertools;

use super::{
    Dialect,
    parser::{Parser, SUPERSCRIPTS, could_be_product},
    source::Source,
};
use crate::expr::{Coeff, Error, Expr, Hand, Kind, Name, Result, Set};

pub fn print(expr: &Expr, dialect: &Dialect) -> Result<String> {
    let mut printer = Printer { out: String::new(), dialect, checked: Set::default() };
    printer.sum(expr)?;
    Ok(printer.out)
}

struct Printer<'a> {
    out: String,
    dialect: &'a Dialect,
    /// The names that are known to read back as themselves.
    checked: Set<Name>,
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

impl Printer<'_> {
    fn put(&mut self, text: impl std::fmt::Display) {
        _ = write!(self.out, "{text}");
    }

    fn sum(&mut self, expr: &Expr) -> Result<()> {
        self.terms(expr, [" + ", " - "], Self::factors)
    }

    fn terms(&mut self, expr: &Expr, signs: [&str; 2], factors: fn(&mut Self, &[(&Expr, i32)]) -> Result<()>) -> Result<()> {
        let terms = if let Kind::Sum(terms) = &expr.kind { &terms[..] } else { std::slice::from_ref(expr) };
        for (at, term) in terms.iter().enumerate() {
            let mut fraction = Fraction::default();
            fraction.take(term, 1);
            let number = fraction.number.unwrap_or(Coeff::ONE);
            self.put(if at == 0 { ["", "-"] } else { signs }[usize::from(number.is_negative())]);
            if !number.abs().is_one() || fraction.above.is_empty() {
                self.put(number.abs());
                self.put(if fraction.above.is_empty() { "" } else { "*" });
            }
            factors(self, &fraction.above)?;
            if !fraction.below.is_empty() {
                let several = fraction.below.len() > 1;
                self.put(if several { "/(" } else { "/" });
                self.factors(&fraction.below)?;
                self.put(if several { ")" } else { "" });
            }
        }
        Ok(())
    }

    fn factors(&mut self, factors: &[(&Expr, i32)]) -> Result<()> {
        let mut closed = false;
        for (at, &(base, power)) in factors.iter().enumerate() {
            let delimited = match &base.kind {
                Kind::Call(name, _) => Hand::of_chain(name).is_some(),
                kind => matches!(kind, Kind::Sum(_)),
            };
            if at > 0 && !(closed && delimited && self.dialect.angles.is_some()) {
                self.put("*");
            }
            closed = delimited;
            self.base(base)?;
            match power {
                1 => {}
                _ if self.dialect.name == "unicode" => self.out.extend(power.to_string().bytes().map(|digit| SUPERSCRIPTS[usize::from(digit - b'0')])),
                _ => self.put(format_args!("^{power}")),
            }
        }
        Ok(())
    }

    /// Something that a power can follow.
    fn base(&mut self, expr: &Expr) -> Result<()> {
        match &expr.kind {
            Kind::Name(name) if &**name == "i_" => self.put(self.dialect.imaginary),
            Kind::Name(name) => self.name(name)?,
            Kind::Call(name, args) => self.call(name, args)?,
            Kind::Dot(pair) => match pair.iter().map(Expr::as_name).collect_tuple() {
                Some((Some(p), Some(q))) => self.put(format_args!("{p}.{q}")),
                _ => self.base(&distribute_dot(&pair[0], &pair[1]))?,
            },
            Kind::Invariant(momenta) => match momenta.iter().map(|momentum| momentum.as_name().map(label)).collect::<Option<Vec<_>>>() {
                Some(labels) if self.dialect.angles.is_some() && labels.len() > 1 => {
                    let short = labels.iter().all(|label| is_digit(label));
                    self.put(if short { format!("s_{}", labels.concat()) } else { format!("s_{{{}}}", labels.join(",")) });
                }
                _ => self.base(&square(momenta))?,
            },
            _ => {
                self.put("(");
                self.sum(expr)?;
                self.put(")");
            }
        }
        Ok(())
    }

    /// Writes a name of the user's, unless the notation would read it as something else.
    fn name(&mut self, name: &Name) -> Result<()> {
        if !name.ends_with("_?") && self.checked.insert(name.clone()) {
            let read = Parser::new(&Source::new(name), self.dialect).document();
            if !read.is_ok_and(|all| all[0].1.as_name() == Some(name)) {
                return Err(Error::new(format!("the name {name} would mean something else in {} notation: rename it", self.dialect.name)));
            }
        }
        self.put(name);
        Ok(())
    }

    fn call(&mut self, name: &Name, args: &[Expr]) -> Result<()> {
        if let ("SpDenominator", [base], false) = (&**name, args, self.dialect.name == "form") {
            return self.base(&base.clone().pow(-1));
        }
        let chain = Hand::of_chain(name).filter(|(left, right)| args.len() >= 2 && left.after(args.len()) == *right);
        if let (Some([open, close]), Some((left, right))) = (self.dialect.angles, chain) {
            self.put([open, "["][left as usize]);
            let short = args.len() == 2 && args.iter().all(|arg| arg.as_name().is_some_and(|name| is_digit(label(name))));
            for (at, arg) in args.iter().enumerate() {
                self.put(if at == 0 || short { "" } else { "|" });
                self.terms(arg, ["+", "-"], Self::momentum)?;
            }
            self.put([close, "]"][right as usize]);
            return Ok(());
        }
        self.name(name)?;
        self.put("(");
        for (at, arg) in args.iter().enumerate() {
            self.put(if at == 0 { "" } else { "," });
            self.terms(arg, ["+", "-"], Self::factors)?;
        }
        self.put(if self.dialect.juxtaposition && could_be_product(name, args) { ",)" } else { ")" });
        Ok(())
    }

    /// One term between the bars of a chain, where a plain momentum goes by its label.
    fn momentum(&mut self, factors: &[(&Expr, i32)]) -> Result<()> {
        match factors {
            [(Expr { kind: Kind::Name(name), .. }, 1)] => self.put(if self.out.ends_with('*') { name } else { label(name) }),
            _ => self.factors(factors)?,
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

/// The dot product of two sums of vectors, term by term.
fn distribute_dot(left: &Expr, right: &Expr) -> Expr {
    match &left.kind {
        Kind::Sum(terms) => Expr::sum(terms.iter().map(|term| distribute_dot(term, right)).collect()),
        Kind::Product(factors) => {
            let named = factors.iter().rposition(|factor| factor.as_name().is_some_and(Name::looks_like_momentum));
            let at = named.or(factors.iter().rposition(|factor| matches!(factor.kind, Kind::Name(_) | Kind::Sum(_) | Kind::Product(_))));
            let mut factors = factors.clone();
            at.into_iter().for_each(|at| factors[at] = distribute_dot(&factors[at], right));
            Expr::product(factors)
        }
        Kind::Name(_) if matches!(right.kind, Kind::Sum(_) | Kind::Product(_)) => distribute_dot(right, left),
        Kind::Name(_) if right.as_name().is_some() => Expr::dot(left.clone(), right.clone()),
        _ => Expr::call("d_", vec![left.clone(), right.clone()]),
    }
}

/// (p + q + …)² in dot products.
fn square(momenta: &[Expr]) -> Expr {
    let pairs = momenta.iter().enumerate().flat_map(|(i, p)| momenta.iter().enumerate().skip(i).map(move |(j, q)| (p, q, i == j)));
    Expr::sum(pairs.map(|(p, q, same)| Expr::dot(p.clone(), q.clone()).times(if same { 1 } else { 2 })).collect())
}
