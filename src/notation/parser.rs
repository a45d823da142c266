//! The one expression parser.
//!
//! ```text
//! document = { [ ["Local" | "Global"] name "=" ] sum [";"] }
//! sum      = product { ("+" | "-") product }
//! product  = signed { ["*" | "/"] signed }          no operator only where the dialect allows it
//! signed   = { "+" | "-" } atom ["." atom] [("^" | "**") exponent | superscript]
//! atom     = number | name [arguments] | "(" sum ")" | bracket
//! ```

use num_bigint::BigInt;

use super::{Dialect, Document, names, source::Source};
use crate::expr::{Coeff, Error, Expr, Hand, Kind, Name, Result, Span, limits};

pub const SUPERSCRIPTS: [char; 10] = ['⁰', '¹', '²', '³', '⁴', '⁵', '⁶', '⁷', '⁸', '⁹'];

/// What a wildcard is restricted to, as in `k?{k1,k2}` or `k?!light`.
#[derive(Clone, Debug)]
pub struct Restriction {
    pub wildcard: Name,
    pub negated: bool,
    /// The members, or else the name of a set.
    pub set: std::result::Result<Vec<Expr>, Expr>,
}

pub struct Parser<'a> {
    source: &'a Source,
    pub(super) dialect: &'a Dialect,
    pub(super) at: usize,
    depth: usize,
    /// Whether momenta are being read, between the bars of a chain.
    pub(super) in_chain: bool,
    pub restrictions: Vec<Restriction>,
}

impl<'a> Parser<'a> {
    pub fn new(source: &'a Source, dialect: &'a Dialect) -> Self {
        Parser { source, dialect, at: 0, depth: 0, in_chain: false, restrictions: Vec::new() }
    }

    /// The character this far ahead, or NUL past the end.
    pub(super) fn ahead(&self, distance: usize) -> char {
        self.source.0.get(self.at + distance).map_or('\0', |place| place.0)
    }

    /// The next character that is not blank.
    pub fn peek(&mut self) -> char {
        while matches!(self.ahead(0), ' ' | '\n') {
            self.at += 1;
        }
        self.ahead(0)
    }

    pub fn at_end(&mut self) -> bool {
        self.peek();
        self.at >= self.source.0.len()
    }

    pub fn eat(&mut self, token: &str) -> bool {
        self.peek();
        let found = token.chars().enumerate().all(|(distance, c)| self.ahead(distance) == c);
        self.at += if found { token.chars().count() } else { 0 };
        found
    }

    pub fn expect(&mut self, token: &str) -> Result<()> {
        if self.eat(token) { Ok(()) } else { Err(self.expected(&format!("`{token}`"))) }
    }

    pub fn expected(&mut self, what: &str) -> Error {
        let found = if self.at_end() { "the end".into() } else { format!("`{}`", self.peek().escape_debug()) };
        Error::at(self.source.span(self.at, self.at + 1), format!("expected {what}, but found {found}"))
    }

    /// Where the next token starts, for [`Parser::since`].
    pub fn mark(&mut self) -> usize {
        self.peek();
        self.at
    }

    pub fn rewind(&mut self, mark: usize) {
        self.at = mark;
    }

    pub fn since(&self, start: usize) -> Span {
        let blank = self.source.0[start.min(self.at)..self.at].iter().rev().take_while(|place| place.0.is_whitespace()).count();
        self.source.span(start, self.at - blank)
    }

    pub(super) fn take_while<T: FromIterator<char>>(&mut self, test: impl Fn(char) -> bool) -> T {
        let rest = &self.source.0[self.at..];
        let length = rest.iter().take_while(|place| test(place.0)).count();
        self.at += length;
        rest[..length].iter().map(|place| place.0).collect()
    }

    /// Letters, digits and underscores. It is empty if none come next.
    pub fn word(&mut self) -> Name {
        self.peek();
        self.take_while(|c| c.is_alphabetic() || c.is_ascii_digit() || c == '_')
    }

    pub fn document(&mut self) -> Result<Document> {
        let mut all = Vec::new();
        while !self.at_end() {
            let name = self.assigned_name();
            if name.is_none() && !all.is_empty() {
                return Err(self.expected("an operator"));
            }
            all.push((name, self.sum()?));
            if !self.eat(";") && !self.at_end() {
                return Err(self.expected("an operator"));
            }
        }
        if all.is_empty() { Err(Error::new("the input holds no expression")) } else { Ok(all) }
    }

