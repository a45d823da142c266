//! Numbers and names, as each dialect writes them.

use num_bigint::BigInt;

use super::{
    Notation, greek,
    latex::glossary::Entry,
    lips,
    parser::{Parser, Restriction},
    source::string,
    speller::{from_form, is_free_in_sympy, unescaped},
};
use crate::expr::{Coeff, Error, Expr, Item, Name, Result, limits};

/// A name as it was read.
pub struct Word {
    pub name: Name,
    /// Whether the dialect's table of names applies. It does not to a name in quotes, or to a symbol of LaTeX.
    pub is_plain: bool,
    /// Whether parentheses after it surely hold arguments.
    pub is_function: bool,
}

impl Word {
    fn symbol(name: Name) -> Word {
        Word {
            name,
            is_plain: false,
            is_function: false,
        }
    }
}

/// The name that a text in quotes stands for.
fn quoted_name(text: &str) -> Name {
    let name = Name::of_momentum(text);
    let is_reserved = Item::constant(text).is_some() || text == "i_";
    if (name.is_word() && !is_reserved) || name.verbatim_text().is_some() {
        name
    } else {
        Name::verbatim(text)
    }
}

impl Parser<'_> {
    /// A number, which is imaginary if it ends in Python's `j`.
    pub(super) fn literal(&mut self) -> Result<Expr> {
        let start = self.mark();
        let number = Expr::num(self.number()?);
        // In FORM, `5_` stands for γ₅ among the arguments of `g_`.
        if self.style.notation == Notation::Form && self.dialect.labels && self.ahead(0) == '_' {
            self.at += 1;
            return Ok(self.opaque(start));
        }
        let has_j = matches!(
            self.style.notation,
            Notation::Ascii | Notation::Unicode | Notation::Sympy
        ) && !self.in_chain;
        let ends_word = !(self.ahead(1).is_alphabetic()
            || self.ahead(1).is_ascii_digit()
            || self.ahead(1) == '_');
        if has_j
            && self.ahead(0) == 'j'
            && (ends_word || (self.ahead(1), self.ahead(2)) == ('s', '_'))
        {
            self.at += 1;
            return Ok(Expr::product(vec![number, Expr::name("i_")]));
        }
        Ok(number)
    }

    /// An integer or a decimal fraction, which is taken as exact.
    pub(super) fn number(&mut self) -> Result<Coeff> {
        let start = self.mark();
        let mut digits: String = self.take_while(|c| c.is_ascii_digit());
        let mut scale = 0;
        let is_fortran = self.dialect.is_fortran();
        if self.ahead(0) == '.'
            && (self.ahead(1).is_ascii_digit()
                || is_fortran
                || !(self.ahead(1).is_alphabetic() || self.ahead(1) == '('))
        {
            self.at += 1;
            let decimals: String = self.take_while(|c| c.is_ascii_digit());
            scale -= decimals.len() as i64;
            digits += &decimals;
        }
        // To Mathematica, `2e3` is twice a symbol.
        let mark = match (self.ahead(0), self.ahead(1)) {
            ('*', '^') if self.dialect.is_mathematica() => 2,
            ('e' | 'E', _) if !self.dialect.is_mathematica() && !self.in_chain => 1,
            ('d' | 'D', _) if is_fortran => 1,
            _ => 0,
        };
        let sign = self.ahead(mark);
        let signed = usize::from(matches!(sign, '+' | '-'));
        if mark > 0 && self.ahead(mark + signed).is_ascii_digit() {
            self.at += mark + signed;
            let exponent = self
                .take_while::<String>(|c| c.is_ascii_digit())
                .parse::<u32>()
                .map_or(1 << 40, i64::from);
            scale += if sign == '-' { -exponent } else { exponent };
        }
        if is_fortran && self.ahead(0) == '_' {
            self.word();
        }
        let bits = (digits.len() as u64 + scale.unsigned_abs()).saturating_sub(1) as f64
            * std::f64::consts::LOG2_10;
        // A sum of numbers within the limit may be past it.
        if bits > limits::NUMBER_BITS as f64 && !self.style.is_answer {
            let message = format!(
                "this number has more than {} bits, which is the limit",
                limits::NUMBER_BITS
            );
            return Err(Error::at(self.since(start), message));
        }
        let whole = digits.parse::<i64>().map_or_else(
            |_| digits.parse::<BigInt>().unwrap_or_default().into(),
            Coeff::from,
        );
        Ok(if scale == 0 {
            whole
        } else {
            &whole * &Coeff::from(10).pow(scale as i32)
        })
    }

    pub(super) fn starts_name(&mut self) -> bool {
        match self.peek() {
            '$' | '\\' => self.dialect.is_mathematica(),
            '"' | '\'' => {
                self.dialect.calls.contains('[')
                    || (self.dialect.is_of_papers() && self.ahead(0) == '"')
            }
            '[' => self.style.notation == Notation::Form,
            next => next.is_alphabetic() || self.glossary.entry(next).is_some(),
        }
    }

    /// The name that comes next.
    pub(super) fn name(&mut self) -> Result<Word> {
        let start = self.mark();
        if let Some(entry) = self.glossary.entry(self.ahead(0)) {
            self.at += 1;
            return match entry {
                Entry::Symbol {
                    name, is_function, ..
                } => Ok(Word {
                    is_function: *is_function,
                    ..Word::symbol(name.clone())
                }),
                Entry::Fault(error) => Err(error.clone()),
            };
        }
        match self.ahead(0) {
            quote @ ('"' | '\'') => {
                let name = self.quoted(quote)?;
                let typed = self.text(start..self.at).1;
                Ok(Word::symbol(self.style.name(name.clone(), &name, &typed)))
            }
            '[' => {
                self.skip_enclosed().ok_or_else(|| {
                    Error::at(
                        self.source.span(start, start + 1),
                        "this is never closed with `]`",
                    )
                })?;
                let typed = string(&self.source.0[start..self.at]);
                let name = if self.dialect.labels {
                    from_form(&typed)
                } else {
                    unescaped(&typed)
                };
                Ok(Word::symbol(self.style.name(name.clone(), &name, &typed)))
            }
            _ if self.dialect.is_mathematica() => self.mathematica_name(start),
            _ if self.style.notation == Notation::Sympy
                && (self.eat("Symbol(") || self.eat("Function(")) =>
            {
                let quote = Some(self.peek())
                    .filter(|quote| "'\"".contains(*quote))
                    .ok_or_else(|| self.expected("a quote"))?;
                let name = self.quoted(quote)?;
                self.expect(")")?;
                // A bare `E` is Euler's number, and so differs from `Symbol('E')`.
                let typed = self.text(start..self.at).1;
                let key = if is_free_in_sympy(&name) {
                    name.to_string()
                } else {
                    format!("Symbol('{name}')")
                };
                Ok(Word::symbol(self.style.name(name, &key, &typed)))
            }
            _ => self.plain_name(start),
        }
    }

    fn quoted(&mut self, quote: char) -> Result<Name> {
        self.at += 1;
        let text: String = self.take_while(|c| c != quote && c != '\n');
        if text.is_empty() || !self.eat(&quote.to_string()) {
            return Err(self.expected("a name and its closing quote"));
        }
        let escapes = self.dialect.calls.contains('[');
        Ok(quoted_name(&if escapes {
            text.replace("\\\\", "\\")
        } else {
            text
        }))
    }

    /// Letters and digits, among which may be `$` and letters such as `\[Mu]`.
    fn mathematica_name(&mut self, start: usize) -> Result<Word> {
        let (mut plain, mut is_word) = (String::new(), true);
        loop {
            let run: String = self
                .take_while(|c| c.is_alphabetic() || c.is_ascii_digit() || matches!(c, '$' | '_'));
            run.chars()
                .for_each(|c| plain += greek::name_of(c).unwrap_or(c.encode_utf8(&mut [0; 4])));
            if (self.ahead(0), self.ahead(1)) != ('\\', '[') {
                break;
            }
            let place = self.at;
            self.at += 2;
            let letter = self.word();
            self.expect("]")?;
            let is_letter = ["Script", "Gothic", "DoubleStruck", "Formal"]
                .iter()
                .any(|font| letter.starts_with(font));
            match greek::of_mathematica(&letter) {
                _ if &*letter == "ImaginaryI" => plain += "I",
                Some(name) => plain += &name,
                None if is_letter => is_word = false,
                None => {
                    return Err(Error::at(
                        self.since(place),
                        "this character is no letter, and is not read as an operator",
                    ));
                }
            }
        }
        if self.at == start {
            return Err(self.expected("a number, a name or a bracket"));
        }
        let typed = self.text(start..self.at).0;
        let name = match (&*plain, is_word) {
            // Mathematica has one number for all spellings of i.
            ("I" | "ⅈ", true) => "I".into(),
            (_, true) => self.style.name(plain.as_str().into(), &typed, &typed),
            (_, false) => self.style.name(Name::verbatim(&typed), &typed, &typed),
        };
        Ok(Word {
            name,
            is_plain: true,
            is_function: false,
        })
    }

    fn plain_name(&mut self, start: usize) -> Result<Word> {
        let mut name = self.word();
        if self.dialect.is_of_papers() && !self.in_chain {
            name = lips::first_token(&name).into();
            self.at = start + name.chars().count();
        }
        let more = |name: &Name, more: String| name.chars().chain(more.chars()).collect::<Name>();
        if name.ends_with('_') && self.ahead(0) == '{' {
            name = more(
                &name,
                self.take_while::<String>(|c| c != '}' && c != '\n')
                    .replace(' ', "")
                    + "}",
            );
            self.expect("}")?;
        } else if lips::has_corners(&name) && !self.in_chain {
            name = more(&name, self.take_while(|c| c == '|' || c.is_ascii_digit()));
        } else if &*name == "tr_"
            && self.dialect.is_of_papers()
            && matches!(self.ahead(0), '+' | '-')
        {
            name = more(&name, self.ahead(0).into());
            self.at += 1;
        } else if self.dialect.is_fortran() && self.ahead(0) == '%' {
            name = more(
                &name,
                self.take_while(|c| c.is_ascii_alphanumeric() || matches!(c, '_' | '%')),
            );
        } else if name.ends_with('_') && self.ahead(0) == '?' {
            // FORM's own summed indices are N1_?, N2_? and so on.
            name = more(&name, "?".into());
            self.at += 1;
        } else if self.dialect.wildcards && self.ahead(0) == '?' {
            name = self.wildcard(name)?;
        }
        Ok(Word {
            name,
            is_plain: true,
            is_function: false,
        })
    }

    /// The name of a word that the table does not know, with its spelling noted.
    pub(super) fn own_name(&mut self, word: &Word) -> Name {
        let typed = &word.name;
        let is_noted = self.dialect.is_mathematica() || self.dialect.is_latex();
        if !self.dialect.spinney && Item::constant(typed).is_some() {
            return self.style.name(Name::verbatim(typed), typed, typed);
        }
        if !word.is_plain || is_noted || self.style.notation == Notation::Form {
            return typed.clone();
        }
        let (name, key) = if self.dialect.is_of_papers() {
            paper_name(typed)
        } else {
            (typed.clone(), typed.clone())
        };
        let name = if name.is_word() || name.ends_with("_?") {
            name
        } else {
            Name::verbatim(&name)
        };
        self.style.name(name, &key, typed)
    }

    /// Reads the `?` after a name, with its set. The name keeps the `?`.
    fn wildcard(&mut self, name: Name) -> Result<Name> {
        self.at += 1;
        let negated = self.ahead(0) == '!' && self.eat("!");
        let start = self.at;
        let set = match self.ahead(0) {
            '{' if self.eat("{") => Some(Ok(self.list("}")?)),
            letter if letter.is_alphabetic() => {
                Some(Err(Expr::name(self.word()).at(self.since(start))))
            }
            _ if negated => return Err(self.expected("a set")),
            _ => None,
        };
        self.restrictions.extend(set.map(|set| Restriction {
            wildcard: name.clone(),
            negated,
            set,
        }));
        Ok(name.chars().chain(['?']).collect())
    }

    /// Goes past the parenthesis or bracket that comes next and all it holds, if it is closed.
    pub(super) fn skip_enclosed(&mut self) -> Option<()> {
        let (opens, closes) = match self.peek() {
            '(' => ("(", ")"),
            _ if self.dialect.is_of_papers() => ("[<⟦", "]>"),
            _ => ("[", "]"),
        };
        let mut depth = 0;
        let closes_all = |place: &(char, u32)| {
            depth += i32::from(opens.contains(place.0)) - i32::from(closes.contains(place.0));
            depth == 0
        };
        self.at += 1 + self.source.0[self.at..].iter().position(closes_all)?;
        Some(())
    }
}

/// In plain text, `k_1` is `k1`, `m_{t}` is `m_t` and `μ` is `mu`. Gives the name, and the spelling that tells it from others.
fn paper_name(typed: &Name) -> (Name, Name) {
    let unbraced: Name = Some(typed.chars().filter(|c| !"{}".contains(*c)).collect())
        .filter(Name::is_word)
        .unwrap_or(typed.clone());
    let (stem, digits) = unbraced.stem_and_digits();
    if matches!(stem, "k_" | "p_" | "l_" | "q_") && !digits.is_empty() {
        let name = Name::from(&*unbraced.replace('_', ""));
        return (name.clone(), name);
    }
    let mut letters = unbraced.chars();
    let greek = letters
        .next()
        .and_then(greek::name_of)
        .filter(|_| !letters.as_str().starts_with(char::is_alphabetic));
    (
        greek.map_or(unbraced.clone(), |name| {
            Name::from(&*format!("{name}{}", letters.as_str()))
        }),
        unbraced,
    )
}
