//! S-expressions with comments and spans.
//!
//! The crate that parses them knows neither, and recurses without limit. So the text is first cut
//! into forms, whose depth is checked and whose tokens are remembered with their places.

use symbolic_expressions::{Sexp, parser::parse_str};

use crate::expr::{Error, Result, Span, limits};

#[derive(Clone, Debug)]
pub enum Form {
    Word(String, Span),
    List(Vec<Form>, Span),
}

impl Form {
    pub fn span(&self) -> Span {
        let (Form::Word(_, span) | Form::List(_, span)) = self;
        *span
    }

    pub fn word(&self) -> Option<&str> {
        if let Form::Word(word, _) = self { Some(word) } else { None }
    }

    /// The first word of a list, and the rest of it.
    pub fn call(&self) -> Option<(&str, &[Form])> {
        let Form::List(all, _) = self else { return None };
        all.split_first().and_then(|(head, rest)| Some((head.word()?, rest)))
    }

    pub fn refuse<T>(&self, message: impl Into<String>) -> Result<T> {
        Err(Error::at(self.span(), message))
    }
}

fn tokens(text: &str) -> impl Iterator<Item = (&str, Span)> {
    let mut rest = text;
    std::iter::from_fn(move || {
        loop {
            rest = rest.trim_start_matches(|c: char| c.is_whitespace() || c == '\u{feff}');
            let length = match rest.chars().next()? {
                ';' => {
                    rest = rest.trim_start_matches(|c| c != '\n' && c != '\r');
                    continue;
                }
                '(' | ')' => 1,
                _ => rest.find(|c: char| c.is_whitespace() || "();".contains(c)).unwrap_or(rest.len()),
            };
            let (start, token) = (text.len() - rest.len(), &rest[..length]);
            rest = &rest[length..];
            return Some((token, Span(start as u32, (start + length) as u32)));
        }
    })
}

/// All the forms of a text.
pub fn read(text: &str) -> Result<Vec<Form>> {
    let (mut forms, mut open, mut joined, mut spans) = (Vec::new(), Vec::new(), String::new(), Vec::new());
    for (token, span) in tokens(text) {
        match token {
            "(" if open.len() == limits::NESTING => {
                return Err(Error::at(span, format!("this is nested more than {} levels deep, which is the limit", limits::NESTING)));
            }
            "(" => open.push(span),
            ")" => _ = open.pop().ok_or_else(|| Error::at(span, "this closes nothing"))?,
            _ if token.contains('"') => return Err(Error::at(span, "quotes have no meaning here")),
            _ => {}
        }
        if token != ")" && !joined.is_empty() && !joined.ends_with('(') {
            joined.push(' ');
        }
        joined += token;
        spans.push(span);
        if open.is_empty() {
            let sexp = parse_str(&(std::mem::take(&mut joined) + " ")).map_err(|error| Error::at(span, error.to_string()))?;
            forms.push(with_spans(sexp, &mut spans.drain(..)));
        }
    }
    open.last().map_or(Ok(forms), |&span| Err(Error::at(span, "this is never closed with `)`")))
}

fn with_spans(sexp: Sexp, spans: &mut impl Iterator<Item = Span>) -> Form {
    let first = spans.next().unwrap_or_default();
    let all = match sexp {
        Sexp::String(word) => return Form::Word(word, first),
        Sexp::List(all) => all.into_iter().map(|inner| with_spans(inner, spans)).collect(),
        Sexp::Empty => Vec::new(),
    };
    Form::List(all, first.to(spans.next().unwrap_or_default()))
}

/// An integer or a fraction such as `-1/2`.
pub fn number(word: &str) -> Option<crate::expr::Coeff> {
    word.parse::<num_rational::BigRational>().ok().filter(|_| (word.len() as u64) < limits::NUMBER_BITS / 4).map(Into::into)
}
