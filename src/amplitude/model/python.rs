//! Python source as data: assignments of literals, names, calls and arithmetic. Nothing is run.

use num_bigint::BigInt;
use num_rational::BigRational;

use crate::expr::{Coeff, Error, Result, Span, limits};

#[derive(Clone, Debug)]
pub enum Python {
    Number(Coeff),
    Text(String),
    Name(String),
    Attribute(Box<Python>, String),
    /// The function, its arguments in order, and those with a keyword.
    Call(Box<Python>, Vec<Python>, Vec<(String, Python)>),
    /// A list or a tuple.
    List(Vec<Python>),
    Dictionary(Vec<(Python, Python)>),
    Sum(Vec<Python>),
    Product(Vec<Python>),
    Power(Box<[Python; 2]>),
}

impl Python {
    pub fn integer(number: i64) -> Python {
        Python::Number(number.into())
    }

    /// `x` for `x` and for `module.x`.
    pub fn last_name(&self) -> Option<&str> {
        match self {
            Python::Name(name) | Python::Attribute(_, name) => Some(name),
            _ => None,
        }
    }

    /// The value of arithmetic on plain numbers.
    pub fn constant(&self) -> Option<Coeff> {
        match self {
            Python::Number(number) => Some(number.clone()),
            Python::Name(name) => ["False", "True"]
                .iter()
                .position(|known| known == name)
                .map(|at| (at as i64).into()),
            Python::Sum(terms) => terms
                .iter()
                .try_fold(Coeff::ZERO, |sum, term| Some(&sum + &term.constant()?)),
            Python::Product(factors) => factors.iter().try_fold(Coeff::ONE, |product, factor| {
                Some(&product * &factor.constant()?)
            }),
            Python::Power(parts) => {
                let (base, power) = (parts[0].constant()?, small_power(&parts[1])?);
                (base.bits() < 1000 && (power >= 0 || !base.is_zero())).then(|| base.pow(power))
            }
            _ => None,
        }
    }

    pub fn as_integer(&self) -> Option<i64> {
        self.constant()?.to_integer()
    }

    /// The formula that a text holds, or else the value itself.
    pub fn formula(&self) -> Result<Python> {
        let Python::Text(text) = self else {
            return Ok(self.clone());
        };
        let mut reader = Reader {
            text,
            at: 0,
            depth: 1,
        };
        let formula = reader.sum().and_then(|formula| match reader.peek() {
            None => Ok(formula),
            Some(_) => Err(reader.unexpected()),
        });
        formula.map_err(|_| Error::new(format!("`{text}` is more than arithmetic and calls")))
    }
}

/// An exponent that is an integer of a usual size.
pub fn small_power(exponent: &Python) -> Option<i32> {
    exponent
        .as_integer()
        .filter(|power| power.abs() <= 100)
        .map(|power| power as i32)
}

pub struct Assignment {
    pub name: String,
    pub value: Python,
    pub span: Span,
}

/// Statements that define nothing that a tree needs. The last is how some models import where `import` has failed.
const IDLE: [&str; 6] = ["import", "from", "try", "except", "pass", "all_functions"];

/// Attributes that only loops need.
const IDLE_ATTRIBUTES: [&str; 3] = ["counterterm", "loop_particles", "texname"];

pub fn assignments(text: &str) -> Result<Vec<Assignment>> {
    let (mut reader, mut all) = (
        Reader {
            text,
            at: 0,
            depth: 0,
        },
        Vec::new(),
    );
    while let Some(next) = reader.peek() {
        let start = reader.at;
        if "\n;".contains(next) {
            reader.at += 1;
            continue;
        }
        if "'\"".contains(next) {
            reader.text_literal()?;
            continue;
        }
        let name = reader.word();
        let span = Span(start as u32, (reader.at as u32).max(start as u32 + 1));
        if IDLE.contains(&name) {
            reader.skip_statement();
            continue;
        }
        let is_idle = reader.eat(".") && IDLE_ATTRIBUTES.contains(&reader.word());
        if name.is_empty()
            || !is_idle && reader.text[start..reader.at].contains('.')
            || !reader.eat("=")
        {
            return Err(Error::at(
                span,
                "this would have to be run, and a model is only read: assignments of objects are supported",
            ));
        }
        let value = reader.sum()?;
        if reader.peek().is_some_and(|next| !"\n;".contains(next)) {
            return Err(reader.unexpected());
        }
        all.extend((!is_idle).then(|| Assignment {
            name: name.into(),
            value,
            span,
        }));
    }
    Ok(all)
}

