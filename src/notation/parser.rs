//! The one expression parser.
//!
//! ```text
//! sum      = product { ("+" | "-") product }
//! product  = signed { ["*" | "/" | "·"] signed }     no operator only where the dialect allows it
//! signed   = { "+" | "-" } atom ["." atom] [("^" | "**") exponent | superscript]
//! atom     = number | name [arguments] | "(" sum ")" | bracket | "√" atom
//! ```
//!
//! Tokens are read in `lexer`, names with their arguments in `call`, brackets in `braket`, traces in
//! `trace`, and statements in `document`.

use std::ops::Range;

use super::{
    Dialect, Style,
    constant::constant,
    fortran,
    latex::glossary::{Entry, Glossary},
    names,
    source::{Source, string},
    style::TypedCall,
    words,
};
use crate::expr::{Error, Expr, Kind, Name, Result, Span, Unsettled, limits};

pub const SUPERSCRIPTS: [char; 10] = ['⁰', '¹', '²', '³', '⁴', '⁵', '⁶', '⁷', '⁸', '⁹'];
/// What LaTeX's `\Big[` is translated to.
pub const LARGE_BRACKET: &str = "⟦";
/// What a script is translated to that is no exponent, and stands on no symbol.
pub const OPAQUE_SCRIPT: &str = "⌃";

/// What a wildcard is restricted to, as in `k?{k1,k2}` or `k?!light`.
#[derive(Clone, Debug)]
pub struct Restriction {
    pub wildcard: Name,
    pub negated: bool,
    /// The members, or else the name of a set.
    pub set: std::result::Result<Vec<Expr>, Expr>,
}

pub struct Parser<'a> {
    pub(super) source: &'a Source,
    pub(super) dialect: &'a Dialect,
    pub(super) style: Style,
    pub(super) glossary: Glossary<'a>,
    pub(super) at: usize,
    depth: usize,
    /// Whether momenta are being read, between the bars of a chain.
    pub(super) in_chain: bool,
    /// Parentheses that were read as arguments, and turned out to be a factor.
    pub(super) read_ahead: Option<(Range<usize>, Expr)>,
    pub restrictions: Vec<Restriction>,
}

impl<'a> Parser<'a> {
    pub fn new(source: &'a Source, dialect: &'a Dialect) -> Self {
        let (style, glossary, restrictions) = Default::default();
        Parser {
            source,
            dialect,
            style,
            glossary,
            at: 0,
            depth: 0,
            in_chain: false,
            read_ahead: None,
            restrictions,
        }
    }

    /// Reads a source in this style, which learns from it.
    pub(super) fn with_style<T>(
        source: &'a Source,
        style: &mut Style,
        glossary: Glossary<'a>,
        read: fn(&mut Self) -> T,
    ) -> T {
        let dialect = style.notation.dialect();
        let mut parser = Parser {
            style: std::mem::take(style),
            glossary,
            ..Parser::new(source, dialect)
        };
        let outcome = read(&mut parser);
        *style = parser.style;
        outcome
    }

    /// Tries one way to read on. If that fails, nothing is taken.
    pub(super) fn attempt<T>(&mut self, read: impl FnOnce(&mut Self) -> Result<T>) -> Result<T> {
        let before = (self.at, self.depth, self.in_chain);
        read(self).inspect_err(|_| (self.at, self.depth, self.in_chain) = before)
    }

    /// The character this far ahead, or NUL past the end.
    pub(super) fn ahead(&self, distance: usize) -> char {
        self.source
            .0
            .get(self.at + distance)
            .map_or('\0', |place| place.0)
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
        let found = token
            .chars()
            .enumerate()
            .all(|(distance, c)| self.ahead(distance) == c);
        self.at += if found { token.chars().count() } else { 0 };
        found
    }

    pub fn expect(&mut self, token: &str) -> Result<()> {
        if self.eat(token) {
            Ok(())
        } else {
            Err(self.expected(&format!("`{token}`")))
        }
    }