    /// Reads `Local F =` or `F =`, if that comes next.
    fn assigned_name(&mut self) -> Option<Name> {
        let (start, mut name) = (self.mark(), self.word());
        if ["local", "global", "l", "g"].contains(&&*name.to_lowercase()) && self.peek() != '=' {
            name = self.word();
        }
        if name.is_empty() && self.peek() == '[' && self.dialect.angles.is_none() {
            name = self.take_while::<String>(|c| c != ']' && c != '\n').chars().chain(self.eat("]").then_some(']')).collect();
        } else if let Some(close) = [('(', ')'), ('[', ']')].iter().find(|pair| pair.0 == self.ahead(0)).map(|pair| pair.1) {
            // An element of an array.
            let index: String = self.take_while(|c| c != close && c != '\n');
            name = name.chars().chain(index.chars()).chain(self.eat(&close.to_string()).then_some(close)).collect();
        }
        let assigned = !name.is_empty() && (self.eat("=") || self.eat(":="));
        self.at = if assigned { self.at } else { start };
        assigned.then_some(name)
    }

    pub fn sum(&mut self) -> Result<Expr> {
        self.depth += 1;
        if self.depth > limits::NESTING {
            let span = self.source.span(self.at.saturating_sub(1), self.at);
            return Err(Error::at(span, format!("this is nested more than {} levels deep, which is the limit", limits::NESTING)));
        }
        let mut terms = vec![self.product()?];
        while matches!(self.peek(), '+' | '-') {
            terms.push(self.product()?);
        }
        self.depth -= 1;
        Ok(Expr::sum(terms))
    }

    fn product(&mut self) -> Result<Expr> {
        let (start, mut negative, mut factors) = (self.mark(), false, Vec::new());
        let mut divide = false;
        loop {
            while let sign @ ('+' | '-') = self.peek() {
                self.at += 1;
                negative ^= sign == '-';
            }
            let factor = self.power()?;
            let ambiguous = divide && !matches!(factor.kind, Kind::Num(_));
            factors.push(if divide { factor.pow(-1) } else { factor });
            divide = self.eat("/");
            if divide || self.eat("*") {
                continue;
            }
            if !self.dialect.juxtaposition || self.in_chain || !self.starts_factor() {
                break;
            }
            if ambiguous && self.dialect.angles.is_some() {
                let advice = "put the denominator in parentheses, or write `*` here";
                return Err(Error::at(
                    self.source.span(self.at, self.at + 1),
                    format!("this could stand above or below the line: {advice}"),
                ));
            }
        }
        if negative {
            factors.insert(0, Expr::num(-1));
        }
        Ok(if factors.len() == 1 { factors.remove(0) } else { Expr::product(factors).at(self.since(start)) })
    }

    /// Whether a factor comes next. A number does not count, since `x 2` is more likely a slip.
    pub(super) fn starts_factor(&mut self) -> bool {
        let next = self.peek();
        next.is_alphabetic()
            || next == '('
            || (self.dialect.is_mathematica() && next.is_ascii_digit())
            || (self.dialect.angles.is_some() && matches!(next, '<' | '['))
    }

    fn power(&mut self) -> Result<Expr> {
        let start = self.mark();
        let mut base = self.atom()?;
        if self.eat(".") {
            base = names::dot(&base, &self.atom()?).at(self.since(start));
        }
        let place = self.mark();
        let exponent = if self.eat("^") || self.eat("**") {
            let negative = !self.eat("+") && self.eat("-");
            let written = if self.peek().is_ascii_digit() { Expr::num(self.number()?) } else { self.atom()? };
            constant(&written).map(|value| &value * &Coeff::sign(negative))
        } else if self.peek() == '⁻' || SUPERSCRIPTS.contains(&self.peek()) {
            let sign = if self.eat("⁻") { -1 } else { 1 };
            let digits: Vec<char> = self.take_while(|c| SUPERSCRIPTS.contains(&c));
            let digit = |c: &char| SUPERSCRIPTS.iter().position(|known| known == c).unwrap_or(0) as i64;
            (!digits.is_empty()).then(|| (sign * digits.iter().map(digit).fold(0, |n: i64, d| (10 * n + d).min(1 << 40))).into())
        } else {
            return Ok(base);
        };
        let refuse = |message: String| Error::at(self.since(place), message);
        let whole =
            exponent.filter(|value| value.parts().1.is_one()).ok_or_else(|| refuse("a power must be an integer".into()))?;
        let small = whole.to_integer().filter(|power| power.unsigned_abs() <= limits::DEGREE);
        let power = small.ok_or_else(|| refuse(format!("this power is above {}, which is the limit", limits::DEGREE)))?;
        Ok(base.pow(power as i32).at(self.since(start)))
    }