/// A decimal number as the fraction that it is written as.
pub fn decimal(text: &str) -> Option<Coeff> {
    let (mantissa, exponent) = text.split_once(['e', 'E', 'd', 'D']).unwrap_or((text, "0"));
    let (whole, fraction) = mantissa.split_once('.').unwrap_or((mantissa, ""));
    let digits: BigInt = format!("{whole}{fraction}").parse().ok()?;
    let power = exponent
        .parse::<i32>()
        .ok()
        .filter(|power| power.unsigned_abs() < 400)?
        - fraction.len() as i32;
    Some(&Coeff::from(BigRational::from(digits)) * &Coeff::from(10).pow(power))
}

struct Reader<'a> {
    text: &'a str,
    at: usize,
    /// The open brackets, in which a line does not end.
    depth: usize,
}

impl<'a> Reader<'a> {
    fn rest(&self) -> &'a str {
        &self.text[self.at..]
    }

    fn take_while(&mut self, test: impl Fn(char) -> bool) -> &'a str {
        let rest = self.rest();
        let length = rest.find(|next| !test(next)).unwrap_or(rest.len());
        self.at += length;
        &rest[..length]
    }

    /// The next character after blanks and comments.
    fn peek(&mut self) -> Option<char> {
        loop {
            let depth = self.depth;
            self.take_while(|next| next.is_whitespace() && (next != '\n' || depth > 0));
            match self.rest().chars().next()? {
                '#' => _ = self.take_while(|next| next != '\n'),
                '\\' if self.rest()[1..].trim_start_matches('\r').starts_with('\n') => {
                    self.take_while(|next| next != '\n');
                    self.at += 1;
                }
                next => return Some(next),
            }
        }
    }

    fn eat(&mut self, mark: &str) -> bool {
        let is_there = self.peek().is_some() && self.rest().starts_with(mark);
        self.at += if is_there { mark.len() } else { 0 };
        is_there
    }

    fn word(&mut self) -> &'a str {
        self.peek();
        self.take_while(|next| next.is_alphanumeric() || next == '_')
    }

    fn skip_statement(&mut self) {
        while let Some(next) = self.peek().filter(|next| !"\n;:".contains(*next)) {
            self.depth =
                (self.depth + usize::from(next == '(')).saturating_sub(usize::from(next == ')'));
            self.at += next.len_utf8();
        }
        self.eat(":");
    }

    fn unexpected(&self) -> Error {
        let end = self.at + self.rest().chars().next().map_or(1, char::len_utf8);
        Error::at(
            Span(self.at as u32, end as u32),
            "only literals, names, calls and arithmetic are supported here",
        )
    }

    fn sum(&mut self) -> Result<Python> {
        let mut terms = vec![self.product()?];
        while matches!(self.peek(), Some('+' | '-')) {
            terms.push(self.product()?);
        }
        Ok(if terms.len() == 1 {
            terms.remove(0)
        } else {
            Python::Sum(terms)
        })
    }

    fn product(&mut self) -> Result<Python> {
        let mut factors = vec![self.signed()?];
        loop {
            if self.eat("*") {
                factors.push(self.signed()?);
            } else if self.eat("/") {
                factors.push(Python::Power(Box::new([
                    self.signed()?,
                    Python::integer(-1),
                ])));
            } else {
                return Ok(if factors.len() == 1 {
                    factors.remove(0)
                } else {
                    Python::Product(factors)
                });
            }
        }
    }

    fn signed(&mut self) -> Result<Python> {
        let mut is_minus = false;
        while let Some(sign) = self.peek().filter(|next| "+-".contains(*next)) {
            (self.at, is_minus) = (self.at + 1, is_minus != (sign == '-'));
        }
        let mut value = self.with_trailers()?;
        if self.eat("**") {
            let exponent = self.nested(Self::signed)?;
            value = Python::Power(Box::new([value, exponent]));
        }
        Ok(if is_minus {
            Python::Product(vec![Python::integer(-1), value])
        } else {
            value
        })
    }

    fn nested<T>(&mut self, read: impl FnOnce(&mut Self) -> Result<T>) -> Result<T> {
        if self.depth > limits::NESTING {
            return Err(Error::too_deep(Span(self.at as u32, self.at as u32 + 1)));
        }
        self.depth += 1;
        let value = read(self);
        self.depth -= 1;
        value
    }

    fn with_trailers(&mut self) -> Result<Python> {
        let mut value = self.primary()?;
        for _ in 0..limits::NESTING {
            if self.eat(".") {
                value = Python::Attribute(value.into(), self.word().into());
            } else if self.eat("(") {
                let (mut plain, mut named) = (Vec::new(), Vec::new());
                self.items(")", |reader| {
                    match (reader.sum()?, reader.eat("=")) {
                        (Python::Name(keyword), true) => named.push((keyword, reader.sum()?)),
                        (_, true) => return Err(reader.unexpected()),
                        (argument, false) => plain.push(argument),
                    }
                    Ok(())
                })?;
                value = Python::Call(value.into(), plain, named);
            } else {
                break;
            }
        }
        Ok(value)
    }

    /// Reads up to the closing mark, and tells whether there was a comma.
    fn items(
        &mut self,
        close: &str,
        mut item: impl FnMut(&mut Self) -> Result<()>,
    ) -> Result<bool> {
        self.nested(|reader| {
            let mut has_comma = false;
            while !reader.eat(close) {
                item(reader)?;
                if reader.eat(",") {
                    has_comma = true;
                } else if !reader.rest().starts_with(close) {
                    return Err(reader.unexpected());
                }
            }
            Ok(has_comma)
        })
    }

    fn primary(&mut self) -> Result<Python> {
        let next = self.peek().ok_or_else(|| self.unexpected())?;
        if let Some(close) = [("(", ")"), ("[", "]")]
            .into_iter()
            .find(|marks| self.eat(marks.0))
            .map(|marks| marks.1)
        {
            let mut items = Vec::new();
            let has_comma =
                self.items(close, |reader| reader.sum().map(|item| items.push(item)))?;
            let is_plain = next == '(' && !has_comma;
            return Ok(items.pop_if(|_| is_plain).unwrap_or(Python::List(items)));
        }
        if self.eat("{") {
            let mut pairs = Vec::new();
            self.items("}", |reader| match (reader.sum()?, reader.eat(":")) {
                (key, true) => reader.sum().map(|value| pairs.push((key, value))),
                _ => Err(reader.unexpected()),
            })?;
            return Ok(Python::Dictionary(pairs));
        }
        if next.is_ascii_digit() || next == '.' {
            return self.number();
        }
        let name = self.word();
        match name {
            "" | "r" | "u" if self.rest().starts_with(['\'', '"']) => {
                self.text_literal().map(Python::Text)
            }
            "" => Err(self.unexpected()),
            _ => Ok(Python::Name(name.into())),
        }
    }

    fn number(&mut self) -> Result<Python> {
        let start = self.at;
        self.take_while(|next| next.is_ascii_digit() || next == '.');
        if self.rest().starts_with(['e', 'E']) {
            self.at += 1 + usize::from(self.rest()[1..].starts_with(['+', '-']));
            self.take_while(|next| next.is_ascii_digit());
        }
        let number = decimal(&self.text[start..self.at]).ok_or_else(|| self.unexpected())?;
        if !self.rest().starts_with('j') {
            return Ok(Python::Number(number));
        }
        self.at += 1;
        let parts = vec![Python::integer(0), Python::Number(number)];
        Ok(Python::Call(
            Python::Name("complex".into()).into(),
            parts,
            Vec::new(),
        ))
    }

    /// Escapes matter only in names for LaTeX, so they stay as they are.
    fn text_literal(&mut self) -> Result<String> {
        let mut text = String::new();
        while let Some(quote) = ["'''", "\"\"\"", "'", "\""]
            .into_iter()
            .find(|quote| self.eat(quote))
        {
            let start = self.at;
            while !self.rest().starts_with(quote) {
                let mut next = self.rest().chars();
                let first = next.next().ok_or(Error::at(
                    Span(start as u32 - 1, start as u32),
                    "this text has no end",
                ))?;
                self.at += first.len_utf8()
                    + next
                        .next()
                        .filter(|_| first == '\\')
                        .map_or(0, char::len_utf8);
            }
            text += &self.text[start..self.at];
            self.at += quote.len();
        }
        Ok(text)
    }
}