    pub fn expected(&mut self, what: &str) -> Error {
        let (next, at_end) = (self.peek(), self.at_end());
        let found = match self.glossary.entry(next) {
            Some(Entry::Fault(error)) => return error.clone(),
            _ if at_end => "the end".into(),
            Some(_) => "a symbol".into(),
            None if OPAQUE_SCRIPT.contains(next) => "a script".into(),
            None => format!("`{}`", next.escape_debug()),
        };
        Error::at(
            self.source.span(self.at, self.at + 1),
            format!("expected {what}, but found {found}"),
        )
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
        let blank = self.source.0[start.min(self.at)..self.at]
            .iter()
            .rev()
            .take_while(|place| place.0.is_whitespace())
            .count();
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

    /// Some of the source in a standard spelling, and as it was typed.
    pub(super) fn text(&self, chars: Range<usize>) -> (String, String) {
        self.glossary.text(chars.clone()).unwrap_or_else(|| {
            let text = string(&self.source.0[chars]);
            let in_word = |c: char| c.is_alphanumeric() || c == '_';
            let join = |key: String, word: &str| {
                let blank = if key.ends_with(in_word) && word.starts_with(in_word) {
                    " "
                } else {
                    ""
                };
                key + blank + word
            };
            let typed = itertools::join(text.split_whitespace(), " ");
            let [open, close] = self.dialect.angles.unwrap_or(["<", ">"]);
            (
                text.split_whitespace().fold(String::new(), join),
                typed.replace('<', open).replace('>', close),
            )
        })
    }

    /// What was read since `start`, as one opaque factor.
    pub(super) fn opaque(&mut self, start: usize) -> Expr {
        let (key, typed) = self.text(start..self.at);
        Expr::name(self.style.name(Name::verbatim(&key), &key, &typed)).at(self.since(start))
    }

    /// One sum that fills the source.
    pub(super) fn whole(&mut self) -> Result<Expr> {
        let sum = self.sum()?;
        if self.at_end() {
            Ok(sum)
        } else {
            Err(self.expected("an operator"))
        }
    }

    pub(super) fn nested<T>(&mut self, read: impl FnOnce(&mut Self) -> Result<T>) -> Result<T> {
        if self.depth == limits::NESTING {
            return Err(Error::too_deep(
                self.source.span(self.at.saturating_sub(1), self.at),
            ));
        }
        self.depth += 1;
        read(self).inspect(|_| self.depth -= 1)
    }

    pub fn sum(&mut self) -> Result<Expr> {
        self.nested(|parser| {
            let mut terms = vec![parser.product()?];
            while matches!(parser.peek(), '+' | '-') {
                terms.push(parser.product()?);
            }
            Ok(Expr::sum(terms))
        })
    }

    fn product(&mut self) -> Result<Expr> {
        let (start, mut negative, mut factors) = (self.mark(), false, Vec::new());
        let mut slash = None;
        loop {
            while let sign @ ('+' | '-') = self.peek() {
                self.at += 1;
                negative ^= sign == '-';
            }
            let factor = self.power()?;
            factors.push(if slash.is_some() {
                factor.pow(-1)
            } else {
                factor
            });
            if let Some(quotient) = slash
                .map(|slash| self.integer_quotient(start, slash, &factors))
                .transpose()?
                .flatten()
            {
                (negative, factors) = (false, vec![quotient]);
            }
            let (divided, place) = (slash.take().is_some(), self.mark());
            if self.eat("/") {
                slash = Some(place);
            } else if self.eat("·") {
                let is_unsettled = self.dialect.labels && !self.in_chain;
                factors.extend(is_unsettled.then(|| {
                    Expr::from(Kind::Unsettled(Unsettled::CentredDot, Vec::new()))
                        .at(self.since(place))
                }));
            } else if !self.eat("*") {
                if !self.dialect.juxtaposition || !self.starts_factor() {
                    break;
                }
                self.check_juxtaposition(&factors, divided)?;
            }
        }
        if negative {
            factors.insert(0, Expr::num(-1));
        }
        Ok(if factors.len() == 1 {
            factors.remove(0)
        } else {
            Expr::product(factors).at(self.since(start))
        })
    }

    /// Whether a factor comes next. In plain text a number does not count, since `x 2` is more likely a slip.
    pub(super) fn starts_factor(&mut self) -> bool {
        let next = self.peek();
        let follows_digit = self.source.0[..self.at]
            .iter()
            .rfind(|place| place.0 != ' ')
            .is_some_and(|last| last.0.is_ascii_digit());
        let takes_numbers = self.dialect.is_mathematica()
            || (self.dialect.is_latex() && !follows_digit && !self.glossary.is_glued(self.at));
        self.starts_name()
            || matches!(next, '(' | '√')
            || (takes_numbers && next.is_ascii_digit())
            || (self.dialect.is_latex() && next == '{')
            || (self.dialect.is_of_papers() && !self.in_chain && matches!(next, '<' | '[' | '⟦'))
    }

    /// Refuses a next factor that need not be meant as one.
    fn check_juxtaposition(&mut self, factors: &[Expr], divided: bool) -> Result<()> {
        let (next, place) = (self.at, self.source.span(self.at, self.at + 1));
        factors
            .last()
            .map_or(Ok(()), |last| self.check_no_argument(last))?;
        let word = self.word();
        let is_head = self.dialect.is_mathematica() && self.ahead(0) == '[';
        self.at = next;
        let is_pi = matches!(self.glossary.entry(self.ahead(0)), Some(Entry::Symbol { name, .. }) if &**name == "pi");
        // In `-1/2⟨12⟩` the fraction is a coefficient, but in `s/4m` and `1/2π` it need not be.
        let is_coefficient = factors.iter().all(|factor| constant(factor).is_some())
            && !is_pi
            && !["π", "pi"].contains(&&*word);
        if divided && self.dialect.is_of_papers() && !is_coefficient {
            let advice = "put the denominator in parentheses, or write `*` here";
            return Err(Error::at(
                place,
                format!("this could stand above or below the line: {advice}"),
            ));
        }
        let mut blanks = self.source.0[..next]
            .iter()
            .rev()
            .take_while(|place| place.0.is_whitespace());
        if self.depth == 1 && blanks.any(|place| place.0 == '\n') {
            return Err(Error::at(
                place,
                "this line could go on with the formula or begin another: put `*` before it, or name each",
            ));
        }
        let last = factors
            .last()
            .and_then(Expr::as_name)
            .filter(|_| !self.dialect.is_latex());
        let is_prose = (words::is_prose(&word) && !is_head)
            || last.is_some_and(|last| {
                words::is_prose(last)
                    || (self.dialect.is_of_papers() && words::are_prose(last, &word))
            });
        if is_prose {
            Err(words::prose(place))
        } else {
            Ok(())
        }
    }

    /// In Fortran, a quotient of integers is rounded. One that may be that is opaque.
    fn integer_quotient(
        &mut self,
        start: usize,
        slash: usize,
        factors: &[Expr],
    ) -> Result<Option<Expr>> {
        let is_integer = |chars: Range<usize>| {
            self.dialect.is_fortran() && fortran::may_be_integer(&self.source.0[chars])
        };
        if !is_integer(start..slash) || !is_integer(slash + 1..self.at) {
            return Ok(None);
        }
        match constant(&Expr::product(factors.to_vec())) {
            Some(value) if value.parts().1.is_one() => Ok(None),
            Some(_) => Err(fortran::integer_division(self.since(start))),
            None => {
                let (key, typed) = self.text(start..self.at);
                let name = self
                    .style
                    .name(Name::verbatim(&key), &key, &format!("({typed})"));
                Ok(Some(Expr::name(name).at(self.since(start))))
            }
        }
    }

    pub(super) fn power(&mut self) -> Result<Expr> {
        let start = self.mark();
        let mut base = self.atom()?;
        if self.dialect.is_mathematica() {
            base = self.matrix_product(base, start)?;
        } else if self.eat(".") {
            base = self.dot(&base, start)?;
        }
        while self.eat(OPAQUE_SCRIPT) {
            base = self.opaque(start);
        }
        if self.dialect.juxtaposition && self.ahead(0) == '!' {
            base = self.factorial(&base, start);
        }
        let place = self.mark();
        let Some(exponent) = self.exponent()? else {
            return Ok(base);
        };
        let is_integer =
            self.dialect.is_fortran() && fortran::may_be_integer(&self.source.0[start..self.at]);
        if is_integer && constant(&exponent).is_some_and(|power| power.is_negative()) {
            return if constant(&base).is_some() {
                Err(fortran::integer_division(self.since(start)))
            } else {
                Ok(self.opaque(start))
            };
        }
        let power = names::power(base, exponent)
            .map_err(|error| error.or_at(self.since(place)))?
            .at(self.since(start));
        if self.eat(OPAQUE_SCRIPT) {
            return Ok(self.opaque(start));
        }
        if power.as_opaque_call().is_some_and(|call| call.1.len() == 2) {
            self.style.note_call(
                power.span,
                TypedCall {
                    head: String::new(),
                    args: self.text(start..self.at).1,
                },
            );
        }
        Ok(power)
    }

    /// The factorial of a small number is worked out. Any other is opaque, and so is a double one.
    fn factorial(&mut self, base: &Expr, start: usize) -> Expr {
        let marks: String = self.take_while(|c| c == '!');
        match constant(base).and_then(|number| number.to_integer()) {
            Some(number @ 0..=20) if marks.len() == 1 => {
                Expr::num((1..=number).product::<i64>()).at(self.since(start))
            }
            _ => self.opaque(start),
        }
    }

    /// `p.q`. Where brackets are typed as such, a point between letters may also be that of `c.c.`
    fn dot(&mut self, left: &Expr, start: usize) -> Result<Expr> {
        const MODULES: [&str; 7] = ["math", "cmath", "np", "numpy", "sympy", "mpmath", "scipy"];
        if self.dialect.labels
            && left
                .as_name()
                .is_some_and(|name| MODULES.contains(&&**name))
        {
            return Err(Error::at(
                self.since(start),
                "this looks like a module of Python's: remove it, with its point",
            ));
        }
        let right = self.atom()?;
        if self.dialect.is_of_papers()
            && left
                .as_name()
                .is_some_and(|name| ["c", "h"].contains(&&**name))
            && right.as_name().is_some_and(|name| &**name == "c")
        {
            return Err(words::prose(self.since(start)));
        }
        Ok(names::dot(left, &right).at(self.since(start)))
    }

    /// Mathematica's `a.b` and `a**b` keep the order of their factors, so they are opaque, unless they are `p.q`.
    fn matrix_product(&mut self, first: Expr, start: usize) -> Result<Expr> {
        let (mut others, mut is_dot) = (Vec::new(), true);
        while let Some(operator) = [".", "**"].into_iter().find(|operator| self.eat(operator)) {
            is_dot &= operator == ".";
            others.push(self.atom()?);
        }
        let is_wrapped =
            string(&self.source.0[start..if others.is_empty() { start } else { self.at }])
                .contains('[');
        let is_momentum = |expr: &Expr| {
            expr.as_name()
                .is_some_and(|name| Name::from(&*name.to_lowercase()).looks_like_momentum())
        };
        Ok(match &others[..] {
            [] => first,
            [second] if is_dot && !is_wrapped && is_momentum(&first) && is_momentum(second) => {
                names::dot(&first, second).at(self.since(start))
            }
            // A power belongs to the last factor only.
            _ => self.exponent().map(|_| self.opaque(start))?,
        })
    }

    /// The exponent that comes next, if one does.
    pub(super) fn exponent(&mut self) -> Result<Option<Expr>> {
        if self.eat("^") || self.eat("**") {
            let negative = !self.eat("+") && self.eat("-");
            let written = if self.peek().is_ascii_digit() {
                Expr::num(self.number()?)
            } else {
                self.nested(Self::atom)?
            };
            return Ok(Some(if negative { written.times(-1) } else { written }));
        }
        if self.peek() != '⁻' && !SUPERSCRIPTS.contains(&self.peek()) {
            return Ok(None);
        }
        let sign = if self.eat("⁻") { -1 } else { 1 };
        let digits: Vec<char> = self.take_while(|c| SUPERSCRIPTS.contains(&c));
        if digits.is_empty() {
            return Err(self.expected("a raised digit"));
        }
        let digit = |c: &char| {
            SUPERSCRIPTS
                .iter()
                .position(|known| known == c)
                .unwrap_or(0) as i64
        };
        Ok(Some(Expr::num(
            sign * digits
                .iter()
                .map(digit)
                .fold(0, |number: i64, digit| (10 * number + digit).min(1 << 40)),
        )))
    }

    fn atom(&mut self) -> Result<Expr> {
        let start = self.mark();
        if let Some((chars, inner)) = self.read_ahead.take_if(|ahead| ahead.0.start == start) {
            self.at = chars.end;
            return Ok(inner);
        }
        let atom = match self.peek() {
            '0'..='9' => self.literal()?,
            '.' if self.ahead(1).is_ascii_digit() => self.literal()?,
            '(' => self.image().map_or_else(
                || {
                    self.enclosed(")")
                        .and_then(|inner| self.paired(inner, start))
                },
                Ok,
            )?,
            '{' if self.dialect.is_latex() => self.enclosed("}")?,
            '{' if self.dialect.is_mathematica() && self.eat("{") => {
                let list = Expr::call("List", self.list("}")?).at(self.since(start));
                self.style.note_call(
                    list.span,
                    TypedCall {
                        head: String::new(),
                        args: self.text(start..self.at).1,
                    },
                );
                list
            }
            '√' if self.eat("√") => names::root(self.nested(Self::atom)?).at(self.since(start)),
            '<' | '[' | '⟦' if self.dialect.is_of_papers() && !self.in_chain => self.braket()?,
            '?' if self.dialect.wildcards && self.eat("?") => {
                Expr::name(format!("?{}", self.word()).as_str())
            }
            _ if self.starts_name() => self.named()?,
            _ => return Err(self.expected("a number, a name or a bracket")),
        };
        // A call in parentheses keeps its own span, by which its spelling is found.
        let has_span = atom.as_opaque_call().is_some() && atom.span != Span::default();
        Ok(if has_span {
            atom
        } else {
            atom.at(self.since(start))
        })
    }

    /// The sum between the next character and its closing mark.
    pub(super) fn enclosed(&mut self, close: &str) -> Result<Expr> {
        let open = self.source.span(self.at, self.at + 1);
        self.at += 1;
        let mut inner = self.sum()?;
        if self.dialect.is_fortran() && self.eat(",") {
            inner = names::complex(inner, self.sum()?);
        }
        if self.at_end() {
            return Err(Error::at(
                open,
                format!("this is never closed with `{close}`"),
            ));
        }
        if self.eat(close) {
            Ok(inner)
        } else {
            Err(self.expected(&format!("an operator or `{close}`")))
        }
    }

    /// A symmetry line of antares, such as `(23145,True,-)`, if that comes next.
    fn image(&mut self) -> Option<Expr> {
        let read = |parser: &mut Self| {
            parser.at += 1;
            let quoted = parser.eat("'");
            let digits: String = parser.take_while(|c| c.is_ascii_digit());
            (!quoted || parser.eat("'"))
                .then_some(())
                .filter(|()| !digits.is_empty() && parser.eat(","))?;
            let flipped = ["False", "True"].iter().position(|word| parser.eat(word))? == 1;
            let mut negative = false;
            if parser.eat(",") {
                parser.eat("'");
                negative = ["+", "-"].iter().position(|sign| parser.eat(sign))? == 1;
                parser.eat("'");
            }
            let legs = digits
                .chars()
                .map(|digit| Expr::name(Name::of_label(digit)))
                .collect();
            parser
                .eat(")")
                .then(|| Kind::Unsettled(Unsettled::Image { flipped, negative }, legs).into())
        };
        let start = self.at;
        let image = self.dialect.is_of_papers().then(|| read(self)).flatten();
        self.at = if image.is_some() { self.at } else { start };
        image
    }

    /// Expressions between commas, up to and with the closing mark.
    pub fn list(&mut self, close: &str) -> Result<Vec<Expr>> {
        let mut all = Vec::new();
        while !self.eat(close) {
            all.push(self.sum()?);
            if !(self.eat(",") || close.starts_with(self.peek())) {
                return Err(self.expected(&format!("`,` or `{close}`")));
            }
        }
        Ok(all)
    }
}