    fn atom(&mut self) -> Result<Expr> {
        let start = self.mark();
        let atom = match self.peek() {
            '0'..='9' => Expr::num(self.number()?),
            '.' if self.ahead(1).is_ascii_digit() => Expr::num(self.number()?),
            '(' => self.enclosed(")")?,
            '{' if self.dialect.is_mathematica() && self.eat("{") => Expr::call("List", self.list("}")?),
            '$' if self.dialect.is_mathematica() && self.eat("$") => Expr::name(format!("${}", self.word()).as_str()),
            quote @ ('"' | '\'') if self.dialect.calls.contains('[') => {
                self.at += 1;
                let label = self.word();
                if label.is_empty() || !self.eat(&quote.to_string()) {
                    return Err(self.expected("a label and its closing quote"));
                }
                Expr::name(Name::of_momentum(&label))
            }
            '<' | '[' if self.dialect.angles.is_some() => self.braket()?,
            '[' if self.dialect.calls == "(" && self.dialect.kind.is_none() => {
                let name: String = self.take_while(|c| c != ']' && c != '\n' && c != ';');
                self.expect("]")?;
                self.named(format!("{name}]").as_str().into(), start)?
            }
            '?' if self.dialect.wildcards => {
                self.at += 1;
                Expr::name(format!("?{}", self.word()).as_str())
            }
            letter if letter.is_alphabetic() => {
                let name = self.word();
                self.named(name, start)?
            }
            _ => return Err(self.expected("a number, a name or a bracket")),
        };
        Ok(atom.at(self.since(start)))
    }

    /// The sum between the next character and its closing mark.
    pub(super) fn enclosed(&mut self, close: &str) -> Result<Expr> {
        let open = self.source.span(self.at, self.at + 1);
        self.at += 1;
        let inner = self.sum()?;
        if self.at_end() {
            return Err(Error::at(open, format!("this is never closed with `{close}`")));
        }
        if self.eat(close) { Ok(inner) } else { Err(self.expected(&format!("an operator or `{close}`"))) }
    }

    /// An integer or a decimal fraction, which is taken as exact.
    fn number(&mut self) -> Result<Coeff> {
        let start = self.mark();
        let mut digits: String = self.take_while(|c| c.is_ascii_digit());
        let mut scale = 0;
        let is_fortran = self.dialect.kind.is_some();
        if self.ahead(0) == '.'
            && (self.ahead(1).is_ascii_digit() || is_fortran || !(self.ahead(1).is_alphabetic() || self.ahead(1) == '('))
        {
            self.at += 1;
            let decimals: String = self.take_while(|c| c.is_ascii_digit());
            scale -= decimals.len() as i64;
            digits += &decimals;
        }
        let signed = usize::from(matches!(self.ahead(1), '+' | '-'));
        if (matches!(self.ahead(0), 'e' | 'E') || (is_fortran && matches!(self.ahead(0), 'd' | 'D')))
            && self.ahead(1 + signed).is_ascii_digit()
        {
            self.at += 1 + signed;
            let sign = if self.source.0[self.at - 1].0 == '-' { -1 } else { 1 };
            scale += sign * self.take_while::<String>(|c| c.is_ascii_digit()).parse::<u32>().map_or(1 << 40, i64::from);
        }
        if is_fortran && self.ahead(0) == '_' {
            self.word();
        }
        if (digits.len() as u64 + scale.unsigned_abs()) * 10 / 3 > limits::NUMBER_BITS {
            return Err(Error::at(
                self.since(start),
                format!("this number has more than {} bits, which is the limit", limits::NUMBER_BITS),
            ));
        }
        let whole = digits.parse::<i64>().map_or_else(|_| digits.parse::<BigInt>().unwrap_or_default().into(), Coeff::from);
        Ok(if scale == 0 { whole } else { &whole * &Coeff::from(10).pow(scale as i32) })
    }

    fn named(&mut self, mut name: Name, start: usize) -> Result<Expr> {
        if name.ends_with('_') && self.ahead(0) == '{' {
            let braced: String = self.take_while(|c| c != '}' && c != '\n');
            self.expect("}")?;
            name = name.chars().chain(braced.chars().filter(|&c| c != ' ')).chain(['}']).collect();
        }
        if name.starts_with("Δ_") {
            name = name.chars().chain(self.take_while::<String>(|c| c == '|' || c.is_ascii_digit()).chars()).collect();
        }
        if name.ends_with('_') && self.ahead(0) == '?' {
            // FORM's own summed indices are N1_?, N2_? and so on.
            self.at += 1;
            name = name.chars().chain(['?']).collect();
        } else if self.dialect.wildcards && self.ahead(0) == '?' {
            name = self.wildcard(name)?;
        }
        if self.in_chain {
            return Ok(Expr::name(name));
        }
        let read = |parser: &Self, args: Option<&[Expr]>| {
            (parser.dialect.read)(&name, args).map_err(|error| error.or_at(parser.since(start)))
        };
        let bare = read(self, None)?;
        let next = if self.dialect.angles.is_some() { self.ahead(0) } else { self.peek() };
        if !self.dialect.calls.contains(next) || (bare.is_some() && self.dialect.angles.is_some()) {
            return Ok(bare.unwrap_or_else(|| Expr::name(name)));
        }
        self.at += 1;
        let args = self.list(if next == '(' { ")" } else { "]" })?;
        let settled = self.source.0[self.at - 2].0 == ',' || self.dialect.angles.is_none();
        match read(self, Some(&args))? {
            Some(known) => Ok(known),
            None if !settled && could_be_product(&name, &args) => {
                let advice = format!("write {name}*(…) for a product, or {name}(…,) for a function");
                Err(Error::at(self.since(start), format!("this could be a product or a function: {advice}")))
            }
            None if !self.dialect.labels => Ok(Expr::call(&name, args)),
            None => Ok(names::call(&name, args)),
        }
    }

    /// Expressions between commas, up to and with the closing mark.
    pub fn list(&mut self, close: &str) -> Result<Vec<Expr>> {
        let mut all = Vec::new();
        while !self.eat(close) {
            all.push(self.sum()?);
            if !(self.eat(",") || (self.dialect.angles.is_some() && self.eat("|")) || close.starts_with(self.peek())) {
                return Err(self.expected(&format!("`,` or `{close}`")));
            }
        }
        Ok(all)
    }

    /// Reads the `?` after a name, with its set. The name keeps the `?`.
    fn wildcard(&mut self, name: Name) -> Result<Name> {
        self.at += 1;
        let negated = self.ahead(0) == '!' && self.eat("!");
        let start = self.at;
        let set = match self.ahead(0) {
            '{' if self.eat("{") => Some(Ok(self.list("}")?)),
            letter if letter.is_alphabetic() => Some(Err(Expr::name(self.word()).at(self.since(start)))),
            _ if negated => return Err(self.expected("a set")),
            _ => None,
        };
        self.restrictions.extend(set.map(|set| Restriction { wildcard: name.clone(), negated, set }));
        Ok(name.chars().chain(['?']).collect())
    }
}

/// Whether `name(args)` would be read as a product by someone who writes factors side by side.
pub fn could_be_product(name: &str, args: &[Expr]) -> bool {
    let is_bracket = |node: &Expr| matches!(&node.kind, Kind::Call(inner, _) if Hand::of_chain(inner).is_some());
    let spinney = name.starts_with("Sm") || matches!(name, "SpDenominator" | "NCContainer");
    !spinney && matches!(args, [only] if only.find(&is_bracket).is_some())
}

/// The value of plain arithmetic on numbers.
pub fn constant(expr: &Expr) -> Option<Coeff> {
    match &expr.kind {
        Kind::Num(number) => Some(number.clone()),
        Kind::Sum(terms) => terms.iter().try_fold(Coeff::ZERO, |total, term| Some(&total + &constant(term)?)),
        Kind::Product(factors) => {
            factors.iter().try_fold(Coeff::ONE, |total, factor| Some(&total * &constant(factor)?).filter(|n| n.bits() < 999))
        }
        Kind::Pow(base, power) => constant(base)
            .filter(|base| !base.is_zero() && base.bits() * u64::from(power.unsigned_abs()) < 999)
            .map(|base| base.pow(*power)),
        _ => None,
    }
}
